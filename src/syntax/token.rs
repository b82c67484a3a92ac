//! Tokens, and questions about a run of them that need no scope.

use logos::Logos;

use crate::diagnostic::Span;
use crate::runtime::limits;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One part of a word: hyphens are tokens of their own, since they may be minus signs.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    /// Never negative: the parser decides what a `-` before it means.
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[token("\"")]
    #[token("'")]
    Text,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("+=")]
    PlusEqual,
    #[token("-=")]
    MinusEqual,
    #[token("*=")]
    StarEqual,
    #[token("/=")]
    SlashEqual,
    #[token("%=")]
    PercentEqual,
    #[token("=")]
    Equal,
    #[token("==")]
    EqualEqual,
    #[token("!=")]
    BangEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("!")]
    Bang,
    #[token("?")]
    Question,
    #[token("??")]
    QuestionQuestion,
    #[token(">>")]
    Pipe,
    #[token("~")]
    Tilde,
    #[token("^")]
    Caret,
    #[token("@")]
    At,
    #[token("$")]
    Dollar,
    #[token(".")]
    Dot,
    #[token(".?")]
    DotQuestion,
    #[token("..")]
    DotDot,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    /// `;`, or a newline that counts as one.
    #[token(";")]
    Separator,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    Underscore,
    /// `L`, `R`, `O`, `M`, `S` or `F`, or one of [`TYPE_WORDS`].
    TypeLetter,
    /// A name or position after a dot, or a key of a literal that is not an ilo name.
    Field,
    /// The end of a declaration, a top-level line or a slot.
    End,
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }

    /// Whether nothing of the expression before it can follow.
    pub fn ends_expression(self) -> bool {
        self.closes() || matches!(self, Kind::Separator | Kind::Comma | Kind::End)
    }

    /// Whether a value may end with it.
    pub fn ends_value(self) -> bool {
        use Kind::*;
        self.closes() || matches!(self, Name | Number | Text | Underscore | Field)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// No space comes between it and the token before.
    pub glued: bool,
    /// It is the first on its line.
    pub starts_line: bool,
    /// How far its line is indented.
    pub indent: u16,
    /// For an opening bracket: the position of its closing one, or of the `End` if it has none.
    pub partner: u32,
    /// For an opening bracket: a comma stands directly inside it.
    pub has_comma: bool,
    /// It is `_`, or is a text or an opening bracket with `_` somewhere inside.
    pub has_underscore: bool,
}

pub const KEYWORDS: &[&str] = &[
    "type", "tool", "use", "with", "timeout", "retry", "true", "false", "nil", "wh", "ret", "brk",
    "cnt",
];

/// The types with a capital that take no others.
pub const TYPE_WORDS: [&str; 4] = ["U32", "U64", "I64", "W"];

/// Reserved so that syntax from another language gets a clear answer.
pub const FOREIGN_KEYWORDS: &[&str] = &["if", "return", "let", "fn", "def", "var", "const"];

pub fn is_reserved_word(word: &str) -> bool {
    KEYWORDS.contains(&word) || FOREIGN_KEYWORDS.contains(&word)
}

/// Tokens with their source. Past the last token there is only `End`.
#[derive(Clone, Copy)]
pub struct Tokens<'s, 't> {
    pub source: &'s str,
    /// The offset in spans of the first byte of `source`.
    pub base: usize,
    pub list: &'t [Token],
}

impl<'s> Tokens<'s, '_> {
    pub fn kind(self, at: usize) -> Kind {
        self.list.get(at).map_or(Kind::End, |token| token.kind)
    }

    pub fn is_glued(self, at: usize, kind: Kind) -> bool {
        self.list.get(at).is_some_and(|token| token.glued && token.kind == kind)
    }

    /// The source of the tokens from `at` up to `end`.
    pub fn text(self, at: usize, end: usize) -> &'s str {
        let (Some(first), Some(last)) = (self.list.get(at), self.list.get(end - 1)) else {
            return "";
        };
        &self.source[first.span.start as usize - self.base..last.span.end as usize - self.base]
    }

    /// The end of the hyphenated part that follows a part of a word ending at `end`, if one does.
    pub fn next_part(self, end: usize) -> Option<usize> {
        let is_part = |at| {
            self.is_glued(at, Kind::Name)
                || (self.is_glued(at, Kind::Number)
                    && self.text(at, at + 1).bytes().all(|b| b.is_ascii_alphanumeric()))
        };
        (self.is_glued(end, Kind::Minus) && is_part(end + 1))
            .then(|| end + 2 + usize::from(is_part(end + 2)))
    }

    /// The whole hyphenated word at `at`, and the position after it.
    pub fn word(self, at: usize) -> Option<(&'s str, usize)> {
        if self.kind(at) != Kind::Name {
            return None;
        }
        self.word_starts(at).last()
    }

    /// Each start of the hyphenated word at `at` with the position after it, the shortest first.
    pub fn word_starts(self, at: usize) -> impl Iterator<Item = (&'s str, usize)> + Clone {
        let ends = std::iter::successors(Some(at + 1), move |&end| self.next_part(end));
        ends.take(limits::NAME_PARTS).map(move |end| (self.text(at, end), end))
    }

    pub fn is_word(self, at: usize, word: &str) -> bool {
        self.kind(at) == Kind::Name
            && self.text(at, at + 1) == word
            && self.next_part(at + 1).is_none()
    }

    pub fn is_type_word(self, at: usize) -> bool {
        self.kind(at) == Kind::TypeLetter && TYPE_WORDS.contains(&self.text(at, at + 1))
    }

    /// The position after a token, or after the whole bracket that it opens.
    pub fn after(self, at: usize) -> usize {
        match self.list.get(at) {
            Some(token) if token.kind.opens() => {
                let partner = (token.partner as usize).min(self.list.len());
                partner + usize::from(self.kind(partner) != Kind::End)
            }
            _ => at + 1,
        }
    }
}

/// Fills in what each opening bracket knows of its contents.
pub fn pair_brackets(list: &mut [Token]) {
    let mut open: Vec<usize> = Vec::new();
    for at in 0..list.len() {
        let Token { kind, mut has_underscore, .. } = list[at];
        if kind == Kind::End {
            open.drain(..).for_each(|opener| list[opener].partner = at as u32);
        } else if kind.closes()
            && let Some(opener) = open.pop()
        {
            list[opener].partner = at as u32;
            has_underscore = list[opener].has_underscore;
        }
        if let Some(&opener) = open.last() {
            list[opener].has_comma |= kind == Kind::Comma;
            list[opener].has_underscore |= has_underscore;
        }
        if kind.opens() {
            open.push(at);
        }
    }
}
