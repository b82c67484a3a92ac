//! Writing, to any depth. serde_json spells the scalars.

use std::rc::Rc;

use foldhash::HashMap;
use serde::Serialize;

use crate::runtime::sorting::sort_unstable_by;
use crate::runtime::stack::descend;
use crate::runtime::{Fault, check_size};
use crate::value::{Map, Outcome, Record, ShapeKind, Value, View};

/// Keys are sorted as text, but for those of parsed objects, which keep their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Compact,
    /// Compact, with the keys of parsed objects sorted too.
    Sorted,
    /// Compact, with all keys in written order.
    Written,
    /// Indented by two spaces.
    Pretty,
    /// Compact, with a Result as `{"ok":…}` or `{"err":…}` rather than its bare payload.
    Envelope,
    /// The same, with null for a function, a task or a channel.
    Trace,
}

pub fn to_string(value: &Value, style: Style) -> Outcome<String> {
    write(value, style, 2)
}

/// As [`Style::Pretty`], with this many spaces for each level.
pub fn to_indented(value: &Value, indent: usize) -> Outcome<String> {
    write(value, Style::Pretty, indent)
}

fn write(value: &Value, style: Style, indent: usize) -> Outcome<String> {
    let mut writer =
        Writer { out: Vec::new(), style, indent, depth: 0, orders: HashMap::default() };
    writer.value(value)?;
    Ok(String::from_utf8(writer.out).expect("JSON is written as UTF-8"))
}

/// The value as a tree, with a Result as [`Style::Envelope`] has it. A tree holds integers of 64
/// bits, and a longer one as the nearest float.
/// `admit` is told how many bytes it takes as text, and may refuse it.
pub fn to_tree(
    value: &Value,
    admit: impl FnOnce(usize) -> Outcome<()>,
) -> Outcome<serde_json::Value> {
    let text = to_string(value, Style::Envelope)?;
    admit(text.len())?;
    serde_json::from_str(&text)
        .map_err(|error| Fault::argument(format!("cannot hand the value over: {error}")))
}

struct Writer {
    out: Vec<u8>,
    style: Style,
    indent: usize,
    depth: usize,
    /// The slots of each shape so far, by its id, in order of name.
    orders: HashMap<u64, Rc<[usize]>>,
}

impl Writer {
    fn value(&mut self, value: &Value) -> Outcome<()> {
        let wraps = matches!(self.style, Style::Envelope | Style::Trace);
        // To show a stream would use it up.
        if self.style == Style::Trace && (value.is_arriving() || value.as_stream().is_some()) {
            return self.scalar(());
        }
        match value.view() {
            View::Nil => self.scalar(()),
            View::Bool(truth) => self.scalar(truth),
            View::Number(number) => self.number(value, number),
            View::Text(text) => self.scalar(text),
            View::List(items) => self.enclosed(*b"[]", items, Self::value),
            View::Map(map) => self.map(map),
            View::Record(record) => self.record(record),
            View::Ok(inner) if wraps => self.object([("ok", inner)]),
            View::Err(inner) if wraps => self.object([("err", inner)]),
            View::Ok(inner) | View::Err(inner) => descend(|| self.value(inner)),
            View::Variant(variant) => {
                let payload = variant.payload.clone().unwrap_or_default();
                self.object([("payload", &payload), ("tag", &variant.tag)])
            }
            View::Function(_) | View::Handle(_) if self.style == Style::Trace => self.scalar(()),
            View::Function(_) => self.scalar(value.to_string()),
            View::Handle(_) => {
                Err(Fault::argument(format!("{} cannot be written as JSON", value.kind_name())))
            }
        }
    }

    #[inline]
    fn scalar(&mut self, scalar: impl Serialize) -> Outcome<()> {
        serde_json::to_writer(&mut self.out, &scalar).expect("writing to memory cannot fail");
        check_size(self.out.len(), 1)
    }

    fn number(&mut self, value: &Value, nearest: f64) -> Outcome<()> {
        let is_json = |spelling: &str| spelling.parse::<serde_json::Number>().is_ok();
        if value.as_big().is_some() || value.spelling().is_some_and(is_json) {
            self.out.extend(value.to_string().bytes());
            return check_size(self.out.len(), 1);
        }
        match value.as_i64() {
            Some(whole) => self.scalar(whole),
            None => self.scalar(nearest),
        }
    }

    fn map(&mut self, map: &Map) -> Outcome<()> {
        let as_text =
            |key: &Value| if key.is_text() { key.clone() } else { key.to_string().into() };
        let mut entries: Vec<_> =
            map.iter().map(|(key, value)| (as_text(key), key, value)).collect();
        if self.style != Style::Written {
            sort_unstable_by(&mut entries, |a, b| {
                name(&a.0).cmp(name(&b.0)).then_with(|| a.1.key_order(b.1))
            });
        }
        self.object(entries.iter().map(|(text, _, value)| (name(text), *value)))
    }

    fn record(&mut self, record: Record) -> Outcome<()> {
        let names = record.shape.names();
        let member = |slot: usize| (name(&names[slot]), &record.values[slot]);
        let is_parsed = *record.shape.kind() == ShapeKind::Json;
        if self.style == Style::Written || (is_parsed && self.style != Style::Sorted) {
            return self.object((0..names.len()).map(member));
        }
        let order = self.orders.entry(record.shape.id()).or_insert_with(|| {
            let mut slots: Vec<_> = (0..names.len()).collect();
            slots.sort_unstable_by_key(|&slot| name(&names[slot]));
            slots.into()
        });
        let order = order.clone();
        self.object(order.iter().copied().map(member))
    }

    fn object<'a>(
        &mut self,
        members: impl IntoIterator<Item = (&'a str, &'a Value)>,
    ) -> Outcome<()> {
        self.enclosed(*b"{}", members, |writer, (key, value)| {
            writer.scalar(key)?;
            writer.out.push(b':');
            if writer.style == Style::Pretty {
                writer.out.push(b' ');
            }
            writer.value(value)
        })
    }

    fn enclosed<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Outcome<()>,
    ) -> Outcome<()> {
        self.out.push(open);
        let start = self.out.len();
        self.depth += 1;
        descend(|| {
            items.into_iter().try_for_each(|item| {
                if self.out.len() > start {
                    self.out.push(b',');
                }
                self.new_line()?;
                write(self, item)
            })
        })?;
        self.depth -= 1;
        if self.out.len() > start {
            self.new_line()?;
        }
        self.out.push(close);
        Ok(())
    }

    #[inline]
    fn new_line(&mut self) -> Outcome<()> {
        if self.style == Style::Pretty {
            check_size(self.depth, self.indent)?;
            self.out.push(b'\n');
            self.out.resize(self.out.len() + self.indent * self.depth, b' ');
        }
        check_size(self.out.len(), 1)
    }
}

fn name(key: &Value) -> &str {
    key.as_text().unwrap_or_default()
}
