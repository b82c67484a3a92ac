//! A call and a reply as an MCP server sees them.

use std::io;

use serde_json::{Map, Value as Json};

use super::{Answer, Param, ToolCall, WholeReply, exact};

impl WholeReply {
    /// What a call of the tool by its name gives: the most useful piece, or a failure.
    fn into_piece(self) -> Result<Answer, String> {
        match self {
            Self { is_error: true, text, .. } if !text.is_empty() => Err(text),
            Self { is_error: true, data, .. } => {
                Err(data.unwrap_or_else(|| "the tool failed, and did not say why".to_owned()))
            }
            Self { data: Some(data), .. } => Ok(Answer::Json(data)),
            Self { parts, .. } if parts == "[]" => Ok(Answer::Json(Json::Null.to_string())),
            Self { is_all_text: true, text, .. } => Ok(Answer::Text(text)),
            Self { parts, .. } => Ok(Answer::Json(parts)),
        }
    }
}

impl ToolCall<'_> {
    /// An answer in the form that this call asks for.
    pub(super) fn shaped(&self, answer: Answer) -> io::Result<Answer> {
        match answer {
            Answer::Whole(reply) if !self.is_whole => reply.into_piece().map_err(io::Error::other),
            answer => Ok(answer),
        }
    }

    /// The arguments that are sent, under the server's names. A program's own declaration may call a
    /// parameter something else, and then its position decides.
    pub(super) fn members<'b>(&'b self, params: &'b [Param]) -> Vec<(&'b str, &'b str)> {
        let given = self.arguments.iter().map(|(name, value)| (*name, value.as_str()));
        if self.is_whole {
            return given.collect();
        }
        let is_unnamed = |param: &&Param| self.arguments.iter().all(|it| it.0 != param.name);
        let member = |(position, (name, value)): (usize, (&'b str, &'b str))| {
            let placed = params.get(position).filter(|it| it.is_required && is_unnamed(it));
            let param = params.iter().find(|param| param.name == name).or(placed);
            let is_sent = value != "null" || param.is_some_and(|param| param.is_required);
            is_sent.then(|| (param.map_or(name, |param| &param.key), value))
        };
        given.enumerate().filter_map(member).collect()
    }

    /// The same as a tree, whose numbers are [`exact`].
    pub(super) fn object(&self, params: &[Param]) -> Result<Map<String, Json>, String> {
        let member = |(name, text): (&str, &str)| {
            let value = serde_json::from_str(&exact::wrapped(text));
            Ok((name.to_owned(), value.map_err(|error| format!("cannot send `{name}`: {error}"))?))
        };
        self.members(params).into_iter().map(member).collect()
    }
}
