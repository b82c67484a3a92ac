//! What the sandbox grants, as a value.

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::host::Access;
use crate::value::{Outcome, Shape, ShapeKind, Value};

pub const WORLD_FIELDS: [(&str, Access); 4] =
    [("net", Access::Net), ("read", Access::Read), ("write", Access::Write), ("run", Access::Run)];

pub static ROWS: &[Builtin] = &[
    open("world", &[native(">W", |context, _| world(context, None))])
        .doc("A record of the bools `net`, `read`, `write` and `run`: false if a sandbox grants nothing of that kind.")
        .example("keys world", "[net, read, run, write]"),
    open("world-no-net", &[native(">W", |context, _| world(context, Some(Access::Net)))])
        .traits(&[Trait::RulesOutNet])
        .doc("The same with `net` false. Beside a variable that holds it, a call of an HTTP builtin is refused (ILO-T044).")
        .example("w=world-no-net;w.net", "false"),
];

fn world(context: &Context, without: Option<Access>) -> Outcome {
    let names = WORLD_FIELDS.map(|(name, _)| name.into());
    let is_granted = |access| Some(access) != without && context.host.grants(access);
    let values = WORLD_FIELDS.map(|(_, access)| is_granted(access).into());
    Ok(Value::record(Shape::new(ShapeKind::Named("World".to_owned()), names), values))
}
