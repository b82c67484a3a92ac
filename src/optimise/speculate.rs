//! The loop of a fused pipeline, which is a speculation. If a table's columns were guessed wrongly, it
//! is run once more. After any other fault the pipeline is run as it was written, and fails as it would.

use super::chain::{each, get};
use super::edit::{Edit, Fresh};
use super::source::Source;
use crate::builtins::Delivery;
use crate::builtins::primitive::Primitive;
use crate::diagnostic::Span;
use crate::ir::{Catches, Const, Node, Op, Var};
use crate::lower::build::{branch, constant, nil, primitive, sequence, set, wrap};

/// What becomes of a source's items.
pub struct Pass {
    pub start: Vec<Node>,
    /// What is done with each.
    pub item: Var,
    pub turn: Node,
    pub result: Node,
    /// The program's variables that it changes, which are put back if it fails.
    pub restored: Vec<Var>,
    /// What must change elsewhere.
    pub edits: Vec<Edit>,
}

impl Pass {
    pub fn new(start: Vec<Node>, item: Var, turn: Node, result: Node) -> Pass {
        Pass { start, item, turn, result, restored: Vec::new(), edits: Vec::new() }
    }

    /// The code that tries it for as long as the source allows, and else runs the original.
    pub fn speculate(self, source: &Source, original: &Node, fresh: &mut Fresh) -> Node {
        let Pass { start, item, turn, result, restored, .. } = self;
        let (span, [cursor, batch, outcome], done) =
            (source.call.span, fresh.temporaries(), fresh.label());
        let of_cursor = |step| primitive(step, vec![get(cursor, span)], span);
        let repeat = |condition, body| {
            wrap(condition, |condition| Op::While { condition, body: Box::new(body) })
        };
        let snapshot = |var: &Var| snapshot(*var, fresh.temporary(), span);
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
        wrap(sequence(steps, original.clone()), |it| Op::Labelled(done, it))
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
