//! A chain of builtins over one list, as steps that an item can be put through by itself.

use super::edit::Fresh;
use super::footprint::Footprint;
use super::iteration::{Iteration, first_items, parts_of, unconverted};
use crate::builtins::primitive::Primitive;
use crate::builtins::{FormId, Law, Step};
use crate::diagnostic::Span;
use crate::ir::{Callable, Node, Op, Stage, Var};
use crate::lower::build::{branch, native, nil, primitive, sequence, set};

/// Links past so many are left to make a list, which keeps the search for chains linear.
const MOST_LINKS: usize = 16;

/// A function that was lowered in place.
#[derive(Clone, Copy)]
pub struct Lambda<'a> {
    pub param: Var,
    pub body: &'a Node,
}

#[derive(Clone, Copy)]
enum Link<'a> {
    Map(Lambda<'a>),
    Filter(Lambda<'a>),
    FlatMap(Lambda<'a>),
}

/// The items that some links make of a list.
pub struct Chain<'a> {
    pub list: &'a Node,
    /// From the last.
    links: Vec<Link<'a>>,
}

impl<'a> Chain<'a> {
    pub fn of(node: &'a Node) -> Chain<'a> {
        let mut chain = Chain { list: unconverted(node), links: Vec::new() };
        while chain.links.len() < MOST_LINKS
            && let Some(iteration) = Iteration::of(chain.list)
            && let Some(link) = Link::of(&iteration)
        {
            chain.links.push(link);
            chain.list = unconverted(iteration.list);
        }
        chain
    }

    pub fn add_to(&self, footprint: &mut Footprint) -> Option<()> {
        self.links.iter().try_for_each(|link| link.lambda().add_to(footprint))
    }

    /// The code that puts an item of the list through the links, and each that comes out through `last`.
    pub fn feed(&self, item: Var, fresh: &mut Fresh, last: impl FnOnce(Var) -> Node) -> Node {
        let mut items = vec![item];
        for link in self.links.iter().rev() {
            let is_same = matches!(link, Link::Filter(_));
            items.push(if is_same { items[items.len() - 1] } else { fresh.temporary() });
        }
        let steps = self.links.iter().zip(items.windows(2).rev());
        steps.fold(last(items[items.len() - 1]), |rest, (link, items)| {
            let (result, span) = (link.lambda().call(items[0]), link.lambda().body.span);
            match link {
                Link::Map(_) => sequence(vec![set(items[1], result)], rest),
                Link::Filter(_) => branch(result, rest, nil(span)),
                Link::FlatMap(_) => {
                    each(items[1], primitive(Primitive::RequireList, vec![result], span), rest)
                }
            }
        })
    }
}

impl<'a> Link<'a> {
    fn of(iteration: &Iteration<'a>) -> Option<Link<'a>> {
        let lambda = |body| Lambda { param: iteration.item, body };
        match (iteration.step, iteration.finish) {
            (Step::Keep, _) => iteration.test().map(lambda).map(Link::Filter),
            (_, None) => iteration.result().map(lambda).map(Link::Map),
            _ if iteration.obeys(|law| matches!(law, Law::Flattens)) => {
                iteration.result().map(lambda).map(Link::FlatMap)
            }
            _ => None,
        }
    }

    fn lambda(&self) -> Lambda<'a> {
        let (Link::Map(lambda) | Link::Filter(lambda) | Link::FlatMap(lambda)) = self;
        *lambda
    }
}

impl<'a> Lambda<'a> {
    /// The function of a builtin that takes keys.
    pub fn key_of(iteration: &Iteration<'a>) -> Option<Lambda<'a>> {
        iteration.finish?;
        Some(Lambda { param: iteration.item, body: iteration.result()? })
    }

    pub fn add_to(&self, footprint: &mut Footprint) -> Option<()> {
        footprint.bind(self.param);
        footprint.add(self.body)
    }

    /// A call of the primitive with an item's key, in parts if it can be, after the other arguments.
    pub fn pass_to(&self, taker: Primitive, mut args: Vec<Node>, item: Var) -> Node {
        let (span, whole) = (self.body.span, std::slice::from_ref(self.body));
        let (mut statements, parts) = parts_of(self.body).unwrap_or((Vec::new(), whole));
        statements.insert(0, set(self.param, get(item, span)));
        args.extend_from_slice(parts);
        sequence(statements, primitive(taker, args, span))
    }

    pub fn call(&self, arg: Var) -> Node {
        sequence(vec![set(self.param, get(arg, self.body.span))], self.body.clone())
    }
}

/// A chain, and a result that is made of its items one at a time.
pub struct Aggregate<'a> {
    pub chain: Chain<'a>,
    /// What starts its totals, with what argument.
    start: (Callable, Option<&'a Node>),
    key: Option<Lambda<'a>>,
    span: Span,
}

impl<'a> Aggregate<'a> {
    pub fn of(node: &'a Node) -> Option<Aggregate<'a>> {
        let new =
            |list, start, key| Aggregate { chain: Chain::of(list), start, key, span: node.span };
        let running = |form| Callable::Builtin(form, Stage::Running);
        let accumulates = |law: &Law| matches!(law, Law::Accumulates(_));
        if let Some((count, list)) = first_items(node) {
            return Some(
                match call_over_list(unconverted(list), |law| matches!(law, Law::Sorts { .. })) {
                    Some((form, list, key)) => new(list, (running(form), Some(count)), key),
                    None => {
                        new(list, (Callable::Primitive(Primitive::StartList), Some(count)), None)
                    }
                },
            );
        }
        if let Some((form, list, key)) = call_over_list(node, accumulates) {
            return Some(new(list, (running(form), None), key));
        }
        let iteration = Iteration::of(node)?;
        if iteration.step != Step::Count {
            Link::of(&iteration)?;
            return Some(new(node, (Callable::Primitive(Primitive::StartList), None), None));
        }
        let mut count =
            new(iteration.list, (Callable::Primitive(Primitive::StartCount), None), None);
        count
            .chain
            .links
            .insert(0, Link::Filter(Lambda { param: iteration.item, body: iteration.test()? }));
        Some(count)
    }

    pub fn add_to(&self, footprint: &mut Footprint) -> Option<()> {
        self.chain.add_to(footprint)?;
        self.start.1.map_or(Some(()), |arg| footprint.add(arg))?;
        self.key.map_or(Some(()), |key| key.add_to(footprint))
    }

    pub fn start(&self) -> Node {
        native(self.start.0, self.start.1.into_iter().cloned().collect(), self.span)
    }

    /// The code that adds an item of the chain's list to a group of the totals.
    pub fn add(&self, item: Var, totals: Var, group: Node, fresh: &mut Fresh) -> Node {
        let span = self.span;
        self.chain.feed(item, fresh, |item| {
            let args = vec![get(totals, span), group, get(item, span)];
            match self.key {
                Some(key) => key.pass_to(Primitive::Accumulate, args, item),
                None => primitive(Primitive::Accumulate, args, span),
            }
        })
    }
}

/// A call of a builtin that obeys such a law, on just a list and perhaps a function for its keys.
fn call_over_list(
    node: &Node,
    is_wanted: impl Fn(&Law) -> bool,
) -> Option<(FormId, &Node, Option<Lambda<'_>>)> {
    let (form, list, key) = match (&node.op, Iteration::of(node)) {
        (_, Some(iteration)) => (iteration.form, iteration.list, Some(Lambda::key_of(&iteration)?)),
        (Op::Native(Callable::Builtin(form, Stage::Whole), args), _) if args.len() == 1 => {
            (*form, &args[0], None)
        }
        _ => return None,
    };
    form.row().obeys(is_wanted).then_some((form, list, key))
}

pub fn get(var: Var, span: Span) -> Node {
    Node::new(Op::Get(var), span)
}

pub fn each(var: Var, items: Node, body: Node) -> Node {
    let span = items.span;
    Node::new(Op::Each { var, items: Box::new(items), body: Box::new(body) }, span)
}
