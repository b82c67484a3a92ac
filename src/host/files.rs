//! Reading and writing real files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Take, Write};
use std::path::{Path, PathBuf};

use super::decode::{check_length, decode};
use super::{Entry, FileKind, Metadata, WriteMode};
use crate::limits;

/// Opens a file as it is now, so that a loop which appends to the file it reads comes to an end.
pub fn open(path: &Path) -> io::Result<Take<File>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        // Reading fails, in the system's own words.
        (&file).read_exact(&mut [0])?;
    }
    // Files under /proc claim to be empty.
    let has_length = metadata.is_file() && metadata.len() > 0;
    Ok(file.take(if has_length { metadata.len() } else { u64::MAX }))
}

pub fn read_text(path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    let expected = file.metadata()?.len() as usize;
    check_length(expected)?;
    let mut bytes = Vec::with_capacity(expected);
    let mut capped = file.take(limits::VALUE_BYTES as u64);
    capped.read_to_end(&mut bytes)?;
    if capped.limit() == 0 {
        check_length(bytes.len() + capped.into_inner().read(&mut [0])?)?;
    }
    let text = decode(bytes);
    check_length(text.len())?;
    Ok(text)
}

pub fn write(path: &Path, text: &str, mode: WriteMode) -> io::Result<()> {
    match mode {
        WriteMode::Replace => replace(path, text),
        WriteMode::Append => append(path, text),
    }
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    OpenOptions::new().append(true).create(true).open(path)?.write_all(text.as_bytes())
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Ok(old) if !old.is_file() => return fs::write(path, text),
        // A rename would get round a file's being read-only, so ask for the right to write first.
        Ok(old) => OpenOptions::new().write(true).open(path).map(|_| Some(old))?,
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let Some(target) = link_target(path) else { return fs::write(path, text) };
    match swap_in(&target, text, old.as_ref()) {
        Err(error) if old.is_some() && forbids_renaming(&error) => fs::write(path, text),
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
    const MOST_LINKS: usize = 64;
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
fn swap_in(target: &Path, text: &str, old: Option<&fs::Metadata>) -> io::Result<()> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        // The old file may be private, so nobody may open this one before it has the same rights.
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let folder = target.parent().unwrap_or(target);
    let new =
        tempfile::Builder::new().prefix(".ilo-").make_in(folder, |path| options.open(path))?;
    new.as_file().write_all(text.as_bytes())?;
    if let Some(old) = old {
        copy_rights(old, new.as_file())?;
    }
    new.persist(target).map(drop).map_err(|failed| failed.error)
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

pub fn list(folder: &Path) -> io::Result<Vec<Entry>> {
    let describe = |entry: fs::DirEntry| {
        Ok(Entry { name: entry.file_name(), is_folder: entry.file_type()?.is_dir() })
    };
    fs::read_dir(folder)?.map(|entry| describe(entry?)).collect()
}

pub fn metadata(path: &Path) -> io::Result<Metadata> {
    let metadata = fs::metadata(path)?;
    let kind = match metadata.file_type() {
        kind if kind.is_file() => FileKind::Regular,
        kind if kind.is_dir() => FileKind::Folder,
        _ => FileKind::Special,
    };
    Ok(Metadata { kind, bytes: metadata.len(), modified: metadata.modified()? })
}
