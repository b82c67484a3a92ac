//! Reading HTML as a browser does.

use html5ever::tendril::TendrilSink;
use html5ever::{ParseOpts, QualName, parse_document};
use scraper::{Html, HtmlTreeSink, Node};

use super::element::Language;
use super::tree::Tree;
use crate::formats::document::{error_at, too_deep};
use crate::formats::{Attempt, Failure};
use crate::runtime::{checkpoint, limits};

/// Each tag costs the parser as much as it lies deep, so the depth is checked this often.
const CHUNK_BYTES: usize = 8 << 10;

pub fn read(text: &str) -> Attempt {
    let (document, mut tree) = (parse(text)?, Tree::default());
    let mut node = Some(document.tree.root());
    while let Some(entered) = node {
        checkpoint()?;
        match entered.value() {
            Node::Element(_) if tree.depth() == limits::DOCUMENT_DEPTH => {
                return Err(Failure::Malformed(too_deep()));
            }
            Node::Element(element) => {
                element
                    .attrs
                    .iter()
                    .for_each(|(name, value)| tree.attribute(&qualified(name), value));
                tree.open(element.name())
                    .map_err(|again| format!("the attribute `{again}` is there twice"))?;
            }
            Node::Text(text) => tree.text(text)?,
            _ => {}
        }
        node = entered.first_child().or_else(|| {
            std::iter::once(entered).chain(entered.ancestors()).find_map(|left| {
                if left.value().is_element() {
                    tree.close();
                }
                left.next_sibling()
            })
        });
    }
    Ok(tree.into_root(Language::Html)?)
}

fn parse(text: &str) -> Attempt<Html> {
    let mut options = ParseOpts::default();
    // So that what is in a `<noscript>` is elements, not text.
    options.tree_builder.scripting_enabled = false;
    let mut parser = parse_document(HtmlTreeSink::new(Html::new_document()), options);
    let mut at = 0;
    while at < text.len() {
        checkpoint()?;
        let end = text.floor_char_boundary(at + CHUNK_BYTES);
        parser.process(text[at..end].into());
        let so_far = parser.tokenizer.sink.sink.0.borrow();
        let newest = so_far.tree.nodes().next_back();
        if newest.is_some_and(|node| node.ancestors().nth(limits::DOCUMENT_DEPTH + 1).is_some()) {
            return Err(error_at(text, end, too_deep()));
        }
        at = end;
    }
    Ok(parser.finish())
}

fn qualified(name: &QualName) -> String {
    match name.prefix.as_deref().filter(|prefix| !prefix.is_empty()) {
        Some(prefix) => format!("{prefix}:{}", name.local),
        None => name.local.to_string(),
    }
}
