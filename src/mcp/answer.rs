//! What a tool of the server gives back, and the putting of programs' results and errors into it.

use rmcp::model::{CallToolResult, ContentBlock};

use super::help::omissions;
use super::request::Desk;
use crate::diagnostic::render::{Format, render};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::host::tools::Tool;
use crate::host::tools::layers::LABELS;
use crate::invoke::entry::Shown;
use crate::invoke::envelope::Phase;
use crate::runtime::limits;
use crate::value::{Outcome, Value};

#[derive(Default)]
pub struct Answer {
    pub is_error: bool,
    text: String,
    media: Vec<ContentBlock>,
}

impl Answer {
    pub fn of(text: impl Into<String>) -> Answer {
        Answer { text: text.into(), ..Answer::default() }
    }

    pub fn error(text: impl Into<String>) -> Answer {
        Answer { is_error: true, ..Answer::of(text) }
    }

    /// Adds some lines, if there are any.
    pub fn add(&mut self, lines: &str) {
        if !self.text.is_empty() && !lines.is_empty() {
            self.text.push('\n');
        }
        self.text += lines;
    }

    /// Marks as quoted each line so far that could pass for one of a receipt. It may be a server's.
    pub fn quote_false_receipts(&mut self) {
        let is_break = |it| matches!(it, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
        let lines = self.text.split_inclusive(is_break).flat_map(|line| {
            let start = line.trim_start_matches(|it: char| !it.is_alphanumeric());
            let label = start.split_once(':').map_or("", |(label, _)| label.trim_end());
            [if LABELS.iter().any(|it| it.eq_ignore_ascii_case(label)) { "> " } else { "" }, line]
        });
        self.text = lines.collect();
    }

    pub fn into_result(self) -> CallToolResult {
        let text =
            (!self.text.is_empty() || self.media.is_empty()).then(|| ContentBlock::text(self.text));
        let content = text.into_iter().chain(self.media).collect();
        if self.is_error {
            CallToolResult::error(content)
        } else {
            CallToolResult::success(content)
        }
    }
}

/// A part of a tool's reply that is a picture or a sound.
struct Medium<'a> {
    kind: &'a str,
    data: &'a str,
    mime_type: &'a str,
}

fn field<'a>(value: &'a Value, name: &str) -> Option<&'a str> {
    let name = name.into();
    value.as_record().map_or_else(|| value.as_map()?.get(&name), |it| it.get(&name))?.as_text()
}

impl<'a> Medium<'a> {
    fn of(value: &'a Value) -> Option<Self> {
        let kind = field(value, "type").filter(|kind| matches!(*kind, "image" | "audio"))?;
        Some(Medium { kind, data: field(value, "data")?, mime_type: field(value, "mimeType")? })
    }
}

impl Desk<'_> {
    /// Prints a result, but for its pictures and sounds, which go into the answer as they are. An
    /// Err is not output, so its text is handed back instead.
    pub fn present(
        &self,
        result: &Value,
        shown: Shown,
        answer: &mut Answer,
    ) -> Outcome<Option<String>> {
        let host = &*self.runner.host;
        let bare = result.as_result().unwrap_or(Ok(result)).ok().filter(|_| shown != Shown::Not);
        let media: Vec<_> = bare.iter().flat_map(|it| it.parts()).filter_map(Medium::of).collect();
        let Some(bare) = bare.filter(|_| !media.is_empty()) else {
            let failure = shown.print(result, host)?;
            self.runner.sandbox.count_output(failure.as_ref().map_or(0, String::len))?;
            return Ok(failure);
        };
        for item in Shown::ByItem.lines(bare).iter().filter(|item| Medium::of(item).is_none()) {
            let mut line = String::new();
            match field(item, "text").filter(|_| field(item, "type") == Some("text")) {
                Some(text) => line += text,
                None => item.print_to(&mut line)?,
            }
            let held = item.parts().filter_map(Medium::of).filter(|it| !it.data.is_empty());
            host.print(
                &(held.fold(line, |line, it| line.replacen(it.data, "(attached)", 1)) + "\n"),
            )?;
        }
        let mut room = limits::MEDIA_BYTES;
        for (sent, Medium { kind, data, mime_type }) in media.iter().enumerate() {
            let Some(left) =
                room.checked_sub(data.len() + mime_type.len() + size_of::<ContentBlock>())
            else {
                let (count, limit) = (media.len() - sent, limits::MEDIA_BYTES >> 20);
                host.print(&format!(
                    "[{count} more not attached: a reply holds at most {limit} MiB of them]\n"
                ))?;
                break;
            };
            room = left;
            answer.media.push(match *kind {
                "image" => ContentBlock::image(*data, *mime_type),
                _ => ContentBlock::audio(*data, *mime_type),
            });
        }
        Ok(None)
    }

    /// Diagnostics as text, with what the server knows that bears on them.
    pub fn rendered<'a>(
        &self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) -> String {
        let (mut texts, mut explained, mut has_unknown) = (Vec::new(), Vec::new(), false);
        for found in diagnostics {
            let mut found = found.clone();
            if let Some(tool) =
                self.tool_before(&found, sources).filter(|it| !explained.contains(&&it.name))
            {
                explained.push(&tool.name);
                found.notes.push(tool.note());
            }
            has_unknown |=
                matches!(found.code, Code::T004 | Code::T005) || Phase::of(&found) == Phase::Parse;
            texts.push(render(&found, sources, Format::Text));
        }
        let mut text = Answer::of(self.cut(&texts.join("\n")));
        text.add(&if has_unknown { omissions(&self.roster) } else { String::new() });
        text.text
    }

    /// The last tool that is named in a mistake's statement, up to the mistake. Even a call that
    /// cannot be parsed is found so.
    fn tool_before(&self, found: &Diagnostic, sources: &Sources) -> Option<&Tool> {
        let needs_one = match found.code {
            Code::W108 | Code::W109 | Code::W110 => false,
            code => !code.name().starts_with("ILO-R") || code == Code::R014,
        };
        let span = found.span.filter(|_| needs_one)?;
        let file = sources.file_of(span)?;
        let range = file.range(span);
        let start = file.text[..range.start].rfind([';', '\n']).unwrap_or(0);
        let text = match found.code {
            // The mistake is an argument, so a call inside it or in an earlier one is not the one.
            Code::T007 => outside_parentheses(&file.text[start..range.start]),
            _ => file.text[start..range.end].to_owned(),
        };
        let mut words = text.rsplit(|it: char| !it.is_ascii_alphanumeric() && it != '-');
        let tools = &self.roster.tools;
        let named = |word: &str| tools.binary_search_by(|tool| tool.name.as_str().cmp(word)).ok();
        words.find_map(named).map(|position| &tools[position]).filter(|it| it.signature.is_some())
    }

    /// As much of a text as is sent, without its last line end.
    pub fn cut(&self, text: &str) -> String {
        let text = text.strip_suffix('\n').unwrap_or(text);
        match text.floor_char_boundary(self.server.settings.shown_bytes) {
            end if end == text.len() => text.to_owned(),
            end => format!(
                "{}\n[output cut: truncated to {end} of {} bytes]",
                &text[..end],
                text.len()
            ),
        }
    }
}

/// The text without what is in parentheses that it also closes.
fn outside_parentheses(text: &str) -> String {
    let mut kept = String::new();
    for letter in text.chars() {
        match (letter == ')').then(|| kept.rfind('(')).flatten() {
            Some(opening) => kept.replace_range(opening.., " "),
            None => kept.push(letter),
        }
    }
    kept
}
