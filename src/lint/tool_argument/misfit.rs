//! What is said of an argument that does not fit.

use serde_json::Value as Json;

use crate::diagnostic::{Code, Diagnostic, Span, closest, listed};
use crate::host::tools::text::shortened;
use crate::host::tools::{Form, Schema, Tool};

/// Bytes of a schema that a message quotes.
const SCHEMA_BYTES: usize = 200;

/// Where a value departs from its schema, and how.
pub struct Misfit {
    span: Span,
    /// The way to it from the argument, such as `[].sku`.
    path: String,
    cause: String,
    advice: Option<String>,
    /// What to put at the span, if that is certain.
    repair: Option<String>,
}

impl Misfit {
    pub fn new(span: Span, cause: String) -> Misfit {
        Misfit { span, path: String::new(), cause, advice: None, repair: None }
    }

    pub fn advised(self, advice: Option<String>) -> Misfit {
        Misfit { advice, ..self }
    }

    pub fn under(mut self, step: &str) -> Misfit {
        self.path.insert_str(0, step);
        self
    }

    /// With the word of the schema that was likely meant.
    pub fn respelled(self, word: &str, schema: &Schema) -> Misfit {
        let words = || schema.values.iter().filter_map(Json::as_str);
        let near =
            words().find(|it| it.eq_ignore_ascii_case(word)).or_else(|| closest(word, words()));
        let Some(near) = near else { return self };
        let quoted = Json::from(near).to_string();
        // Two edits lead from "unshipped" to "shipped".
        let is_certain = strsim::osa_distance(&word.to_lowercase(), &near.to_lowercase()) <= 1
            && !quoted.contains(['{', '}', '\\']);
        Misfit {
            advice: Some(format!("did you mean `{quoted}`?")),
            repair: is_certain.then_some(quoted),
            ..self
        }
    }

    pub fn warning(self, tool: &Tool, name: &str) -> Diagnostic {
        let subject = match format!("{name}{}", self.path).trim_start_matches('.') {
            "" => "the record of arguments".to_owned(),
            path => format!("`{}`", path.escape_debug()),
        };
        let message = format!("{subject} of `{}` {}", tool.name, self.cause);
        let warning = Diagnostic::warning(Code::W108, self.span, message)
            .note(tool.note())
            .maybe_suggest(self.advice);
        self.repair.into_iter().fold(warning, |warning, repair| warning.fix(self.span, repair))
    }
}

/// What a schema asks for, in words.
pub fn wanted(schema: &Schema) -> String {
    match &schema.form {
        _ if !schema.values.is_empty() => listed(&schema.values, " or "),
        Form::Integer => "a whole number".to_owned(),
        Form::Object { .. } => "a record".to_owned(),
        Form::List(_) => "a list".to_owned(),
        _ => format!("`{}`", shortened(&schema.when_present().to_string(), SCHEMA_BYTES)),
    }
}
