//! Datasets that earlier releases wrote.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};

use crate::support::*;

const TABLES: [&str; 4] = ["hypergraphs.csv", "occurrences.csv", "problems.csv", "statements.csv"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn with_store(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d/dataset.sqlite", std::fs::read(fixture(name).join("dataset.sqlite")).unwrap());
    scratch
}

/// Each line of the fixture's tables is there. Later formats may have added columns at its end.
#[track_caller]
fn assert_whole(scratch: &Scratch, folder: &str, name: &str) {
    for table in TABLES.into_iter().filter(|table| fixture(name).join(table).exists()) {
        let (then, now) = (
            std::fs::read_to_string(fixture(name).join(table)).unwrap(),
            scratch.read(&format!("{folder}/{table}")),
        );
        assert_eq!(now.lines().count(), then.lines().count(), "{table}");
        for (now, then) in now.lines().zip(then.lines()) {
            assert!(now == then || now.starts_with(&format!("{then},")), "{now} is not {then}");
        }
    }
}

fn version(scratch: &Scratch) -> i64 {
    let store = rusqlite::Connection::open(scratch.path("d/dataset.sqlite")).unwrap();
    store.query_row("PRAGMA user_version", [], |row| row.get(0)).unwrap()
}

#[test]
fn each_released_format_opens_whole() {
    for name in ["format-1", "format-2"] {
        let scratch = with_store(name);
        scratch.line("report d").exits(0);
        assert_whole(&scratch, "d", name);
        scratch.line("verify d --proofs").exits(0);
        let classes = scratch.csv("d/hypergraphs.csv").len();
        scratch.line("convert d/hypergraphs --to pace --out again").exits(0);
        scratch.line("ingest again --out d --timeout 0").exits(0);
        assert_eq!(scratch.csv("d/hypergraphs.csv").len(), classes);
    }
}

#[test]
fn format_1_opens_where_it_is_read_only() {
    let scratch = with_store("format-1");
    std::fs::create_dir(scratch.path("out")).unwrap();
    std::fs::copy(env!("CARGO_BIN_EXE_hyperbench"), scratch.path("program")).unwrap();
    for (path, mode) in [("", 0o755), ("out", 0o777), ("d/dataset.sqlite", 0o444), ("d", 0o555)] {
        std::fs::set_permissions(scratch.path(path), PermissionsExt::from_mode(mode)).unwrap();
    }
    let mut command = std::process::Command::new(scratch.path("program"));
    command.args(["export", "d", "--out", "out/copy"]).current_dir(scratch.path(""));
    // Root may write anywhere.
    if unsafe { libc::geteuid() } == 0 {
        command.uid(65534);
    }
    // The copy is busy while a child of another test still has it open.
    Run::from(eventually(|| command.output().ok())).exits(0);
    assert_whole(&scratch, "out/copy", "format-1");
    std::fs::set_permissions(scratch.path("d"), PermissionsExt::from_mode(0o755)).unwrap();
    assert_eq!(version(&scratch), 1);
}

#[test]
fn a_kill_in_the_migration_leaves_format_1() {
    let scratch = with_store("format-1");
    let more = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 12000)
        INSERT INTO occurrences (file, hypergraph, name, collection, class, source, line, count, notes, text)
        SELECT file, hypergraph, name, collection, class, source, i, 1, notes, 'SELECT c' || i || ' FROM r' || printf('%300s', '') FROM n, occurrences WHERE id = 2;
        UPDATE hypergraphs SET occurrences = (SELECT total(count) FROM occurrences WHERE hypergraph = hypergraphs.id)";
    scratch.sql("d", more);
    let mut child = Running(scratch.command(&["report", "d"]).spawn().unwrap());
    // The log of the open transaction outgrows SQLite's cache long before it ends.
    eventually(|| {
        std::fs::metadata(scratch.path("d/dataset.sqlite-wal")).ok().filter(|log| log.len() > 0)
    });
    child.signal(libc::SIGKILL);
    child.0.wait().unwrap();
    assert!([1, 2].contains(&version(&scratch)));
    scratch.line("report d").exits(0);
    assert_eq!(version(&scratch), 2);
    assert!(scratch.csv("d/statements.csv").len() > 12_000);
    scratch.line("verify d").exits(0);
}

#[test]
fn a_bound_of_format_1_stays_unproved_until_analyze_proves_it() {
    let scratch = with_store("format-1");
    scratch.line("report d").exits(0);
    let bounds = 3 * scratch.csv("d/hypergraphs.csv").len();
    scratch.line("verify d --proofs").exits(0).says(&format!("unproved: {bounds} lower bounds"));
    scratch.line("analyze d --timeout 600 --where edges<9").exits(0);
    let larger = scratch
        .column("d/hypergraphs.csv", "edges")
        .iter()
        .filter(|edges| edges.parse::<u32>().unwrap() >= 9)
        .count();
    assert!(3 * larger < bounds);
    scratch
        .line("verify d --proofs")
        .exits(0)
        .says(&format!("unproved: {} lower bounds", 3 * larger))
        .says("0 invalid");
}

#[test]
fn the_input_of_format_1_doubles_nothing() {
    let scratch = with_store("format-1-log");
    let log = std::fs::read_to_string(fixture("format-1-log").join("server.log")).unwrap();
    scratch.write("logs/server.log", &log).line("ingest logs --out d").exits(0);
    assert_eq!(scratch.column("d/statements.csv", "count"), ["2", "1"]);
    std::fs::remove_file(scratch.path("logs/server.log")).unwrap();
    scratch.write("logs/server.log.1.gz", gzip(&log)).line("ingest logs --out d").exits(0);
    assert_eq!(scratch.column("d/statements.csv", "count"), ["2", "1"]);
    assert_eq!(scratch.column("d/statements.csv", "total_ms"), ["4", "7"]);
}
