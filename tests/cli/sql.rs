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
fn queries_count_in_routines_scripts_and_templates() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/routines.txt"));
}

#[test]
fn each_dialect_is_read_with_its_own_syntax() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/dialects.txt"));
}

#[test]
fn an_unrelated_schema_among_the_input_changes_no_width() {
    let scratch = Scratch::new();
    let queries = "SELECT r.x, r.z, s.x2, s.y, t.y2, t.z2, r.id FROM r, s, t;
        SELECT r.id FROM r, s, t WHERE x = x2 AND y = y2 AND z2 = z;
        SELECT 1 FROM r, s WHERE x = x2;";
    let alone =
        scratch.write("in/q.sql", queries).line("convert in --to json --strict").exits(0).shown();
    assert!(alone.contains("r(id,x,z) s(x,y) t(z,y)"), "{alone}");
    scratch
        .write("in/other.sql", "CREATE TABLE r (id int, colour int); CREATE TABLE s (size int);");
    assert_eq!(scratch.line("convert in --to json --strict").exits(0).shown(), alone);
    scratch
        .line("convert in/q.sql --schema in/other.sql")
        .says("no column r.x (schema: in/other.sql)");
}

#[test]
fn a_dbt_model_counts_once_and_in_its_compiled_form() {
    let scratch = Scratch::new();
    scratch
        .write("p/dbt_project.yml", "name: shop")
        .write("p/models/a.sql", "SELECT {{ all_of('x') }} FROM {{ ref('x') }}")
        .write("p/models/b.sql", "SELECT k FROM {{ ref('y') }}")
        .write("p/target/compiled/shop/models/a.sql", "SELECT k FROM x")
        .write("p/target/run/shop/models/a.sql", "CREATE TABLE a AS (SELECT k FROM x)")
        .write(
            "p/target/manifest.json",
            r#"{"nodes": {"a": {"compiled_code": "SELECT k FROM x"}}}"#,
        );
    assert_eq!(scratch.line("convert p --to json --strict").exits(0).shown(), "y(k) | x(k)");
}

#[test]
fn the_summary_counts_views_that_nothing_uses() {
    let scratch = Scratch::new();
    scratch
        .write("in/a.sql", "CREATE VIEW v AS SELECT k FROM x; CREATE VIEW w AS SELECT k FROM y;");
    scratch.write("in/b.sql", "SELECT k FROM v;").line("convert in").says("nothing uses 1 view;");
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
