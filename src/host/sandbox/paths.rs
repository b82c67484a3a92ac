//! The one place that decides whether a path is within a grant.

use std::path::{self, Component, Path, PathBuf};
use std::{fs, io};

use cap_std::ambient_authority;
use cap_std::fs::Dir;

use super::{Access, Grant};
use crate::host::files::MOST_LINKS;
use crate::host::root::Root;
use crate::host::{FileKind, Reply};

pub struct Paths {
    access: Access,
    /// `None` if every path is permitted.
    granted: Option<Vec<Granted>>,
}

struct Granted {
    written: PathBuf,
    resolved: PathBuf,
    folder: Option<Dir>,
}

/// How to reach a path that is permitted.
pub enum Route<'a> {
    /// It was granted by name, so the host below may open it.
    Direct(&'a Path),
    /// Through an open folder, which nothing leads out of even if its links change meanwhile.
    Under(Root<'a>, PathBuf),
}

impl Paths {
    pub fn new(access: Access, grant: &Grant<PathBuf>) -> Self {
        let open = |written: &PathBuf| {
            let folder = Dir::open_ambient_dir(written, ambient_authority()).ok();
            Some(Granted { written: written.clone(), resolved: resolve(written)?, folder })
        };
        let granted = match grant {
            Grant::All => None,
            Grant::Only(paths) => Some(paths.iter().filter_map(open).collect()),
        };
        Paths { access, granted }
    }

    /// A denial is the same whether or not the file exists.
    pub fn route<'a>(&'a self, path: &'a Path) -> Reply<Route<'a>> {
        let Some(granted) = &self.granted else { return Ok(Ok(Route::Direct(path))) };
        let resolved = resolve(path);
        let within = |grant: &'a Granted| {
            Some((grant, resolved.as_ref()?.strip_prefix(&grant.resolved).ok()?))
        };
        let closest = granted.iter().filter_map(within).min_by_key(|(_, rest)| rest.iter().count());
        let (grant, rest) = closest.ok_or_else(|| self.access.denial(&path.to_string_lossy()))?;
        Ok(match &grant.folder {
            _ if rest.as_os_str().is_empty() => Ok(Route::Direct(&grant.written)),
            Some(folder) => Ok(Route::Under(Root::Under(folder), rest.to_owned())),
            None => {
                let cause = format!("{} was not a folder at the start", grant.written.display());
                Err(io::Error::new(io::ErrorKind::NotFound, cause))
            }
        })
    }

    /// As [`Paths::route`], for opening. A pipe or a device could hold a program past its time limit,
    /// so it has to be granted by name.
    pub fn route_to_open<'a>(&'a self, path: &'a Path) -> Reply<Route<'a>> {
        let route = self.route(path)?;
        if let Ok(Route::Under(root, rest)) = &route
            && root.metadata(rest).is_ok_and(|found| found.kind == FileKind::Special)
        {
            return Err(self.access.denial(&path.to_string_lossy()));
        }
        Ok(route)
    }
}

/// The absolute path, free of links and `..`, that a path leads to or would lead to once it exists.
fn resolve(path: &Path) -> Option<PathBuf> {
    let mut resolved = PathBuf::new();
    follow(&mut resolved, &path::absolute(path).ok()?, &mut 0)?;
    Some(resolved)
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
        (resolved.as_os_str().len() <= crate::runtime::limits::PATH_BYTES).then_some(())?;
    }
    Some(())
}
