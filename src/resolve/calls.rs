//! What a call's name means, and which parameter each of its arguments is for.

use foldhash::HashMap;

use super::body::Resolver;
use super::facts::CallFacts;
use super::{Callee, Named, Overloads, Reporter};
use crate::builtins::{self, Form, Run, Trait};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::syntax::ast::{Call, Expr, ExprKind, Name};
use crate::syntax::parse_signature;

/// An error, and advice for it that holds in any language.
type Refusal = Box<(Diagnostic, Option<String>)>;

impl<'a> Resolver<'a, '_> {
    pub fn call(&mut self, call: &'a Call, piped: Option<&'a Expr>) {
        let mut callee = self.callee(call);
        let order = match (self.order(call, callee, piped.is_some()), callee) {
            (Ok(order), _) => order,
            (Err(_), Callee::Either(_)) if labels(call).next().is_none() => {
                callee = Callee::Variable;
                Vec::new()
            }
            (Err(refusal), _) => return self.reporter.advise(refusal.0, refusal.1),
        };
        self.names.calls.insert(call, CallFacts { callee, order });
        if let Callee::Named(named) = callee {
            self.note_concurrency(named);
        }
        if matches!(callee, Callee::Variable | Callee::Either(_)) {
            self.read(&call.callee);
        }
        let args = self.names.arguments(call, piped);
        let overloads = match callee {
            Callee::Named(Named::Builtin(rows)) | Callee::Either(Named::Builtin(rows)) => {
                Overloads::of(rows, args.len())
            }
            _ => None,
        };
        // A piped value is the last argument, but is written and evaluated first.
        let mut placed: Vec<_> =
            args.iter().enumerate().filter_map(|(at, arg)| Some((at, (*arg)?))).collect();
        placed.sort_by_key(|(_, arg)| !piped.is_some_and(|piped| std::ptr::eq(piped, *arg)));
        for (position, arg) in placed {
            self.argument(arg, position, overloads.as_ref());
        }
        if let (Some(overloads), Some(Some(last))) = (overloads, args.last())
            && matches!(overloads.first().0.form().run, Run::Typed(_))
        {
            self.spelled_type(last, overloads.row().name);
        }
        if matches!(callee, Callee::Unknown) {
            self.report_unknown(Code::T005, "function", &call.callee);
        }
    }

    fn note_concurrency(&mut self, named: Named) {
        if let Named::Builtin(builtins::Named { general: Some(row), .. }) = named {
            self.names.has_tasks |= row.has(|it| matches!(it, Trait::Tasks));
            self.names.has_threads |=
                row.forms.iter().any(|form| matches!(form.run, Run::Parallel | Run::Spawn));
        }
    }

    fn callee(&self, call: &Call) -> Callee {
        let name = call.callee.text.as_str();
        match (call.through_variable, self.body.lookup(self.declarations, name)) {
            (false, named) => named.map_or(Callee::Unknown, Callee::Named),
            (true, None) => Callee::Variable,
            (true, _) if self.body.is_script() => Callee::Variable,
            (true, Some(Named::Builtin(_))) if !builtins::is_original(name) => Callee::Variable,
            (true, Some(named)) if labels(call).next().is_some() => Callee::Named(named),
            (true, Some(named)) => Callee::Either(named),
        }
    }

    /// A function that a builtin calls goes nowhere else, so it is not a loose one.
    fn argument(&mut self, arg: &'a Expr, position: usize, overloads: Option<&Overloads>) {
        let called =
            overloads.filter(|it| it.callback() == Some(position) || it.needs_function(position));
        match (called, &arg.ungrouped().kind) {
            (Some(overloads), ExprKind::Lambda(lambda)) => {
                self.lambda(lambda, arg.span, overloads.takes_thunk(position));
            }
            (Some(_), ExprKind::Variable(name)) => self.read(name),
            _ => self.expr(arg),
        }
    }

    /// A builtin that reads a type from a literal cannot be called through a value.
    pub fn reference(&mut self, name: &Name) {
        let named = self.body.lookup(self.declarations, &name.text);
        named.into_iter().for_each(|named| self.note_concurrency(named));
        if let Some(Named::Builtin(rows)) = named
            && let Some(row) = rows.rows(true).next()
            && row.forms.iter().any(|form| matches!(form.run, Run::Typed(_)))
        {
            self.refuse_type(row.name, name.span);
        }
    }

    fn spelled_type(&mut self, arg: &Expr, builtin: &str) {
        let span = arg.ungrouped().span;
        let text = arg.as_text().filter(|text| !text.contains(['\n', ';']));
        let Some(written) = text.and_then(|text| parse_signature(&format!(">{text}"))) else {
            return self.refuse_type(builtin, span);
        };
        let mut inside = Reporter::default();
        let kind = self.declarations.written_type(&written.returns, self.type_scope(), &mut inside);
        // Their places are in the text, not in the file.
        for error in inside.into_diagnostics() {
            self.reporter.report(Diagnostic { span: Some(span), ..error });
        }
        self.names.spelled_types.insert(arg, kind);
    }

    fn refuse_type(&mut self, builtin: &str, span: Span) {
        let message = format!("`{builtin}` needs a type, written as a text literal");
        let error = Diagnostic::error(Code::T013, span, message);
        self.reporter.report(error.suggest(r#"write it like "n", "L t" or "person""#));
    }

    /// Puts labelled arguments in the places of their parameters, and leaves out a tool's optionals.
    fn order(
        &self,
        call: &Call,
        callee: Callee,
        is_piped: bool,
    ) -> Result<Vec<Option<usize>>, Refusal> {
        let (named, count) = match callee {
            Callee::Named(named) | Callee::Either(named) => (Some(named), call.args.len()),
            Callee::Variable => (None, call.args.len()),
            Callee::Unknown => return Ok(Vec::new()),
        };
        let tool = match named {
            Some(Named::Declared(value)) => {
                self.declarations.required_by_tool(value).zip(Some(value))
            }
            _ => None,
        };
        if tool.is_none() && labels(call).next().is_none() {
            return Ok(Vec::new());
        }
        let params = named
            .map_or(Vec::new(), |it| self.parameter_names(it, call, count + usize::from(is_piped)));
        let mut slots = self.labelled_slots(call, &params)?;
        let mut piped = is_piped.then_some(count);
        slots.iter_mut().filter(|slot| slot.is_none()).for_each(|slot| *slot = piped.take());
        match (tool, slots.iter().position(Option::is_none)) {
            (Some((required, value)), Some(missing)) if missing < required => {
                let [name, param] =
                    [&call.callee.text, params[missing]].map(|it| self.reporter.name(it));
                let header = self.declarations.signature_of(value).header(name);
                let error = Diagnostic::error(
                    Code::T006,
                    call.callee.span,
                    format!("`{name}` is given no `{param}`"),
                );
                return Err(Box::new((
                    error.suggest(format!("its signature is `{header}`")),
                    None,
                )));
            }
            (Some(_), _) => {}
            (None, _) => slots.retain(Option::is_some),
        }
        slots.extend(piped.map(Some));
        Ok(slots)
    }

    /// For each parameter, the position of the argument that is written for it.
    fn labelled_slots(&self, call: &Call, params: &[&str]) -> Result<Vec<Option<usize>>, Refusal> {
        let unlabelled = (0..call.args.len()).filter(|&at| call.args[at].label.is_none());
        let mut slots: Vec<_> = unlabelled.map(Some).collect();
        slots.resize(slots.len().max(params.len()), None);
        let positions: HashMap<&str, usize> = params.iter().copied().zip(0..).collect();
        for (at, arg) in call.args.iter().enumerate() {
            let Some(Name { text, span }) = &arg.label else { continue };
            let [name, label] = [&call.callee.text, text].map(|it| self.reporter.name(it));
            let error = |message| Diagnostic::error(Code::P019, *span, message);
            let Some(&slot) = positions.get(text.as_str()) else {
                let all = || listed(params.iter().map(|param| self.reporter.name(param)), ", ");
                let advice =
                    (self.reporter.did_you_mean(text, params.iter().copied())).or_else(|| {
                        (!params.is_empty()).then(|| format!("its parameters are {}", all()))
                    });
                return Err(Box::new((
                    error(format!("`{name}` has no parameter `{label}`")),
                    advice,
                )));
            };
            if slots[slot].replace(at).is_some() {
                let message = format!("the parameter `{label}` is given a value twice");
                return Err(Box::new((error(message), None)));
            }
        }
        Ok(slots)
    }

    fn parameter_names(&self, named: Named, call: &Call, count: usize) -> Vec<&str> {
        let rows = match named {
            Named::Declared(value) => {
                let params = &self.declarations.signature_of(value).params;
                return params.iter().map(|(name, _)| name.as_str()).collect();
            }
            Named::Builtin(rows) => rows,
        };
        let has_labels = |form: &Form| {
            labels(call).all(|label| form.params().any(|(name, _)| name == label.text))
        };
        let forms = rows.rows(true).flat_map(|row| row.all_forms());
        let best = forms.min_by_key(|form| (!has_labels(form), !form.accepts(count)));
        best.into_iter().flat_map(|form| form.params()).map(|(name, _)| name).collect()
    }
}

fn labels(call: &Call) -> impl Iterator<Item = &Name> {
    call.args.iter().filter_map(|arg| arg.label.as_ref())
}
