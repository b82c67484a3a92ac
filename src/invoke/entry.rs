//! Choosing the function that a run starts with, and giving it its arguments.

use crate::diagnostic::{Code, closest};
use crate::host::Host;
use crate::invoke::arguments;
use crate::ir::{Entry, FunctionId, Program};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Functions that an error lists by name.
const LISTED_FUNCTIONS: usize = 40;

/// Where a program came from. Inline code starts with its first function if nothing else decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    File,
    Inline,
}

/// How a result is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    Whole,
    /// As a script's is: a list one item a line, and nil not at all.
    ByItem,
    /// The function has done its own printing.
    Not,
}

impl Shown {
    /// Prints a result. An Err is not output, so its text is handed back instead.
    pub fn print(self, result: &Value, host: &dyn Host) -> Outcome<Option<String>> {
        let mut line = String::new();
        let Ok(bare) = result.as_result().unwrap_or(Ok(result)) else {
            return result.print_to(&mut line).map(|()| Some(line));
        };
        for item in self.lines(bare) {
            line.clear();
            item.print_to(&mut line)?;
            line.push('\n');
            host.print(&line)?;
        }
        Ok(None)
    }

    /// The values that are printed, each on a line.
    pub fn lines(self, result: &Value) -> &[Value] {
        let whole = std::slice::from_ref(result);
        match self {
            Shown::Whole => whole,
            Shown::ByItem if !result.is_nil() => result.as_list().unwrap_or(whole),
            Shown::ByItem | Shown::Not => &[],
        }
    }
}

pub struct Call {
    pub function: FunctionId,
    pub arguments: Vec<Value>,
    pub shown: Shown,
}

impl Call {
    /// The call that a command line asks for, whose first word may name the function.
    pub fn from_words(program: &Program, words: &[String], origin: Origin) -> Outcome<Call> {
        let must_choose = origin == Origin::File && choices(program).len() > 1;
        let is_function =
            |word: &str| program.entry(word).is_some() || (must_choose && is_identifier(word));
        match words {
            [name, data @ ..] if program.script.is_none() && is_function(name) => {
                Call::with_data(program, Some(name), data, origin)
            }
            data => Call::with_data(program, None, data, origin),
        }
    }

    /// The same, unless all the words came after a `--`.
    pub fn from_command_line(
        program: &Program,
        words: &[String],
        is_all_data: bool,
        origin: Origin,
    ) -> Outcome<Call> {
        match is_all_data {
            true => Call::with_data(program, None, words, origin),
            false => Call::from_words(program, words, origin),
        }
    }

    /// A call of the named function, or else of the script or the default function.
    pub fn with_data(
        program: &Program,
        name: Option<&str>,
        data: &[String],
        origin: Origin,
    ) -> Outcome<Call> {
        let entry = match (name, program.script) {
            (Some(name), _) => named_entry(program, name)?,
            (None, None) => default_entry(program, origin)?,
            (None, Some(function)) => {
                let args: Vec<Value> = data.iter().map(|word| word.as_str().into()).collect();
                return Ok(Call { function, arguments: vec![args.into()], shown: Shown::ByItem });
            }
        };
        let shown = if entry.is_quiet { Shown::Not } else { Shown::Whole };
        Ok(Call { function: entry.function, arguments: typed_arguments(entry, data)?, shown })
    }
}

/// Lower-case words and digits, joined by single hyphens.
pub fn is_identifier(word: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit();
    word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.split('-').all(|part| !part.is_empty() && part.bytes().all(is_plain))
}

pub fn named_entry<'a>(program: &'a Program, name: &str) -> Outcome<&'a Entry> {
    program.entry(name).ok_or_else(|| {
        let fault = Fault::new(Code::R002, format!("no function `{name}`; {}", listing(program)));
        match closest(name, program.entries.iter().map(|entry| entry.name.as_str())) {
            Some(near) => fault.suggest(format!("did you mean `{near}`?")),
            None if program.entry("main").is_some_and(|main| !main.params.is_empty()) => {
                fault.suggest(format!("to pass it to `main`, write `main {name}`"))
            }
            None => fault,
        }
    })
}

/// The function that runs when none is named.
pub fn default_entry(program: &Program, origin: Origin) -> Outcome<&Entry> {
    match (program.entry("main"), choices(program).as_slice()) {
        (Some(entry), _) | (None, &[entry]) => Ok(entry),
        (None, []) => {
            Err(Fault::new(Code::R012, "the program has no function or statement to run"))
        }
        (None, [first, ..]) if origin == Origin::Inline => Ok(first),
        (None, [first, ..]) => {
            let fault = Fault::new(Code::R002, format!("no function `main`; {}", listing(program)));
            Err(fault.suggest(format!("name one after the file, as in `{}`", first.name)))
        }
    }
}

/// The functions that a run chooses among. A private one runs only by name, unless all are private.
fn choices(program: &Program) -> Vec<&Entry> {
    let (private, public): (Vec<_>, Vec<_>) =
        program.entries.iter().partition(|entry| entry.name.starts_with('_'));
    if public.is_empty() { private } else { public }
}

fn listing(program: &Program) -> String {
    let choices = choices(program);
    let names = choices.iter().take(LISTED_FUNCTIONS).map(|entry| entry.name.as_str());
    let names = names.collect::<Vec<_>>().join(", ");
    match choices.len() {
        0 => "the program declares none".to_owned(),
        1..=LISTED_FUNCTIONS => format!("the program has {names}"),
        count => format!("the program has {names} and {} more", count - LISTED_FUNCTIONS),
    }
}

pub fn wrong_count(Entry { name, params, .. }: &Entry, given: usize) -> Fault {
    let plural = if params.len() == 1 { "" } else { "s" };
    let message = format!("`{name}` takes {} argument{plural}, got {given}", params.len());
    let header: String = params.iter().map(|(param, kind)| format!(" {param}:{kind}")).collect();
    Fault::new(Code::R004, message).suggest(format!("call it as `{name}{header}`"))
}

fn typed_arguments(entry: &Entry, words: &[String]) -> Outcome<Vec<Value>> {
    let Entry { name, params, .. } = entry;
    if words.len() != params.len() {
        return Err(wrong_count(entry, words.len()));
    }
    let typed = params.iter().zip(words).map(|((param, kind), word)| {
        arguments::parse(word, kind).map_err(|cause| {
            Fault::new(Code::R004, format!("argument `{param}:{kind}` of `{name}`: {cause}"))
        })
    });
    typed.collect()
}
