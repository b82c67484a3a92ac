//! Graphs, as maps from each node to a list of others.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};

use foldhash::HashMap;

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::sorting::sort_by;
use crate::runtime::{Fault, checkpoint};
use crate::value::{Equality, Hashed, Map, Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("toposort", &[native("needs:M k _>R (L _) t", dependency_order)])
        .doc("The nodes of a graph, each after its dependencies, the least ready one first. A cycle is an Err.")
        .example(r#"toposort!! {app:["lib"],lib:["core"]}"#, "[core, lib, app]"),
    open("bfs", &[native("graph:M k _ start:_>M _ n", distances)])
        .doc("Each node reachable from `start`, itself too, with its shortest distance in steps.")
        .example(r#"bfs {a:["b"],b:["c"],d:[]} "a""#, "{a: 0; b: 1; c: 2}"),
];

/// Nil has no edges, and a map's are its keys, as in a manifest of names and versions.
fn edges(value: &Value) -> Outcome<Vec<&Value>> {
    let nodes: Vec<_> = match (value.as_list(), value.entries()) {
        (Some(items), _) => items.iter().collect(),
        (_, Some(entries)) => entries.into_iter().map(|(key, _)| key).collect(),
        _ if value.is_nil() => Vec::new(),
        _ => return Err(Fault::expected("a list of nodes", value)),
    };
    checkpoint()?;
    nodes.iter().try_for_each(|node| node.check_key())?;
    Ok(nodes)
}

fn distances(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (graph, start) = (&args[0], &args[1]);
    let (map, record) = (graph.as_map(), graph.as_record());
    if map.is_none() && record.is_none() {
        return Err(Fault::expected("a map", graph));
    }
    start.check_key()?;
    let mut reached = Map::from_iter([(start.clone(), 0.0.into())]);
    let mut frontier = VecDeque::from([(start, 0_usize)]);
    while let Some((node, distance)) = frontier.pop_front() {
        let listed = map.and_then(|map| map.get(node)).or_else(|| record?.get(node));
        for next in listed.map(edges).transpose()?.into_iter().flatten() {
            if reached.get(next).is_none() {
                reached.insert(next.clone(), (distance + 1).into());
                frontier.push_back((next, distance + 1));
            }
        }
    }
    Ok(reached.into())
}

/// Kahn's algorithm, on the nodes' positions in key order.
fn dependency_order(_: &mut Context, args: &mut [Value]) -> Outcome {
    let entries = args[0].entries().ok_or_else(|| Fault::expected("a map", &args[0]))?;
    let (mut nodes, mut links) = (Vec::new(), Vec::new());
    for (node, needs) in entries {
        nodes.push(node);
        links.extend(edges(needs)?.into_iter().map(|need| (node, need)));
    }
    nodes.extend(links.iter().map(|&(_, need)| need));
    sort_by(&mut nodes, |a, b| a.key_order(b));
    checkpoint()?;
    nodes.dedup_by(|a, b| a.key_order(b) == Ordering::Equal);
    let key = |node| Hashed(node, Equality::Strict);
    let positions: HashMap<_, usize> = nodes.iter().copied().map(key).zip(0..).collect();

    let (mut unmet, mut users) = (vec![0_usize; nodes.len()], vec![Vec::new(); nodes.len()]);
    for (node, need) in links {
        // Only a stopped run, whose lookups give up, misses a node.
        let [Some(&node), Some(&need)] = [node, need].map(|it| positions.get(&key(it))) else {
            return checkpoint().map(|()| Value::NIL);
        };
        unmet[node] += 1;
        users[need].push(node);
    }
    let mut ready: BinaryHeap<_> =
        (0..nodes.len()).filter(|&at| unmet[at] == 0).map(Reverse).collect();
    let mut order = Vec::new();
    while let Some(Reverse(node)) = ready.pop() {
        order.push(nodes[node].clone());
        for &user in &users[node] {
            unmet[user] -= 1;
            ready.extend((unmet[user] == 0).then_some(Reverse(user)));
        }
    }
    let stuck: Value =
        nodes.iter().zip(unmet).filter(|it| it.1 > 0).map(|it| (*it.0).clone()).collect();
    Ok(match stuck.is_truthy() {
        true => Value::err(format!("a cycle holds up {}", stuck.quoted())),
        false => Value::ok(order),
    })
}
