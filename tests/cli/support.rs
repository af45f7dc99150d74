//! A scratch folder to run the binary in, and the reference data.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folder of reference data. Where there is none, says that the test is skipped.
pub fn reference_data() -> Option<PathBuf> {
    let folder = std::env::var_os("HYPERBENCH_TEST_DATA").map(PathBuf::from);
    if folder.is_none() {
        skipped("HYPERBENCH_TEST_DATA is not set");
    }
    folder
}

/// Says that the running test is skipped, past the capture of the test harness.
pub fn skipped(why: &str) {
    let thread = std::thread::current();
    let line = format!("SKIPPED {}: {why}\n", thread.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

pub struct Scratch(tempfile::TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn csv(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hyperbench"));
        command.args(args).current_dir(self.0.path());
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.run_with_input(args, b"")
    }

    pub fn run_with_input(&self, args: &[&str], input: &[u8]) -> Run {
        assert_cmd::Command::from_std(self.command(args))
            .write_stdin(input)
            .output()
            .unwrap()
            .into()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no `{text}` in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    pub fn json_lines(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub const SCHEMA: &str = "CREATE TABLE r (a int, b int); CREATE TABLE s (b int, c int); CREATE TABLE t (c int, a int, d int);";
pub const TRIANGLE: &str = "SELECT * FROM r, s, t WHERE r.b = s.b AND s.c = t.c AND t.a = r.a";
pub const PATH: &str = "SELECT * FROM r JOIN s ON r.b = s.b";

impl Scratch {
    /// Runs a command line whose words hold no spaces.
    pub fn line(&self, line: &str) -> Run {
        self.run(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// One column of a CSV file.
    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        self.csv(name).into_iter().map(|mut row| row.remove(column).unwrap()).collect()
    }

    pub fn sql(&self, dataset: &str, statement: &str) {
        rusqlite::Connection::open(self.path(dataset).join("dataset.sqlite"))
            .unwrap()
            .execute_batch(statement)
            .unwrap();
    }
}

impl Run {
    /// The hypergraphs of `convert --to json`, as `r(a,b) s(b,c) | ...`.
    pub fn shown(&self) -> String {
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let edge = |edge: &serde_json::Value| {
            format!(
                "{}({})",
                text(&edge["name"]),
                edge["vertices"].as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(",")
            )
        };
        let graph = |graph: &serde_json::Value| {
            graph["edges"].as_array().unwrap().iter().map(edge).collect::<Vec<_>>().join(" ")
        };
        self.json_lines().iter().map(graph).collect::<Vec<_>>().join(" | ")
    }
}

/// Runs a file of `tests/cases`. Each case is a paragraph: an input, `=> hypergraphs`, and `!! text`
/// for each problem. A line `@ flags` adds flags, `#= .ext` ends the file's name, and `#!` lines say
/// what a case is about.
pub fn run_cases(scratch: &Scratch, cases: &str) {
    let mut failures = String::new();
    for case in cases.split("\n\n") {
        let marked = |mark: &'static str| {
            case.lines().filter_map(move |line| line.strip_prefix(mark)).map(str::trim)
        };
        let input: String = case
            .lines()
            .filter(|line| {
                !["@ ", "=>", "!!", "#!", "#="].iter().any(|mark| line.starts_with(mark))
            })
            .flat_map(|line| [line, "\n"])
            .collect();
        let name = format!("case{}", marked("#=").collect::<String>());
        let run = scratch
            .write(&name, input.replace("<ESC>", "\x1b"))
            .line(&format!("convert {name} --to json {}", marked("@ ").collect::<String>()));
        let problems: Vec<&str> =
            run.err.lines().filter(|line| line.starts_with(&format!("{name}:"))).collect();
        let are_expected = problems.len() == marked("!!").count()
            && problems.iter().zip(marked("!!")).all(|(found, wanted)| found.contains(wanted));
        if Some(&*run.shown()) != marked("=>").next() || !are_expected {
            failures += &format!("\n{case}\ngave {}\n{}", run.shown(), run.err);
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// Whether a program is on the PATH. Where it is not, says that the test is skipped.
pub fn has_program(name: &str) -> bool {
    let found = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .any(|folder| folder.join(name).exists());
    if !found {
        skipped(&format!("{name} is not installed"));
    }
    found
}

/// Polls until `check` gives something. The bound is only there to end a test that hangs.
#[track_caller]
pub fn eventually<T>(mut check: impl FnMut() -> Option<T>) -> T {
    let pause = |_: &_| std::thread::sleep(std::time::Duration::from_millis(10));
    (0..18_000).inspect(pause).find_map(|_| check()).expect("it never happened")
}

/// A process that ends with the test.
pub struct Running(pub std::process::Child);

impl Running {
    pub fn signal(&self, signal: i32) {
        assert_eq!(unsafe { libc::kill(self.0.id() as i32, signal) }, 0);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// The names go in as they are, whatever they hold.
pub fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(content.len() as u64);
        header.set_cksum();
        archive.append(&header, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn names_in_zip(bytes: Vec<u8>) -> Vec<String> {
    let archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    (0..archive.len()).map(|at| archive.name_for_index(at).unwrap().unwrap().into_owned()).collect()
}
