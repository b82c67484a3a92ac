//! The public Rust API.

use std::time::Duration;

use ilo::{Compiler, Error, Grant, Json, Limits, Permissions, json};

use crate::support::Folder;

fn stopped(outcome: Result<Json, Error>) -> (&'static str, String) {
    match outcome {
        Err(Error::Stopped(report)) => (report.code, report.message),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_program_is_compiled_once_and_called_with_typed_values() {
    let source = "type pt{x:n;y:n}\nmove p:pt by:n>pt;p with x:+p.x by\nhalf x:n>R n t;<x 0 ^\"negative\";prnt x;~/x 2";
    let mut program = Compiler::default().compile(source).unwrap();
    for by in 0..3 {
        assert_eq!(
            program.call("move", &[json!({"x": 1, "y": 2}), json!(by)]),
            Ok(json!({"x": 1 + by, "y": 2}))
        );
    }
    assert_eq!(
        (program.call("half", &[json!(3)]), program.take_output()),
        (Ok(json!(1.5)), "3\n".to_owned())
    );
    assert_eq!(program.call("half", &[json!(-1)]), Err(Error::Failed(json!("negative"))));
    let missing = stopped(program.call("move", &[json!({"x": 1}), json!(1)]));
    assert_eq!(missing, ("ILO-R004", "`y` in the argument `p` is missing".to_owned()));
    assert_eq!(stopped(program.call("half", &[])).0, "ILO-R004");
    assert_eq!(stopped(program.call("third", &[])).0, "ILO-R002");
    assert_eq!(stopped(program.run(&[])).0, "ILO-R012");
}

#[test]
fn a_script_starts_afresh_each_time() {
    let mut script =
        Compiler::default().compile("seen=[];note={seen+=_.a};@x args{note x};seen").unwrap();
    assert_eq!(script.run(&[json!({"a": 1}), json!({"a": "b"})]), Ok(json!([1, "b"])));
    assert_eq!(script.run(&[json!({"a": 2})]), Ok(json!([2])));
}

#[test]
fn host_functions_are_typed_both_ways() {
    let compiler = Compiler::default()
        .function("twice x:n>n", |args| Ok(json!(args[0].as_f64().unwrap() * 2.0)))
        .and_then(|it| it.function("look key:t>R n t", |args| Err(format!("no {}", args[0]))))
        .and_then(|it| it.function("wrong>L n", |_| Ok(json!([1, "2"]))))
        .unwrap();
    let run = |source| compiler.compile(source)?.run(&[json!("a")]);
    assert_eq!(
        run("[map twice [1,2], look \"k\"??0, par-map twice [4] 2]"),
        Ok(json!([[2, 4], 0, [{"ok": 8}]]))
    );
    assert!(
        matches!(run("twice \"a\""), Err(Error::Invalid(reports)) if reports[0].code == "ILO-T007")
    );
    assert!(stopped(run("twice args[0]")).1.contains("the argument `x` should be a number"));
    assert!(stopped(run("wrong")).1.contains("`[1]` in the reply should be a number"));
    for header in ["", "f x>n", "len x:t>n", "Big>n", "f x:point>n", "f>n;1"] {
        assert!(compiler.clone().function(header, |_| Ok(Json::Null)).is_err(), "{header}");
    }
}

#[test]
fn permissions_and_limits_hold_for_each_call() {
    let folder = Folder::new();
    let path = folder.write("a.txt", "alpha").path("a.txt");
    let source = "load p:t>R t t;rd p \"raw\"\nspin>n;wh true{};1";
    let limits = Limits { runtime: Some(Duration::from_millis(500)), ..Limits::SANDBOX };
    let mut denied = Compiler::default().limits(limits).compile(source).unwrap();
    assert_eq!(stopped(denied.call("spin", &[])).0, "ILO-R016");
    assert_eq!(stopped(denied.call("load", &[json!(path)])).0, "ILO-R022");
    let permissions =
        Permissions { read: Grant::Only(vec![path.clone()]), ..Permissions::default() };
    let mut allowed = Compiler::default().permissions(permissions).compile(source).unwrap();
    assert_eq!(allowed.call("load", &[json!(path)]), Ok(json!("alpha")));
}
