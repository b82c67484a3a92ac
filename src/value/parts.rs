//! Looking through all that a value holds.

use foldhash::HashSet;

use super::{Value, View};

/// Tells a walk over values which of them it may meet again.
#[derive(Default)]
pub struct Repeats {
    /// Many windows may show an item that is counted once.
    has_met_window: bool,
}

impl Repeats {
    /// It must be asked of a value before any of the value's parts.
    pub fn may_recur(&mut self, value: &Value) -> bool {
        self.has_met_window |= value.is_window();
        value.is_heap() && (self.has_met_window || !value.is_unique())
    }
}

impl Value {
    /// The value and all that is inside it, in written order. What is held twice is entered once,
    /// and a list that is still arriving not at all.
    pub fn parts(&self) -> impl Iterator<Item = &Value> {
        let (mut waiting, mut entered) = (vec![self], HashSet::default());
        let mut repeats = Repeats::default();
        std::iter::from_fn(move || {
            let (value, known) = (waiting.pop()?, waiting.len());
            if value.is_heap()
                && !value.is_arriving()
                && (!repeats.may_recur(value) || entered.insert(value.identity()))
            {
                match value.view() {
                    View::List(items) => waiting.extend(items),
                    View::Map(map) => waiting.extend(map.iter().map(|(_, value)| value)),
                    View::Record(record) => waiting.extend(record.values),
                    View::Ok(inner) | View::Err(inner) => waiting.push(inner),
                    View::Variant(variant) => waiting.extend(&variant.payload),
                    _ => {}
                }
                waiting[known..].reverse();
            }
            Some(value)
        })
    }
}
