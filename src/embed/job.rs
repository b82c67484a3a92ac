//! A program with its inputs, as plain data that may pass between threads.

use super::{Error, Report};
use crate::builtins::primitive::fit::{Definitions, Fitter};
use crate::check::{Checked, Options, check_after, unpacking};
use crate::diagnostic::{Code, Severity, Sources, did_you_mean, listed};
use crate::formats::packed::{pack, unpack};
use crate::host::Host;
use crate::host::relay::Bytes;
use crate::host::tools::Tool;
use crate::invoke::entry::{Origin, default_entry, named_entry};
use crate::ir::{Entry, FunctionId, Program};
use crate::runtime::{Fault, check_size, limits};
use crate::syntax::ast::ItemKind;
use crate::syntax::is_reserved_word;
use crate::value::{Outcome, Value, View};

/// About what each part of a value takes once the caller has its own copy.
const PART_BYTES: usize = 32;

#[derive(Clone, Default)]
pub struct Job {
    pub source: String,
    /// The declared function to call. Without one, the script runs, or else the default function.
    pub function: Option<String>,
    /// The script's variables, or the function's arguments, each with its packed value.
    pub inputs: Vec<(String, Bytes)>,
    /// The caller's functions.
    pub tools: Vec<Tool>,
    pub is_strict: bool,
}

/// A verified job.
pub(super) struct Prepared {
    pub program: Program,
    pub function: FunctionId,
    pub arguments: Vec<Value>,
    pub sources: Sources,
    pub warnings: Vec<Report>,
}

impl Job {
    pub(super) fn prepare(&self, host: &dyn Host) -> Result<Prepared, Error> {
        self.check_names()?;
        let mut inputs = self.unpacked_inputs()?;
        let are_variables = self.function.is_none() && !inputs.is_empty();
        let has_args = inputs.iter().any(|(name, _)| *name == "args");
        let names = inputs.iter().map(|(name, _)| *name).chain((!has_args).then_some("args"));
        // A checkpoint names places by their offsets, so the length of this is part of its format.
        let prelude = Vec::from_iter(are_variables.then(|| unpacking(names)));
        let (is_strict, allows_idle_main) = (self.is_strict, are_variables);
        let options = Options { is_strict, allows_idle_main, ..Options::default() };
        let (checked, start) = check_after(prelude, &self.source, None, host, options);
        let Checked { sources, modules, diagnostics, program, definitions, .. } = checked;
        let program = program.ok_or_else(|| Error::invalid(&diagnostics, &sources))?;

        let mut items = modules.iter().flat_map(|module| &module.items);
        let has_script = !are_variables
            || items.any(|it| matches!(it.kind, ItemKind::Statement(_)) && it.span.start >= start);
        let call = match (&self.function, program.script.filter(|_| has_script)) {
            (None, Some(script)) if are_variables => {
                inputs.extend((!has_args).then(|| ("args", Vec::new().into())));
                let values = [Value::NIL].into_iter().chain(inputs.into_iter().map(|it| it.1));
                Ok((script, vec![values.collect()]))
            }
            (None, Some(script)) => Ok((script, vec![Vec::new().into()])),
            (name, _) => (name.as_ref())
                .map_or_else(
                    || default_entry(&program, Origin::Inline),
                    |name| named_entry(&program, name),
                )
                .and_then(|entry| Ok((entry.function, arguments(entry, &inputs, &definitions)?))),
        };
        let (function, arguments) = call.map_err(|fault| Error::invalid(&[*fault.0], &sources))?;
        let shown = diagnostics.iter().filter(|found| found.severity == Severity::Warning);
        let warnings = shown.map(|warning| Report::of(warning, &sources)).collect();
        Ok(Prepared { program, function, arguments, sources, warnings })
    }

    /// An input's name goes into the program's text, so it may be nothing but a name.
    fn check_names(&self) -> Result<(), Error> {
        let inputs = self.inputs.iter().map(|(name, _)| (name, "an input", false));
        let functions = (self.tools.iter())
            .map(|tool| (&tool.name, "a function", crate::builtins::is_reserved(&tool.name)));
        for (name, role, is_builtin) in inputs.chain(functions) {
            let (code, cause) = match () {
                () if !is_name(name) => (Code::L003, "use lower-case letters, digits and `_`"),
                () if is_reserved_word(name) => (Code::P011, "it is a keyword"),
                () if is_builtin => (Code::P011, "it is a builtin"),
                () => continue,
            };
            let name = Value::from(name.as_str()).quoted();
            return Err(Error::refusal(code, format!("{name} cannot name {role}: {cause}")));
        }
        Ok(())
    }

    fn unpacked_inputs(&self) -> Result<Vec<(&str, Value)>, Error> {
        let inputs = self.inputs.iter().map(|(name, bytes)| Some((&**name, unpack(&bytes.0)?)));
        let inputs = inputs.collect::<Option<_>>();
        inputs.ok_or_else(|| Error::refusal(Code::R028, "an input is damaged".to_owned()))
    }
}

/// Whether a program can spell this as the name of a variable or a function.
pub fn is_name(word: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_';
    word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.split('-').all(|part| !part.is_empty() && part.bytes().all(is_plain))
}

/// The inputs in the order of the function's parameters, each of its type.
fn arguments(
    entry: &Entry,
    inputs: &[(&str, Value)],
    definitions: &Definitions,
) -> Outcome<Vec<Value>> {
    let refuse = |cause: String| Fault::new(Code::R004, format!("`{}` {cause}", entry.name));
    let params = || entry.params.iter().map(|(name, _)| name.as_str());
    if let Some((extra, _)) = inputs.iter().find(|(name, _)| params().all(|it| it != *name)) {
        let advice = did_you_mean(extra, params())
            .unwrap_or_else(|| format!("its parameters are: {}", listed(params(), ", ")));
        return Err(refuse(format!("has no parameter `{extra}`")).suggest(advice));
    }
    let fitted = entry.params.iter().map(|(param, kind)| {
        let given = inputs.iter().find(|(name, _)| name == param);
        let (_, value) = given.ok_or_else(|| refuse(format!("needs the input `{param}`")))?;
        Fitter::new(definitions).fit(value, &kind.into()).map_err(|misfit| {
            Fault::new(Code::R004, misfit.describe(&format!("the input `{param}`")))
        })
    });
    fitted.collect()
}

/// A result, packed. The caller's copy shares nothing, so it is that copy which must fit the limits.
pub(super) fn handed_over(result: &Value) -> Outcome<Vec<u8>> {
    weigh(result, limits::CROSSING_DEPTH, &mut 0)?;
    pack(result)
}

fn weigh(value: &Value, depth_left: usize, bytes: &mut usize) -> Outcome<()> {
    let refuse = |cause: &str| Fault::argument(format!("cannot hand the value over: {cause}"));
    let depth_left = depth_left.checked_sub(1).ok_or_else(|| refuse("it nests too deep"))?;
    *bytes += PART_BYTES + value.as_text().map_or(0, str::len);
    check_size(*bytes, 1)?;
    let mut part = |part| weigh(part, depth_left, bytes);
    match value.view() {
        View::Nil | View::Bool(_) | View::Number(_) | View::Text(_) => Ok(()),
        View::List(items) => items.iter().try_for_each(part),
        View::Record(record) => record.values.iter().try_for_each(part),
        View::Map(map) => map.iter().flat_map(|(key, value)| [key, value]).try_for_each(part),
        View::Ok(inner) | View::Err(inner) => part(inner),
        View::Variant(variant) => variant.payload.iter().try_for_each(part),
        _ => Err(refuse(&format!("it holds {}", value.kind_name()))),
    }
}
