//! Which names a run of tokens binds, judged by shape alone, before it can be parsed.

use super::token::{Kind, Tokens};

/// The names that these tokens seem to bind, with their positions.
pub fn bound_names<'s>(tokens: Tokens<'s, '_>) -> impl Iterator<Item = (&'s str, usize)> {
    // The last run of names and commas that was looked at: its end, and whether `=` follows it.
    let (mut at, mut targets) = (0, (0, false));
    std::iter::from_fn(move || {
        while at < tokens.list.len() {
            let start = at;
            let Some((name, end)) = tokens.word(at) else {
                at += 1;
                continue;
            };
            at = end;
            let before = start.checked_sub(1).map_or(Kind::Separator, |at| tokens.kind(at));
            let starts_statement = matches!(
                before,
                Kind::Separator | Kind::OpenBrace | Kind::Comma | Kind::Colon | Kind::Greater
            );
            let is_bound = match tokens.kind(end) {
                Kind::Colon => true,
                Kind::Equal => starts_statement || tokens.list[start].starts_line,
                Kind::Comma if starts_statement => {
                    if targets.0 <= end {
                        let end = targets_end(tokens, end);
                        targets = (end, tokens.kind(end) == Kind::Equal);
                    }
                    targets.1
                }
                Kind::Separator | Kind::CloseBrace => {
                    starts_statement && is_destructured(tokens, end)
                }
                _ => false,
            };
            if is_bound {
                return Some((name, start));
            }
        }
        None
    })
}

fn targets_end(tokens: Tokens, mut at: usize) -> usize {
    use Kind::*;
    while matches!(
        tokens.kind(at),
        Name | Minus | Number | Underscore | Comma | Dot | Field | OpenBracket
    ) {
        at = tokens.after(at);
    }
    at
}

/// Whether the name before `at` is one of those in `{a;b}=`.
fn is_destructured(tokens: Tokens, at: usize) -> bool {
    let close = (at..at + 64)
        .find(|&at| !matches!(tokens.kind(at), Kind::Name | Kind::Minus | Kind::Separator));
    close.is_some_and(|close| {
        tokens.kind(close) == Kind::CloseBrace && tokens.kind(close + 1) == Kind::Equal
    })
}
