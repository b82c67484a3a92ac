//! What an operation of AILang becomes, written in ilo. A recipe is copied to each place of use, so
//! that a failure inside it points at that place.
//!
//! `a`, `b` and `c` are operands, each evaluated once and in order. `x` and `y` are put in as they
//! are, so they run where and when the recipe says.

use std::rc::Rc;

use super::Parser;
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::frontends::translation::build::At;
use crate::runtime::limits;
use crate::syntax::ast::{
    Binary, Block, Expr, ExprKind, ItemKind, LambdaParams, Name, Pattern, Step,
};
use crate::syntax::{Draft, Parsed, Vocabulary};

const HOLES: [&str; 5] = ["a", "b", "c", "x", "y"];
const OPERANDS: usize = 3;

pub type Recipe = Rc<Block>;

fn parse(text: &str) -> Option<Recipe> {
    let file = Sources::default().add(None, format!("f a:_ b:_ c:_ x:_ y:_>_;{text}"));
    let mut module =
        Draft::new(file, limits::NESTING, &[]).finish(&Vocabulary::default(), &mut Vec::new());
    match module.items.pop()?.kind {
        ItemKind::Function { body, .. } => body.map(Rc::new),
        _ => None,
    }
}

/// The holes in the order of their use, and whether every use is sure to be reached just once.
fn uses(recipe: &Block) -> (Vec<usize>, bool) {
    let (mut holes, mut is_straight) = (Vec::new(), true);
    let mut look = |expr: &Expr| {
        match &expr.kind {
            ExprKind::Variable(name) => holes.extend(hole(name)),
            ExprKind::Binary { op: Binary::Strict(_), .. } => {}
            ExprKind::If { .. }
            | ExprKind::Match { .. }
            | ExprKind::Lambda(_)
            | ExprKind::Binary { .. } => {
                is_straight = false;
            }
            _ => {}
        }
        true
    };
    recipe.iter().for_each(|statement| statement.walk(&mut look));
    (holes, is_straight)
}

fn hole(name: &Name) -> Option<usize> {
    HOLES.iter().position(|hole| *hole == name.text)
}

/// Another of an expression that does nothing when it is evaluated.
pub fn duplicate(expr: &Expr) -> Option<Expr> {
    Some(At(expr.span).expr(match &expr.kind {
        ExprKind::Nil => ExprKind::Nil,
        ExprKind::Bool(truth) => ExprKind::Bool(*truth),
        ExprKind::Number(number) => ExprKind::Number(*number),
        ExprKind::Whole(digits) => ExprKind::Whole(digits.clone()),
        ExprKind::Text(text) => ExprKind::Text(text.clone()),
        ExprKind::Variable(name) => ExprKind::Variable(name.clone()),
        ExprKind::Reference(name) => ExprKind::Reference(name.clone()),
        _ => return None,
    }))
}

/// Statements where an expression is due: the one arm of a match.
pub fn folded(mut statements: Block, at: At) -> Expr {
    match statements.len() {
        1 => statements.remove(0),
        _ => at.choose(at.nil(), vec![at.arm(Pattern::Wildcard, statements)]),
    }
}

/// The reverse, where `before` can take all but the last statement.
pub fn unfolded(mut expr: Expr, before: &mut Block) -> Expr {
    if let ExprKind::Match { subject: Some(subject), arms } = &mut expr.kind
        && let (ExprKind::Nil, [arm]) = (&subject.kind, &mut arms[..])
        && let Some(last) = arm.body.pop()
    {
        before.append(&mut arm.body);
        return last;
    }
    expr
}

impl Parser {
    /// An expression that can be duplicated. If `value` cannot, `before` gets its binding.
    pub(super) fn kept(&mut self, value: Expr, before: &mut Block) -> Expr {
        duplicate(&value).unwrap_or_else(|| {
            let (at, name) = (At(value.span), self.names.fresh("it"));
            before.push(at.bind(at.name(&name), value));
            at.variable(&name)
        })
    }

    /// `args` go into the holes that the recipe has, in the order of their names.
    pub(super) fn cook(&mut self, text: &'static str, args: Vec<Expr>, at: At) -> Parsed<Expr> {
        let unusable = || {
            Box::new(Diagnostic::error(Code::R013, at.0, format!("cannot use the recipe `{text}`")))
        };
        let recipe =
            self.recipes.get(text).cloned().or_else(|| parse(text)).ok_or_else(unusable)?;
        self.recipes.insert(text, recipe.clone());
        let (used, is_straight) = uses(&recipe);
        let operands: Vec<usize> = used.iter().copied().filter(|&hole| hole < OPERANDS).collect();
        // A recipe that uses only one operand, and once, does so before it chooses anything.
        let is_direct = operands.len() <= 1 || (is_straight && operands.is_sorted_by(|a, b| a < b));
        let (mut statements, mut values) = (Vec::new(), HOLES.map(|_| None));
        for (hole, arg) in (0..HOLES.len()).filter(|hole| used.contains(hole)).zip(args) {
            let is_inert = matches!(arg.kind, ExprKind::Lambda(_))
                && used.iter().filter(|&&it| it == hole).count() == 1;
            let stays = is_direct || is_inert || hole >= OPERANDS;
            values[hole] = Some(if stays { arg } else { self.kept(arg, &mut statements) });
        }
        statements.extend(Copier { parser: self, values, at }.block(&recipe).ok_or_else(unusable)?);
        Ok(folded(statements, at))
    }
}

struct Copier<'a> {
    parser: &'a mut Parser,
    values: [Option<Expr>; HOLES.len()],
    at: At,
}

impl Copier<'_> {
    fn block(&mut self, block: &[Expr]) -> Option<Block> {
        block.iter().map(|statement| self.expr(statement)).collect()
    }

    /// A variable of the recipe's own, under a name that none of the program's has.
    fn local(&mut self, name: &Name) -> Name {
        if name.text == "_" {
            return self.at.name("_");
        }
        let Parser { spellings, names, .. } = self.parser;
        self.at.name(
            spellings.entry(format!("#{}", name.text)).or_insert_with(|| names.fresh(&name.text)),
        )
    }

    fn expr(&mut self, expr: &Expr) -> Option<Expr> {
        let at = self.at;
        Some(match &expr.ungrouped().kind {
            ExprKind::Variable(name) if let Some(hole) = hole(name) => {
                let value = &mut self.values[hole];
                value.as_ref().and_then(duplicate).or_else(|| value.take())?
            }
            ExprKind::Variable(name) => at.variable(&self.local(name).text),
            ExprKind::List(items) => at.list(self.block(items)?),
            ExprKind::Unary(op, operand) => at.unary(*op, self.expr(operand)?),
            ExprKind::Binary { op, left, right, .. } => {
                at.binary(*op, self.expr(left)?, self.expr(right)?)
            }
            ExprKind::Unwrap(value, mark) => at.unwrap(self.expr(value)?, *mark),
            ExprKind::Bind { values, .. } => at.bind(at.name("_"), self.expr(values.first()?)?),
            ExprKind::Return(value) => at.leave(self.expr(value.as_deref()?)?),
            ExprKind::Call(call) => {
                let args =
                    call.args.iter().map(|arg| self.expr(&arg.value)).collect::<Option<_>>()?;
                at.call(&call.callee.text, args)
            }
            ExprKind::Access { base, step, tolerant } => {
                let base = Box::new(self.expr(base)?);
                let step = match step {
                    Step::Key(key) => Step::Key(Box::new(self.expr(key)?)),
                    Step::Position(position) => Step::Position(*position),
                    Step::Field(_) => return None,
                };
                at.expr(ExprKind::Access { base, step, tolerant: *tolerant })
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                let (condition, then) = (self.expr(condition)?, self.block(then)?);
                at.branch(condition, then, Some(self.block(otherwise.as_ref()?)?))
            }
            ExprKind::Match { subject, arms } => {
                let subject = self.expr(subject.as_deref()?)?;
                let arms = arms.iter().map(|arm| {
                    Some(at.arm(self.pattern(arm.patterns.first()?)?, self.block(&arm.body)?))
                });
                at.choose(subject, arms.collect::<Option<_>>()?)
            }
            ExprKind::Lambda(lambda) if let LambdaParams::Named(names) = &lambda.params => {
                let names = names.iter().map(|name| self.local(name)).collect();
                at.lambda(LambdaParams::Named(names), self.block(&lambda.body)?)
            }
            _ => self.literal(expr.ungrouped())?,
        })
    }

    fn literal(&self, expr: &Expr) -> Option<Expr> {
        let mut copy = duplicate(expr)?;
        copy.span = self.at.0;
        Some(copy)
    }

    fn pattern(&mut self, pattern: &Pattern) -> Option<Pattern> {
        Some(match pattern {
            Pattern::Wildcard => Pattern::Wildcard,
            Pattern::Literal(value) => Pattern::Literal(self.literal(value)?),
            Pattern::Ok(name) => Pattern::Ok(self.local(name)),
            Pattern::Err(name) => Pattern::Err(self.local(name)),
            Pattern::Kind(kind, name) => Pattern::Kind(*kind, self.local(name)),
            Pattern::Variant(..) => return None,
        })
    }
}
