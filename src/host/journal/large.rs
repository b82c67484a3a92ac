//! Files that a loop reads, and that are too large to record. The journal keeps a checksum in their
//! place, and a resumed run reads them again.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::{io, iter};

use serde::{Deserialize, Serialize};

use super::Journal;
use super::Nature::Quick;
use super::layer::on_path;
use crate::diagnostic::Code;
use crate::formats::Attempt;
use crate::formats::text::{Held, Source};
use crate::host::{Blocks, FileKind, Host, Reply};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

/// Of a file's text, once that is unpacked and decoded.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksum {
    bytes: u64,
    crc: u32,
}

/// The record of the step, which for a small file is that of any other reading.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Reading {
    Whole(String),
    Large(Checksum),
}

/// A large file as it was when the loop began.
struct LargeFile {
    host: Arc<dyn Host>,
    path: PathBuf,
    /// Up to the end of each of its blocks, so that none which has changed is ever given out.
    marks: Rc<[Checksum]>,
}

impl Journal {
    /// The text for a loop. With a checksum it is read as it is needed, and no pass over it is a step.
    pub fn read_for_loop(&self, path: &Path) -> Reply<(Box<dyn Source>, Option<Checksum>)> {
        let (effect, mut marks) = (on_path(Quick, "read", path).given("for a loop"), Vec::new());
        let checksum = match self.effect(effect, |_| self.survey(path, &mut marks))? {
            Ok(Reading::Large(checksum)) => checksum,
            Ok(Reading::Whole(text)) => return Ok(Ok((Box::new(Held::from(text)), None))),
            Err(error) => return Ok(Err(error)),
        };
        self.progress().memory.large_files.entry(name_of(path)).or_default();
        let is_replayed = marks.is_empty();
        let file = if is_replayed { self.reread(path, checksum)? } else { self.large(path, marks) };
        Ok(Ok((file, Some(checksum))))
    }

    /// All of the file is checked first, so that a refusal comes before any effect.
    pub fn reread(&self, path: &Path, checksum: Checksum) -> Outcome<Box<dyn Source>> {
        let bytes = if self.has_added_to(path) { checksum.bytes } else { u64::MAX };
        let marks = marked(&*self.inner, path, bytes).map(|block| match block? {
            Ok((_, mark)) => Ok(mark),
            Err(error) => Err(changed(path, Some(error))),
        });
        let marks: Vec<_> = marks.collect::<Outcome<_>>()?;
        match marks.last() == Some(&checksum) {
            true => Ok(self.large(path, marks)),
            false => Err(changed(path, None)),
        }
    }

    fn large(&self, path: &Path, marks: Vec<Checksum>) -> Box<dyn Source> {
        Box::new(LargeFile { host: self.inner.clone(), path: path.into(), marks: marks.into() })
    }

    /// Notes a write to the end of a file, which no loop over that file need mind.
    pub(super) fn note_addition(&self, path: &Path) {
        let large_files = &mut self.progress().memory.large_files;
        large_files.entry(name_of(path)).and_modify(|has_grown| *has_grown = true);
    }

    fn has_added_to(&self, path: &Path) -> bool {
        let progress = self.progress();
        progress.memory.large_files.get(&name_of(path)) == Some(&true)
            || progress.replay.has(&on_path(Quick, "write", path).what)
    }

    fn survey(&self, path: &Path, marks: &mut Vec<Checksum>) -> Reply<Reading> {
        // A pipe cannot be read again.
        if !self.is_of_kind(path, FileKind::Regular) {
            return Ok(self.inner.read_text(path)?.map(Reading::Whole));
        }
        let mut reading = Reading::Whole(String::new());
        for block in marked(&*self.inner, path, u64::MAX) {
            let (block, mark) = match block? {
                Ok(marked) => marked,
                Err(error) => return Ok(Err(error)),
            };
            marks.push(mark);
            match &mut reading {
                Reading::Whole(text) if mark.bytes <= limits::RECORDED_FILE_BYTES => {
                    *text += &block
                }
                _ => reading = Reading::Large(mark),
            }
        }
        Ok(Ok(reading))
    }
}

/// The blocks of the first `bytes` of a file's text, each with the checksum of all up to its end.
fn marked(
    host: &dyn Host,
    path: &Path,
    bytes: u64,
) -> impl Iterator<Item = Reply<(String, Checksum)>> + use<> {
    let blocks: Blocks = match host.read_blocks(path) {
        Ok(Ok(blocks)) => blocks,
        failed => Box::new(iter::once(failed.map(|error| error.map(|_| String::new())))),
    };
    blocks.scan(Checksum::default(), move |sum, block| {
        let left = bytes.checked_sub(sum.bytes).filter(|&left| left > 0)?;
        let mark = |mut block: String| {
            block.truncate(block.ceil_char_boundary(left.try_into().unwrap_or(usize::MAX)));
            let mut hasher = crc32fast::Hasher::new_with_initial(sum.crc);
            hasher.update(block.as_bytes());
            *sum = Checksum { bytes: sum.bytes + block.len() as u64, crc: hasher.finalize() };
            (block, *sum)
        };
        Some(block.map(|block| block.map(mark)))
    })
}

impl Source for LargeFile {
    /// Like any loop's, these leave out what is added to the file meanwhile.
    fn blocks(&self) -> Attempt<Blocks> {
        let (path, marks) = (self.path.clone(), self.marks.clone());
        let last = marks.last().copied().unwrap_or_default();
        let (mut blocks, mut reached) =
            (marked(&*self.host, &path, last.bytes), Checksum::default());
        let is_known = move |mark: &Checksum| {
            marks
                .binary_search_by_key(&mark.bytes, |it| it.bytes)
                .is_ok_and(|at| marks[at] == *mark)
        };
        Ok(Box::new(iter::from_fn(move || {
            if reached == last {
                return None;
            }
            Some(match blocks.next() {
                Some(Ok(Ok((block, mark)))) if is_known(&mark) => {
                    reached = mark;
                    Ok(Ok(block))
                }
                Some(Ok(Err(error))) => Err(changed(&path, Some(error))),
                Some(Err(fault)) => Err(fault),
                _ => Err(changed(&path, None)),
            })
        })))
    }

    fn is_repeatable(&self) -> Attempt<bool> {
        Ok(true)
    }
}

fn name_of(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

fn changed(path: &Path, error: Option<io::Error>) -> Fault {
    let cause = error.map(|error| format!(" ({error})")).unwrap_or_default();
    let message =
        format!("{} has changed since this run began to loop over it{cause}", path.display());
    Fault::new(Code::R028, message).suggest(
        "put the file back as it was; to start anew, name another journal or delete this one",
    )
}
