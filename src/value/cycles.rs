//! Freeing the one kind of value that can hold itself: a lambda that is in a variable which it shares.

use super::Value;

/// Lambdas that are kept before any is looked at again.
const FEWEST_SWEPT: usize = 64;

/// The lambdas of one machine that may call themselves, directly or through others. Their cycles are
/// broken when the machine ends, and that of one that only holds itself is broken sooner.
#[derive(Default)]
pub struct Cycles {
    lambdas: Vec<Value>,
    sweep_at: usize,
}

impl Cycles {
    pub fn watch(&mut self, lambda: &Value) {
        if self.lambdas.len() >= self.sweep_at.max(FEWEST_SWEPT) {
            self.lambdas.retain(|lambda| !free_if_unreachable(lambda));
            self.sweep_at = 2 * self.lambdas.len();
        }
        self.lambdas.push(lambda.clone());
    }

    /// Frees what is plainly garbage, and leaves the rest whole for good.
    pub fn let_go(&mut self) {
        self.lambdas.drain(..).for_each(|lambda| _ = free_if_unreachable(&lambda));
    }
}

fn free_if_unreachable(lambda: &Value) -> bool {
    let holds_it =
        |variable: &&Value| variable.as_shared().is_some_and(|cell| cell.borrow().is(lambda));
    let holders = || lambda.captures().iter().filter(holds_it);
    let is_unreachable = holders().all(Value::is_unique)
        && lambda.count().is_some_and(|count| count.get() == 1 + holders().count());
    if is_unreachable {
        holders().filter_map(Value::as_shared).for_each(|cell| drop(cell.take()));
    }
    is_unreachable
}

impl Drop for Cycles {
    fn drop(&mut self) {
        let variables = self.lambdas.iter().flat_map(Value::captures);
        variables.filter_map(Value::as_shared).for_each(|cell| drop(cell.take()));
    }
}
