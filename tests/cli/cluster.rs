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
    assert!(
        !scratch
            .line("verify d --proofs")
            .exits(0)
            .says("0 invalid, 0 not checked")
            .out
            .contains("unproved")
    );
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

/// Runs a command for which every lock fails, as on Lustre without flock. A seccomp filter does that.
#[cfg(target_os = "linux")]
fn without_locks(scratch: &Scratch, line: &str) -> Run {
    use std::os::unix::process::CommandExt;
    let step =
        |code: u32, k: u32, jt: u8, jf: u8| libc::sock_filter { code: code as u16, jt, jf, k };
    let load = |offset| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset, 0, 0);
    let skip_if = |value: i64, then, otherwise| {
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, value as u32, then, otherwise)
    };
    let mut filter = [
        load(0),
        skip_if(libc::SYS_flock, 5, 0),
        skip_if(libc::SYS_fcntl, 0, 5),
        load(24),
        skip_if(libc::F_SETLK.into(), 2, 0),
        skip_if(libc::F_SETLKW.into(), 1, 0),
        skip_if(libc::F_GETLK.into(), 0, 1),
        step(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32, 0, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0, 0),
    ];
    let install = move || {
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        let failed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) != 0
        };
        let locks = unsafe { libc::flock(0, libc::LOCK_UN) } == 0;
        if failed || locks { Err(std::io::Error::last_os_error()) } else { Ok(()) }
    };
    let mut command = scratch.command(&line.split(' ').collect::<Vec<_>>());
    Run::from(unsafe { command.pre_exec(install) }.output().unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn shards_and_their_merge_work_where_locks_fail() {
    let scratch = prepared("d");
    for shard in ["1/2", "2/2"] {
        without_locks(&scratch, &format!("analyze d --timeout 600 --shard {shard}")).exits(0);
    }
    scratch.write("d/.writer", "another-host 1");
    without_locks(&scratch, "merge d").exits(1).says("another process is writing");
    std::fs::remove_file(scratch.path("d/.writer")).unwrap();
    without_locks(&scratch, "merge d").exits(0);
    assert_eq!(scratch.read("d/hypergraphs.csv"), scratch.read("local/hypergraphs.csv"));
    without_locks(&scratch, "verify d").exits(0);
    scratch.line("verify d").exits(0);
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
        "waiting in secret: 2\n",
    ] {
        assert!(text.contains(expected), "no `{expected}` in:\n{text}");
    }
    let table = scratch.read(&format!("{folder}/hypergraphs.csv"));
    assert!(
        table.starts_with(&scratch.read("local/hypergraphs.csv")) && table.lines().count() == 32,
        "{table}"
    );
}
