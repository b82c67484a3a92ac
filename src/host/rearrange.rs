//! Making, moving, copying and removing real files and folders.
//!
//! Whatever is copied is made under a name of its own and renamed into place, and whatever is moved
//! is removed only after that. So a process that is killed leaves at worst a draft, or two copies.

use std::cell::Cell;
use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cap_std::fs::{Dir, Metadata};

use super::files::{self, draft_name};
use super::reading::Reader;
use super::root::{Opening, Root, is_same_file, resolve, resolve_entry};
use super::{FileKind, Rearrangement, database};
use crate::formats::bytes::check_running;

/// A path, and what it is relative to.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub root: Root<'a>,
    pub path: &'a Path,
}

/// Refuses what can be seen from the paths alone to lose something.
pub fn check(change: Rearrangement<&Path>) -> io::Result<()> {
    use Rearrangement::{Copy, MakeFolder, Move, Remove, RemoveFolder};
    let (taken, source, target) = match change {
        MakeFolder(_) => return Ok(()),
        Remove(path) | RemoveFolder(path) => (Some(path), None, None),
        Move(from, to) => (Some(from), resolve_entry(from), resolve_entry(to)),
        Copy(from, to) => (None, resolve(from), resolve(to)),
    };
    if taken.is_some_and(|path| path.file_name().is_none()) {
        return refuse("the path must end in a name");
    }
    let mut lost = taken.and_then(resolve_entry).into_iter().chain(target.clone());
    if lost.any(|path| database::has_one_under(&path)) {
        return refuse("this program's store or journal is in use there");
    }
    match source.zip(target) {
        Some((from, to)) if to != from && to.starts_with(&from) && from.is_dir() => {
            refuse("a folder cannot go inside itself")
        }
        _ => Ok(()),
    }
}

pub fn apply(change: Rearrangement<Place>, reader: &Reader) -> io::Result<()> {
    match change {
        Rearrangement::MakeFolder(place) => place.root.make_folders(place.path),
        Rearrangement::Move(from, to) => move_entry(from, to),
        Rearrangement::Copy(from, to) => copy(from, to, reader),
        Rearrangement::Remove(place) => match Slot::of(place)? {
            slot if slot.look()?.is_dir() => refuse("it is a folder, which `rmdir` removes"),
            slot => slot.folder.remove_file(slot.name),
        },
        Rearrangement::RemoveFolder(place) => match Slot::of(place)? {
            slot if slot.look()?.is_dir() => slot.folder.remove_dir_all(slot.name),
            _ => refuse("it is a file or a link, which `rm` removes"),
        },
    }
}

fn refuse<T>(cause: &str) -> io::Result<T> {
    Err(io::Error::other(cause))
}

/// A name in an open folder.
struct Slot<'a> {
    folder: Dir,
    name: &'a OsStr,
}

impl<'a> Slot<'a> {
    fn of(place: Place<'a>) -> io::Result<Self> {
        match place.path.parent().zip(place.path.file_name()) {
            Some((parent, name)) => Ok(Slot { folder: place.root.open_folder(parent)?, name }),
            None => refuse("the path must end in a name"),
        }
    }

    /// Where a file or a folder may be put, once the folders on the way are made.
    fn for_target(to: Place<'a>, is_folder: bool) -> io::Result<Self> {
        match to.root.metadata(to.path) {
            Ok(found) if found.kind == FileKind::Folder => {
                refuse("the target is a folder; to go inside it, end its path with `/`")
            }
            Ok(_) if is_folder => refuse("the target is a file, which a folder does not replace"),
            _ => match to.path.parent().map_or(Ok(()), |parent| to.root.make_folders(parent)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    refuse("a file is where the target needs a folder")
                }
                made => made.and_then(|()| Slot::of(to)),
            },
        }
    }

    /// Follows no link.
    fn look(&self) -> io::Result<Metadata> {
        self.folder.symlink_metadata(self.name)
    }

    /// Has `make` make something under another name, and renames that to this one.
    fn fill(&self, make: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let (folder, draft) = (&self.folder, draft_name()?);
        make(&draft).and_then(|()| folder.rename(&draft, folder, self.name)).inspect_err(|_| {
            drop(folder.remove_file(&draft).or_else(|_| folder.remove_dir_all(&draft)));
        })
    }
}

fn is_same(from: Place, to: Place) -> bool {
    let found = [from, to].map(|place| place.root.look_at(place.path));
    matches!(found, [Ok(first), Ok(second)] if is_same_file(&first, &second))
}

fn move_entry(from: Place, to: Place) -> io::Result<()> {
    let source = Slot::of(from)?;
    let found = source.look()?;
    if found.is_symlink() && is_same(from, to) {
        return refuse("the link leads to the target, which it would replace");
    }
    let target = Slot::for_target(to, found.is_dir())?;
    if target.look().is_ok_and(|old| !old.is_file() && !old.is_symlink()) {
        return refuse("the target is a pipe or a device");
    }
    match source.folder.rename(source.name, &target.folder, target.name) {
        // One folder may be mounted in two places.
        Err(error) if error.kind() == ErrorKind::CrossesDevices && !is_same(from, to) => {
            move_by_copying(&source, &target)
        }
        renamed => renamed,
    }
}

fn move_by_copying(source: &Slot, target: &Slot) -> io::Result<()> {
    let (from, to) = (&source.folder, &target.folder);
    let mut copied = Vec::new();
    target.fill(|draft| {
        copied = copy_tree(from, source.name.as_ref(), to, draft, Purpose::Move)?;
        Ok(())
    })?;
    force_to_disk(to, ".".as_ref());
    // What has come into a folder since it was copied stays there, and so does the folder.
    copied.iter().rev().try_for_each(|(path, is_folder)| match is_folder {
        true => from.remove_dir(path),
        false => from.remove_file(path),
    })
}

/// Not every system can do so for a folder.
fn force_to_disk(root: &Dir, folder: &Path) {
    drop(root.open(folder).and_then(|folder| folder.sync_all()));
}

fn copy(from: Place, to: Place, reader: &Reader) -> io::Result<()> {
    if reader.metadata(from.root, from.path)?.kind == FileKind::Folder {
        let source = from.root.open_folder(from.path).or_else(|error| match error.kind() {
            ErrorKind::NotADirectory => refuse("files are copied out of an archive one by one"),
            _ => Err(error),
        })?;
        let target = Slot::for_target(to, true)?;
        return target.fill(|draft| {
            copy_tree(&source, ".".as_ref(), &target.folder, draft, Purpose::Copy).map(drop)
        });
    }
    if is_same(from, to) {
        return Ok(());
    }
    // Opened first, so that a source which cannot be read costs the target nothing.
    let unread = Cell::new(Some(reader.open(from.root, from.path)?));
    Slot::for_target(to, false)?;
    let rights = from.root.look_at(from.path).ok().filter(Metadata::is_file).map(|_| {
        from.root.open(from.path, Opening::Read)?.metadata().map(|found| found.permissions())
    });
    files::replace_with(to.root, to.path, rights.transpose()?, |file| {
        let mut source = unread.take().map_or_else(|| reader.open(from.root, from.path), Ok)?;
        files::pour(&mut source, file)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Copy,
    /// The copy keeps the original's times, and must be on the disk before that is removed.
    Move,
}

/// Copies a file, a link, or a folder with all in it, following no link. Gives the paths that it
/// copied and which are folders, each folder before what it holds.
fn copy_tree(
    from: &Dir,
    source: &Path,
    to: &Dir,
    target: &Path,
    purpose: Purpose,
) -> io::Result<Vec<(PathBuf, bool)>> {
    let (mut copied, mut folders) = (Vec::new(), Vec::new());
    let mut waiting = vec![(source.to_owned(), target.to_owned())];
    while let Some((source, target)) = waiting.pop() {
        check_running()?;
        let found = from.symlink_metadata(&source)?;
        if found.is_dir() {
            make_private_folder(to, &target)?;
            for entry in from.read_dir(&source)? {
                let name = entry?.file_name();
                waiting.push((source.join(&name), target.join(name)));
            }
            folders.push((target, found.permissions()));
        } else if found.is_symlink() {
            copy_link(from, &source, to, &target)?;
        } else if found.is_file() {
            let mut original = Root::Under(from).open(&source, Opening::Read)?;
            let mut copy = Root::Under(to).open(&target, Opening::NewPrivate)?;
            files::pour(&mut original, &mut copy)?;
            copy.set_permissions(files::plain_rights(original.metadata()?.permissions()))?;
            if purpose == Purpose::Move {
                copy.set_modified(found.modified()?.into_std())?;
                copy.sync_all()?;
            }
        } else {
            return refuse(&format!("{} is a pipe, a socket or a device", source.display()));
        }
        copied.push((source, found.is_dir()));
    }
    // Last, since a folder may be closed to writing.
    for (folder, rights) in folders.into_iter().rev() {
        if purpose == Purpose::Move {
            force_to_disk(to, &folder);
        }
        to.set_permissions(folder, rights)?;
    }
    Ok(copied)
}

fn make_private_folder(root: &Dir, path: &Path) -> io::Result<()> {
    let mut builder = cap_std::fs::DirBuilder::new();
    #[cfg(unix)]
    cap_std::fs::DirBuilderExt::mode(&mut builder, 0o700);
    root.create_dir_with(path, &builder)
}

#[cfg(unix)]
fn copy_link(from: &Dir, source: &Path, to: &Dir, target: &Path) -> io::Result<()> {
    to.symlink_contents(from.read_link_contents(source)?, target)
}

#[cfg(not(unix))]
fn copy_link(_: &Dir, source: &Path, _: &Dir, _: &Path) -> io::Result<()> {
    refuse(&format!("{} is a link", source.display()))
}
