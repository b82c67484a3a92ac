//! The server's three tools. Each gives text, as an error or not.

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::Server;
use crate::check::Checked;
use crate::diagnostic::render::{Format, render};
use crate::diagnostic::{Diagnostic, Severity, Sources};
use crate::host::tools::Tool;
use crate::invoke::entry::{Call, Origin};
use crate::manual;
use crate::manual::catalogue;
use crate::serv::word;

/// Tools that a description names, and that the guide or a search shows.
const LISTED_TOOLS: usize = 40;

/// A search that finds no more tools than this shows all that is known of each.
const DETAILED_TOOLS: usize = 3;

const HOW_TO_CALL: &str = "Call these like functions. A parameter in brackets is optional and goes \
    by label: `find \"a\" limit:5`. A result that is not a record is text: parse JSON in it with `jpar`.";

type Answer = Result<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    program: String,
    #[serde(alias = "arguments")]
    args: Option<Vec<Json>>,
    func: Option<String>,
}

impl Job {
    fn from(arguments: &Json) -> Result<Job, String> {
        Job::deserialize(arguments)
            .map_err(|error| format!(r#"expected {{"program":text,"args"?:[..]}}: {error}"#))
    }
}

impl Server {
    pub(super) fn descriptions(&self) -> Json {
        let mut run =
            "Verify and run an ilo program. Gives what it printed, and its last value.".to_owned();
        let tools = self.runner.host.tools();
        if !tools.is_empty() {
            let names: Vec<&str> =
                tools.iter().take(LISTED_TOOLS).map(|tool| &*tool.name).collect();
            let more = if tools.len() > names.len() { " and more" } else { "" };
            run += &format!(
                " It can call these tools, which `help` describes: {}{more}.",
                names.join(", ")
            );
        }
        let program = json!({"type": "string", "description": "ilo source"});
        let args = json!({
            "type": "array", "items": {"type": "string"},
            "description": "A script's `args`, or a function's arguments",
        });
        let topic = json!({"type": "string", "description": "A builtin, an error code, or words to search the tools for"});
        json!([
            {
                "name": "run", "description": run,
                "inputSchema": {"type": "object", "properties": {"program": program, "args": args}, "required": ["program"]},
            },
            {
                "name": "check", "description": "Verify an ilo program without running it.",
                "inputSchema": {"type": "object", "properties": {"program": program}, "required": ["program"]},
                "annotations": {"readOnlyHint": true},
            },
            {
                "name": "help", "description": "With no topic, the one-page guide to ilo. Read it first.",
                "inputSchema": {"type": "object", "properties": {"topic": topic}},
                "annotations": {"readOnlyHint": true},
            },
        ])
    }

    pub(super) fn run(&self, arguments: &Json) -> Answer {
        let Job { program, args, func } = Job::from(arguments)?;
        let Checked { sources, diagnostics, program, .. } = self.runner.check(program, None);
        let found = diagnostics.iter().filter(|found| found.severity != Severity::Lint);
        let complaints = self.rendered(found, &sources);
        let Some(program) = program else { return Err(complaints) };
        let words: Vec<String> = args.iter().flatten().map(word).collect();
        let call = match &func {
            Some(name) => Call::with_data(&program, Some(name), &words, Origin::Inline),
            None => Call::from_words(&program, &words, Origin::Inline),
        };
        let ending = call.and_then(|call| {
            let show = |value| call.shown.print(&value, &*self.runner.host);
            self.runner.call(program, call.function, call.arguments, show)
        });
        let failure = ending.map_or_else(
            |fault| Some(self.rendered([&*fault.0], &sources)),
            |err| err.map(|err| self.cut(err)),
        );
        let printed = self.cut(self.system.take_printed());
        let parts =
            [&printed, &complaints].into_iter().chain(&failure).filter(|part| !part.is_empty());
        let text = parts.map(String::as_str).collect::<Vec<_>>().join("\n");
        if failure.is_some() { Err(text) } else { Ok(text) }
    }

    pub(super) fn check(&self, arguments: &Json) -> Answer {
        let checked = self.runner.check(Job::from(arguments)?.program, None);
        match (self.rendered(&checked.diagnostics, &checked.sources), checked.program) {
            (errors, None) => Err(errors),
            (warnings, Some(_)) => Ok(format!("ok\n{warnings}").trim_end().to_owned()),
        }
    }

    pub(super) fn help(&self, arguments: &Json) -> Answer {
        // There is one parameter, so what a caller names it does not matter.
        let topic =
            arguments.as_object().into_iter().flatten().find_map(|(_, value)| value.as_str());
        let (topic, tools) = (topic.unwrap_or_default().trim(), self.runner.host.tools());
        let all = || listing(&catalogue::search(tools, ""));
        let (page, found) = match topic {
            "" => (manual::page("guide"), all()),
            "tools" if !tools.is_empty() => (Ok(String::new()), all()),
            _ => (manual::page(topic), listing(&catalogue::search(tools, topic))),
        };
        match (page, found) {
            (Err(_), Some(found)) => Ok(self.cut(found)),
            (Ok(page), Some(found)) => {
                Ok(format!("{page}\n\n{}", self.cut(found)).trim().to_owned())
            }
            (page, None) => page,
        }
    }

    fn rendered<'a>(
        &self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) -> String {
        let texts: Vec<_> =
            diagnostics.into_iter().map(|found| render(found, sources, Format::Text)).collect();
        self.cut(texts.join("\n"))
    }

    /// As much of a text as is sent, without its last line end.
    fn cut(&self, text: String) -> String {
        let text = text.strip_suffix('\n').unwrap_or(&text);
        match text.floor_char_boundary(self.shown_bytes) {
            end if end == text.len() => text.to_owned(),
            end => format!(
                "{}\n[output cut: truncated to {end} of {} bytes]",
                &text[..end],
                text.len()
            ),
        }
    }
}

fn listing(tools: &[&Tool]) -> Option<String> {
    let show = if tools.len() <= DETAILED_TOOLS { catalogue::page } else { catalogue::line };
    let mut lines: Vec<String> = tools.iter().take(LISTED_TOOLS).map(|tool| show(tool)).collect();
    if tools.len() > LISTED_TOOLS {
        lines.push(format!(
            "({} more: give `help` words to search for)",
            tools.len() - LISTED_TOOLS
        ));
    }
    let advice = match tools.first()?.signature {
        Some(_) => HOW_TO_CALL,
        None => "Declare one to call it: `tool name\"what it does\" param:t>R _ t`.",
    };
    Some(format!("## Tools\n{advice}\n{}", lines.join("\n")))
}
