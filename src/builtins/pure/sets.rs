//! Removing duplicates, and lists as sets.

use foldhash::{HashMap, HashSet};

use super::bounded::list_of;
use super::lists::not_a_sequence;
use crate::builtins::row::{keyed, native, open, reserved, script};
use crate::builtins::running::{Groups, Running, whole_key};
use crate::builtins::{Builtin, Context, Law};
use crate::runtime::sorting::sort_unstable_by;
use crate::runtime::{Fault, checkpoint};
use crate::value::{Equality, Hashed, Map, Outcome, Value, View};

const OF_LIST: &str = "coll:L a>L a";
const OF_TEXT: &str = "coll:t>t";
const FILTERED: &str = "a:L a b:L _>L a";

const FIRSTS: Law = Law::Accumulates(|_, _| Firsts::default().start());

pub static ROWS: &[Builtin] = &[
    reserved("unq", &[native(OF_LIST, strictly_unique), native(OF_TEXT, strictly_unique)])
        .aliases(&["unique"])
        .laws(&[FIRSTS])
        .doc("The first of each equal item or character, in order.")
        .example("unq [3 1 3 2 1]", "[3, 1, 2]"),
    script("unique", &[native(OF_LIST, loosely_unique), native(OF_TEXT, loosely_unique)])
        .aliases(&["unq"])
        .laws(&[FIRSTS])
        .doc("The first of each equal item or character; a map equals a record with its entries.")
        .example(r#"len unique[{a:1},{"a":1}]"#, "1"),
    reserved("uniqby", &[keyed("f:F a _ list:L a>L a", unique_by_key)])
        .laws(&[Law::KEEPS_ITEMS, FIRSTS])
        .doc("The first item with each key that `f` gives.")
        .example("uniqby abs [2 -2 -1 1]", "[2, -1]"),
    open("without", &[native(FILTERED, without)])
        .doc("The items of `a` that are not in `b`, in their order and with their repeats.")
        .example("without [10 2 9 10] [2]", "[10, 9, 10]"),
    reserved("setunion", &[native("a:L a b:L a>L a", union)])
        .doc("The bools, numbers and texts in either list, once each, in the order of their text.")
        .example("setunion [9 1] [10 1]", "[1, 10, 9]"),
    reserved("setinter", &[native(FILTERED, |_, args| filtered(args, true))])
        .doc("The items in both lists, once each, ordered as by `setunion`.")
        .example("setinter [3 1 2] [2 3 4]", "[2, 3]"),
    reserved("setdiff", &[native(FILTERED, |_, args| filtered(args, false))])
        .doc("The items of `a` that are not in `b`, once each, ordered as by `setunion`.")
        .example("setdiff [3 1 2] [2]", "[1, 3]"),
];

fn strictly_unique(_: &mut Context, args: &mut [Value]) -> Outcome {
    unique(&args[0], Equality::Strict)
}

fn loosely_unique(_: &mut Context, args: &mut [Value]) -> Outcome {
    unique(&args[0], Equality::Loose)
}

fn unique(sequence: &Value, equality: Equality) -> Outcome {
    match sequence.view() {
        View::List(items) => first_of_each_key(items, items, equality),
        View::Text(text) => {
            let mut seen = HashSet::default();
            Ok(text.chars().filter(|&character| seen.insert(character)).collect::<String>().into())
        }
        _ => Err(not_a_sequence(sequence)),
    }
}

fn unique_by_key(_: &mut Context, args: &mut [Value]) -> Outcome {
    let keys = args[1].list()?;
    keys.iter().filter(|key| !key.is_number()).try_for_each(Value::check_key)?;
    first_of_each_key(args[0].list()?, keys, Equality::Strict)
}

/// A value with a NaN in it equals nothing, and in a set all such would pile up under one hash.
fn has_an_equal(value: &Value, equality: Equality) -> bool {
    value.equals(value, equality)
}

fn first_of_each_key(items: &[Value], keys: &[Value], equality: Equality) -> Outcome {
    let mut seen = HashSet::default();
    let mut is_new = |key| !has_an_equal(key, equality) || seen.insert(Hashed(key, equality));
    list_of(items.iter().zip(keys).filter(|(_, key)| is_new(*key)).map(|(item, _)| item.clone()))
}

/// The first item with each key, for keys that a map can have, on which every equality agrees.
#[derive(Clone, Default)]
struct Firsts {
    items: Vec<Value>,
    /// The keys that are lists as long as the first of those, and that length. Their parts lie side by side.
    lists: Option<(Groups, usize)>,
    others: Map,
}

impl Running for Firsts {
    fn add(&mut self, item: &Value, key: &[Value]) -> Outcome<()> {
        let parts = if let [whole] = key { whole.as_list() } else { Some(key) };
        let is_new = if let Some(parts) = parts
            && let (lists, width) = self.lists.get_or_insert_with(|| (Groups::new(Ok), parts.len()))
            && parts.len() == *width
        {
            lists.is_new(parts)?
        } else {
            let (key, count) = (whole_key(key), self.others.len());
            key.check_key()?;
            self.others.entry(&key);
            self.others.len() > count
        };
        self.items.extend(is_new.then(|| item.clone()));
        Ok(())
    }

    fn finish(self) -> Outcome {
        Ok(self.items.into())
    }
}

fn without(_: &mut Context, args: &mut [Value]) -> Outcome {
    let member = |item| Hashed(item, Equality::Loose);
    let unwanted = args[1].list()?.iter().filter(|item| has_an_equal(item, Equality::Loose));
    let unwanted: HashSet<_> = unwanted.map(member).collect();
    list_of(args[0].list()?.iter().filter(|item| !unwanted.contains(&member(item))).cloned())
}

/// What identifies a member of a set and gives its place: its kind, then its text.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member<'a> {
    Bool(bool),
    Number(String),
    Text(&'a str),
}

fn members(list: &Value) -> Outcome<HashMap<Member<'_>, &Value>> {
    let member = |item| match Value::view(item) {
        View::Bool(truth) => Ok((Member::Bool(truth), item)),
        View::Number(_) => Ok((Member::Number(item.unspelled().to_string()), item)),
        View::Text(text) => Ok((Member::Text(text), item)),
        _ => Err(Fault::expected("a bool, a number or text", item)),
    };
    list.list()?.iter().map(|item| checkpoint().and_then(|()| member(item))).collect()
}

fn in_order(members: HashMap<Member, &Value>) -> Outcome {
    let mut members = Vec::from_iter(members);
    sort_unstable_by(&mut members, |(a, _), (b, _)| a.cmp(b));
    list_of(members.into_iter().map(|(_, item)| item.clone()))
}

fn union(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut all = members(&args[0])?;
    all.extend(members(&args[1])?);
    in_order(all)
}

/// The members of the first list that are, or are not, in the second.
fn filtered(args: &[Value], in_second: bool) -> Outcome {
    let (mut first, second) = (members(&args[0])?, members(&args[1])?);
    first.retain(|member, _| second.contains_key(member) == in_second);
    in_order(first)
}
