//! Reading XML. Names stay as they are written, with their prefixes.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::element::Language;
use super::entities::Entities;
use super::tree::Tree;
use crate::formats::document::{error_at, too_deep};
use crate::formats::{Attempt, Failure};
use crate::runtime::{checkpoint, limits};

pub fn read(text: &str) -> Attempt {
    let mut reader = Reader::from_str(text);
    let mut builder = Builder::default();
    loop {
        checkpoint()?;
        let at = reader.buffer_position() as usize;
        let event = reader.read_event();
        let event =
            event.map_err(|error| error_at(text, reader.error_position() as usize, error))?;
        let is_last = matches!(event, Event::Eof);
        builder.take(event).map_err(|failure| match failure {
            Failure::Err(cause) => {
                error_at(text, text.len() - text[at..].trim_start().len(), cause)
            }
            other => other,
        })?;
        if is_last {
            return Ok(builder.tree.into_root(Language::Xml)?);
        }
    }
}

#[derive(Default)]
struct Builder {
    tree: Tree,
    entities: Entities,
}

impl Builder {
    fn take(&mut self, event: Event) -> Attempt<()> {
        match event {
            Event::Start(tag) => self.open(&tag)?,
            Event::Empty(tag) => self.open(&tag).map(|()| self.tree.close())?,
            Event::End(_) => self.tree.close(),
            Event::Text(text) => add_text(&mut self.tree, &text.xml10_content())?,
            Event::CData(text) => add_text(&mut self.tree, &text.xml10_content())?,
            Event::GeneralRef(name) => add_text(&mut self.tree, &self.entities.resolve(&name)?)?,
            Event::DocType(doctype) => self.entities.declare(&doctype),
            Event::Eof if !self.tree.is_complete() => {
                let unclosed = self.tree.innermost().map(|tag| format!("<{tag}> is never closed"));
                return Err(unclosed.unwrap_or("there is no element".to_owned()).into());
            }
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Eof => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart) -> Attempt<()> {
        let name = tag.name().0;
        if !name.starts_with(|c: char| c.is_alphabetic() || matches!(c, '_' | ':')) {
            return Err("a `<` that opens no tag must be written `&lt;`".to_owned().into());
        }
        if self.tree.is_complete() {
            return Err(format!("<{name}> is a second root element").into());
        }
        if self.tree.depth() == limits::DOCUMENT_DEPTH {
            return Err(too_deep().into());
        }
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| format!("in <{name}>, {error}"))?;
            let mut value = attribute.value;
            if value.contains(['\t', '\n', '\r']) {
                value = Cow::from(value.replace("\r\n", " ").replace(['\t', '\n', '\r'], " "));
            }
            self.tree.attribute(attribute.key.0, &self.entities.expand(&value)?);
        }
        Ok(self
            .tree
            .open(name)
            .map_err(|again| format!("<{name}> has the attribute `{again}` twice"))?)
    }
}

fn add_text(tree: &mut Tree, text: &str) -> Attempt<()> {
    if tree.depth() == 0 && !text.trim_start().is_empty() {
        return Err("there is text outside the root element".to_owned().into());
    }
    Ok(tree.text(text)?)
}
