//! Largo's syntax tree. Sugar that needs no names of its own is already gone.

use crate::builtins::objects::Mode;
use crate::builtins::primitive::Operator;
use crate::diagnostic::Span;
use crate::ir::Const;
use crate::runtime::stack::descend;

pub struct Expr {
    pub form: Form,
    pub span: Span,
}

type Child = Box<Expr>;

pub enum Form {
    Literal(Const),
    Name(String),
    /// Text with slots: its pieces, each with the blanks that its later lines get.
    Format(Vec<(Expr, String)>),
    /// The parts of a Map are its keys and values in turn.
    Collection {
        kind: Collection,
        is_frozen: bool,
        parts: Vec<Expr>,
    },
    Comprehension {
        kind: Collection,
        parts: Vec<Expr>,
        heads: Vec<Head>,
        filter: Option<Child>,
    },
    Lambda(Box<Function>),
    Field(Child, String),
    Index(Child, Child),
    Call(Child, Arguments),
    Curry(Child, Arguments),
    /// A call of a function of the prelude, whatever the program means by its name.
    Prelude(&'static str, Vec<Expr>),
    IsKnown(Child),
    Negate(Child),
    Not(Child),
    Infix(Infix, Child, Child),
    Range(Child, Child),
    Comparison(Child, Vec<(Relation, Expr)>),
    If(Child, Child, Child),
    /// The target is a name, a field or an index.
    Assign(Child, Child),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    List,
    Map,
    Set,
}

#[derive(Clone, Copy)]
pub enum Infix {
    Arithmetic(Operator),
    Quotient,
    Power,
    Default,
    In,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub enum Relation {
    Plain(Operator),
    SameContent,
}

#[derive(Default)]
pub struct Arguments {
    pub positional: Vec<Expr>,
    pub keywords: Vec<(String, Expr)>,
}

/// `key:name in source`
pub struct Head {
    pub key: Option<String>,
    pub name: String,
    pub source: Expr,
}

/// A `def`, a lambda, the block of a `spawn`, or a whole file.
#[derive(Default)]
pub struct Function {
    pub name: Option<String>,
    pub doc: Doc,
    pub params: Vec<String>,
    /// The names that it assigns, perhaps more than once.
    pub assigned: Vec<String>,
    pub body: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Default, PartialEq)]
pub struct Doc {
    pub summary: Option<String>,
    pub details: Option<String>,
}

pub enum Statement {
    Expr(Expr),
    Return(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Loop(Box<Loop>),
    /// To the loop that has this many others of its function around it.
    Break(usize),
    Continue(usize),
    Type(Box<TypeDeclaration>),
}

pub struct Loop {
    pub turns: Turns,
    pub body: Vec<Statement>,
    pub then: Vec<Statement>,
}

pub enum Turns {
    While(Expr),
    For(Vec<Head>),
}

pub struct TypeDeclaration {
    pub name: String,
    pub doc: Doc,
    pub supertypes: Vec<Expr>,
    pub fields: Vec<Field>,
    pub span: Span,
}

pub struct Field {
    pub mode: Mode,
    pub name: String,
    pub default: Expr,
}

impl Expr {
    pub fn unknown(span: Span) -> Expr {
        Form::Literal(Const::Nil).at(span)
    }

    pub fn text(text: impl Into<String>, span: Span) -> Expr {
        Form::Literal(Const::Text(text.into())).at(span)
    }
}

impl Form {
    pub fn at(self, span: Span) -> Expr {
        Expr { form: self, span }
    }
}

// A tree may be deeper than the stack.
impl Drop for Expr {
    fn drop(&mut self) {
        descend(|| self.form = Form::Literal(Const::Nil));
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        descend(|| match self {
            Statement::If(arms, otherwise) => (*arms, *otherwise) = Default::default(),
            Statement::Loop(it) => (it.body, it.then) = Default::default(),
            _ => {}
        });
    }
}
