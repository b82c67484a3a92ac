//! Calling a tool: values out as JSON, and the answer back as a value of the declared type.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::fit::{Definitions, Fitter, envelope};
use crate::builtins::Context;
use crate::diagnostic::{Code, closest, listed};
use crate::formats::json;
use crate::formats::json::Style;
use crate::formats::packed::unpack;
use crate::host::tools::{Answer, DataType, Route, Tool, ToolCall, WholeReply};
use crate::runtime::Fault;
use crate::value::{Outcome, Shape, ShapeKind, Value};

/// What [`call`] is known by in a program. It is a keyword, so no builtin has it.
pub const NAME: &str = "tool";

/// Ends the message about a reply that does not fit, so that nobody sends the call again.
const SUCCEEDED: &str = "; the call itself succeeded";

/// A tool's declaration. A program holds it as JSON, since its only constants are scalars.
#[derive(Serialize, Deserialize)]
pub struct Contract {
    pub params: Vec<String>,
    pub returns: DataType,
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
    pub definitions: Definitions,
}

impl Contract {
    pub fn to_text(&self) -> String {
        serde_json::json!(self).to_string()
    }

    /// The payload of an Ok or an Err. As the outer error, why the answer is neither.
    fn read(
        &self,
        answer: &Answer,
        ok: &DataType,
        err: &DataType,
    ) -> Result<Result<Value, Value>, String> {
        let mut fitter = Fitter::new(&self.definitions);
        let mut fit = |value: &Value, kind| {
            fitter.fit(value, kind).map_err(|misfit| misfit.describe("the reply"))
        };
        let (text, is_body) = match answer {
            Answer::Unprovided => return Ok(Ok(Value::NIL)),
            Answer::Packed(bytes) => {
                return fit(&unpack(bytes).ok_or("the reply is damaged")?, ok).map(Ok);
            }
            Answer::Text(text) if is_textual(ok) => return fit(&text.as_str().into(), ok).map(Ok),
            Answer::Text(text) | Answer::Json(text) => (text.as_str(), false),
            Answer::Body(text) => (text.as_str(), true),
            Answer::Whole(reply) => (reply.parts.as_str(), false),
        };
        let value = match json::parse(text) {
            Ok(value) => value,
            Err(_) if text.trim().is_empty() && *ok != DataType::Text => Value::NIL,
            // What starts as JSON and breaks off is no text that anyone meant.
            Err(_)
                if *ok == DataType::Text
                    || (is_textual(ok) && !text.trim_start().starts_with(['{', '['])) =>
            {
                text.into()
            }
            Err(error) => {
                return Err(format!(
                    "the reply {} is not JSON: {error}",
                    Value::from(text).quoted()
                ));
            }
        };
        let is_wrapped = is_body && matches!(self.returns, DataType::Result(..));
        match envelope(&value).filter(|_| is_wrapped) {
            Some(Err(inner)) => fit(inner, err).map(Err).map_err(|_| text.trim().to_owned()),
            Some(Ok(inner)) if let Ok(inner) = fit(inner, ok) => Ok(Ok(inner)),
            _ if *ok == DataType::Text && !value.is_text() => Ok(Ok(text.into())),
            // `{"ok":true}` may be the whole of a record.
            Some(Ok(inner)) => fit(&value, ok).or_else(|_| fit(inner, ok)).map(Ok),
            None => fit(&value, ok).map(Ok),
        }
    }
}

/// What the verifier wrote into the program as JSON.
pub(super) fn from_constant<T: DeserializeOwned>(text: &str) -> Outcome<T> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    T::deserialize(&mut reader).map_err(|error| Fault::new(Code::R013, error.to_string()))
}

/// Whether text is taken as it is, rather than as the JSON of something else.
fn is_textual(kind: &DataType) -> bool {
    match kind {
        DataType::Optional(inner) => is_textual(inner),
        _ => matches!(kind, DataType::Any | DataType::Text | DataType::Words(_)),
    }
}

/// The arguments are the tool's name, its [`Contract`], and then its own.
pub fn call(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (name, contract) = (args[0].text()?, from_constant::<Contract>(args[1].text()?)?);
    let arguments = (contract.params.iter().zip(&args[2..]))
        .map(|(param, value)| Ok((param.as_str(), json::to_string(value, Style::Envelope)?)));
    let arguments = arguments.collect::<Outcome<_>>()?;
    let call = ToolCall {
        name,
        arguments,
        is_whole: false,
        timeout: contract.timeout,
        retries: contract.retries,
        ticket: None,
    };
    let answer = context.host.call_tool(&call)?.map_err(|error| error.to_string());
    let is_mcp = |tool: &Tool| tool.name == name && tool.route.is_some();
    let misfit = |cause: String| {
        if context.host.tools().iter().any(is_mcp) { cause + SUCCEEDED } else { cause }
    };
    let read = |ok, err| answer.and_then(|answer| contract.read(&answer, ok, err).map_err(misfit));
    match &contract.returns {
        DataType::Result(ok, err) => Ok(match read(ok, err) {
            Ok(result) => result.map_or_else(Value::err, Value::ok),
            Err(cause) => Value::err(cause),
        }),
        // An Err would pass for the data, so the failure stops the program.
        kind => match read(kind, &DataType::Any) {
            Ok(Ok(value) | Err(value)) => Ok(value),
            Err(cause) => Err(Fault::new(Code::R014, format!("`{name}` failed: {cause}")).suggest(
                "to handle a failure, add `??` and a default, or give the tool an `R` type",
            )),
        },
    }
}

/// `tool-call name args`
pub fn call_whole(context: &mut Context, args: &mut [Value]) -> Outcome {
    let entries = args[1].written_entries().ok_or_else(|| Fault::expected("a record", &args[1]))?;
    let tool = match find(context.host.tools(), args[0].text()?) {
        Ok(tool) => tool,
        Err(cause) => return Ok(Value::err(cause)),
    };
    let mut arguments: Vec<(&str, String)> = Vec::new();
    for (name, value) in entries {
        let (name, params) = (name.text()?, tool.params());
        let respelled = params.iter().find(|param| param.name == name);
        let key =
            respelled.filter(|_| tool.input.member(name).is_none()).map_or(name, |it| &it.key);
        arguments.push((key, json::to_string(value, Style::Envelope)?));
    }
    let name = tool.name.as_str();
    let call =
        ToolCall { name, arguments, is_whole: true, timeout: None, retries: None, ticket: None };
    let reply = match context.host.call_tool(&call)? {
        Ok(Answer::Whole(reply)) => whole(reply),
        Ok(_) => Err(format!("`{name}` gave only part of its reply")),
        Err(error) => Err(error.to_string()),
    };
    Ok(reply.map_or_else(Value::err, Value::ok))
}

/// The MCP tool that has this name in ilo or, failing that, on its server.
pub fn find<'a>(tools: &'a [Tool], name: &str) -> Result<&'a Tool, String> {
    let tools = || tools.iter().filter_map(|tool| Some((tool, tool.route.as_ref()?)));
    let closeness = |(tool, route): (&Tool, &Route)| {
        [tool.name == name, route.key == name, tool.is_also_named(name)].iter().position(|it| *it)
    };
    let best = tools().filter_map(closeness).min();
    let found = tools().filter(|&it| best.is_some() && closeness(it) == best).map(|(tool, _)| tool);
    match found.collect::<Vec<_>>()[..] {
        [] => {}
        [tool] => return Ok(tool),
        ref several => {
            let names = listed(several.iter().map(|tool| &tool.name), " or ");
            return Err(format!("`{name}` could be {names}"));
        }
    }
    let near = closest(name, tools().map(|(tool, _)| tool.name.as_str()));
    let advice = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    Err(format!("no MCP server has a tool {}{advice}", Value::from(name).quoted()))
}

fn whole(reply: WholeReply) -> Result<Value, String> {
    let shape = Shape::new(ShapeKind::Json, ["text", "data", "parts", "error"].map(Value::from));
    let parse = |text: &str| json::parse(text).map_err(|error| format!("{error}{SUCCEEDED}"));
    let (data, parts) =
        (reply.data.as_deref().map_or(Ok(Value::NIL), parse)?, parse(&reply.parts)?);
    Ok(Value::record(shape, [reply.text.into(), data, parts, reply.is_error.into()]))
}
