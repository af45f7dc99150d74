//! Gets the wanted files of a commit: by git, or else from the archive. It tries again and waits as
//! the server asks.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Unavailable, archive, git};
use crate::error::At;
use crate::progress::Progress;

pub(crate) const GIT_URL: &str = "https://github.com/{repository}.git";
pub(crate) const ARCHIVE_URL: &str = "https://codeload.github.com/{repository}/tar.gz/{commit}";

const ATTEMPTS: u32 = 4;
/// What GitHub asks for at a rate limit where it names no time. It doubles with each try.
const LEAST_WAIT: Duration = Duration::from_secs(60);
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);

/// Each with `{repository}` and perhaps `{commit}` in it.
pub(crate) struct Addresses<'a> {
    pub git: Option<&'a str>,
    pub archive: &'a str,
}

pub(crate) struct Downloader<'a> {
    addresses: Addresses<'a>,
    /// Why nothing more is tried.
    offline: Option<String>,
    has_connected: bool,
    /// A limit holds for all repositories.
    not_before: Instant,
    stop: Arc<AtomicBool>,
    progress: &'a dyn Progress,
}

pub(super) enum Failure {
    Unreachable(String),
    /// The server's certificate is not accepted.
    Untrusted(String),
    /// By a rate limit, with the time that the server asks for.
    Limited(Option<Duration>),
    /// Worth another try.
    Passing(String),
    Final(String),
}

/// What one download is after.
pub(super) struct Wanted<'a> {
    pub repository: &'a str,
    pub commit: &'a str,
    pub is_wanted: &'a dyn Fn(&Path) -> bool,
}

impl<'a> Downloader<'a> {
    pub fn new(
        addresses: Addresses<'a>,
        is_offline: bool,
        stop: Arc<AtomicBool>,
        progress: &'a dyn Progress,
    ) -> Self {
        let offline = is_offline.then(|| "--offline is given".to_owned());
        Self {
            addresses,
            offline,
            has_connected: false,
            not_before: Instant::now(),
            stop,
            progress,
        }
    }

    /// Replaces `folder` by the wanted files of a commit, whole or not at all.
    pub(super) fn fetch(&mut self, wanted: &Wanted<'_>, folder: &Path) -> Result<(), Unavailable> {
        let parent = folder.parent().unwrap_or(folder);
        let failed = |why: &str| {
            Unavailable::Absent(format!("the download of {} failed: {why}", wanted.repository))
        };
        let mut why = String::new();
        for attempt in 0..ATTEMPTS {
            self.wait()?;
            let fresh = std::fs::create_dir_all(parent)
                .and_then(|()| tempfile::tempdir_in(parent))
                .at(parent.display())?;
            let mut pause = Duration::from_millis(500 << attempt);
            match self.attempt(wanted, fresh.path()) {
                Ok(()) => {
                    self.has_connected = true;
                    if folder.exists() {
                        std::fs::remove_dir_all(folder).at(folder.display())?;
                    }
                    return Ok(std::fs::rename(fresh.keep(), folder).at(folder.display())?);
                }
                Err(Failure::Unreachable(cause)) if !self.has_connected => {
                    self.offline = Some(format!("there is no network ({cause})"))
                }
                Err(Failure::Untrusted(cause)) => {
                    let advice = "behind a proxy, set SSL_CERT_FILE to a file with its certificate";
                    return Err(Unavailable::Refused(format!(
                        "the server is not trusted ({cause}); {advice}"
                    )));
                }
                Err(Failure::Limited(asked)) => {
                    why = "the server limits the rate".to_owned();
                    pause = asked.unwrap_or(LEAST_WAIT * (1 << attempt)).min(100 * LONGEST_WAIT);
                }
                Err(Failure::Unreachable(cause) | Failure::Passing(cause)) => why = cause,
                Err(Failure::Final(cause)) => return Err(failed(&cause)),
            }
            self.has_connected = true;
            self.not_before = Instant::now() + pause;
        }
        Err(failed(&why))
    }

    /// Returns when the next request may go out.
    fn wait(&self) -> Result<(), Unavailable> {
        const STEP: Duration = Duration::from_millis(100);
        if let Some(why) = &self.offline {
            return Err(Unavailable::Absent(why.clone()));
        }
        let left = self.not_before.saturating_duration_since(Instant::now());
        if left > LONGEST_WAIT {
            let minutes = left.as_secs().div_ceil(60);
            return Err(Unavailable::Absent(format!(
                "the server limits the rate for {minutes} more minutes"
            )));
        }
        if left.as_secs() > 4 {
            self.progress
                .note(&format!("the server limits the rate; waiting {} s", left.as_secs() + 1));
        }
        while Instant::now() < self.not_before && !self.stop.load(Relaxed) {
            std::thread::sleep(STEP);
        }
        if self.stop.load(Relaxed) {
            Err(Unavailable::Absent("the build was interrupted".to_owned()))
        } else {
            Ok(())
        }
    }

    fn attempt(&self, wanted: &Wanted<'_>, folder: &Path) -> Result<(), Failure> {
        let filled = |url: &str| {
            url.replace("{repository}", wanted.repository).replace("{commit}", wanted.commit)
        };
        let mut fault_of_git = None;
        if let Some(url) = self.addresses.git {
            self.progress.stage("fetching", 1, false);
            self.progress.status(wanted.repository.to_owned());
            match git::fetch(&filled(url), wanted.commit, wanted.is_wanted, folder) {
                Ok(()) => return Ok(()),
                Err(error)
                    if error.to_string().contains("error: 429")
                        || error.to_string().contains("HTTP 429") =>
                {
                    return Err(Failure::Limited(None));
                }
                Err(error) if self.stop.load(Relaxed) => {
                    return Err(Failure::Final(error.to_string()));
                }
                Err(error) => fault_of_git = Some(error),
            }
            std::fs::remove_dir_all(folder)
                .and_then(|()| std::fs::create_dir(folder))
                .map_err(|error| Failure::Final(error.to_string()))?;
        }
        archive::Client::new(self.stop.clone(), self.progress)?.fetch(
            &filled(self.addresses.archive),
            wanted.is_wanted,
            folder,
        )?;
        if let Some(error) = fault_of_git {
            self.progress.note(&format!(
                "downloaded the whole archive of {}, since git did not work: {error}",
                wanted.repository
            ));
        }
        Ok(())
    }
}
