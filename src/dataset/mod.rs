//! The store: one SQLite file, from which all other files of a dataset are written.
//! `docs/dataset.md` describes the format.

mod analysis;
mod card;
mod classes;
mod encoding;
mod executions;
mod files;
mod filter;
mod ingest;
mod locks;
mod migration;
mod open;
mod proofs;
mod removal;
mod rows;
mod schema;
mod search;
mod sources;
mod statements;
mod tables;
mod verify;
mod workload;

use std::path::{Path, PathBuf};

use rusqlite::{Connection, ErrorCode};

pub(crate) use analysis::Finding;
pub(crate) use card::{Collection, Published};
pub(crate) use encoding::{decode_tree, encode_tree};
pub(crate) use files::witness_file;
pub(crate) use filter::{Filter, Order, RANGES, Status};
pub(crate) use ingest::{Earlier, Entry, Ingestion};
pub(crate) use proofs::ProofCounts;
pub(crate) use rows::{Occurrence, ProblemRow, Row, Totals};
pub(crate) use sources::{Content, FileRecord, Labels, Place, StoredFile};
pub(crate) use statements::{Cost, Selection, StatementRow};
pub(crate) use tables::Table;
pub(crate) use workload::{Share, Split, Workload};

use crate::error::{Error, Result};

const DAMAGE_ADVICE: &str = "; restore it from a backup, or move the folder away and ingest the input again. `hyperbench import` takes the old folder's decompositions";

const STORE: &str = "dataset.sqlite";

pub(crate) type Id = i64;

pub(crate) struct Dataset {
    folder: PathBuf,
    connection: Connection,
    /// That of the store on disk, and so of the files beside it. The tables here are always this release's.
    format: i32,
    access: open::Access,
}

impl From<rusqlite::Error> for Error {
    #[cold]
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ffi::{SQLITE_IOERR_LOCK, SQLITE_IOERR_RDLOCK, SQLITE_IOERR_SHMLOCK};
        let detail = error.sqlite_error().map(|error| error.extended_code.get());
        let advice = match error.sqlite_error_code() {
            _ if matches!(
                detail,
                Some(SQLITE_IOERR_LOCK | SQLITE_IOERR_RDLOCK | SQLITE_IOERR_SHMLOCK)
            ) =>
            {
                "; the disk refused a lock"
            }
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                "; what was stored is safe, so make room and run the command again"
            }
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => DAMAGE_ADVICE,
            Some(ErrorCode::ReadOnly) => "; the dataset is read-only, so copy it to change it",
            _ => "",
        };
        Self::new(format!("{STORE}: {error}{advice}"))
    }
}

impl Dataset {
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Runs `work` on one state of the store, and keeps all of its changes or none.
    pub fn atomically<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.connection.is_autocommit() {
            return work();
        }
        let transaction = self.connection.unchecked_transaction()?;
        let value = work()?;
        transaction.commit()?;
        Ok(value)
    }

    /// Calls `each` with the rows as they come.
    fn each(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        mut each: impl FnMut(&rusqlite::Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(parameters)?;
        while let Some(row) = rows.next()? {
            each(row)?;
        }
        Ok(())
    }

    fn execute(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<usize> {
        Ok(self.connection.prepare_cached(sql)?.execute(parameters)?)
    }

    fn all<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self
            .connection
            .prepare_cached(sql)?
            .query_map(parameters, read)?
            .collect::<rusqlite::Result<_>>()?)
    }

    fn first<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnOnce(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(rusqlite::OptionalExtension::optional(
            self.connection.prepare_cached(sql)?.query_row(parameters, read),
        )?)
    }
}
