//! The ways to choose and to arrange items.

use std::iter::successors;
use std::ops::Range;

use num_bigint::BigInt;

use super::bounded::{check_items, list_of};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::{checkpoint, limits};
use crate::value::{Outcome, Value};

/// What a list takes beyond its items, in items.
const LIST_OVERHEAD: f64 = 5.0;

pub static ROWS: &[Builtin] = &[
    open("combinations", &[native("size:n list:L a>L (L a)", combinations)])
        .doc("Every choice of `size` items, each in the list's order.")
        .example("combinations 2 [1 2 3]", "[[1, 2], [1, 3], [2, 3]]"),
    open("permutations", &[native("list:L a>L (L a)", permutations)])
        .doc("Every order of the items.")
        .example("permutations [1 2]", "[[1, 2], [2, 1]]"),
    open(
        "product",
        &[
            native("a:L _ b:L _>L (L _)", |_, args| product(args)),
            native("lists:L (L a)>L (L a)", |_, args| product(args[0].list()?)),
        ],
    )
    .doc("Every way to take one item from each list: the Cartesian product.")
    .example("product [1 2] [8 9]", "[[1, 8], [1, 9], [2, 8], [2, 9]]"),
    open("comb", &[native("n:n k:n>n", |_, args| choices(&args[0], &args[1]))])
        .doc("How many ways there are to choose `k` of `n` items: the binomial coefficient.")
        .example("comb 5 2", "10"),
    open("factorial", &[native("n:n>n", |_, args| factorial(&args[0]))])
        .doc("The product of the whole numbers from 1 to `n`.")
        .example("factorial 5", "120"),
];

fn choices(n: &Value, k: &Value) -> Outcome {
    let (n, k) = (n.size()?, k.size()?);
    let Some(left) = n.checked_sub(k) else { return Ok(0.0.into()) };
    growing_product(0..k.min(left), |product, at| product * (n - at) / (at + 1))
}

fn factorial(n: &Value) -> Outcome {
    growing_product(0..n.size()?, |product, at| product * (at + 1))
}

/// Once it has more digits than a whole number may, it is infinite.
fn growing_product(steps: Range<usize>, next: impl Fn(BigInt, usize) -> BigInt) -> Outcome {
    let mut product = BigInt::from(1);
    for at in steps {
        checkpoint()?;
        product = next(product, at);
        if product.bits() > 4 * limits::WHOLE_DIGITS as u64 {
            break;
        }
    }
    Ok(product.into())
}

/// `count` lists, each of what `item` gives for a place and the index in it. `advance` changes the
/// indices to the next ones, or gives `None` after the last.
fn arrangements(
    count: f64,
    first: Vec<usize>,
    advance: impl Fn(&mut [usize]) -> Option<()>,
    item: impl Fn(usize, usize) -> Value,
) -> Outcome {
    check_items((count * (first.len() as f64 + LIST_OVERHEAD)) as usize)?;
    let all = successors((count > 0.0).then_some(first), |indices| {
        let mut next = indices.clone();
        advance(&mut next).map(|()| next)
    });
    list_of(all.map(|indices| {
        Value::from_iter(indices.into_iter().enumerate().map(|(place, index)| item(place, index)))
    }))
}

fn combinations(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (size, items) = (args[0].size()?, args[1].list()?);
    let Some(left_out) = items.len().checked_sub(size) else { return Ok(Vec::new().into()) };
    let count = (0..size.min(left_out)).map(|at| (items.len() - at) as f64 / (at + 1) as f64);
    let advance = |indices: &mut [usize]| {
        let place = (0..size).rfind(|&place| indices[place] < place + left_out)?;
        let from = indices[place] + 1;
        indices[place..].iter_mut().zip(from..).for_each(|(index, next)| *index = next);
        Some(())
    };
    arrangements(count.product(), (0..size).collect(), advance, |_, index| items[index].clone())
}

fn permutations(_: &mut Context, args: &mut [Value]) -> Outcome {
    let items = args[0].list()?;
    let advance = |indices: &mut [usize]| {
        let rise = indices.windows(2).rposition(|two| two[0] < two[1])?;
        let greater = indices.iter().rposition(|&index| index > indices[rise])?;
        indices.swap(rise, greater);
        indices[rise + 1..].reverse();
        Some(())
    };
    let count = (1..=items.len()).map(|factor| factor as f64).product();
    arrangements(count, (0..items.len()).collect(), advance, |_, index| items[index].clone())
}

fn product(lists: &[Value]) -> Outcome {
    let lists = lists.iter().map(Value::list).collect::<Outcome<Vec<_>>>()?;
    let advance = |indices: &mut [usize]| {
        let place = (0..lists.len()).rfind(|&place| indices[place] + 1 < lists[place].len())?;
        indices[place] += 1;
        indices[place + 1..].fill(0);
        Some(())
    };
    let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
    let item = |place: usize, index: usize| lists[place][index].clone();
    arrangements(count as f64, vec![0; lists.len()], advance, item)
}
