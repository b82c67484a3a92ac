//! Expressions that start with a keyword or an operator.

use super::recipe::folded;
use super::types::Ty;
use super::{Parser, Typed, arithmetic, typed};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, LambdaParams, Operator, Pattern, Unary};

/// Reads what follows a keyword, which is at the span. The type is what its value should be, if known.
type Form = fn(&mut Parser, Span, &Ty) -> Parsed<Typed>;

impl Parser {
    /// The form that starts here. A variable hides a keyword.
    pub(super) fn form(&self) -> Option<Form> {
        let word = self.peek().text();
        Some(match word {
            _ if self.variables.get(word).is_some() => return None,
            "call" => Parser::call,
            "select" => Parser::select,
            "match" => Parser::match_,
            "cast" => Parser::cast,
            "try" => Parser::try_,
            "unwrap" => Parser::unwrap,
            "ok" => Parser::ok,
            "assert" => Parser::assert,
            "|>" => Parser::pipeline,
            _ if arithmetic::is_operator(word) => Parser::operation,
            // A function hides these too.
            _ if self.file().values.contains_key(word) => return None,
            "par" => Parser::par,
            "typeof" => Parser::type_of,
            "is" => Parser::is,
            _ if super::tasks::is_keyword(word) => Parser::task_form,
            _ => return None,
        })
    }

    pub(super) fn expression(&mut self, want: &Ty) -> Parsed<Typed> {
        if let Some(form) = self.form() {
            return self.nested(|parser| {
                let start = parser.reader().advance();
                form(parser, start, want)
            });
        }
        if self.starts_bare_call() && !matches!(want, Ty::Function(..)) {
            return self.nested(|parser| parser.bare_call(want));
        }
        self.atom(want)
    }

    /// An operand, which in a step of a pipeline is first what the pipeline brings.
    pub(super) fn operand(&mut self, want: &Ty) -> Parsed<Typed> {
        self.piped.take().map_or_else(|| self.expression(want), Ok)
    }

    pub(super) fn condition(&mut self) -> Parsed<Expr> {
        self.operand(&Ty::Bool)?.fitted(&Ty::Bool, Code::T007, "a condition is")
    }

    fn select(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let condition = self.condition()?;
        let branches = vec![self.operand(want)?, self.operand(want)?];
        let (values, ty) = alternatives(branches, want)?;
        let mut blocks = values.into_iter().map(|value| vec![value]);
        let then = blocks.next().unwrap_or_default();
        Ok(typed(self.since(start).branch(condition, then, blocks.next()), ty))
    }

    fn ok(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let inner = self.operand(want.success())?;
        let ty = Ty::result(inner.ty.clone());
        Ok(typed(self.since(start).unary(Unary::Ok, inner.value()), ty))
    }

    fn assert(&mut self, start: Span, _: &Ty) -> Parsed<Typed> {
        let claim = self.operand(&Ty::Bool)?.keeping_failure();
        let (at, source) = (self.since(start), self.peek().excerpt(claim.expr.span));
        let mut claim = match claim.ty {
            Ty::Result(_) => claim.expr,
            _ => claim.fitted(&Ty::Bool, Code::T007, "what `assert` takes is")?,
        };
        let expr = match &mut claim.kind {
            ExprKind::Binary { op: Binary::Strict(Operator::Equal), left, right, .. } => {
                let [left, right] =
                    [left, right].map(|side| std::mem::replace(&mut **side, at.nil()));
                let recipe = r#"?(=a b){[].?0}{assert false (join [x,": ",a," is not ",b] "")}"#;
                self.cook(recipe, vec![left, right, at.text(source)], at)?
            }
            _ => at.assert(claim, at.text(source)),
        };
        Ok(typed(expr, Ty::Void))
    }

    fn pipeline(&mut self, _: Span, _: &Ty) -> Parsed<Typed> {
        let value = self.argument(&Ty::Any)?;
        self.steps(value)
    }

    fn steps(&mut self, value: Typed) -> Parsed<Typed> {
        if !self.starts_atom() {
            return Ok(value);
        }
        let (start, is_grouped) = (self.peek().span(), self.reader().eat("("));
        let value = if is_grouped && self.peek().is("fn") {
            let (mut before, at) = (Vec::new(), At(start));
            let (lambda, name) = (self.lambda(start)?, self.names.fresh("step"));
            before.push(at.bind(at.name(&name), lambda.expr));
            let Typed { expr, ty, .. } =
                self.call_value(at.name(&name), &lambda.ty, vec![value], at)?;
            before.push(expr);
            typed(folded(before, self.since(start)), ty)
        } else if is_grouped {
            self.piped = Some(value);
            let step = if self.form().is_some() {
                self.expression(&Ty::Any)?
            } else {
                self.bare_call(&Ty::Any)?
            };
            self.reader().expect(")")?;
            step
        } else {
            let name = self.reader().name("a step, such as `(call f)`")?;
            self.invoke(&name, vec![value], &Ty::Any, At(start))?
        };
        if self.piped.take().is_some() {
            return Err(Diagnostic::error(
                Code::T006,
                start,
                "this step has no use for the value before it",
            )
            .into());
        }
        self.nested(|parser| parser.steps(value))
    }

    /// Each line under `par` is a task, and `par-map` runs them by number.
    fn par(&mut self, start: Span, _: &Ty) -> Parsed<Typed> {
        let (at, outer, task) = (At(start), self.peek().indent(), self.names.fresh("task"));
        let (mut arms, mut types) = (Vec::new(), Vec::new());
        while self.reader().next_line_if(|indent, first| indent > outer && first != "#")? {
            let value = self.expression(&Ty::Any)?;
            let number = Pattern::Literal(at.number(arms.len() as f64));
            types.push(value.ty.clone());
            arms.push(at.arm(number, vec![value.value()]));
        }
        let Some(last) = arms.last_mut() else {
            return Err(Diagnostic::error(
                Code::P009,
                start,
                "`par` needs its tasks on indented lines below it",
            )
            .into());
        };
        last.patterns = vec![Pattern::Wildcard];
        if arms.iter().flat_map(|arm| &arm.body).any(|line| self.uses_handle(line)) {
            let lines = arms.into_iter().flat_map(|arm| arm.body).collect();
            return Ok(typed(self.joined_tasks(lines, at)?, Ty::Tuple(types.into())));
        }
        let (count, tasks) = (at.number(arms.len() as f64), at.choose(at.variable(&task), arms));
        let tasks = at.lambda(LambdaParams::Named(vec![at.name(&task)]), vec![tasks]);
        let recipe = "map {done>?done{~value:value;^why:panic why}} (par-map x (range 0 a) a)";
        Ok(typed(self.cook(recipe, vec![count, tasks], at)?, Ty::Tuple(types.into())))
    }

    pub(super) fn starts_atom(&self) -> bool {
        let reader = self.peek();
        self.piped.is_some() || starts_atom(reader.kind(), reader.text())
    }
}

pub fn starts_atom(kind: Lexeme, text: &str) -> bool {
    match kind {
        Lexeme::LineEnd => false,
        Lexeme::Symbol => ["(", "[", "{"].contains(&text),
        _ => true,
    }
}

/// Values of which one is chosen, and the type that they share.
pub fn alternatives(branches: Vec<Typed>, want: &Ty) -> Parsed<(Vec<Expr>, Ty)> {
    let (mut values, mut shared) = (Vec::new(), None::<Ty>);
    let wants_result =
        matches!(want, Ty::Result(_)) || branches.iter().any(|it| matches!(it.ty, Ty::Result(_)));
    let branches: Vec<_> = branches
        .into_iter()
        .map(|it| if wants_result { it.keeping_failure() } else { it })
        .collect();
    // If all are wrong alike, what holds them says so.
    let some_fit = branches.iter().any(|branch| branch.ty.fits(want));
    for branch in branches {
        shared = Some(shared.map_or(branch.ty.clone(), |so_far| so_far.join(&branch.ty)));
        let at = At(branch.expr.span);
        values.push(match branch.expr.kind {
            // A plain nil would make the whole an optional to ilo, whose operators refuse those.
            ExprKind::Nil => {
                let (base, step) =
                    (Box::new(at.list(Vec::new())), crate::syntax::ast::Step::Position(0));
                at.expr(ExprKind::Access { base, step, tolerant: true })
            }
            _ if some_fit && *want != Ty::Void => {
                branch.fitted(want, Code::T007, "each branch must be")?
            }
            _ => branch.value(),
        });
    }
    Ok((values, shared.unwrap_or(Ty::Any)))
}
