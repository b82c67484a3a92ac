//! Calls of builtins: choosing the form that fits, from the row's signatures alone.

use std::rc::Rc;

use super::call::{Argument, arguments, nodes};
use super::walk::Callback;
use super::{Lowerer, Typed, mismatch, nil, primitive, sequence, typed, with_type};
use crate::builtins::primitive::Primitive;
use crate::builtins::{Builtin, Form, FormId, Intrinsic, Named, Run, Trait};
use crate::check::declarations::{Signature, builtin_signature};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Callable, Const, Node, Op, Stage};
use crate::syntax::ast::{ExprKind, Name};
use crate::syntax::parse_signature;

/// A form that has the right number of parameters for a call.
pub(super) struct Candidate {
    pub row: &'static Builtin,
    pub form: &'static Form,
    pub id: FormId,
    pub signature: Rc<Signature>,
}

impl Candidate {
    fn param(&self, position: usize) -> &(String, Type) {
        &self.signature.params[position.min(self.signature.params.len() - 1)]
    }

    /// The position of the first argument that does not fit.
    fn misfit(&self, args: &[Typed]) -> Option<usize> {
        let same_types = self.row.has(|it| matches!(it, Trait::OneTypePerLetter));
        let mut seen: Vec<(char, Type)> = Vec::new();
        args.iter().enumerate().position(|(position, arg)| {
            let wanted = &self.param(position).1;
            // Text may name a function.
            let mut fits = arg.kind.fits(wanted)
                || (matches!(wanted, Type::Function(_)) && arg.kind == Type::Text);
            wanted.match_letters(&arg.kind, &mut |letter, _, kind| {
                fits &= letter != 'k'
                    || !matches!(
                        kind,
                        Type::Function(_)
                            | Type::Map(_)
                            | Type::Record(_)
                            | Type::Result(_)
                            | Type::Nil
                    );
                fits &= !same_types
                    || *kind == Type::Nil
                    || seen.iter().all(|(known, earlier)| *known != letter || kind.fits(earlier));
                seen.push((letter, kind.clone()));
            });
            !fits
        })
    }

    /// The result's type, with each letter standing for all that the arguments put in its place.
    pub fn result<'t>(&self, args: impl Iterator<Item = &'t Type>) -> Type {
        let mut meanings: Vec<(char, Type)> = Vec::new();
        for (position, arg) in args.enumerate() {
            self.param(position).1.match_letters(arg, &mut |letter, _, kind| match meanings
                .iter_mut()
                .find(|(known, _)| *known == letter)
            {
                Some((_, earlier)) if *kind == Type::Nil => *earlier = Type::Any,
                Some((_, earlier)) => *earlier = earlier.join(kind),
                None => meanings.push((letter, kind.clone())),
            });
        }
        let meaning = |letter| {
            meanings
                .iter()
                .find(|(known, _)| *known == letter)
                .map_or(Type::Any, |(_, kind)| kind.clone())
        };
        self.signature.returns.substitute(&meaning)
    }
}

impl<'a> Lowerer<'a> {
    fn candidates(&mut self, rows: Named, count: usize) -> Vec<Candidate> {
        let fitting =
            |row: &'static Builtin| FormId::all_of(row).filter(move |id| id.form().accepts(count));
        let mut rows = rows.script.filter(|_| self.in_script()).into_iter().chain(rows.general);
        let Some(row) = rows.find(|row| fitting(row).next().is_some()) else { return Vec::new() };
        let candidate = |id: FormId| {
            let form = id.form();
            let parse = || {
                Rc::new(builtin_signature(
                    &parse_signature(form.signature).expect("a test parses every row's signatures"),
                ))
            };
            Candidate {
                row,
                id,
                form,
                signature: self.signatures.entry(form.signature).or_insert_with(parse).clone(),
            }
        };
        fitting(row).map(candidate).collect()
    }

    pub(super) fn builtin_call(
        &mut self,
        rows: Named,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Typed {
        let mut candidates = self.candidates(rows, args.len());
        if candidates.is_empty() {
            return self.wrong_builtin_count(rows, name, args, span);
        }
        if candidates[0].row.has(|it| matches!(it, Trait::Orders)) {
            self.note_ordered(&args);
        }
        let walked = candidates
            .iter()
            .find(|it| matches!(it.form.run, Run::Walk(_)))
            .and_then(|it| it.form.function_param());
        let (mut callback, mut values) = (None, Vec::new());
        for (position, arg) in args.into_iter().enumerate() {
            let direct = match &arg {
                Argument::Written(expr) if Some(position) == walked => {
                    self.direct_callback(expr).map(|callback| (callback, expr.span))
                }
                _ => None,
            };
            values.push(match direct {
                Some((direct, span)) => {
                    callback = Some(direct);
                    with_type(nil(span), Type::Function(None))
                }
                None => match (arg, &candidates[0].param(position).1) {
                    (Argument::Written(expr), Type::Function(Some(wanted)))
                        if wanted.params.is_empty() =>
                    {
                        self.thunk(expr)
                    }
                    (arg, _) => self.lowered(arg),
                },
            });
        }
        // Where a function is optional, a value of unknown type is taken not to be one.
        let is_function =
            |position: usize| matches!(values[position].kind.plain(), Type::Function(_));
        if candidates.iter().any(|it| it.form.function_param().is_none()) {
            let has_function = walked.is_some_and(is_function);
            candidates.retain(|it| it.form.function_param().is_some() == has_function);
        }
        if self.in_script() {
            values = values
                .into_iter()
                .enumerate()
                .map(|(position, value)| converted(value, position, &candidates))
                .collect();
        }
        let fitting: Vec<&Candidate> =
            candidates.iter().filter(|it| it.misfit(&values).is_none()).collect();
        let Some(&chosen) = fitting.first() else {
            return self.misfit(&candidates, name, &values, span);
        };
        self.check_literal(chosen.row, &values);
        self.doubt_literals(chosen.row, &values);
        let kind = fitting
            .iter()
            .map(|it| it.result(values.iter().map(|value| &value.kind)))
            .reduce(|a, b| a.join(&b))
            .unwrap_or_default();
        let callable = Callable::Builtin(chosen.id, Stage::Whole);
        match chosen.form.run {
            Run::Native(_) => typed(Op::Native(callable, nodes(values)), span, kind),
            Run::Fast(intrinsic, _) => {
                let first = self.read_before_storing(intrinsic, &mut values);
                let call = Node::new(Op::Native(callable, nodes(values)), span);
                with_type(sequence(first, call), kind)
            }
            Run::Parallel => typed(Op::Parallel(nodes(values)), span, kind),
            Run::Walk(walk) => self.walk(chosen, walk, callback, values, span),
            Run::Repeat(repeat) => self.repeat(chosen, repeat, values, span),
            Run::Typed(_) => self.typed_call(chosen, callable, values, span),
        }
    }

    /// The swap `lst (lst xs i (at xs j)) j (at xs i)` reads `xs` after it has stored in it, and so would
    /// copy it. Where no effect could tell, the later arguments are evaluated first.
    fn read_before_storing(&mut self, intrinsic: Intrinsic, values: &mut Vec<Typed>) -> Vec<Node> {
        let stores = |intrinsic| matches!(intrinsic, Some(Intrinsic::SetItem | Intrinsic::MapSet));
        let is_chain = stores(Some(intrinsic))
            && matches!(&values[0].node.op, Op::Native(inner, _) if stores(inner.intrinsic()));
        let mut first = Vec::new();
        if is_chain && values.iter().all(|value| only_computes(&value.node, 8)) {
            let later: Vec<Typed> =
                values.drain(1..).map(|value| self.keep(value, &mut first).get()).collect();
            values.extend(later);
        }
        first
    }

    /// A function argument that a walk can call without making a value of it.
    fn direct_callback(&self, expr: &'a crate::syntax::ast::Expr) -> Option<Callback<'a>> {
        match &expr.ungrouped().kind {
            ExprKind::Lambda(lambda) if self.can_inline(lambda) => {
                Some(Callback::Lambda(lambda, expr.span))
            }
            ExprKind::Reference(name) => Some(Callback::Function(name)),
            ExprKind::Variable(name)
                if self.binding(&name.text).is_some_and(|binding| binding.lambda.is_some()) =>
            {
                Some(Callback::NamedLambda(name))
            }
            _ => None,
        }
    }

    fn signatures_of(&self, rows: Named, name: &str) -> String {
        let row = rows.script.filter(|_| self.in_script()).or(rows.general);
        let headers = row
            .into_iter()
            .flat_map(|row| row.forms)
            .map(|form| format!("`{name} {}`", form.signature).replace(" >", ">"));
        headers.collect::<Vec<_>>().join(" or ")
    }

    fn wrong_builtin_count(
        &mut self,
        rows: Named,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Typed {
        let error = Diagnostic::error(
            Code::T006,
            span,
            format!("`{}` cannot take {}", name.text, arguments(args.len())),
        );
        args.into_iter().for_each(|arg| drop(self.lowered(arg)));
        let signatures = self.signatures_of(rows, &name.text);
        let prints =
            rows.script.is_some_and(|row| row.has(|it| matches!(it, Trait::TakesExpression)));
        let advice = rows.general.iter().flat_map(|row| row.traits).find_map(|it| match it {
            Trait::CountAdvice(advice) => Some(*advice),
            _ => None,
        });
        self.failed(error.suggest(match (prints && self.in_script(), advice) {
            (true, _) => "print several values as one text: `print \"{a} {b}\"`".to_owned(),
            (false, Some(advice)) => advice.to_owned(),
            (false, None) => format!("its signature is {signatures}"),
        }))
    }

    fn misfit(
        &mut self,
        candidates: &[Candidate],
        name: &Name,
        args: &[Typed],
        span: Span,
    ) -> Typed {
        let Some((nearest, position)) = candidates
            .iter()
            .filter_map(|it| Some((it, it.misfit(args)?)))
            .min_by_key(|(_, position)| usize::MAX - position)
        else {
            return with_type(nil(span), Type::Any);
        };
        let own_code = nearest.row.traits.iter().find_map(|it| match it {
            Trait::MismatchCode(at, code) if *at == position => Some(*code),
            _ => None,
        });
        let (param, wanted) = nearest.param(position);
        let (code, arg) = (own_code.unwrap_or(Code::T013), &args[position]);
        let is_only_choice = candidates.iter().all(|it| it.param(position).1 == *wanted)
            && wanted.erased() == *wanted;
        let error = match is_only_choice {
            true => mismatch(
                code,
                arg,
                wanted,
                &format!("the parameter `{param}` of `{}` is", name.text),
            ),
            false => Diagnostic::error(
                code,
                arg.node.span,
                format!("`{}` cannot take `{}` as its `{param}`", name.text, arg.kind),
            )
            .maybe_suggest(
                matches!(arg.kind, Type::Result(_))
                    .then(|| arg.kind.conversion_to(&Type::Any))
                    .flatten(),
            ),
        };
        let rows = Named { script: None, general: Some(nearest.row) };
        let signatures = self.signatures_of(rows, &name.text);
        self.failed(error.note(format!("its signature is {signatures}")))
    }

    fn check_literal(&mut self, row: &Builtin, args: &[Typed]) {
        let Some(Node { op: Op::Const(Const::Text(literal)), span, .. }) =
            args.first().map(|arg| &arg.node)
        else {
            return;
        };
        for it in row.traits {
            if let Trait::ChecksLiteral(check) = it
                && let Some((message, suggestion)) = check(literal)
            {
                self.report(Diagnostic::error(Code::T013, *span, message).suggest(suggestion));
            }
        }
    }
}

/// A script's argument, converted if it is of a kind that no form takes in this position.
fn converted(arg: Typed, position: usize, candidates: &[Candidate]) -> Typed {
    let takes = |kind: Type| candidates.iter().any(|it| kind.fits(&it.param(position).1));
    let any_list = Type::list(Type::Any);
    let (takes_text, takes_list) = (takes(Type::Text), takes(any_list.clone()));
    let (to_text, to_list) =
        (takes_text && !takes(Type::Number), takes_list && !takes(Type::map(Type::Any, Type::Any)));
    let (convert, kind): (Primitive, Type) = match arg.kind.plain() {
        Type::Number if to_text => (Primitive::AsText, Type::Text),
        Type::Text if takes_list && !takes_text => (Primitive::AsList, Type::list(Type::Text)),
        Type::Map(_) | Type::Record(_) if to_list => (Primitive::AsList, any_list),
        Type::Any if to_text && to_list => (Primitive::AsListOrText, Type::Any),
        Type::Any if to_text => (Primitive::AsText, Type::Any),
        Type::Any if to_list && !takes_text => (Primitive::AsList, Type::Any),
        _ => return arg,
    };
    let span = arg.node.span;
    with_type(primitive(convert, vec![arg.node], span), kind)
}

/// Makes a call give its items as they come, if its builtin can.
pub(super) fn stream(call: &mut Node) {
    if let Op::Native(Callable::Builtin(id, stage), _) = &mut call.op
        && Stage::Streamed.of(*id).is_some()
    {
        *stage = Stage::Streamed;
    }
}

/// Whether the node is no deeper than this, and has no effect but perhaps a fault.
fn only_computes(node: &Node, depth: usize) -> bool {
    let mut computes = depth > 0
        && matches!(
            node.op,
            Op::Const(_) | Op::Get(_) | Op::Binary(..) | Op::Field(..) | Op::Coalesce(..)
        );
    computes |= depth > 0 && matches!(node.op, Op::Native(it, _) if it.intrinsic().is_some());
    node.op.for_each_child(&mut |child| computes = computes && only_computes(child, depth - 1));
    computes
}
