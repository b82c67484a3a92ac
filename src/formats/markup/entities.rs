//! What `&name;` stands for in XML. No entity is ever fetched.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::runtime::{check_size, limits};

#[derive(Default)]
pub struct Entities {
    /// The text of each that the document declares, or why it cannot be used.
    declared: HashMap<String, Result<String, String>>,
    expanded_bytes: usize,
}

impl Entities {
    /// Takes in the declarations of a `<!DOCTYPE>`.
    pub fn declare(&mut self, doctype: &str) {
        let mut parts = doctype.split("<!--");
        let first = parts.next();
        let uncommented =
            first.into_iter().chain(parts.filter_map(|part| Some(part.split_once("-->")?.1)));
        for declaration in uncommented.flat_map(|part| part.split("<!ENTITY").skip(1)) {
            let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
            else {
                continue;
            };
            let rest = rest.trim_start();
            let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''));
            let text = match quote.and_then(|quote| rest[1..].split_once(quote)) {
                Some((text, _)) if text.contains('<') => {
                    Err(format!("`&{name};` stands for markup, which is not expanded"))
                }
                Some((text, _)) => self.expand(text).map(Cow::into_owned),
                None => Err(format!("`&{name};` is an external entity, which is never read")),
            };
            self.declared.entry(name.to_owned()).or_insert(text);
        }
    }

    /// The text with each reference replaced.
    pub fn expand<'t>(&mut self, text: &'t str) -> Result<Cow<'t, str>, String> {
        let Some((first, rest)) = text.split_once('&') else { return Ok(text.into()) };
        let mut out = first.to_owned();
        for piece in rest.split('&') {
            let (name, plain) =
                piece.split_once(';').ok_or("a lone `&` must be written `&amp;`")?;
            out.extend([&self.resolve(name)?, plain]);
        }
        Ok(out.into())
    }

    pub fn resolve(&mut self, name: &str) -> Result<Cow<'_, str>, String> {
        let unknown = || format!("unknown entity `&{name:.40};`");
        if let Some(number) = name.strip_prefix('#') {
            let code = number
                .strip_prefix('x')
                .map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
            return code
                .ok()
                .and_then(char::from_u32)
                .map(|c| c.to_string().into())
                .ok_or_else(unknown);
        }
        if let Some(text) = quick_xml::escape::resolve_xml_entity(name) {
            return Ok(text.into());
        }
        let text = self.declared.get(name).ok_or_else(unknown)?.as_ref()?;
        self.expanded_bytes += text.len();
        if self.expanded_bytes > limits::ENTITY_BYTES {
            return Err(format!("entities stand for more than {} MiB", limits::ENTITY_BYTES >> 20));
        }
        check_size(self.expanded_bytes, 1).map_err(|fault| fault.0.message)?;
        Ok(text.into())
    }
}
