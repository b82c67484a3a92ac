//! What the REPL keeps from one entry to the next.

use crate::support::{Folder, Ran, finish};

/// Enters the lines on each engine, which must agree.
fn enter(lines: &[&str]) -> Ran {
    let on =
        |engine| finish(&mut Folder::new().command(&["repl", "--text", engine]), &lines.join("\n"));
    let reference = on("--run-tree");
    for ran in ["--run-vm", "--jit"].map(on) {
        assert_eq!((&ran.out, &ran.err), (&reference.out, &reference.err));
    }
    reference
}

fn prints(lines: &[&str], wanted: &str) {
    let ran = enter(lines);
    assert_eq!((ran.out.as_str(), ran.err.as_str()), (wanted, ""));
}

#[test]
fn variables_last_and_effects_happen_once() {
    prints(
        &["print 1;xs=[1]", "xs+=2", "a,row-count=xs", "a>row-count", "m={};m[a]=xs", "m[2]", "m"],
        "1\nfalse\nnil\n{1: [1, 2]}\n",
    );
}

#[test]
fn lambdas_last_and_share_the_variables() {
    prints(
        &[
            "k=1",
            "bump={k+=_}",
            "bump 4",
            "k",
            "fib={n>n<2{n}{fib(n-1)+fib(n-2)}}",
            "fib 10",
            "fib=3",
            "fib",
        ],
        "nil\n5\n55\n3\n",
    );
}

#[test]
fn a_variable_that_got_no_value_is_not_kept() {
    let ran = enter(&["false{x=1};y=2", "y", "x"]);
    assert!(ran.out == "2\n" && ran.err.contains("ILO-T004"), "{ran:#?}");
}

#[test]
fn an_entry_with_an_error_changes_nothing() {
    let ran = enter(&["x=1", "f>n;2", "x=5;x/0", "f>n;absent", "x+f()"]);
    assert_eq!(ran.out, "3\n");
    assert!(ran.err.contains("--> 1:5\n1 | x=5;x/0"), "{}", ran.err);
}

#[test]
fn a_function_made_while_running_is_refused_not_misread() {
    let ran = enter(&["fs=[{_+1}]", "1+1"]);
    assert!(ran.out == "2\n" && ran.err.contains("`fs` holds a function"), "{ran:#?}");
}

#[test]
fn main_and_types_may_be_declared() {
    prints(
        &["type pt{x:n}", "main k:n>pt;pt x:k", "p=main 3", "1", "p.x", "main>n;4", "main()"],
        "1\n3\n4\n",
    );
}

#[test]
fn a_bracket_in_text_or_a_comment_continues_nothing() {
    prints(&["'{' -- (", "[1,", "2]"], "{\n[1, 2]\n");
}

#[test]
fn an_early_return_keeps_its_bindings() {
    prints(&["x=4", "ret [x]", "x"], "[4]\n4\n");
    prints(&["x=4", "x=5;ret x", "x"], "5\n5\n");
}

#[test]
fn a_value_that_shares_its_parts_is_kept_quickly() {
    prints(&["x=1;@i 0..200{x=[x,x]}", "len x"], "2\n");
}
