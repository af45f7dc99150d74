//! Real kills, a full disk and a second writer.

use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::support::*;

const INGEST: [&str; 7] = ["ingest", "in", "--timeout", "600", "--quiet", "--out", "d"];

/// Some input, and its dataset from an unbroken run in `whole`.
fn prepared() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .line("generate random --count 250 --vertices 12..22 --edges 8..20 --arity 2..4 --out in")
        .exits(0);
    scratch
        .write("in/q.sql", format!("{TRIANGLE};\nbroken;"))
        .line("ingest in --timeout 600 --out whole")
        .exits(0);
    scratch
}

fn assert_finishes_as_unbroken(scratch: &Scratch) {
    scratch.run(&INGEST).exits(0);
    for table in ["hypergraphs.csv", "occurrences.csv", "problems.csv"] {
        assert!(
            scratch.read(&format!("d/{table}")) == scratch.read(&format!("whole/{table}")),
            "{table}"
        );
    }
    scratch.line("verify d").exits(0);
    std::fs::remove_dir_all(scratch.path("d")).unwrap();
}

fn count(scratch: &Scratch, what: &str) -> Option<i64> {
    let store = rusqlite::Connection::open_with_flags(
        scratch.path("d/dataset.sqlite"),
        rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE,
    )
    .ok()?;
    store.query_row(&format!("SELECT count(*) FROM {what}"), [], |row| row.get(0)).ok()
}

#[test]
fn the_same_command_finishes_after_a_kill_in_any_stage() {
    let scratch = prepared();
    let stages = [
        ("sqlite_master", 1),
        ("files", 1),
        ("hypergraphs WHERE arity IS NOT NULL", 50),
        ("bounds", 90),
        ("bounds", 740),
    ];
    for (signal, (what, least)) in [libc::SIGKILL, libc::SIGINT]
        .into_iter()
        .flat_map(|signal| stages.map(|stage| (signal, stage)))
    {
        let mut child = Running(scratch.command(&INGEST).stderr(Stdio::null()).spawn().unwrap());
        let seen = eventually(|| count(&scratch, what).filter(|count| *count >= least));
        child.signal(signal);
        child.0.wait().unwrap();
        scratch.line("report d --out peek").exits(0);
        assert!(count(&scratch, what) >= Some(seen));
        assert_finishes_as_unbroken(&scratch);
    }
}

#[test]
fn the_same_command_finishes_after_a_full_disk() {
    let scratch = prepared();
    for room in [20_000, 150_000, 1_500_000] {
        let mut command = scratch.command(&INGEST);
        let limit = libc::rlimit { rlim_cur: room, rlim_max: room };
        let output = unsafe {
            command.pre_exec(move || Ok(_ = libc::setrlimit(libc::RLIMIT_FSIZE, &limit)))
        }
        .output()
        .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("make room"),
            "{output:?}"
        );
        assert_finishes_as_unbroken(&scratch);
    }
}

#[test]
fn a_second_writer_is_told_and_a_reader_is_served() {
    let scratch = Scratch::new();
    scratch.line("generate grid --rows 30 --out in").exits(0);
    let _first = Running(scratch.command(&INGEST).spawn().unwrap());
    eventually(|| count(&scratch, "hypergraphs").filter(|count| *count > 0));
    scratch.line("analyze d").exits(1).says("another process is writing");
    scratch.line("export d --out copy").exits(0).says("1 hypergraph");
}
