//! Facts about the nodes of a tree, kept beside it.

use std::marker::PhantomData;
use std::ptr;

use foldhash::HashMap;

/// Tells one node from any other of its type. Every node is on the heap, and a parsed tree never
/// changes, so its address will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(usize);

impl NodeId {
    pub fn of<N>(node: &N) -> NodeId {
        NodeId(ptr::from_ref(node).addr())
    }
}

/// A `T` for some of the nodes of type `N`.
pub struct Table<N, T>(HashMap<NodeId, T>, PhantomData<fn(&N)>);

impl<N, T> Default for Table<N, T> {
    fn default() -> Self {
        Table(HashMap::default(), PhantomData)
    }
}

impl<N, T> Table<N, T> {
    pub fn insert(&mut self, node: &N, fact: T) {
        self.0.insert(NodeId::of(node), fact);
    }

    pub fn get(&self, node: &N) -> Option<&T> {
        self.0.get(&NodeId::of(node))
    }

    pub fn contains(&self, node: &N) -> bool {
        self.get(node).is_some()
    }
}
