//! What follows a name: nothing, fields, arguments in parentheses, or operands. The rules by which a
//! declared function's calls take operands are here; those of script code are in `script_call`.

use super::callee::Callee;
use super::lookahead::Minus;
use super::scope::Holds;
use super::{Follows, Parser, Place};
use crate::builtins::Trait;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{Argument, Binary, Call, Expr, ExprKind, Name};
use crate::syntax::token::{Kind, is_reserved_word};

/// A call whose arguments are being read.
pub(super) struct Site<'p> {
    pub callee: Callee<'p>,
    pub call: Call,
    /// What the enclosing forms could take after this call.
    pub follows: Follows,
    /// At the head of an expression, not inside another call or operator.
    pub is_head: bool,
    /// A pipe supplies one more argument.
    pub is_piped: bool,
}

impl Site<'_> {
    /// How many arguments the call has so far, apart from a tool's optional ones.
    pub fn taken(&self) -> usize {
        let is_optional = |arg: &&Argument| {
            arg.label.as_ref().is_some_and(|it| self.callee.has_optional(&it.text))
        };
        let optional = if self.callee.has_optionals() {
            self.call.args.iter().filter(is_optional).count()
        } else {
            0
        };
        self.call.args.len() - optional + usize::from(self.is_piped)
    }

    pub fn may_take_more(&self, taken: usize) -> bool {
        match self.is_head {
            true => self.callee.may_take_more(taken),
            false => self.callee.nested_may_take_more(taken),
        }
    }

    /// What could take an operand after the argument that is about to be read.
    pub fn follows_next(&self) -> Follows {
        let taken = self.taken() + 1;
        let own = match () {
            _ if self.callee.is_short(taken) => Follows::Needed,
            _ if self.may_take_more(taken) => Follows::Maybe,
            _ => Follows::Nothing,
        };
        own.max(self.follows)
    }

    pub fn push(&mut self, value: Expr) {
        self.call.args.push(Argument { label: None, value });
    }
}

impl<'p> Parser<'p, '_> {
    /// An operand that starts with a name, `_` or `$`.
    pub(super) fn named(&mut self, follows: Follows, is_head: bool) -> Parsed<Expr> {
        let start = self.at;
        let (text, end) = self.name_at(start).unwrap_or((self.text(), start + 1));
        let kind = match text {
            "true" | "false" => ExprKind::Bool(text == "true"),
            "nil" => ExprKind::Nil,
            // `retry` is a builtin as well as a word of a tool's declaration.
            _ if is_reserved_word(text) && !(self.is_known(text) && self.starts_operand(end)) => {
                return Err(self.expected(Code::P009, "a value").into());
            }
            _ if self.vocabulary.records.contains(text) && self.tokens.starts_param(end) => {
                let name = Some(self.name_until(end));
                let fields = self.fields()?;
                return self.node(start, ExprKind::Record { name, fields });
            }
            _ => {
                if !self.is_known(text)
                    && let Some(refusal) = self.foreign_syntax()
                {
                    return Err(refusal.into());
                }
                self.refuse_braced_constructor(text, end)?;
                let mut site = self.site(end, follows, is_head);
                self.arguments(&mut site)?;
                return self.finish_call(start, site);
            }
        };
        self.at = end;
        self.node(start, kind)
    }

    /// Reads a callee's name, which ends at `end`, and its `!`.
    fn site(&mut self, end: usize, follows: Follows, is_head: bool) -> Site<'p> {
        let name = self.name_until(end);
        let mut callee = self.callee(&name.text);
        let is_operator =
            matches!(callee, Callee::Variable(_)) && self.starts_operand(self.at + 1) && !is_head;
        let unwrap = if is_operator { None } else { self.unwrap_mark() };
        let hidden = self.function(&name.text);
        if matches!(callee, Callee::Variable(Holds::Unknown))
            && !hidden.is_variable()
            && self.in_script
            && self.calls_hidden_builtin(follows)
        {
            callee = hidden;
        }
        let through_variable = matches!(callee, Callee::Variable(_) | Callee::Lambda(_));
        let call =
            Call { callee: name, through_variable, unwrap, args: Vec::new(), parenthesised: false };
        Site { callee, call, follows, is_head, is_piped: false }
    }

    fn arguments(&mut self, site: &mut Site<'p>) -> Parsed<()> {
        if self.is_whole_call(site) {
            site.call.parenthesised = true;
            site.call.args = self.argument_list(site.callee)?;
            return Ok(());
        }
        let heads_a_call = match site.callee {
            Callee::Variable(holds) => {
                site.is_head
                    && (holds != Holds::Unknown || !self.is_index(self.at, Follows::Nothing))
            }
            Callee::Unknown => {
                (site.is_head || site.follows == Follows::Nothing)
                    && !self.is_index(self.at, Follows::Nothing)
                    && self.starts_argument_of_unknown(site)
            }
            _ => true,
        };
        match () {
            _ if !heads_a_call => Ok(()),
            _ if self.in_script => self.script_arguments(site),
            _ => self.operand_arguments(site),
        }
    }

    /// An unknown name is taken for a function only if a plain operand follows; `_` never is.
    fn starts_argument_of_unknown(&self, site: &Site) -> bool {
        site.call.callee.text != "_"
            && (site.is_head || (self.in_script && self.starts_plain_operand(self.at)))
    }

    fn finish_call(&mut self, start: usize, site: Site<'p>) -> Parsed<Expr> {
        let Site { callee, call, follows, .. } = site;
        let ends_with_literal = call.args.last().is_some_and(|arg| is_bare_literal(&arg.value));
        let is_bare = call.args.is_empty() && !call.parenthesised;
        let is_called = !is_bare || call.unwrap.is_some() || callee.accepts(0);
        // After a literal, `.x` and an index that nothing could take apply to the result.
        let takes_postfix = is_bare
            || call.parenthesised
            || (ends_with_literal && (follows == Follows::Nothing || !self.is(Kind::OpenBracket)));
        let kind = match callee {
            _ if is_called => ExprKind::Call(Box::new(call)),
            Callee::Variable(_) | Callee::Lambda(_) | Callee::Unknown => {
                ExprKind::Variable(call.callee)
            }
            _ => ExprKind::Reference(call.callee),
        };
        let is_function = matches!(kind, ExprKind::Reference(_))
            || (!is_called
                && matches!(callee, Callee::Variable(Holds::Function | Holds::Lambda(_))));
        let value = self.node(start, kind)?;
        if takes_postfix && !is_function { self.postfix(start, value, follows) } else { Ok(value) }
    }

    /// `>>name operands`
    pub(super) fn piped_call(&mut self) -> Parsed<Call> {
        let Some((_, end)) = self.name_at(self.at) else {
            return Err(self.expected(Code::P005, "a function's name after `>>`").into());
        };
        let mut site = Site { is_piped: true, ..self.site(end, Follows::Nothing, true) };
        let hidden = self.function(&site.call.callee.text);
        if matches!(site.callee, Callee::Variable(Holds::Unknown))
            && !hidden.is_variable()
            && self.in_script
        {
            (site.callee, site.call.through_variable) = (hidden, false);
        }
        self.arguments(&mut site)?;
        Ok(site.call)
    }

    /// Parentheses at `at` that touch a name and can only be a list of arguments.
    pub(super) fn holds_argument_list(&self, at: usize) -> bool {
        let has_label =
            self.tokens.starts_param(at + 1) && self.tokens.signature_end(at + 1).is_err();
        self.tokens.is_glued(at, Kind::OpenParen)
            && (self.token_at(at).has_comma
                || self.tokens.kind(at + 1) == Kind::CloseParen
                || has_label)
    }

    fn is_whole_call(&self, site: &Site) -> bool {
        if self.holds_argument_list(self.at) {
            return true;
        }
        if !self.is_glued(Kind::OpenParen) || self.starts_typed_lambda(self.at) {
            return false;
        }
        match self.in_script {
            true => self.one_argument_is_whole_call(site),
            // With one expression inside, the parentheses are an operand, unless that could mean nothing.
            false => {
                !site.is_head
                    && matches!(site.callee, Callee::Variable(Holds::Function))
                    && site.follows != Follows::Maybe
            }
        }
    }

    fn argument_list(&mut self, callee: Callee<'p>) -> Parsed<Vec<Argument>> {
        self.bracketed(Place::default(), |parser| {
            let mut args: Vec<Argument> = Vec::new();
            while !parser.kind().ends_expression() {
                let label = parser.label()?;
                if label.is_none() && args.last().is_some_and(|arg| arg.label.is_some()) {
                    return Err(parser
                        .error(Code::P019, "an argument without a label follows one with a label")
                        .into());
                }
                let is_alone = parser
                    .name_at(parser.at)
                    .is_some_and(|(_, end)| parser.tokens.kind(end).ends_expression());
                let value = match is_alone && callee.needs_function(args.len()) {
                    true => parser.reference()?,
                    false => parser.parenthesised()?,
                };
                args.push(Argument { label, value });
                if !parser.eat(Kind::Comma) {
                    break;
                }
            }
            Ok(args)
        })
    }

    fn label(&mut self) -> Parsed<Option<Name>> {
        if !self.tokens.starts_param(self.at) {
            return Ok(None);
        }
        let label = self.whole_name("a label")?;
        self.advance();
        Ok(Some(label))
    }

    /// Reads `label:operand`, if that is what comes next for this call.
    pub(super) fn labelled_argument(&mut self, site: &mut Site<'p>) -> Parsed<bool> {
        let is_own = |(label, _)| {
            site.callee.has_optional(label)
                || (site.callee.has_label(label) && site.callee.is_short(site.taken()))
        };
        let takes_any = site.is_head && (!self.in_script || site.callee.has_optionals());
        let is_label =
            !self.place.is_index && (takes_any || self.tokens.word(self.at).is_some_and(is_own));
        let Some(label) = is_label.then(|| self.label()).transpose()?.flatten() else {
            return Ok(false);
        };
        let value = self.operand(Follows::Nothing)?;
        site.call.args.push(Argument { label: Some(label), value });
        Ok(true)
    }

    /// A name that is passed as a function, not called.
    pub(super) fn reference(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let Some((text, end)) = self.name_at(start).filter(|(text, _)| !is_reserved_word(text))
        else {
            return self.operand(Follows::Needed);
        };
        let is_hidden = self.in_script
            && !self.function(text).is_variable()
            && self.tokens.kind(end) != Kind::Dot;
        match self.callee(text) {
            Callee::Variable(Holds::Unknown) if is_hidden && !self.scopes.in_lambda() => {}
            Callee::Variable(Holds::Unknown) | Callee::Unknown => {
                return self.operand(Follows::Needed);
            }
            Callee::Variable(_) | Callee::Lambda(_) => {
                let name = self.name_until(end);
                return self.node(start, ExprKind::Variable(name));
            }
            _ => {}
        }
        let name = self.name_until(end);
        self.node(start, ExprKind::Reference(name))
    }

    /// An argument. A literal takes no `.` or `[` after it: those are for the call.
    pub(super) fn argument(&mut self, follows: Follows) -> Parsed<Expr> {
        match self.kind() {
            Kind::Text => self.text_literal(),
            _ => self.operand(follows),
        }
    }

    /// The argument for a parameter that must be a function.
    pub(super) fn function_argument(&mut self, site: &Site<'p>) -> Parsed<Expr> {
        if self.is(Kind::OpenBrace) {
            return self.brace_function();
        }
        // `map mk(2) xs` calls `mk`, but `map f(g x)` passes `f`.
        let is_called = self.name_at(self.at).is_some_and(|(_, end)| {
            self.holds_argument_list(end)
                || (self.in_script
                    && self.tokens.is_glued(end, Kind::OpenParen)
                    && self.starts_plain_operand(self.tokens.after(end))
                    && site.follows == Follows::Nothing
                    && !site.callee.is_short(site.taken() + 2))
        });
        if is_called { self.operand(Follows::Needed) } else { self.reference() }
    }

    fn operand_arguments(&mut self, site: &mut Site<'p>) -> Parsed<()> {
        self.refuse_bare_format(site)?;
        loop {
            if self.labelled_argument(site)? {
                continue;
            }
            if !self.starts_argument(site) {
                return Ok(());
            }
            let position = site.call.args.len();
            let value =
                match site.callee.needs_function(position) || self.is_optional_function(site) {
                    true => self.function_argument(site)?,
                    false => self.argument(site.follows_next())?,
                };
            site.push(value);
        }
    }

    /// `srt len xs` sorts by `len`, but in `srt spl s ","` and `max len a 3` the name is called.
    fn is_optional_function(&self, site: &Site) -> bool {
        let position = site.call.args.len();
        let Some((name, end)) = self.name_at(self.at) else {
            return self.is(Kind::OpenBrace) && site.callee.may_take_function(position);
        };
        let function = self.callee(name);
        site.callee.may_take_function(position)
            && !function.is_variable()
            && self.unwrap_marks(end) == 0
            && (function.accepts(1)
                || (function.accepts(2)
                    && self.count_operands(end, 3) == 2
                    && matches!(function, Callee::Declared(_))
                    && site.is_head
                    // `srt f ctx xs` and `srt f a b` look alike, and 0.12 reads both as the first.
                    && !function.may_take_more(2)))
    }

    fn starts_argument(&self, site: &Site) -> bool {
        let (callee, taken) = (site.callee, site.taken());
        let is_short = callee.is_short(taken);
        if self.is(Kind::OpenBrace) {
            return is_short
                || (site.call.args.is_empty() && callee.may_take_function(0))
                || (self.starts_keyed_literal(self.at)
                    && !callee.is_variable()
                    && site.may_take_more(taken)
                    && self.is_free_to_take(site));
        }
        if is_short {
            // A function's name with nothing to call it on is a reference, and may be compared.
            let is_infix = site.call.args.is_empty()
                && self.binary_at(self.at).is_some()
                && self.operand_end(self.at, Minus::Either).is_none();
            return (self.starts_operand(self.at) || self.is(Kind::Question)) && !is_infix;
        }
        let is_operator = self.binary_at(self.at).is_some() && !self.is_negative_literal(self.at);
        let is_glued_minus = self.is_glued(Kind::Minus) && !site.may_take_more(taken);
        if !site.may_take_more(taken) {
            // A head call takes spare operands too, so that the verifier can count them.
            return site.is_head && !is_operator && !is_glued_minus && self.starts_operand(self.at);
        }
        let minus = if callee.is_variadic() { Minus::Either } else { Minus::Binary };
        let is_default = self.binary_at(self.at) == Some(Binary::Coalesce);
        let starts = if is_operator {
            !is_default && self.operand_end(self.at, minus).is_some()
        } else {
            self.starts_operand(self.at)
        };
        starts && self.is_free_to_take(site)
    }

    /// An optional argument is left alone if the call could not end after it and what follows, or if
    /// the form around the call would then be short.
    pub(super) fn is_free_to_take(&self, site: &Site) -> bool {
        if site.is_head || site.callee.is_variadic() {
            return true;
        }
        let wanted = (1..4).find(|more| site.callee.accepts(site.taken() + more)).unwrap_or(1);
        let Some(end) = (0..wanted).try_fold(self.at, |at, _| self.operand_end(at, Minus::Either))
        else {
            return wanted == 1;
        };
        let is_last = self.tokens.kind(end).ends_expression()
            || (self.tokens.kind(end) == Kind::OpenBrace && !self.in_script);
        !(is_last && site.follows == Follows::Needed)
    }

    fn refuse_bare_format(&self, site: &Site) -> Parsed<()> {
        if !site.callee.has_trait(|it| matches!(it, Trait::Formats))
            || site.is_head
            || !self.starts_operand(self.at)
        {
            return Ok(());
        }
        let Name { text, span } = &site.call.callee;
        let (code, place) = match () {
            _ if self.place.is_spaced && !self.tokens.is_glued(self.at, Kind::OpenParen) => {
                (Code::P101, "in a list without commas")
            }
            _ if site.follows == Follows::Needed && site.callee.is_variadic() => {
                (Code::P018, "where more operands must follow it")
            }
            _ => return Ok(()),
        };
        let error = Diagnostic::error(code, *span, format!("`{text}` needs parentheses {place}"));
        Err(error.suggest(format!("write `({text} ...)`, to show where its arguments end")).into())
    }
}

fn is_bare_literal(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Text(_) | ExprKind::Template(_) | ExprKind::Number(_) | ExprKind::Whole(_)
    )
}
