//! Recognising the loop that a higher-order builtin was lowered to.

use crate::builtins::primitive::{Operator, Primitive};
use crate::builtins::{FormId, Law, Run, Step};
use crate::ir::{Callable, Label, Node, Op, Stage, Var};

/// A call with a list, perhaps a first total, and a function that was lowered in place.
#[derive(Clone, Copy)]
pub struct Iteration<'a> {
    pub form: FormId,
    pub step: Step,
    pub list: &'a Node,
    pub item: Var,
    pub total: Var,
    pub first: &'a Node,
    pub body: &'a Node,
    /// Where the body exits to once it has the answer.
    pub done: Option<Label>,
    /// The call that makes the result of the list and the total.
    pub finish: Option<&'a Node>,
}

impl<'a> Iteration<'a> {
    pub fn of(node: &'a Node) -> Option<Iteration<'a>> {
        let Op::Block(nodes) = &node.op else { return None };
        let (list, first, total, last) = match &nodes[..] {
            [list, total, last] => (list, total, total, last),
            [list, first, total, last] => (list, first, total, last),
            _ => return None,
        };
        let (Op::Set(kept, list), Op::Set(_, first), Op::Set(total, _)) =
            (&list.op, &first.op, &total.op)
        else {
            return None;
        };
        let (finish, outcome) = match &last.op {
            Op::Native(Callable::Builtin(_, Stage::After), args) => (Some(last), args.last()?),
            _ => (None, last),
        };
        let (done, outcome) = match &outcome.op {
            Op::Labelled(label, inner) => (Some(*label), &**inner),
            _ => (None, outcome),
        };
        let Op::Block(outcome) = &outcome.op else { return None };
        let Op::Each { var: item, items, body } = &outcome.first()?.op else { return None };
        let Op::Native(Callable::Builtin(form, Stage::Check(Primitive::RequireList)), args) =
            &items.op
        else {
            return None;
        };
        let Run::Iterate(crate::builtins::Iteration { step, .. }) = form.form().run else {
            return None;
        };
        // One more statement holds a fold's first total, a `ctx` or a function.
        let is_plain = matches!(args[0].op, Op::Get(var) if var == *kept)
            && form.form().params().count() == nodes.len() - 1
            && (nodes.len() == 4) == (step == Step::Fold);
        let (form, item, total) = (*form, *item, *total);
        is_plain.then_some(Iteration { form, step, list, item, total, first, body, done, finish })
    }

    pub fn obeys(&self, is_wanted: impl Fn(&Law) -> bool) -> bool {
        self.form.row().obeys(is_wanted)
    }

    /// What a loop that collects results adds to them for each item.
    pub fn result(&self) -> Option<&'a Node> {
        let Op::Set(_, longer) = &self.body.op else { return None };
        let Op::Binary(operation, _, result) = &longer.op else { return None };
        (self.step == Step::Collect && operation.operator == Operator::Append).then_some(result)
    }

    /// What a loop that keeps or counts items asks of each.
    pub fn test(&self) -> Option<&'a Node> {
        let Op::If(test, ..) = &self.body.op else { return None };
        matches!(self.step, Step::Keep | Step::Count).then_some(test)
    }
}

/// A key as some statements and then its parts, if it is written as a list of several.
pub fn parts_of(mut key: &Node) -> Option<(Vec<Node>, &[Node])> {
    let mut statements = Vec::new();
    while let Op::Block(nodes) = &key.op {
        let (last, before) = nodes.split_last()?;
        statements.push(before);
        key = last;
    }
    let Op::List(parts) = &key.op else { return None };
    (parts.len() > 1).then(|| (statements.concat(), parts.as_slice()))
}

/// The node under any conversions, which leave a list as it is.
pub fn unconverted(mut node: &Node) -> &Node {
    use Primitive::{AsCharacters, AsList, AsListOrText, AsPairs, AsText};
    while let Op::Native(
        Callable::Primitive(AsList | AsCharacters | AsPairs | AsText | AsListOrText),
        args,
    ) = &node.op
    {
        node = &args[0];
    }
    node
}

/// The count and the list of `take n xs` or `xs[:n]`.
pub fn first_items(node: &Node) -> Option<(&Node, &Node)> {
    use crate::ir::Const::{Number, Unset};
    match &node.op {
        Op::Native(Callable::Builtin(form, Stage::Whole), args)
            if form.row().obeys(|law| matches!(law, Law::TakesFirst)) =>
        {
            Some((&args[0], &args[1]))
        }
        Op::Native(Callable::Primitive(Primitive::Slice), args) => {
            matches!(args[1].op, Op::Const(Unset | Number(0.0))).then(|| (&args[2], &args[0]))
        }
        _ => None,
    }
}

/// The count and the list of `drop 1 xs` or `xs[1:]`, if the count is a literal.
pub fn later_items(node: &Node) -> Option<(usize, &Node)> {
    use crate::ir::Const::{Number, Unset};
    let (count, list) = match &node.op {
        Op::Native(Callable::Builtin(form, Stage::Whole), args)
            if form.row().obeys(|law| matches!(law, Law::SkipsFirst)) =>
        {
            (&args[0], &args[1])
        }
        Op::Native(Callable::Primitive(Primitive::Slice), args)
            if matches!(args[2].op, Op::Const(Unset)) =>
        {
            (&args[1], &args[0])
        }
        _ => return None,
    };
    let Op::Const(Number(count)) = count.op else { return None };
    (count as usize as f64 == count).then_some((count as usize, list))
}
