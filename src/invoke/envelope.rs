//! The JSON in which results are given to other programs.

use serde::Serialize;
use serde_json::{Map, Value as Json};

use crate::diagnostic::Diagnostic;
use crate::formats::json::{Style, to_string};
use crate::host::{Event, Traced};
use crate::value::{Outcome, Value};

const SCHEMA_VERSION: u32 = 1;

/// The step in which a program failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    Lex,
    Parse,
    Verify,
    Runtime,
}

impl Phase {
    /// Of an error found before the run.
    pub fn of(error: &Diagnostic) -> Phase {
        match error.code.name() {
            name if name.starts_with("ILO-L") => Phase::Lex,
            name if name.starts_with("ILO-P") => Phase::Parse,
            _ => Phase::Verify,
        }
    }
}

/// The object with the version of its shape as its first member.
pub fn versioned(object: Json) -> Json {
    let Json::Object(members) = object else { return object };
    let version = ("schemaVersion".to_owned(), SCHEMA_VERSION.into());
    Json::Object([version].into_iter().chain(members).collect::<Map<_, _>>())
}

/// What a program gave, out of its Result. It is text, since a value may nest deeper than a tree of
/// JSON can.
pub struct Given(Result<String, String>);

impl Given {
    pub fn of(value: &Value) -> Outcome<Given> {
        let written = |value| to_string(value, Style::Envelope);
        Ok(Given(match value.as_result().unwrap_or(Ok(value)) {
            Ok(value) => Ok(written(value)?),
            Err(value) => Err(written(value)?),
        }))
    }

    pub fn bytes(&self) -> usize {
        self.0.as_ref().unwrap_or_else(|err| err).len()
    }

    /// The whole object, perhaps with how many milliseconds the program took.
    pub fn enveloped(self, milliseconds: Option<u128>) -> String {
        let (before, value, after) = match self.0 {
            Ok(value) => (r#""ok":"#, value, ""),
            Err(value) => (r#""error":{"phase":"program","value":"#, value, "}"),
        };
        let time = milliseconds.map(|time| format!(r#","ms":{time}"#)).unwrap_or_default();
        format!(r#"{{"schemaVersion":{SCHEMA_VERSION},{before}{value}{after}{time}}}"#)
    }
}

/// A line of `ilo trace`.
pub fn of_event(Event { line, source, result, traced }: &Event) -> Outcome<String> {
    let written = |value| to_string(value, Style::Trace);
    let (kind, variables) = match traced {
        Traced::Statement(bindings) => {
            let member = |&(name, value)| Ok(format!("{}:{}", Json::from(name), written(value)?));
            let members: Vec<String> = bindings.iter().map(member).collect::<Outcome<_>>()?;
            ("stmt", format!(r#""bindings":{{{}}}"#, members.join(",")))
        }
        Traced::Expression(names) => ("expr", format!(r#""refs":{}"#, Json::from(&names[..]))),
    };
    let (source, result) = (Json::from(*source), written(result)?);
    let step = format!(r#""kind":"{kind}","line":{line},"{kind}":{source}"#);
    Ok(format!(r#"{{"schemaVersion":{SCHEMA_VERSION},{step},{variables},"result":{result}}}"#))
}
