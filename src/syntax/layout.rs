//! Cuts a file into declarations and lines of script, and decides what each newline means.

use foldhash::HashSet;

use super::bindings::bound_names;
use super::lexer::Lexer;
use super::token::{Kind, Token, Tokens, is_reserved_word, pair_brackets};
use super::{Parsed, foreign};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    Script,
}

/// The tokens of one declaration or top-level line. The last is `End`.
pub struct Chunk {
    pub role: Role,
    pub tokens: Vec<Token>,
}

pub struct Layout {
    pub chunks: Vec<Chunk>,
    pub comments: Vec<Span>,
}

/// How many more brackets the source opens than it closes, unless it has a malformed token.
pub fn open_brackets(source: &str) -> Option<isize> {
    let chunks = lay_out(source, 0, &[]).ok()?.chunks;
    let kinds = chunks.iter().flat_map(|chunk| &chunk.tokens).map(|token| token.kind);
    Some(kinds.map(|kind| isize::from(kind.opens()) - isize::from(kind.closes())).sum())
}

/// `tools` can be called with no declaration.
pub fn lay_out<'s>(source: &'s str, base: usize, tools: &[&'s str]) -> Parsed<Layout> {
    let mut reader = Reader {
        source,
        base,
        lexer: Lexer::new(source, base),
        comments: Vec::new(),
        variables: ["args"].into_iter().collect(),
        declared: tools.iter().copied().collect(),
    };
    let mut lines = Vec::new();
    while let Some(line) = reader.logical_line()? {
        lines.push(line);
    }
    let mut chunks = Vec::with_capacity(lines.len());
    for line in lines {
        match line.role {
            Role::Declaration => reader.split_declarations(line.tokens, &mut chunks),
            Role::Script => chunks.push(finished(Role::Script, line.tokens)),
        }
    }
    Ok(Layout { chunks, comments: reader.comments })
}

fn finished(role: Role, mut tokens: Vec<Token>) -> Chunk {
    if let Some(&last) = tokens.last() {
        tokens.push(marker(Kind::End, last));
    }
    pair_brackets(&mut tokens);
    Chunk { role, tokens }
}

/// A token that takes no room, just after `last`.
fn marker(kind: Kind, last: Token) -> Token {
    let span = Span { start: last.span.end, end: last.span.end };
    Token { kind, span, glued: false, starts_line: false, has_underscore: false, ..last }
}

struct Reader<'s> {
    source: &'s str,
    base: usize,
    lexer: Lexer<'s>,
    comments: Vec<Span>,
    /// Names that the script has bound so far.
    variables: HashSet<&'s str>,
    /// Functions, tools and types declared at the start of a line.
    declared: HashSet<&'s str>,
}

impl<'s> Reader<'s> {
    fn view<'t>(&self, list: &'t [Token]) -> Tokens<'s, 't> {
        Tokens { source: self.source, base: self.base, list }
    }

    /// The tokens from `lexer` on that could belong to a header, and the one after them.
    fn peek_line(mut lexer: Lexer) -> Vec<Token> {
        use Kind::*;
        let mut line = Vec::new();
        lexer.in_script = true;
        while let Ok(token) = lexer.next(&mut Vec::new()) {
            if token.starts_line && !line.is_empty() {
                break;
            }
            line.push(token);
            let in_header = matches!(
                token.kind,
                Name | Minus
                    | Number
                    | Colon
                    | Comma
                    | TypeLetter
                    | Underscore
                    | OpenParen
                    | CloseParen
                    | Less
                    | Greater
            );
            if !in_header {
                break;
            }
        }
        pair_brackets(&mut line);
        line
    }

    fn role_of_next_line(&mut self) -> Role {
        let line = Self::peek_line(self.lexer);
        let tokens = self.view(&line);
        let Some((name, end)) = tokens.word(0) else { return Role::Script };
        if ["type", "tool", "use", "alias"].contains(&name) && !self.variables.contains(name) {
            let is_declaration = matches!(tokens.kind(end), Kind::Name | Kind::Text | Kind::End)
                || (name == "use" && tokens.kind(end) == Kind::Question);
            self.declared.extend(tokens.word(end).map(|(name, _)| name));
            return if is_declaration { Role::Declaration } else { Role::Script };
        }
        let first_part = tokens.text(0, 1);
        let is_builtin = |name| builtins::find(name, true).next().is_some();
        let is_value = builtins::find(name, true)
            .any(|row| row.forms.iter().any(|form| form.accepts(0)))
            && builtins::is_original(name);
        let is_declaration = match tokens.header(0) {
            Ok(header) if header.has_params => true,
            // `now>t` and `hi-lo>k` compare, but `pi>n;3` declares.
            Ok(_) if self.variables.contains(name) || self.variables.contains(first_part) => false,
            Ok(_) => {
                !(is_value
                    || self.declared.contains(name)
                    || is_reserved_word(name)
                    || builtins::is_reserved(name))
                    || !tokens.word(end + 1).is_some_and(|(name, _)| {
                        self.variables.contains(name) || builtins::is_reserved(name)
                    })
            }
            // A header gone wrong, unless the name means something already.
            Err(_) => {
                let is_known = |name| {
                    self.variables.contains(name)
                        || self.declared.contains(name)
                        || is_builtin(name)
                };
                // Otherwise it builds a record whose type is imported, or declared further on.
                let has_arrow = line.iter().any(|token| token.kind == Kind::Greater);
                let typed = |(_, colon): (&str, usize)| match tokens.word(colon + 1) {
                    Some((word, _)) if !has_arrow => !is_known(word) && !is_reserved_word(word),
                    _ if tokens.kind(colon + 1) == Kind::OpenParen => has_arrow,
                    _ => !matches!(tokens.kind(colon + 1), Kind::Number | Kind::Text | Kind::Minus),
                };
                let looks_declared = tokens.kind(end) == Kind::Colon
                    || (tokens.kind(end) == Kind::Greater
                        && matches!(
                            tokens.kind(end + 1),
                            Kind::Separator | Kind::End | Kind::TypeLetter
                        ))
                    || (tokens.kind(end) == Kind::Less && has_arrow)
                    || (tokens.starts_param(end) && tokens.word(end).is_some_and(typed));
                (looks_declared || self.ends_like_header(tokens, end))
                    && !is_known(name)
                    && !self.variables.contains(first_part)
                    && !is_reserved_word(name)
                    && foreign::keyword(name).is_none()
            }
        };
        if is_declaration {
            self.declared.insert(name);
        }
        if is_declaration { Role::Declaration } else { Role::Script }
    }

    /// `f(x:n)>n;`, `f x>n;` and `main(){`, where the name ends at `end`.
    fn ends_like_header(&self, tokens: Tokens, end: usize) -> bool {
        let is_type = |at| {
            let name = tokens.text(at, at + 1);
            tokens.kind(at) == Kind::TypeLetter
                || ((["n", "t", "b", "_"].contains(&name)
                    || foreign::type_named(name)
                        .is_some_and(|_| tokens.kind(at + 1) == Kind::Separator))
                    && !self.variables.contains(name))
        };
        let returns = |at: usize| tokens.kind(at) == Kind::Greater && is_type(at + 1);
        let is_main = tokens.text(0, tokens.list.len()).replace(' ', "") == "main(){";
        let outside = std::iter::successors(Some(end), |&at| Some(tokens.after(at)));
        is_main || outside.take_while(|&at| at < tokens.list.len()).any(returns)
    }

    /// A top-level line with all the lines that continue it.
    fn logical_line(&mut self) -> Parsed<Option<Chunk>> {
        let role = self.role_of_next_line();
        self.lexer.in_script = role == Role::Script;
        let mut tokens: Vec<Token> = Vec::new();
        let mut open: Vec<Kind> = Vec::new();
        loop {
            let (before, comments) = (self.lexer, self.comments.len());
            let next = self.lexer.next(&mut self.comments);
            let newline = match (&next, tokens.last()) {
                (Ok(token), _) if token.kind == Kind::End => break,
                (Ok(token), Some(_)) if token.starts_line => {
                    self.newline(role, &tokens, open.last(), *token, before)
                }
                // The next line may be script code, in which this token is no error.
                (Err(_), Some(_))
                    if open.is_empty()
                        && Self::peek_line(before)
                            .first()
                            .is_some_and(|t| t.starts_line && t.indent == 0) =>
                {
                    Newline::End
                }
                _ => Newline::Space,
            };
            match newline {
                Newline::Space => {}
                Newline::Separator => {
                    tokens.extend(tokens.last().map(|&last| marker(Kind::Separator, last)))
                }
                Newline::End => {
                    self.lexer = before;
                    self.comments.truncate(comments);
                    break;
                }
            }
            let token = next.map_err(|error| self.runaway_text(&tokens).unwrap_or(error))?;
            if token.kind.opens() {
                open.push(token.kind);
            } else if token.kind.closes() {
                open.pop();
            }
            tokens.push(token);
        }
        pair_brackets(&mut tokens);
        if role == Role::Script {
            self.variables.extend(bound_names(self.view(&tokens)).map(|(name, _)| name));
        }
        Ok((!tokens.is_empty()).then_some(Chunk { role, tokens }))
    }

    /// The likely cause of a lexing error: an earlier text that lacks its closing quote, and so ran on to
    /// the opening one of a text on a later line.
    fn runaway_text(&self, line: &[Token]) -> Option<Box<Diagnostic>> {
        let ran_on = |token: &&Token| {
            let (text, after) = self.source[token.span.start as usize - self.base..]
                .split_at((token.span.end - token.span.start) as usize);
            token.kind == Kind::Text
                && text.contains('\n')
                && !text.starts_with("\"\"\"")
                && after.starts_with(|c: char| c.is_alphanumeric() || c == '{')
        };
        let start = line.iter().find(ran_on)?.span.start;
        let error = Diagnostic::error(
            Code::L001,
            Span { start, end: start + 1 },
            "this text is not closed on its line",
        );
        Some(error.suggest("add the closing quote").into())
    }

    fn newline(
        &self,
        role: Role,
        line: &[Token],
        open: Option<&Kind>,
        next: Token,
        lexer: Lexer,
    ) -> Newline {
        use Kind::*;
        let tokens = self.view(line);
        let last = tokens.kind(line.len() - 1);
        if open.is_some() && next.indent == 0 && self.is_certain_header(lexer) {
            // A bracket was left open; the declarations after it are still worth reading.
            return Newline::End;
        }
        let continues = match role {
            Role::Script => !last.ends_value() && !matches!(last, Separator | Bang),
            Role::Declaration => {
                matches!(last, Separator | OpenBrace | Comma)
                    || (next.kind == Bar && tokens.is_word(0, "type"))
                    || (line.len() < HEADER_TOKENS
                        && tokens.header(0).is_ok_and(|header| header.end == line.len()))
            }
        };
        match open {
            Some(OpenParen | OpenBracket) => Newline::Space,
            _ if continues || matches!(next.kind, CloseBrace | Pipe) => Newline::Space,
            Some(_) => Newline::Separator,
            None if role == Role::Declaration && next.indent > 0 => Newline::Separator,
            None => Newline::End,
        }
    }

    fn is_certain_header(&self, lexer: Lexer) -> bool {
        let line = Self::peek_line(lexer);
        let tokens = self.view(&line);
        tokens.header(0).is_ok_and(|header| {
            header.has_params
                || (header.name == "main" && tokens.kind(header.end) != Kind::OpenBrace)
        })
    }

    /// Declarations may share a line: each ends where the next begins.
    fn split_declarations(&mut self, line: Vec<Token>, chunks: &mut Vec<Chunk>) {
        let tokens = self.view(&line);
        let mut bound = bound_names(tokens).peekable();
        let mut variables = HashSet::default();
        let (mut start, mut at) = (0, head_end(tokens, 0));
        while at < line.len() {
            while let Some((name, _)) = bound.next_if(|&(_, position)| position < at) {
                variables.insert(name);
            }
            match self.declaration_at(tokens, start, at, &variables) {
                Ok(()) => {
                    chunks.push(finished(Role::Declaration, line[start..at].to_vec()));
                    self.declared.extend(tokens.word(at).map(|(name, _)| name));
                    variables.clear();
                    (start, at) = (at, head_end(tokens, at));
                }
                Err(next) => at = next.max(tokens.after(at)),
            }
        }
        chunks.push(finished(Role::Declaration, line[start..].to_vec()));
    }

    /// Whether a declaration starts at `at`, within the one that began at `start`. If not, the error
    /// is the next position worth trying.
    fn declaration_at(
        &self,
        tokens: Tokens,
        start: usize,
        at: usize,
        variables: &HashSet<&str>,
    ) -> Result<(), usize> {
        let (name, end) = tokens.word(at).ok_or(at)?;
        let previous = tokens.kind(at - 1);
        if !(previous.ends_value() || previous == Kind::Separator || tokens.is_type_word(at - 1)) {
            return Err(end);
        }
        let is_declaration = match name {
            "type" | "tool" => tokens.kind(end) == Kind::Name,
            "use" => {
                matches!(tokens.kind(end), Kind::Text | Kind::Question) || tokens.starts_param(end)
            }
            "alias" if !variables.contains(name) && tokens.kind(end) == Kind::Name => true,
            _ if is_reserved_word(name) => false,
            _ => {
                let header = tokens.header(at)?;
                let is_spaced = !tokens.list[end].glued;
                let ends_clearly =
                    matches!(tokens.kind(header.end), Kind::Separator | Kind::OpenBrace)
                        || tokens.list.get(header.end).is_some_and(|token| token.starts_line);
                let compares = variables.contains(name)
                    || variables.contains(tokens.text(at, at + 1))
                    || self.declared.contains(name)
                    || builtins::is_reserved(name)
                    || (is_spaced
                        && (!ends_clearly
                            || (builtins::named(name).general.is_some()
                                && builtins::is_original(name))));
                (header.has_params || !compares) && !is_nested_function(tokens, start, at)
            }
        };
        if is_declaration { Ok(()) } else { Err(end) }
    }
}

/// A line with more tokens than this is taken to have a body, which keeps reading it linear.
const HEADER_TOKENS: usize = 4096;

enum Newline {
    Space,
    Separator,
    End,
}

/// The position after the part of a declaration in which no other can start.
fn head_end(tokens: Tokens, at: usize) -> usize {
    if let Ok(header) = tokens.header(at) {
        return header.end;
    }
    let Some((keyword, after_keyword)) = tokens.word(at) else { return at + 1 };
    let after_name = tokens.word(after_keyword).map_or(after_keyword, |(_, end)| end);
    match keyword {
        "alias" => tokens.type_end(after_name).unwrap_or(after_name),
        "type" | "use" => after_name,
        // A tool's signature, or a header gone wrong: go on to the return type.
        _ => {
            let arrow = (at..tokens.list.len()).find(|&at| tokens.kind(at) == Kind::Greater);
            arrow.map_or(tokens.list.len(), |arrow| tokens.type_end(arrow + 1).unwrap_or(arrow + 1))
        }
    }
}

/// A header on an indented line just after a binding was meant as a function inside a function.
fn is_nested_function(tokens: Tokens, start: usize, at: usize) -> bool {
    let token = tokens.list[at];
    if !token.starts_line || token.indent <= tokens.list[start].indent {
        return false;
    }
    let line_before = (start..at).rev().find(|&at| tokens.list[at].starts_line).unwrap_or(start);
    tokens.word(line_before).is_some_and(|(_, end)| tokens.kind(end) == Kind::Equal)
}
