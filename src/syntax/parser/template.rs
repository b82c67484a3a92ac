//! Text literals with slots. Script code may put any expression in one; a function, only a variable.

use std::ops::Range;

use super::Parser;
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, Name, Piece, Spec};
use crate::syntax::lexer::Lexer;
use crate::syntax::text::{Literal, Slot};
use crate::syntax::token::{Kind, Tokens, pair_brackets};

impl<'s> Parser<'_, 's> {
    fn literal(&mut self) -> Parsed<Literal<'s>> {
        let Tokens { source, base, .. } = self.tokens;
        let span = self.advance();
        Literal::scan(
            &source[..span.end as usize - base],
            base,
            span.start as usize - base,
            self.in_script,
        )
    }

    fn span_of(&self, range: &Range<usize>) -> Span {
        Span::new(self.tokens.base + range.start, self.tokens.base + range.end)
    }

    /// A literal whose braces are all plain text.
    pub(super) fn plain_text(&mut self) -> Parsed<String> {
        let literal = self.literal()?;
        Ok(literal.cook(literal.content.clone(), false))
    }

    pub(super) fn text_literal(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let mut literal = self.literal()?;
        if !self.in_script && !literal.raw {
            literal.slots = self.variable_slots(literal.content.clone());
        }
        if literal.slots.is_empty() {
            return self.node(
                start,
                ExprKind::Text(literal.cook(literal.content.clone(), self.in_script)),
            );
        }
        let (mut pieces, mut at) = (Vec::new(), literal.content.start);
        for slot in &literal.slots {
            pieces.push(Piece::Text(literal.cook(at..slot.whole.start, true)));
            pieces.push(self.slot(slot)?);
            at = slot.whole.end;
        }
        pieces.push(Piece::Text(literal.cook(at..literal.content.end, true)));
        pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
        self.node(start, ExprKind::Template(pieces))
    }

    /// In a function, `{name}` is a slot if the variable exists and the text is not one for `fmt`.
    fn variable_slots(&self, content: Range<usize>) -> Vec<Slot> {
        let text = &self.tokens.source[..content.end];
        let (mut slots, mut at) = (Vec::new(), content.start);
        while let Some(open) = text[at..].find('{').map(|offset| at + offset) {
            if text[open..].starts_with("{{") {
                at = open + 2;
                continue;
            }
            let Some(close) = text[open..].find('}').map(|offset| open + offset) else { break };
            at = close + 1;
            if self.scopes.get(&text[open + 1..close]).is_some() {
                slots.push(Slot { whole: open..at, colon: None });
            } else if builtins::fmt_placeholders(&text[open..at]) > 0 {
                return Vec::new();
            }
        }
        slots
    }

    fn slot(&mut self, slot: &Slot) -> Parsed<Piece> {
        let close = slot.whole.end - 1;
        let code = slot.whole.start + 1..slot.colon.unwrap_or(close);
        let value = match self.in_script {
            true => self.slot_expression(code)?,
            false => {
                let name = Name {
                    text: self.tokens.source[code.clone()].to_owned(),
                    span: self.span_of(&code),
                };
                Expr { span: name.span, kind: ExprKind::Variable(name), height: 1 }
            }
        };
        let Some(colon) = slot.colon else {
            return Ok(Piece::Slot { value, spec: Spec::default(), width: None, precision: None });
        };
        self.refuse_json(slot, colon)?;
        // A number that is a slot is read as `1` here, and supplied when the program runs.
        let (mut written, mut width, mut precision) = (String::new(), None, None);
        let mut at = colon + 1;
        while let Some(open) = self.tokens.source[at..close].find('{').map(|offset| at + offset) {
            let end =
                self.tokens.source[open..close].find('}').map_or(close, |offset| open + offset);
            written.push_str(&self.tokens.source[at..open]);
            let number = if written.ends_with('.') { &mut precision } else { &mut width };
            *number = Some(Box::new(self.slot_expression(open + 1..end)?));
            written.push('1');
            at = close.min(end + 1);
        }
        written.push_str(&self.tokens.source[at..close]);
        let Some(spec) = Spec::parse(&written) else {
            let error = Diagnostic::error(
                Code::P003,
                self.span_of(&(colon + 1..close)),
                format!("`{written}` is not a format"),
            );
            let forms = "formats are like `.2f`, `<8`, `*>8`, `03`, `+,` and `.1%`; for JSON or other braces use 'raw text'";
            return Err(error.suggest(forms).into());
        };
        Ok(Piece::Slot { value, spec, width, precision })
    }

    /// `"{\"k\":1}"` is a slot that pads `k` to one character, but was meant as JSON.
    fn refuse_json(&self, slot: &Slot, colon: usize) -> Parsed<()> {
        let (key, value) = self.tokens.source[slot.whole.start + 1..slot.whole.end - 1]
            .split_at(colon - slot.whole.start - 1);
        let is_key =
            key.starts_with("\\\"") && key.ends_with("\\\"") && key.matches('"').count() == 2;
        if !is_key || value.chars().take(3).any(|c| "<>^".contains(c)) {
            return Ok(());
        }
        let message = "in a script's text these braces are a slot, not JSON";
        let advice = "write JSON as 'raw text' or with `jdmp`, or double the braces; to pad text, write `:<8`";
        Err(Diagnostic::error(Code::P003, self.span_of(&slot.whole), message)
            .suggest(advice)
            .into())
    }

    fn slot_expression(&mut self, code: Range<usize>) -> Parsed<Expr> {
        let Tokens { source, base, .. } = self.tokens;
        let mut lexer = Lexer::for_slot(source, base, code);
        let mut list = Vec::new();
        while list.last().is_none_or(|token: &crate::syntax::token::Token| token.kind != Kind::End)
        {
            list.push(lexer.next(&mut Vec::new())?);
        }
        pair_brackets(&mut list);
        let mut inner = Parser::new(
            Tokens { source, base, list: &list },
            self.vocabulary,
            self.scopes,
            self.max_depth,
        );
        (inner.in_script, inner.depth) = (true, self.depth);
        let value = inner.expression()?;
        if !inner.is(Kind::End) {
            let error = inner.expected(Code::P003, "`}` to end the slot");
            return Err(error.note("in a script's text, `{` opens a slot: write `{{` for a brace, or use 'raw text'").into());
        }
        Ok(value)
    }
}
