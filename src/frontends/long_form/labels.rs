//! `a: x, b: y`, on one line or going on in lines that are indented further.

use foldhash::HashSet;

use super::body::Body;
use super::expression::is_keyword;
use crate::diagnostic::{Code, Diagnostic};
use crate::frontends::translation::reader::{Lexeme, Reader, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, Name};

fn at_label(reader: &Reader) -> bool {
    reader.kind() == Lexeme::Word && reader.text_ahead(1) == ":"
}

/// Goes to the label that is next, which may start a line that is indented further than `outer`.
/// If there is none, the reader is left anywhere.
fn reach_label(reader: &mut Reader, outer: u32) -> bool {
    // The arms of a `match` are indented too, and those such as `true:` look like labels.
    let is_inside = |indent, first: &str| indent > outer && first != "_" && !is_keyword(first);
    (!reader.at_line_end() || reader.next_line_if(is_inside) == Ok(true)) && at_label(reader)
}

impl Body<'_> {
    pub(super) fn label_follows(&mut self) -> bool {
        let reader = self.reader();
        let (start, outer) = (reader.at, reader.indent());
        let is_found = reach_label(reader, outer);
        reader.at = start;
        is_found
    }

    /// Inside another such list, it ends at a label that it has no use for.
    pub(super) fn labelled(
        &mut self,
        takes: impl Fn(&Self, &str) -> bool,
    ) -> Parsed<Vec<(Name, Expr)>> {
        let is_inner = std::mem::replace(&mut self.among_labels, true);
        let (mut values, mut given) = (Vec::new(), HashSet::default());
        let (outer, mut end) = (self.reader().indent(), self.reader().at);
        while (values.is_empty() || self.reader().eat(",")) && reach_label(self.reader(), outer) {
            let next = self.draft.reader.text();
            if is_inner && !values.is_empty() && (!takes(self, next) || given.contains(next)) {
                break;
            }
            let label = self.reader().name("a label")?;
            if !given.insert(label.text.clone()) {
                let message = format!("`{}` is given a value twice", label.text);
                return Err(Diagnostic::error(Code::P019, label.span, message).into());
            }
            self.reader().advance();
            values.push((label, self.expression()?));
            end = self.reader().at;
            self.refuse_missing_comma(outer)?;
        }
        self.reader().at = end;
        self.among_labels = is_inner;
        Ok(values)
    }

    fn refuse_missing_comma(&mut self, outer: u32) -> Parsed<()> {
        let reader = self.reader();
        let end = reader.at;
        let is_missing = reach_label(reader, outer);
        reader.at = end;
        if is_missing { Err(reader.expected(Code::P003, "`,`")) } else { Ok(()) }
    }
}
