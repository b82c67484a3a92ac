//! One function's lines, and its variables.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::control::{Loop, Sink};
use super::names::Names;
use super::{Emitted, Module, refusal};
use crate::ir::{FunctionId, Label, Storage, Var};

/// Python allows 100.
const DEEPEST_INDENT: usize = 95;

pub struct Line {
    depth: usize,
    text: String,
}

pub struct Body<'m> {
    pub module: &'m Module<'m>,
    names: Names<'m>,
    variables: HashMap<Var, String>,
    globals: BTreeSet<&'m str>,
    /// Locals that may be read before they have a value.
    unsure: Vec<Var>,
    lines: Vec<Line>,
    depth: usize,
    /// How many calls enclose the expression being written.
    pub nesting: usize,
    /// How many of Python's 20 blocks are open.
    pub blocks: usize,
    pub loops: Vec<Loop>,
    /// What becomes of the value of an exit to each label.
    pub labels: HashMap<Label, Sink>,
    /// Lists that an iteration is collecting, which nothing else holds.
    pub collections: HashSet<Var>,
    pub has_far_jump: bool,
    pub id: FunctionId,
    params: Vec<String>,
    /// It calls itself last, which is a jump to its start, since Python has no tail calls.
    restarts: bool,
}

impl<'m> Body<'m> {
    /// The `def` of a function. What it captures comes before its parameters.
    pub fn define(module: &'m Module<'m>, id: FunctionId) -> Emitted {
        let function = module.program.function(id);
        let mut body = Body {
            module,
            names: Names::inside(&module.names),
            variables: HashMap::default(),
            globals: BTreeSet::new(),
            unsure: Vec::new(),
            lines: Vec::new(),
            depth: 0,
            nesting: 0,
            blocks: 0,
            loops: Vec::new(),
            labels: HashMap::default(),
            collections: HashSet::default(),
            has_far_jump: false,
            id,
            params: Vec::new(),
            restarts: false,
        };
        let captures: Vec<String> = function.captures.iter().map(|&var| body.name(var)).collect();
        for &var in &function.params {
            let param = body.arrival(var);
            body.start(var, &param);
            body.params.push(param);
        }
        body.unsure.clear();
        body.put(&function.body, &Sink::Return)?;
        if body.lines.iter().any(|line| line.depth > DEEPEST_INDENT) {
            return Err(refusal("nesting as deep as this", function.body.span));
        }
        body.lines.iter_mut().for_each(|line| line.depth += usize::from(body.restarts));
        let params = [&captures[..], &body.params].concat().join(", ");
        let mut code = format!("def {}({params}):\n", module.function(id));
        for Line { depth, text } in body.opening().into_iter().chain(body.lines) {
            code.extend(std::iter::repeat_n("    ", depth + 1).chain([text.as_str(), "\n"]));
        }
        Ok(code)
    }

    fn opening(&mut self) -> Vec<Line> {
        let mut lines = Vec::new();
        if !self.globals.is_empty() {
            lines.push(format!("global {}", Vec::from_iter(self.globals.clone()).join(", ")));
        }
        lines.extend(self.unsure.iter().map(|var| format!("{} = _UNSET", self.variables[var])));
        lines.extend(self.has_far_jump.then(|| "_jump = None".to_owned()));
        lines.extend(self.restarts.then(|| "while True:".to_owned()));
        lines.into_iter().map(|text| Line { depth: 0, text }).collect()
    }

    /// Starts the function again with these arguments.
    pub fn restart(&mut self, arguments: &[String]) {
        self.restarts = true;
        if !arguments.is_empty() {
            self.line(format!("{} = {}", self.params.join(", "), arguments.join(", ")));
        }
        self.line("continue");
    }

    pub fn line(&mut self, text: impl Into<String>) {
        self.lines.push(Line { depth: self.depth, text: text.into() });
    }

    /// A header such as `if x:`, and the lines under it.
    pub fn suite(
        &mut self,
        header: &str,
        write: impl FnOnce(&mut Self) -> Emitted<()>,
    ) -> Emitted<()> {
        self.line(header);
        let first = self.lines.len();
        self.depth += 1;
        write(self)?;
        if self.lines.len() == first {
            self.line("pass");
        }
        self.depth -= 1;
        Ok(())
    }

    /// Keeps back the lines that `write` adds, for [`Body::splice`].
    pub fn aside<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Emitted<T>,
    ) -> Emitted<(Vec<Line>, T)> {
        let (lines, depth) = (std::mem::take(&mut self.lines), std::mem::take(&mut self.depth));
        let value = write(self)?;
        self.depth = depth;
        Ok((std::mem::replace(&mut self.lines, lines), value))
    }

    pub fn splice(&mut self, lines: Vec<Line>) {
        let depth = self.depth;
        self.lines.extend(lines.into_iter().map(|it| Line { depth: it.depth + depth, ..it }));
    }

    pub fn temporary(&mut self) -> String {
        self.names.fresh("")
    }

    /// Evaluates `code` now, and gives a name for its value.
    pub fn keep(&mut self, code: &str) -> String {
        let name = self.temporary();
        self.line(format!("{name} = {code}"));
        name
    }

    fn is_shared(&self, var: Var) -> bool {
        self.module.program.variable(var).storage == Storage::Shared
    }

    /// What holds the variable's value or, if it is shared, its cell: a list of one item.
    pub fn name(&mut self, var: Var) -> String {
        if let Some(global) = &self.module.globals[var.0 as usize] {
            self.globals.insert(global);
            return global.clone();
        }
        let variable = self.module.program.variable(var);
        let name = self.variables.entry(var).or_insert_with(|| {
            self.unsure.extend(variable.is_checked.then_some(var));
            self.names.fresh(&variable.name)
        });
        name.clone()
    }

    /// What is read and assigned for the variable.
    pub fn place(&mut self, var: Var) -> String {
        self.name(var) + if self.is_shared(var) { "[0]" } else { "" }
    }

    /// The name under which a parameter's or loop variable's value arrives, for [`Body::start`].
    pub fn arrival(&mut self, var: Var) -> String {
        match self.module.program.variable(var) {
            variable if variable.storage == Storage::Global => self.names.fresh(&variable.name),
            _ => self.name(var),
        }
    }

    /// Starts a new life of the variable, which closures made before do not share.
    pub fn start(&mut self, var: Var, value: &str) {
        match self.name(var) {
            name if self.is_shared(var) => self.line(format!("{name} = [{value}]")),
            name if name != value => self.line(format!("{name} = {value}")),
            _ => {}
        }
    }
}
