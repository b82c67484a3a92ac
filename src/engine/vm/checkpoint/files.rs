//! The files in a checkpoint of a program that loads more as it runs. Its old code must go on even if
//! those on the disk have changed.

use serde::{Deserialize, Serialize};

use super::{Unfit, unsealed};
use crate::diagnostic::Sources;
use crate::engine::vm::Vm;
use crate::frontends;

#[derive(Serialize, Deserialize)]
pub struct SavedFiles {
    /// Objects hold numbers that only the same translation gives the same meaning.
    translation: String,
    /// Each path and text, in the order of loading.
    files: Vec<(Option<String>, String)>,
}

impl SavedFiles {
    pub fn of(sources: &Sources) -> SavedFiles {
        let files = sources.files().iter().map(|file| (file.path.clone(), file.text.clone()));
        SavedFiles { translation: frontends::translation_id(), files: files.collect() }
    }
}

impl Vm {
    /// Takes the program of the checkpoint, if that has one, in place of its own.
    pub(super) fn adopt_files(&mut self, bytes: &[u8]) -> Result<(), Unfit> {
        if self.program.sources.is_none() {
            return Ok(());
        }
        let Some(SavedFiles { translation, files }) = unsealed(bytes)?.0.files else {
            return Ok(());
        };
        let mut sources = Sources::default();
        files.into_iter().for_each(|(path, text)| drop(sources.add(path, text)));
        let is_linked = self.relink(&sources, usize::MAX).is_ok();
        match is_linked && translation == frontends::translation_id() {
            true => Ok(()),
            false => Err(Unfit::Foreign("how its modules are translated".to_owned())),
        }
    }
}
