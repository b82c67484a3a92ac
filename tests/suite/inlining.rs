//! Hot code that is inlined, and keeps objects in registers, does what the VM does.

use ilo::internals::engine::Engine;
use ilo::internals::value::census;

use crate::engines::{optimised, run};

/// What the program gives or how it fails, and how many values the default engine made.
#[track_caller]
fn outcome(source: &str) -> (Result<String, String>, isize) {
    let program = optimised(source);
    let wanted = run(&program, Engine::Vm);
    assert_eq!(run(&program, Engine::Jit), wanted);
    let before = census::of_this_thread().made;
    assert_eq!(run(&program, Engine::Default), wanted);
    (wanted.1, census::of_this_thread().made - before)
}

#[track_caller]
fn gives(source: &str, wanted: &str) -> isize {
    let (value, made) = outcome(source);
    assert_eq!(value.as_deref(), Ok(wanted));
    made
}

#[test]
fn records_and_pairs_that_do_not_escape_are_not_allocated() {
    let vectors =
        "add={p q>{x:p.x+q.x,y:p.y+q.y}};t=0;@i 0..2e5{v=add({x:i,y:1},{x:1,y:2});t+=v.x-i+v.y};t";
    let pairs = "order={a b>a<b{ret [a,b]};[b,a]};t=0;@i 0..2e5{lo,hi=order(i%3,1);t+=hi-lo};t";
    for (source, wanted, on_the_vm) in [(vectors, "800000", 600_000), (pairs, "133333", 200_000)] {
        let made = gives(source, wanted);
        assert!(made < on_the_vm / 3 || !cfg!(feature = "jit"), "{source} made {made}");
    }
}

#[test]
fn an_object_is_made_when_at_last_it_escapes_or_a_guard_fails() {
    let source = r#"make={{id:_,name:"number {_}"}};kept=[];t=0
@i 0..1e5{p=make(i==9e4{0.5}{i});q=p;t+=p.id%2==0{1}{0};i%45000==0{kept+=q}}
[t,kept]"#;
    gives(
        source,
        "[49999, [{id: 0, name: number 0}, {id: 45000, name: number 45000}, {id: 0.5, name: number 0.5}]]",
    );
}

#[test]
fn a_fault_in_an_inlined_call_has_its_place_and_its_callers() {
    let source = "inner x:n>n;/1 (x - 90000)\nlast x:n>n;inner x\nouter f:F n n x:n>n;y=f x;+y 1\n\
        main>n;t=0;@i 0..1e5{t=+t (outer last i)};t";
    let fault = outcome(source).0.unwrap_err();
    assert!(
        fault.contains("in function `inner`") && fault.contains("called from `outer`"),
        "{fault}"
    );
    assert!(!fault.contains("`last`"), "{fault}");
}

#[test]
fn a_call_through_a_value_may_change_its_callee() {
    let source = "scale={k>{_*k}};fs=[scale(2),{_+1},{_-1},scale(3),{0},{1},{a b>a}]
t=0;@i 0..12e4{f=fs[floor(i/2e4)];t+=f(1)};t";
    gives(source, "160000");
}

#[test]
fn a_guard_that_was_hoisted_may_fail_before_a_loop_that_never_turns() {
    let source = "total={p k>t=0;wh k>0{t+=p.x;k-=1};t};t=0;@i 0..3e4{t+=i%1e4==9999{total(nil,0)}{total({x:1},4)}};t";
    gives(source, "119988");
}

#[test]
fn an_update_in_a_hot_loop_is_not_seen_through_another_name() {
    let source = "xs=[0,0];r={n:0};seen=0
@i 0..1e5{old=i%1000==0{xs}{[0,0]};was=r;xs[0]=i+1;r.n+=1;seen+=old[0]==i+1|was.n==r.n{1}{0}};seen";
    gives(source, "0");
}

#[test]
fn a_row_is_updated_in_place_unless_another_name_holds_it() {
    let source = "main>L _;g=[[0],[0]];kept=[]
@i 0..1e5{k=mod i 2;row=at g k;=(mod i 40001) 0{kept=+=kept row};g=lst g k (lst row 0 i)
g=lst g k (lst (at g k) 0 (i + 1))};[g,kept]";
    let made = gives(&source.replace('\n', ";"), "[[[99999], [100000]], [[0], [40000], [80001]]]");
    assert!(made < 100, "{made}");
}

#[test]
fn maps_are_looked_in_by_every_kind_of_key() {
    let source = r#"ks=[0,0-0,0-7,2.5,1e12,"ab","a longer key",true,[1]];m={}
@i 0..9e4{k=ks[i<6e4{i%2*5}{i%9}];m[k]=(m[k]??0)+1};[len m,sum vals m,m[0]]"#;
    gives(source, "[8, 90000, 36666]");
}
