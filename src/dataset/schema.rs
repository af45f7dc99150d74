//! The tables of a new store, and the version of its format.

use std::io::Read;
use std::path::Path;

use rusqlite::Connection;

use crate::error::{At, Error, Result};

/// The format that this release writes. A change to the tables, to [`super::encoding`] or to
/// [`crate::isomorphism::invariant`] needs a new number and a migration.
pub(super) const FORMAT: i32 = 2;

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
    let tables = [include_str!("format-1.sql"), include_str!("format-2.sql")].concat();
    // Nobody else knows the file yet, and its disk may have no locks.
    Connection::open_with_flags_and_vfs(&fresh, rusqlite::OpenFlags::default(), "unix-none")?
        .execute_batch(&format!("{pragmas} BEGIN; {tables} COMMIT;"))?;
    std::fs::rename(&fresh, path).at(path.display())
}

/// Looks at the file before SQLite does, which might write to it.
pub(super) fn check_header(mut file: &std::fs::File) -> Result<()> {
    let mut header = [0; 72];
    let is_whole = file.read_exact(&mut header).is_ok();
    let field = |at: usize| {
        i32::from_be_bytes([header[at], header[at + 1], header[at + 2], header[at + 3]])
    };
    if !is_whole || !header.starts_with(b"SQLite format 3\0") || field(68) != APPLICATION {
        return Err(Error::new(format!(
            "the file is damaged, or no dataset of hyperbench{}",
            super::DAMAGE_ADVICE
        )));
    }
    check_version(field(60))
}

pub(super) fn check_version(version: i32) -> Result<()> {
    match version {
        1..=FORMAT => Ok(()),
        ..1 => {
            Err(Error::new(format!("there is no format version {version}; the file is damaged")))
        }
        _ => Err(Error::new(format!(
            "the dataset has format version {version}, which is newer than this release's {FORMAT}; upgrade hyperbench to open it"
        ))),
    }
}
