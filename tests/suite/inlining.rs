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
fn a_loop_that_never_turns_checks_nothing() {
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

#[test]
fn a_loop_sees_what_its_turns_change_under_another_name() {
    for (source, wanted) in [
        ("xs=[0,0];t=0;@i 0..1e5{t+=xs[1];xs[i%2]=i;t+=xs[1]};t", "9999700003"),
        ("xs=[1];t=0;@i 0..1e5{t+=(len xs)+xs[0];xs+=i};t", "5000150000"),
        ("rs=[{a:0},{a:0}];t=0;@i 0..1e5{t+=rs[1].a;rs[i%2].a=i;t+=rs[1].a};t", "9999700003"),
        (
            "make={c=0;{c+=_;c}};fs=[make(),make()];g=fs[1];t=0;@i 0..1e5{f=fs[i%2];t+=g(0);f(1);t+=g(0)};t",
            "4999950000",
        ),
        ("k=0;bump={k+=1};t=0;@i 0..1e5{t+=k;i%3==0{bump()}};t", "1666683333"),
        ("m={};t=0;@i 0..1e5{t+=m[0]??0;m[i%5e4]=1;m[0]=2};t", "199998"),
        (r#"s="a long text";t=0;@i 0..1e5{t+=len s;s+="x"};t"#, "5001050000"),
        ("p={x:0,y:0};@i 0..1e5{p={x:p.y+1,y:p.x}};p.x+p.y", "100000"),
    ] {
        gives(source, wanted);
    }
}

#[test]
fn whole_numbers_divide_exactly_up_to_the_last_that_a_float_holds() {
    let source = "wrong=0;@i 0..1e5{a=9007199254740991-i;b=4503599627370495-i
q=floor(a/3);r=a%3;q*3+r!=a{wrong+=1};div(b,1000003)*1000003+b%1000003!=b{wrong+=1}};wrong";
    gives(source, "0");
    gives("t=0;@i 0..1e5{t=bxor(t,bshl(i,i))};@i 0..1e5{t=bxor(t,bshl(i+4294967296,i+32))};t", "0");
    gives("t=0;@i 0..1e5{t+=div(5e4-i,7)+band(5e4-i,3)};t", "114285");
}

#[test]
fn short_texts_are_ordered_by_their_bytes() {
    let source = r#"ts=["","\u0000","a","a\u0000","aa","abcdef","abcdefg","b","é"];wrong=0
@i 0..1e5{a=i%6;b=div(i,6)%(i<9e4{6}{9});(ts[a]<ts[b])!=(a<b)|(ts[a]==ts[b])!=(a==b){wrong+=1}};wrong"#;
    gives(source, "0");
}

#[test]
fn a_counted_loop_takes_the_turns_of_its_list() {
    for (range, wanted) in [
        ("range(7,0,-3)", "[7, 4, 1]"),
        ("rev range(-2,5,3)", "[4, 1, -2]"),
        ("rev(0..3)", "[2, 1, 0]"),
        ("rev(0.5..2)", "[1.5, 0.5]"),
        ("range(3,3,-1)", "[]"),
        (r#"enumerate "ab""#, "[[0, a], [1, b]]"),
        ("enumerate([7],1)", "[[1, 7]]"),
        ("zip [1,2,3] [4,5]", "[[1, 4], [2, 5]]"),
        ("range(9007199254740993,9007199254740991,-1)", "[9007199254740993, 9007199254740992]"),
    ] {
        gives(&format!("fs=[];@i {range}{{fs+={{i}}}};map{{f>f()}}fs"), wanted);
    }
    assert!(outcome("@i range(0,1.5){print i}").0.unwrap_err().contains("whole number"));
    let before = census::of_this_thread().parts;
    gives("t=0;@i range(1e5,0,-1){t+=i};t", "5000050000");
    assert!(census::of_this_thread().parts - before < 1000);
    let made = gives("xs=range 0 2e5;fold{t p>t+p[1]-p[0]}(zip xs xs[1:]) 0", "199999");
    assert!(made < 100_000 || !cfg!(feature = "jit"), "{made}");
}

/// With some numbers of calls, every period ends in `half`, which is compiled first.
#[test]
fn a_loop_gets_hot_though_its_callee_got_hot_first() {
    for calls in [3, 4, 8] {
        let sum = vec!["half(i)"; calls].join("+");
        let made = gives(&format!("half={{_/2}};t=0;@i 0..2e5{{p=[{sum},1];t+=p[1]}};t"), "200000");
        assert!(made < 100_000 || !cfg!(feature = "jit"), "{calls} calls made {made}");
    }
}
