//! Fusion: a pipeline over a file becomes one loop, which holds a batch of its items at a time.
//!
//! That changes the order in which its functions run, so only code that has no effects is fused.

use super::chain::{Aggregate, Chain, Lambda, get};
use super::edit::{Edit, Fresh};
use super::footprint::Footprint;
use super::iteration::Iteration;
use super::source::{Source, sources};
use super::speculate::Pass;
use super::totalled::{Total, totals_of};
use crate::builtins::primitive::Primitive;
use crate::builtins::running::TOTALLED;
use crate::builtins::{Container, Law, Step};
use crate::diagnostic::Span;
use crate::ir::{Callable, Const, Node, Op, Program, Stage, Storage, Var};
use crate::lower::build::{
    branch, constant, native, nil, number, primitive, sequence, set, text, wrap,
};
use crate::runtime::stack::descend;

pub fn run(program: &mut Program) {
    let place = |node| Some(Source::of(node)?.call.span);
    let mut untried: Vec<Span> = sources(program).into_iter().filter_map(place).collect();
    if untried.is_empty() {
        return;
    }
    // One at a time, since each copies code that the next may change.
    let mut fresh = Fresh::new(program);
    while !untried.is_empty() {
        let mut fuser = Fuser { program, fresh: &mut fresh, untried: &mut untried };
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
    /// The places of the sources that are left. One that is fused is still there, for when its loop fails.
    untried: &'a mut Vec<Span>,
}

struct Fusion {
    edits: Vec<Edit>,
    restored: Vec<Var>,
}

impl<'a> Fuser<'a> {
    /// Fuses the first pipeline under a node of this body.
    fn search(&mut self, body: &'a Node, node: &'a Node) -> Option<Fusion> {
        if let Op::Set(var, value) = &node.op
            && !self.program.is_temporary(*var)
            && let Some((source, pass)) = self.totals(body, value)
        {
            return Some(self.speculation(value, &source, pass));
        }
        let pass = (self.aggregate(node))
            .or_else(|| self.groups(body, node))
            .or_else(|| self.fold(node))
            .or_else(|| self.loop_(body, node));
        if let Some((source, pass)) = pass {
            return Some(self.speculation(node, &source, pass));
        }
        if let Some(source) = Source::of(node) {
            self.untried.retain(|span| *span != source.call.span);
        }
        let mut found = None;
        descend(|| {
            node.op.for_each_child(&mut |child| {
                found = found.take().or_else(|| self.search(body, child))
            })
        });
        found
    }

    /// The chain's source, if that is yet to be tried, and the footprint of both.
    fn source_of(&self, chain: &Chain<'a>) -> Option<(Source<'a>, Footprint<'a>)> {
        let source =
            Source::of_rest(chain.list).filter(|it| self.untried.contains(&it.call.span))?;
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
        let totals = totals_of(self.program, body, node, &[Container::Map])?;

        let [groups, group] = self.fresh.temporaries();
        let start = native(Callable::Builtin(iteration.form, Stage::Running), Vec::new(), span);
        let number =
            |item| set(group, key.pass_to(Primitive::GroupNumber, vec![get(groups, span)], item));
        let mut pass = self.totalling(&chain, &totals, number, group, |states| {
            primitive(Primitive::TotalledGroups, [vec![get(groups, span)], states].concat(), span)
        });
        pass.start.push(set(groups, start));
        Some((source, pass))
    }

    /// A list that is put in a variable and only ever totalled, as if it were the one group.
    fn totals(&mut self, body: &'a Node, node: &'a Node) -> Option<(Source<'a>, Pass)> {
        let (chain, span) = (Chain::of(node), node.span);
        let (source, _) = self.source_of(&chain)?;
        let (totals, group) = (totals_of(self.program, body, node, &[])?, self.fresh.temporary());
        let pass = self.totalling(
            &chain,
            &totals,
            |_| set(group, number(0, span)),
            group,
            |states| {
                let total = |state| primitive(Primitive::Total, vec![state], span);
                let results = Node::new(Op::List(states.into_iter().map(total).collect()), span);
                primitive(Primitive::Variant, vec![text(TOTALLED, span), results], span)
            },
        );
        Some((source, pass))
    }

    /// Adds each item of a chain to all the totals of the group that `choose` sets for it.
    fn totalling(
        &mut self,
        chain: &Chain,
        totals: &[Total],
        choose: impl FnOnce(Var) -> Node,
        group: Var,
        finish: impl FnOnce(Vec<Node>) -> Node,
    ) -> Pass {
        let ([item, member], span) = (self.fresh.temporaries(), chain.list.span);
        let (mut start, mut steps, mut states) = (Vec::new(), vec![choose(member)], Vec::new());
        for total in totals {
            let state = self.fresh.temporary();
            start.push(set(state, total.aggregate.start()));
            steps.push(total.add(member, state, get(group, span), self.fresh));
            states.push(get(state, span));
        }
        let turn = chain.feed(item, self.fresh, |it| {
            sequence(vec![set(member, get(it, span))], sequence(steps, nil(span)))
        });
        let edits = totals.iter().enumerate().map(|(at, total)| total.edit(at)).collect();
        Pass { edits, ..Pass::new(start, item, turn, finish(states)) }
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

    fn speculation(&mut self, node: &Node, source: &Source, mut pass: Pass) -> Fusion {
        self.untried.retain(|span| *span != source.call.span);
        let (mut edits, restored) = (std::mem::take(&mut pass.edits), pass.restored.clone());
        edits.push(Edit::new(node, pass.speculate(source, node, self.fresh)));
        Fusion { edits, restored }
    }
}
