//! Lowering a whole program: each declared function, then the script.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::scope::{Sharing, bound_names};
use super::{Dialect, Lowerer, ScriptFacts, Want, sequence};
use crate::check::Options;
use crate::check::declarations::{self, Declarations, ValueName};
use crate::check::imports::Unit;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::ir::{Entry, Function, FunctionId, Node, Op, Program, ShapeSpec};
use crate::syntax::ast::{Block, Expr, ExprKind, ItemKind, Module, Unary};
use crate::value::ShapeKind;

pub fn lower<'a>(
    units: &'a [Unit],
    declarations: &'a Declarations<'a>,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    options: Options,
) -> Program {
    let shape = |record: &declarations::Record| ShapeSpec {
        kind: ShapeKind::Named(record.name.clone()),
        names: record.fields.iter().map(|(name, _)| name.clone()).collect(),
    };
    let program = Program {
        functions: declarations.functions.iter().map(|_| Function::default()).collect(),
        shapes: declarations.records.iter().map(shape).collect(),
        ..Program::default()
    };
    let mut lowerer = Lowerer {
        declarations,
        sources,
        diagnostics,
        program,
        labels: 0,
        used_labels: HashSet::default(),
        signatures: HashMap::default(),
        field_names: declarations
            .records
            .iter()
            .flat_map(|record| &record.fields)
            .map(|(name, _)| name.as_str())
            .collect(),
        unknowns: Default::default(),
        columns: Default::default(),
        unit: 0,
        is_incomplete: false,
        dialect: Dialect::Function,
        function_name: None,
        script: ScriptFacts::default(),
        frames: Vec::new(),
        scopes: Vec::new(),
        bindings: HashMap::default(),
    };
    let script: Vec<&Expr> =
        units.last().into_iter().flat_map(|main| statements(&main.module)).collect();
    lowerer.unknowns.of_script.extend(bound_names(&script).iter().map(|name| name.text.as_str()));
    for (index, function) in declarations.functions.iter().enumerate() {
        (lowerer.unit, lowerer.is_incomplete) =
            (function.unit, units[function.unit].module.incomplete);
        lowerer.function_name = Some(&function.name.text);
        lowerer.program.functions[index] = lowerer.declared_function(function);
        if let Some(translation) = &units[function.unit].module.translation {
            let written = translation.written(&function.name.text);
            lowerer.program.functions[index].name = Some(Arc::new(written.to_owned()));
        }
    }
    if let Some((main, imported)) = units.split_last() {
        (lowerer.unit, lowerer.is_incomplete, lowerer.function_name) =
            (imported.len(), main.module.incomplete, None);
        imported.iter().for_each(|unit| lowerer.refuse_imported_script(&unit.module));
        lowerer.program.entries = lowerer.entries();
        if let Some(translation) = &main.module.translation {
            for entry in &mut lowerer.program.entries {
                entry.name = translation.written(&entry.name).to_owned();
            }
        }
        lowerer.script(&main.module, options);
        lowerer.warn_of_touching_comments(&main.module);
    }
    lowerer.program.numeric_fields =
        lowerer.columns.numeric.into_iter().map(str::to_owned).collect();
    lowerer.program
}

fn statements(module: &Module) -> impl Iterator<Item = &Expr> {
    module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Statement(statement) => Some(statement),
        _ => None,
    })
}

impl<'a> Lowerer<'a> {
    fn declared_function(&mut self, function: &'a declarations::Function<'a>) -> Function {
        let signature = &function.signature;
        self.unknowns.start_function();
        self.open_frame(None, signature.returns.erased(), Sharing::Snapshot);
        let params: Vec<_> =
            signature.params.iter().map(|(name, kind)| self.declare(name, kind.erased())).collect();
        let span = function.name.span;
        let body = match &function.item.kind {
            ItemKind::Function { body, .. } => {
                self.block(body.iter().flatten().collect(), span, Want::Result(Severity::Error))
                    .node
            }
            _ => {
                let args = params.iter().map(|&param| Node::new(Op::Get(param), span));
                self.declared_tool(function, args.collect())
            }
        };
        self.close_frame();
        Function {
            name: Some(Arc::new(function.name.text.clone())),
            params,
            body,
            ..Function::default()
        }
    }

    fn entries(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::new();
        for (&name, &value) in &self.namespace().values {
            let ValueName::Function(id) = value else { continue };
            let function = &self.declarations.functions[id.0 as usize];
            if let ItemKind::Function { body: Some(body), .. } = &function.item.kind {
                let params = function.signature.params.clone();
                entries.push(Entry {
                    name: name.to_owned(),
                    function: id,
                    params,
                    is_quiet: ends_in_plain_loop(body),
                });
            }
        }
        let is_imported = |entry: &Entry| {
            self.declarations.functions[entry.function.0 as usize].unit != self.unit
        };
        entries.sort_by(|a, b| {
            (is_imported(a), a.function.0, &a.name).cmp(&(is_imported(b), b.function.0, &b.name))
        });
        entries
    }

    fn refuse_imported_script(&mut self, module: &Module) {
        if let Some(statement) = statements(module).next() {
            let error = Diagnostic::error(
                Code::P001,
                statement.span,
                "an imported file may hold only declarations",
            );
            self.report(
                error.suggest("move this statement into a function, or into the main file"),
            );
        }
    }

    fn script(&mut self, module: &'a Module, options: Options) {
        let body: Vec<&Expr> = statements(module).collect();
        let Some(span) = body.first().map(|first| first.span) else { return };
        self.dialect = Dialect::Script;
        self.unknowns.start_function();
        let uses_main = self.learn_script(&body);
        let main = module.items.iter().find_map(|item| match &item.kind {
            ItemKind::Function { name, body, .. } if name.text == "main" => Some((item.span, body)),
            _ => None,
        });
        if let Some((place, main)) = main.filter(|_| !uses_main && !options.allows_idle_main) {
            // These lines were probably meant as part of a function, so their own errors would mislead.
            let message =
                "this top-level statement makes the program a script, so `main` would never run";
            let advice = "indent it to make it part of a function, or end the script with `main()`";
            let error = Diagnostic::error(Code::P102, span, message).suggest(advice);
            let in_main = |span: Span| place.to(span) == place;
            self.diagnostics.retain(|it| it.code != Code::T008 || !it.span.is_some_and(in_main));
            return self.diagnostics.extend(main.is_some().then_some(error));
        }
        self.open_frame(None, Type::Any, Sharing::Shared);
        let args = self.declare("args", Type::Any);
        let declarations = self.declare_locals(&body);
        let body =
            sequence(declarations, self.block(body, span, Want::Result(Severity::Error)).node);
        self.close_frame();
        self.program.script =
            Some(self.add_function(Function { params: vec![args], body, ..Function::default() }));
    }

    pub(super) fn add_function(&mut self, function: Function) -> FunctionId {
        self.program.functions.push(function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    /// Gathers the facts of the script, and says whether it uses `main`.
    fn learn_script(&mut self, body: &[&'a Expr]) -> bool {
        let (namespace, script) = (self.namespace(), &mut self.script);
        let mut uses_main = false;
        let mut learn = |expr: &'a Expr| {
            match &expr.kind {
                ExprKind::Update { target, .. } => drop(script.updated.insert(&target.root.text)),
                ExprKind::Bind { targets, .. } => {
                    script.updated.extend(
                        targets
                            .iter()
                            .filter(|target| !target.path.is_empty())
                            .map(|target| target.root.text.as_str()),
                    );
                }
                ExprKind::Unary(Unary::Ok | Unary::Err, _) => script.makes_results = true,
                ExprKind::Reference(name) => {
                    script.makes_results |= namespace.values.contains_key(name.text.as_str());
                    uses_main |= name.text == "main";
                }
                ExprKind::Call(call) | ExprKind::Pipe(_, call) => {
                    uses_main |= call.callee.text == "main"
                }
                _ => {}
            }
            true
        };
        body.iter().for_each(|statement| statement.walk(&mut learn));
        uses_main
    }
}

/// Whether a body's last statement is a loop, and nothing in it returns early.
fn ends_in_plain_loop(body: &Block) -> bool {
    let mut returns = false;
    let mut look = |expr: &Expr| {
        returns |= matches!(expr.kind, ExprKind::Return(_) | ExprKind::Guard { .. });
        !matches!(expr.kind, ExprKind::Lambda(_))
    };
    body.last().is_some_and(Expr::is_loop) && {
        body.iter().for_each(|statement| statement.walk(&mut look));
        !returns
    }
}
