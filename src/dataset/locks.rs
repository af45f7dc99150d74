//! One writer at a time, also on a disk that has no locks, such as Lustre mounted without flock.
//!
//! There a reader takes the store for a file that never changes, and that is true: a writer works on a
//! copy and renames it into place.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::error::{At, Error, Result};

fn is_unsupported(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::ENOSYS | libc::ENOLCK | libc::EOPNOTSUPP))
}

/// Whether the disk gives the kind of lock that SQLite takes.
pub(super) fn has_locks(file: &File) -> bool {
    // SAFETY: `flock` is plain data, for which all zeros are valid.
    let mut range: libc::flock = unsafe { std::mem::zeroed() };
    range.l_type = libc::F_RDLCK as libc::c_short;
    range.l_len = 1;
    // SAFETY: the descriptor is open, and `range` outlives the call. Closing the file ends the lock.
    let result = unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLK, &raw const range) };
    result == 0 || !is_unsupported(&io::Error::last_os_error())
}

/// The right to write, until it is dropped.
pub(super) enum WriterLock {
    Held {
        _file: File,
    },
    /// A file that names the writer's host and process.
    Marked(PathBuf),
}

impl WriterLock {
    pub fn take(folder: &Path) -> Result<Self> {
        let path = folder.join(".lock");
        let file = File::options().create(true).append(true).open(&path).at(path.display())?;
        match file.try_lock() {
            Ok(()) => Ok(Self::Held { _file: file }),
            Err(TryLockError::WouldBlock) => Err(taken(folder, "")),
            Err(TryLockError::Error(error)) if is_unsupported(&error) => Self::mark(folder),
            Err(TryLockError::Error(error)) => Err(error).at(path.display()),
        }
    }

    fn mark(folder: &Path) -> Result<Self> {
        let path = folder.join(".writer");
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        let holder = std::fs::read_to_string(&path).unwrap_or_default();
        let own_process = holder
            .strip_prefix(host.trim())
            .and_then(|rest| rest.strip_prefix(' '))
            .filter(|_| !host.is_empty());
        if own_process.is_some_and(|process| !Path::new("/proc").join(process).exists()) {
            std::fs::remove_file(&path).at(path.display())?;
        }
        match File::create_new(&path) {
            Ok(mut file) => {
                write!(file, "{} {}", host.trim(), std::process::id()).at(path.display())?
            }
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                return Err(taken(
                    folder,
                    &format!(", or remove {} if that process ({holder}) has ended", path.display()),
                ));
            }
            Err(error) => return Err(error).at(path.display()),
        }
        Ok(Self::Marked(path))
    }
}

fn taken(folder: &Path, advice: &str) -> Error {
    Error::new(format!(
        "{} is locked: another process is writing to this dataset; try again once it is done{advice}",
        folder.display()
    ))
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        if let Self::Marked(path) = self {
            // The next writer on this host sees that the process has ended.
            let _ = std::fs::remove_file(path);
        }
    }
}
