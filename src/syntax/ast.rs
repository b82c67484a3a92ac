//! The syntax tree. It keeps the sugar, so that a program can be printed as it was written.

use serde::Serialize;

use super::Translation;
pub use crate::builtins::primitive::{Operator, Spec};
use crate::diagnostic::Span;

#[derive(Debug, Default, Serialize)]
pub struct Module {
    pub items: Vec<Item>,
    #[serde(skip)]
    pub comments: Vec<Span>,
    /// Some of the text could not be parsed, so a name that seems unknown may be declared there.
    #[serde(skip)]
    pub incomplete: bool,
    /// `None` if the source is ordinary ilo.
    #[serde(skip)]
    pub translation: Option<Translation>,
}

#[derive(Debug, Serialize)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug, Serialize)]
pub enum ItemKind {
    /// `^26.5`
    Pragma,
    /// `use "file"`, `use "file" [names]`, `use prefix:"file"` or `use ?test "file" : "other"`.
    Use {
        prefix: Option<Name>,
        path: String,
        names: Option<Vec<Name>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        choice: Option<Choice>,
    },
    Alias {
        name: Name,
        target: Type,
    },
    Record {
        name: Name,
        fields: Vec<Param>,
    },
    Union {
        name: Name,
        generics: Vec<Generic>,
        variants: Vec<(Name, Option<Type>)>,
    },
    Tool {
        name: Name,
        description: String,
        signature: Signature,
        timeout: Option<f64>,
        retry: Option<f64>,
    },
    /// `body` is `None` if it could not be parsed.
    Function {
        name: Name,
        generics: Vec<Generic>,
        signature: Signature,
        #[serde(skip_serializing_if = "Option::is_none")]
        effects: Option<EffectSet>,
        body: Option<Block>,
    },
    /// A top-level statement, which makes the program a script.
    Statement(Expr),
}

#[derive(Clone, Debug, Serialize)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// What makes an import conditional.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Choice {
    pub predicate: Predicate,
    /// The file to import if that does not hold.
    pub otherwise: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Predicate {
    Native,
    Wasm,
    Test,
}

/// `^full|closed`: the errors that a function says it may give.
#[derive(Debug, Serialize)]
pub struct EffectSet(pub Vec<Name>);

/// The one variant that has no tag: it is the ordinary nil.
pub const NIL_VARIANT: &str = "nil";

#[derive(Debug, Serialize)]
pub struct Signature {
    pub params: Vec<Param>,
    pub returns: Type,
}

#[derive(Debug, Serialize)]
pub struct Param {
    pub name: Name,
    pub kind: Type,
}

#[derive(Debug, Serialize)]
pub struct Generic {
    pub letter: Name,
    pub bound: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Bound {
    Any,
    Comparable,
    Numeric,
    Text,
}

#[derive(Debug, Serialize)]
pub enum Type {
    Any,
    /// `n`, `t`, `b`, another letter, or a declared name.
    Named(Name),
    List(Box<Type>),
    Optional(Box<Type>),
    Result(Box<Type>, Box<Type>),
    Map(Box<Type>, Box<Type>),
    Sum(Vec<Name>),
    Function(Vec<Type>, Box<Type>),
}

/// Statements, whose value is that of the last.
pub type Block = Vec<Expr>;

/// An expression or a statement.
#[derive(Debug, Serialize)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// How deep the tree under it is, which the parser keeps within the nesting limit.
    #[serde(skip)]
    pub height: u32,
}

#[derive(Debug, Serialize)]
pub enum ExprKind {
    Nil,
    Bool(bool),
    Number(f64),
    /// The decimal digits of a whole number that a float may round, after any sign.
    Whole(String),
    Text(String),
    /// Text with slots.
    Template(Vec<Piece>),
    /// A variable, `_` included, or a name that is not known at all.
    Variable(Name),
    /// A function or builtin that is passed, not called.
    Reference(Name),
    /// `(x)`
    Group(Box<Expr>),
    List(Vec<Expr>),
    /// `(start..end)` or `(start..=end)`, as a list.
    Interval {
        start: Box<Expr>,
        end: Box<Expr>,
        is_inclusive: bool,
    },
    /// `{}` or `{"k":v}`
    Map(Vec<(Expr, Expr)>),
    /// `point x:1 y:2`, or without a name `{x:1,y:2}`.
    Record {
        name: Option<Name>,
        fields: Vec<(Name, Expr)>,
    },
    Lambda(Box<Lambda>),
    Call(Box<Call>),
    /// `value>>call`: the value is the call's last argument.
    Pipe(Box<Expr>, Box<Call>),
    Unary(Unary, Box<Expr>),
    /// `at` is the operator's own span, so it also tells prefix from infix.
    Binary {
        op: Binary,
        at: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `base.name`, `base.0`, `base[key]`, and with `tolerant`, `base.?name`.
    Access {
        base: Box<Expr>,
        step: Step,
        tolerant: bool,
    },
    /// `base[from:to]` or `base[from:to:step]`
    Slice {
        base: Box<Expr>,
        from: Option<Box<Expr>>,
        to: Option<Box<Expr>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        step: Option<Box<Expr>>,
    },
    /// `value.!` or `value.!!`
    Unwrap(Box<Expr>, Unwrap),
    With(Box<Expr>, Vec<(Name, Expr)>),
    If {
        condition: Box<Expr>,
        then: Block,
        otherwise: Option<Block>,
        style: IfStyle,
    },
    /// Without a subject, it matches the statement before it.
    Match {
        subject: Option<Box<Expr>>,
        arms: Vec<Arm>,
    },

    /// `x=e`, `x[i]=e`, `_=e`, `a,b=e` or `a,b=e1,e2`.
    Bind {
        targets: Vec<Target>,
        values: Vec<Expr>,
    },
    /// `x+=e` and its kin.
    Update {
        target: Target,
        op: Operator,
        value: Box<Expr>,
    },
    /// `{a;b}=e`
    Destructure {
        fields: Vec<Name>,
        value: Box<Expr>,
    },
    /// `condition value`, which returns the value.
    Guard {
        condition: Box<Expr>,
        value: Box<Expr>,
    },
    /// `@x items{..}` or `@a,b items{..}`
    Each {
        names: Vec<Name>,
        items: Box<Expr>,
        body: Block,
    },
    Range {
        name: Name,
        start: Box<Expr>,
        end: Box<Expr>,
        /// Written `start..=end`.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        is_inclusive: bool,
        step: Option<Box<Expr>>,
        body: Block,
    },
    While {
        condition: Box<Expr>,
        body: Block,
    },
    Return(Option<Box<Expr>>),
    Break(Option<Box<Expr>>),
    Continue,
    /// `defer e`, or with `on_error`, `errdefer e`.
    Defer {
        on_error: bool,
        action: Box<Expr>,
    },
}

#[derive(Debug, Serialize)]
pub enum Piece {
    Text(String),
    /// `{value:spec}`. Where the spec's width or precision is itself a slot, it is given here.
    Slot {
        value: Expr,
        spec: Spec,
        width: Option<Box<Expr>>,
        precision: Option<Box<Expr>>,
    },
}

#[derive(Debug, Serialize)]
pub struct Lambda {
    pub params: LambdaParams,
    pub body: Block,
}

#[derive(Debug, Serialize)]
pub enum LambdaParams {
    /// `(x:n>n;..)`
    Typed(Signature),
    /// `{x y>..}`
    Named(Vec<Name>),
    /// `{..}`, a function of `_`.
    Implicit,
}

#[derive(Debug, Serialize)]
pub struct Call {
    pub callee: Name,
    /// Whether the name is that of a variable here, and not of a function.
    pub through_variable: bool,
    pub unwrap: Option<Unwrap>,
    pub args: Vec<Argument>,
    /// Written `f(a, b)`.
    pub parenthesised: bool,
}

#[derive(Debug, Serialize)]
pub struct Argument {
    pub label: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Unwrap {
    /// `!` returns the failure.
    Propagate,
    /// `!!` stops the program.
    Panic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Unary {
    Negate,
    Not,
    Ok,
    Err,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Binary {
    /// One that evaluates both its operands.
    Strict(Operator),
    And,
    Or,
    Coalesce,
}

#[derive(Debug, Serialize)]
pub enum Step {
    Field(Name),
    Position(usize),
    Key(Box<Expr>),
}

/// A variable, or a place within one. The name `_` binds nothing.
#[derive(Debug, Serialize)]
pub struct Target {
    pub root: Name,
    pub path: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum IfStyle {
    /// `c{a}{b}`
    Blocks,
    /// `?c{a}{b}`
    QuestionBlocks,
    /// `?c a b`
    Operands,
    /// `?h c a b`
    Keyword,
}

#[derive(Debug, Serialize)]
pub struct Arm {
    /// More than one only if none of them binds.
    pub patterns: Vec<Pattern>,
    pub body: Block,
    /// Of the patterns.
    pub span: Span,
}

#[derive(Debug, Serialize)]
pub enum Pattern {
    Wildcard,
    /// Nil, a bool, a number or text.
    Literal(Expr),
    Ok(Name),
    Err(Name),
    Kind(KindPattern, Name),
    /// A variant of a union, or a bare word of a sum type.
    Variant(Name, Option<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum KindPattern {
    Number,
    Text,
    Bool,
    List,
}

impl Predicate {
    pub const ALL: [Predicate; 3] = [Predicate::Native, Predicate::Wasm, Predicate::Test];

    pub fn word(self) -> &'static str {
        match self {
            Predicate::Native => "native",
            Predicate::Wasm => "wasm",
            Predicate::Test => "test",
        }
    }
}

impl EffectSet {
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|word| word.text.as_str())
    }
}

impl std::fmt::Display for EffectSet {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "^{}", Vec::from_iter(self.words()).join("|"))
    }
}

/// The variants of a union, but for `nil`.
pub fn tagged<T>(variants: &[(Name, T)]) -> impl Iterator<Item = &(Name, T)> {
    variants.iter().filter(|(name, _)| name.text != NIL_VARIANT)
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        match self {
            Binary::Strict(op) => op.symbol(),
            Binary::And => "&",
            Binary::Or => "|",
            Binary::Coalesce => "??",
        }
    }

    /// How tightly it binds when infix; higher is tighter.
    pub fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Binary::Coalesce => 0,
            Binary::Or => 1,
            Binary::And => 2,
            Binary::Strict(Equal | NotEqual) => 3,
            Binary::Strict(Less | LessEqual | Greater | GreaterEqual) => 4,
            Binary::Strict(Add | Subtract | Append) => 5,
            Binary::Strict(Multiply | Divide | Modulo) => 6,
        }
    }

    /// Whether it can be the condition of a braceless guard.
    pub fn is_test(self) -> bool {
        (1..=4).contains(&self.precedence())
    }
}

impl Module {
    /// A name as the source spells it.
    pub fn written<'a>(&'a self, name: &'a str) -> &'a str {
        self.translation.as_ref().map_or(name, |translation| translation.written(name))
    }

    /// The top-level statements, which make it a script.
    pub fn statements(&self) -> impl Iterator<Item = &Expr> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Statement(statement) => Some(statement),
            _ => None,
        })
    }
}

impl Arm {
    /// Whether it takes a Result apart.
    pub fn takes_result(&self) -> bool {
        self.patterns.iter().any(|pattern| matches!(pattern, Pattern::Ok(_) | Pattern::Err(_)))
    }
}

impl Pattern {
    pub fn binding(&self) -> Option<&Name> {
        match self {
            Pattern::Ok(name) | Pattern::Err(name) | Pattern::Kind(_, name) => Some(name),
            Pattern::Variant(_, name) => name.as_ref(),
            Pattern::Wildcard | Pattern::Literal(_) => None,
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        let mut height = 1;
        kind.for_each_child(&mut |child| height = height.max(child.height + 1));
        Expr { kind, span, height }
    }

    /// The expression inside any parentheses.
    pub fn ungrouped(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Group(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }

    /// The variables that it gives a value itself, as `x=1` and `{a;b}=r` do.
    pub fn assigned(&self) -> Vec<&Name> {
        match &self.kind {
            ExprKind::Bind { targets, .. } => {
                let whole = targets.iter().filter(|target| target.path.is_empty());
                whole.map(|target| &target.root).filter(|name| name.text != "_").collect()
            }
            ExprKind::Destructure { fields, .. } => fields.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The places that it binds or updates itself.
    pub fn targets(&self) -> &[Target] {
        match &self.kind {
            ExprKind::Bind { targets, .. } => targets,
            ExprKind::Update { target, .. } => std::slice::from_ref(target),
            _ => &[],
        }
    }

    /// The call that it is, and any value that is piped into that.
    pub fn as_call(&self) -> Option<(&Call, Option<&Expr>)> {
        match &self.kind {
            ExprKind::Call(call) => Some((call, None)),
            ExprKind::Pipe(value, call) => Some((call, Some(value))),
            _ => None,
        }
    }

    /// The text, if it is a literal with no slots.
    pub fn as_text(&self) -> Option<&str> {
        if let ExprKind::Text(text) = &self.ungrouped().kind { Some(text) } else { None }
    }

    pub fn is_lambda(&self) -> bool {
        matches!(self.kind, ExprKind::Lambda(_))
    }

    pub fn is_loop(&self) -> bool {
        matches!(self.kind, ExprKind::Each { .. } | ExprKind::Range { .. } | ExprKind::While { .. })
    }

    /// Visits this and all under it, but not what is under one for which `visit` returns false.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr) -> bool) {
        if visit(self) {
            crate::runtime::stack::descend(|| {
                self.kind.for_each_child(&mut |child| child.walk(visit))
            });
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if self.height > 1 {
            crate::runtime::stack::descend(|| {
                drop(std::mem::replace(&mut self.kind, ExprKind::Nil))
            });
        }
    }
}

impl Step {
    fn key(&self) -> Option<&Expr> {
        match self {
            Step::Key(key) => Some(key),
            Step::Field(_) | Step::Position(_) => None,
        }
    }
}

impl ExprKind {
    /// Visits the expressions directly under this one.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        use ExprKind::*;
        let mut all = |children: &mut dyn Iterator<Item = &'a Expr>| children.for_each(&mut *visit);
        let boxed = |child: &'a Option<Box<Expr>>| child.as_deref().into_iter();
        let one = |child: &'a Expr| std::iter::once(child);
        let keys = |target: &'a Target| target.path.iter().filter_map(Step::key);
        let values = |fields: &'a [(Name, Expr)]| fields.iter().map(|(_, value)| value);
        let args = |call: &'a self::Call| call.args.iter().map(|arg| &arg.value);
        match self {
            Nil | Bool(_) | Number(_) | Whole(_) | Text(_) | Variable(_) | Reference(_)
            | Continue => {}
            Template(pieces) => {
                for piece in pieces {
                    if let Piece::Slot { value, width, precision, .. } = piece {
                        all(&mut one(value).chain(boxed(width)).chain(boxed(precision)));
                    }
                }
            }
            Group(value) | Unary(_, value) | Unwrap(value, _) => all(&mut one(value)),
            Destructure { value, .. } | Defer { action: value, .. } => all(&mut one(value)),
            List(items) => all(&mut items.iter()),
            Map(entries) => all(&mut entries.iter().flat_map(|(key, value)| [key, value])),
            Record { fields, .. } => all(&mut values(fields)),
            Lambda(lambda) => all(&mut lambda.body.iter()),
            Call(call) => all(&mut args(call)),
            Pipe(value, call) => all(&mut one(value).chain(args(call))),
            Binary { left, right, .. } => all(&mut one(left).chain(one(right))),
            Interval { start, end, .. } => all(&mut one(start).chain(one(end))),
            Guard { condition, value } => all(&mut one(condition).chain(one(value))),
            Access { base, step, .. } => all(&mut one(base).chain(step.key())),
            Slice { base, from, to, step } => {
                all(&mut one(base).chain([from, to, step].into_iter().flat_map(boxed)))
            }
            With(base, fields) => all(&mut one(base).chain(values(fields))),
            If { condition, then, otherwise, .. } => {
                all(&mut one(condition).chain(then).chain(otherwise.iter().flatten()));
            }
            Match { subject, arms } => {
                all(&mut boxed(subject).chain(arms.iter().flat_map(|arm| &arm.body)))
            }
            Bind { targets, values } => all(&mut targets.iter().flat_map(keys).chain(values)),
            Update { target, value, .. } => all(&mut keys(target).chain(one(value))),
            Each { items: head, body, .. } | While { condition: head, body } => {
                all(&mut one(head).chain(body))
            }
            Range { start, end, step, body, .. } => {
                all(&mut one(start).chain(one(end)).chain(boxed(step)).chain(body));
            }
            Return(value) | Break(value) => all(&mut boxed(value)),
        }
    }
}
