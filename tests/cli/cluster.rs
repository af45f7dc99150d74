//! Shards, their merge, and a real Slurm.

use crate::support::*;

/// A dataset with no widths in `d`, and the same analysed in one run in `local`.
fn prepared(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .line("generate random --count 30 --vertices 10..20 --edges 8..16 --arity 2..4 --out in")
        .exits(0);
    scratch.run(&["ingest", "in", "--no-widths", "--out", folder]).exits(0);
    scratch.line("ingest in --timeout 600 --out local").exits(0);
    scratch
}

fn result_file(scratch: &Scratch, name: &str) -> String {
    let run = std::fs::read_dir(scratch.path("d/shards")).unwrap().next().unwrap().unwrap();
    format!("d/shards/{}/{name}", run.file_name().to_str().unwrap())
}

#[test]
fn shards_that_start_late_still_add_up_to_a_local_run() {
    let scratch = prepared("d");
    scratch.line("analyze d --timeout 600 --shard 2/3").exits(0);
    for _ in 0..2 {
        scratch.line("merge d").exits(1).says("missing shards: 1/3, 3/3");
    }
    let share = scratch.read(&result_file(&scratch, "shard-2.jsonl")).lines().count();
    assert!((7..=13).contains(&share), "{share}");
    scratch.line("analyze d --timeout 600 --shard 2/3").exits(0).says("worked on 0");
    scratch.line("analyze d --timeout 600 --shard 1/3").exits(0);
    scratch.line("analyze d --timeout 600 --shard 3/3").exits(0);
    for _ in 0..2 {
        scratch.line("merge d").exits(0);
        assert_eq!(scratch.read("d/hypergraphs.csv"), scratch.read("local/hypergraphs.csv"));
    }
    scratch.line("analyze d --shard 0/3").exits(2);
}

#[test]
fn a_damaged_result_is_refused_and_done_again() {
    let scratch = prepared("d");
    scratch.line("analyze d --timeout 600 --shard 1/1").exits(0);
    let file = result_file(&scratch, "shard-1.jsonl");
    let text = scratch.read(&file);
    scratch.write(&file, &text.replacen(r#""lower":""#, r#""lower":"1"#, 1)[..text.len() - 20]);
    scratch
        .line("merge d")
        .exits(1)
        .says("shard-1.jsonl:1: the line is damaged")
        .says("missing shards: 1/1");
    scratch.line("analyze d --timeout 600 --shard 1/1").exits(0).says("worked on 2 hypergraphs");
    scratch.line("merge d").exits(0);
    assert_eq!(scratch.read("d/hypergraphs.csv"), scratch.read("local/hypergraphs.csv"));
}

#[test]
fn slurm_finishes_the_job_after_a_task_is_killed() {
    if !has_program("slurmctld") || unsafe { libc::geteuid() } != 0 {
        return skipped("a one-node Slurm needs slurm-wlm, munge and root");
    }
    let (folder, script) =
        ("it's $(a) %d set", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/slurm.sh"));
    let scratch = prepared(folder);
    let output = std::process::Command::new("bash")
        .args([script, env!("CARGO_BIN_EXE_hyperbench"), folder])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{text}");
    for expected in [
        "submitted shards 1-3 of 3",
        "are queued or running already",
        "missing shards: 1/3;",
        "submitted shards 1 of 3",
        "nothing to submit",
    ] {
        assert!(text.contains(expected), "no `{expected}` in:\n{text}");
    }
    let table = scratch.read(&format!("{folder}/hypergraphs.csv"));
    assert!(
        table.starts_with(&scratch.read("local/hypergraphs.csv")) && table.lines().count() == 32,
        "{table}"
    );
}
