//! The rules for SQL, `explain`, and private values.

use crate::support::*;

#[test]
fn the_cases_give_their_hypergraphs() {
    let scratch = Scratch::new();
    run_cases(
        scratch.write("schema.sql", SCHEMA).write("other.sql", "CREATE TABLE r (y int, z int);"),
        include_str!("../cases/sql.txt"),
    );
}

#[test]
fn the_nearest_schema_wins_unless_only_another_has_the_columns() {
    let scratch = Scratch::new();
    scratch
        .write("in/a/ddl.sql", "CREATE TABLE x (a int, k int);")
        .write("in/b/ddl.sql", "CREATE TABLE x (b int, k int);");
    scratch
        .write("in/a/q.sql", "SELECT k FROM x; SELECT b FROM x;")
        .write("in/b/q.sql", "SELECT k FROM x;");
    assert_eq!(
        scratch.line("convert in --to json --strict").exits(0).shown(),
        "x(a,k) | x(b,k) | x(b,k)"
    );
    scratch.line("convert in --schema missing.sql").exits(1).says("the schema missing.sql");
}

#[test]
fn a_long_script_reads_alike_wherever_its_blocks_end() {
    let scratch = Scratch::new();
    let statements = [
        "SELECT * FROM r WHERE a = ';\n' /* ; */;\n",
        "-- it's\nSELECT *\nFROM s\n",
        "SELECT * FROM t\nGO\n",
    ];
    for padding in 0..12 {
        scratch.write(
            "q.sql",
            format!("{SCHEMA}{}\n{}", " ".repeat(padding * 7), statements.concat().repeat(1700)),
        );
        let run = scratch.line("convert q.sql --to json --strict").exits(0);
        assert!(run.shown() == vec!["r(b) | s(b,c) | t(c,a,d)"; 1700].join(" | "));
        assert_eq!(run.json_lines().last().unwrap()["line"], 7 * 1700);
    }
}

#[test]
fn explain_shows_blocks_views_conditions_and_widths() {
    let scratch = Scratch::new();
    let query = format!(
        "CREATE VIEW v AS {PATH};\nSELECT * FROM v, t WHERE v.c = t.c AND v.a = t.a AND d > 1 AND EXISTS (SELECT 1 FROM s WHERE s.c = d);"
    );
    scratch.write("q.sql", format!("{SCHEMA}{query}"));
    let run = scratch
        .line("explain q.sql")
        .exits(0)
        .says("q.sql:2")
        .says("views    v")
        .says("kept     v.c = t.c")
        .says("dropped  d > 1  (no equality)");
    run.says("block 2, subquery in block 1: removed").says("hw = 2, ghw = 2, fhw = 3/2");
    scratch.line("explain q.sql --to dot").exits(0).says("digraph").says("b0 -> b1");
}

#[test]
fn no_file_of_a_dataset_holds_a_literal_unless_asked() {
    let scratch = Scratch::new();
    scratch.write("in/q.sql", format!("{TRIANGLE} AND r.x = 'secret1' AND r.y = \"secret2\" AND r.z IN (98765, 2) /* secret3 */;\nSELECT 1 FROM r 'secret4' 'secret5' !;\nSELECT 1 FROM r WHERE a = 'O'Brien secret0 ''; secret10 x';\n'secret6"));
    scratch
        .write("in/q.rq", "SELECT * { ?a :p 'secret7' ; :q ?b } # secret8")
        .write("in/q.dl", "q(X) :- r(X, secret9, 98765).");
    let leaks = |folder: &str| {
        let files = walkdir::WalkDir::new(scratch.path(folder))
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.file_type().is_file());
        files
            .map(|file| String::from_utf8_lossy(&std::fs::read(file.path()).unwrap()).into_owned())
            .any(|text| text.contains("secret") || text.contains("98765"))
    };
    scratch.line("ingest in --out masked").exits(0).says("error: syntax error");
    scratch.line("ingest in --out kept --keep-literals").exits(0);
    assert!(!leaks("masked") && leaks("kept"));
    assert!(scratch.read("kept/problems.csv").contains("secret4"));
    scratch.line("ingest in --out kept").exits(0);
    assert!(!leaks("kept"));
}
