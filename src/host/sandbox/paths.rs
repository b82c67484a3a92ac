//! The one place that decides whether a path is within a grant.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use cap_std::ambient_authority;
use cap_std::fs::Dir;

use super::{Access, Grant};
use crate::host::FileKind;
use crate::host::rearrange::Place;
use crate::host::root::{Root, is_same_file, resolve, resolve_entry};
use crate::value::Outcome;

pub struct Paths {
    access: Access,
    /// `None` if every path is permitted.
    granted: Option<Vec<Granted>>,
}

struct Granted {
    written: PathBuf,
    /// Where it led at the start, which is what was granted.
    resolved: PathBuf,
    folder: Mutex<Option<Arc<Dir>>>,
}

/// How to reach a path that is permitted.
pub enum Route {
    /// It was granted by name, or no folder is there to lead it astray, so the host below may open it.
    Direct(PathBuf),
    /// Through an open folder, which nothing leads out of even if its links change meanwhile.
    Under(Arc<Dir>, PathBuf),
}

impl Route {
    pub fn place(&self) -> Place<'_> {
        match self {
            Route::Direct(path) => Place { root: Root::Anywhere, path },
            Route::Under(folder, path) => Place { root: Root::Under(folder), path },
        }
    }
}

impl Granted {
    /// A program may make the folder that it was granted, or remove it and make it again.
    fn folder(&self) -> Option<Arc<Dir>> {
        let found = Root::Anywhere.look_at(&self.resolved).ok().filter(|found| found.is_dir())?;
        let is_found =
            |folder: &Dir| folder.dir_metadata().is_ok_and(|it| is_same_file(&it, &found));
        let mut folder = self.folder.lock().unwrap_or_else(PoisonError::into_inner);
        if !folder.as_deref().is_some_and(is_found) {
            let opened = Dir::open_ambient_dir(&self.resolved, ambient_authority()).ok();
            let has_no_link = resolve(&self.resolved).as_ref() == Some(&self.resolved);
            *folder = opened.filter(|opened| has_no_link && is_found(opened)).map(Arc::new);
        }
        folder.clone()
    }
}

impl Paths {
    pub fn new(access: Access, grant: &Grant<PathBuf>) -> Self {
        let open = |written: &PathBuf| {
            let folder = Dir::open_ambient_dir(written, ambient_authority()).ok().map(Arc::new);
            let resolved = resolve(written)?;
            Some(Granted { written: written.clone(), resolved, folder: Mutex::new(folder) })
        };
        let granted = match grant {
            Grant::All => None,
            Grant::Only(paths) => Some(paths.iter().filter_map(open).collect()),
        };
        Paths { access, granted }
    }

    /// To where a path leads. A denial is the same whether or not the file exists.
    pub fn route(&self, path: &Path) -> Outcome<Route> {
        self.route_by(resolve, path)
    }

    /// To a path's last name, even if that is a link.
    pub fn route_to_entry(&self, path: &Path) -> Outcome<Route> {
        self.route_by(resolve_entry, path)
    }

    /// As [`Paths::route`], for opening. A pipe or a device could hold a program past its time limit,
    /// so it has to be granted by name.
    pub fn route_to_open(&self, path: &Path) -> Outcome<Route> {
        let route = self.route(path)?;
        if let Route::Under(folder, rest) = &route
            && Root::Under(folder).metadata(rest).is_ok_and(|it| it.kind == FileKind::Special)
        {
            return Err(self.access.denial(&path.to_string_lossy()));
        }
        Ok(route)
    }

    /// Whether anything at or under a path is granted.
    pub fn reaches_into(&self, path: &Path) -> bool {
        let Some((granted, path)) = self.granted.as_ref().zip(resolve_entry(path)) else {
            return true;
        };
        granted.iter().any(|it| it.resolved.starts_with(&path) || path.starts_with(&it.resolved))
    }

    fn route_by(&self, resolve: fn(&Path) -> Option<PathBuf>, path: &Path) -> Outcome<Route> {
        let Some(granted) = &self.granted else { return Ok(Route::Direct(path.to_owned())) };
        let denial = || self.access.denial(&path.to_string_lossy());
        let resolved = resolve(path).ok_or_else(denial)?;
        let within = granted.iter().filter(|grant| resolved.starts_with(&grant.resolved));
        let grant = within.max_by_key(|grant| grant.resolved.iter().count()).ok_or_else(denial)?;
        let rest: PathBuf = resolved.iter().skip(grant.resolved.iter().count()).collect();
        if rest.as_os_str().is_empty() {
            // A name such as `/dev/stdin` can only be opened as it was written.
            let still_leads_there = resolve(&grant.written).as_ref() == Some(&resolved);
            return Ok(Route::Direct(if still_leads_there {
                grant.written.clone()
            } else {
                resolved
            }));
        }
        Ok(grant.folder().map_or(Route::Direct(resolved), |folder| Route::Under(folder, rest)))
    }
}
