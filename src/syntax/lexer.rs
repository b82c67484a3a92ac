//! One token at a time. What a name, a dot or a quote means depends on where it stands.

use logos::Logos;

use super::token::{Kind, TYPE_WORDS, Token};
use super::{Parsed, foreign, text};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, Span};

const TYPE_LETTERS: [char; 6] = ['L', 'R', 'O', 'M', 'S', 'F'];

#[derive(Clone, Copy)]
pub struct Lexer<'s> {
    source: &'s str,
    base: usize,
    at: usize,
    /// Script code has slots in its text, underscores in its names and no hyphens in its fields.
    pub in_script: bool,
    /// Inside a slot, where `\"` is a quote too and `--` is no comment.
    in_slot: bool,
    previous: Option<Kind>,
    indent: u16,
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, base: usize) -> Self {
        Lexer { source, base, at: 0, in_script: true, in_slot: false, previous: None, indent: 0 }
    }

    /// A lexer for the part of `source` that is a slot's expression.
    pub fn for_slot(source: &'s str, base: usize, slot: std::ops::Range<usize>) -> Self {
        Lexer {
            at: slot.start,
            in_slot: true,
            previous: Some(Kind::OpenParen),
            ..Lexer::new(&source[..slot.end], base)
        }
    }

    /// The next token. The comments before it are added to `comments`.
    pub fn next(&mut self, comments: &mut Vec<Span>) -> Parsed<Token> {
        let after_previous = self.at;
        let starts_line = self.skip_blanks(comments);
        let start = self.at;
        let glued = start == after_previous && !starts_line;
        let mut has_underscore = false;
        let (kind, len) = match self.field_length(glued) {
            Some(len) => (Kind::Field, len),
            // The whole of `LLn` was looked at for its first letter.
            None if glued
                && self.previous == Some(Kind::TypeLetter)
                && self.rest().starts_with(TYPE_LETTERS) =>
            {
                (Kind::TypeLetter, 1)
            }
            None => match self.raw()? {
                (Kind::Name, len) => self.classify_word(len)?,
                (Kind::Text, _) => {
                    let literal =
                        text::Literal::scan(self.source, self.base, start, self.in_script)?;
                    has_underscore = literal.slots_mention_underscore();
                    (Kind::Text, literal.end - start)
                }
                other => other,
            },
        };
        self.at += len;
        self.previous = Some(kind);
        Ok(Token {
            kind,
            span: Span::new(self.base + start, self.base + self.at),
            glued,
            starts_line,
            indent: self.indent,
            partner: u32::MAX,
            has_comma: false,
            has_underscore: has_underscore || kind == Kind::Underscore,
        })
    }

    fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    fn error(&self, code: Code, len: usize, message: String) -> Diagnostic {
        Diagnostic::error(code, self.span(len), message)
    }

    fn span(&self, len: usize) -> Span {
        Span::new(self.base + self.at, self.base + self.at + len)
    }

    /// Passes spaces, newlines and comments, and says whether a new line has begun.
    fn skip_blanks(&mut self, comments: &mut Vec<Span>) -> bool {
        let mut line_start = self.previous.is_none().then_some(self.at);
        loop {
            let rest = self.rest();
            if (rest.starts_with("--") && !self.in_slot) || (self.at == 0 && rest.starts_with("#!"))
            {
                let len = rest.find('\n').unwrap_or(rest.len());
                comments.push(self.span(len));
                self.at += len;
            } else if let Some(blank) = rest.chars().next().filter(|c| c.is_whitespace()) {
                self.at += blank.len_utf8();
                if blank == '\n' {
                    line_start = Some(self.at);
                }
            } else {
                break;
            }
        }
        if let Some(start) = line_start {
            self.indent = u16::try_from(self.at - start).unwrap_or(u16::MAX);
        }
        line_start.is_some()
    }

    fn raw(&self) -> Parsed<(Kind, usize)> {
        if self.in_slot && self.rest().starts_with("\\\"") {
            return Ok((Kind::Text, 2));
        }
        let mut lexer = Kind::lexer(self.rest());
        match lexer.next() {
            None => Ok((Kind::End, 0)),
            Some(Ok(kind)) => Ok((kind, lexer.span().end)),
            Some(Err(())) => Err(self.stray_character().into()),
        }
    }

    /// After a dot: digits, or a name as JSON might spell it.
    fn field_length(&self, glued: bool) -> Option<usize> {
        if !glued || !matches!(self.previous?, Kind::Dot | Kind::DotQuestion) {
            return None;
        }
        let rest = self.rest();
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Some(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        }
        let is_inner_hyphen = |at: usize| {
            !self.in_script
                && at > 0
                && rest[at + 1..].starts_with(|c: char| c.is_ascii_alphanumeric())
        };
        let ends = |&(at, c): &(usize, char)| {
            !(c.is_alphanumeric() || c == '_' || (c == '-' && is_inner_hyphen(at)))
        };
        Some(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)).filter(|&len| len > 0)
    }

    fn classify_word(&self, len: usize) -> Parsed<(Kind, usize)> {
        let (word, after) = self.rest().split_at(len);
        let is_key =
            after.starts_with(':') && matches!(self.previous, Some(Kind::OpenBrace | Kind::Comma));
        let has_capital = |word: &str| word.bytes().any(|byte| byte.is_ascii_uppercase());
        let may_be_type = matches!(
            self.previous,
            Some(
                Kind::Colon
                    | Kind::Greater
                    | Kind::TypeLetter
                    | Kind::Name
                    | Kind::Underscore
                    | Kind::OpenParen
                    | Kind::CloseParen
            )
        );
        let after_type_letters = word.trim_start_matches(TYPE_LETTERS);
        if word == "_" {
            Ok((Kind::Underscore, 1))
        } else if self.source[..self.at].ends_with('0') && radix_value(word).is_some() {
            Ok((Kind::Name, len))
        } else if !has_capital(word) {
            self.classify_lower_case(word)
        } else if self.in_script && is_key {
            Ok((Kind::Field, len))
        } else if may_be_type && TYPE_WORDS.contains(&word) {
            Ok((Kind::TypeLetter, len))
        } else if may_be_type
            && (!has_capital(after_type_letters) || TYPE_WORDS.contains(&after_type_letters))
        {
            Ok((Kind::TypeLetter, 1))
        } else {
            let mut error = capital_error(word, self.span(len));
            // A function's leading `!` would negate both sides of the operator.
            if !self.in_script && error.code == Code::L001 {
                let line = self.source[..self.at].rsplit(['\n', ';']).next().unwrap_or_default();
                error.fix = error.fix.filter(|_| !line.contains('!'));
            }
            Err(error.into())
        }
    }

    fn classify_lower_case(&self, word: &str) -> Parsed<(Kind, usize)> {
        // In `len_`, the underscore is an operand.
        let name = word.strip_suffix('_').filter(|_| self.in_script).unwrap_or(word);
        let is_private =
            name.starts_with('_') && name[1..].starts_with(|c: char| c.is_ascii_lowercase());
        let public = &name[usize::from(is_private)..];
        let is_allowed = !public.contains('_')
            || (self.in_script && !public.starts_with('_'))
            || builtins::named(name).general.is_some();
        if is_allowed {
            return Ok((Kind::Name, name.len()));
        }
        if word[1..].starts_with(|c: char| c.is_ascii_digit())
            && self.previous == Some(Kind::Number)
        {
            let error =
                self.error(Code::L002, word.len(), "a number has no underscores".to_owned());
            return Err(error
                .suggest("remove them")
                .fix(self.span(word.len()), word.replace('_', ""))
                .into());
        }
        let spelling = word.trim_matches('_').replace('_', "-");
        let error = self.error(
            Code::L002,
            word.len(),
            format!("`{word}` has an underscore, which names may not"),
        );
        Err(error
            .suggest(format!("write `{spelling}`"))
            .fix(self.span(word.len()), spelling)
            .into())
    }

    fn stray_character(&self) -> Diagnostic {
        let stray = self.rest().chars().next().unwrap_or_default();
        let len = stray.len_utf8();
        let shown = match stray {
            '`' => "backtick".to_owned(),
            _ if stray.escape_debug().len() > 2 => format!("character U+{:04X}", u32::from(stray)),
            _ => format!("character `{}`", stray.to_string().replace('\0', "\\0")),
        };
        let error = self.error(Code::L001, len, format!("unexpected {shown}"));
        match stray {
            '#' => error.suggest("comments start with `--`").fix(self.span(len), "--"),
            '\\' => error.suggest("a lambda is `(x:n>n;+x 1)` or `{x>x+1}`"),
            '`' | '“' | '”' => {
                error.suggest("text goes in plain double quotes, and `{x}` inserts a value")
            }
            '‘' | '’' => error.suggest("raw text goes in plain single quotes"),
            _ if stray.is_alphabetic() => {
                error.suggest("names are ASCII; other letters go in text")
            }
            _ => error,
        }
    }
}

/// The number that `0` and then `tail` spell, as in `0x2A`, `0o17` and `0b101`.
pub fn radix_value(tail: &str) -> Option<f64> {
    let (prefix, digits) = tail.split_at_checked(1).filter(|(_, digits)| !digits.is_empty())?;
    let radix = match prefix {
        "x" | "X" => 16,
        "o" | "O" => 8,
        "b" | "B" => 2,
        _ => return None,
    };
    let exact = u128::from_str_radix(digits, radix).ok().map(|number| number as f64);
    exact.or_else(|| {
        digits.chars().try_fold(0.0, |sum, digit| {
            Some(sum * f64::from(radix) + f64::from(digit.to_digit(radix)?))
        })
    })
}

pub fn capital_error(word: &str, span: Span) -> Diagnostic {
    let (code, spelling) = match word {
        "AND" => (Code::L001, "&".to_owned()),
        "OR" => (Code::L001, "|".to_owned()),
        "NOT" => (Code::L001, "!".to_owned()),
        "None" | "NULL" => (Code::L003, "nil".to_owned()),
        _ => (Code::L003, hyphenated(word)),
    };
    let message = match code {
        Code::L001 => format!("`{word}` is not an operator"),
        _ => format!("`{word}` has a capital, and names are lower case"),
    };
    let error = Diagnostic::error(code, span, message);
    if let Some(advice) = foreign::library_advice(word) {
        return error.suggest(advice);
    }
    let error = error.suggest(format!("write `{spelling}`"));
    // `N` as `n` could become another variable, and `!` binds tighter than `NOT`.
    let is_certain =
        spelling.contains('-') || ["&", "|", "nil", "true", "false"].contains(&&*spelling);
    if is_certain { error.fix(span, spelling) } else { error }
}

/// `rowCount` as `row-count`.
fn hyphenated(word: &str) -> String {
    let mut spelling = String::new();
    let mut after_lower = false;
    for c in word.chars() {
        if c.is_ascii_uppercase() && after_lower {
            spelling.push('-');
        }
        after_lower = c.is_ascii_lowercase() || c.is_ascii_digit();
        spelling.push(if c == '_' { '-' } else { c.to_ascii_lowercase() });
    }
    spelling
}
