//! The few operations on files that all others are made of, anywhere or confined to one folder.

use std::fs::{self, File};
use std::io;
use std::path::{self, Component, Path, PathBuf};
use std::time::SystemTime;

use cap_std::ambient_authority;
use cap_std::fs::Dir;

use super::{Entry, FileKind, Metadata, database};
use crate::runtime::limits;

/// Links that one path may pass through.
pub const MOST_LINKS: usize = 64;

/// What paths are relative to.
#[derive(Clone, Copy)]
pub enum Root<'a> {
    Anywhere,
    /// No path leads out of it.
    Under(&'a Dir),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    Read,
    /// For writing, but changing nothing.
    Probe,
    Append,
    Truncate,
    New,
    /// New, and closed to other users.
    NewPrivate,
}

/// The two kinds of `OpenOptions` have the same methods and no trait in common.
macro_rules! options {
    ($kind:ty, $unix:path, $opening:expr) => {{
        let mut options = <$kind>::new();
        match $opening {
            Opening::Read => options.read(true),
            Opening::Probe => options.write(true),
            Opening::Append => options.append(true).create(true),
            Opening::Truncate => options.write(true).create(true).truncate(true),
            Opening::New | Opening::NewPrivate => options.write(true).create_new(true),
        };
        #[cfg(unix)]
        if $opening == Opening::NewPrivate {
            use $unix;
            options.mode(0o600);
        }
        options
    }};
}

impl Root<'_> {
    pub fn open(self, path: &Path, opening: Opening) -> io::Result<File> {
        database::refuse_if_in_use(|| self.look_at(path))?;
        match self {
            Root::Anywhere => {
                options!(fs::OpenOptions, std::os::unix::fs::OpenOptionsExt, opening).open(path)
            }
            Root::Under(folder) => {
                let options =
                    options!(cap_std::fs::OpenOptions, cap_std::fs::OpenOptionsExt, opening);
                folder.open_with(path, &options).map(cap_std::fs::File::into_std)
            }
        }
    }

    /// The empty path is the root itself.
    pub fn open_folder(self, path: &Path) -> io::Result<Dir> {
        let path = Path::new(".").join(path);
        match self {
            Root::Anywhere => Dir::open_ambient_dir(path, ambient_authority()),
            Root::Under(folder) => folder.open_dir(path),
        }
    }

    pub fn make_folders(self, path: &Path) -> io::Result<()> {
        match self {
            Root::Anywhere => fs::create_dir_all(path),
            Root::Under(folder) => folder.create_dir_all(path),
        }
    }

    pub fn rename(self, from: &Path, to: &Path) -> io::Result<()> {
        match self {
            Root::Anywhere => fs::rename(from, to),
            Root::Under(folder) => folder.rename(from, folder, to),
        }
    }

    pub fn remove(self, path: &Path) -> io::Result<()> {
        match self {
            Root::Anywhere => fs::remove_file(path),
            Root::Under(folder) => folder.remove_file(path),
        }
    }

    pub fn list(self, path: &Path) -> io::Result<Vec<Entry>> {
        // The two kinds of entry have the same methods and no trait in common.
        macro_rules! entries {
            ($found:expr) => {
                $found
                    .map(|entry| {
                        let entry = entry?;
                        let (name, kind) = (entry.file_name(), entry.file_type()?);
                        Ok(Entry { name, is_folder: kind.is_dir(), is_file: kind.is_file() })
                    })
                    .collect()
            };
        }
        match self {
            Root::Anywhere => entries!(fs::read_dir(path)?),
            Root::Under(folder) => entries!(folder.read_dir(path)?),
        }
    }

    pub fn look_at(self, path: &Path) -> io::Result<cap_std::fs::Metadata> {
        match self {
            Root::Anywhere => fs::metadata(path).map(cap_std::fs::Metadata::from_just_metadata),
            Root::Under(folder) => folder.metadata(path),
        }
    }

    pub fn metadata(self, path: &Path) -> io::Result<Metadata> {
        let found = self.look_at(path)?;
        let kind = match found.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Folder,
            _ => FileKind::Special,
        };
        let modified = found.modified().map_or(SystemTime::UNIX_EPOCH, |time| time.into_std());
        Ok(Metadata { kind, bytes: found.len(), modified })
    }
}

/// What tells a file from every other, where the system says.
#[cfg(unix)]
fn identity(file: &cap_std::fs::Metadata) -> Option<(u64, u64)> {
    use cap_std::fs::MetadataExt;
    Some((file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(_: &cap_std::fs::Metadata) -> Option<(u64, u64)> {
    None
}

pub fn is_same_file(first: &cap_std::fs::Metadata, second: &cap_std::fs::Metadata) -> bool {
    identity(first).is_some() && identity(first) == identity(second)
}

/// Which file this is, and what shows that it has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version {
    identity: Option<(u64, u64)>,
    bytes: u64,
    times: [Option<cap_std::time::SystemTime>; 2],
}

impl Version {
    pub fn of(file: &File) -> io::Result<Version> {
        let found = cap_std::fs::Metadata::from_file(file)?;
        let times = [found.created().ok(), found.modified().ok()];
        Ok(Version { identity: identity(&found), bytes: found.len(), times })
    }
}

/// The absolute path, free of links and `..`, that a path leads to or would lead to once it exists.
pub fn resolve(path: &Path) -> Option<PathBuf> {
    let mut resolved = PathBuf::new();
    follow(&mut resolved, &path::absolute(path).ok()?, &mut 0)?;
    Some(resolved)
}

/// The same, but a link that is the last name is not followed.
pub fn resolve_entry(path: &Path) -> Option<PathBuf> {
    match path.parent().zip(path.file_name()) {
        Some((parent, name)) => Some(resolve(&Path::new(".").join(parent))?.join(name)),
        None => resolve(path),
    }
}

fn follow(resolved: &mut PathBuf, path: &Path, links: &mut usize) -> Option<()> {
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(component),
        }
        if let Ok(target) = fs::read_link(&resolved) {
            *links = Some(*links + 1).filter(|&links| links <= MOST_LINKS)?;
            resolved.pop();
            follow(resolved, &target, links)?;
        }
        (resolved.as_os_str().len() <= limits::PATH_BYTES).then_some(())?;
    }
    Some(())
}
