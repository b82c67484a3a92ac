//! Tables summed, ranked and indexed, for reports, pivots and joins.

use super::bounded::list_of;
use super::records::{entries, values};
use super::reshaping::pair;
use super::sorting::{compare, sort_by_values};
use crate::builtins::argument::check_same_length;
use crate::builtins::primitive::Precision;
use crate::builtins::row::{keyed, native, open};
use crate::builtins::running::Running;
use crate::builtins::{Builtin, Container, Context, Form, Iteration, Law, Run, Step};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Map, Outcome, Value};

const RANK_BY: Form = Form {
    signature: "f:F _ _ map:M _ _>L (L _)",
    run: Run::Iterate(Iteration {
        step: Step::Collect,
        items: Some(values),
        finish: Some(|_, args| rank(&args[0], &args[1])),
    }),
};

pub static ROWS: &[Builtin] = &[
    open("sumby", &[keyed("f:F a _ list:L a>M _ _", |_, args| Pivot::default().of_list(&args[1]))])
        .laws(&[Law::IGNORES_ITEMS, Law::Accumulates(|_, _| Pivot::default().start())])
        .doc("Totals by key, where `f` gives `[key,amount]`. More keys make a pivot; a list of amounts, several totals.")
        .example(r#"sumby{w>[w[0],len w]}["ox","oak","elm"]"#, "{e: 3; o: 5}"),
    open(
        "rank",
        &[native("map:M _ _>L (L _)", |context, args| rank(&args[0].clone(), &values(context, args)?)), RANK_BY],
    )
    .laws(&[Law::LISTS_PAIRS])
    .doc("A map's pairs from the greatest value, or the greatest `f` of it; ties go by key.")
    .example(r#"rank (freq ["b","c","a","c"])"#, "[[c, 2], [a, 1], [b, 1]]"),
    open("keyby", &[keyed("f:F a k list:L a>M k a", index)])
        .laws(&[Law::Moves(Container::List, &[Container::Map])])
        .doc("Each item by the key that `f` gives, to look up or join tables. The last of a key wins.")
        .example(r#"keyby len ["ox","elk"]"#, "{2: ox; 3: elk}"),
];

#[derive(Clone, Default)]
struct Pivot {
    /// Nil until it has a row.
    totals: Value,
    width: Option<usize>,
}

impl Running for Pivot {
    #[inline]
    fn add(&mut self, _: &Value, key: &[Value]) -> Outcome<()> {
        let parts = if let [row] = key { row.as_list() } else { Some(key) };
        let parts = parts.and_then(<[Value]>::split_last).filter(|(_, keys)| !keys.is_empty());
        let (amount, keys) = parts.ok_or_else(|| Fault::expected("[key,amount]", &key[0]))?;
        check_same_length(*self.width.get_or_insert(keys.len() + 1), keys.len() + 1)?;
        let mut total = &mut self.totals;
        for key in keys {
            key.check_key()?;
            if total.is_nil() {
                *total = Map::default().into();
            }
            total = total.map_mut().expect("every row has as many keys").entry(key);
        }
        add(total, amount)
    }

    fn finish(self) -> Outcome {
        Ok(if self.totals.is_nil() { Map::default().into() } else { self.totals })
    }
}

/// Adds a number to a total, or each of a list to a list of totals. A total starts as nil.
fn add(total: &mut Value, amount: &Value) -> Outcome<()> {
    let Some(amounts) = amount.as_list() else { return add_number(total, amount) };
    if total.is_nil() {
        *total = vec![Value::NIL; amounts.len()].into();
    }
    let totals = total.list_mut().ok_or_else(|| Fault::expected("a number", amount))?.items_mut();
    check_same_length(totals.len(), amounts.len())?;
    totals.iter_mut().zip(amounts).try_for_each(|(total, amount)| add_number(total, amount))
}

/// A bool counts as 0 or 1.
fn add_number(total: &mut Value, amount: &Value) -> Outcome<()> {
    let amount = amount.as_bool().map_or_else(|| amount.clone(), |truth| usize::from(truth).into());
    let so_far = if total.is_nil() { 0.0.into() } else { total.take() };
    *total = Precision::Exact.add(&so_far, &amount)?;
    Ok(())
}

/// `scores` are in the map's written order.
fn rank(map: &Value, scores: &Value) -> Outcome {
    let mut ranked: Vec<_> = entries(map)?.into_iter().zip(scores.list()?).collect();
    sort_by_values(&mut ranked, scores.list()?, |((a, _), a_score), ((b, _), b_score)| {
        b_score.key_order(a_score).then_with(|| a.key_order(b))
    })?;
    // A sort needs a total order, so scores that cannot be compared are looked for afterwards.
    ranked.windows(2).try_for_each(|two| compare(two[0].1, two[1].1).map(drop))?;
    list_of(ranked.into_iter().map(|((key, value), _)| pair(key.clone(), value.clone())))
}

fn index(_: &mut Context, args: &mut [Value]) -> Outcome {
    let entry = |(item, key): (Value, &Value)| {
        checkpoint()?;
        key.check_key().map(|()| (key.clone(), item))
    };
    let items = args[0].take_items()?.into_iter().zip(args[1].list()?);
    Ok(items.map(entry).collect::<Outcome<Map>>()?.into())
}
