//! Fusion: a pipeline over a file becomes one loop, which holds a batch of its items at a time.
//!
//! That changes the order in which its functions run, and a table's columns are only guessed. So
//! only code that has no effects is fused, and the loop is a speculation. If a guess was wrong it is
//! run once more. After any other fault the pipeline is run as it was written, and fails as it would.

use super::chain::{Aggregate, Chain, Lambda, each, get};
use super::edit::{Edit, Fresh};
use super::footprint::Footprint;
use super::iteration::Iteration;
use super::source::{MOST_SOURCES, Source, sources};
use super::totalled::totals_of;
use crate::builtins::primitive::Primitive;
use crate::builtins::{Delivery, Law, Step};
use crate::diagnostic::Span;
use crate::ir::{Callable, Catches, Const, Node, Op, Program, Stage, Storage, Var};
use crate::lower::build::{branch, constant, native, nil, number, primitive, sequence, set, wrap};
use crate::runtime::stack::descend;

pub fn run(program: &mut Program) {
    if sources(program).is_empty() {
        return;
    }
    // One at a time, since each copies code that the next may change.
    let (mut fused, mut fresh) = (Vec::new(), Fresh::new(program));
    while fused.len() < MOST_SOURCES {
        let mut fuser = Fuser { program, fresh: &mut fresh, fused: &mut fused };
        let mut bodies = program.functions.iter().map(|function| &function.body);
        let Some(Fusion { edits, restored }) = bodies.find_map(|body| fuser.search(body, body))
        else {
            break;
        };
        fresh.add_to(program);
        // Their snapshots ask whether they have a value yet.
        restored.iter().for_each(|var| program.variables[var.0 as usize].is_checked = true);
        program.apply(edits);
    }
}

struct Fuser<'a> {
    program: &'a Program,
    fresh: &'a mut Fresh,
    /// The places of the sources that are done. Each is still there, for when its loop fails.
    fused: &'a mut Vec<Span>,
}

struct Fusion {
    edits: Vec<Edit>,
    restored: Vec<Var>,
}

/// What becomes of a source's items.
struct Pass {
    start: Vec<Node>,
    /// What is done with each.
    item: Var,
    turn: Node,
    result: Node,
    /// The program's variables that it changes, which are put back if it fails.
    restored: Vec<Var>,
    /// What must change elsewhere.
    edits: Vec<Edit>,
}

impl<'a> Fuser<'a> {
    /// Fuses the first pipeline under a node of this body.
    fn search(&mut self, body: &'a Node, node: &'a Node) -> Option<Fusion> {
        let pass = (self.aggregate(node))
            .or_else(|| self.groups(body, node))
            .or_else(|| self.fold(node))
            .or_else(|| self.loop_(body, node));
        if let Some((source, pass)) = pass {
            self.fused.push(source.call.span);
            return Some(self.speculation(node, &source, pass));
        }
        let mut found = None;
        descend(|| {
            node.op.for_each_child(&mut |child| {
                found = found.take().or_else(|| self.search(body, child))
            })
        });
        found
    }

    /// The chain's source, if that is not done, and the footprint of both.
    fn source_of(&self, chain: &Chain<'a>) -> Option<(Source<'a>, Footprint<'a>)> {
        let source = Source::of(chain.list).filter(|it| !self.fused.contains(&it.call.span))?;
        let mut footprint = Footprint::new(self.program);
        source.args.iter().try_for_each(|arg| footprint.add(arg))?;
        chain.add_to(&mut footprint)?;
        footprint.changed().is_empty().then_some((source, footprint))
    }

    fn aggregate(&mut self, node: &'a Node) -> Option<(Source<'a>, Pass)> {
        let (aggregate, span) = (Aggregate::of(node)?, node.span);
        let (source, mut footprint) = self.source_of(&aggregate.chain)?;
        aggregate.add_to(&mut footprint).filter(|()| footprint.changed().is_empty())?;
        let [item, totals] = self.fresh.temporaries();
        let turn = aggregate.add(item, totals, number(0, span), self.fresh);
        let result = primitive(Primitive::Total, vec![get(totals, span)], span);
        Some((source, Pass::new(vec![set(totals, aggregate.start())], item, turn, result)))
    }

    fn groups(&mut self, body: &'a Node, node: &'a Node) -> Option<(Source<'a>, Pass)> {
        let iteration =
            Iteration::of(node).filter(|it| it.obeys(|law| matches!(law, Law::Groups(_))))?;
        let (chain, key, span) =
            (Chain::of(iteration.list), Lambda::key_of(&iteration)?, node.span);
        let (source, mut footprint) = self.source_of(&chain)?;
        key.add_to(&mut footprint).filter(|()| footprint.changed().is_empty())?;
        let totals = totals_of(self.program, body, node)?;

        let [item, member, groups, group] = self.fresh.temporaries();
        let start_groups =
            native(Callable::Builtin(iteration.form, Stage::Running), Vec::new(), span);
        let (mut start, mut finished) = (vec![set(groups, start_groups)], vec![get(groups, span)]);
        let number =
            primitive(Primitive::GroupNumber, vec![get(groups, span), key.call(member)], span);
        let mut steps = vec![set(group, number)];
        for aggregate in totals.iter().map(|total| &total.aggregate) {
            let state = self.fresh.temporary();
            start.push(set(state, aggregate.start()));
            steps.push(aggregate.add(member, state, get(group, span), self.fresh));
            finished.push(get(state, span));
        }
        let turn = chain.feed(item, self.fresh, |it| {
            sequence(vec![set(member, get(it, span))], sequence(steps, nil(span)))
        });
        let result = primitive(Primitive::TotalledGroups, finished, span);
        let edits = totals.iter().enumerate().map(|(at, total)| total.edit(at)).collect();
        Some((source, Pass { edits, ..Pass::new(start, item, turn, result) }))
    }

    /// A fold, or a search. When that has its answer, the links before it must still have every item.
    fn fold(&mut self, node: &'a Node) -> Option<(Source<'a>, Pass)> {
        let Iteration { step, list, item: param, total, first, body, done, .. } =
            Iteration::of(node)?;
        let (chain, span) = (Chain::of(list), node.span);
        let (source, mut footprint) = self.source_of(&chain)?;
        // A first total that a variable also holds would be copied for every file.
        let is_new = !first.contains(&mut |it| matches!(it.op, Op::Get(_) | Op::GetChecked(_)));
        footprint.labels.extend(done);
        footprint.add(first).and_then(|()| footprint.add(body))?;
        let is_wanted = matches!(step, Step::Fold | Step::Find | Step::Any | Step::All);
        (is_wanted && is_new && footprint.changed().is_empty()).then_some(())?;

        let [item, is_done] = self.fresh.temporaries();
        let (next, truth) = (self.fresh.label(), |truth| constant(Const::Bool(truth), span));
        let turn = chain.feed(item, self.fresh, |it| {
            let step = Lambda { param, body }.call(it);
            let Some(done) = done else { return step };
            let step = sequence(vec![step], wrap(nil(span), |it| Op::Exit(next, it)));
            let answer = set(total, wrap(step, |it| Op::Labelled(done, it)));
            let step = sequence(vec![answer], set(is_done, truth(true)));
            branch(get(is_done, span), nil(span), wrap(step, |it| Op::Labelled(next, it)))
        });
        let start = vec![set(total, first.clone()), set(is_done, truth(false))];
        Some((source, Pass::new(start, item, turn, get(total, span))))
    }

    /// A loop that only changes variables. Keeping their old values costs a copy of each, so the
    /// loop must be one that runs once.
    fn loop_(&mut self, function: &'a Node, node: &'a Node) -> Option<(Source<'a>, Pass)> {
        let (&Op::Each { var, ref items, ref body }, span) = (&node.op, node.span) else {
            return None;
        };
        let chain = Chain::of(items);
        let (source, head) = self.source_of(&chain)?;
        let mut footprint = Footprint::new(self.program);
        footprint.bind(var);
        footprint.add(body)?;
        let restored = footprint.changed();
        let is_own = |var: &Var| {
            self.program.variable(*var).storage == Storage::Local
                && head.used().all(|it| it != *var)
        };
        let script = &self.program.function(self.program.script?).body;
        (restored.iter().all(is_own) && std::ptr::eq(function, script) && script.runs_once(node))
            .then_some(())?;

        let item = self.fresh.temporary();
        let turn = chain.feed(item, self.fresh, |it| {
            let start = [Node::new(Op::Declare(var), span), set(var, get(it, span))];
            sequence(start.into(), (**body).clone())
        });
        Some((source, Pass { restored, ..Pass::new(Vec::new(), item, turn, nil(span)) }))
    }

    /// Tries the pass for as long as the cursor allows, and else runs the node.
    fn speculation(&mut self, node: &Node, source: &Source, pass: Pass) -> Fusion {
        let Pass { start, item, turn, result, restored, mut edits } = pass;
        let (span, [cursor, batch, outcome], done) =
            (source.call.span, self.fresh.temporaries(), self.fresh.label());
        let of_cursor = |step| primitive(step, vec![get(cursor, span)], span);
        let repeat = |condition, body| {
            wrap(condition, |condition| Op::While { condition, body: Box::new(body) })
        };
        let snapshot = |var: &Var| snapshot(*var, self.fresh.temporary(), span);
        let (mut steps, restore): (Vec<_>, Vec<_>) = restored.iter().map(snapshot).unzip();

        let next = sequence(vec![set(batch, of_cursor(Primitive::NextBatch))], get(batch, span));
        let batches = repeat(next, each(item, get(batch, span), turn));
        let end = [batches, of_cursor(Primitive::EndPass), set(outcome, result)];
        let attempt = sequence([start, end.into()].concat(), constant(Const::Bool(true), span));
        let succeed = wrap(get(outcome, span), |it| Op::Exit(done, it));
        let attempt = branch(tried(attempt), succeed, sequence(restore, nil(span)));

        let open = source.planned(Delivery::Batches, source.plan.projection.clone());
        steps.extend([set(outcome, nil(span)), set(cursor, tried(open))]);
        steps.push(repeat(tried(of_cursor(Primitive::BeginPass)), attempt));
        let whole = wrap(sequence(steps, node.clone()), |it| Op::Labelled(done, it));
        edits.push(Edit::new(node, whole));
        Fusion { edits, restored }
    }
}

impl Pass {
    fn new(start: Vec<Node>, item: Var, turn: Node, result: Node) -> Pass {
        Pass { start, item, turn, result, restored: Vec::new(), edits: Vec::new() }
    }
}

/// The node's value, or nil if it fails.
fn tried(node: Node) -> Node {
    wrap(node, |it| Op::Catch(Catches::All, it))
}

/// What keeps a variable's value in another, or that it has none yet, and what puts that back.
fn snapshot(var: Var, old: Var, span: Span) -> (Node, Node) {
    let keep = set(old, tried(wrap(Node::new(Op::GetChecked(var), span), Op::Ok)));
    let put_back = set(var, wrap(get(old, span), Op::Payload));
    (keep, branch(get(old, span), put_back, Node::new(Op::Declare(var), span)))
}
