//! `typeof` and `is`. A declared type answers for itself, and an `any` goes by its value.

use super::literal::whole_number;
use super::types::Ty;
use super::{Parser, Sort, Typed, typed};
use crate::diagnostic::Span;
use crate::frontends::translation::build::At;
use crate::runtime::stack::descend;
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, Expr, ExprKind, Param, Pattern, Signature, Step, Type, Unary};

/// `x` tells whether a number is an `i64`.
const TYPE_BY_VALUE: &str = r#"?(kind a){"nil":"void";"num":?(all x [a,]){"i64"}{"f64"};
    "bool":"bool";"text":"text";"list":"[any]";"map":"{any:any}";"result":"!any";_:"any"}"#;

impl Parser {
    pub(super) fn type_of(&mut self, start: Span, _: &Ty) -> Parsed<Typed> {
        let value = self.operand(&Ty::Any)?;
        let at = self.since(start);
        let expr = match declared_type(&value) {
            Some(name) => self.cook("_=a;x", vec![value.value(), at.text(name)], at)?,
            None => {
                let is_whole =
                    at.expr(ExprKind::Reference(at.name(&self.type_test(&Ty::Int("i64"), at)?)));
                self.cook(TYPE_BY_VALUE, vec![value.value(), is_whole], at)?
            }
        };
        Ok(typed(expr, Ty::Text))
    }

    pub(super) fn is(&mut self, start: Span, _: &Ty) -> Parsed<Typed> {
        let (wanted, value) = (self.type_(0)?, self.operand(&Ty::Any)?);
        let at = self.since(start);
        let expr = match declared_type(&value) {
            Some(name) => {
                let answer = ExprKind::Bool(wanted == Ty::Any || name == wanted.to_string());
                self.cook("_=a;x", vec![value.value(), at.expr(answer)], at)?
            }
            None => self.tested(value.value(), &wanted, at)?,
        };
        Ok(typed(expr, Ty::Bool))
    }

    fn tested(&mut self, value: Expr, ty: &Ty, at: At) -> Parsed<Expr> {
        Ok(at.call(&self.type_test(ty, at)?, vec![value]))
    }

    /// The name of the function that tests for a type. It is one, since a record may hold itself.
    fn type_test(&mut self, ty: &Ty, at: At) -> Parsed<String> {
        if let Some((_, name)) = self.type_tests.iter().find(|(known, _)| known == ty) {
            return Ok(name.clone());
        }
        let (name, value) = (self.names.fresh("_is"), self.names.fresh("it"));
        self.type_tests.push((ty.clone(), name.clone()));
        let body = descend(|| self.test_body(&value, ty, at))?;
        let params = vec![Param { name: at.name(&value), kind: Type::Any }];
        let signature = Signature { params, returns: Type::Named(at.name("b")) };
        self.items.push(at.function(at.name(&name), signature, Some(body)));
        Ok(name)
    }

    fn test_body(&mut self, variable: &str, ty: &Ty, at: At) -> Parsed<Block> {
        let (value, truth) = (|| at.variable(variable), |it| at.expr(ExprKind::Bool(it)));
        let mut test = |ty| Ok(at.expr(ExprKind::Reference(at.name(&self.type_test(ty, at)?))));
        let of_kind = |kind| ("=(kind a) x", Ok(vec![at.text(kind)]));
        let (recipe, args): (_, Parsed<Vec<Expr>>) = match ty {
            Ty::Any => return Ok(vec![truth(true)]),
            Ty::Void | Ty::Null => of_kind("nil"),
            Ty::Bool => of_kind("bool"),
            Ty::Text => of_kind("text"),
            Ty::Digits | Ty::Float(_) => of_kind("num"),
            Ty::Function(..) => of_kind("fn"),
            Ty::Task(_) => of_kind("task"),
            Ty::Channel(_) => of_kind("channel"),
            Ty::Int(width) => (
                "?a{n given:&(=(flr given) given) (&(>=given x) (<=given y));_:false}",
                Ok(bounds(width).map(|bound| whole_number(bound, at)).into()),
            ),
            Ty::Optional(inner) => ("|(=a nil) (all x [a,])", test(inner).map(|it| vec![it])),
            Ty::Result(inner) => {
                ("?a{~value:all x [value,];^_:true;_:false}", test(inner).map(|it| vec![it]))
            }
            Ty::List(item) => ("?a{l items:all x items;_:false}", test(item).map(|it| vec![it])),
            Ty::Map(key, item) => (
                r#"&(=(kind a) "map") (&(all x (mkeys a)) (all y (mvals a)))"#,
                [key, item].into_iter().map(|part| test(part)).collect(),
            ),
            Ty::Tuple(parts) => {
                let args = vec![value(), at.number(parts.len() as f64)];
                let shape = self.cook("?a{l items:=(len items) x;_:false}", args, at)?;
                let parts = (0..).map(Step::Position).zip(parts.iter().cloned());
                return self.with_parts(shape, variable, parts.collect(), at);
            }
            Ty::Named(index, _) if self.globals[*index].sort == Sort::Enum => {
                let variants = self.variants_of(*index).into_iter();
                let tags =
                    variants.map(|it| Pattern::Variant(at.name(&self.globals[it].name), None));
                let arms = tags.map(|tag| at.arm(tag, vec![truth(true)]));
                let other = at.arm(Pattern::Wildcard, vec![truth(false)]);
                return Ok(vec![at.choose(value(), arms.chain([other]).collect())]);
            }
            Ty::Named(index, _) => {
                let shape = self.cook(r#"=(kind a) "map""#, vec![value()], at)?;
                let fields = self.globals[*index].params.iter();
                let key = |name: &str| Step::Key(Box::new(at.text(name)));
                let fields = fields.map(|(name, ty)| (key(&name.text), ty.clone())).collect();
                return self.with_parts(shape, variable, fields, at);
            }
        };
        Ok(vec![self.cook(recipe, [value()].into_iter().chain(args?).collect(), at)?])
    }

    /// Whether the variable has a shape, and each of these parts is then of its type.
    fn with_parts(
        &mut self,
        shape: Expr,
        variable: &str,
        parts: Vec<(Step, Ty)>,
        at: At,
    ) -> Parsed<Block> {
        let truth = |it| at.expr(ExprKind::Bool(it));
        let require =
            |test| at.branch(at.unary(Unary::Not, test), vec![at.leave(truth(false))], None);
        let mut body = vec![require(shape)];
        for (step, ty) in parts {
            body.push(require(self.tested(at.access(at.variable(variable), step), &ty, at)?));
        }
        body.push(truth(true));
        Ok(body)
    }
}

/// The type as it is written, unless only the value can tell.
fn declared_type(value: &Typed) -> Option<String> {
    let is_wide = match value.expr.kind {
        ExprKind::Number(number) => f64::from(number as i32) != number,
        ref other => matches!(other, ExprKind::Whole(_)),
    };
    match value.ty.plain() {
        Ty::Any | Ty::Null => None,
        Ty::Digits if is_wide => Some("i64".to_owned()),
        _ => Some(value.ty.to_string()),
    }
}

fn bounds(width: &str) -> [i64; 2] {
    match width {
        "byte" => [0, u8::MAX.into()],
        "i32" => [i32::MIN.into(), i32::MAX.into()],
        _ => [i64::MIN, i64::MAX],
    }
}
