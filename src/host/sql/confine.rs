//! Keeping a query to its one file.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rusqlite::Connection;
use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};

use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::Outcome;

/// The pragmas that may be given an argument. Others name folders, or change the whole process.
const HARMLESS_PRAGMAS: &[&str] = &[
    "application_id",
    "foreign_key_check",
    "foreign_key_list",
    "foreign_keys",
    "index_info",
    "index_list",
    "index_xinfo",
    "integrity_check",
    "journal_mode",
    "quick_check",
    "synchronous",
    "table_info",
    "table_list",
    "table_xinfo",
    "user_version",
];

#[derive(Default)]
pub struct Confinement {
    has_denied: Arc<AtomicBool>,
}

impl Confinement {
    pub fn apply_to(&self, connection: &mut Connection) -> rusqlite::Result<()> {
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        connection.pragma_update(None, "temp_store", "MEMORY")?;
        let has_denied = self.has_denied.clone();
        connection.authorizer(Some(move |request: AuthContext| {
            if is_permitted(request.action) {
                return Authorization::Allow;
            }
            has_denied.store(true, Ordering::Relaxed);
            Authorization::Deny
        }))
    }

    /// Stops the program if its query was denied something.
    pub fn judge(&self) -> Outcome<()> {
        match self.has_denied.load(Ordering::Relaxed) {
            true => Err(Fault::new(Code::R022, "in a sandbox a query may only touch its own file")
                .suggest("leave out ATTACH, VACUUM INTO, and pragmas that change SQLite itself")),
            false => Ok(()),
        }
    }
}

fn is_permitted(action: AuthAction) -> bool {
    match action {
        // A plain VACUUM attaches a database with no name, which is in memory.
        AuthAction::Attach { filename } => filename.is_empty(),
        AuthAction::Pragma { pragma_name, pragma_value } => {
            let is_harmless = |name: &&str| name.eq_ignore_ascii_case(pragma_name);
            pragma_value.is_none() || HARMLESS_PRAGMAS.iter().any(is_harmless)
        }
        // Such as attaching a file whose name is computed.
        AuthAction::Unknown { .. } => false,
        _ => true,
    }
}
