//! Bytes to values. The bytes come from a file, so nothing in them is trusted: `None` says that they
//! are not what a writer made.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use num_bigint::BigInt;

use super::tag;
use crate::runtime::is_stopping;
use crate::value::{
    Closure, Handle, HandleKind, Issuer, Map, Shape, ShapeKind, Value, Variant, View,
};

/// What [`pack`](super::pack) was given.
pub fn unpack(bytes: &[u8]) -> Option<Value> {
    let [value] = Reader { bytes, ..Reader::default() }.all()?.try_into().ok()?;
    Some(value)
}

/// What [`pack_state`](super::pack_state) was given, if `link` makes a value of each closure. Its
/// tasks and channels are `issuer`'s, or stale if there is none.
pub fn unpack_state<'a>(
    bytes: &'a [u8],
    link: Link<'a>,
    issuer: Option<&'a Issuer>,
) -> Option<Vec<Value>> {
    Reader { bytes, link: Some(link), issuer, ..Reader::default() }.all()
}

type Link<'a> = &'a mut dyn FnMut(Closure) -> Option<Value>;

#[derive(Default)]
struct Reader<'a> {
    bytes: &'a [u8],
    /// `None` where only data may be.
    link: Option<Link<'a>>,
    issuer: Option<&'a Issuer>,
    /// Each is made once, even if it was written twice.
    handles: HashMap<(HandleKind, usize), Value>,
    stack: Vec<Value>,
    kept: Vec<Value>,
    shapes: Vec<Rc<Shape>>,
}

impl Reader<'_> {
    fn all(mut self) -> Option<Vec<Value>> {
        while let Some(&tag) = self.bytes.split_off_first() {
            match tag {
                _ if is_stopping() => return None,
                tag::KEEP => self.kept.push(self.stack.last()?.clone()),
                tag::SHAPE => self.shape()?,
                tag::FILL => {
                    let held = self.stack.pop()?;
                    self.stack.pop()?.as_shared()?.replace(held);
                }
                _ => {
                    let value = self.value(tag)?;
                    self.stack.push(value);
                }
            }
        }
        Some(self.stack)
    }

    fn value(&mut self, tag: u8) -> Option<Value> {
        Some(match tag {
            tag::NIL => Value::NIL,
            tag::FALSE => Value::FALSE,
            tag::TRUE => Value::TRUE,
            tag::FLOAT => f64::from_le_bytes(self.bytes.split_off(..8)?.try_into().ok()?).into(),
            tag::NATURAL => self.count()?.into(),
            tag::BIG => {
                let length = self.count()?;
                BigInt::from_signed_bytes_le(self.bytes.split_off(..length)?).into()
            }
            tag::SPELLED => {
                let spelling = self.stack.pop()?;
                Value::spelled(self.stack.pop()?.as_number()?, spelling.as_text()?)
            }
            tag::TEXT => {
                let length = self.count()?;
                str::from_utf8(self.bytes.split_off(..length)?).ok()?.into()
            }
            tag::LIST => self.counted_parts(1)?.into(),
            tag::MAP => {
                let (mut parts, mut map) = (self.counted_parts(2)?.into_iter(), Map::default());
                while let (Some(key), Some(item)) = (parts.next(), parts.next()) {
                    key.check_key().ok()?;
                    map.insert(key, item);
                }
                map.into()
            }
            tag::RECORD => {
                let shape = self.count().and_then(|number| self.shapes.get(number))?.clone();
                let fields = self.parts(shape.names().len())?;
                Value::record(shape, fields)
            }
            tag::AGAIN => self.count().and_then(|number| self.kept.get(number))?.clone(),
            tag::OK => Value::ok(self.stack.pop()?),
            tag::ERR => Value::err(self.stack.pop()?),
            tag::BARE_VARIANT | tag::VARIANT => {
                let payload = if tag == tag::VARIANT { Some(self.stack.pop()?) } else { None };
                Variant { tag: self.stack.pop().filter(Value::is_text)?, payload }.into()
            }
            tag::UNSET if self.link.is_some() => Value::UNSET,
            tag::CELL if self.link.is_some() => Value::shared(Value::NIL),
            tag::OBJECT if self.link.is_some() => {
                Value::object_handle(self.count()?.try_into().ok()?)
            }
            tag::TASK if self.link.is_some() => self.handle(HandleKind::Task)?,
            tag::CHANNEL if self.link.is_some() => self.handle(HandleKind::Channel)?,
            tag::CLOSURE => {
                let captures = self.counted_parts(1)?.into();
                let name = self.stack.pop()?.as_text().map(|name| Arc::new(name.to_owned()));
                let function = self.stack.pop()?.as_natural()?.try_into().ok()?;
                self.link.as_mut()?(Closure { function, name, captures })?
            }
            _ => return None,
        })
    }

    fn handle(&mut self, kind: HandleKind) -> Option<Value> {
        let count = self.count()?;
        let (number, issuer) = (count as u64 / 2, self.issuer.filter(|_| count.is_multiple_of(2)));
        let make =
            || issuer.map_or_else(|| Handle::stale(kind, number), |it| it.issue(kind, number));
        Some(self.handles.entry((kind, count)).or_insert_with(make).clone())
    }

    fn shape(&mut self) -> Option<()> {
        let names = self.counted_parts(1)?;
        let distinct = names.iter().filter_map(Value::as_text).collect::<HashSet<_>>().len();
        let shape = match self.stack.pop()?.view() {
            _ if distinct != names.len() => return None,
            View::Text(name) => Shape::new(ShapeKind::Named(name.to_owned()), names),
            View::Nil => Shape::new(ShapeKind::Anonymous, names),
            View::Bool(true) => Shape::new(ShapeKind::Json, names),
            View::Bool(false) => Shape::loose(names),
            _ => return None,
        };
        self.shapes.push(shape);
        Some(())
    }

    fn count(&mut self) -> Option<usize> {
        let mut count = 0;
        for shift in (0..63).step_by(7) {
            let byte = *self.bytes.split_off_first()?;
            count |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(count);
            }
        }
        None
    }

    fn counted_parts(&mut self, each: usize) -> Option<Vec<Value>> {
        let count = self.count()?.checked_mul(each)?;
        self.parts(count)
    }

    fn parts(&mut self, count: usize) -> Option<Vec<Value>> {
        Some(self.stack.drain(self.stack.len().checked_sub(count)?..).collect())
    }
}
