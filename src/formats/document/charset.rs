//! The encoding of a document. XML and HTML may declare theirs; the rest is as for any text.

use encoding_rs::{Encoding, UTF_8};

use super::TextFormat;
use super::data::same;
use crate::formats::text::{decode, encode_like, refuse_binary};
use crate::formats::{Attempt, Failure};

/// How far in a declaration is looked for.
const HEAD_BYTES: usize = 2048;

impl TextFormat {
    pub fn decode(self, bytes: Vec<u8>) -> Attempt<String> {
        let text = match self.declared_encoding(&bytes)? {
            Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
            None => decode(bytes),
        };
        refuse_binary(&text).map(|()| text)
    }

    /// The bytes of `text` for the file that had `original`.
    pub fn encode(self, original: &[u8], text: &str) -> Attempt<Vec<u8>> {
        let Some(encoding) = self.declared_encoding(original)? else {
            return encode_like(original, text);
        };
        // What the encoding lacks becomes a reference, which means nothing in a name or in CDATA.
        let bytes = encoding.encode(text).0.into_owned();
        let read = |text: &str| self.read(text, &mut Vec::new());
        let old = encoding.decode_without_bom_handling(original).0;
        if encoding.encode(&old).0 == original
            && same(&read(&self.decode(bytes.clone())?)?, &read(text)?)
        {
            return Ok(bytes);
        }
        Err(Failure::Err(format!(
            "the file is in {}, which cannot hold its new text",
            encoding.name()
        )))
    }

    /// A byte-order mark overrules a declaration, and so does UTF-8 beyond ASCII, which is seldom
    /// chance: editors convert files and leave the declaration.
    fn declared_encoding(self, bytes: &[u8]) -> Attempt<Option<&'static Encoding>> {
        let head =
            String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]).to_ascii_lowercase();
        let declaration =
            head.trim_start().strip_prefix("<?xml").and_then(|rest| value_of("encoding", rest));
        let label = match self {
            TextFormat::Xml => declaration,
            TextFormat::Html => {
                head.split("<meta").skip(1).find_map(|tag| value_of("charset", tag)).or(declaration)
            }
            _ => None,
        };
        let is_overruled = || {
            Encoding::for_bom(bytes).is_some()
                || (!bytes.is_ascii() && str::from_utf8(bytes).is_ok())
        };
        let Some(label) = label.filter(|label| *label != "utf-8" && !is_overruled()) else {
            return Ok(None);
        };
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) => Ok(Some(encoding.output_encoding()).filter(|&it| it != UTF_8)),
            None if bytes.is_ascii() => Ok(None),
            None => Err(Failure::Malformed(format!(
                "its encoding, {label:?}, is unknown; convert it to UTF-8"
            ))),
        }
    }
}

/// What follows `name=` in the rest of a tag.
fn value_of<'t>(name: &str, tag: &'t str) -> Option<&'t str> {
    let value = tag.split('>').next()?.split_once(name)?.1.trim_start().strip_prefix('=')?;
    value.trim_start_matches([' ', '"', '\'']).split(['"', '\'', ' ', ';', '/']).next()
}
