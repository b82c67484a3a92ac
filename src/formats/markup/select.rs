//! CSS selectors over elements.

use std::fmt;

use scraper::selector::{CssLocalName, CssString, NonTSPseudoClass, Parser, PseudoElement, Simple};
use selectors::attr::{AttrSelectorOperation, CaseSensitivity, NamespaceConstraint};
use selectors::bloom::BloomFilter;
use selectors::matching::{
    self, ElementSelectorFlags, MatchingContext, MatchingForInvalidation, MatchingMode,
    NeedsSelectorFlags, QuirksMode, SelectorCaches,
};
use selectors::parser::ParseRelative;
use selectors::{Element as _, OpaqueElement, SelectorList};

use super::element::{Element, Language, Origin};
use crate::runtime::stack::descend;
use crate::runtime::{Fault, check_size, checkpoint, limits};
use crate::value::{Outcome, Value};

/// Parsing and matching recurse, so a longer selector is given a stack of a known size.
const SHORT_SELECTOR_BYTES: usize = 128;
const STACK_BYTES_PER_BYTE: usize = 16 << 10;

/// The elements under each root that match, in document order, and a root itself if it `may_match`.
pub fn select(css: &str, roots: &[Value], may_match: bool) -> Outcome<Vec<Value>> {
    let work = || {
        let (selectors, mut found) = (parse(css)?, Vec::new());
        for root in roots.iter().filter_map(Element::of) {
            let mut index = Index { language: Origin::of(root.value).language, items: Vec::new() };
            index.add(root, None, None)?;
            index.find(&selectors, usize::from(!may_match), &mut found)?;
        }
        Ok(found)
    };
    match css.len() {
        ..=SHORT_SELECTOR_BYTES => work(),
        length if length <= limits::SELECTOR_BYTES => {
            stacker::grow(length * STACK_BYTES_PER_BYTE, work)
        }
        _ => Err(Fault::argument(format!("a selector may have {} bytes", limits::SELECTOR_BYTES))),
    }
}

fn parse(css: &str) -> Outcome<SelectorList<Simple>> {
    // As in `> li`, a selector may start from the root.
    let source =
        if css.trim_start().starts_with('>') { format!(":scope {css}") } else { css.to_owned() };
    SelectorList::parse(&Parser, &mut cssparser::Parser::new(&source), ParseRelative::No).map_err(
        |_| {
            let fault = Fault::argument(format!(
                "{} is no CSS selector that ilo knows",
                Value::from(css).quoted()
            ));
            fault.suggest(match css {
                _ if css.contains(":contains") => "to go by text, filter on `.text`",
                _ if css.contains('/') => "write a path with spaces or `>`, as in \"item > title\"",
                _ if css.contains(':') => "write an XML name without its prefix",
                _ => "the selector comes first, as in `select \"ul a[href]\" page`",
            })
        },
    )
}

/// Elements in document order, with the links that a selector follows.
struct Index<'a> {
    language: Language,
    items: Vec<Item<'a>>,
}

struct Item<'a> {
    element: Element<'a>,
    parent: Option<usize>,
    previous: Option<usize>,
    next: Option<usize>,
}

impl<'a> Index<'a> {
    fn add(
        &mut self,
        element: Element<'a>,
        parent: Option<usize>,
        previous: Option<usize>,
    ) -> Outcome<usize> {
        let position = self.items.len();
        check_size(position, size_of::<Item>())?;
        self.items.push(Item { element, parent, previous, next: None });
        if let Some(previous) = previous {
            self.items[previous].next = Some(position);
        }
        let add = |previous, kid| self.add(kid, Some(position), previous).map(Some);
        descend(|| element.kids().try_fold(None, add)).map(|_| position)
    }

    fn find(
        &self,
        selectors: &SelectorList<Simple>,
        first: usize,
        found: &mut Vec<Value>,
    ) -> Outcome<()> {
        let mut caches = SelectorCaches::default();
        let mut context = MatchingContext::new(
            MatchingMode::Normal,
            None,
            &mut caches,
            QuirksMode::NoQuirks,
            NeedsSelectorFlags::No,
            MatchingForInvalidation::No,
        );
        context.scope_element = Some(Cursor { index: self, position: 0 }.opaque());
        for position in first..self.items.len() {
            checkpoint()?;
            if matching::matches_selector_list(
                selectors,
                &Cursor { index: self, position },
                &mut context,
            ) {
                found.push(self.items[position].element.value.clone());
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    index: &'a Index<'a>,
    position: usize,
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "<{}>", self.item().element.tag)
    }
}

impl<'a> Cursor<'a> {
    fn item(self) -> &'a Item<'a> {
        &self.index.items[self.position]
    }

    fn go(self, position: Option<usize>) -> Option<Self> {
        position.map(|position| Cursor { position, ..self })
    }

    fn is_named(self, name: &str, wanted: &str) -> bool {
        match self.index.language {
            Language::Html => name.eq_ignore_ascii_case(wanted),
            Language::Xml => {
                name == wanted || name.split_once(':').is_some_and(|it| it.1 == wanted)
            }
        }
    }

    fn has_attribute(self, wanted: &str, test: impl Fn(&str) -> bool) -> bool {
        let mut named =
            self.item().element.attributes().filter(|(name, _)| self.is_named(name, wanted));
        named.any(|(_, value)| value.as_text().map_or_else(|| test(&value.to_string()), &test))
    }
}

/// Elements have no namespaces, shadow trees or state.
#[rustfmt::skip]
impl selectors::Element for Cursor<'_> {
    type Impl = Simple;

    fn opaque(&self) -> OpaqueElement { OpaqueElement::new(self.item()) }
    fn parent_element(&self) -> Option<Self> { self.go(self.item().parent) }
    fn prev_sibling_element(&self) -> Option<Self> { self.go(self.item().previous) }
    fn next_sibling_element(&self) -> Option<Self> { self.go(self.item().next) }
    fn first_element_child(&self) -> Option<Self> {
        self.go(self.item().element.has_kids().then_some(self.position + 1))
    }
    fn is_root(&self) -> bool { self.position == 0 }
    fn is_empty(&self) -> bool {
        !self.item().element.has_kids() && self.item().element.text().is_empty()
    }
    fn is_html_element_in_html_document(&self) -> bool { self.index.language == Language::Html }
    fn is_same_type(&self, other: &Self) -> bool { self.item().element.tag == other.item().element.tag }
    fn has_local_name(&self, name: &CssLocalName) -> bool {
        self.is_named(self.item().element.tag, &name.0)
    }
    fn has_id(&self, id: &CssLocalName, _: CaseSensitivity) -> bool {
        self.has_attribute("id", |value| value == &*id.0)
    }
    fn has_class(&self, class: &CssLocalName, _: CaseSensitivity) -> bool {
        self.has_attribute("class", |value| value.split_ascii_whitespace().any(|it| it == &*class.0))
    }
    fn attr_matches(
        &self,
        _: &NamespaceConstraint<&html5ever::Namespace>,
        name: &CssLocalName,
        operation: &AttrSelectorOperation<&CssString>,
    ) -> bool {
        self.has_attribute(&name.0, |value| operation.eval_str(value))
    }

    fn has_namespace(&self, _: &html5ever::Namespace) -> bool { true }
    fn parent_node_is_shadow_root(&self) -> bool { false }
    fn containing_shadow_host(&self) -> Option<Self> { None }
    fn is_pseudo_element(&self) -> bool { false }
    fn is_link(&self) -> bool { false }
    fn is_html_slot_element(&self) -> bool { false }
    fn is_part(&self, _: &CssLocalName) -> bool { false }
    fn imported_part(&self, _: &CssLocalName) -> Option<CssLocalName> { None }
    fn has_custom_state(&self, _: &CssLocalName) -> bool { false }
    fn match_non_ts_pseudo_class(&self, _: &NonTSPseudoClass, _: &mut MatchingContext<Simple>) -> bool { false }
    fn match_pseudo_element(&self, _: &PseudoElement, _: &mut MatchingContext<Simple>) -> bool { false }
    fn apply_selector_flags(&self, _: ElementSelectorFlags) {}
    fn add_element_unique_hashes(&self, _: &mut BloomFilter) -> bool { false }
}
