//! Random numbers.

use std::f64::consts::TAU;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context, Effect, Trait};
use crate::runtime::{Fault, limits};
use crate::value::{Outcome, Value};

const RANDOM: &[Trait] = &[Trait::Effect(Effect::Random)];

pub static ROWS: &[Builtin] = &[
    reserved(
        "rnd",
        &[
            native(">n", |context, _| fraction(context).map(Value::from)),
            native("lo:n hi:n>n", between),
        ],
    )
    .aliases(&["random", "rand"])
    .traits(RANDOM)
    .doc("A fraction from 0 up to 1, or a whole number from `lo` to `hi`, both included.")
    .example("has [1 2 3] (rnd 1 3)", "true"),
    reserved("rndn", &[native("mean:n sd:n>n", normal)])
        .traits(RANDOM)
        .doc("A draw from the normal distribution with this mean and standard deviation.")
        .example("rou (rndn 50 0.001)", "50"),
    open("shuffle", &[native("list:L a>L a", shuffle)])
        .traits(&[Trait::Effect(Effect::Random), Trait::Copies])
        .doc("The items in random order; `take` some for a sample.")
        .example("srt (shuffle [2 1])", "[1, 2]"),
    open("uuid", &[native(">t", uuid)])
        .traits(RANDOM)
        .doc("A random UUID, of version 4, from the operating system.")
        .example("len uuid", "36"),
    open("seed", &[native("n:n>_", seed)])
        .traits(RANDOM)
        .doc("Makes `rnd`, `rndn` and `shuffle` repeatable from here on, and gives nil.")
        .example("seed 2024;rnd 10 99", "41"),
    open("rand-bytes", &[native("count:n>t", secret_bytes)])
        .traits(RANDOM)
        .doc("Bytes from the operating system, fit for secrets, encoded as by `b64u`.")
        .example("len (rand-bytes 12)", "16"),
];

fn fraction(context: &mut Context) -> Outcome<f64> {
    Ok((context.random_bits()? >> 11) as f64 / (1_u64 << 53) as f64)
}

fn between(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (low, high) = (bound(&args[0])?.ceil() as i128, bound(&args[1])?.floor() as i128);
    if low > high {
        return Err(Fault::argument(format!("no whole number is from {} to {}", args[0], args[1])));
    }
    let drawn = low + i128::from(context.random_bits()?) % (high - low + 1);
    Ok((drawn as f64).into())
}

fn bound(value: &Value) -> Outcome<f64> {
    let bound = value.as_number().filter(|number| number.abs() <= i64::MAX as f64);
    bound.ok_or_else(|| Fault::expected("a number that fits in 64 bits", value))
}

/// By the Box-Muller transform.
fn normal(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (mean, deviation) = (args[0].number()?, args[1].number()?);
    let radius = (-2.0 * fraction(context)?.max(f64::MIN_POSITIVE).ln()).sqrt();
    let angle = TAU * fraction(context)?;
    Ok((mean + deviation * (radius * angle.cos())).into())
}

fn shuffle(context: &mut Context, args: &mut [Value]) -> Outcome {
    let mut items = args[0].take_items()?;
    for last in (1..items.len()).rev() {
        items.swap(last, (context.random_bits()? % (last as u64 + 1)) as usize);
    }
    Ok(items.into())
}

fn uuid(context: &mut Context, _: &mut [Value]) -> Outcome {
    let mut bytes = [0; 16];
    context.host.entropy(&mut bytes)?;
    Ok(uuid::Builder::from_random_bytes(bytes).into_uuid().to_string().into())
}

fn seed(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.seed(args[0].number()? as u64);
    Ok(Value::NIL)
}

fn secret_bytes(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (count, most) = (args[0].number()?, limits::RANDOM_BYTES);
    if !(0.0..=most as f64).contains(&count) {
        return Err(Fault::expected(&format!("a count from 0 to {most}"), &args[0]));
    }
    let mut bytes = vec![0; count as usize];
    context.host.entropy(&mut bytes)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(bytes).into())
}
