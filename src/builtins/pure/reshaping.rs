//! Lists made from other lists, by cutting, pairing and joining them.

use std::iter::repeat_n;

use super::bounded::{check_items, concatenated, list_of};
use super::matrix::grid;
use crate::builtins::argument::check_same_length;
use crate::builtins::row::{keyed, native, open, reserved};
use crate::builtins::{Builtin, Container, Context, Form, Law, Trait};
use crate::value::{Equality, Outcome, Value};

const CUT: &str = "size:n list:L a>L (L a)";

const TRANSPOSE: &[Form] = &[native("rows:L (L a)>L (L a)", transpose)];

pub static ROWS: &[Builtin] = &[
    open("rep", &[native("count:n item:a>L a", repeat)])
        .doc("A list of `count` copies of the item.")
        .example(r#"rep 3 "x""#, "[x, x, x]"),
    reserved("flat", &[native("list:L (L a)>L a", flatten), native("list:L _>L _", flatten)])
        .aliases(&["flatten"])
        .doc("The list with each inner list replaced by its items, one level deep.")
        .example("flat [[1 2] [] [3]]", "[1, 2, 3]"),
    reserved("zip", &[native("a:L _ b:L _>L (L _)", zip)])
        .traits(&[Trait::Pairs])
        .laws(&[Law::Zips])
        .doc("Pairs of matching items, as far as the shorter list goes.")
        .example(r#"zip ["a" "b"] [1 2 3]"#, "[[a, 1], [b, 2]]"),
    reserved("enumerate", &[native("list:L _>L (L _)", |_, args| enumerate(&args[0], 0))])
        .long_forms(&[native("list:L _ start:n>L (L _)", |_, args| {
            enumerate(&args[0], args[1].whole()?)
        })])
        .traits(&[Trait::Pairs])
        .laws(&[Law::Enumerates, Law::Moves(Container::List, &[Container::List, Container::Pair])])
        .doc("An `[index item]` pair for each item, from 0 or from `start`.")
        .example(r#"enumerate ["a" "b"]"#, "[[0, a], [1, b]]"),
    reserved("chunks", &[native(CUT, chunks)])
        .laws(&[Law::DIVIDES_ITEMS])
        .doc("The list cut into parts of `size` items; the last may have fewer.")
        .example("chunks 2 [1 2 3]", "[[1, 2], [3]]"),
    reserved("window", &[native(CUT, |_, args| windows(&args[1], args[0].positive_size()?))])
        .laws(&[Law::DIVIDES_ITEMS])
        .doc("Every run of `size` neighbours.")
        .example("window 2 [1 2 3]", "[[1, 2], [2, 3]]"),
    open(
        "runs",
        &[
            native("list:L a>L (L a)", |_, args| runs(&args[0], &args[0])),
            keyed("f:F a _ list:L a>L (L a)", |_, args| runs(&args[0], &args[1])),
        ],
    )
    .laws(&[Law::DIVIDES_ITEMS])
    .doc("The list cut wherever an item, or the key that `f` gives, differs from the one before.")
    .example("runs [1 1 2 1]", "[[1, 1], [2], [1]]"),
    open("where", &[native("tests:L b yes:L a no:L a>L a", choose)])
        .doc("At each index, the item of `yes` if the test is true and that of `no` if not.")
        .example("where [true false] [1 2] [8 9]", "[1, 9]"),
    reserved("transpose", TRANSPOSE)
        .doc("The columns of rows that are all of one length.")
        .example("transpose [[1 2 3] [4 5 6]]", "[[1, 4], [2, 5], [3, 6]]"),
    open("column-stack", TRANSPOSE)
        .doc("The matrix that has these vectors as its columns.")
        .example("column-stack [[1 2] [8 9]]", "[[1, 8], [2, 9]]"),
    open("vstack", &[native("matrices:L (L a)>L a", |_, args| end_to_end(&args[0]))])
        .doc("The rows of all the matrices, one below another.")
        .example("vstack [[[1 2]] [[3 4]]]", "[[1, 2], [3, 4]]"),
    open("hstack", &[native("matrices:L (L _)>L (L n)", side_by_side)])
        .doc("Matrices of one height side by side; a bare number is a row of one cell.")
        .example("hstack [[[1] [2]] [[3] [4]]]", "[[1, 3], [2, 4]]"),
];

pub fn pair(first: impl Into<Value>, second: impl Into<Value>) -> Value {
    vec![first.into(), second.into()].into()
}

fn repeat(_: &mut Context, args: &mut [Value]) -> Outcome {
    list_of(repeat_n(args[1].take(), args[0].size()?))
}

/// A list's items, or any other value as the only one.
pub fn items_or_self(value: &Value) -> &[Value] {
    value.as_list().unwrap_or(std::slice::from_ref(value))
}

fn flatten(_: &mut Context, args: &mut [Value]) -> Outcome {
    concatenated(&args[0].list()?.iter().map(items_or_self).collect::<Vec<_>>())
}

/// The items of a list of lists.
pub fn end_to_end(lists: &Value) -> Outcome {
    concatenated(&lists.list()?.iter().map(Value::list).collect::<Outcome<Vec<_>>>()?)
}

fn zip(_: &mut Context, args: &mut [Value]) -> Outcome {
    list_of(args[0].list()?.iter().zip(args[1].list()?).map(|(a, b)| pair(a.clone(), b.clone())))
}

fn enumerate(list: &Value, start: i64) -> Outcome {
    list_of(
        list.list()?.iter().zip(i128::from(start)..).map(|(item, index)| pair(index, item.clone())),
    )
}

fn chunks(_: &mut Context, args: &mut [Value]) -> Outcome {
    list_of(args[1].list()?.chunks(args[0].positive_size()?).map(<[Value]>::to_vec))
}

pub fn windows(list: &Value, size: usize) -> Outcome {
    let count = list.list()?.windows(size).len();
    list_of((0..count).map(|start| list.clone().sublist(start..start + size)))
}

fn runs(list: &Value, keys: &Value) -> Outcome {
    let mut items = list.list()?.iter().cloned();
    let runs = keys.list()?.chunk_by(|a, b| a.equals(b, Equality::Loose));
    list_of(runs.map(|run| Value::from_iter(items.by_ref().take(run.len()))))
}

fn choose(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (tests, yes, no) = (args[0].list()?, args[1].list()?, args[2].list()?);
    check_same_length(tests.len(), yes.len())?;
    check_same_length(tests.len(), no.len())?;
    let choices = tests.iter().zip(yes.iter().zip(no));
    choices.map(|(test, (yes, no))| Ok(if test.truth()? { yes } else { no }.clone())).collect()
}

fn transpose(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (rows, width) = grid(&args[0])?;
    list_of((0..width).map(|index| Value::from_iter(rows.iter().map(|row| row[index].clone()))))
}

fn side_by_side(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (matrices, height) = grid(&args[0])?;
    check_items(matrices.iter().copied().flatten().map(|row| items_or_self(row).len()).sum())?;
    let row = |index: usize| -> Outcome {
        let cells = matrices.iter().flat_map(|matrix| items_or_self(&matrix[index]));
        cells.map(Value::number).collect()
    };
    (0..height).map(row).collect()
}
