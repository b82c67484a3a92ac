//! Operators, from the loosest to the tightest.

use super::lookahead::Starts;
use super::{Kind, Parser};
use crate::builtins::primitive::Operator;
use crate::diagnostic::Code;
use crate::frontends::largo::ast::{Arguments, Expr, Form, Function, Infix, Relation, Statement};
use crate::syntax::Parsed;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Or,
    And,
    Not,
    Comparison,
    In,
    Range,
    Sum,
    Product,
    Negation,
    Power,
    Default,
    Postfix,
}

impl Parser<'_> {
    /// An expression, after any number of targets that it is assigned to.
    pub(super) fn assignment(&mut self) -> Parsed<Expr> {
        let target = self.expression()?;
        if !self.eat("=") {
            return Ok(target);
        }
        match &target.form {
            Form::Name(name) => self.assigned.push(name.clone()),
            Form::Field(..) => {}
            Form::Index(base, _) if base.span.end != target.span.end => {}
            _ => {
                let error = self.error(target.span, "this cannot be assigned");
                return Err(error
                    .suggest("assign a name, `x.field` or `x[key]`, with one key")
                    .into());
            }
        }
        let value = self.nested(Self::assignment)?;
        Ok(self.ended(target.span, Form::Assign(target.into(), value.into())))
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operation(Level::Choice)
    }

    /// An expression with no operator looser than `loosest`.
    fn operation(&mut self, loosest: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.prefixed(loosest)?;
            while let Some((level, infix)) = parser.infix().filter(|(level, _)| *level >= loosest) {
                parser.deepen()?;
                let start = left.span;
                let form = match infix {
                    Some((infix, right)) => {
                        parser.advance();
                        Form::Infix(infix, left.into(), parser.operation(right)?.into())
                    }
                    None if level == Level::Range => parser.range(left)?,
                    None => parser.comparison(left)?,
                };
                left = parser.ended(start, form);
            }
            Ok(left)
        })
    }

    /// The level of the operator here, and if it is a plain one, it and the level of its right side.
    fn infix(&self) -> Option<(Level, Option<(Infix, Level)>)> {
        use Level::*;
        let (Kind::Symbol(text) | Kind::Name(text)) = self.peek() else { return None };
        let (level, infix, right) = match *text {
            "or" => (Or, Infix::Or, And),
            "xor" => (Or, Infix::Xor, And),
            "and" => (And, Infix::And, Not),
            "in" => (In, Infix::In, Range),
            "+" => (Sum, Infix::Arithmetic(Operator::Add), Product),
            "-" => (Sum, Infix::Arithmetic(Operator::Subtract), Product),
            "*" => (Product, Infix::Arithmetic(Operator::Multiply), Negation),
            "/" => (Product, Infix::Arithmetic(Operator::Divide), Negation),
            "%" => (Product, Infix::Arithmetic(Operator::Modulo), Negation),
            "//" => (Product, Infix::Quotient, Negation),
            "^" => (Power, Infix::Power, Power),
            "\\" => (Default, Infix::Default, Postfix),
            ".." | "..." => return Some((Range, None)),
            _ => return self.relation().map(|_| (Comparison, None)),
        };
        Some((level, Some((infix, right))))
    }

    fn relation(&self) -> Option<Relation> {
        let Kind::Symbol(symbol) = self.peek() else { return None };
        Some(Relation::Plain(match *symbol {
            "===" => return Some(Relation::SameContent),
            "==" => Operator::Equal,
            "!=" => Operator::NotEqual,
            "<" => Operator::Less,
            "<=" => Operator::LessEqual,
            ">=" => Operator::GreaterEqual,
            ">" if self.is_greater_than() => Operator::Greater,
            _ => return None,
        }))
    }

    fn comparison(&mut self, first: Expr) -> Parsed<Form> {
        let (mut links, mut direction) = (Vec::new(), None);
        while let Some(relation) = self.relation() {
            self.deepen()?;
            let ascends = match relation {
                Relation::Plain(Operator::Less | Operator::LessEqual) => Some(true),
                Relation::Plain(Operator::Greater | Operator::GreaterEqual) => Some(false),
                _ => direction,
            };
            let span = self.advance();
            if std::mem::replace(&mut direction, ascends).is_some_and(|it| Some(it) != ascends) {
                let error = self.error(span, "a chain of comparisons cannot go both up and down");
                return Err(error.suggest("join two comparisons with `and`").into());
            }
            links.push((relation, self.operation(Level::In)?));
        }
        Ok(Form::Comparison(first.into(), links))
    }

    fn range(&mut self, start: Expr) -> Parsed<Form> {
        let is_endless = self.is("...");
        let span = self.advance();
        let stop = if is_endless { Expr::unknown(span) } else { self.operation(Level::Sum)? };
        Ok(Form::Range(start.into(), stop.into()))
    }

    fn prefixed(&mut self, loosest: Level) -> Parsed<Expr> {
        let (start, next) = (self.span(), self.unbroken(self.here() + 1));
        let form = match self.peek() {
            Kind::Name("if") if loosest == Level::Choice && self.is_choice() => {
                self.advance();
                let condition = self.expression()?;
                let then = self.expect("then").and_then(|()| self.expression())?;
                let otherwise = self.expect("else").and_then(|()| self.expression())?;
                Form::If(condition.into(), then.into(), otherwise.into())
            }
            Kind::Name("not") if loosest <= Level::Not && self.may_be_operand(next) => {
                self.advance();
                Form::Not(self.operation(Level::Not)?.into())
            }
            Kind::Symbol("...") => {
                self.advance();
                Form::Range(Expr::unknown(start).into(), self.operation(Level::Sum)?.into())
            }
            Kind::Symbol("-") => {
                self.advance();
                Form::Negate(self.operation(loosest.max(Level::Negation))?.into())
            }
            _ => return self.postfixed(),
        };
        Ok(self.ended(start, form))
    }

    pub(super) fn may_be_operand(&self, position: usize) -> bool {
        self.starts(position) != Starts::Nothing || *self.kind_at(position) == Kind::Name("if")
    }

    fn is_choice(&self) -> bool {
        self.starts(self.unbroken(self.here() + 1)) == Starts::Operand || self.has_then()
    }

    fn postfixed(&mut self) -> Parsed<Expr> {
        let (start, assigned) = (self.span(), self.assigned.len());
        let mut left = self.atom()?;
        while let Kind::Symbol(symbol @ ("(" | "{" | "[" | "." | "?" | "!")) = self.peek() {
            self.deepen()?;
            let form = match *symbol {
                "(" => Form::Call(left.into(), self.arguments(")")?),
                "{" => Form::Curry(left.into(), self.arguments("}")?),
                "[" => {
                    let keys = self.bracketed("]", |parser| parser.separated(Self::expression))?;
                    left = (keys.into_iter()).fold(left, |base, key| {
                        self.ended(start, Form::Index(base.into(), key.into()))
                    });
                    continue;
                }
                _ if self.eat(".") => Form::Field(left.into(), self.name()?.to_owned()),
                _ if self.eat("?") => Form::IsKnown(left.into()),
                _ => {
                    let (assigned, span) = (self.assigned[assigned..].to_vec(), self.advance());
                    let body = vec![Statement::Return(left)];
                    let watched = Function { assigned, body, span, ..Function::default() };
                    Form::Prelude("_once_known", vec![Form::Lambda(watched.into()).at(span)])
                }
            };
            left = self.ended(start, form);
        }
        Ok(left)
    }

    fn arguments(&mut self, closer: &str) -> Parsed<Arguments> {
        let (mut arguments, mut names) = (Arguments::default(), foldhash::HashSet::default());
        let argument = |parser: &mut Self| {
            let span = parser.span();
            match parser.keyword() {
                Some(name) if !names.insert(name) => {
                    return Err(parser.error(span, format!("`{name}` is given twice")).into());
                }
                Some(name) => arguments.keywords.push((name.to_owned(), parser.expression()?)),
                None if names.is_empty() => arguments.positional.push(parser.expression()?),
                None => {
                    return Err(parser.unexpected(Code::P003, "another `name=value`"));
                }
            }
            Ok(())
        };
        self.bracketed(closer, |parser| {
            if parser.is(closer) { Ok(Vec::new()) } else { parser.separated(argument) }
        })?;
        Ok(arguments)
    }
}
