//! Groups that are only totalled. Each then holds its running totals in place of its items.

use std::mem::take;

use super::chain::Aggregate;
use super::edit::{Edit, Fresh};
use super::flow::{Holding, Observer, follow};
use super::footprint::Footprint;
use crate::builtins::Container;
use crate::builtins::primitive::{Operation, Operator, Primitive};
use crate::builtins::running::TOTALLED;
use crate::ir::{Callable, Const, Node, Op, Program, Var};
use crate::lower::build::{branch, item, primitive, text, wrap};

/// Each costs work for every item, whether or not it is ever asked for.
const MOST_TOTALS: usize = 32;

/// A place where the program takes an aggregate of one group.
pub struct Total<'a> {
    node: &'a Node,
    pub aggregate: Aggregate<'a>,
}

impl Total<'_> {
    /// The code that adds an item to a group's total. A product is refused unless it is of numbers,
    /// since to repeat a text may cost much.
    pub fn add(&self, item: Var, totals: Var, group: Node, fresh: &mut Fresh) -> Node {
        let mut code = self.aggregate.add(item, totals, group, fresh);
        code.rewrite(&mut |node| {
            if let Op::Binary(Operation { operator: Operator::Multiply, .. }, a, b) = &mut node.op {
                for factor in
                    [a, b].into_iter().filter(|it| !matches!(it.op, Op::Const(Const::Number(_))))
                {
                    // Only a number can be negated.
                    **factor = wrap(wrap(take(&mut **factor), Op::Negate), Op::Negate);
                }
            }
        });
        code
    }

    /// Makes it read the total at this position. The pipeline may yet have been run as it was
    /// written, and then the group is a list after all.
    pub fn edit(&self, position: usize) -> Edit {
        let (group, span) = (self.aggregate.chain.list, self.node.span);
        let is_totalled =
            primitive(Primitive::HasTag, vec![group.clone(), text(TOTALLED, span)], span);
        let total = item(wrap(group.clone(), Op::Payload), position, span);
        Edit::new(self.node, branch(is_totalled, total, self.node.clone()))
    }
}

/// All that is done with the groups that a node of this function's body gives in these containers,
/// if that can be worked out while they are made.
pub fn totals_of<'a>(
    program: &'a Program,
    body: &'a Node,
    groups: &'a Node,
    containers: &[Container],
) -> Option<Vec<Total<'a>>> {
    let mut uses = Uses { nodes: Vec::new(), has_escaped: false };
    follow(program, groups, Holding::bare(()).within(containers), &mut uses);
    if uses.has_escaped || uses.nodes.len() > MOST_TOTALS {
        return None;
    }
    let mut footprint = Footprint::new(program);
    let total = |node: &'a Node| {
        let aggregate = Aggregate::of(node).filter(|_| body.holds(node) && !groups.holds(node))?;
        aggregate.add_to(&mut footprint).filter(|()| !node.contains(&mut may_cost_much))?;
        Some(Total { node, aggregate })
    };
    let totals = uses.nodes.into_iter().map(total).collect::<Option<_>>()?;
    let used: Vec<Var> = footprint.used().collect();
    let is_steady = used.is_empty() || are_settled(program, &used, groups);
    (is_steady && footprint.changed().is_empty()).then_some(totals)
}

/// Whether a number could choose how much time or memory the operation takes. A total is worked out
/// even for the groups that the program passes over, and a limit that is passed cannot be undone.
fn may_cost_much(node: &Node) -> bool {
    match &node.op {
        Op::Range { .. } | Op::Call(..) => true,
        Op::Update { op, .. } => op.is_some_and(|it| it.operator == Operator::Multiply),
        Op::Native(Callable::Primitive(Primitive::Formatted), args) => {
            args[2..].iter().any(|size| !matches!(size.op, Op::Const(_)))
        }
        Op::Native(Callable::Builtin(id, _), args) if id.row().laws.is_empty() => {
            let result = id.form().signature.rsplit('>').next().unwrap_or_default();
            let has_length = result.starts_with('L') || (result == "t" && args.len() > 1);
            has_length && id.form().params().any(|(_, kind)| kind == "n")
        }
        _ => false,
    }
}

/// Whether the node is in the script and runs at most once, and no variable changes from then on.
fn are_settled(program: &Program, variables: &[Var], node: &Node) -> bool {
    let Some(script) = program.script.map(|id| &program.function(id).body) else { return false };
    let writes = |node: &Node| node.written().is_some_and(|var| variables.contains(&var));
    let mut others =
        program.functions.iter().map(|it| &it.body).filter(|it| !std::ptr::eq(*it, script));
    let mut has_passed = false;
    let mut unsettles = |it: &Node| {
        has_passed |= std::ptr::eq(it, node);
        // A write around the node comes after it.
        writes(it) && (has_passed || it.holds(node))
    };
    script.runs_once(node)
        && !script.contains(&mut unsettles)
        && !others.any(|it| it.contains(&mut |it| writes(it)))
}

struct Uses<'a> {
    nodes: Vec<&'a Node>,
    has_escaped: bool,
}

impl<'a> Observer<'a> for Uses<'a> {
    type Item = ();

    fn escape(&mut self, (): ()) {
        self.has_escaped = true;
    }

    /// A list may be empty, and its totals never are.
    fn test(&mut self, (): ()) {
        self.has_escaped = true;
    }

    fn subject(&self, node: &'a Node) -> Option<&'a Node> {
        Aggregate::of(node).map(|it| it.chain.list).filter(|list| is_place(list))
    }

    fn take_care_of(&mut self, node: &'a Node) {
        if !self.nodes.iter().any(|known| std::ptr::eq(*known, node)) {
            self.nodes.push(node);
        }
    }
}

/// Whether it only reads a variable or a part of one, and so may be evaluated twice.
fn is_place(node: &Node) -> bool {
    use Primitive::{IndexExact, IndexFloored, Position};
    !node.contains(&mut |it| {
        !matches!(
            it.op,
            Op::Get(_)
                | Op::GetChecked(_)
                | Op::Const(_)
                | Op::Field(..)
                | Op::Native(Callable::Primitive(Position | IndexExact | IndexFloored), _)
        )
    })
}
