//! What follows a function's header: its properties, which become tests, and its statements.

use foldhash::{HashMap, HashSet};

use super::statement::Want;
use super::{Draft, Function, Returns, Sort, dependency};
use crate::diagnostic::Code;
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Reader, Reads};
use crate::frontends::translation::scope::Scope;
use crate::syntax::ast::{Binary, Block, ItemKind, Name, Operator};
use crate::syntax::{Parsed, Test, Vocabulary};

pub struct Body<'a> {
    pub draft: &'a mut Draft,
    pub vocabulary: &'a Vocabulary,
    pub function: &'a Function,
    /// The fields of all this file's records.
    pub fields: &'a HashSet<String>,
    /// The tree's name for each variable.
    pub variables: Scope<String>,
    /// The names on the function's `@` lines, and whether each has been called.
    pub called: HashMap<&'a str, bool>,
    /// A property is no part of the function, so it may call anything.
    pub in_property: bool,
    /// A comma here may belong to an enclosing list of labels.
    pub among_labels: bool,
}

impl Reads for Body<'_> {
    fn reader(&mut self) -> &mut Reader {
        &mut self.draft.reader
    }
}

impl Draft {
    pub(super) fn read_bodies(&mut self, vocabulary: &Vocabulary) -> Vec<Test> {
        let records = self.declared.values().filter(|declared| declared.sort == Sort::Record);
        let fields = records.flat_map(|record| record.labels.iter().cloned()).collect();
        let mut tests = Vec::new();
        for function in &std::mem::take(&mut self.functions) {
            let dependencies = function.dependencies.iter();
            let misplaced: Vec<_> =
                dependencies.clone().filter_map(|it| self.misplaced(it, vocabulary)).collect();
            self.errors.extend(misplaced);
            self.reader.at = function.header_end;
            let mut body = Body {
                draft: self,
                vocabulary,
                function,
                fields: &fields,
                variables: Scope::new(),
                called: dependencies.map(|it| (it.name.text.as_str(), false)).collect(),
                in_property: true,
                among_labels: false,
            };
            match body.properties(&mut tests).and_then(|()| body.statements()) {
                Ok(block) => {
                    if let ItemKind::Function { body, .. } = &mut self.items[function.item].kind {
                        *body = Some(block);
                    }
                }
                Err(error) => {
                    self.errors.push(error.note(format!("in function `{}`", function.name.text)))
                }
            }
        }
        tests
    }
}

impl Body<'_> {
    fn properties(&mut self, tests: &mut Vec<Test>) -> Parsed<()> {
        let title = &self.function.name.text;
        while self.reader().next_line_if(|indent, first| indent > 0 && first == "?")? {
            let start = self.reader().advance();
            let got = self.call(Name { text: title.clone(), span: start })?;
            self.reader().expect("==")?;
            let wanted = self.expression()?;
            let at = At(self.reader().span_from(start));
            let (found, expected) = (|| at.variable("got"), || at.variable("expected"));
            let message =
                at.joined(vec![at.text("expected "), expected(), at.text(", got "), found()]);
            let body = self.reader().within_limit(vec![
                at.bind(at.name("got"), got),
                at.bind(at.name("expected"), wanted),
                at.assert(at.binary(Binary::Strict(Operator::Equal), found(), expected()), message),
            ])?;
            let function = self.draft.spelling.names.fresh(&format!("_test-{title}"));
            self.draft.items.push(at.test(&function, body));
            tests.push(Test { title: title.clone(), function, span: at.0 });
        }
        Ok(())
    }

    fn statements(&mut self) -> Parsed<Block> {
        let Function { name, params, returns, dependencies, .. } = self.function;
        self.in_property = false;
        for param in params {
            self.variables.declare(&param.text, self.draft.spelling.param(param).text);
        }
        let mut block =
            self.block(0, if *returns == Returns::Nil { Want::Nothing } else { Want::Value })?;
        if self.reader().next_line_if(|indent, _| indent > 0)? {
            return Err(self
                .reader()
                .error(Code::P003, "this line is indented less than the body that it is in")
                .into());
        }
        block.extend((*returns == Returns::Nil).then(|| At(name.span).nil()));
        let is_function = |name: &Name| !self.vocabulary.records.contains(&name.text);
        let unused = dependencies
            .iter()
            .filter(|it| !self.called[it.name.text.as_str()] && is_function(&it.name));
        self.draft.errors.extend(unused.map(|it| dependency::unused(&name.text, it)));
        self.reader().within_limit(block)
    }

    /// Notes a call of a function or tool, which needs an `@` line unless it is recursive.
    pub(super) fn note_call(&mut self, callee: &Name) {
        let caller = &self.function.name.text;
        match self.called.get_mut(callee.text.as_str()) {
            _ if self.in_property => {}
            Some(called) => *called = true,
            None if callee.text == *caller => {}
            None => {
                let source = self.draft.source_of(&callee.text, self.vocabulary);
                self.draft.errors.push(dependency::undeclared(caller, callee, source));
            }
        }
    }

    /// Adds a variable, under a name that hides no function or type in the tree.
    pub(super) fn declare(&mut self, name: &Name) -> Name {
        let spelling = &mut self.draft.spelling;
        let is_declared = self.draft.declared.contains_key(&name.text)
            || self.called.contains_key(name.text.as_str());
        let mut spelled = spelling.value(name);
        if is_declared {
            spelled.text = spelling.names.instead_of(&name.text, &format!("the-{}", name.text));
        }
        self.variables.declare(&name.text, spelled.text.clone());
        spelled
    }
}
