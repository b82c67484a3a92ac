//! The few operations on files that all others are made of, anywhere or confined to one folder.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use cap_std::fs::Dir;

use super::{Entry, FileKind, Metadata, database};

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
        if database::is_in_use(|| self.look_at(path)) {
            return Err(io::Error::other("it is in use as this program's store or journal"));
        }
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
        let entry = |name, is_folder| Ok(Entry { name, is_folder });
        match self {
            Root::Anywhere => fs::read_dir(path)?
                .map(|found| found.and_then(|it| entry(it.file_name(), it.file_type()?.is_dir())))
                .collect(),
            Root::Under(folder) => folder
                .read_dir(path)?
                .map(|found| found.and_then(|it| entry(it.file_name(), it.file_type()?.is_dir())))
                .collect(),
        }
    }

    fn look_at(self, path: &Path) -> io::Result<cap_std::fs::Metadata> {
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
