//! The bodies of functions, constants, tests and the entry.

use super::declaration::{Block as Source, ENTRY, Sigil};
use super::recipe::unfolded;
use super::types::Ty;
use super::{Parser, Sort, Typed};
use crate::diagnostic::{Code, Diagnostic};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::frontends::translation::scope::Scope;
use crate::host::tools::spelled;
use crate::syntax::ast::{Block, Expr, ExprKind, Name, Param, Signature, Unary};
use crate::syntax::{Parsed, Test};

/// What the `>` lines of a block make.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Emits {
    /// The list that is its result.
    Items,
    /// Printed lines.
    Lines,
}

impl Parser {
    /// A module's own tests and entry are no part of a program that uses it.
    pub(super) fn read_bodies(&mut self) {
        for block in self.blocks(|_| true) {
            self.reader().at = block.start;
            (self.variables, self.returns, self.piped) = (Scope::new(), Ty::Any, None);
            let outcome = match block.sigil {
                Sigil::Declares(Sort::Function | Sort::Constant) => self.function(&block),
                Sigil::Entry if self.current == 0 => self.entry(&block),
                Sigil::Test if self.current == 0 => self.test(&block),
                _ => Ok(()),
            };
            self.report(outcome);
        }
    }

    pub(super) fn declare_params(&mut self, params: &[(Name, Ty)]) -> Vec<Param> {
        let declare = |(name, ty): &(Name, Ty)| {
            let unused =
                (name.text == "_").then(|| At(name.span).name(&self.names.fresh("unused")));
            let kind = self.ilo_type(ty, At(name.span));
            Param { name: unused.unwrap_or_else(|| self.declare(name, ty.clone(), None)), kind }
        };
        params.iter().map(declare).collect()
    }

    fn function(&mut self, block: &Source) -> Parsed<()> {
        let global = &self.globals[block.global];
        let (written, sort, params) = (global.written.clone(), global.sort, global.params.clone());
        let (at, name) = (At(written.span), global.name.clone());
        self.returns = global.gives.clone();
        let signature = Signature {
            params: self.declare_params(&params),
            returns: self.ilo_type(&self.returns, at),
        };
        let opened = self.variables.open();
        let (mut body, has_result) = match sort {
            Sort::Constant => self.result(Vec::new())?,
            _ => self
                .statements(Emits::Items)
                .map_err(|error| error.note(format!("in function `{}`", written.text)))?,
        };
        if !has_result && !Ty::Void.fits(&self.returns) {
            let message =
                format!("`{}` returns `{}`, but has no `=` line", written.text, self.returns);
            return Err(Diagnostic::error(Code::T008, at.0, message)
                .suggest("end it with `= value`")
                .into());
        }
        body.extend((!has_result).then(|| at.nil()));
        let whole = self.since(block.span);
        self.variables.close(opened);
        if let Some(&start) = self.file().handlers.get(&written.text) {
            self.reader().at = start;
            body = self.handled(body, at)?;
        }
        let body = self.peek().within_limit(body)?;
        self.items.push(whole.function(at.name(&name), signature, Some(body)));
        Ok(())
    }

    fn entry(&mut self, block: &Source) -> Parsed<()> {
        let (at, (mut body, has_result)) = (At(block.span), self.statements(Emits::Lines)?);
        if !has_result {
            // ilo prints no result for a function that ends in a loop.
            let condition = Box::new(at.expr(ExprKind::Bool(false)));
            body.push(at.expr(ExprKind::While { condition, body: Vec::new() }));
        }
        let body = self.peek().within_limit(body)?;
        self.items.push(self.since(block.span).procedure(ENTRY, Some(body)));
        Ok(())
    }

    fn test(&mut self, block: &Source) -> Parsed<()> {
        let title = self.reader().name("the name of the test")?.text;
        let (mut body, has_result) = self.statements(Emits::Lines)?;
        if let Some(result) = body.pop_if(|_| has_result) {
            let at = At(result.span);
            let verdict =
                self.cook("?a{^why:assert ^why;false:assert false;_:nil}", vec![result], at)?;
            body.push(verdict);
        }
        let (body, function) = (
            self.peek().within_limit(body)?,
            self.names.fresh(&format!("_test-{}", spelled(&title))),
        );
        self.items.push(self.since(block.span).test(&function, body));
        self.tests.push(Test { title, function, span: block.span });
        Ok(())
    }

    /// The rest of the block, and whether it ends with a result.
    fn statements(&mut self, emits: Emits) -> Parsed<(Block, bool)> {
        let (mut body, mut items) = (Vec::new(), Vec::new());
        while self.next_line()? {
            let reader = self.peek();
            if reader.is("=") && !items.is_empty() {
                let message =
                    "a function with `>` lines gives what they emit, so it has no `=` line";
                let error = reader.error(Code::T008, message);
                return Err(error.suggest("emit this value with `>` too").into());
            } else if reader.is("=") {
                return self.result(body);
            } else if reader.is(">") && emits == Emits::Items {
                items.push(self.emitted_item(&mut body)?);
            } else if reader.is(">") {
                let start = self.reader().advance();
                let value = self.line_expression(&Ty::Any)?;
                effect(self.print(vec![value], self.since(start))?, &mut body);
            } else if reader.kind() == Lexeme::Word && [":", "="].contains(&reader.text_ahead(1)) {
                self.binding(&mut body)?;
            } else {
                let is_action =
                    reader.kind() == Lexeme::Word && self.variables.get(reader.text()).is_none();
                let value = self.line_expression(&Ty::Any)?;
                if !is_action && value.ty != Ty::Void {
                    let error =
                        Diagnostic::error(Code::T033, value.expr.span, "nothing uses this value");
                    return Err(error
                        .suggest("bind it, return it with `=`, or `assert` it")
                        .into());
                }
                effect(value, &mut body);
            }
        }
        let Some(at) = items.last().map(|last| At(last.span)) else { return Ok((body, false)) };
        let (list, is_fallible) = (at.list(items), matches!(self.returns, Ty::Result(_)));
        body.push(if is_fallible { at.unary(Unary::Ok, list) } else { list });
        Ok((body, true))
    }

    /// A function has no loop or branch among its lines, so each item can wait in a variable.
    fn emitted_item(&mut self, body: &mut Block) -> Parsed<Expr> {
        let (start, list) = (self.reader().advance(), self.returns.success().clone());
        if !Ty::list(Ty::Any).fits(&list) {
            let message = format!("`>` emits an item of a list, but the return type is `{list}`");
            let advice = "return a list such as `[i32]`; to return a comparison, write `= > a b`";
            return Err(Diagnostic::error(Code::T008, start, message).suggest(advice).into());
        }
        let item = self.line_expression(&list.item())?;
        let item = unfolded(item.fitted(&list.item(), Code::T008, "each item must be")?, body);
        Ok(self.kept(item, body))
    }

    fn binding(&mut self, body: &mut Block) -> Parsed<()> {
        let name = self.reader().name("a name")?;
        self.variables.refuse_rebinding(&name)?;
        if self.peek().is("=") {
            let error = self.peek().error(Code::P007, "every binding carries its type");
            return Err(error.suggest(format!("write `{} :i32 = ..`", name.text)).into());
        }
        let ty = self.annotation()?;
        self.reader().expect("=")?;
        let value =
            self.line_expression(&ty)?.fitted(&ty, Code::T007, &format!("`{}` is", name.text))?;
        let (value, at) = (unfolded(value, body), self.since(name.span));
        let keys = self.keys_of(&value);
        body.push(at.bind(self.declare(&name, ty, keys), value));
        Ok(())
    }

    /// The `=` line, which ends its block.
    fn result(&mut self, mut body: Block) -> Parsed<(Block, bool)> {
        self.reader().expect("=")?;
        let returns = self.returns.clone();
        let value = self.line_expression(&returns)?;
        let has_result = value.ty != Ty::Void || !Ty::Void.fits(&returns);
        if has_result {
            let value =
                unfolded(value.fitted(&returns, Code::T008, "the return type is")?, &mut body);
            body.push(value);
        } else {
            effect(value, &mut body);
        }
        if self.next_line()? {
            let error = self
                .peek()
                .error(Code::T029, "this can never run, since the line before it returns");
            return Err(error.suggest("to return early, choose with `select`").into());
        }
        Ok((body, has_result))
    }
}

/// Adds a statement whose value is dropped.
fn effect(value: Typed, body: &mut Block) {
    let is_void = value.ty == Ty::Void;
    let value = unfolded(value.value(), body);
    let at = At(value.span);
    match value.kind {
        ExprKind::Nil => {}
        _ if is_void => body.push(value),
        _ => body.push(at.bind(at.name("_"), value)),
    }
}
