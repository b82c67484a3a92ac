//! The operators that evaluate both their operands.

mod arithmetic;

use std::cmp::Ordering;

use crate::builtins::objects;
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Equality, Outcome, Value, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Append,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// An operator, with all else that decides its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub operator: Operator,
    pub equality: Equality,
    pub precision: Precision,
}

/// What arithmetic does with whole numbers past 2^53.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Float,
    Exact,
}

use Operator::*;

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "/",
            Modulo => "%",
            Append => "+=",
            Equal => "=",
            NotEqual => "!=",
            Less => "<",
            LessEqual => "<=",
            Greater => ">",
            GreaterEqual => ">=",
        }
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Add | Subtract | Multiply | Divide | Modulo)
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}

impl Operation {
    /// Replaces `left` with the result, in place where it can. On a fault, `left` is as it was.
    pub fn apply(self, left: &mut Value, right: &Value) -> Outcome<()> {
        if self.operator.is_comparison() {
            *left = self.compare(left, right)?.into();
            return Ok(());
        }
        *left = match (self.operator, left.view(), right.view()) {
            (Add, View::Number(_), View::Number(_)) => self.precision.add(left, right)?,
            (Subtract, View::Number(_), View::Number(_)) => self.precision.subtract(left, right)?,
            (Multiply, View::Number(_), View::Number(_)) => self.precision.multiply(left, right)?,
            (Divide, View::Number(_), View::Number(_)) => self.precision.divide(left, right)?,
            (Modulo, View::Number(_), View::Number(_)) => self.precision.modulo(left, right)?,
            (Add, View::Text(_), View::Text(_)) => return left.join_text(right),
            (Add, View::List(_), View::List(_)) => return left.join_list(right),
            (Append, View::List(_), _) => return left.extend_list(std::slice::from_ref(right)),
            (Multiply, View::Text(_) | View::List(_), View::Number(times))
                if times.fract() == 0.0 =>
            {
                repeated(left, times)?
            }
            (Multiply, View::Number(times), View::Text(_) | View::List(_))
                if times.fract() == 0.0 =>
            {
                repeated(right, times)?
            }
            _ if self.equality == Equality::Identity => objects::operate(self, left, right)?,
            _ => return Err(self.refusal(left, right)),
        };
        Ok(())
    }

    /// The result of an operator that [`Operator::is_comparison`].
    pub fn compare(self, left: &Value, right: &Value) -> Outcome<bool> {
        if matches!(self.operator, Equal | NotEqual) {
            return Ok(left.equals(right, self.equality) == (self.operator == Equal));
        }
        let order = match left.order(right) {
            _ if left.is_number() && right.is_number() => left.number_order(right),
            None if self.equality == Equality::Identity => {
                return objects::compare(self, left, right);
            }
            order => Some(order.ok_or_else(|| self.refusal(left, right))?),
        };
        Ok(order.is_some_and(match self.operator {
            Less => Ordering::is_lt,
            LessEqual => Ordering::is_le,
            Greater => Ordering::is_gt,
            _ => Ordering::is_ge,
        }))
    }

    fn rounds_operands(self) -> bool {
        self.precision == Precision::Float && self.operator.is_arithmetic()
    }

    #[cold]
    fn refusal(self, left: &Value, right: &Value) -> Fault {
        // The compiler may have rounded a literal already, and every engine must say the same.
        let describe = |side: &Value| match side.as_number() {
            Some(float) if self.rounds_operands() => Value::from(float).describe(),
            _ => side.describe(),
        };
        let message = format!(
            "`{}` cannot take {} and {}",
            self.operator.symbol(),
            describe(left),
            describe(right)
        );
        let fault = Fault::new(Code::R004, message).blaming([left, right]);
        match (left.view(), right.view()) {
            (View::Nil, _) | (_, View::Nil) => {
                fault.suggest("give what may be nil a default: `(x??0)`")
            }
            (View::Text(_), View::Number(_)) | (View::Number(_), View::Text(_)) => {
                fault.suggest("convert one of them: `num s` or `str n`")
            }
            (View::List(_), _) if self.operator == Add => {
                fault.suggest("to add one item, write `xs+[x]`")
            }
            _ => fault,
        }
    }
}

fn repeated(part: &Value, times: f64) -> Outcome {
    let times = times as usize;
    if let Some(text) = part.as_text() {
        check_size(times, text.len())?;
        return Ok(text.repeat(times).into());
    }
    let items = part.list()?;
    check_size(times, size_of_val(items))?;
    Ok(items.iter().cycle().take(items.len() * times).cloned().collect())
}

/// No digit can be lost, so it is exact everywhere.
pub fn negate(value: &Value) -> Outcome {
    if let Some(whole) = value.as_big() {
        return Ok((-whole).into());
    }
    let number = value.as_number().ok_or_else(|| {
        Fault::new(Code::R004, format!("`-` cannot negate {}", value.describe())).blaming([value])
    })?;
    Ok((-number).into())
}
