//! Builtins that call a function for each item. The compiler turns them into loops.

use super::reshaping::{end_to_end, pair, windows};
use crate::builtins::row::{iterating, keyed, open, reserved, script};
use crate::builtins::{Builtin, Form, Iteration, Law, Run, Step};
use crate::value::{Outcome, Value};

const TEST_ALL: &str = "f:F a b list:L a>b";
const PART: &str = "f:F a _ list:L a>L a";

const COUNT: Form = iterating("f:F a b list:L a>n", Step::Count);
const PAIRWISE: Form = Form {
    signature: "f:F a a c list:L a>L c",
    run: Run::Iterate(Iteration {
        step: Step::CollectPairs,
        items: Some(|_, args| windows(&args[0], 2)),
        finish: None,
    }),
};

pub static ROWS: &[Builtin] = &[
    reserved(
        "map",
        &[
            iterating("f:F a c list:L a>L c", Step::Collect),
            iterating("f:F a x c ctx:x list:L a>L c", Step::Collect),
        ],
    )
    .doc("What `f` gives for each item. A `ctx` is passed to `f` after the item.")
    .example("map (x:n>n;*x x) [1 2 3]", "[1, 4, 9]"),
    reserved(
        "flt",
        &[
            iterating("f:F a b list:L a>L a", Step::Keep),
            iterating("f:F a x b ctx:x list:L a>L a", Step::Keep),
        ],
    )
    .aliases(&["filter"])
    .doc("The items for which `f` is true.")
    .example("flt (x:n>b;>x 1) [1 2 3]", "[2, 3]"),
    reserved(
        "fld",
        &[
            iterating("f:F c a c list:L a init:c>c", Step::Fold),
            iterating("f:F c a x c ctx:x list:L a init:c>c", Step::Fold),
        ],
    )
    .aliases(&["fold"])
    .doc("Starts from `init` and gives `f` the result so far and each item in turn.")
    .example("fld (acc:n x:n>n;+*acc 10 x) [1 2 3] 0", "123"),
    open("scan", &[iterating("f:F a a a list:L a>L a", Step::Scan)])
        .doc("A running fold: the first item, then what `f` gives for the last result and each next item.")
        .example("scan (a:n b:n>n;max a b) [1 3 2 5]", "[1, 3, 3, 5]"),
    reserved("ct", &[COUNT, iterating("f:F a x b ctx:x list:L a>n", Step::Count)])
        .doc("For how many items `f` is true.")
        .example("ct (x:n>b;>x 1) [1 2 3]", "2"),
    open("count", &[COUNT])
        .doc("For how many items `f` is true.")
        .example("count (x:n>b;>x 2) [1 2 3]", "1"),
    script("ct", &[COUNT]).doc("The same as `count`.").example("ct{_%2}[1,2,3]", "2"),
    open("find", &[iterating("f:F a b list:L a>O a", Step::Find)])
        .doc("The first item for which `f` is true, or nil.")
        .example("find (x:n>b;>x 1) [1 2 3]", "2"),
    open("takewhile", &[keyed(PART, |_, args| split_at_failure(args).map(|(run, _)| run))])
        .laws(&[Law::KEEPS_ITEMS])
        .doc("The items before the first for which `f` is false. `f` is given all of them.")
        .example("takewhile{_<3}[1,5,2]", "[1]"),
    open("dropwhile", &[keyed(PART, |_, args| split_at_failure(args).map(|(_, rest)| rest))])
        .laws(&[Law::KEEPS_ITEMS])
        .doc("The items from the first for which `f` is false. `f` is given all of them.")
        .example("dropwhile{_<3}[1,5,2]", "[5, 2]"),
    open("any", &[iterating(TEST_ALL, Step::Any)])
        .doc("Whether `f` is true for some item; it stops at the first.")
        .example("any (x:n>b;>x 2) [1 2 3]", "true"),
    open("all", &[iterating(TEST_ALL, Step::All)])
        .doc("Whether `f` is true for every item; it stops at the first that fails.")
        .example("all (x:n>b;>x 2) [1 2 3]", "false"),
    reserved(
        "partition",
        &[keyed("f:F a b list:L a>L (L a)", |_, args| partition(args, Value::truth))],
    )
    .laws(&[Law::DIVIDES_ITEMS])
    .doc("Two lists: the items for which `f` is true, and the rest.")
    .example("partition (x:n>b;>x 1) [1 2 3]", "[[2, 3], [1]]"),
    script(
        "partition",
        &[keyed("f:F a _ list:L a>L (L a)", |_, args| {
            partition(args, |test| Ok(test.is_truthy()))
        })],
    )
    .laws(&[Law::DIVIDES_ITEMS])
    .doc("Two lists: the items for which `f` gives a true value, and the rest.")
    .example("partition{_%2}[1,2,3]", "[[1, 3], [2]]"),
    reserved("flatmap", &[keyed("f:F a (L c) list:L a>L c", |_, args| end_to_end(&args[1]))])
        .laws(&[Law::IGNORES_ITEMS, Law::Flattens])
        .doc("The lists that `f` gives for the items, end to end.")
        .example("flatmap (x:n>L n;[x x]) [1 2]", "[1, 1, 2, 2]"),
    reserved("mapr", &[iterating("f:F a (R c e) list:L a>R (L c) e", Step::CollectOks)])
        .doc("Ok of the Ok values that `f` gives, or its first Err, at which it stops.")
        .example(r#"mapr num ["1" "2"]"#, "~[1, 2]"),
    open("pairwise", &[PAIRWISE])
        .doc("What `f` gives for each item and the next.")
        .example("pairwise (a:n b:n>n;-b a) [1 4 9]", "[3, 5]"),
    open(
        "par-map",
        &[
            Form { signature: "f:F a c list:L a>L (R c t)", run: Run::Parallel },
            Form { signature: "f:F a c list:L a workers:n>L (R c t)", run: Run::Parallel },
        ],
    )
    .doc("`map` on several threads. Each result is an Ok, or an Err of a run-time error's message.")
    .example("par-map (x:n>n;*x x) [2 3]", "[~4, ~9]"),
    open("spawn", &[Form { signature: "f:F _ _ args:_...>_", run: Run::Spawn }])
        .doc("Starts `f` on another thread, with copies of its arguments, and gives nil. Nothing waits for it.")
        .example("spawn (ms:n>_;sleep ms) 60000", "nil"),
];

fn partition(args: &mut [Value], passes: impl Fn(&Value) -> Outcome<bool>) -> Outcome {
    let (mut passed, mut failed) = (Vec::new(), Vec::new());
    for (item, test) in args[0].take_items()?.into_iter().zip(args[1].list()?) {
        if passes(test)? { &mut passed } else { &mut failed }.push(item);
    }
    Ok(pair(passed, failed))
}

fn split_at_failure(args: &[Value]) -> Outcome<(Value, Value)> {
    let len = args[0].list()?.len();
    let end = args[1].list()?.iter().take(len).take_while(|test| test.is_truthy()).count();
    Ok((args[0].clone().sublist(0..end), args[0].clone().sublist(end..len)))
}
