//! Making the records of a document. Those with the same keys share a shape.

use std::rc::Rc;

use foldhash::HashMap;

use crate::value::{Map, RecentTexts, Shape, ShapeKind, Value};

/// Shapes are forgotten at this many, so that keys which never repeat cost nothing to keep.
const REMEMBERED_SHAPES: usize = 4096;

#[derive(Default)]
pub struct Records {
    shapes: HashMap<u64, Rc<Shape>>,
    texts: RecentTexts,
}

impl Records {
    pub fn text(&mut self, text: &str) -> Value {
        self.texts.get(text)
    }

    /// A record, or a map if a key is not text. The error is the position of a repeated key.
    pub fn mapping(
        &mut self,
        keys: &[Value],
        values: impl IntoIterator<Item = Value>,
    ) -> Result<Value, usize> {
        let hash = keys.iter().fold(0, |hash: u64, key| hash.rotate_left(7) ^ key.content_hash());
        if let Some(shape) = self.shapes.get(&hash).filter(|shape| shape.names() == keys) {
            return Ok(Value::record(shape.clone(), values));
        }
        let mut map = Map::default();
        for (position, (key, value)) in keys.iter().zip(values).enumerate() {
            map.insert(key.clone(), value);
            if map.len() == position {
                return Err(position);
            }
        }
        let mapping = record_of(map);
        if let Some(record) = mapping.as_record() {
            if self.shapes.len() == REMEMBERED_SHAPES {
                self.shapes.clear();
            }
            self.shapes.insert(hash, record.shape.clone());
        }
        Ok(mapping)
    }
}

/// The entries as a record, unless a key is not text.
pub fn record_of(map: Map) -> Value {
    if !map.iter().all(|(key, _)| key.is_text()) {
        return map.into();
    }
    let shape = Shape::new(ShapeKind::Anonymous, map.iter().map(|(key, _)| key.clone()));
    Value::record(shape, map.iter().map(|(_, value)| value.clone()))
}
