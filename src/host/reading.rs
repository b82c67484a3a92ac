//! Reading real files and folders, and the members of archives as if they were such.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::root::{Opening, Root, Version};
use super::{Entry, FileKind, Metadata};
use crate::formats::bytes::{check_length, read_to_end};
use crate::formats::packing::{Archive, MemberKind, unpack};
use crate::formats::text::decode;

/// Keeps the index of the last archive, so that a loop over its members reads that once.
#[derive(Default)]
pub struct Reader(Mutex<Option<(Version, Archive)>>);

impl Reader {
    /// Opens a file as it is now, so that a loop which appends to the file it reads comes to an end.
    pub fn open(&self, root: Root, path: &Path) -> io::Result<Box<dyn Read>> {
        let file = match root.open(path, Opening::Read) {
            Ok(file) => file,
            Err(error) => return self.open_member(root, path, error),
        };
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            // Reading fails, in the system's own words.
            (&file).read_exact(&mut [0])?;
        }
        // Files under /proc claim to be empty.
        let has_length = metadata.is_file() && metadata.len() > 0;
        Ok(Box::new(file.take(if has_length { metadata.len() } else { u64::MAX })))
    }

    pub fn read_bytes(&self, root: Root, path: &Path) -> io::Result<Vec<u8>> {
        match root.open(path, Opening::Read) {
            Ok(file) => read_to_end(&file, file.metadata()?.len() as usize),
            Err(error) => read_to_end(self.open_member(root, path, error)?, 0),
        }
    }

    pub fn read_text(&self, root: Root, path: &Path) -> io::Result<String> {
        let text = decode(unpack(self.read_bytes(root, path)?)?);
        check_length(text.len())?;
        Ok(text)
    }

    pub fn list(&self, root: Root, folder: &Path) -> io::Result<Vec<Entry>> {
        let entry = |(name, kind): (&str, _)| Entry {
            name: name.into(),
            is_folder: kind == MemberKind::Folder,
            is_file: kind == MemberKind::File,
        };
        root.list(folder).or_else(|error| {
            self.in_archive(root, folder, error, |archive, name, _| {
                Ok(archive.list(name)?.into_iter().map(entry).collect())
            })
        })
    }

    pub fn metadata(&self, root: Root, path: &Path) -> io::Result<Metadata> {
        root.metadata(path).or_else(|error| {
            self.in_archive(root, path, error, |archive, name, _| {
                let member = archive.member(name)?;
                let kind = match member.kind {
                    MemberKind::File => FileKind::Regular,
                    MemberKind::Folder => FileKind::Folder,
                    MemberKind::Other => FileKind::Special,
                };
                Ok(Metadata { kind, bytes: member.bytes, modified: member.modified })
            })
        })
    }

    fn open_member(&self, root: Root, path: &Path, error: io::Error) -> io::Result<Box<dyn Read>> {
        self.in_archive(root, path, error, |archive, name, file| {
            archive.open(name, BufReader::new(file))
        })
    }

    /// Given the error that a path met, acts on the archive that it goes into, the name of the
    /// member and the archive's file. If there is no such archive, the error stands.
    fn in_archive<T>(
        &self,
        root: Root,
        path: &Path,
        error: io::Error,
        act: impl FnOnce(&mut Archive, &str, File) -> io::Result<T>,
    ) -> io::Result<T> {
        let is_file =
            |outer: &&Path| root.metadata(outer).is_ok_and(|it| it.kind == FileKind::Regular);
        let passes_a_file = error.kind() == ErrorKind::NotADirectory;
        let Some(outer) = passes_a_file.then(|| path.ancestors().find(is_file)).flatten() else {
            return Err(error);
        };
        let parts = path.components().skip(outer.components().count());
        let name: Vec<_> = parts.map(|part| part.as_os_str().to_string_lossy()).collect();
        let file = root.open(outer, Opening::Read)?;
        let version = Version::of(&file)?;
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if last.as_ref().is_none_or(|(known, _)| *known != version) {
            *last = Archive::read(BufReader::new(&file))?.map(|archive| (version, archive));
        }
        let (_, archive) = last.as_mut().ok_or(error)?;
        act(archive, &name.join("/"), file)
    }
}
