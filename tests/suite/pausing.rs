//! Runs that stop at each outside call, through the Rust API.

use std::fs;

use ilo::{Compiler, Error, Json, PausableRun, Permissions, Step, json};

use crate::support::{Folder, project};

fn compiler() -> Compiler {
    let double = |args: &[Json]| Ok(json!(2 * args[0].as_i64().unwrap()));
    Compiler::default().function("double n:n>n", double).unwrap()
}

/// Restores the run at every call. Gives its value, its output and the kinds of its calls.
fn moved_to_its_end(
    compiler: &Compiler,
    mut run: PausableRun,
) -> (Json, String, Vec<&'static str>) {
    let (mut output, mut kinds) = (String::new(), Vec::new());
    loop {
        let step = run.step().unwrap();
        output += &run.take_output();
        kinds.push(match &step {
            Step::Done(value) => return (value.clone(), output, kinds),
            Step::Effect { kind, .. } => kind,
            _ => "function",
        });
        run = compiler.restore(&run.to_bytes()).unwrap();
        assert_eq!(run.step().unwrap(), step);
        run.proceed();
    }
}

fn code_of(error: Error) -> &'static str {
    match error {
        Error::Invalid(reports) => reports[0].code,
        Error::Stopped(report) => report.code,
        other => panic!("{other}"),
    }
}

#[test]
fn a_run_that_moves_at_every_call_ends_as_an_unbroken_one() {
    for source in [
        "r=rnd 1 999999;t=0;@i 0..70{print i;t+=double(i+r)-2*r};t",
        "f={n>n<1{0}{double n+f(n-1)}};f 40",
        "c=chan 1;a=async{@i 0..40{send c double i}};t=0;@i 0..40{t=t*2+recv c};await a;t",
    ] {
        let mut whole = compiler().compile(source).unwrap();
        let expected = (whole.run(&[]).unwrap(), whole.take_output());
        let (value, output, _) =
            moved_to_its_end(&compiler(), compiler().start(source, &[]).unwrap());
        assert_eq!((value, output), expected, "{source}");
    }
}

#[test]
fn each_kind_of_effect_is_handed_over_and_made_once() {
    let folder = Folder::new();
    let source = r#"mkdir d;p="{d}/a";wra p "x";wra p "y";cp p "{p}2";write "{d}/b" "1";sleep 1
sql "{d}/c.db" "create table t(a)";[read "{p}2",readbytes p,fsize p,len lsd d,env "ILO_UNSET"??0]"#;
    let compiler = compiler().permissions(Permissions::all());
    let run = compiler.start(source, &[("d", json!(folder.path("d")))]).unwrap();
    let (value, _, mut kinds) = moved_to_its_end(&compiler, run);
    assert_eq!(value, json!(["xy", [120, 121], 2, 4, 0]));
    kinds.sort_unstable();
    kinds.dedup();
    assert_eq!(kinds, ["env", "read", "sleep", "write"]);
}

#[test]
fn an_answer_stands_for_the_call() {
    let mut run = compiler().start(r#"[double 1,read "a"??"refused",sleep 9e9]"#, &[]).unwrap();
    for reply in [Ok(json!(7)), Err("no".to_owned()), Ok(Json::Null)] {
        assert_eq!(run.step(), run.step());
        run.answer(reply);
    }
    assert_eq!(run.step(), Ok(Step::Done(json!([7, "refused", null]))));
}

#[test]
fn permissions_are_not_saved() {
    let mut run = compiler().permissions(Permissions::all()).start("env \"HOME\"", &[]).unwrap();
    run.step().unwrap();
    let mut restored = compiler().restore(&run.to_bytes()).unwrap();
    restored.step().unwrap();
    restored.proceed();
    assert_eq!(code_of(restored.step().unwrap_err()), "ILO-R022");
}

#[test]
fn stored_bytes_go_on_and_damaged_ones_are_refused() {
    let bytes = fs::read(project("tests/fixtures/paused-1.bin")).unwrap();
    let (value, _, calls) = moved_to_its_end(&compiler(), compiler().restore(&bytes).unwrap());
    assert_eq!((value.as_f64(), calls.len()), (Some(2_f64.powi(70)), 20));
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &bytes[..at]] {
            assert_eq!(compiler().restore(damaged).map(drop).map_err(code_of), Err("ILO-R028"));
        }
    }
    assert!(Compiler::default().restore(&bytes).is_err_and(|it| it.to_string().contains("double")));
}
