//! Projection: a reader is told which fields of its rows the program can ever see.

use super::edit::Edit;
use super::flow::{Holding, Observer, follow};
use super::source::{Source, sources};
use crate::builtins::Container;
use crate::formats::{Projection, Wanted};
use crate::ir::Program;

/// Fields that are nested deeper than this are built whole.
const DEEPEST: usize = 8;

pub fn run(program: &mut Program) {
    let edit = |node| {
        let (source, mut reads) = (Source::of(node)?, Reads(Some(Projection::default())));
        follow(program, node, Holding::bare(Vec::new()).within(&[Container::List]), &mut reads);
        Some(Edit::new(source.call, source.planned(source.plan.delivery, Some(reads.0?))))
    };
    let edits = sources(program).into_iter().filter_map(edit).collect();
    program.apply(edits);
}

/// What is read of a row. It is `None` if a row is used as it is.
struct Reads(Option<Projection>);

impl Reads {
    /// What is read of the value at a path, unless one around it is used as it is.
    fn parts(&mut self, path: &[String]) -> Option<&mut Option<Projection>> {
        path.iter()
            .try_fold(&mut self.0, |parts, name| Some(&mut parts.as_mut()?.entry(name).parts))
    }
}

impl Observer<'_> for Reads {
    /// The names that lead from a row to a value.
    type Item = Vec<String>;

    fn escape(&mut self, path: Vec<String>) {
        self.parts(&path).map(Option::take);
    }

    fn field(
        &mut self,
        mut path: Vec<String>,
        name: &str,
        is_required: bool,
    ) -> Option<Vec<String>> {
        let wanted: &mut Wanted = self.parts(&path)?.as_mut()?.entry(name);
        wanted.is_required |= is_required;
        wanted.parts.take_if(|_| path.len() == DEEPEST);
        path.push(name.to_owned());
        Some(path)
    }
}
