//! The tool `help`.

use serde_json::Value as Json;

use super::answer::Answer;
use super::request::Desk;
use crate::host::tools::text::{one_line, shortened};
use crate::host::tools::{Roster, Tool, spelled};
use crate::manual;
use crate::manual::catalogue;

/// Tools that a list shows with their signatures, and then by name alone.
const LISTED_TOOLS: usize = 40;
const NAMED_TOOLS: usize = 300;

/// A search that finds no more tools than this shows all that is known of each.
const DETAILED_TOOLS: usize = 3;

/// Bytes that are shown of one text that a server wrote, and of why something was left out.
const TEXT_BYTES: usize = 4000;
const CAUSE_BYTES: usize = 800;

/// Bytes that a search of the manual may add to the tools that were found.
const ASIDE_BYTES: usize = 800;

/// Servers and tools that were left out and are named.
const OMISSIONS: usize = 10;

pub fn help(desk: &Desk, arguments: &Json) -> Answer {
    // There is one parameter, so what a caller names it does not matter.
    let given = arguments.as_object().into_iter().flat_map(|members| members.values());
    let texts = given.flat_map(|it| it.as_array().map_or(std::slice::from_ref(it), Vec::as_slice));
    let topic = texts.filter_map(Json::as_str).collect::<Vec<_>>().join(" ");
    let (roster, mut answer) = (&*desk.roster, Answer::default());
    let all = || desk.cut(&listing(&catalogue::search(&roster.tools, "")));
    match topic.trim() {
        "" => {
            answer.add(manual::GUIDE);
            answer.add(&all());
            answer.add(&omissions(roster));
        }
        "tools" if !roster.tools.is_empty() => {
            answer.add(&all());
            answer.add(&omissions(roster));
        }
        topic => explain(desk, topic, &mut answer),
    }
    answer
}

/// Names of tools and servers are answered one by one, and any other words together.
fn explain(desk: &Desk, topic: &str, answer: &mut Answer) {
    let roster = &*desk.roster;
    let (mut pages, mut others, mut seen) = (Vec::new(), Vec::new(), Vec::new());
    let words = topic.split([' ', ',', '\n', '\t', ';']).filter(|word| !word.is_empty());
    // A server's name may have spaces in it.
    let words: Vec<_> = server_page(roster, topic).map_or_else(|| words.collect(), |_| vec![topic]);
    for word in words.into_iter().take(NAMED_TOOLS) {
        if seen.contains(&word) {
            continue;
        }
        seen.push(word);
        let named = roster.tools.iter().filter(|tool| tool.is_covered_by(word));
        let found =
            named.map(|tool| catalogue::page(tool, TEXT_BYTES)).chain(server_page(roster, word));
        let known = pages.len();
        pages.extend(found);
        if pages.len() == known || manual::builtin_page(word).is_some() {
            others.push(word);
        }
    }
    if !others.is_empty() {
        // Among several names, that of a builtin is no word to search the tools for.
        let is_sought = |word: &&str| seen.len() == 1 || manual::builtin_page(word).is_none();
        let sought = others.iter().copied().filter(is_sought).collect::<Vec<_>>().join(" ");
        let mut found = catalogue::search(&roster.tools, &sought);
        found.retain(|tool| !sought.is_empty() && !seen.iter().any(|it| tool.is_covered_by(it)));
        let query = others.join(" ");
        match manual::look_up(&query) {
            Ok(page)
                if found.is_empty()
                    || page.len() <= ASIDE_BYTES
                    || manual::page(&query).is_ok() =>
            {
                answer.add(&page);
            }
            Err(complaint) if found.is_empty() => {
                answer.is_error = pages.is_empty();
                pages.extend([complaint, omissions(roster)]);
            }
            _ => {}
        }
        pages.push(listing(&found));
    }
    pages.retain(|page| !page.is_empty());
    answer.add(&desk.cut(&pages.join("\n")));
}

fn server_page(roster: &Roster, name: &str) -> Option<String> {
    let (server, instructions) =
        roster.servers.iter().find(|it| spelled(&it.0) == spelled(name))?;
    let is_its_own =
        |tool: &&Tool| tool.route.as_ref().is_some_and(|route| route.server == *server);
    let tools: Vec<_> = roster.tools.iter().filter(is_its_own).collect();
    let says =
        |text| format!("The server {server} says: {}\n", shortened(&one_line(text), TEXT_BYTES));
    let tools = if tools.is_empty() { "It has no tools.".to_owned() } else { listing(&tools) };
    Some(instructions.as_deref().map(says).unwrap_or_default() + &tools)
}

fn listing(tools: &[&Tool]) -> String {
    let Some(first) = tools.first() else { return String::new() };
    let advice = match first.signature {
        Some(_) => "",
        None => "\nDeclare one to call it: `tool name\"what it does\" param:t>R _ t`.",
    };
    let show = |tool: &&Tool| match tools.len() <= DETAILED_TOOLS {
        true => catalogue::page(tool, TEXT_BYTES),
        false => shortened(&catalogue::line(tool), TEXT_BYTES),
    };
    let (listed, rest) = tools.split_at(tools.len().min(LISTED_TOOLS));
    let mut lines: Vec<String> = listed.iter().map(show).collect();
    if !rest.is_empty() {
        let names: Vec<&str> = rest.iter().take(NAMED_TOOLS).map(|tool| &*tool.name).collect();
        let (count, end) = (rest.len(), if rest.len() > names.len() { " …" } else { "" });
        lines.push(format!(
            "{count} more, which `help` shows by name or by words: {}{end}",
            names.join(" ")
        ));
    }
    format!("## Tools{advice}\n{}", lines.join("\n"))
}

/// The servers and tools that were left out, and why.
pub fn omissions(roster: &Roster) -> String {
    let (named, rest) = roster.left_out.split_at(roster.left_out.len().min(OMISSIONS));
    let line = |cause: &String| format!("left out: {}", shortened(&one_line(cause), CAUSE_BYTES));
    let more = (!rest.is_empty())
        .then(|| format!("left out: {} more, which `ilo tools` reports in turn", rest.len()));
    named.iter().map(line).chain(more).collect::<Vec<_>>().join("\n")
}
