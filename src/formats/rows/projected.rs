//! JSON Lines, as records of just the fields that a program reads.

use std::iter;
use std::ops::Range;
use std::rc::Rc;

use super::json_lines::{self, Parser};
use super::selector::{Leaf, Part, Selector};
use crate::formats::text::{Ahead, Blocks, Items, Lines, Scan, first_line, in_batches};
use crate::formats::{Attempt, Projection};
use crate::value::{RecentTexts, Shape, ShapeKind, Value};

pub fn values(blocks: Blocks, parse: Parser, projection: &Projection) -> Items {
    let mut width = 0;
    let Some(selector) = Selector::new(projection, &mut width) else {
        return json_lines::values(Lines::new(blocks), parse);
    };
    let builder = Builder { template: Template::new(&selector), parse, texts: Default::default() };
    let ahead = Some(Ahead::new(blocks, Plan { selector, width }));
    let mut reader = Reader { ahead, builder, lines: 0, rest: Box::new(iter::empty()) };
    in_batches(move |values| reader.add(values))
}

struct Plan {
    selector: Selector,
    /// How many leaves a line has.
    width: usize,
}

#[derive(Default)]
struct Scanned {
    /// Where each line starts, and whether the selector took it.
    lines: Vec<(usize, bool)>,
    leaves: Vec<Leaf>,
}

impl Scan for Plan {
    type Found = Scanned;

    fn scan(&self, block: &str) -> Scanned {
        let (mut scanned, mut start) = (Scanned::default(), 0);
        while start < block.len() {
            let first = scanned.leaves.len();
            scanned.leaves.resize(first + self.width, Leaf::Nil);
            let end = self.selector.line(block, start, &mut scanned.leaves[first..]);
            scanned.lines.push((start, end.is_some()));
            start = match end {
                Some(end) => end + 1 + usize::from(block[end..].starts_with("\r\n")),
                None => {
                    scanned.leaves.truncate(first);
                    start + first_line(&block[start..]).1
                }
            };
        }
        scanned
    }
}

struct Reader {
    /// `None` from the first line that is not a value by itself, where `rest` takes over.
    ahead: Option<Ahead<Plan>>,
    builder: Builder,
    lines: usize,
    rest: Items,
}

impl Reader {
    fn add(&mut self, values: &mut Vec<Value>) -> Attempt<bool> {
        let Some(ahead) = &mut self.ahead else {
            return Ok(self.rest.next().transpose()?.map(|value| values.push(value)).is_some());
        };
        let Some(block) = ahead.next().transpose()?.transpose()? else { return Ok(false) };
        let (Scanned { lines, leaves }, width) = (ahead.scan(&block), ahead.scanner().width);
        let mut leaves = leaves.as_slice();
        for (start, is_selected) in lines {
            let line = || first_line(&block[start..]).0;
            let value = match is_selected {
                true => leaves.split_off(..width).and_then(|it| self.builder.record(&block, it)),
                false if line().trim_start().is_empty() => {
                    self.lines += 1;
                    continue;
                }
                false => (self.builder.parse)(line()).ok(),
            };
            let Some(value) = value else {
                let unread = iter::once(Ok(Ok(block[start..].to_owned())));
                let blocks = Box::new(unread.chain(self.ahead.take().into_iter().flatten()));
                self.rest =
                    json_lines::values(Lines::after(self.lines, blocks), self.builder.parse);
                break;
            };
            values.push(value);
            self.lines += 1;
        }
        Ok(true)
    }
}

/// A [`Selector`], as this thread makes records of it.
enum Template {
    Leaf(usize),
    Record(Rc<Shape>, Vec<Template>),
}

impl Template {
    fn new(selector: &Selector) -> Template {
        let names = selector.members.iter().map(|member| member.name.as_str().into());
        let parts = selector.members.iter().map(|member| match &member.part {
            Part::Leaf(index) => Template::Leaf(*index),
            Part::Object(inner) => Template::new(inner),
        });
        Template::Record(Shape::new(ShapeKind::Json, names), parts.collect())
    }

    fn fill(&self, leaf: &mut impl FnMut(usize) -> Value) -> Value {
        match self {
            Template::Leaf(index) => leaf(*index),
            Template::Record(shape, parts) => {
                Value::record(shape.clone(), parts.iter().map(|part| part.fill(leaf)))
            }
        }
    }
}

struct Builder {
    template: Template,
    parse: Parser,
    texts: RecentTexts,
}

impl Builder {
    /// There is none if the parser refuses a part, as it does once the run is stopped.
    fn record(&mut self, block: &str, leaves: &[Leaf]) -> Option<Value> {
        let part = |range: &Range<u32>| &block[range.start as usize..range.end as usize];
        let mut is_whole = true;
        let record = self.template.fill(&mut |index| match &leaves[index] {
            Leaf::Nil => Value::NIL,
            Leaf::Bool(truth) => (*truth).into(),
            Leaf::Number(number) => (*number).into(),
            Leaf::Text(range) => self.texts.get(part(range)),
            Leaf::Json(range) => {
                (self.parse)(part(range)).inspect_err(|_| is_whole = false).unwrap_or_default()
            }
        });
        is_whole.then_some(record)
    }
}
