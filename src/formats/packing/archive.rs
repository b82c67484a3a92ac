//! A zip or tar archive as a tree of folders and files.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read, Seek};
use std::time::SystemTime;

use super::damaged;
use super::tar::Tar;
use super::zip::Zip;

/// By name. A folder need not have an entry of its own.
pub(super) type Members = BTreeMap<String, Member>;

/// The index of an archive. Whoever reads a member brings the archive's bytes again.
pub struct Archive {
    members: Members,
    storage: Storage,
}

enum Storage {
    Zip(Zip),
    Tar(Tar),
}

#[derive(Clone, Copy)]
pub struct Member {
    pub kind: MemberKind,
    /// Once it is unpacked.
    pub bytes: u64,
    pub modified: SystemTime,
    /// Its number in a zip file, or the offset of its data in a tar file.
    pub(super) position: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberKind {
    File,
    Folder,
    /// A symbolic link, a device or a sparse file.
    Other,
}

const FOLDER: Member =
    Member { kind: MemberKind::Folder, bytes: 0, modified: SystemTime::UNIX_EPOCH, position: 0 };

/// A member's name as a path that stays inside the archive, whatever its maker wrote.
pub(super) fn plain_name(name: &str) -> String {
    let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
    parts.collect::<Vec<_>>().join("/")
}

impl Archive {
    /// There is none if the source is of another kind.
    pub fn read(mut source: impl Read + Seek) -> io::Result<Option<Archive>> {
        let mut members = Members::new();
        let storage = match Zip::index(&mut source, &mut members)? {
            Some(zip) => Some(Storage::Zip(zip)),
            None => Tar::index(source, &mut members)?.map(Storage::Tar),
        };
        members.remove("");
        Ok(storage.map(|storage| Archive { members, storage }))
    }

    /// The empty name is the archive's top folder.
    pub fn member(&self, name: &str) -> io::Result<Member> {
        let implied = || name.is_empty() || self.first_from(&format!("{name}/"), "").is_some();
        let found = self.members.get(name).copied().or_else(|| implied().then_some(FOLDER));
        found.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "the archive has no such member"))
    }

    /// The first member under `prefix` whose name there is not before `from`, and that name.
    fn first_from(&self, prefix: &str, from: &str) -> Option<(&str, &Member)> {
        let (name, member) = self.members.range(format!("{prefix}{from}")..).next()?;
        Some((name.strip_prefix(prefix)?, member))
    }

    /// The names and kinds of what a folder holds.
    pub fn list(&self, folder: &str) -> io::Result<BTreeMap<&str, MemberKind>> {
        if self.member(folder)?.kind != MemberKind::Folder {
            return Err(ErrorKind::NotADirectory.into());
        }
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let (mut entries, mut from) = (BTreeMap::new(), String::new());
        while let Some((name, member)) = self.first_from(&prefix, &from) {
            // `0` follows `/`, so the search goes on after all that is in an inner folder.
            let (name, kind, after) = match name.split_once('/') {
                Some((inner, _)) => (inner, MemberKind::Folder, '0'),
                None => (name, member.kind, '\0'),
            };
            entries.entry(name).or_insert(kind);
            from = format!("{name}{after}");
        }
        Ok(entries)
    }

    pub fn open(
        &mut self,
        name: &str,
        source: impl Read + Seek + 'static,
    ) -> io::Result<Box<dyn Read>> {
        let member = self.member(name)?;
        match (member.kind, &mut self.storage) {
            (MemberKind::Folder, _) => Err(ErrorKind::IsADirectory.into()),
            (MemberKind::Other, _) => {
                Err(io::Error::other("the member is a link or a special file"))
            }
            (MemberKind::File, Storage::Zip(zip)) => zip.open(member, source),
            (MemberKind::File, Storage::Tar(tar)) => tar.open(name, &self.members, source),
        }
    }
}

/// A member's bytes, which must be as the archive's index describes them.
pub(super) struct Checked<R> {
    source: io::Take<R>,
    format: &'static str,
    /// The checksum that is stated, and the one so far.
    checksums: Option<(u32, crc32fast::Hasher)>,
}

impl<R: Read> Checked<R> {
    pub fn new(format: &'static str, source: R, bytes: u64, checksum: Option<u32>) -> Self {
        let checksums = checksum.map(|stated| (stated, crc32fast::Hasher::new()));
        Checked { source: source.take(bytes), format, checksums }
    }
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer).map_err(|error| damaged(self.format, error))?;
        let is_whole = self.source.limit() == 0;
        if count == 0 && !is_whole && !buffer.is_empty() {
            return Err(damaged(self.format, "a member ends early"));
        }
        if let Some((stated, found)) = &mut self.checksums {
            found.update(&buffer[..count]);
            if is_whole && found.clone().finalize() != *stated {
                return Err(damaged(self.format, "a member's checksum is wrong"));
            }
        }
        Ok(count)
    }
}
