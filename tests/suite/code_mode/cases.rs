//! Plays `cases.toml`. A case's name starts with its group, which is one test.

use std::collections::BTreeMap;

use regex::RegexBuilder;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::client::{Client, Conduct, Reply};
use super::{FILE, Script, calls, serving, stage};
use crate::support::Folder;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    flags: Vec<String>,
    /// Those of one server, `shop`.
    tools: Vec<String>,
    servers: BTreeMap<String, Script>,
    /// The client can be asked.
    elicitation: bool,
    is_slow: bool,
    step: Vec<Step>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Step {
    /// One of: a program, a topic, a command line, or what a client loads.
    run: Option<String>,
    check: Option<String>,
    help: Option<String>,
    cli: Vec<String>,
    load: bool,
    /// More arguments. In any of them `$name` is what was captured, and `$n` counts the repeats.
    with: BTreeMap<String, String>,
    capture: BTreeMap<String, String>,
    repeat: Option<usize>,
    /// An action for each question, and parts of each question.
    answers: Vec<String>,
    asked: Vec<Vec<String>>,
    ping: bool,
    progress: bool,
    /// A bool, or `"either"`.
    is_error: Json,
    /// The reply's text: whole, parts, regular expressions and bytes.
    text: Option<String>,
    has: Vec<String>,
    lacks: Vec<String>,
    matches: Vec<String>,
    max_length: Option<usize>,
    parts: Option<Vec<String>>,
    /// What the servers got in this step, or how many calls.
    calls: Option<Json>,
}

type Captures = BTreeMap<String, String>;

impl Step {
    fn perform(&self, client: &mut Client, folder: &Folder, captures: &Captures) -> Reply {
        let (tool, key, subject) = match self {
            Step { run: Some(program), .. } => ("run", "program", program),
            Step { check: Some(program), .. } => ("check", "program", program),
            Step { help: Some(topic), .. } => ("help", "topic", topic),
            Step { load: true, .. } => return Reply { text: client.load(), ..Reply::default() },
            Step { cli, .. } => {
                let ran = folder.ilo(&cli.iter().map(String::as_str).collect::<Vec<_>>());
                let is_error = ran.status != Some(0);
                return Reply { text: ran.out + &ran.err, is_error, ..Reply::default() };
            }
        };
        let mut arguments = json!({});
        for (name, text) in
            self.with.iter().map(|(name, text)| (&**name, text)).chain([(key, subject)])
        {
            // Longer names come first, since `$n` is the start of `$next`.
            let fill = |text: String, (name, value): (&String, &String)| {
                text.replace(&format!("${name}"), value)
            };
            arguments[name] = captures.iter().rev().fold(text.clone(), fill).into();
        }
        let conduct =
            Conduct { answers: &self.answers, pings: self.ping, wants_progress: self.progress };
        client.call(tool, arguments, &conduct)
    }

    /// The first key that the reply does not bear out.
    fn fault(&self, reply: &Reply, calls: &[String], captures: &mut Captures) -> Option<&str> {
        let text = &reply.text;
        let find = |pattern: &String| {
            RegexBuilder::new(pattern).multi_line(true).build().unwrap().captures(text)
        };
        let found = |(name, pattern): (&String, &String)| {
            Some((name.clone(), find(pattern)?[1].to_owned()))
        };
        let captured: Option<Captures> = self.capture.iter().map(found).collect();
        let is_asked =
            |(parts, got): (&Vec<String>, &String)| parts.iter().all(|it| got.contains(it));
        let checks = [
            ("is_error", self.is_error == "either" || reply.is_error == (self.is_error == true)),
            ("text", self.text.as_ref().is_none_or(|wanted| wanted == text)),
            ("has", self.has.iter().all(|part| text.contains(part))),
            ("lacks", !self.lacks.iter().any(|part| text.contains(part))),
            ("matches", self.matches.iter().all(|pattern| find(pattern).is_some())),
            ("max_length", self.max_length.is_none_or(|most| text.len() <= most)),
            ("parts", self.parts.as_ref().is_none_or(|wanted| *wanted == reply.media)),
            (
                "calls",
                self.calls.as_ref().is_none_or(|it| *it == calls.len() || *it == json!(calls)),
            ),
            ("asked", self.asked.len() == reply.asked.len()),
            ("asked", self.asked.iter().zip(&reply.asked).all(is_asked)),
            ("ping", self.ping == reply.had_pong),
            ("progress", self.progress == reply.had_progress),
            ("capture", captured.map(|more| captures.extend(more)).is_some()),
        ];
        checks.into_iter().find(|(_, holds)| !holds).map(|(key, _)| key)
    }
}

impl Case {
    fn play(mut self) -> Result<(), String> {
        if !self.tools.is_empty() {
            self.servers.insert("shop".into(), Script { tools: self.tools, ..Script::default() });
        }
        let (folder, mut captures) = (stage(&self.servers), Captures::new());
        let flags: Vec<&str> = self.flags.iter().map(String::as_str).collect();
        let mut client = Client::greeted(serving(&folder, &flags), self.elicitation);
        for (number, step) in (1..).zip(&self.step) {
            for turn in 1..=step.repeat.unwrap_or(1) {
                captures.insert("n".to_owned(), turn.to_string());
                let before = calls(&folder).len();
                let mut reply = step.perform(&mut client, &folder, &captures);
                let calls = &calls(&folder)[before..];
                if let Some(key) = step.fault(&reply, calls, &mut captures) {
                    reply.result.take();
                    return Err(format!(
                        "{}: step {number}: `{key}`\n{reply:?}\n{calls:?}\n",
                        self.name
                    ));
                }
            }
        }
        Ok(())
    }
}

fn play(is_wanted: impl Fn(&Case) -> bool) {
    let mut cases = Vec::<Case>::deserialize(&FILE["case"]).unwrap();
    assert!(cases.iter().all(|case| GROUPS.iter().any(|group| case.name.starts_with(group))));
    cases.retain(is_wanted);
    assert!(!cases.is_empty());
    let failures: String = cases.into_iter().filter_map(|case| case.play().err()).collect();
    assert!(failures.is_empty(), "{failures}");
}

macro_rules! groups {
    ($($group:ident)*) => {
        const GROUPS: &[&str] = &[$(stringify!($group)),*];
        $(#[test]
        fn $group() {
            play(|case| case.name.starts_with(stringify!($group)) && !case.is_slow);
        })*
    };
}

groups!(basics cost verify failed state replies servers time approvals trust);

#[test]
#[ignore = "takes half a minute"]
fn slow() {
    play(|case| case.is_slow);
}
