//! Holding what a program does with files to its grants.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{PoisonError, RwLock};

use super::paths::{Paths, Route};
use super::{Access, Permissions, Sandbox};
use crate::host::rearrange::{self, Place};
use crate::host::root::resolve;
use crate::host::sql::Allowance;
use crate::host::{IN_MEMORY, Query, Rearrangement, Reply, Selection};
use crate::runtime::check_size;
use crate::value::Outcome;

pub struct FileGrants {
    pub readable: Paths,
    pub writable: Paths,
    /// Held from the judging of a path to its use, and alone by whatever could move a link into it.
    layout: RwLock<()>,
}

impl FileGrants {
    pub fn new(permissions: &Permissions) -> Self {
        FileGrants {
            readable: Paths::new(Access::Read, &permissions.read),
            writable: Paths::new(Access::Write, &permissions.write),
            layout: RwLock::default(),
        }
    }

    fn routes(&self, change: Rearrangement<&Path>) -> Outcome<Rearrangement<Route>> {
        use Rearrangement::{Copy, MakeFolder, Move, Remove, RemoveFolder};
        let FileGrants { readable, writable, .. } = self;
        Ok(match change {
            MakeFolder(path) => MakeFolder(writable.route(path)?),
            Remove(path) => Remove(writable.route_to_entry(path)?),
            RemoveFolder(path) => RemoveFolder(writable.route_to_entry(path)?),
            Copy(from, to) => Copy(readable.route_to_open(from)?, writable.route_to_open(to)?),
            Move(from, to) => {
                let routes = Move(writable.route_to_entry(from)?, writable.route_to_entry(to)?);
                // Moving a file to where it can be read is a way of reading it.
                if readable.reaches_into(to) {
                    readable.route_to_entry(from)?;
                }
                routes
            }
        })
    }
}

impl Sandbox {
    /// Acts on a permitted path: through the host below, or else under the granted folder.
    pub(super) fn on_file<T>(
        &self,
        route: impl FnOnce(&FileGrants) -> Outcome<Route>,
        direct: impl FnOnce(&Path) -> Reply<T>,
        under: impl FnOnce(Place) -> io::Result<T>,
    ) -> Reply<T> {
        let _steady = self.files.layout.read().unwrap_or_else(PoisonError::into_inner);
        self.effect(|| match route(&self.files)? {
            Route::Direct(path) => direct(&path),
            route => Ok(under(route.place())),
        })
    }

    pub(super) fn rearrange_within_grants(&self, change: Rearrangement<&Path>) -> Reply<()> {
        let _alone = self.files.layout.write().unwrap_or_else(PoisonError::into_inner);
        self.effect(|| {
            let routes = self.files.routes(change)?;
            let apply = |()| rearrange::apply(routes.map(Route::place), &self.reader);
            Ok(rearrange::check(change).and_then(apply))
        })
    }

    /// SQLite opens files by name, so it is given one with no link in it, and told to follow none.
    pub(super) fn query_within_grants(&self, query: &Query) -> Reply<Option<Selection>> {
        let _steady = self.files.layout.read().unwrap_or_else(PoisonError::into_inner);
        let mut path = query.path.to_owned();
        if path != Path::new(IN_MEMORY) {
            self.files.readable.route_to_open(&path)?;
            if query.may_write {
                self.files.writable.route_to_open(&path)?;
            }
            path = resolve(&path).unwrap_or(path);
        }
        let limit = self.meter.limits.memory;
        let _allowance = limit.map(Allowance::new);
        let is_confined = query.is_confined || !self.permissions.covers_all_files();
        self.effect(|| {
            let answer = self.inner.query(&Query { path: &path, is_confined, ..*query })?;
            if let (Err(error), Some(limit)) = (&answer, limit)
                && error.kind() == ErrorKind::OutOfMemory
            {
                check_size(limit.saturating_add(1 << 20), 1)?;
            }
            Ok(answer)
        })
    }
}
