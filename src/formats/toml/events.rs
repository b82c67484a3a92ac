//! A text's syntax, checked and handed on a few statements at a time, so that memory stays small.

use toml_parser::lexer::{Token, TokenKind};
use toml_parser::parser::{Event, EventKind, ValidateWhitespace, parse_document};
use toml_parser::{Expected, ParseError, Source};

use crate::formats::document::{error_at, too_deep};
use crate::formats::{Attempt, Failure};
use crate::runtime::{check_size, checkpoint, limits};

const BATCH_TOKENS: usize = 4096;
/// The parser recurses, so past this depth it is given a stack of a known size.
const SHALLOW: usize = 32;
const STACK_BYTES_PER_LEVEL: usize = 16 << 10;

/// Calls `take` with runs of whole statements. Of their punctuation, only brackets and `=` are left.
pub fn for_each_batch(text: &str, mut take: impl FnMut(&[Event]) -> Attempt<()>) -> Attempt<()> {
    let (mut tokens, mut depth, mut deepest) = (Vec::new(), 0_usize, 0);
    for token in Source::new(text).lex() {
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                depth = depth.saturating_sub(1);
            }
            _ => {}
        }
        deepest = deepest.max(depth);
        if depth > limits::DOCUMENT_DEPTH {
            return Err(error_at(text, token.span().start(), too_deep()));
        }
        if tokens.len() == tokens.capacity() {
            check_size(tokens.len(), size_of::<Token>())?;
        }
        tokens.push(token);
        let ends_statement = token.kind() == TokenKind::Newline && depth == 0;
        if (ends_statement && tokens.len() >= BATCH_TOKENS) || token.kind() == TokenKind::Eof {
            checkpoint()?;
            let events = || parse(text, &tokens);
            take(&match deepest {
                ..=SHALLOW => events()?,
                _ => stacker::grow((deepest + SHALLOW) * STACK_BYTES_PER_LEVEL, events)?,
            })?;
            tokens.clear();
            deepest = 0;
        }
    }
    Ok(())
}

fn parse(text: &str, tokens: &[Token]) -> Attempt<Vec<Event>> {
    use EventKind::*;
    let (mut events, mut error) = (Vec::with_capacity(tokens.len() / 2), None);
    let mut keep = |event: Event| {
        if !matches!(event.kind(), Whitespace | Comment | Newline | KeySep | ValueSep) {
            events.push(event);
        }
    };
    let mut checked = ValidateWhitespace::new(&mut keep, Source::new(text));
    parse_document(tokens, &mut checked, &mut error);
    error.map_or(Ok(events), |error| Err(explain(text, &error)))
}

pub fn explain(text: &str, error: &ParseError) -> Failure {
    let expected = error.expected().unwrap_or_default().iter().filter_map(|it| match it {
        Expected::Literal("\n") => Some("a new line".to_owned()),
        Expected::Literal(literal) => Some(format!("`{literal}`")),
        Expected::Description(description) => Some((*description).to_owned()),
        _ => None,
    });
    let at = error.unexpected().or(error.context()).map_or(0, |span| span.start());
    match expected.collect::<Vec<_>>().join(" or ").as_str() {
        "" => error_at(text, at, error.description()),
        expected => {
            error_at(text, at, format_args!("{}, expected {expected}", error.description()))
        }
    }
}
