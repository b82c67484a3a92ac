//! Writing real files.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::root::{MOST_LINKS, Opening, Root};
use super::{FileKind, Output, WriteMode};
use crate::formats::bytes::check_running;
use crate::formats::packing::{Compression, pack};

pub fn write(root: Root, path: &Path, text: &str, mode: WriteMode) -> io::Result<()> {
    let text = text.as_bytes();
    match mode {
        WriteMode::Replace => replace(root, path, &pack(path, text)?),
        WriteMode::Append => {
            let packed =
                appended_compression(root, path).map(|it| it.compress(text)).transpose()?;
            root.open(path, Opening::Append)?.write_all(packed.as_deref().unwrap_or(text))
        }
    }
}

/// What is added to a file that is named as compressed must be stored as the rest of it is.
fn appended_compression(root: Root, path: &Path) -> Option<Compression> {
    let named = Compression::of_path(path)?;
    let mut start = Vec::new();
    if root.metadata(path).is_ok_and(|found| found.bytes > 0) {
        drop(root.open(path, Opening::Read).and_then(|file| file.take(4).read_to_end(&mut start)));
    }
    if start.is_empty() { Some(named) } else { Compression::of_bytes(&start) }
}

/// Whether writing to a path would replace what a file holds.
pub fn would_replace(root: Root, path: &Path) -> bool {
    Output::named(path).is_none()
        && root.metadata(path).is_ok_and(|it| it.kind == FileKind::Regular)
}

pub fn replace(root: Root, path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(root, path, None, |file| file.write_all(bytes))
}

/// Replaces a file with what `fill` writes. It keeps its rights, and if it is new it takes `rights`.
pub fn replace_with(
    root: Root,
    path: &Path,
    rights: Option<Permissions>,
    fill: impl Fn(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let in_place = || fill(&mut root.open(path, Opening::Truncate)?);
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
    let finish = |new: &mut File| {
        fill(new)?;
        match (&old, &rights) {
            (Some(old), _) => copy_rights(old, new),
            (None, Some(rights)) => new.set_permissions(plain_rights(rights.clone())),
            (None, None) => Ok(()),
        }
    };
    // The contents may be private, so nobody may open the draft before it has its rights.
    let opening =
        if old.is_some() || rights.is_some() { Opening::NewPrivate } else { Opening::New };
    match swap_in(root, &target, opening, finish) {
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
fn swap_in(
    root: Root,
    target: &Path,
    opening: Opening,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let draft = target.with_file_name(draft_name()?);
    fill(&mut root.open(&draft, opening)?)
        .and_then(|()| root.rename(&draft, target))
        .inspect_err(|_| drop(root.remove(&draft)))
}

pub fn draft_name() -> io::Result<PathBuf> {
    let random = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!(".ilo-{random:016x}").into())
}

/// Copies all of a source, unless the run is stopped first.
pub fn pour(source: &mut impl Read, target: &mut File) -> io::Result<()> {
    const STEP_BYTES: u64 = 8 << 20;
    while io::copy(&mut source.take(STEP_BYTES), target)? > 0 {
        check_running()?;
    }
    Ok(())
}

/// A copy belongs to whoever made it, so it must not run with its owner's rights.
pub fn plain_rights(rights: Permissions) -> Permissions {
    #[cfg(unix)]
    let rights = {
        use std::os::unix::fs::PermissionsExt;
        Permissions::from_mode(rights.mode() & 0o777)
    };
    rights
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
