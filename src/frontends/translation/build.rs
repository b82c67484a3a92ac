//! Making parts of the tree.

use super::PASSED;
use crate::diagnostic::Span;
use crate::syntax::ast::{
    Argument, Arm, Binary, Block, Call, Expr, ExprKind, IfStyle, Item, ItemKind, Lambda,
    LambdaParams, Name, Operator, Pattern, Signature, Step, Target, Type, Unary, Unwrap,
};

/// The source that the parts stand for.
#[derive(Clone, Copy)]
pub struct At(pub Span);

/// The operator of two operands that both languages spell so.
pub fn operator(symbol: &str) -> Option<Binary> {
    use Operator::*;
    let plain = [Add, Subtract, Multiply, Divide, NotEqual, Less, LessEqual, Greater, GreaterEqual];
    match symbol {
        "and" => Some(Binary::And),
        "or" => Some(Binary::Or),
        "==" => Some(Binary::Strict(Equal)),
        _ => plain.into_iter().find(|op| op.symbol() == symbol).map(Binary::Strict),
    }
}

impl At {
    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr::new(kind, self.0)
    }

    pub fn name(self, text: &str) -> Name {
        Name { text: text.to_owned(), span: self.0 }
    }

    pub fn nil(self) -> Expr {
        self.expr(ExprKind::Nil)
    }

    pub fn number(self, number: f64) -> Expr {
        self.expr(ExprKind::Number(number))
    }

    pub fn text(self, text: impl Into<String>) -> Expr {
        self.expr(ExprKind::Text(text.into()))
    }

    pub fn variable(self, name: &str) -> Expr {
        self.expr(ExprKind::Variable(self.name(name)))
    }

    pub fn list(self, items: Vec<Expr>) -> Expr {
        self.expr(ExprKind::List(items))
    }

    pub fn unary(self, op: Unary, operand: Expr) -> Expr {
        self.expr(ExprKind::Unary(op, Box::new(operand)))
    }

    pub fn binary(self, op: Binary, left: Expr, right: Expr) -> Expr {
        self.expr(ExprKind::Binary { op, at: self.0, left: Box::new(left), right: Box::new(right) })
    }

    pub fn access(self, base: Expr, step: Step) -> Expr {
        self.expr(ExprKind::Access { base: Box::new(base), step, tolerant: false })
    }

    pub fn unwrap(self, value: Expr, mark: Unwrap) -> Expr {
        self.expr(ExprKind::Unwrap(Box::new(value), mark))
    }

    /// A call of a function or builtin.
    pub fn call(self, callee: &str, args: Vec<Expr>) -> Expr {
        self.call_with(self.name(callee), false, args.into_iter().map(|value| (None, value)))
    }

    pub fn call_with(
        self,
        callee: Name,
        through_variable: bool,
        args: impl Iterator<Item = (Option<Name>, Expr)>,
    ) -> Expr {
        let args: Vec<_> = args.map(|(label, value)| Argument { label, value }).collect();
        let parenthesised = through_variable;
        let call = Call { callee, through_variable, unwrap: None, args, parenthesised };
        self.expr(ExprKind::Call(Box::new(call)))
    }

    pub fn lambda(self, params: LambdaParams, body: Block) -> Expr {
        self.expr(ExprKind::Lambda(Box::new(Lambda { params, body })))
    }

    /// A lambda without parameters.
    pub fn thunk(self, body: Block) -> Expr {
        self.lambda(LambdaParams::Typed(Signature { params: Vec::new(), returns: Type::Any }), body)
    }

    pub fn bind(self, root: Name, value: Expr) -> Expr {
        let targets = vec![Target { root, path: Vec::new() }];
        self.expr(ExprKind::Bind { targets, values: vec![value] })
    }

    pub fn leave(self, value: Expr) -> Expr {
        self.expr(ExprKind::Return(Some(Box::new(value))))
    }

    pub fn branch(self, condition: Expr, then: Block, otherwise: Option<Block>) -> Expr {
        let style = if otherwise.is_some() { IfStyle::QuestionBlocks } else { IfStyle::Blocks };
        self.expr(ExprKind::If { condition: Box::new(condition), then, otherwise, style })
    }

    pub fn arm(self, pattern: Pattern, body: Block) -> Arm {
        Arm { patterns: vec![pattern], body, span: self.0 }
    }

    pub fn choose(self, subject: Expr, arms: Vec<Arm>) -> Expr {
        self.expr(ExprKind::Match { subject: Some(Box::new(subject)), arms })
    }

    /// A function without parameters, which may give anything.
    pub fn procedure(self, name: &str, body: Option<Block>) -> Item {
        self.function(self.name(name), Signature { params: Vec::new(), returns: Type::Any }, body)
    }

    pub fn function(self, name: Name, signature: Signature, body: Option<Block>) -> Item {
        let kind =
            ItemKind::Function { name, generics: Vec::new(), signature, effects: None, body };
        Item { kind, span: self.0 }
    }

    /// The function of a test that passes if it gets to the end of `body`.
    pub fn test(self, name: &str, mut body: Block) -> Item {
        body.push(self.text(PASSED));
        self.procedure(name, Some(body))
    }

    /// The text of these values, one after another.
    pub fn joined(self, pieces: Vec<Expr>) -> Expr {
        self.call("join", vec![self.list(pieces), self.text("")])
    }

    pub fn assert(self, condition: Expr, message: Expr) -> Expr {
        self.call("assert", vec![condition, message])
    }

    pub fn log(self, level: Expr, message: Expr) -> Expr {
        self.call("log-at", vec![level, message])
    }
}
