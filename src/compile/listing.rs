//! Bytecode as text.

use std::fmt::{self, Display, Formatter, Write};

use super::{Code, Detail, Instruction, Opcode, Role, flag, masked};

/// One instruction a line, under a heading for each function. A `!` marks a register's last use.
impl Display for Code {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (number, routine) in self.routines.iter().enumerate() {
            let super::Routine { params, captures, registers, .. } = routine;
            writeln!(
                f,
                "function {number}: params {params}, captures {captures}, registers {registers}"
            )?;
            for pc in routine.pcs() {
                write!(f, "{pc:4} {}", line(&self.instructions[pc]))?;
                match &self.sites[pc].detail {
                    Detail::Native(builtin) if !builtin.name.is_empty() => {
                        write!(f, " ({})", builtin.name)?
                    }
                    Detail::Function(function) => write!(f, " (function {})", function.0)?,
                    _ => {}
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }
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
    if it.opcode == Opcode::Field && it.steals() { text + " steals" } else { text }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::check::{Options, check};
    use crate::host::System;
    use crate::ir::Program;

    pub fn checked(source: &str) -> Program {
        let checked = check(source.to_owned(), None, &System::default(), Options::default());
        checked.program.expect("the program verifies")
    }

    fn compiled(source: &str) -> String {
        crate::compile::compile(&checked(source)).to_string()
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
}
