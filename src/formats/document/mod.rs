//! Documents: what their formats share, and the way in to each.

mod charset;
pub mod data;
mod format;
pub mod lines;
pub mod outline;
pub mod patch;
pub mod records;

use std::fmt::Display;

pub use format::{Format, TextFormat};

use super::{Attempt, Failure, jsonc, settings};
use crate::value::Value;
use data::{Path, same};
use lines::line_number;

/// What a format of text does.
pub struct Codec {
    pub title: &'static str,
    /// The value as it will load back, or what in it the format cannot hold.
    pub fit: fn(&Value) -> Attempt,
    /// It may add warnings.
    pub read: fn(&str, &mut Vec<String>) -> Attempt,
    pub write: fn(&Value) -> Attempt<String>,
    /// Changes a text, whose last line is ended, to hold a value. If the text will then load as
    /// another form of that value, the value is changed to that.
    pub patch: fn(&str, &mut Value) -> Attempt<String>,
    /// Where a value differs from what its text loads as.
    pub difference: fn(&Value, &Value) -> Option<Path>,
}

/// An error at a byte offset of a text.
pub fn error_at(text: &str, offset: usize, cause: impl Display) -> Failure {
    error_on_line(text, line_number(text, offset), cause)
}

/// An error, with what a paste from a web page may have left on its line and is hard to see.
pub fn error_on_line(text: &str, number: usize, cause: impl Display) -> Failure {
    let line =
        lines::lines_from(text, 0).nth(number.saturating_sub(1)).map_or("", |line| &text[line]);
    let remark = match line {
        _ if line.starts_with("```") => "; the line is a Markdown fence",
        _ if line.contains('\u{A0}') => "; the line has a no-break space",
        _ => "",
    };
    Failure::at_line(number, format_args!("{cause}{remark}"))
}

/// The cause of an error in a document that nests too deep.
#[cfg(any(feature = "markup", feature = "toml", feature = "yaml"))]
pub fn too_deep() -> String {
    format!("nested more than {} deep", crate::runtime::limits::DOCUMENT_DEPTH)
}

#[allow(dead_code, reason = "a build with every feature lacks none")]
pub fn lacking(feature: &str) -> Failure {
    Failure::Err(format!("this ilo was built without the cargo feature `{feature}`"))
}

impl TextFormat {
    fn codec(self) -> Attempt<&'static Codec> {
        macro_rules! optional {
            ($feature:literal, $codec:expr) => {
                cfg_select! {
                    feature = $feature => Ok(&$codec),
                    _ => Err(lacking($feature)),
                }
            };
        }
        match self {
            TextFormat::Json => Ok(&jsonc::CODEC),
            TextFormat::Yaml => optional!("yaml", super::yaml::CODEC),
            TextFormat::Toml => optional!("toml", super::toml::CODEC),
            TextFormat::Ini => Ok(&settings::INI),
            TextFormat::Properties => Ok(&settings::PROPERTIES),
            TextFormat::Env => Ok(&settings::ENV),
            TextFormat::Xml => optional!("markup", super::markup::XML),
            TextFormat::Html => optional!("markup", super::markup::HTML),
        }
    }

    pub fn read(self, text: &str, warnings: &mut Vec<String>) -> Attempt {
        (self.codec()?.read)(text.trim_start_matches('\u{FEFF}'), warnings)
    }

    /// The text of a new document.
    pub fn write(self, value: &Value) -> Attempt<String> {
        let codec = self.codec()?;
        let value = (codec.fit)(value)?;
        Ok(codec.checked((codec.write)(&value)?, &value)?.0)
    }

    /// `old`, changed only where it differs from the value.
    pub fn patch(self, old: &str, value: &Value) -> Attempt<String> {
        if old.trim().is_empty() && self.read(old, &mut Vec::new()).is_err() {
            return self.write(value);
        }
        let codec = self.codec()?;
        let mut value = (codec.fit)(value)?;
        let unread =
            |failure: Failure| failure.about("the file is left alone, since it does not load");
        let mut loaded = self.read(old, &mut Vec::new()).map_err(unread)?;
        let (marks, old) = old.split_at(old.len() - old.trim_start_matches('\u{FEFF}').len());
        let mut text = old.to_owned();
        if !same(&loaded, &value) {
            (text, loaded) = codec.patched(&text, &mut value)?;
        }
        // Each round orders one more level of keys. Where that cannot be done, as when an alias would
        // come before its anchor, the value is still right.
        while patch::is_reordered(&loaded, &value) {
            match codec.patched(&text, &mut value) {
                Ok(next) if next.0 != text => (text, loaded) = next,
                Err(fault @ Failure::Fault(_)) => return Err(fault),
                _ => break,
            }
        }
        Ok(marks.to_owned() + &text)
    }
}

/// What would end the last line, if nothing does.
fn lacked_line_end(text: &str) -> &str {
    let first = &text[lines::line_end(text, 0)..lines::next_line(text, 0)];
    match text.chars().next_back() {
        None | Some('\n' | '\r') => "",
        _ if first.is_empty() => "\n",
        _ => first,
    }
}

impl Codec {
    fn patched(&self, old: &str, value: &mut Value) -> Attempt<(String, Value)> {
        let lacked = lacked_line_end(old);
        let new = (self.patch)(&[old, lacked].concat(), value)?;
        self.checked(new.strip_suffix(lacked).unwrap_or(&new).to_owned(), value)
    }

    /// The text and what it loads as, if that is the value.
    fn checked(&self, text: String, value: &Value) -> Attempt<(String, Value)> {
        let cause = match (self.read)(&text, &mut Vec::new()) {
            Ok(loaded) => match (self.difference)(value, &loaded) {
                Some(path) => format!("it would differ at {path}"),
                None => return Ok((text, loaded)),
            },
            Err(failure) => failure.into_cause()?,
        };
        Err(Failure::Err(format!(
            "written as {}, the value would not load back: {cause}",
            self.title
        )))
    }
}
