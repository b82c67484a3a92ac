//! Corners of the language that the conformance cases leave out, on the VM and the reference engine.

use crate::support::Folder;

/// Each program prints the text beside it, or if that is a code, stops with it.
fn gives(programs: &[(&str, &str)]) {
    let folder = Folder::new();
    for (program, wanted) in programs {
        for engine in ["--run-vm", "--run-tree"] {
            let ran = folder.write("p.ilo", program).ilo(&["p.ilo", engine]);
            match wanted.starts_with("ILO-") {
                true => assert!(
                    ran.err.contains(wanted) && ran.status != Some(0),
                    "{program} {engine}: {ran:?}"
                ),
                false => assert_eq!(ran.out.trim_end(), *wanted, "{program} {engine}: {}", ran.err),
            }
        }
    }
}

#[test]
fn a_keyword_before_a_prefix_operator_binds_and_declares_nothing() {
    gives(&[
        ("main>n;k=8;wh =mod k 2 0{k=/k 2};k", "1"),
        ("main>_;xs=[1];ret +=xs 2", "[1, 2]"),
        ("main>b;ret =1 1", "true"),
        ("q=[1]\nwh >len q 0{q=[]}\nlen q", "0"),
        ("k=2\nwh >k 0{k-=1}\nk", "0"),
        ("ret=1", "ILO-P011"),
    ]);
}

#[test]
fn types_may_be_declared_later_or_imported_under_a_prefix() {
    gives(&[("a=1\npt x:a y:-1\ntype pt{x:n;y:n}", "pt {x: 1, y: -1}")]);
    let folder = Folder::new();
    folder.write("geo.ilo", "type shape=ring(n)|spot");
    folder.write("p.ilo", "use g:\"geo.ilo\"\nmain>n;?g-ring 2{g-ring(r):r;g-spot:0}");
    assert_eq!(folder.ilo(&["p.ilo"]).out, "2\n");
}

#[test]
fn text_keeps_its_braces() {
    gives(&[
        (r#"main>t;v=1;"{{{v}}} {\"k\":{v}}""#, r#"{1} {"k":{v}}"#),
        (r#""{\"k\":1}""#, "ILO-P003"),
        (r#""{\"k\":<3}|""#, "k  |"),
    ]);
}

#[test]
fn a_condition_after_a_block_is_else_if_only_where_that_is_clear() {
    gives(&[
        ("x=5;x>3{print 1}x>4{print 2}", "1"),
        ("x=5;x>6 {1} x>4 {2} {3}", "2"),
        ("x=5;x>3{print 1} x>4{print 2}", "ILO-P003"),
    ]);
}

#[test]
fn a_variable_of_a_while_loop_that_never_ran_has_no_value() {
    gives(&[
        ("main>_;wh false{z=1};z", "ILO-R001"),
        ("main>_;@i 0..2{j=i;wh =j 0{j=1;z=5};z};0", "ILO-R001"),
        ("main>_;i=0;wh <i 3{i=+i 1;z=i};z", "3"),
    ]);
}

#[test]
fn deferred_actions_run_once_by_every_route() {
    let nested = r#"f k:n>_;defer prnt "a";errdefer prnt "b";>k 0{defer prnt "c";>k 1 ^"e";ret 5};defer prnt "d";0"#;
    gives(&[
        (&format!("{nested}\nmain>_;[f 0,f 1,f 2]"), "d\na\nc\na\nc\nb\na\n[0, 5, ^e]"),
        ("main>_;map {x>defer prnt x;>x 1 0;x} [1 2]", "1\n2\n[1, 0]"),
        ("main>_;@i 0..3{defer prnt i;=i 0{cnt};=i 1{brk}};9", "0\n1\n9"),
        ("f={defer print 1;num \"x\"};f()??2", "1\n2"),
        ("g={print _};defer g 1;g={print 5};2", "1\n2"),
    ]);
}

#[test]
fn lambdas_share_variables_and_get_new_ones_on_each_call() {
    gives(&[
        ("mk={s>k=s;{d>k+=d;k}};a=mk 0;b=mk 10;a(1);a(1);str[a(1),b(1)]", "[3, 11]"),
        ("fs=map{x>k=x*2;{y>k+y}}[1,2];str map{f>f(0)}fs", "[2, 4]"),
        ("f={m>g={k>k==0{0}{g(k-1)+m}};g 3};f 2", "6"),
        ("x=1;f={x+=1;x};x+f()+x", "5"),
        ("xs=[1];y=(true{xs=xs+[xs[4]]})??0;str xs", "[1]"),
    ]);
}

#[test]
fn par_map_gives_workers_copies_of_all_that_they_use() {
    gives(&[
        ("k={by:[3]};str par-map{_*k.by[0]}[1,2]", "[~3, ~6]"),
        ("str par-map{1/_}[1,0]", "[~1, ^division by zero]"),
        ("s=0;par-map{s+=_}[1,2,3];s", "6"),
        ("f={m>g={k>k==0{0}{g(k-1)+m}};par-map g [1,2]};str f 2", "[~2, ~4]"),
        ("str par-map{x>par-map{_+x}[1]}[1,2]", "[~[~2], ~[~3]]"),
        // Copied part by part, this would have 2^60 parts.
        ("a=[1];@i 0..60{a=[a,a]};str par-map{len _}[a]", "[~2]"),
        ("a=[1];@i 0..99999{a=[a]};str par-map{len _}[a]", "[~1]"),
        ("f={k>seed 1;par-map({x>rnd},range(0,9),k)};f 1==f 4", "true"),
    ]);
}
