//! What one row of the builtin table says. Everything else learns about a builtin from its row.

use super::{Context, Law, Shortcut};
use crate::diagnostic::Code;
use crate::value::{Outcome, Value};

/// A builtin's work. It owns its arguments, so it may `take` one and update it in place. There are as
/// many as its signature says, but of any kind: static types do not prove anything.
pub type Native = fn(&mut Context, &mut [Value]) -> Outcome;

pub struct Builtin {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub reach: Reach,
    /// One line, for `ilo help NAME` and the reference.
    pub doc: &'static str,
    /// An expression and what it prints as. It is script code if the reach is [`Reach::Script`].
    pub example: (&'static str, &'static str),
    /// The ways to call it. Forms with as many parameters, and no function among them, are one
    /// function to a run: the first takes whatever the others do.
    pub forms: &'static [Form],
    /// Forms with one more argument, as in `round(x,2)`. The parser does not know of them, so they
    /// never take an operand that another call could.
    pub long_forms: &'static [Form],
    pub traits: &'static [Trait],
    pub laws: &'static [Law],
    pub shortcut: Option<Shortcut>,
}

/// Where a builtin's name is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Everywhere, and functions may not bind or declare the name.
    Reserved,
    /// Everywhere, unless the program has its own use for the name.
    Open,
    /// In script code only, where it is found before the others. If it has no form with the call's
    /// number of arguments, a row of another reach with the same name is tried.
    Script,
}

pub struct Form {
    /// An ilo header without the name: `list:L a idx:n>a`. Parameter names are the labels of
    /// labelled calls. A letter stands for one type throughout; `k` must be able to be a map's key.
    /// A last parameter followed by `...` takes any number of values.
    ///
    /// In script code an argument is converted first, if no form would take it as it is: a number
    /// to text for a `t`; text to its characters, or a map or record to its pairs, for an `L`.
    pub signature: &'static str,
    pub run: Run,
}

#[derive(Clone, Copy)]
pub enum Run {
    Native(Native),
    /// Engines do the common case themselves and call the function for all others.
    Fast(Intrinsic, Native),
    /// Calls a function for each item. It is compiled to a loop, so no Rust frame holds an ilo call.
    Iterate(Iteration),
    /// Calls a function for each item on several threads, which only an engine can do.
    Parallel,
    /// Starts a call of its first argument, with the rest, on another thread. That too needs an engine.
    Spawn,
    /// Calls a function until that works. Like an iteration, it is compiled to a loop.
    Repeat(Repeat),
    /// Its last argument is a type in a text literal, which the letter in its result stands for. The
    /// function is given a [`Wanted`](super::primitive::wanted::Wanted) in its place.
    Typed(Native),
}

#[derive(Clone, Copy)]
pub enum Repeat {
    /// The arguments are a key and a function. `read` of the key gives a value and its version;
    /// `commit` of the key, that version and the function's result tells whether the loop is done.
    Update { read: Native, commit: Native },
    /// The arguments are a count, a delay, a function and perhaps a fallback. `check` is given the
    /// first two, and `pause` the delay.
    Retry { check: Native, pause: Native },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// Of a list, a map, or text in bytes.
    Len,
    /// Of a list, a map, or text in characters.
    CharLen,
    At,
    /// `base[key]`
    Index,
    /// `list.0`
    Position,
    SetItem,
    MapGet,
    MapHas,
    MapSet,
    Remainder,
    Floor,
    Sqrt,
    Abs,
    Min,
    Max,
    Ord,
    /// Whether a value is the variant with a tag.
    HasTag,
    // Actions of the object heap, each with the opcode of its name.
    GetVariable,
    SetVariable,
    GetCode,
    GetMember,
    SetMember,
    GetEntry,
    SetEntry,
    NextEntry,
}

/// The parameters' names and types give their parts: the one of type `F` is called, `list` is
/// walked, `ctx` is passed after each item, and `init` starts a fold.
#[derive(Clone, Copy)]
pub struct Iteration {
    pub step: Step,
    /// Makes the list to walk from the arguments but the function, in place of `list`.
    pub items: Option<Native>,
    /// Makes the result from the arguments but the function, followed by what the step gave.
    pub finish: Option<Native>,
}

/// What an iteration does with each result of its function. A test is a bool in a declared function and
/// any value, by its truth, in a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The list of results.
    Collect,
    /// The same, but each item is a list of the function's two arguments.
    CollectPairs,
    /// Ok of the list of Ok values, or the first Err.
    CollectOks,
    /// The items that pass the test.
    Keep,
    /// How many pass.
    Count,
    /// The first that passes, or nil.
    Find,
    Any,
    All,
    /// The last result, each call having been given the one before and an item.
    Fold,
    /// The first item, and then every result of such a fold.
    Scan,
}

/// What the parser or verifier must know of a builtin beyond its signature.
#[derive(Clone, Copy)]
pub enum Trait {
    /// It gives a list with an item for each entry of a map.
    ListsEntries,
    /// Those items are the keys.
    ListsKeys,
    /// Of a list, it tells whether an item equals its second argument.
    FindsItem,
    /// It gives its map with the key that is its second argument set or removed.
    ChangesKey,
    /// It builds text that a newcomer expects it to print (ILO-T032), and needs parentheses in a
    /// list without commas (ILO-P101).
    Formats,
    /// It gives a changed copy that a newcomer expects to be the variable (ILO-T033).
    Copies,
    /// Finds fault with a first argument that is a text literal (ILO-T013): a message and a suggestion.
    ChecksLiteral(fn(&str) -> Option<(String, String)>),
    /// Doubts the literal text in the argument at this position (ILO-W105): a message and a suggestion.
    DoubtsLiteral(usize, fn(&str) -> Option<(&'static str, &'static str)>),
    /// It gives its text in one case, so labels that differ only in case are no slip.
    FoldsCase,
    /// It puts its items, or their keys, in order.
    Orders,
    /// It makes a key to sort by, so `sort semver xs` passes it and does not call it.
    MakesKey,
    /// What to write, for a call with a wrong number of arguments.
    CountAdvice(&'static str),
    /// The same, and for a wrong type too.
    Usage(&'static str),
    /// `!` on it is allowed whatever the enclosing function returns.
    UnwrapsAnywhere,
    /// Arguments for one type letter must have one type, where other builtins allow a mix.
    OneTypePerLetter,
    /// A wrong type of the argument at this position has this code, not ILO-T013.
    MismatchCode(usize, Code),
    /// Its Ok value may well not be a list (ILO-W002).
    ParsesAnyJson,
    /// In script code it takes the whole expression after it.
    TakesExpression,
    /// In script code its last argument is the whole expression that is left.
    EndsWithExpression,
    /// As the head of a loop, this gives the same result with a [`Value::stream`] for the list.
    Streams(Native),
    /// It gives a [`Value::lazy`] list, which another thread could copy only by reading all of it.
    Lazy,
    /// Under `--published`, a declared function calls this in its place.
    Published(Native),
    /// No HTTP builtin may be called where a variable holds its result (ILO-T044).
    RulesOutNet,
    /// It has no effect, but may warn of its data.
    MayWarn,
    /// It reads or changes something outside the program.
    Effect(Effect),
    /// The same, where no argument says what it touches: this, or what only a run can tell.
    EffectOn(Effect, Option<&'static str>),
    /// The same, where the argument at this position says what it touches.
    EffectAt(Effect, usize),
    /// A text with slots at this position is not joined. It is given as a list of its plain pieces
    /// with the slots' values between them, so that those stay data.
    BindsSlots(usize),
    /// Its first argument has placeholders for the others.
    FillsPlaceholders,
    /// Each item of its result is a pair: of its two lists' items, or of a position and an item.
    Pairs,
    /// It starts tasks or passes between them, so a program that calls it has tasks.
    Tasks,
    /// It may wait long, so other tasks run meanwhile. Requests, processes and tools need not say so.
    Blocks,
}

/// Whether other tasks may run before a call returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waits {
    Never,
    /// Its function may end the task's turn.
    Itself,
    /// While there are other tasks, its function is called on a thread of its own.
    OnThread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Print,
    Stdin,
    Read,
    Write,
    Net,
    Run,
    Env,
    Tools,
    Clock,
    Random,
}

impl Trait {
    pub fn effect(&self) -> Option<Effect> {
        match self {
            Trait::Effect(effect) | Trait::EffectOn(effect, _) | Trait::EffectAt(effect, _) => {
                Some(*effect)
            }
            _ => None,
        }
    }
}

impl Builtin {
    pub const fn new(reach: Reach, name: &'static str, forms: &'static [Form]) -> Self {
        let (doc, example) = ("", ("", ""));
        Builtin {
            name,
            aliases: &[],
            reach,
            doc,
            example,
            forms,
            long_forms: &[],
            traits: &[],
            laws: &[],
            shortcut: None,
        }
    }

    pub const fn long_forms(self, long_forms: &'static [Form]) -> Self {
        Builtin { long_forms, ..self }
    }

    pub fn all_forms(&self) -> impl Iterator<Item = &'static Form> + Clone + use<> {
        self.forms.iter().chain(self.long_forms)
    }

    pub const fn doc(self, doc: &'static str) -> Self {
        Builtin { doc, ..self }
    }

    pub const fn example(self, code: &'static str, prints: &'static str) -> Self {
        Builtin { example: (code, prints), ..self }
    }

    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Builtin { aliases, ..self }
    }

    pub const fn traits(self, traits: &'static [Trait]) -> Self {
        Builtin { traits, ..self }
    }

    pub const fn shortcut(self, shortcut: Shortcut) -> Self {
        Builtin { shortcut: Some(shortcut), ..self }
    }

    pub const fn laws(self, laws: &'static [Law]) -> Self {
        Builtin { laws, ..self }
    }

    /// Each way to call it, written as a function's header.
    pub fn headers(&self) -> impl Iterator<Item = String> {
        self.all_forms().map(|form| {
            let gap = if form.params().next().is_some() { " " } else { "" };
            format!("{}{gap}{}", self.name, form.signature)
        })
    }

    pub fn waits(&self) -> Waits {
        let of_trait = |it: &Trait| match (it, it.effect()) {
            (Trait::Lazy, _) => Some(Waits::Never),
            (Trait::Tasks, _) | (_, Some(Effect::Clock)) => Some(Waits::Itself),
            (Trait::Blocks, _) | (_, Some(Effect::Net | Effect::Run | Effect::Tools)) => {
                Some(Waits::OnThread)
            }
            _ => None,
        };
        self.traits.iter().find_map(of_trait).unwrap_or(Waits::Never)
    }

    pub fn has(&self, is_wanted: impl Fn(&Trait) -> bool) -> bool {
        self.traits.iter().any(is_wanted)
    }

    pub fn obeys(&self, is_wanted: impl Fn(&Law) -> bool) -> bool {
        self.laws.iter().any(is_wanted)
    }
}

impl Form {
    /// Each parameter's name and type, as written.
    pub fn params(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let mut rest = self.signature.split_once('>').map_or("", |(params, _)| params);
        std::iter::from_fn(move || {
            let (name, after) = rest.split_once(':')?;
            let next = after.find(':').and_then(|colon| after[..colon].rfind(' '));
            let (kind, later) = after.split_at(next.unwrap_or(after.len()));
            rest = later.trim_start();
            Some((name, kind))
        })
    }

    pub fn is_variadic(&self) -> bool {
        self.signature.contains("...")
    }

    pub fn accepts(&self, arguments: usize) -> bool {
        let params = self.params().count();
        arguments == params || (self.is_variadic() && arguments + 1 >= params)
    }

    /// The position of the parameter that is a function.
    pub fn function_param(&self) -> Option<usize> {
        self.params().position(|(_, kind)| kind.starts_with('F'))
    }
}

pub const fn reserved(name: &'static str, forms: &'static [Form]) -> Builtin {
    Builtin::new(Reach::Reserved, name, forms)
}

pub const fn open(name: &'static str, forms: &'static [Form]) -> Builtin {
    Builtin::new(Reach::Open, name, forms)
}

pub const fn script(name: &'static str, forms: &'static [Form]) -> Builtin {
    Builtin::new(Reach::Script, name, forms)
}

pub const fn native(signature: &'static str, run: Native) -> Form {
    Form { signature, run: Run::Native(run) }
}

pub const fn fast(signature: &'static str, intrinsic: Intrinsic, run: Native) -> Form {
    Form { signature, run: Run::Fast(intrinsic, run) }
}

pub const fn iterating(signature: &'static str, step: Step) -> Form {
    Form { signature, run: Run::Iterate(Iteration { step, items: None, finish: None }) }
}

/// An iteration that collects the function's results and hands them to `finish`.
pub const fn keyed(signature: &'static str, finish: Native) -> Form {
    Form {
        signature,
        run: Run::Iterate(Iteration { step: Step::Collect, items: None, finish: Some(finish) }),
    }
}
