//! Reading and writing real files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Take, Write};
use std::path::{Path, PathBuf};

use super::root::{Opening, Root};
use super::{FileKind, WriteMode};
use crate::formats::bytes::{check_length, read_to_end};
use crate::formats::text::decode;

/// Links that one path may pass through.
pub const MOST_LINKS: usize = 64;

/// Opens a file as it is now, so that a loop which appends to the file it reads comes to an end.
pub fn open(root: Root, path: &Path) -> io::Result<Take<File>> {
    let file = root.open(path, Opening::Read)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        // Reading fails, in the system's own words.
        (&file).read_exact(&mut [0])?;
    }
    // Files under /proc claim to be empty.
    let has_length = metadata.is_file() && metadata.len() > 0;
    Ok(file.take(if has_length { metadata.len() } else { u64::MAX }))
}

pub fn read_bytes(root: Root, path: &Path) -> io::Result<Vec<u8>> {
    let file = root.open(path, Opening::Read)?;
    let expected = file.metadata()?.len() as usize;
    read_to_end(file, expected)
}

pub fn read_text(root: Root, path: &Path) -> io::Result<String> {
    let text = decode(read_bytes(root, path)?);
    check_length(text.len())?;
    Ok(text)
}

pub fn write(root: Root, path: &Path, text: &str, mode: WriteMode) -> io::Result<()> {
    match mode {
        WriteMode::Replace => replace(root, path, text.as_bytes()),
        WriteMode::Append => root.open(path, Opening::Append)?.write_all(text.as_bytes()),
    }
}

pub fn replace(root: Root, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let in_place = || root.open(path, Opening::Truncate)?.write_all(bytes);
    let old = match root.metadata(path) {
        Ok(old) if old.kind != FileKind::Regular => return in_place(),
        // A rename would get round a file's being read-only, so ask for the right to write first.
        Ok(_) => Some(root.open(path, Opening::Probe)?.metadata()?),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = match root {
        Root::Anywhere => link_target(path),
        // The sandbox has followed the links.
        Root::Under(_) => Some(path.to_owned()),
    };
    let Some(target) = target else { return in_place() };
    match swap_in(root, &target, bytes, old.as_ref()) {
        Err(error) if old.is_some() && forbids_renaming(&error) => in_place(),
        result => result,
    }
}

/// The folder takes no new files, or the file is a mount point.
fn forbids_renaming(error: &io::Error) -> bool {
    use ErrorKind::{NotFound, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), NotFound | PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Where a chain of links ends, whether or not a file is there. There is no such place for the name
/// of an open descriptor, whose owner must go on seeing the same file.
fn link_target(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            break;
        }
        let Ok(next) = fs::read_link(&path) else { return Some(path) };
        path.pop();
        path.push(next);
    }
    None
}

/// Writes a new file beside `target` and renames it into place.
fn swap_in(root: Root, target: &Path, bytes: &[u8], old: Option<&fs::Metadata>) -> io::Result<()> {
    let name = format!(
        ".ilo-{:016x}",
        getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?
    );
    let draft = target.with_file_name(name);
    // The old file may be private, so nobody may open this one before it has the same rights.
    let mut new = root.open(&draft, old.map_or(Opening::New, |_| Opening::NewPrivate))?;
    new.write_all(bytes)
        .and_then(|()| old.map_or(Ok(()), |old| copy_rights(old, &new)))
        .and_then(|()| root.rename(&draft, target))
        .inspect_err(|_| drop(root.remove(&draft)))
}

fn copy_rights(old: &fs::Metadata, new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member of its group may keep that.
        let group = Some(old.gid());
        let _ = fchown(new, Some(old.uid()), group).or_else(|_| fchown(new, None, group));
    }
    new.set_permissions(old.permissions())
}
