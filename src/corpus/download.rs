//! Downloads a repository's archive, and unpacks the wanted files as it streams by.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::Unavailable;
use crate::error::At;
use crate::progress::Progress;

pub(crate) const ARCHIVE_URL: &str = "https://codeload.github.com/{repository}/tar.gz/{commit}";

const ATTEMPTS: u32 = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// The most that the wanted files of one archive may hold.
const LARGEST: u64 = 16 << 30;

pub(crate) struct Downloader<'a> {
    agent: ureq::Agent,
    /// With `{repository}` and `{commit}` in it.
    url: &'a str,
    /// Why nothing more is tried.
    offline: Option<String>,
    has_connected: bool,
    stop: Arc<AtomicBool>,
    progress: &'a dyn Progress,
}

enum Failure {
    Unreachable(String),
    /// Worth another try, after the time that the server asks for.
    Passing(String, Option<Duration>),
    Final(String),
}

impl<'a> Downloader<'a> {
    pub fn new(
        url: &'a str,
        is_offline: bool,
        stop: Arc<AtomicBool>,
        progress: &'a dyn Progress,
    ) -> Self {
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum ciphers, which public files with pinned digests do not need"
        )]
        let tls = ureq::tls::TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .build();
        let seconds = |seconds: u64| Some(Duration::from_secs(seconds));
        let config = ureq::Agent::config_builder()
            .tls_config(tls)
            .http_status_as_error(false)
            .user_agent(concat!("hyperbench/", env!("CARGO_PKG_VERSION")));
        let config = config
            .timeout_resolve(seconds(4))
            .timeout_connect(seconds(4))
            .timeout_recv_response(seconds(120))
            .timeout_recv_body(seconds(3600));
        Self {
            agent: config.build().into(),
            url,
            offline: is_offline.then(|| "--offline is given".to_owned()),
            has_connected: false,
            stop,
            progress,
        }
    }

    /// Replaces `folder` by the wanted files of a commit, whole or not at all.
    pub(super) fn fetch(
        &mut self,
        repository: &str,
        commit: &str,
        is_wanted: &dyn Fn(&Path) -> bool,
        folder: &Path,
    ) -> Result<(), Unavailable> {
        let url = self.url.replace("{repository}", repository).replace("{commit}", commit);
        for attempt in 1.. {
            if let Some(why) = &self.offline {
                return Err(Unavailable::Absent(why.clone()));
            }
            let (why, wait) = match self.attempt(&url, is_wanted, folder)? {
                Ok(()) => break,
                Err(Failure::Unreachable(why)) if !self.has_connected => {
                    self.offline = Some(format!("there is no network ({why})"));
                    continue;
                }
                Err(Failure::Unreachable(why)) => (why, None),
                Err(Failure::Passing(why, wait)) => (why, wait),
                Err(Failure::Final(why)) => (why, Some(Duration::MAX)),
            };
            let wait = wait.unwrap_or(Duration::from_millis(250 << attempt));
            if attempt == ATTEMPTS || wait > LONGEST_WAIT || self.stop.load(Relaxed) {
                return Err(Unavailable::Absent(format!(
                    "the download of {repository} failed: {why}"
                )));
            }
            std::thread::sleep(wait);
        }
        Ok(())
    }

    /// The outer error is the disk's, the inner the network's.
    fn attempt(
        &mut self,
        url: &str,
        is_wanted: &dyn Fn(&Path) -> bool,
        folder: &Path,
    ) -> crate::error::Result<Result<(), Failure>> {
        let response = match self.agent.get(url).call() {
            Ok(response) => response,
            Err(ureq::Error::Io(error))
                if matches!(
                    error.kind(),
                    io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset
                ) =>
            {
                return Ok(Err(Failure::Passing(error.to_string(), None)));
            }
            Err(
                error @ (ureq::Error::TooManyRedirects
                | ureq::Error::RedirectFailed
                | ureq::Error::BadUri(_)),
            ) => return Ok(Err(Failure::Final(error.to_string()))),
            Err(error) => return Ok(Err(Failure::Unreachable(error.to_string()))),
        };
        self.has_connected = true;
        let wait = response
            .headers()
            .get("retry-after")
            .and_then(|value| value.to_str().ok()?.parse().ok())
            .map(Duration::from_secs);
        match response.status().as_u16() {
            200 => {}
            status @ (403 | 429) if status == 429 || wait.is_some() => {
                return Ok(Err(Failure::Passing(
                    format!("the server limits the rate (status {status})"),
                    wait,
                )));
            }
            status @ 500.. => return Ok(Err(Failure::Passing(format!("status {status}"), wait))),
            status => return Ok(Err(Failure::Final(format!("status {status}")))),
        }
        let parent = folder.parent().unwrap_or(folder);
        let fresh = std::fs::create_dir_all(parent)
            .and_then(|()| tempfile::tempdir_in(parent))
            .at(parent.display())?;
        self.progress.stage("download", response.body().content_length().unwrap_or(0), true);
        if let Err(error) =
            unpack(Watched(response.into_body().into_reader(), self), is_wanted, fresh.path())
        {
            return Ok(Err(Failure::Passing(
                format!("the archive is cut off or cannot be unpacked ({error})"),
                None,
            )));
        }
        if folder.exists() {
            std::fs::remove_dir_all(folder).at(folder.display())?;
        }
        std::fs::rename(fresh.keep(), folder).at(folder.display()).map(Ok)
    }
}

/// Takes plain files only, without the archive's one top folder, and none whose path leaves it.
fn unpack(packed: impl Read, is_wanted: &dyn Fn(&Path) -> bool, into: &Path) -> io::Result<()> {
    let (mut archive, mut size) = (tar::Archive::new(flate2::read::GzDecoder::new(packed)), 0u64);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let path: PathBuf = entry.path()?.components().skip(1).collect();
        if entry.header().entry_type().is_file()
            && path.components().all(|part| matches!(part, Component::Normal(_)))
            && is_wanted(&path)
        {
            size = size.saturating_add(entry.size());
            if size > LARGEST {
                return Err(io::Error::other(format!("its files hold more than {LARGEST} bytes")));
            }
            let target = into.join(path);
            std::fs::create_dir_all(target.parent().unwrap_or(into))?;
            io::copy(&mut entry, &mut std::fs::File::create(target)?)?;
        }
    }
    // The checksum stands at the very end.
    io::copy(&mut archive.into_inner().take(1 << 20), &mut io::sink()).map(drop)
}

/// Reports progress, and fails on Ctrl-C.
struct Watched<'d, 'a, R>(R, &'d Downloader<'a>);

impl<R: Read> Read for Watched<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.stop.load(Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.0.read(buffer).inspect(|read| self.1.progress.advance(*read as u64))
    }
}
