//! A binary heap in a list, with the least item first. Any sorted list is one.

use super::reshaping::pair;
use super::sorting::compare;
use crate::builtins::argument::empty_list;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("heappush", &[native("heap:L a item:a>L a", push)])
        .traits(&[Trait::Copies])
        .doc("The heap, or priority queue, with one more item. Any sorted list is a heap.")
        .example("heappush [2 5] 1", "[1, 5, 2]"),
    open("heappop", &[native("heap:L _>L _", pop)])
        .doc("The least item of a heap and the heap without it, for `x,h=heappop h`.")
        .example("heappop [1 5 2]", "[1, [2, 5]]"),
];

fn push(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut heap, item) = (args[0].take(), args[1].take());
    let Some(list) = heap.list_mut() else { return Err(Fault::expected("a list", &heap)) };
    list.push(item)?;
    let items = list.items_mut();
    let mut child = items.len() - 1;
    while child > 0 && compare(&items[child], &items[(child - 1) / 2])?.is_lt() {
        items.swap(child, (child - 1) / 2);
        child = (child - 1) / 2;
    }
    Ok(heap)
}

fn pop(_: &mut Context, args: &mut [Value]) -> Outcome {
    let last = args[0].list()?.len().checked_sub(1).ok_or_else(empty_list)?;
    let mut heap = args[0].take();
    let items = heap.list_mut().ok_or_else(empty_list)?.items_mut();
    items.swap(0, last);
    let least = items[last].take();
    sift_down(&mut items[..last])?;
    Ok(pair(least, heap.sublist(0..last)))
}

fn sift_down(items: &mut [Value]) -> Outcome<()> {
    let mut parent = 0;
    loop {
        let mut least = parent;
        for child in (2 * parent + 1..items.len()).take(2) {
            if compare(&items[child], &items[least])?.is_lt() {
                least = child;
            }
        }
        if least == parent {
            return Ok(());
        }
        items.swap(parent, least);
        parent = least;
    }
}
