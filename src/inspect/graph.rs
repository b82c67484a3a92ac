//! Which functions call which, and the types that they need: views of a program small enough to
//! give a model in place of the whole.

use std::collections::{BTreeSet, VecDeque};

use serde_json::{Map, Value as Json, json};

use crate::check::Checked;
use crate::diagnostic::{Sources, closest};
use crate::inspect::outline;
use crate::inspect::outline::{Declaration, Outline, Space};
use crate::syntax::ast::{Item, ItemKind};

/// The node that stands for a script's top-level statements. No function can have this name.
const SCRIPT: &str = "(script)";

pub struct Graph<'a> {
    sources: &'a Sources,
    nodes: Vec<Node<'a>>,
}

struct Node<'a> {
    label: String,
    space: Space,
    /// One declaration, or all of the script's statements.
    items: Vec<&'a Item>,
    uses: BTreeSet<usize>,
    used_by: BTreeSet<usize>,
}

/// A function that is known to be in the graph.
#[derive(Clone, Copy)]
pub struct Root(usize);

impl<'a> Graph<'a> {
    pub fn of(checked: &'a Checked) -> Self {
        let outline = Outline::of(checked);
        let node = |label: &str, space, module, items: Vec<&'a Item>| {
            let mentions = items.iter().flat_map(|item| outline::mentions(item, &checked.names));
            let uses =
                mentions.filter_map(|(space, name)| outline.resolve(module, space, &name.text));
            Node {
                label: label.to_owned(),
                space,
                uses: uses.collect(),
                used_by: BTreeSet::new(),
                items,
            }
        };
        let declared = |it: &Declaration<'a>| node(&it.label, it.space, it.module, vec![it.item]);
        let mut nodes: Vec<_> = outline.declarations.iter().map(declared).collect();
        let main = checked.modules.last().into_iter().flat_map(|module| &module.items);
        let script: Vec<_> =
            main.filter(|item| matches!(item.kind, ItemKind::Statement(_))).collect();
        if !script.is_empty() {
            nodes.push(node(SCRIPT, Space::Value, checked.modules.len() - 1, script));
        }
        for user in 0..nodes.len() {
            for used in nodes[user].uses.clone() {
                nodes[used].used_by.insert(user);
            }
        }
        Graph { sources: &checked.sources, nodes }
    }

    pub fn function(&self, name: &str) -> Result<Root, String> {
        let is_function = |node: &&Node| node.space == Space::Value;
        let found = self.nodes.iter().position(|node| is_function(&node) && node.label == name);
        found.map(Root).ok_or_else(|| {
            let names = self.nodes.iter().filter(is_function).map(|node| node.label.as_str());
            let near = closest(name, names).map(|near| format!("; did you mean `{near}`?"));
            format!("the program has no function `{name}`{}", near.unwrap_or_default())
        })
    }

    pub fn whole(&self) -> Json {
        let (mut functions, mut types) = (Map::new(), Map::new());
        for node in &self.nodes {
            let used_types = self.labels(&node.uses, Space::Type);
            match node.space {
                Space::Type => types.insert(
                    node.label.clone(),
                    json!({"fields": node.fields(), "refs": used_types}),
                ),
                Space::Value => {
                    let (calls, callers) = (
                        self.labels(&node.uses, Space::Value),
                        self.labels(&node.used_by, Space::Value),
                    );
                    let facts = json!({
                        "sig": node.signature(), "calls": calls, "called_by": callers, "types_used": used_types,
                    });
                    functions.insert(node.label.clone(), facts)
                }
            };
        }
        json!({"functions": functions, "types": types})
    }

    /// A function's source, the signatures of what it calls, and the types in either.
    pub fn neighbours(&self, Root(root): Root) -> Json {
        let is_followed =
            |from: usize, to: usize| from == root || self.nodes[to].space == Space::Type;
        self.slice(root, &self.reached(root, is_followed), false)
    }

    /// The source of all that a function reaches, nearest first, within `budget` words if given.
    pub fn subgraph(&self, Root(root): Root, budget: Option<usize>) -> Json {
        let mut kept = self.reached(root, |_, _| true);
        let Some(limit) = budget else { return self.slice(root, &kept, true) };
        let words = |at: usize| self.source(at).split_whitespace().count();
        let (mut used, mut truncated) = (words(root), Vec::new());
        kept.retain(|&at| {
            let fits = used + words(at) <= limit;
            match fits {
                true => used += words(at),
                false => truncated.push(&self.nodes[at].label),
            }
            fits
        });
        let mut view = self.slice(root, &kept, true);
        view["budget"] = json!({"used": used, "limit": limit, "truncated": truncated});
        view
    }

    pub fn callers(&self, Root(root): Root) -> Json {
        let node = &self.nodes[root];
        let callers = node.used_by.iter().map(|&at| &self.nodes[at]);
        let callers: Vec<_> =
            callers.map(|it| json!({"name": it.label, "sig": it.signature()})).collect();
        json!({"function": node.label, "sig": node.signature(), "callers": callers})
    }

    /// The graph, or what one function reaches, for Graphviz.
    pub fn dot(&self, root: Option<Root>) -> String {
        let shown = match root {
            Some(Root(root)) => [vec![root], self.reached(root, |_, _| true)].concat(),
            None => (0..self.nodes.len()).collect(),
        };
        let mut text = "digraph ilo {\n  rankdir=LR;\n".to_owned();
        for node in shown.into_iter().map(|at| &self.nodes[at]) {
            let shape = if node.space == Space::Type { "box" } else { "ellipse" };
            text += &format!("  {:?} [shape={shape}];\n", node.label);
            for used in node.uses.iter().map(|&at| &self.nodes[at]) {
                let style = if used.space == Space::Type { " [style=dashed]" } else { "" };
                text += &format!("  {:?} -> {:?}{style};\n", node.label, used.label);
            }
        }
        text + "}"
    }

    /// The nodes besides `root` that the followed edges lead to, nearest first.
    fn reached(&self, root: usize, is_followed: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let (mut seen, mut waiting, mut order) =
            (BTreeSet::from([root]), VecDeque::from([root]), Vec::new());
        while let Some(from) = waiting.pop_front() {
            for &to in &self.nodes[from].uses {
                if is_followed(from, to) && seen.insert(to) {
                    waiting.push_back(to);
                    order.push(to);
                }
            }
        }
        order
    }

    fn slice(&self, root: usize, kept: &[usize], with_bodies: bool) -> Json {
        let (mut deps, mut types) = (Map::new(), Map::new());
        for &at in kept {
            let node = &self.nodes[at];
            let (section, facts) = match node.space {
                Space::Type => (&mut types, json!({"source": self.source(at)})),
                Space::Value if with_bodies => {
                    (&mut deps, json!({"sig": node.signature(), "source": self.source(at)}))
                }
                Space::Value => (&mut deps, json!({"sig": node.signature()})),
            };
            section.insert(node.label.clone(), facts);
        }
        json!({"root": self.nodes[root].label, "source": self.source(root), "deps": deps, "types": types})
    }

    fn source(&self, at: usize) -> String {
        let parts =
            self.nodes[at].items.iter().map(|item| self.sources.slice(item.span).trim_end());
        parts.collect::<Vec<_>>().join("\n")
    }

    fn labels(&self, nodes: &BTreeSet<usize>, space: Space) -> BTreeSet<&str> {
        let nodes = nodes.iter().map(|&at| &self.nodes[at]);
        nodes.filter(|node| node.space == space).map(|node| node.label.as_str()).collect()
    }
}

impl Node<'_> {
    fn signature(&self) -> String {
        let signature = outline::signature_of(self.items[0]);
        signature.map_or(self.label.clone(), |signature| outline::header(&self.label, signature))
    }

    /// A record's fields or a union's variants, each with its type if it has one.
    fn fields(&self) -> Vec<Json> {
        match &self.items[0].kind {
            ItemKind::Record { fields, .. } => {
                fields.iter().map(|it| json!([it.name.text, outline::spelled(&it.kind)])).collect()
            }
            ItemKind::Union { variants, .. } => variants
                .iter()
                .map(|(name, kind)| json!([name.text, kind.as_ref().map(outline::spelled)]))
                .collect(),
            _ => Vec::new(),
        }
    }
}
