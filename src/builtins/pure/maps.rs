//! Maps. Whatever reads or changes a map does the same for a record.

use super::bounded::list_of;
use super::reshaping::pair;
use crate::builtins::row::{fast, keyed, native, open, reserved, script};
use crate::builtins::running::{Groups, Running};
use crate::builtins::{Builtin, Container, Context, Form, Intrinsic, Law, Trait};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Map, Outcome, Value, View};

const GET: &str = "map:M k v key:k>O v";
const GET_OR: &str = "map:M k v key:k default:v>v";
const HAS: &str = "map:M k v key:k>b";
const SET: &str = "map:M k v key:k val:v>M k v";
const DELETE: &str = "map:M k v key:k>M k v";

const KEYS: &[Form] = &[native("map:M k v>L k", |_, args| listed(&args[0], |key, _| key.clone()))];
const VALUES: &[Form] =
    &[native("map:M k v>L v", |_, args| listed(&args[0], |_, value| value.clone()))];
const FREQUENCIES: &[Form] =
    &[native("list:L k>M k n", |_, args| Tally::new(exact_key).of_list(&args[0]))];

const GROUPS_ITEMS: Law = Law::Moves(Container::List, &[Container::Map, Container::List]);

pub static ROWS: &[Builtin] = &[
    reserved("mmap", &[native(">M k v", |_, _| Ok(Map::default().into()))])
        .doc("An empty map.")
        .example("mmap", "{}"),
    open("tomap", &[native("pairs:L (L _)>M _ _", from_pairs)])
        .doc("The map of `[key value]` pairs; the last of equal keys wins.")
        .example(r#"tomap [["b" 1] ["a" 2]]"#, "{a: 2; b: 1}"),
    reserved("mset", &[fast(SET, Intrinsic::MapSet, |_, args| set(args, Value::into_key))])
        .aliases(&["map-set"])
        .traits(&[Trait::Copies, Trait::ChangesKey])
        .doc("The map with a key set. Keys are text, bools, lists, or numbers, which are floored.")
        .example(r#"mset mmap "tea" 3"#, "{tea: 3}"),
    script("mset", &[fast(SET, Intrinsic::MapSet, |_, args| set(args, exact_key))])
        .aliases(&["map-set"])
        .traits(&[Trait::Copies, Trait::ChangesKey])
        .doc("The map with a key set; a number key is not floored.")
        .example("mset {} 0.5 1", "{0.5: 1}"),
    reserved("mget", &[fast(GET, Intrinsic::MapGet, |_, args| get(args, Value::into_key))])
        .aliases(&["map-get"])
        .laws(&[Law::Moves(Container::Map, &[])])
        .doc("The value at a key, or nil.")
        .example(r#"mget (mset mmap "tea" 3) "tea""#, "3"),
    script("mget", &[fast(GET, Intrinsic::MapGet, |_, args| get(args, exact_key))])
        .aliases(&["map-get"])
        .laws(&[Law::Moves(Container::Map, &[])])
        .doc("The value at a key, or nil; a number key is not floored.")
        .example("mget {1:8} 1.5", "nil"),
    open("mget-or", &[native(GET_OR, |_, args| get(args, Value::into_key))])
        .traits(&[Trait::OneTypePerLetter])
        .doc("The value at a key, or `default`.")
        .example(r#"mget-or (mset mmap "tea" 3) "jam" 0"#, "0"),
    script("mget-or", &[native(GET_OR, |_, args| get(args, exact_key))])
        .doc("The value at a key, or `default`; a number key is not floored.")
        .example("mget-or {1:8} 1.5 0", "0"),
    reserved("mhas", &[fast(HAS, Intrinsic::MapHas, |_, args| has(args, Value::into_key))])
        .aliases(&["map-has"])
        .laws(&[Law::IGNORES_VALUES])
        .doc("Whether the map has the key.")
        .example(r#"mhas (mset mmap "tea" 3) "tea""#, "true"),
    script("mhas", &[fast(HAS, Intrinsic::MapHas, |_, args| has(args, exact_key))])
        .aliases(&["map-has"])
        .laws(&[Law::IGNORES_VALUES])
        .doc("Whether the map has the key; a number key is not floored.")
        .example("mhas {1:8} 1.5", "false"),
    reserved("mdel", &[native(DELETE, |_, args| delete(args, Value::into_key))])
        .aliases(&["map-del"])
        .traits(&[Trait::Copies, Trait::ChangesKey])
        .doc("The map without a key.")
        .example(r#"mdel (mset mmap "tea" 3) "tea""#, "{}"),
    script("mdel", &[native(DELETE, |_, args| delete(args, exact_key))])
        .aliases(&["map-del"])
        .traits(&[Trait::Copies, Trait::ChangesKey])
        .doc("The map or record without a key; a number key is not floored.")
        .example(r#"mdel {a:1,b:2} "a""#, "{b: 2}"),
    reserved("mkeys", KEYS)
        .traits(&[Trait::ListsEntries, Trait::ListsKeys])
        .aliases(&["map-keys"])
        .laws(&[Law::IGNORES_VALUES])
        .doc("The keys in order: bools, numbers, text, then lists.")
        .example(r#"mkeys (frq ["b" "a"])"#, "[a, b]"),
    open("keys", KEYS)
        .laws(&[Law::IGNORES_VALUES])
        .traits(&[Trait::ListsEntries, Trait::ListsKeys])
        .doc("The same as `mkeys`.")
        .example("keys {y:1 x:2}", "[x, y]"),
    reserved("mvals", VALUES)
        .traits(&[Trait::ListsEntries])
        .aliases(&["map-values"])
        .laws(&[Law::Moves(Container::Map, &[Container::List])])
        .doc("The values, in the order of their keys.")
        .example(r#"mvals (frq ["b" "a" "a"])"#, "[2, 1]"),
    open("vals", VALUES)
        .traits(&[Trait::ListsEntries])
        .laws(&[Law::Moves(Container::Map, &[Container::List])])
        .doc("The same as `mvals`.")
        .example("vals {y:1 x:2}", "[2, 1]"),
    open("mpairs", &[native("map:M k v>L (L _)", pairs)])
        .laws(&[Law::LISTS_PAIRS])
        .traits(&[Trait::ListsEntries])
        .doc("The `[key value]` pairs, in the order of their keys.")
        .example(r#"mpairs (mset mmap "tea" 3)"#, "[[tea, 3]]"),
    reserved("frq", &[native("list:L k>M _ n", |_, args| Tally::new(label_key).of_list(&args[0]))])
        .laws(&[Law::Accumulates(|_, _| Tally::new(label_key).start())])
        .doc("How often each item occurs. Numbers are floored, and bools become text.")
        .example(r#"frq ["a" "b" "a"]"#, "{a: 2; b: 1}"),
    open("freq", FREQUENCIES)
        .laws(&[Law::Accumulates(|_, _| Tally::new(exact_key).start())])
        .doc("How often each item occurs; the keys are the items as they are.")
        .example("freq [0.5 2 0.5]", "{0.5: 2; 2: 1}"),
    script("frq", FREQUENCIES)
        .laws(&[Law::Accumulates(|_, _| Tally::new(exact_key).start())])
        .doc("The same as `freq`.")
        .example(r#"frq "aba""#, "{a: 2; b: 1}"),
    reserved("grp", &[keyed("f:F a _ list:L a>M _ (L a)", |_, args| group(args, label_key))])
        .aliases(&["group"])
        .laws(&[GROUPS_ITEMS, Law::Groups(|_, _| Groups::start(label_key))])
        .doc("The items with each key that `f` gives. Numbers are floored, and bools become text.")
        .example(r#"grp len ["ox" "elk" "ai"]"#, "{2: [ox, ai]; 3: [elk]}"),
    script("group", &[keyed("f:F a k list:L a>M k (L a)", |_, args| group(args, exact_key))])
        .aliases(&["grp"])
        .laws(&[GROUPS_ITEMS, Law::Groups(|_, _| Groups::start(exact_key))])
        .doc("The items with each key that `f` gives; the keys stay as they are.")
        .example("group{_>1}[1,2,3]", "{false: [1]; true: [2, 3]}"),
];

/// Makes a key of a value, or refuses it. Declared functions and scripts do so differently.
pub trait KeyRule: Fn(Value) -> Outcome {}

impl<F: Fn(Value) -> Outcome> KeyRule for F {}

pub fn exact_key(value: Value) -> Outcome {
    value.check_key().map(|()| value)
}

fn label_key(value: Value) -> Outcome {
    match value.as_bool() {
        Some(truth) => Ok(truth.to_string().into()),
        None => value.into_key(),
    }
}

#[inline]
fn key_of(value: &Value, rule: impl KeyRule) -> Outcome {
    if value.is_plain_key() { Ok(value.clone()) } else { rule(value.clone()) }
}

fn not_a_map(value: &Value) -> Fault {
    Fault::expected("a map", value)
}

/// The value of the first argument at the key that is the second.
pub fn lookup(args: &[Value], rule: impl KeyRule) -> Outcome<Option<&Value>> {
    match args[0].view() {
        View::Map(map) => Ok(map.get(&key_of(&args[1], rule)?)),
        View::Record(record) => Ok(record.get(&key_of(&args[1], rule)?)),
        _ => Err(not_a_map(&args[0])),
    }
}

fn get(args: &[Value], rule: impl KeyRule) -> Outcome {
    Ok(lookup(args, rule)?.or(args.get(2)).cloned().into())
}

fn has(args: &[Value], rule: impl KeyRule) -> Outcome {
    Ok(lookup(args, rule)?.is_some().into())
}

fn set(args: &mut [Value], rule: impl KeyRule) -> Outcome {
    let (mut target, key, value) = (args[0].take(), key_of(&args[1], rule)?, args[2].take());
    // A field's name is text, so a record with any other key has to become a map.
    if let Some(record) = target.as_record().filter(|_| !key.is_text()) {
        let entries = record.entries().map(|(name, value)| (name.clone(), value.clone()));
        target = entries.collect::<Map>().into();
    }
    if let Some(map) = target.map_mut() {
        map.insert(key, value);
    } else if let Some(field) = target.field_entry(&key) {
        *field = value;
    } else {
        return Err(not_a_map(&target));
    }
    Ok(target)
}

fn delete(args: &mut [Value], rule: impl KeyRule) -> Outcome {
    if lookup(args, &rule)?.is_some() {
        let key = key_of(&args[1], rule)?;
        match args[0].map_mut() {
            Some(map) => map.remove(&key),
            None => args[0].remove_field(&key),
        }
    }
    Ok(args[0].take())
}

/// What `item` makes of each key and its value, in key order.
fn listed(map: &Value, item: impl Fn(&Value, &Value) -> Value) -> Outcome {
    let entries = map.entries().ok_or_else(|| not_a_map(map))?;
    list_of(entries.into_iter().map(|(key, value)| item(key, value)))
}

fn pairs(_: &mut Context, args: &mut [Value]) -> Outcome {
    listed(&args[0], |key, value| pair(key.clone(), value.clone()))
}

fn from_pairs(_: &mut Context, args: &mut [Value]) -> Outcome {
    let entry = |item: &Value| {
        checkpoint()?;
        let [key, value] = item.pair()?;
        Ok((key_of(key, exact_key)?, value.clone()))
    };
    args[0].list()?.iter().map(entry).collect::<Outcome<Map>>().map(Value::from)
}

#[derive(Clone)]
struct Tally {
    counts: Map,
    rule: fn(Value) -> Outcome,
}

impl Tally {
    fn new(rule: fn(Value) -> Outcome) -> Tally {
        Tally { counts: Map::default(), rule }
    }
}

impl Running for Tally {
    #[inline]
    fn add(&mut self, item: &Value, _: &[Value]) -> Outcome<()> {
        let count = self.counts.entry(&key_of(item, self.rule)?);
        *count = (count.as_number().unwrap_or(0.0) + 1.0).into();
        Ok(())
    }

    fn finish(self) -> Outcome {
        Ok(self.counts.into())
    }
}

fn group(args: &mut [Value], rule: impl KeyRule) -> Outcome {
    let mut groups = Map::default();
    for (item, key) in args[0].take_items()?.into_iter().zip(args[1].list()?) {
        checkpoint()?;
        let group = groups.entry(&key_of(key, &rule)?);
        match group.unique_list() {
            Some(members) => members.push(item)?,
            None => *group = vec![item].into(),
        }
    }
    Ok(groups.into())
}
