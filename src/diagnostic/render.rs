//! The three forms in which a diagnostic is shown: JSON, plain text and colour.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};
use serde_json::{Value as Json, json};

use super::{Diagnostic, SourceFile, Sources};

/// Bytes of a long line that are shown on each side of the place in question.
const CONTEXT_BYTES: usize = 100;

/// Past this line, a diagnostic in colour is not drawn with a frame.
const DRAWN_LINES: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Text,
    Ansi,
}

/// The diagnostic as it is printed, without a final newline.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, format: Format) -> String {
    match (format, Excerpt::of(diagnostic, sources)) {
        (Format::Json, _) => to_json(diagnostic, sources).to_string(),
        (Format::Ansi, Some(excerpt)) if excerpt.can_be_drawn() => in_colour(diagnostic, &excerpt),
        (Format::Ansi, excerpt) => {
            let (colour, plain) =
                (if diagnostic.is_error() { 31 } else { 33 }, plain(diagnostic, excerpt.as_ref()));
            let (title, rest) = plain.split_at(plain.find(':').unwrap_or(0));
            format!("\x1b[{colour}m{title}\x1b[0m{rest}")
        }
        (Format::Text, excerpt) => plain(diagnostic, excerpt.as_ref()),
    }
}

/// For a run that goes on after it. It has a place only if it holds its file.
pub fn in_one_line(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.file.as_ref().zip(diagnostic.span).map(|(file, span)| {
        let (line, column) = file.position(file.range(span).start);
        format!(" ({}:{line}:{column})", file.path.as_deref().unwrap_or("code"))
    });
    let Diagnostic { code, message, .. } = diagnostic;
    format!(
        "{}[{}]: {message}{}",
        severity_name(diagnostic),
        code.name(),
        place.unwrap_or_default()
    )
}

pub fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Json {
    let place = diagnostic.file(sources).zip(diagnostic.span);
    let label = place.map(|(file, span)| {
        let range = file.range(span);
        let (line, col) = file.position(range.start);
        let mut label = json!({
            "start": range.start, "end": range.end, "line": line, "col": col,
            "message": "", "primary": true,
        });
        if let Some(path) = &file.path {
            label["file"] = json!(path);
        }
        label
    });
    let mut object = json!({
        "severity": severity_name(diagnostic),
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "labels": label.as_slice(),
        "notes": diagnostic.notes,
    });
    if let Some(suggestion) = &diagnostic.suggestion {
        object["suggestion"] = json!(suggestion);
    }
    if let (Some(fix), Some((file, _))) = (&diagnostic.fix, place) {
        let range = file.range(fix.span);
        object["fix"] =
            json!({"start": range.start, "end": range.end, "replacement": fix.replacement});
    }
    object
}

fn severity_name(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { "error" } else { "warning" }
}

/// The first line of a span, cut down to what is near it.
struct Excerpt<'a> {
    file: &'a SourceFile,
    line: usize,
    column: usize,
    text: &'a str,
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn of(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Option<Self> {
        let file = diagnostic.file(sources)?;
        let span = file.range(diagnostic.span?);
        let (line, column) = file.position(span.start);
        let whole = file.line_range(line);
        let boundary = |offset: usize| file.text.floor_char_boundary(offset);
        let start = whole.start.max(boundary(span.start.saturating_sub(CONTEXT_BYTES)));
        let end = whole.end.min(boundary(span.start + 2 * CONTEXT_BYTES));
        let marked = span.start - start..span.end.min(end) - start;
        Some(Self { file, line, column, text: &file.text[start..end], marked })
    }

    /// ariadne counts lines and columns itself, so it needs all that come before.
    fn can_be_drawn(&self) -> bool {
        self.line <= DRAWN_LINES
            && self.text[..self.marked.start].chars().count() + 1 == self.column
    }
}

fn plain(diagnostic: &Diagnostic, excerpt: Option<&Excerpt>) -> String {
    let Diagnostic { code, message, .. } = diagnostic;
    let mut out = format!("{}[{}]: {message}", severity_name(diagnostic), code.name());
    if let Some(Excerpt { file, line, column, text, marked }) = excerpt {
        // The file that was asked for needs no naming; an imported one does.
        let imported = file.path.as_ref().filter(|_| file.base > 0);
        let path = imported.map_or(String::new(), |path| format!("{path}:"));
        let gutter = " ".repeat(line.to_string().len());
        let blank = |c| if c == '\t' { c } else { ' ' };
        let indent: String = text[..marked.start].chars().map(blank).collect();
        let carets = "^".repeat(text[marked.clone()].chars().count().max(1));
        let _ = write!(out, "\n  --> {path}{line}:{column}");
        let _ = write!(out, "\n{line} | {text}\n{gutter} | {indent}{carets}");
    }
    for note in &diagnostic.notes {
        let _ = write!(out, "\n  = note: {note}");
    }
    if let Some(suggestion) = &diagnostic.suggestion {
        let _ = write!(out, "\n  = suggestion: {suggestion}");
    }
    out
}

fn in_colour(diagnostic: &Diagnostic, excerpt: &Excerpt) -> String {
    let (kind, colour) = match diagnostic.is_error() {
        true => (ReportKind::Error, Color::Red),
        false => (ReportKind::Warning, Color::Yellow),
    };
    let name = excerpt.file.path.as_deref().unwrap_or("code");
    // The added space gives a mark at the end of the line something to point at.
    let above = excerpt.line - 1;
    let source = Source::from(format!("{}{} ", "\n".repeat(above), excerpt.text));
    let place = (name, above + excerpt.marked.start..above + excerpt.marked.end);
    let mut report = Report::build(kind, place.clone())
        .with_config(Config::default().with_index_type(IndexType::Byte))
        .with_code(diagnostic.code.name())
        .with_message(&diagnostic.message)
        .with_label(Label::new(place).with_color(colour).with_message(diagnostic.code.summary()));
    report.with_notes(&diagnostic.notes);
    report.with_helps(&diagnostic.suggestion);
    let mut out = Vec::new();
    match report.finish().write((name, source), &mut out) {
        Ok(()) => String::from_utf8_lossy(&out).trim_end().to_owned(),
        Err(_) => plain(diagnostic, Some(excerpt)),
    }
}
