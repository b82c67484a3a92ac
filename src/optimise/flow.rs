//! Following the items of one container through a program, to learn all that is done with them.
//!
//! It takes no account of order: a variable may hold whatever is put in it anywhere. Whatever is used
//! in a way that is not known here *escapes*, and so does what an error message could show.

use foldhash::HashMap;

use crate::builtins::primitive::access::Missing;
use crate::builtins::primitive::{Operator, Primitive};
use crate::builtins::{Container, FormId, Law};
use crate::ir::{Callable, Const, Label, Node, Op, Program, Stage, Var};
use crate::runtime::stack::descend;

/// Walks of the program, after which items that still reach new variables are given up.
const MOST_ROUNDS: usize = 12;

/// Where the followed items may be in a value. Any part of it may be something else, with none of them.
#[derive(Clone, PartialEq)]
pub struct Holding<Item> {
    /// From the innermost.
    pub containers: Vec<Container>,
    pub item: Item,
}

impl<Item> Holding<Item> {
    pub fn bare(item: Item) -> Self {
        Holding { containers: Vec::new(), item }
    }

    /// The same, put in these containers, from the outermost.
    pub fn within(mut self, containers: &[Container]) -> Self {
        self.containers.extend(containers.iter().rev());
        self
    }

    fn outermost(&self) -> Option<Container> {
        self.containers.last().copied()
    }

    fn opened(mut self) -> Self {
        self.containers.pop();
        self
    }
}

/// What is told of the uses of the items. It may be told of each several times.
pub trait Observer<'a> {
    type Item: Clone + PartialEq;

    fn escape(&mut self, item: Self::Item);

    /// Its truth is asked for.
    fn test(&mut self, _item: Self::Item) {}

    /// A field of it is read. Gives what the field's value is to be followed as.
    fn field(&mut self, item: Self::Item, _name: &str, _is_required: bool) -> Option<Self::Item> {
        self.escape(item);
        None
    }

    /// The operand of a node that it could take care of, were that an item.
    fn subject(&self, _node: &'a Node) -> Option<&'a Node> {
        None
    }

    /// It is one, so nothing else in the node is looked at.
    fn take_care_of(&mut self, _node: &'a Node) {}
}

pub fn follow<'a, O: Observer<'a>>(
    program: &'a Program,
    origin: &'a Node,
    holding: Holding<O::Item>,
    observer: &mut O,
) {
    let places = HashMap::default();
    let mut flow = Flow { program, origin: (origin, holding), observer, places };
    for _ in 0..MOST_ROUNDS {
        let known = flow.places.len();
        program.functions.iter().for_each(|function| flow.spend(&function.body));
        if flow.places.len() == known {
            return;
        }
    }
    flow.observer.escape(flow.origin.1.item);
}

#[derive(PartialEq, Eq, Hash)]
enum Place {
    Variable(Var),
    Label(Label),
}

struct Flow<'a, 'o, O: Observer<'a>> {
    program: &'a Program,
    origin: (&'a Node, Holding<O::Item>),
    observer: &'o mut O,
    places: HashMap<Place, Holding<O::Item>>,
}

type Held<Item> = Option<Holding<Item>>;

impl<'a, O: Observer<'a>> Flow<'a, '_, O> {
    fn escape(&mut self, held: Held<O::Item>) -> Held<O::Item> {
        self.observer.escape(held?.item);
        None
    }

    fn spend(&mut self, node: &'a Node) {
        let held = self.value(node);
        self.escape(held);
    }

    fn at(&self, place: Place) -> Held<O::Item> {
        self.places.get(&place).cloned()
    }

    fn put(&mut self, place: Place, held: Held<O::Item>) -> Held<O::Item> {
        let old = self.places.remove(&place);
        let joined = self.join(old, held)?;
        self.places.insert(place, joined);
        None
    }

    /// If they differ, the second is given up.
    fn join(&mut self, first: Held<O::Item>, second: Held<O::Item>) -> Held<O::Item> {
        match first {
            Some(_) if first != second => first.or(self.escape(second)),
            _ => second,
        }
    }

    fn value(&mut self, node: &'a Node) -> Held<O::Item> {
        if let Some(subject) = self.observer.subject(node)
            && self.value(subject).is_some_and(|held| held.containers.is_empty())
        {
            self.observer.take_care_of(node);
            return None;
        }
        let held = descend(|| self.operation(node));
        if std::ptr::eq(node, self.origin.0) {
            self.join(Some(self.origin.1.clone()), held)
        } else {
            held
        }
    }

    fn tested(&mut self, node: &'a Node) -> Held<O::Item> {
        let held = self.value(node)?;
        if held.containers.is_empty() {
            self.observer.test(held.item.clone());
        }
        Some(held)
    }

    fn operation(&mut self, node: &'a Node) -> Held<O::Item> {
        match &node.op {
            Op::Get(var) | Op::GetChecked(var) => self.at(Place::Variable(*var)),
            Op::Set(var, value) => {
                let held = self.value(value);
                self.put(Place::Variable(*var), held)
            }
            Op::Block(nodes) => nodes.iter().fold(None, |_, node| self.value(node)),
            Op::If(condition, then, otherwise) => {
                self.tested(condition);
                self.either(then, otherwise)
            }
            Op::And(a, b) | Op::Or(a, b) => {
                let (a, b) = (self.tested(a), self.value(b));
                self.join(a, b)
            }
            Op::Coalesce(a, b) => self.either(a, b),
            Op::Not(value) => self.tested(value).and(None),
            Op::Binary(operation, tested, nil)
                if matches!(operation.operator, Operator::Equal | Operator::NotEqual)
                    && matches!(nil.op, Op::Const(Const::Nil)) =>
            {
                self.value(tested).and(None)
            }
            // Only what lowering made is sure to be a list.
            Op::Binary(operation, list, item)
                if operation.operator == Operator::Append
                    && matches!(list.op, Op::Get(var) if self.program.is_temporary(var)) =>
            {
                let (list, item) = (self.value(list), self.value(item));
                self.join(list, item.map(|held| held.within(&[Container::List])))
            }
            Op::Labelled(label, body) => {
                let held = self.value(body);
                self.put(Place::Label(*label), held);
                self.at(Place::Label(*label))
            }
            Op::Exit(label, value) => {
                let held = self.value(value);
                self.put(Place::Label(*label), held)
            }
            Op::Each { var, items, body } => {
                let items = self.value(items).and_then(|held| self.listed(held));
                let item = items.and_then(|held| self.inside(held, Container::List));
                self.put(Place::Variable(*var), item);
                self.value(body).and(None)
            }
            Op::Unwrap { value, on_failure, .. } => {
                self.spend(on_failure);
                self.value(value)
            }
            Op::Catch(_, body) => match &body.op {
                Op::Field(base, name, _) => self.field(base, name, false),
                _ => self.value(body),
            },
            Op::Field(base, name, missing) => self.field(base, name, *missing == Missing::Fails),
            Op::Call(function, args) => {
                for (param, arg) in self.program.function(*function).params.iter().zip(args) {
                    let held = self.value(arg);
                    self.put(Place::Variable(*param), held);
                }
                None
            }
            Op::Native(Callable::Primitive(primitive), args) => self.primitive(*primitive, args),
            Op::Native(Callable::Builtin(form, stage), args) => self.builtin(*form, *stage, args),
            op => {
                let touched = match op {
                    Op::Update { var, .. } => std::slice::from_ref(var),
                    Op::Closure(function) => &self.program.function(*function).captures,
                    _ => &[],
                };
                touched.iter().for_each(|var| _ = self.escape(self.at(Place::Variable(*var))));
                op.for_each_child(&mut |child| self.spend(child));
                None
            }
        }
    }

    fn either(&mut self, a: &'a Node, b: &'a Node) -> Held<O::Item> {
        let (a, b) = (self.value(a), self.value(b));
        self.join(a, b)
    }

    fn inside(&mut self, held: Holding<O::Item>, container: Container) -> Held<O::Item> {
        if held.outermost() == Some(container) {
            Some(held.opened())
        } else {
            self.escape(Some(held))
        }
    }

    /// As a list, which for a map is its pairs.
    fn listed(&mut self, held: Holding<O::Item>) -> Held<O::Item> {
        match held.outermost() {
            Some(Container::Map) => Some(held.opened().within(&[Container::List, Container::Pair])),
            Some(_) => Some(held),
            None => self.escape(Some(held)),
        }
    }

    fn field(&mut self, base: &'a Node, name: &str, is_required: bool) -> Held<O::Item> {
        let held = self.value(base)?;
        match held.outermost() {
            None => self.observer.field(held.item, name, is_required).map(Holding::bare),
            Some(_) => self.inside(held, Container::Map),
        }
    }

    /// The operand at this position. The others escape.
    fn operand(&mut self, args: &'a [Node], position: usize) -> Held<O::Item> {
        let others = args.iter().enumerate().filter(|(at, _)| *at != position);
        others.for_each(|(_, arg)| self.spend(arg));
        self.value(args.get(position)?)
    }

    fn primitive(&mut self, primitive: Primitive, args: &'a [Node]) -> Held<O::Item> {
        use Container::{List, Map, Pair};
        use Primitive::*;
        let held = self.operand(args, 0)?;
        let constant =
            args.get(1).and_then(|arg| if let Op::Const(it) = &arg.op { Some(it) } else { None });
        match (primitive, held.outermost(), constant) {
            (AsList | AsPairs | AsListOrText, ..) => self.listed(held),
            (AsText | AsCharacters, Some(_), _)
            | (Slice | Stride | RequireList, Some(List), _)
            | (Unpacked, Some(Pair), Some(Const::Number(2.0))) => Some(held),
            (Position | IndexExact | IndexFloored, Some(Pair), Some(Const::Number(0.0))) => None,
            (Position | IndexExact | IndexFloored, Some(Pair), Some(Const::Number(1.0)))
            | (Position | PositionOrNil | IndexExact | IndexFloored, Some(List), _)
            | (IndexExact | IndexFloored, Some(Map), _) => Some(held.opened()),
            (IndexExact | IndexFloored, None, Some(Const::Text(name))) => {
                self.observer.field(held.item, name, false).map(Holding::bare)
            }
            _ => self.escape(Some(held)),
        }
    }

    fn builtin(&mut self, form: FormId, stage: Stage, args: &'a [Node]) -> Held<O::Item> {
        let row = form.row();
        let maps_values = row.obeys(|law| matches!(law, Law::MapsValues));
        let takes_function = || row.all_forms().any(|form| form.function_param().is_some());
        let subject = match (stage, args) {
            (Stage::Check(check), _) => return self.primitive(check, args),
            // Those that have a map walk its values.
            (Stage::Before, _) => {
                let values =
                    self.operand(args, 0).and_then(|it| self.inside(it, Container::Map))?;
                let is_known = !row.laws.is_empty();
                return if is_known {
                    Some(values.within(&[Container::List]))
                } else {
                    self.escape(Some(values))
                };
            }
            (Stage::After, [map, results]) if maps_values => {
                self.value(map);
                let result = self.value(results).and_then(|it| self.inside(it, Container::List));
                return result.map(|held| held.within(&[Container::Map]));
            }
            (Stage::After, _) => args.len().checked_sub(2),
            (Stage::Whole, _) if !row.laws.is_empty() && !takes_function() => {
                form.form().params().position(|(_, kind)| kind.starts_with(['L', 'M']))
            }
            _ => None,
        };
        let held = self.operand(args, subject.unwrap_or(usize::MAX))?;
        for law in row.laws {
            match *law {
                Law::Moves(from, to) if held.outermost() == Some(from) => {
                    return Some(held.opened().within(to));
                }
                Law::Ignores(container) if held.outermost() == Some(container) => return None,
                _ => {}
            }
        }
        self.escape(Some(held))
    }
}
