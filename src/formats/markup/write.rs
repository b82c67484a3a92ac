//! Elements as text.

use super::element::{Element, Language};
use super::xml;
use crate::formats::document::data::same;
use crate::formats::{Attempt, Failure};
use crate::runtime::check_size;
use crate::runtime::stack::descend;
use crate::value::Value;

const VOID_TAGS: [&str; 13] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track",
    "wbr",
];

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub language: Language,
    /// One level of indent. With none, kids are parted by what parts them in their parent's text.
    pub step: Option<&'a str>,
}

/// Indented, unless only a text without that loads back as the same value.
pub fn xml_document(root: &Value) -> Attempt<String> {
    let written = |step| {
        let body = Writer { language: Language::Xml, step }.render(root, "")?;
        Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{body}\n"))
    };
    let is_exact = |text: &String| xml::read(text).is_ok_and(|loaded| same(&loaded, root));
    let indented: Attempt<String> = written(Some("  "));
    match indented {
        Ok(text) if !is_exact(&text) => Ok(written(None).ok().filter(is_exact).unwrap_or(text)),
        indented => indented,
    }
}

/// White space between HTML elements shows, so none is added.
pub fn html_document(root: &Value) -> Attempt<String> {
    let is_page = Element::of(root).is_some_and(|root| root.tag == "html");
    let body = Writer { language: Language::Html, step: None }.render(root, "")?;
    Ok(format!("{}{body}\n", if is_page { "<!DOCTYPE html>\n" } else { "" }))
}

/// `quote` is that of an attribute's value.
pub fn escape(text: &str, quote: Option<char>) -> String {
    let mut out = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' if quote.is_none() || text[..at].ends_with("]]") => out += "&gt;",
            '"' if quote == Some(c) => out += "&quot;",
            '\t' | '\n' if quote.is_none() => out.push(c),
            _ if c < ' ' || quote == Some(c) => out += &format!("&#{};", u32::from(c)),
            _ => out.push(c),
        }
    }
    out
}

/// What comes before each kid in an element's text, and after the last, if it has all their texts.
fn gaps<'a>(element: Element<'a>) -> Option<Vec<&'a str>> {
    let (mut gaps, mut rest) = (Vec::new(), element.text());
    for kid in element.kids() {
        let (before, after) = rest.split_once(kid.text())?;
        gaps.push(before);
        rest = after;
    }
    gaps.push(rest);
    Some(gaps)
}

/// Whether an element with kids has text of its own too.
pub fn is_mixed(element: Element) -> bool {
    let is_blank = |gaps: Vec<&str>| gaps.iter().all(|gap| gap.trim().is_empty());
    element.has_kids() && !element.own_text().is_empty() && !gaps(element).is_some_and(is_blank)
}

impl Writer<'_> {
    /// The element, for a line with this indent.
    pub fn render(self, element: &Value, indent: &str) -> Attempt<String> {
        let mut out = String::new();
        Element::of(element).map_or(Ok(()), |it| self.element(it, indent, &mut out)).map(|()| out)
    }

    fn element(self, element: Element, indent: &str, out: &mut String) -> Attempt<()> {
        check_size(out.len(), 1)?;
        out.extend(["<", element.tag]);
        for (name, value) in element.attributes() {
            out.extend([" ", name, "=\"", &escape(&value.to_string(), Some('"')), "\""]);
        }
        let is_empty = !element.has_kids() && element.own_text().is_empty();
        match self.language {
            Language::Xml if is_empty => *out += "/>",
            Language::Html if is_empty && VOID_TAGS.contains(&element.tag) => *out += ">",
            _ => out.extend([">", &self.content(element, indent)?, "</", element.tag, ">"]),
        }
        Ok(())
    }

    /// What lies between the element's tags.
    pub fn content(self, element: Element, indent: &str) -> Attempt<String> {
        let (tag, text, is_mixed) = (element.tag, element.own_text(), is_mixed(element));
        if self.language == Language::Html && matches!(tag, "script" | "style") {
            let ends_early = text.to_ascii_lowercase().contains(&format!("</{tag}"));
            let refusal = || Failure::Err(format!("the text of <{tag}> cannot hold </{tag}"));
            return (!ends_early).then(|| text.to_owned()).ok_or_else(refusal);
        }
        if !element.has_kids() {
            return Ok(escape(text, None));
        }
        let step = self.step.filter(|_| !is_mixed);
        let inner = step.map_or(String::new(), |step| format!("{indent}{step}"));
        let is_usable = |gaps: &Vec<&str>| is_mixed || gaps.iter().all(|gap| gap.trim().is_empty());
        let gaps = gaps(element).filter(is_usable);
        if is_mixed && gaps.is_none() {
            let cause = format!(
                "the text of <{tag}> lacks that of its kids, so its place among them is unknown"
            );
            return Err(Failure::Err(cause));
        }
        let (mut gaps, mut out) = (gaps.unwrap_or_default().into_iter(), String::new());
        let mut gap = |indent: &str, out: &mut String| match step {
            Some(_) => out.extend(["\n", indent]),
            None => *out += &escape(gaps.next().unwrap_or_default(), None),
        };
        for kid in element.kids() {
            gap(&inner, &mut out);
            descend(|| Writer { step, ..self }.element(kid, &inner, &mut out))?;
        }
        gap(indent, &mut out);
        Ok(out)
    }
}
