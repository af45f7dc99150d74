//! Opens a store of any released format, on any disk.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

use super::locks::{WriterLock, has_locks};
use super::schema::{self, FORMAT};
use super::{Dataset, STORE, files};
use crate::error::{At, Error, Result};
use crate::threads::lock;

/// A writer's copy of the store, on a disk with no locks.
const WORK: &str = "dataset.sqlite.work";

/// A migrated copy of an old store, which readers share for as long as one holds it.
pub(super) struct Migrated {
    of: (PathBuf, SystemTime),
    folder: TempDir,
}

static MIGRATED: Mutex<Weak<Migrated>> = Mutex::new(Weak::new());

/// How a dataset is open.
pub(super) enum Access {
    Reading { _migrated: Option<Arc<Migrated>> },
    Writing { _lock: WriterLock, on_copy: bool },
}

/// A store whose header has been checked.
struct Found {
    path: PathBuf,
    has_locks: bool,
}

impl Found {
    fn at(folder: &Path) -> Result<Self> {
        let path = folder.join(STORE);
        if !path.is_file() {
            return Err(Error::new(format!(
                "{} is no dataset: it has no {STORE}; make one with `hyperbench ingest`",
                folder.display()
            )));
        }
        let file = File::open(&path).at(path.display())?;
        schema::check_header(&file).at(path.display())?;
        let has_locks = has_locks(&file);
        let has_log = |ending: &str| {
            folder.join(format!("{STORE}-{ending}")).metadata().is_ok_and(|log| log.len() > 0)
        };
        if !has_locks && (has_log("wal") || has_log("journal")) {
            return Err(Error::new(format!(
                "{} has no locks here, and a writer on another machine is at work or was killed; let it finish, or run `hyperbench report` there",
                folder.display()
            )));
        }
        // An absolute path is never taken for a `file:` URI.
        Ok(Self { path: std::path::absolute(&path)?, has_locks })
    }

    fn connect(&self) -> Result<Connection> {
        if self.has_locks {
            return Ok(Connection::open_with_flags(
                &self.path,
                OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
            )?);
        }
        let path = percent_encoding::percent_encode(
            self.path.as_os_str().as_encoded_bytes(),
            percent_encoding::NON_ALPHANUMERIC,
        );
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        Ok(Connection::open_with_flags(format!("file:{path}?immutable=1"), flags)?)
    }
}

/// A file that nobody else changes.
fn connect_privately(path: &Path) -> Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Ok(Connection::open_with_flags_and_vfs(std::path::absolute(path)?, flags, "unix-none")?)
}

impl Dataset {
    fn over(folder: &Path, connection: Connection, access: Access) -> Result<Self> {
        connection.busy_timeout(Duration::from_secs(60))?;
        connection.set_prepared_statement_cache_capacity(96);
        let format = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
        schema::check_version(format).at(folder.join(STORE).display())?;
        Ok(Self { folder: folder.to_owned(), connection, format, access })
    }

    /// Opens a dataset for reading, which works while another process writes to it. One of an older
    /// format is left as it is.
    pub fn open(folder: &Path) -> Result<Self> {
        let found = Found::at(folder)?;
        let mut dataset =
            Self::over(folder, found.connect()?, Access::Reading { _migrated: None })?;
        if dataset.format < FORMAT {
            let migrated = dataset.migrated_copy(&found.path)?;
            dataset.connection = connect_privately(&migrated.folder.path().join(STORE))?;
            dataset.access = Access::Reading { _migrated: Some(migrated) };
        }
        dataset.connection.execute_batch("PRAGMA query_only = ON")?;
        Ok(dataset)
    }

    fn migrated_copy(&self, path: &Path) -> Result<Arc<Migrated>> {
        let of = (path.to_owned(), path.metadata()?.modified()?);
        let mut shared = lock(&MIGRATED);
        if let Some(known) = shared.upgrade().filter(|known| known.of == of) {
            return Ok(known);
        }
        let folder = tempfile::tempdir().at("a temporary folder for reading format 1")?;
        let copy = folder.path().join(STORE);
        self.connection.execute("VACUUM INTO ?", [copy.to_string_lossy()])?;
        let connection = connect_privately(&copy)?;
        connection.execute_batch("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF")?;
        Self::over(&self.folder, connection, Access::Reading { _migrated: None })?.migrate()?;
        let migrated = Arc::new(Migrated { of, folder });
        *shared = Arc::downgrade(&migrated);
        Ok(migrated)
    }

    /// Opens a dataset as its one writer, and brings it to this release's format.
    pub fn edit(folder: &Path) -> Result<Self> {
        let found = Found::at(folder)?;
        let lock = WriterLock::take(folder)?;
        let connection = if found.has_locks {
            found.connect()?
        } else {
            std::fs::copy(&found.path, folder.join(WORK)).at(folder.display())?;
            let connection = connect_privately(&folder.join(WORK))?;
            connection
                .execute_batch("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = MEMORY")?;
            connection
        };
        let mut dataset = Self::over(
            folder,
            connection,
            Access::Writing { _lock: lock, on_copy: !found.has_locks },
        )?;
        if found.has_locks {
            dataset
                .connection
                .execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
        }
        dataset
            .connection
            .execute_batch("PRAGMA secure_delete = ON; PRAGMA cache_size = -12000")?;
        if dataset.format < FORMAT {
            dataset.migrate()?;
            dataset.format = FORMAT;
        }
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
            let _held = WriterLock::take(folder)?;
            if !folder.join(STORE).exists() {
                schema::create(&folder.join(STORE))?;
            }
        }
        Self::edit(folder)
    }

    /// Makes what is committed survive a power cut too.
    pub fn sync(&self) -> Result<()> {
        if !matches!(self.access, Access::Writing { on_copy: true, .. }) {
            return Ok(self.connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?);
        }
        let next = self.folder.join(STORE).with_extension("new");
        let replace = || {
            std::fs::copy(self.folder.join(WORK), &next)?;
            File::open(&next)?.sync_all()?;
            std::fs::rename(&next, self.folder.join(STORE))
        };
        replace().at(self.folder.display())
    }
}

impl Drop for Dataset {
    /// At rest a dataset has no write-ahead log, so that it opens on a shared or read-only disk.
    /// While a reader is there it keeps the log, which is as sound.
    fn drop(&mut self) {
        // Nobody is left to tell of a failure, and the store is sound without any of this.
        match self.access {
            Access::Reading { .. } => {}
            Access::Writing { on_copy: true, .. } => {
                _ = std::fs::remove_file(self.folder.join(WORK))
            }
            Access::Writing { .. } => {
                let _ = self.connection.busy_timeout(Duration::from_millis(200));
                let _ = self.connection.execute_batch("PRAGMA journal_mode = DELETE");
            }
        }
    }
}
