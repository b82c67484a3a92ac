//! Looking through all that a value holds.

use foldhash::HashSet;

use super::{Value, View};

impl Value {
    /// The value and all that is inside it, in written order. What is held twice is entered once,
    /// and a list that is still arriving not at all.
    pub fn parts(&self) -> impl Iterator<Item = &Value> {
        let (mut waiting, mut entered) = (vec![self], HashSet::default());
        std::iter::from_fn(move || {
            let (value, known) = (waiting.pop()?, waiting.len());
            if value.is_heap()
                && !value.is_arriving()
                && (value.is_unique() || entered.insert(value.identity()))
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
