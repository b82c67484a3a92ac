//! Calls every function of these families with wrong and extreme arguments.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::FAMILIES;
use crate::builtins::{Context, Form, Native, Run};
use crate::diagnostic::Code;
use crate::host::System;
use crate::value::{Map, Shape, ShapeKind, Value};

const CALLS_PER_FUNCTION: usize = 2000;

const NUMBERS: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    2.0,
    17.0,
    -1.0,
    0.5,
    -2.5,
    5e-324,
    8_589_934_592.0,
    i64::MIN as f64,
    1e300,
    -1e300,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

const TEXTS: [&str; 20] = [
    "NFC",
    "(?<n>a)",
    "1.2.3-a.1",
    "http://a/b?c",
    "/",
    "i32",
    "",
    "a",
    "é",
    "12",
    "añ🐙 b/c//",
    "%é%4",
    "(a)|(é)",
    "(",
    "$1${é$$9$",
    "{}{:3d}{.1f}{:<4}",
    "{:99999999999999}",
    "{:.99999999999999f}",
    "{:é}{.é}{",
    "YQ==",
];

fn samples() -> Vec<Value> {
    let grid = |rows: &[&[f64]]| rows.iter().map(|row| Value::from_iter(row.to_vec())).collect();
    let mut samples = vec![
        Value::NIL,
        Value::TRUE,
        Value::ok(1.0),
        Value::err("no"),
        Map::default().into(),
        Map::from_iter([("a".into(), Value::NIL), (1.0.into(), Value::TRUE)]).into(),
        Value::record(Shape::new(ShapeKind::Anonymous, ["a".into()]), [Value::TRUE]),
        "é".repeat(100).into(),
        Vec::new().into(),
        Value::from_iter([3.0, 1.0]),
        Value::from_iter([f64::NAN, 1e300, f64::NEG_INFINITY]),
        Value::from_iter((0..70_usize).rev()),
        Value::from_iter([true, false]),
        Value::from_iter(["a", "/"]),
        Value::from(u64::MAX),
        grid(&[&[]]),
        grid(&[&[1.0, 2.0], &[3.0]]),
        grid(&[&[1.0, 2.0], &[3.0, 5.0]]),
        grid(&[&[f64::NAN, 0.0], &[1e300, f64::INFINITY]]),
    ];
    samples.extend(NUMBERS.map(Value::from).into_iter().chain(TEXTS.map(Value::from)));
    samples.push(samples.clone().into());
    samples
}

/// Each function of a form, with the types of the arguments that it is given.
fn functions(form: &Form) -> Vec<(Native, Vec<&'static str>)> {
    let types: Vec<_> =
        form.params().map(|(_, kind)| kind).filter(|t| !t.starts_with('F')).collect();
    match form.run {
        Run::Native(run) | Run::Fast(_, run) => vec![(run, types)],
        Run::Iterate(iteration) => {
            let finish = iteration.finish.map(|run| (run, [&types[..], &["L _"]].concat()));
            iteration.items.map(|run| (run, types)).into_iter().chain(finish).collect()
        }
        Run::Parallel | Run::Spawn | Run::Repeat(_) | Run::Typed(_) => Vec::new(),
    }
}

/// Most often a sample of the right kind, so that calls get past their first check.
fn draw<'a>(samples: &'a [Value], kind: &str, random: &mut StdRng) -> &'a Value {
    let any_kind = random.random_ratio(1, 5);
    let fits = |sample: &&Value| match kind.chars().next() {
        Some('n') => sample.as_number().is_some(),
        Some('t') => sample.is_text(),
        Some('L') => sample.as_list().is_some(),
        Some('M') => sample.as_map().is_some() || sample.as_record().is_some(),
        _ => true,
    };
    let mut draws = samples.choose_iter(random).unwrap();
    draws.find(|sample| any_kind || fits(sample)).unwrap()
}

#[test]
fn no_argument_makes_a_builtin_panic_hang_or_change_a_shared_value() {
    let mut context = Context::new(Arc::new(System::default()));
    let mut random = StdRng::seed_from_u64(12);
    let shared = samples();
    for builtin in FAMILIES.iter().flat_map(|family| family.rows) {
        let name = builtin.name;
        for (run, types) in builtin.all_forms().flat_map(functions) {
            let mut passed_its_checks = false;
            for _ in 0..CALLS_PER_FUNCTION {
                let args: Vec<_> =
                    types.iter().map(|kind| draw(&shared, kind, &mut random).clone()).collect();
                let call = AssertUnwindSafe(|| run(&mut context, &mut args.clone()));
                let outcome = catch_unwind(call).unwrap_or_else(|_| panic!("{name} {args:?}"));
                match outcome.map_err(|fault| fault.code()) {
                    Ok(_) | Err(Code::R020 | Code::R021) => passed_its_checks = true,
                    Err(Code::R003 | Code::R009 | Code::T013) => {}
                    Err(code) => panic!("{name} {args:?} gave {code:?}"),
                }
            }
            assert!(passed_its_checks, "no samples suit {name} {types:?}");
        }
    }
    assert_eq!(Value::from(shared).to_string(), Value::from(samples()).to_string());
}
