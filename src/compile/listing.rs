//! Bytecode as text, and tests of what hot code compiles to.

use std::fmt::Write;

use super::{Code, Instruction, Opcode, Role, compile, flag, masked};
use crate::check::{Options, check};
use crate::host::System;

/// One instruction a line. A `!` marks a register's last use.
fn listing(code: &Code) -> String {
    let lines =
        code.instructions.iter().enumerate().map(|(pc, it)| format!("{pc:2} {}\n", line(it)));
    lines.collect()
}

fn line(it: &Instruction) -> String {
    let mut text = format!("{:?}", it.opcode);
    if it.opcode == Opcode::Drop {
        return masked(it.a, it.b).fold(text, |text, register| format!("{text} r{register}"));
    }
    for (operand, role, last_use) in it.operands() {
        let _ = match role {
            Role::Unused => Ok(()),
            Role::Plain => write!(text, " {operand}"),
            Role::Target => {
                write!(text, " {}→{operand}", if it.has(flag::UNLESS) { "else" } else { "" })
            }
            _ => write!(text, " r{operand}{}", if it.has(last_use) { "!" } else { "" }),
        };
    }
    if !it.constant.is_nil() {
        text = format!("{text} {}", it.constant.quoted());
    }
    if it.opcode == Opcode::Field && it.has(flag::STEALS) { text + " steals" } else { text }
}

fn compiled(source: &str) -> String {
    let checked = check(source.to_owned(), None, &System::default(), Options::default());
    listing(&compile(&checked.program.expect("the program verifies")))
}

#[test]
fn recursion_needs_no_drops() {
    insta::assert_snapshot!(compiled("fib n:n>n;<n 2 n;a=fib -n 1;b=fib -n 2;+a b"));
}

#[test]
fn a_walk_is_a_loop_with_its_lambda_inside() {
    insta::assert_snapshot!(compiled("f xs:L n k:n>L n;map (x:n>n;*x k) xs"));
}

#[test]
fn a_row_is_let_go_of_before_it_is_updated() {
    insta::assert_snapshot!(compiled("f g:L (L n) i:n>L (L n);lst g i (lst (at g i) 0 7)"));
}

#[test]
fn a_field_that_is_to_be_replaced_is_moved_out() {
    insta::assert_snapshot!(compiled("type q{xs:L n;k:n}\nf s:q>q;ys=+=s.xs 1;q xs:ys k:s.k"));
}
