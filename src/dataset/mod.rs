//! The store: one SQLite file, from which all other files of a dataset are written.
//! `docs/dataset.md` describes the format.

mod analysis;
mod card;
mod encoding;
mod files;
mod filter;
mod ingest;
mod rows;
mod schema;
mod tables;
mod verify;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

pub(crate) use analysis::Finding;
pub(crate) use card::{Collection, Published};
pub(crate) use encoding::{decode_tree, encode_tree};
pub(crate) use files::witness_file;
pub(crate) use filter::{Filter, Order, RANGES, Status};
pub(crate) use ingest::{FileRecord, Ingestion, Labels};
pub(crate) use rows::{Occurrence, Row};
pub(crate) use tables::Table;

use crate::error::{At, Error, Result};

const STORE: &str = "dataset.sqlite";

pub(crate) type Id = i64;

pub(crate) struct Dataset {
    folder: PathBuf,
    connection: Connection,
    /// Held by the one writer.
    lock: Option<File>,
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let advice = match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::DiskFull | rusqlite::ErrorCode::SystemIoFailure) => {
                "; what was stored is safe, so make room and run the command again"
            }
            _ => "",
        };
        Self::new(format!("{STORE}: {error}{advice}"))
    }
}

impl Dataset {
    /// Opens a dataset for reading, which works while another process writes to it.
    pub fn open(folder: &Path) -> Result<Self> {
        let dataset = Self::connect(folder)?;
        dataset.connection.pragma_update(None, "query_only", true)?;
        Ok(dataset)
    }

    /// Opens a dataset as its one writer.
    pub fn edit(folder: &Path) -> Result<Self> {
        let mut dataset = Self::connect(folder)?;
        dataset.lock = Some(lock(folder)?);
        dataset.connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON;",
        )?;
        Ok(dataset)
    }

    /// As [`Self::edit`], and makes the dataset if there is none.
    pub fn create(folder: &Path) -> Result<Self> {
        if !folder.join(STORE).exists() {
            if let Some(taken) = files::OWN.iter().find(|name| folder.join(name).exists()) {
                return Err(Error::new(format!(
                    "{} is no dataset but holds `{taken}`, which would be overwritten; choose another folder",
                    folder.display()
                )));
            }
            std::fs::create_dir_all(folder).at(folder.display())?;
            let _held = lock(folder)?;
            if !folder.join(STORE).exists() {
                schema::create(&folder.join(STORE))?;
            }
        }
        Self::edit(folder)
    }

    fn connect(folder: &Path) -> Result<Self> {
        let path = folder.join(STORE);
        if !path.is_file() {
            return Err(Error::new(format!(
                "{} is no dataset: it has no {STORE}; make one with `hyperbench ingest`",
                folder.display()
            )));
        }
        schema::check_header(&path).at(path.display())?;
        // An absolute path is never taken for a `file:` URI.
        let connection = Connection::open_with_flags(
            std::path::absolute(&path)?,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        connection.busy_timeout(Duration::from_secs(60))?;
        connection.set_prepared_statement_cache_capacity(64);
        schema::check_version(
            connection.pragma_query_value(None, "user_version", |row| row.get(0))?,
        )
        .at(path.display())?;
        Ok(Self { folder: folder.to_owned(), connection, lock: None })
    }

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

    /// Makes what is committed survive a power cut too.
    pub fn sync(&self) -> Result<()> {
        Ok(self.connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?)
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

impl Drop for Dataset {
    /// At rest a dataset has no write-ahead log, so that it opens on a shared or read-only disk.
    /// While a reader is there it keeps the log, which is as sound.
    fn drop(&mut self) {
        if self.lock.is_some() && self.connection.busy_timeout(Duration::from_millis(200)).is_ok() {
            let _ = self.connection.execute_batch("PRAGMA journal_mode = DELETE");
        }
    }
}

fn lock(folder: &Path) -> Result<File> {
    let path = folder.join(".lock");
    let file = File::options().create(true).append(true).open(&path).at(path.display())?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::new(format!(
            "{} is locked: another process is writing to this dataset; try again once it is done",
            folder.display()
        ))),
        Err(TryLockError::Error(error)) => Err(error).at(path.display()),
    }
}
