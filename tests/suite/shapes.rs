//! The warning for a field that a record does not have.

use ilo::internals::check::{Options, check};
use ilo::internals::diagnostic::Code;
use ilo::internals::host::System;

use crate::support::Folder;

/// The names that are warned of.
fn missing(source: &str) -> Vec<String> {
    let checked = check(source.to_owned(), None, &System::default(), Options::default());
    assert!(checked.program.is_some(), "{source}: {:?}", checked.diagnostics);
    let warnings = checked.diagnostics.iter().filter(|found| found.code == Code::W107);
    warnings.map(|found| checked.sources.slice(found.span.unwrap()).to_owned()).collect()
}

#[test]
fn a_shape_is_followed() {
    for source in [
        "r={a:1};r.b",
        "r={a:1};s=r;s.b",
        "r={c:{a:1}};r.c.b",
        "r={b:1};print r.b;r={a:1};r.b",
        "r={a:1};r.c=2;r.b",
        "r={a:1} with c:2;r.b",
        "@r [{a:1},{c:2}]{print r.b}",
        "x,r=1,{a:1};r.b",
        "x,r=[{b:1},{a:1}];x.b+r.b",
        "{a;b}={a:1};a",
        "rs=[{a:1}];rs[0].b",
        "rs=[];@i 0..3{rs+={a:i}};map{_.b}rs",
        "m={};m[1]={a:1};m[1].b",
        "map{_.b}filter{_.a}sort{_.a}[{a:1}]",
        "map{_.b}map{{a:_}}[1]",
        "(max{_.a}[{a:1}]).b",
        "(find{_.a}[{a:1}]).b",
        "@k,g group{_.a}[{a:1}]{print g[0].b}",
        "@i,r enumerate[{a:1}]{print r.b}",
        "map{x r>x.b+r.b}zip [{b:1}] [{a:1}]",
        "make={{a:_}};make(1).b",
        "show={r>r.b};show({a:1})",
        "show={_.b};map show [{a:1}]",
        "f={r={a:_};r.b};1",
    ] {
        assert_eq!(missing(source), ["b"], "{source}");
    }
}

#[test]
fn a_field_that_may_be_there_is_not_warned_of() {
    for source in [
        "r={a:1};r.b??0",
        "r={a:1};r.?b",
        "r={a:1};r[\"b\"]",
        "r={a:1};has r \"b\"{r.b}",
        "r={a:1};r.b=2;r.b",
        "r={a:1};k=\"b\";r[k]=2;r.b",
        "r={a:1};add={k>r[k]=2};add \"b\";r.b",
        "r={a:1};len args{r={b:1}};r.b",
        "r={a:1};@i 0..2{i{print r.b};r={b:1}}",
        "r={a:1};show={r.b};r={b:1};show()",
        "r={c:{a:1}};r.c={b:1};r.c.b",
        "r=merge {a:1} {b:1};r.b",
        "rs=[{a:1},jpar \"1\"];rs[1].b",
        "rs=[{a:1}];rs[0]={b:1};rs[0].b",
        "show={r>r.a==2{r.b}};show({a:1});show({a:2,b:1})",
        "show={r>r.b};fs=[show];len args{show({a:1})}",
        "pick={x>x{ret {b:1}};{a:1}};pick(1).b",
        "(fold{r x>{b:x}}[1] {a:1}).b",
    ] {
        assert_eq!(missing(source), [""; 0], "{source}");
    }
}

#[test]
fn a_near_miss_is_repaired_and_strict_refuses_it() {
    let folder = Folder::new();
    folder.write("p.ilo", "print 1;r={userId:7};r.user_id");
    let refused = folder.ilo(&["--strict", "p.ilo"]);
    assert_eq!((refused.status, refused.out.as_str()), (Some(2), ""));
    folder.ilo(&["check", "--fix", "p.ilo"]);
    assert_eq!(folder.prints(&["--strict", "p.ilo"]), "1\n7");
}
