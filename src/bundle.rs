//! A program with its imports, as `ilo build` stores it after a copy of the runtime.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::host::{Host, Reply};
use crate::resolve::Files;

/// It is only ever read by the runtime that wrote it, since the two are one file.
const FORMAT: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub struct Bundle {
    format: u32,
    pub text: String,
    pub path: Option<PathBuf>,
    /// The words that come before the user's arguments.
    pub words: Vec<String>,
    /// For each path that the program names, the first one that led to the same file.
    identities: BTreeMap<PathBuf, PathBuf>,
    imports: BTreeMap<PathBuf, String>,
}

impl Bundle {
    pub fn encode(&self) -> serde_json::Result<Vec<u8>> {
        serde_json::to_vec(self)
    }

    pub fn decode(bytes: &[u8]) -> Option<Bundle> {
        serde_json::from_slice(bytes).ok().filter(|bundle: &Bundle| bundle.format == FORMAT)
    }

    /// The files that the program was made from.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.path.iter().chain(self.imports.keys())
    }
}

impl Files for Bundle {
    fn identity(&self, path: &Path) -> Reply<PathBuf> {
        Ok(self.identities.get(path).cloned().ok_or(io::ErrorKind::NotFound.into()))
    }

    fn text(&self, path: &Path) -> Reply<String> {
        Ok(self.imports.get(path).cloned().ok_or(io::ErrorKind::NotFound.into()))
    }
}

/// A host's files, with each one that is read put in a bundle.
pub struct Bundler<'a> {
    host: &'a dyn Host,
    bundle: RefCell<Bundle>,
    /// By canonical path, which says too much of the builder's machine to be stored.
    first_paths: RefCell<BTreeMap<PathBuf, PathBuf>>,
}

impl<'a> Bundler<'a> {
    pub fn new(text: String, path: Option<PathBuf>, host: &'a dyn Host) -> Self {
        let bundle = Bundle { format: FORMAT, text, path, ..Bundle::default() };
        Bundler { host, bundle: bundle.into(), first_paths: RefCell::default() }
    }

    pub fn finish(self) -> Bundle {
        self.bundle.into_inner()
    }
}

impl Files for Bundler<'_> {
    fn identity(&self, path: &Path) -> Reply<PathBuf> {
        Ok(self.host.canonical_path(path)?.inspect(|canonical| {
            let first = self
                .first_paths
                .borrow_mut()
                .entry(canonical.clone())
                .or_insert(path.to_owned())
                .clone();
            self.bundle.borrow_mut().identities.insert(path.to_owned(), first);
        }))
    }

    fn text(&self, path: &Path) -> Reply<String> {
        Ok(self.host.read_text(path)?.inspect(|text| {
            self.bundle.borrow_mut().imports.insert(path.to_owned(), text.clone());
        }))
    }
}
