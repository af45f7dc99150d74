//! Fetches only some files of a commit, by a sparse, blobless, shallow fetch with the system's git.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long a server may take for its first word.
const FIRST_ANSWER: Duration = Duration::from_secs(15);

/// Settings that keep a user's own from changing what is written, and end a stalled transfer.
const SETTINGS: [&str; 7] = [
    "core.sparseCheckout=true",
    "core.sparseCheckoutCone=false",
    "core.hooksPath=/dev/null",
    "credential.helper=",
    "gc.auto=0",
    "http.lowSpeedLimit=1",
    "http.lowSpeedTime=120",
];

/// The files must have the bytes of their blobs, or their digest would be another.
const RAW_ATTRIBUTES: &str = "* -text -filter -ident -working-tree-encoding\n";

fn git(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).stdin(Stdio::null());
    command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting])).args(arguments);
    command.envs([("GIT_TERMINAL_PROMPT", "0"), ("LC_ALL", "C")]);
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY"] {
        command.env_remove(name);
    }
    if let (Some(file), None) =
        (std::env::var_os("SSL_CERT_FILE"), std::env::var_os("GIT_SSL_CAINFO"))
    {
        command.env("GIT_SSL_CAINFO", file);
    }
    command
}

fn complaint(stderr: &[u8]) -> io::Error {
    let text = String::from_utf8_lossy(stderr);
    let line = text.lines().find(|line| line.contains("error:") || line.contains("fatal:"));
    io::Error::other(line.unwrap_or("it ended early").trim().to_owned())
}

fn run(folder: &Path, arguments: &[&str]) -> io::Result<Vec<u8>> {
    let output = git(folder, arguments).output()?;
    if output.status.success() { Ok(output.stdout) } else { Err(complaint(&output.stderr)) }
}

/// Gets the commit and its trees. Git has no short limit of its own for a host that never answers.
fn fetch_trees(folder: &Path, commit: &str) -> io::Result<()> {
    let arguments =
        ["fetch", "--progress", "--no-tags", "--depth=1", "--filter=blob:none", "origin", commit];
    let mut child = git(folder, &arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let mut stderr = child.stderr.take().expect("it is piped");
    let (has_answered, answer) = mpsc::channel::<()>();
    let listener = std::thread::spawn(move || {
        let mut text = Vec::new();
        stderr.by_ref().take(1).read_to_end(&mut text)?;
        drop(has_answered);
        stderr.read_to_end(&mut text).map(|_| text)
    });
    if answer.recv_timeout(FIRST_ANSWER) == Err(RecvTimeoutError::Timeout) {
        child.kill()?;
        child.wait()?;
        return Err(io::Error::other("the server does not answer"));
    }
    if child.wait()?.success() {
        return Ok(());
    }
    Err(complaint(&listener.join().expect("reading does not panic")?))
}

/// A line of a sparse checkout's list that matches this path alone.
fn pattern(path: &str) -> String {
    let escaped =
        path.chars().flat_map(|c| r"\*?[ ".contains(c).then_some('\\').into_iter().chain([c]));
    format!("/{}\n", escaped.collect::<String>())
}

/// Fills an empty folder with the wanted plain files of a commit.
pub(super) fn fetch(
    url: &str,
    commit: &str,
    is_wanted: &dyn Fn(&Path) -> bool,
    folder: &Path,
) -> io::Result<()> {
    run(folder, &["init", "--quiet", "--template="])?;
    run(folder, &["remote", "add", "--", "origin", url])?;
    fetch_trees(folder, commit)?;
    let listing = run(folder, &["ls-tree", "-r", "-z", commit])?;
    let listing = String::from_utf8_lossy(&listing);
    let entries = listing.split('\0').filter_map(|entry| entry.split_once('\t'));
    let paths: Vec<&str> = entries
        .filter(|(about, path)| about.starts_with("100") && is_wanted(Path::new(path)))
        .map(|(_, path)| path)
        .collect();
    let info = folder.join(".git/info");
    std::fs::create_dir_all(&info)?;
    std::fs::write(info.join("attributes"), RAW_ATTRIBUTES)?;
    std::fs::write(
        info.join("sparse-checkout"),
        paths.iter().map(|path| pattern(path)).collect::<String>(),
    )?;
    if !paths.is_empty() {
        run(folder, &["checkout", "--quiet", "--detach", commit])?;
    }
    if let Some(path) = paths.iter().find(|path| !folder.join(path).is_file()) {
        return Err(io::Error::other(format!("it left out {path}")));
    }
    std::fs::remove_dir_all(folder.join(".git"))
}
