//! The likely type of a tool's reply, from its output schema.

use crate::host::tools::{Form, Schema, Tool};
use crate::resolve::Type;
use crate::runtime::stack::descend;

/// `written` is the result of the tool's signature, which says less.
pub fn likely_reply(tool: &Tool, written: &Type) -> Type {
    match (of_schema(&tool.reply).bounded(), written) {
        (Type::Any, _) => written.clone(),
        (reply, Type::Result(sides)) => Type::result(reply, sides.1.clone()),
        (reply, _) => reply,
    }
}

fn of_schema(schema: &Schema) -> Type {
    let kind = descend(|| match &schema.form {
        Form::Any => Type::Any,
        Form::Null => Type::Nil,
        Form::Bool => Type::Bool,
        Form::Number | Form::Integer => Type::Number,
        Form::Text => Type::Text,
        Form::List(item) => Type::list(of_schema(item)),
        Form::Object { members, is_closed } => {
            let fields =
                members.iter().map(|member| (member.key.clone(), of_schema(&member.schema)));
            Type::shaped(fields.collect(), *is_closed)
        }
        Form::Either(choices) => {
            choices.iter().fold(Type::Never, |all, it| all.join(&of_schema(it)))
        }
    });
    if schema.is_nullable { Type::optional(kind) } else { kind }
}
