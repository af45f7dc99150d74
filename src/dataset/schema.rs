//! The tables of a new store, and the version of its format.

use std::io::Read;
use std::path::Path;

use rusqlite::Connection;

use crate::error::{At, Error, Result};

/// The format that this release writes. A change to `schema.sql`, to [`super::encoding`] or to
/// [`crate::isomorphism::invariant`] needs a new number and a migration.
pub(super) const FORMAT: i32 = 1;

/// `HyBe`, in SQLite's field for the application.
const APPLICATION: i32 = 0x4879_4265;

pub(super) fn create(path: &Path) -> Result<()> {
    let fresh = std::path::absolute(path.with_extension("new"))?;
    if fresh.exists() {
        std::fs::remove_file(&fresh).at(fresh.display())?;
    }
    let pragmas = format!(
        "PRAGMA journal_mode = OFF; PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT};"
    );
    Connection::open(&fresh)?
        .execute_batch(&format!("{pragmas} BEGIN; {} COMMIT;", include_str!("schema.sql")))?;
    std::fs::rename(&fresh, path).at(path.display())
}

/// Looks at the file before SQLite does, which might write to it.
pub(super) fn check_header(path: &Path) -> Result<()> {
    let mut header = [0; 72];
    let is_whole = std::fs::File::open(path)?.read_exact(&mut header).is_ok();
    let field = |at: usize| {
        i32::from_be_bytes([header[at], header[at + 1], header[at + 2], header[at + 3]])
    };
    if !is_whole || !header.starts_with(b"SQLite format 3\0") || field(68) != APPLICATION {
        return Err(Error::new("the file is damaged, or no dataset of hyperbench"));
    }
    check_version(field(60))
}

pub(super) fn check_version(version: i32) -> Result<()> {
    match version {
        FORMAT => Ok(()),
        ..FORMAT => {
            Err(Error::new(format!("there is no format version {version}; the file is damaged")))
        }
        _ => Err(Error::new(format!(
            "the dataset has format version {version}, which is newer than this release's {FORMAT}; upgrade hyperbench to open it"
        ))),
    }
}
