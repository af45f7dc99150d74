//! Downloads a repository's archive, and unpacks the wanted files as it streams by.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use ureq::http::HeaderMap;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::download::Failure;
use crate::progress::Progress;

/// The most that the wanted files of one archive may hold.
const LARGEST: u64 = 16 << 30;

pub(super) struct Client<'a> {
    agent: ureq::Agent,
    stop: Arc<AtomicBool>,
    progress: &'a dyn Progress,
}

/// The system's, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`; Mozilla's where the system has none.
fn roots() -> Result<RootCerts, Failure> {
    let found = rustls_native_certs::load_native_certs();
    if found.certs.is_empty()
        && std::env::var_os("SSL_CERT_FILE").is_some_and(|file| !file.is_empty())
    {
        return Err(Failure::Untrusted("SSL_CERT_FILE names no file of certificates".to_owned()));
    }
    let owned = found.certs.iter().map(|certificate| Certificate::from_der(certificate).to_owned());
    Ok(if found.certs.is_empty() { RootCerts::WebPki } else { owned.into() })
}

impl<'a> Client<'a> {
    pub fn new(stop: Arc<AtomicBool>, progress: &'a dyn Progress) -> Result<Self, Failure> {
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum ciphers, which public files with pinned digests do not need"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .root_certs(roots()?)
            .unversioned_rustls_crypto_provider(provider)
            .build();
        let seconds = |seconds: u64| Some(Duration::from_secs(seconds));
        let config = ureq::Agent::config_builder()
            .tls_config(tls)
            .http_status_as_error(false)
            .user_agent(concat!("hyperbench/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(seconds(4))
            .timeout_connect(seconds(4))
            .timeout_recv_response(seconds(120))
            .timeout_recv_body(seconds(3600));
        Ok(Self { agent: config.build().into(), stop, progress })
    }

    /// Fills an empty folder.
    pub fn fetch(
        &self,
        url: &str,
        is_wanted: &dyn Fn(&Path) -> bool,
        folder: &Path,
    ) -> Result<(), Failure> {
        let response = self.agent.get(url).call().map_err(failure)?;
        let wait = asked_wait(response.headers(), SystemTime::now());
        match response.status().as_u16() {
            200 => {}
            429 => return Err(Failure::Limited(wait)),
            403 | 500.. if wait.is_some() => return Err(Failure::Limited(wait)),
            status @ 500.. => return Err(Failure::Passing(format!("status {status}"))),
            status => return Err(Failure::Final(format!("status {status}"))),
        }
        self.progress.stage("download", response.body().content_length().unwrap_or(0), true);
        let body = Watched { body: response.into_body().into_reader(), client: self };
        unpack(body, is_wanted, folder).map_err(|error| {
            Failure::Passing(format!("the archive is cut off or cannot be unpacked ({error})"))
        })
    }
}

fn failure(error: ureq::Error) -> Failure {
    use io::ErrorKind::{ConnectionReset, InvalidData, UnexpectedEof};
    let why = error.to_string();
    match error {
        ureq::Error::Io(error) if matches!(error.kind(), UnexpectedEof | ConnectionReset) => {
            Failure::Passing(why)
        }
        // That is how the faults of a TLS handshake come.
        ureq::Error::Io(error) if error.kind() == InvalidData => Failure::Untrusted(why),
        ureq::Error::Tls(_) | ureq::Error::Rustls(_) => Failure::Untrusted(why),
        ureq::Error::TooManyRedirects | ureq::Error::RedirectFailed | ureq::Error::BadUri(_) => {
            Failure::Final(why)
        }
        _ => Failure::Unreachable(why),
    }
}

/// By `Retry-After`, in seconds or as a date, or else by the end of a used-up rate limit.
fn asked_wait(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let header = |name: &str| headers.get(name)?.to_str().ok();
    let seconds = |text: &str| text.trim().parse().ok().map(Duration::from_secs);
    // The server's dates are on its own clock.
    let now = header("date").and_then(|date| httpdate::parse_http_date(date).ok()).unwrap_or(now);
    let until = |time: SystemTime| time.duration_since(now).unwrap_or_default();
    let retry = header("retry-after")
        .and_then(|text| seconds(text).or_else(|| httpdate::parse_http_date(text).ok().map(until)));
    let reset =
        header("x-ratelimit-reset").filter(|_| header("x-ratelimit-remaining") == Some("0"));
    retry.or_else(|| SystemTime::UNIX_EPOCH.checked_add(seconds(reset?)?).map(until))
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
struct Watched<'c, 'a, R> {
    body: R,
    client: &'c Client<'a>,
}

impl<R: Read> Read for Watched<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.client.stop.load(Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.body.read(buffer).inspect(|read| self.client.progress.advance(*read as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_read_in_each_form() {
        let wait = |pairs: &[(&'static str, &str)]| {
            let headers = pairs
                .iter()
                .map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()))
                .collect();
            asked_wait(&headers, SystemTime::UNIX_EPOCH + Duration::from_secs(10))
                .map(|wait| wait.as_secs())
        };
        let later = ("retry-after", "Thu, 01 Jan 1970 00:01:00 GMT");
        assert_eq!(wait(&[("retry-after", "7")]), Some(7));
        assert_eq!(wait(&[later]), Some(50));
        assert_eq!(wait(&[later, ("date", "Thu, 01 Jan 1970 00:00:55 GMT")]), Some(5));
        assert_eq!(wait(&[("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", "40")]), Some(30));
        assert_eq!(wait(&[("x-ratelimit-remaining", "9"), ("x-ratelimit-reset", "40")]), None);
    }
}
