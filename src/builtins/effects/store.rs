//! Values that outlive the program, and that other processes see.

use std::time::Duration;

use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Effect, Form, Repeat, Run, Trait};
use crate::formats::packed::{pack, unpack};
use crate::host::{Change, DEFAULT_STORE, Lookup, unreadable_entry};
use crate::runtime::{Fault, checkpoint, limits};
use crate::value::{Outcome, Value};

const READS: Trait = Trait::EffectOn(Effect::Read, Some(DEFAULT_STORE));
const WRITES: Trait = Trait::EffectOn(Effect::Write, Some(DEFAULT_STORE));

pub static ROWS: &[Builtin] = &[
    open("store-get", &[native("key:t>_", |context, args| Ok(read(context, at(&args[0])?)?.0))])
        .doc("The value that the store has for a key, or nil.")
        .example(r#"v=store-get "runs";??v 0"#, "0")
        .traits(&[READS]),
    open("store-set", &[native("key:t value:_>_", set)])
        .doc("Keeps any data under a key, for later runs and other processes. Nil deletes the key.")
        .example(r#"store-set "seen" [1,2];store-get "seen""#, "[1, 2]")
        .traits(&[WRITES]),
    open("store-del", &[native("key:t>_", set)])
        .doc("Deletes a key from the store, if it is there.")
        .example(r#"store-set "k" 1;store-del "k";[(store-get "k")]"#, "[nil]")
        .traits(&[WRITES]),
    open(
        "store-update",
        &[Form {
            signature: "key:t fn:F _ a>a",
            run: Run::Repeat(Repeat::Update { read: read_for_update, commit }),
        }],
    )
    .doc("Atomically sets a key to `fn` of its value, and gives that. In a race `fn` runs again.")
    .example(r#"store-update "runs" (old:O n>n;k=old??0;+k 1)"#, "1")
    .traits(&[READS, WRITES]),
    open(
        "store-wait",
        &[native("key:t>_", wait), native("key:t old:_>_", wait), native("key:t old:_ ms:n>_", wait)],
    )
    .doc("Waits until a key's value is not `old` (or nil), or `ms` have passed, and gives the value.")
    .example(r#"store-set "go" true;store-wait "go""#, "true")
    .traits(&[READS, Trait::Blocks]),
];

fn at(key: &Value) -> Outcome<Lookup<'_>> {
    let key = key.text()?;
    if key.len() > limits::STORE_KEY_BYTES {
        return Err(Fault::argument(format!("a key may have {} bytes", limits::STORE_KEY_BYTES)));
    }
    Ok(Lookup { key, past_version: None, deadline: None })
}

/// A value and its version.
fn read(context: &Context, lookup: Lookup) -> Outcome<(Value, i64)> {
    let stored = context.host.look_up(&lookup)?;
    let value = if stored.version == 0 { Some(Value::NIL) } else { unpack(&stored.packed) };
    checkpoint()?;
    let value = value.ok_or_else(|| unreadable_entry(context.host.store_file(), lookup.key))?;
    Ok((value, stored.version))
}

fn write(context: &Context, key: &Value, value: &Value, if_version: Option<i64>) -> Outcome<bool> {
    let packed = (!value.is_nil()).then(|| pack(value)).transpose()?;
    if packed.as_ref().is_some_and(|packed| packed.len() > limits::STORED_BYTES) {
        let most = limits::STORED_BYTES >> 20;
        return Err(Fault::argument(format!("a stored value may take {most} MiB")));
    }
    let change = Change { key: at(key)?.key, packed: packed.as_deref(), if_version, ticket: None };
    context.host.change(&change)
}

fn set(context: &mut Context, args: &mut [Value]) -> Outcome {
    write(context, &args[0], args.get(1).unwrap_or(&Value::NIL), None).map(|_| Value::NIL)
}

fn read_for_update(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (value, version) = read(context, at(&args[0])?)?;
    Ok(vec![value, (version as f64).into()].into())
}

fn commit(context: &mut Context, args: &mut [Value]) -> Outcome {
    write(context, &args[0], &args[2], Some(args[1].whole()?)).map(Value::from)
}

fn wait(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut lookup, old) = (at(&args[0])?, args.get(1).cloned().unwrap_or_default());
    if let Some(milliseconds) = args.get(2) {
        let time = Duration::try_from_secs_f64(milliseconds.number()?.max(0.0) / 1000.0).ok();
        let now = context.host.now()?;
        lookup.deadline = time.and_then(|time| now.checked_add(time));
    }
    loop {
        let (value, version) = read(context, lookup)?;
        if value != old || lookup.past_version == Some(version) {
            return Ok(value);
        }
        lookup.past_version = Some(version);
    }
}
