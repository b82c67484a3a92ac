//! A program as Python. It is made from the core, so it means what the engines run, and it carries
//! the parts of a small runtime that it uses. A builtin that the runtime lacks is refused by name.

mod body;
mod control;
mod expression;
mod names;
mod runtime;

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::invoke::entry::Origin;
use crate::ir::{FunctionId, Program, Storage, Var};
use crate::resolve::Type;
use crate::syntax::ast::Bound;
use body::Body;
use names::{Names, literal};

type Emitted<T = String> = Result<T, Box<Diagnostic>>;

/// A Python program that takes the arguments that this one takes, and prints what it prints.
pub fn emit(program: &Program, origin: Origin) -> Emitted {
    let module = Module::new(program);
    let mut code = String::new();
    for (var, name) in module.globals() {
        if program.variable(var).is_checked {
            code += &format!("{name} = _UNSET\n\n\n");
        }
    }
    for id in (0..).map(FunctionId).take(program.functions.len()) {
        code += &Body::define(&module, id)?;
        code += "\n\n";
    }
    code += "_ENTRIES = {\n";
    for entry in &program.entries {
        let types: Vec<_> = entry.params.iter().map(|(_, kind)| argument_type(kind)).collect();
        let (name, function) = (literal(&entry.name), module.function(entry.function));
        let is_quiet = names::truth(entry.is_quiet);
        code += &format!("    {name}: ({function}, [{}], {is_quiet}),\n", types.join(", "));
    }
    code += "}\n\nif __name__ == \"__main__\":\n";
    code += &match program.script {
        Some(script) => format!("    _start(lambda: _run_script({}))\n", module.function(script)),
        None => {
            format!("    _start(lambda: _run_entry({}))\n", names::truth(origin == Origin::File))
        }
    };
    Ok(runtime::for_code(&code) + &code)
}

/// The names that all functions share.
struct Module<'p> {
    program: &'p Program,
    names: Names<'static>,
    functions: Vec<String>,
    /// For each variable, its name if it is a global.
    globals: Vec<Option<String>>,
}

impl<'p> Module<'p> {
    fn new(program: &'p Program) -> Self {
        let mut names = Names::default();
        let functions = (0..).zip(&program.functions).map(|(id, function)| match &function.name {
            Some(name) => names.fresh(name),
            None if program.script == Some(FunctionId(id)) => names.fresh("script"),
            None => names.fresh("closure"),
        });
        let functions = functions.collect();
        let globals = program.variables.iter();
        let globals =
            globals.map(|it| (it.storage == Storage::Global).then(|| names.fresh(&it.name)));
        Module { program, functions, globals: globals.collect(), names }
    }

    fn function(&self, id: FunctionId) -> &str {
        &self.functions[id.0 as usize]
    }

    fn globals(&self) -> impl Iterator<Item = (Var, &String)> {
        (0..).zip(&self.globals).filter_map(|(var, name)| Some((Var(var), name.as_ref()?)))
    }
}

/// A parameter's type, as the runtime's `_argument` takes it.
fn argument_type(kind: &Type) -> String {
    match kind {
        Type::Number | Type::Letter(_, Bound::Numeric) => "\"n\"".to_owned(),
        Type::Text | Type::Letter(_, Bound::Text) => "\"t\"".to_owned(),
        Type::Any | Type::Letter(..) => "\"_\"".to_owned(),
        Type::Bool => "\"b\"".to_owned(),
        Type::Optional(inner) => format!("(\"O\", {})", argument_type(inner)),
        Type::List(item) => format!("(\"L\", {})", argument_type(item)),
        Type::Sum(words) => {
            let words: Vec<_> = words.iter().map(|word| literal(word)).collect();
            format!("(\"S\", [{}])", words.join(", "))
        }
        _ => "\"?\"".to_owned(),
    }
}

fn refusal(what: &str, span: Span) -> Box<Diagnostic> {
    Diagnostic::error(Code::E803, span, format!("{what} cannot be written as Python")).into()
}
