//! A variable that only carries a file's items to the next statement is replaced by its value, so
//! that a pipeline which is written in steps is one expression.

use foldhash::{HashMap, HashSet};

use super::chain::{Chain, Lambda};
use super::edit::Edit;
use super::footprint::Footprint;
use super::iteration::Iteration;
use super::source::{MOST_SOURCES, Source, sources};
use crate::ir::{Node, Op, Program, Storage, Var};
use crate::lower::build::nil;
use crate::runtime::stack::descend;

pub fn run(program: &mut Program) {
    if sources(program).is_empty() {
        return;
    }
    let mut mentions = HashMap::<Var, usize>::default();
    for function in &program.functions {
        function.body.walk(&mut |node| match node.op {
            Op::Declare(_) => {}
            Op::Get(var) | Op::GetChecked(var) => *mentions.entry(var).or_default() += 1,
            _ => node.written().into_iter().for_each(|var| *mentions.entry(var).or_default() += 1),
        });
    }
    let is_carrier = |var: Var| {
        mentions[&var] == 2
            && !program.is_temporary(var)
            && program.variable(var).storage == Storage::Local
    };
    let carriers: HashSet<Var> = mentions.keys().copied().filter(|var| is_carrier(*var)).collect();
    for _ in 0..MOST_SOURCES {
        let mut bodies = program.functions.iter().map(|function| &function.body);
        let Some(edits) = bodies.find_map(|body| search(program, &carriers, body)) else { break };
        program.apply(edits.into());
    }
}

fn search(program: &Program, carriers: &HashSet<Var>, node: &Node) -> Option<[Edit; 2]> {
    let mut found = match &node.op {
        // A handler could tell which variables were set before a fault.
        Op::Catch(..) | Op::OnFault { .. } => return None,
        Op::Block(nodes) => nodes.iter().enumerate().find_map(|(at, statement)| {
            let Op::Set(var, value) = &statement.op else { return None };
            let used =
                carriers.contains(var).then(|| footprint_of(program, value))??.used().collect();
            let reach = Lookahead { program, carrier: *var, used }.through(&nodes[at + 1..]);
            let Reach::Found(read) = reach else { return None };
            Some([Edit::new(statement, nil(statement.span)), Edit::new(read, (**value).clone())])
        }),
        _ => None,
    };
    descend(|| {
        node.op.for_each_child(&mut |child| {
            found = found.take().or_else(|| search(program, carriers, child))
        })
    });
    found
}

/// Of a chain over a file, perhaps with a sort or the like at its end, that changes no variable.
fn footprint_of<'a>(program: &'a Program, value: &Node) -> Option<Footprint<'a>> {
    let mut footprint = Footprint::new(program);
    let mut list = value;
    if let Some(iteration) = Iteration::of(value)
        && let Some(key) = Lambda::key_of(&iteration)
        && crate::builtins::is_pure(iteration.form.row())
    {
        key.add_to(&mut footprint)?;
        list = iteration.list;
    }
    let chain = Chain::of(list);
    Source::of_rest(chain.list)?.args.iter().try_for_each(|arg| footprint.add(arg))?;
    chain.add_to(&mut footprint)?;
    footprint.changed().is_empty().then_some(footprint)
}

/// A search for the read of a carrier, past only what neither can fail nor has to do with its value.
struct Lookahead<'a> {
    program: &'a Program,
    carrier: Var,
    used: HashSet<Var>,
}

enum Reach<'a> {
    Found(&'a Node),
    Passed,
    Blocked,
}

impl Lookahead<'_> {
    fn through<'n>(&self, nodes: impl IntoIterator<Item = &'n Node>) -> Reach<'n> {
        let mut reaches = nodes.into_iter().map(|node| descend(|| self.reach(node)));
        reaches.find(|reach| !matches!(reach, Reach::Passed)).unwrap_or(Reach::Passed)
    }

    fn reach<'n>(&self, node: &'n Node) -> Reach<'n> {
        let is_local = |var| self.program.variable(var).storage == Storage::Local;
        let is_apart = |var| is_local(var) && !self.used.contains(&var);
        let (operands, is_harmless) = match &node.op {
            Op::Get(var) if *var == self.carrier => return Reach::Found(node),
            Op::Const(_) => return Reach::Passed,
            Op::Get(var) => (Reach::Passed, is_local(*var)),
            Op::Declare(var) => (Reach::Passed, is_apart(*var)),
            Op::Set(var, value) => (self.through([&**value]), is_apart(*var)),
            Op::Block(nodes) | Op::List(nodes) => (self.through(nodes), true),
            Op::Native(_, args) | Op::Call(_, args) => (self.through(args), false),
            Op::Binary(_, a, b) => (self.through([&**a, b]), false),
            Op::Each { items: first, .. } | Op::Unwrap { value: first, .. } | Op::If(first, ..) => {
                (self.through([&**first]), false)
            }
            Op::Field(first, ..) | Op::Return(first) => (self.through([&**first]), false),
            _ => return Reach::Blocked,
        };
        if matches!(operands, Reach::Passed) && !is_harmless { Reach::Blocked } else { operands }
    }
}
