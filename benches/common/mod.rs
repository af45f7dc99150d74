//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::process::{Command, Stdio};
use std::time::Instant;

pub const BINARY: &str = env!("CARGO_BIN_EXE_hyperbench");

/// The seconds of the quickest of some runs.
pub fn seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        let taken = start.elapsed().as_secs_f64();
        drop(result);
        taken
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Runs the binary in a folder, and expects it to succeed.
pub fn run(folder: &std::path::Path, line: &str) {
    let status = Command::new(BINARY)
        .args(line.split(' '))
        .arg("--quiet")
        .current_dir(folder)
        .stdout(Stdio::null())
        .status();
    assert!(status.expect("the binary starts").success(), "{line}");
}

/// A join of `tables` tables that differs from that of each other `number`.
pub fn query(number: usize, tables: usize) -> String {
    let from: Vec<String> =
        (0..tables).map(|at| format!("table_{} AS t{at}", (number + at) % 20)).collect();
    let join = |at: usize| {
        format!(
            "t{at}.column_{} = t{}.id\n  AND t{at}.column_0 LIKE '%{number}%'",
            1 + (number >> (2 * at)) % 4,
            (number / 3) % at
        )
    };
    format!(
        "SELECT min(t0.column_1) AS first_{number}\nFROM {}\nWHERE {};\n",
        from.join(",\n  "),
        (1..tables).map(join).collect::<Vec<_>>().join("\n  AND ")
    )
}

pub fn schema() -> String {
    (0..20).map(|table| format!("CREATE TABLE table_{table} (id int, column_0 text, column_1 int, column_2 int, column_3 int, column_4 int);\n")).collect()
}
