//! Calls of builtins, checked against their rows' signatures alone.

use super::call::Argument;
use super::{Inference, Typed};
use crate::builtins::{self, Builtin, Named, Run, Trait};
use crate::diagnostic::{Code, Diagnostic, Span, counted};
use crate::resolve::{Conversion, DirectCallback, Overloads, Signature, Type};
use crate::syntax::ast::{ExprKind, Name};

impl<'a> Inference<'a, '_> {
    pub(super) fn call_builtin(
        &mut self,
        rows: Named,
        name: &'a Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Type {
        let Some(mut overloads) = Overloads::of(rows, args.len()) else {
            return self.wrong_builtin_count(rows, name, args, span);
        };
        let mut callback = None;
        let mut values: Vec<Typed> = (args.into_iter().enumerate())
            .map(|(position, arg)| self.builtin_argument(arg, position, &overloads, &mut callback))
            .collect();
        // Where a function is optional, a value of unknown type is checked as if it were none.
        if let Some((with, without)) = overloads.split() {
            let has_function = with
                .callback()
                .is_some_and(|at| matches!(values[at].kind.plain(), Type::Function(_)));
            overloads = if has_function { with } else { without };
        }
        for (position, value) in values.iter_mut().enumerate().filter(|_| self.in_script()) {
            value.kind = self.converted(&value.kind, overloads.conversion(position));
        }
        if matches!(overloads.first().0.form().run, Run::Spawn) {
            return self.spawn(&values, span);
        }
        let Some((signature, kind)) = self.fitting(&overloads, &name.text, &values) else {
            // Its lambda may have mistakes of its own.
            callback.into_iter().for_each(|callback| self.skip_callback(callback));
            return Type::Any;
        };
        match overloads.first().0.form().run {
            Run::Native(_) | Run::Fast(..) if self.is_likely() => {
                paired(overloads.row(), &values).unwrap_or(kind)
            }
            Run::Native(_) | Run::Fast(..) | Run::Spawn => kind,
            Run::Parallel => {
                self.parallel(&overloads, name, callback, values, span).unwrap_or(kind)
            }
            Run::Iterate(iteration) => {
                self.iterate(&overloads, iteration, name, callback, values, span)
            }
            Run::Repeat(repeat) => self.repeat(repeat, name, &values, span),
            Run::Typed(_) => {
                let spelled =
                    values.last().and_then(|last| self.program.names.spelled_types.get(last.expr?));
                spelled.map_or(Type::Any, |kind| signature.returns.substitute(&|_| kind.clone()))
            }
        }
    }

    /// A function that the builtin calls for each item is left in `callback`, until the items are known.
    fn builtin_argument(
        &mut self,
        arg: Argument<'a>,
        position: usize,
        overloads: &Overloads,
        callback: &mut Option<DirectCallback<'a>>,
    ) -> Typed<'a> {
        let Argument::Written(expr) = arg else { return self.argument(arg) };
        let is_parallel = matches!(overloads.first().0.form().run, Run::Parallel);
        let is_callback = overloads.callback() == Some(position)
            || (is_parallel && position == 0 && self.is_likely());
        let kind = match (
            &expr.ungrouped().kind,
            self.program.names.direct_callback(expr).filter(|_| is_callback),
        ) {
            (_, Some(direct)) => {
                *callback = Some(direct);
                Type::Function(None)
            }
            (ExprKind::Lambda(lambda), None) if overloads.needs_function(position) => {
                self.closure(lambda)
            }
            _ => return self.value(expr),
        };
        Typed { kind: self.record(expr, kind), span: expr.span, expr: Some(expr) }
    }

    /// A script's argument, as the builtin gets it.
    fn converted(&self, kind: &Type, conversion: Conversion) -> Type {
        match kind.plain() {
            Type::Number if conversion.number_to_text => Type::Text,
            Type::Text if conversion.text_to_list => Type::list(Type::Text),
            Type::Map(_) | Type::Record(_) | Type::Shaped(_) if conversion.map_to_list => {
                if self.is_likely() { kind.as_list() } else { Type::list(Type::Any) }
            }
            Type::Any if conversion != Conversion::default() => Type::Any,
            _ => kind.clone(),
        }
    }

    /// `base.i`, where `base` is a list or text.
    pub(super) fn at(&mut self, base: Typed, index: Typed) -> Type {
        let overloads = Overloads::of(Named { script: None, ..builtins::named(builtins::AT) }, 2);
        let fitting = overloads.and_then(|it| self.fitting(&it, builtins::AT, &[base, index]));
        fitting.map_or(Type::Any, |(_, kind)| kind)
    }

    /// The first form that takes the arguments, and what any that do may give. If none does, that is reported.
    fn fitting(
        &mut self,
        overloads: &Overloads,
        name: &str,
        args: &[Typed],
    ) -> Option<(&'static Signature, Type)> {
        let row = overloads.row();
        let mut fitting =
            overloads.signatures().filter(|it| misfit(row, it, args).is_none()).peekable();
        let Some(&first) = fitting.peek() else {
            self.refuse_misfit(overloads, name, args);
            return None;
        };
        let results = fitting.map(|it| result_of(it, args.iter().map(|arg| &arg.kind)));
        Some((first, results.reduce(|a, b| a.join(&b))?))
    }

    fn wrong_builtin_count(
        &mut self,
        rows: Named,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Type {
        let given = counted(self.arguments(args).len(), "argument");
        let error =
            Diagnostic::error(Code::T006, span, format!("`{}` cannot take {given}", name.text));
        let prints =
            rows.script.is_some_and(|row| row.has(|it| matches!(it, Trait::TakesExpression)));
        let own = rows.general.iter().flat_map(|row| row.traits).find_map(|it| match it {
            Trait::CountAdvice(advice) | Trait::Usage(advice) => Some((*advice).to_owned()),
            _ => None,
        });
        let advice = (prints
            .then(|| "print several values as one text: `print \"{a} {b}\"`".to_owned()))
        .or(own)
        .or_else(|| Some(signatures(rows.script.or(rows.general)?, &name.text)));
        self.refuse(error.maybe_suggest(advice))
    }

    fn refuse_misfit(&mut self, overloads: &Overloads, name: &str, args: &[Typed]) {
        let row = overloads.row();
        let misfits = overloads.signatures().filter_map(|it| Some((it, misfit(row, it, args)?)));
        let Some((nearest, position)) = misfits.min_by_key(|(_, position)| usize::MAX - position)
        else {
            return;
        };
        let own_code = row.traits.iter().find_map(|it| match it {
            Trait::MismatchCode(at, code) if *at == position => Some(*code),
            _ => None,
        });
        let ((param, wanted), arg) = (nearest.param(position), &args[position]);
        let code = own_code.unwrap_or(Code::T013);
        let is_only_choice = wanted.erased() == *wanted
            && overloads.signatures().all(|it| it.param(position).1 == *wanted);
        let mut error = if is_only_choice {
            self.mismatch(code, arg, wanted, &format!("the parameter `{param}` of `{name}` is"))
        } else {
            let message = format!(
                "`{name}` cannot take `{}` as its `{param}`",
                self.reporter.kind(&arg.kind)
            );
            let unwrap =
                arg.kind.conversion_to(&Type::Any).filter(|_| matches!(arg.kind, Type::Result(_)));
            Diagnostic::error(code, arg.span, message).maybe_suggest(unwrap)
        };
        if let Some(Trait::Usage(usage)) =
            row.traits.iter().find(|it| matches!(it, Trait::Usage(_)))
        {
            error = error.suggest(*usage);
        }
        error.notes.extend(self.reporter.is_ilo().then(|| signatures(row, name)));
        self.refuse_unless_defaulted(error);
    }
}

fn signatures(row: &Builtin, name: &str) -> String {
    let headers =
        row.all_forms().map(|form| format!("`{name} {}`", form.signature).replace(" >", ">"));
    format!("its signature is {}", headers.collect::<Vec<_>>().join(" or "))
}

/// The position of the first argument that the form does not take.
fn misfit(row: &Builtin, signature: &Signature, args: &[Typed]) -> Option<usize> {
    use Type::{Function, Map, Nil, Record, Result, Text};
    let same_types = row.has(|it| matches!(it, Trait::OneTypePerLetter));
    let mut seen: Vec<(char, Type)> = Vec::new();
    args.iter().enumerate().position(|(position, arg)| {
        let wanted = &signature.param(position).1;
        // Text may name a function.
        let mut fits = arg.kind.fits(wanted) || (matches!(wanted, Function(_)) && arg.kind == Text);
        wanted.match_letters(&arg.kind, &mut |letter, _, kind| {
            fits &= letter != 'k'
                || !matches!(kind, Function(_) | Map(_) | Record(_) | Result(_) | Nil);
            fits &= !same_types
                || *kind == Nil
                || seen.iter().all(|(known, earlier)| *known != letter || kind.fits(earlier));
            seen.push((letter, kind.clone()));
        });
        !fits
    })
}

/// The result's type, with each letter standing for all that the arguments put in its place.
pub(super) fn result_of<'t>(signature: &Signature, args: impl Iterator<Item = &'t Type>) -> Type {
    let mut meanings: Vec<(char, Type)> = Vec::new();
    for (position, arg) in args.enumerate() {
        signature.param(position).1.match_letters(arg, &mut |letter, _, kind| match meanings
            .iter_mut()
            .find(|(known, _)| *known == letter)
        {
            Some((_, earlier)) if *kind == Type::Nil => *earlier = Type::Any,
            Some((_, earlier)) => *earlier = earlier.join(kind),
            None => meanings.push((letter, kind.clone())),
        });
    }
    let meaning =
        |letter| meanings.iter().find(|(known, _)| *known == letter).map(|it| it.1.clone());
    signature.returns.substitute(&|letter| meaning(letter).unwrap_or_default())
}

/// The likely result of a builtin that pairs items, which no signature can spell.
fn paired(row: &Builtin, args: &[Typed]) -> Option<Type> {
    let pair = match args {
        _ if !row.has(|it| matches!(it, Trait::Pairs)) => return None,
        [list] => [Type::Number, list.kind.item()],
        [first, second] => [first.kind.item(), second.kind.item()],
        _ => return None,
    };
    Some(Type::list(Type::list(Type::Positions(pair.into()))))
}
