//! XML and HTML. An element is the record `{tag, attrs, text, kids}`.

mod element;
mod entities;
mod html;
mod outline;
mod patch;
mod select;
mod tree;
mod write;
mod xml;

pub use select::select;

use super::document::Codec;
use super::{Attempt, Failure};
use crate::value::Value;
use element::Language;

pub const XML: Codec = Codec {
    title: "XML",
    fit: element::fit,
    read: |text, _| xml::read(text),
    write: write::xml_document,
    patch: patch::patch,
    difference: element::difference,
};

pub const HTML: Codec = Codec {
    title: "HTML",
    fit: element::fit,
    read: |text, _| html::read(text),
    write: write::html_document,
    patch: |old, new| match write::html_document(&html::read(old)?) {
        Ok(again) if html_is_same(&again, old) => write::html_document(new),
        _ => Err(Failure::Err(
            "HTML is not edited in place, and writing it anew would lose its comments and layout; \
             to do that, use `write path (dump x \"html\")`"
                .to_owned(),
        )),
    },
    // A parser of HTML adds and moves elements, so there is nothing to compare with.
    difference: |_, _| None,
};

/// Whether `old` is `again`, perhaps without the elements that the parser puts around a fragment.
fn html_is_same(again: &str, old: &str) -> bool {
    let bare = |text: &str| {
        let implied = ["<!DOCTYPE html>", "html>", "head>", "body>"];
        let pieces = text.split_inclusive('>').map(str::trim);
        pieces.filter(|piece| !implied.iter().any(|tag| piece.ends_with(tag))).collect::<String>()
    };
    bare(again) == bare(old)
}

/// The root of a text in either language. What is well-formed is XML, unless it starts as HTML does.
pub fn read_either(text: &str) -> Attempt {
    const HTML_ROOTS: [&str; 12] =
        ["html", "head", "body", "div", "span", "p", "ul", "ol", "li", "table", "form", "h1"];
    let text = text.trim_start_matches('\u{FEFF}');
    let first = text.split('<').skip(1).find(|tag| tag.starts_with(char::is_alphabetic));
    let name = first.and_then(|tag| tag.split([' ', '\t', '\r', '\n', '/', '>']).next());
    let language = match name.unwrap_or_default() {
        name if name.eq_ignore_ascii_case("html") => Some(Language::Html),
        _ if text.trim_start().starts_with("<?xml") => Some(Language::Xml),
        name => HTML_ROOTS.iter().any(|it| it.eq_ignore_ascii_case(name)).then_some(Language::Html),
    };
    match language {
        Some(Language::Html) => html::read(text),
        Some(Language::Xml) => xml::read(text),
        None => xml::read(text).or_else(|_| html::read(text)),
    }
}

pub fn is_element(value: &Value) -> bool {
    element::Element::of(value).is_some()
}
