//! The text being printed. What parts two tokens is settled when the second arrives.

/// Deeper blocks are indented no further, which keeps the text linear in the program's size.
const INDENTED_LEVELS: usize = 40;

/// What comes before the next token. Of two, the wider holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing, unless the tokens would run together.
    #[default]
    Least,
    /// Nothing, as in the source.
    Touch,
    /// Between operands: nothing where a quote or bracket parts them.
    Operand,
    Space,
    Line,
    BlankLine,
}

#[derive(Default)]
pub struct Page {
    text: String,
    gap: Gap,
    pub depth: usize,
    ends_in_comment: bool,
}

impl Page {
    pub fn gap(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    /// Starts a new line, and takes back any blank one that was due.
    pub fn tight_line(&mut self) {
        self.gap = Gap::Line;
    }

    pub fn put(&mut self, token: &str) {
        let gap = std::mem::take(&mut self.gap);
        if let (Some(last), Some(next)) = (self.text.chars().next_back(), token.chars().next()) {
            match gap {
                Gap::Touch => {}
                Gap::Least if !run_together(last, next) => {}
                Gap::Operand if are_parted(last, next) => {}
                Gap::Least | Gap::Operand | Gap::Space => self.text.push(' '),
                Gap::Line | Gap::BlankLine => {
                    self.text.push_str(if gap == Gap::Line { "\n" } else { "\n\n" });
                    self.text.extend(std::iter::repeat_n("  ", self.depth.min(INDENTED_LEVELS)));
                }
            }
        }
        self.text.push_str(token);
        self.ends_in_comment = false;
    }

    /// A comment, at the end of the last line if it `trails` code and that line has room for one.
    pub fn comment(&mut self, comment: &str, trails: bool) {
        if trails && !self.ends_in_comment && !self.text.is_empty() {
            self.text.push(' ');
            self.text.push_str(comment);
        } else {
            self.gap(Gap::Line);
            self.put(comment);
        }
        self.ends_in_comment = true;
        self.gap(Gap::Line);
    }

    pub fn ends_in_digit(&self) -> bool {
        self.text.ends_with(|last: char| last.is_ascii_digit())
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// A position after the last token, and not after the start of the next.
    pub fn next_start(&self) -> usize {
        self.len() + usize::from(self.gap >= Gap::Space && !self.text.is_empty())
    }

    pub fn finish(mut self) -> String {
        self.text.extend((!self.text.is_empty()).then_some('\n'));
        self.text
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn run_together(last: char, next: char) -> bool {
    (is_word(last) && is_word(next))
        || (next == '=' && "+-*/=!<>".contains(last))
        || (last == next && "->?\"".contains(next))
}

fn are_parted(last: char, next: char) -> bool {
    match next {
        '"' | '\'' | '{' => last != next,
        '(' => !is_word(last),
        _ => is_word(next) && ")]}\"'".contains(last),
    }
}
