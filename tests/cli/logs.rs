//! Server logs and exports.

use crate::support::*;

#[test]
fn the_cases_give_their_hypergraphs() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/logs.txt"));
}

#[test]
fn repeats_share_a_row_that_counts_executions() {
    let scratch = Scratch::new();
    let record = |message: String| format!("2026-01-05 09:00:00 UTC [7] LOG:  {message}\n");
    let runs = (0..5).flat_map(|n| {
        [
            format!("duration: 1 ms  bind p: {PATH} WHERE r.a > {n}"),
            format!("execute p: {PATH}  WHERE r.a > {n}"),
        ]
    });
    scratch.write(
        "in/a.log",
        runs.chain([format!("duration: 1 ms  bind q: {TRIANGLE}")]).map(record).collect::<String>(),
    );
    scratch
        .write("in/b.csv", format!("query,calls\n\"{TRIANGLE}\",\"1,200\"\n\"{TRIANGLE}\",34\n"));
    scratch.line("ingest in --out d").exits(0);
    assert_eq!(scratch.column("d/occurrences.csv", "count"), ["5", "1", "1234"]);
    assert_eq!(scratch.column("d/hypergraphs.csv", "occurrences"), ["5", "1235"]);
    assert_eq!(scratch.column("d/report/workload.csv", "share"), ["99.6%"]);
}

#[test]
fn a_last_record_with_no_line_break_is_flagged() {
    let scratch = Scratch::new();
    scratch.write("a.log", format!("2026-01-05 09:00:00 UTC [7] LOG:  statement: {PATH}"));
    scratch
        .line("convert a.log --strict")
        .exits(1)
        .says("a.log:1: warning: the log ends inside this record");
}

#[test]
fn the_summary_says_how_often_a_schema_would_have_helped() {
    Scratch::new()
        .write("q.sql", "SELECT * FROM x, y WHERE a = b; SELECT x.a FROM x;")
        .line("ingest q.sql --out d")
        .exits(0)
        .says("would have helped 1 statement");
}
