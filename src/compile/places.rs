//! Names for the places where a run can be saved, and for the values that it has there.
//!
//! Checkpoints hold these names, so they are made of the source alone: its positions and its
//! variables. Any compiler can then tell where it keeps each value. The words are part of the format.

use foldhash::HashMap;

use super::frame::FrameLayout;
use super::stops::{Location, Meaning, Stop, StopKind, Stops};
use super::{Code, Register, Style};
use crate::diagnostic::Span;
use crate::ir::{Function, FunctionId, Node, Op, Program, Storage, Var};
use crate::runtime::stack::descend;

pub struct Places {
    /// In the order of the program's functions.
    pub functions: Vec<String>,
    pub globals: Vec<(String, Var)>,
    maps: Vec<FrameMap>,
    by_pc: HashMap<(usize, Standing), (FunctionId, usize)>,
}

/// How a frame stands to the instruction that it is at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Standing {
    Before,
    /// It has made the call, and waits for the frame above.
    Waiting,
}

pub struct Place<'a> {
    pub function: FunctionId,
    pub name: &'a str,
    pub pc: usize,
    pub standing: Standing,
    /// Where two have one register, the later is the fresher.
    pub slots: Vec<Slot>,
}

pub struct Slot {
    pub name: String,
    pub location: Location,
    pub need: Need,
}

/// What the code that follows a place asks of a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Value,
    /// A float, which a loop counts with.
    Number,
    /// A list or a stream, which a loop takes its items from.
    Items,
    /// It may be dead, but its register may hold a value all the same.
    Unknown,
    /// It is dead, and its register must hold nothing.
    Nothing,
}

struct FrameMap {
    frame: FrameLayout,
    variables: Vec<(String, Register)>,
    stops: Stops,
    /// Of each stop.
    names: Vec<String>,
}

impl Places {
    /// Compiles the program again, so that a run which is never saved pays nothing for this.
    pub fn of(program: &Program, style: Style) -> Places {
        let (mut maps, mut by_pc) = (Vec::new(), HashMap::default());
        Code::generate(program, style, |function, frame, stops| {
            let id = FunctionId(maps.len() as u32);
            // Of several stops at one pc, any would do. This keeps the innermost.
            by_pc.extend((0..).zip(&stops.all).map(|(at, it)| ((it.pc, it.standing()), (id, at))));
            let names = distinct(stops.all.iter().map(Stop::name));
            let variables = variables(program, function, &frame);
            maps.push(FrameMap { frame, variables, stops, names });
        });
        let globals = (0..program.variables.len() as u32).map(Var);
        let globals: Vec<_> =
            globals.filter(|&var| program.variable(var).storage == Storage::Global).collect();
        let names = distinct(globals.iter().map(|&var| program.variable(var).name.clone()));
        Places {
            functions: distinct(program.functions.iter().map(|it| function_name(program, it))),
            globals: names.into_iter().zip(globals).collect(),
            maps,
            by_pc,
        }
    }

    pub fn at(&self, pc: usize, standing: Standing) -> Option<Place<'_>> {
        self.by_pc.get(&(pc, standing)).map(|&(function, stop)| self.place(function, stop))
    }

    pub fn named(&self, function: FunctionId, name: &str) -> Option<Place<'_>> {
        let stop = self.maps[function.0 as usize].names.iter().position(|it| it == name)?;
        Some(self.place(function, stop))
    }

    fn place(&self, function: FunctionId, stop: usize) -> Place<'_> {
        let map = &self.maps[function.0 as usize];
        let (name, stop) = (&map.names[stop], &map.stops.all[stop]);
        Place { function, name, pc: stop.pc, standing: stop.standing(), slots: map.slots(stop) }
    }
}

impl FrameMap {
    fn slots(&self, stop: &Stop) -> Vec<Slot> {
        let slot =
            |name, register, need| Slot { name, location: Location::Register(register), need };
        if stop.kind == StopKind::Entry {
            let given = 0..self.frame.given;
            return given.map(|at| slot(format!("argument {at}"), at, Need::Value)).collect();
        }
        let need = |register| match register {
            _ if register >= self.frame.first_temporary => Need::Value,
            _ if self.frame.pinned().contains(&register) => Need::Unknown,
            _ if stop.live.contains(register) => Need::Value,
            _ => Need::Nothing,
        };
        let live = self.variables.iter().filter(|(_, register)| need(*register) != Need::Nothing);
        let variables = live.map(|(name, at)| slot(name.clone(), *at, need(*at)));
        let temporaries: Vec<_> = self.stops.temporaries_at(stop).collect();
        let names = distinct(temporaries.iter().map(|it| located(it.meaning.word(), it.span)));
        let temporaries = temporaries.into_iter().zip(names).map(|(it, name)| {
            let need = match (it.location, it.meaning) {
                (Location::Constant(_), _) => Need::Nothing,
                (_, Meaning::Count | Meaning::End | Meaning::Step | Meaning::Position) => {
                    Need::Number
                }
                (_, Meaning::Items) => Need::Items,
                (Location::Register(register), _) => need(register),
            };
            Slot { name, location: it.location, need }
        });
        variables.chain(temporaries).collect()
    }
}

impl Stop {
    fn standing(&self) -> Standing {
        if self.kind == StopKind::Call { Standing::Waiting } else { Standing::Before }
    }

    fn name(&self) -> String {
        match self.kind {
            StopKind::Entry => "entry".to_owned(),
            StopKind::Turn => located("loop", self.span),
            StopKind::Call => located("call", self.span),
            StopKind::Builtin(name) => located(&format!("builtin `{name}`"), self.span),
        }
    }
}

impl Meaning {
    fn word(self) -> &'static str {
        match self {
            Meaning::Operand => "operand",
            Meaning::Count => "count",
            Meaning::End => "end",
            Meaning::Step => "step",
            Meaning::Items => "items",
            Meaning::Position => "position",
            Meaning::Item => "item",
        }
    }
}

fn located(what: &str, span: Span) -> String {
    format!("{what} at {}..{}", span.start, span.end)
}

/// A closure holds its captures in order, so the name has that order too.
fn function_name(program: &Program, function: &Function) -> String {
    let captures: Vec<_> =
        function.captures.iter().map(|&it| &*program.variable(it).name).collect();
    let name = match &function.name {
        Some(name) => name.to_string(),
        None => located("code", function.body.span),
    };
    format!("{name}/{}({})", function.params.len(), captures.join(" "))
}

/// One that lowering has made up is named for where it is first mentioned.
fn variables(
    program: &Program,
    function: &Function,
    frame: &FrameLayout,
) -> Vec<(String, Register)> {
    let mut mentions = HashMap::default();
    find_mentions(&function.body, &mut mentions);
    let mut variables: Vec<_> = frame.variables().collect();
    variables.sort_unstable_by_key(|(var, _)| var.0);
    let names = variables.iter().map(|(var, _)| match &*program.variable(*var).name {
        "" => located("kept", mentions.get(var).copied().unwrap_or_default()),
        name => name.to_owned(),
    });
    distinct(names).into_iter().zip(variables.iter().map(|&(_, register)| register)).collect()
}

fn find_mentions(node: &Node, first: &mut HashMap<Var, Span>) {
    // Which unwrap comes first turns on inference, and they share one variable.
    if let Some(var) = node.op.variable() {
        let is_failure = matches!(node.op, Op::Unwrap { .. });
        first.entry(var).or_insert(if is_failure { Span::default() } else { node.span });
    }
    descend(|| node.op.for_each_child(&mut |child| find_mentions(child, first)));
}

/// Numbers the names that come more than once. They have their count too, so that a compiler which
/// makes another number of them matches none, rather than the wrong one.
fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let names: Vec<String> = names.collect();
    let mut counts: HashMap<&str, usize> = HashMap::default();
    let mut count = |name| *counts.entry(name).and_modify(|it| *it += 1).or_insert(1);
    let numbers: Vec<usize> = names.iter().map(|name| count(name.as_str())).collect();
    let numbered = names.iter().zip(numbers).map(|(name, number)| match counts[name.as_str()] {
        1 => name.clone(),
        count => format!("{name} ({number} of {count})"),
    });
    numbered.collect()
}
