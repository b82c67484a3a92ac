//! An open document: its diagnostics, and its positions as the protocol counts them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::check::{Checked, Options, check};
use crate::diagnostic::{Diagnostic, SourceFile, Sources, Span};
use crate::host::Host;
use crate::rewrite::format::format;
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::format::{Comments, Style};

/// More would not be read, and each costs a pass over its line.
const MOST_DIAGNOSTICS: usize = 500;

const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Lines count from 0, and characters are UTF-16 code units.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Range {
    start: Position,
    end: Position,
}

pub struct Document {
    uri: String,
    pub file: Arc<SourceFile>,
    pub checked: Checked,
    /// The names of its variables. While it has errors, those that it had before are kept too.
    pub variables: BTreeSet<String>,
}

impl Document {
    pub fn new(
        uri: &str,
        text: String,
        earlier: Option<Document>,
        host: &dyn Host,
        options: Options,
    ) -> Self {
        let file = Sources::default().add(None, text);
        let checked = check(file.text.clone(), path_of(uri).as_deref(), host, options);
        let earlier = earlier.filter(|_| checked.program.is_none());
        let mut variables = earlier.map(|it| it.variables).unwrap_or_default();
        let own =
            checked.names.variables.iter().filter(|it| it.span.end as usize <= file.text.len());
        variables.extend(own.map(|it| it.name.clone()).filter(|name| name != "_"));
        Document { uri: uri.to_owned(), file, checked, variables }
    }

    pub fn items(&self) -> &[Item] {
        self.checked.modules.last().map_or(&[], |module| &module.items)
    }

    /// The byte at a position, or at the end of its line if it is past that.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let text = &self.file.text;
        if line >= self.file.position(text.len()).0 {
            return text.len();
        }
        let bytes = self.file.line_range(line + 1);
        let mut units = 0;
        let found = text[bytes.clone()].char_indices().find(|(_, letter)| {
            units += letter.len_utf16();
            units > character
        });
        found.map_or(bytes.end, |(at, _)| bytes.start + at)
    }

    /// The range of a span, in whichever file it is.
    pub fn range(&self, span: Span) -> Range {
        let Some(file) = self.checked.sources.file_of(span) else { return Range::default() };
        let position = |offset| {
            let line = file.position(offset).0;
            let before = &file.text[file.line_range(line).start..offset];
            Position { line: line - 1, character: before.encode_utf16().count() }
        };
        let bytes = file.range(span);
        Range { start: position(bytes.start), end: position(bytes.end) }
    }

    pub fn location(&self, span: Span) -> Json {
        let uri = match self.imported_path(span) {
            Some(path) => format!("file://{}", utf8_percent_encode(path, ESCAPED_IN_PATH)),
            None => self.uri.clone(),
        };
        json!({"uri": uri, "range": self.range(span)})
    }

    fn imported_path(&self, span: Span) -> Option<&str> {
        self.checked.sources.file_of(span).filter(|file| file.base > 0)?.path.as_deref()
    }

    pub fn diagnostics(&self) -> Vec<Json> {
        let is_shown = |found: &&Diagnostic| {
            found.is_error() || found.span.is_none_or(|span| self.imported_path(span).is_none())
        };
        let shown = self.checked.diagnostics.iter().filter(is_shown).take(MOST_DIAGNOSTICS);
        shown.map(|found| self.diagnostic(found)).collect()
    }

    fn diagnostic(&self, found: &Diagnostic) -> Json {
        const ERROR: u8 = 1;
        const WARNING: u8 = 2;
        let span = found.span.unwrap_or_default();
        let advice = found.suggestion.iter().map(|suggestion| format!("\n{suggestion}"));
        let mut shown = json!({
            "range": self.range(span), "severity": if found.is_error() { ERROR } else { WARNING },
            "code": found.code.name(), "source": "ilo",
            "message": found.message.clone() + &advice.collect::<String>(),
        });
        if let Some(path) = self.imported_path(span) {
            shown["range"] = json!(self.range(self.import_of(path)));
            shown["message"] = json!(format!("in {path}: {}", found.message));
            shown["relatedInformation"] =
                json!([{"location": self.location(span), "message": found.message}]);
        }
        shown
    }

    /// The `use` that names a file, or the first if the file is imported by way of another.
    fn import_of(&self, imported: &str) -> Span {
        let mut uses = self.items().iter().filter_map(|item| match &item.kind {
            ItemKind::Use { path, choice, .. } => Some((path, choice, item.span)),
            _ => None,
        });
        let direct = uses.clone().find(|(path, choice, _)| {
            imported.ends_with(*path) || choice.iter().any(|it| imported.ends_with(&it.otherwise))
        });
        direct.or_else(|| uses.next()).map_or(Span::default(), |(.., span)| span)
    }

    /// The edits that lay it out in the expanded style, or `None` if its errors stand in the way.
    pub fn formatting(&self) -> Option<Vec<Json>> {
        let text = format(&self.checked, Style::Expanded, Comments::Keep).ok()?;
        let whole = self.range(Span::new(0, self.file.text.len()));
        let edit = (text != self.file.text).then(|| json!({"range": whole, "newText": text}));
        Some(edit.into_iter().collect())
    }

    /// The certain repairs of the diagnostics that touch a range.
    pub fn quick_fixes(&self, asked: Range) -> Vec<Json> {
        let (from, to) = (self.offset(asked.start), self.offset(asked.end));
        let is_asked = |span: Span| span.start as usize <= to && from <= span.end as usize;
        let touched =
            self.checked.diagnostics.iter().filter(|found| found.span.is_some_and(is_asked));
        let actions = touched.filter_map(|found| {
            let fix = found.fix.as_ref()?;
            let title = match fix.replacement.as_str() {
                "" => format!("Remove `{}`", self.file.slice(fix.span)),
                text => format!("Write `{text}`"),
            };
            let edit = json!({"range": self.range(fix.span), "newText": fix.replacement});
            Some(json!({
                "title": title, "kind": "quickfix", "isPreferred": true,
                "diagnostics": [self.diagnostic(found)], "edit": {"changes": {&self.uri: [edit]}},
            }))
        });
        actions.take(MOST_DIAGNOSTICS).collect()
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
    // On Windows the path is `/c:/...`.
    Some(if cfg!(windows) { path.trim_start_matches('/') } else { &path }.into())
}
