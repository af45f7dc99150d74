//! The report's figures.

use crate::support::*;

#[test]
fn the_tables_count_by_occurrence_and_by_class_and_show_open_bounds_as_open() {
    let scratch = Scratch::new();
    for name in ["a", "b"] {
        scratch.write(&format!("in/{name}.hg"), "r(a,b), s(b,c), t(c,a).");
    }
    scratch
        .write("in/c.hg", "r(a,b), s(b,c), t(c,d), u(d,a).")
        .write("in/d.hg", "r(a,b), s(b,c), t(c,d), u(d,e), v(e,a).");
    scratch
        .run(&["ingest", "in", "--collection", "50% \\R&D_1", "--class", "K", "--out", "d"])
        .exits(0);
    scratch.sql("d", "UPDATE hypergraphs SET fhw_lower = 1.2 WHERE name = 'd'");
    scratch.line("report d --out r").exits(0);
    assert_eq!(
        scratch.read("r/fhw-1-all-collections.csv"),
        "hw,1 or more,0.5 to 1,0.1 to 0.5,less,open\n2,0,2,0,1,1\n"
    );
    assert_eq!(
        scratch.read("r/fhw-1-all-collections-distinct.csv"),
        "hw,1 or more,0.5 to 1,0.1 to 0.5,less,open\n2,0,1,0,1,1\n"
    );
    assert_eq!(scratch.column("r/open.csv", "fhw"), ["1.2–2"]);
    assert!(
        scratch
            .read("r/duplicates.tex")
            .contains(r"50\% \textbackslash{}R\&D\_1 & 4 & 3 & 25.0\% \\")
    );
    let page = scratch.read("r/index.html");
    assert!(
        page.contains("<svg")
            && !["http://", "https://", "<script", "NaN"].iter().any(|text| page.contains(text))
    );
}

#[test]
fn an_empty_dataset_has_a_report() {
    let scratch = Scratch::new();
    scratch.write("in/notes", "nothing").line("ingest in --out d").exits(0);
    assert!(scratch.read("d/report/index.html").contains("<dd>0</dd>"));
}

#[test]
fn a_workloads_report_opens_with_where_its_time_goes() {
    let scratch = Scratch::new();
    let renamed = "SELECT * FROM x, y, z WHERE x.b = y.b AND y.c = z.c AND z.a = x.a";
    let runs = [
        (1, 100, TRIANGLE),
        (1, 50, PATH),
        (2, 50, PATH),
        (3, 600, renamed),
        (3, 100, "COMMIT"),
        (3, 100, "SELECT FROM FROM"),
    ];
    let line = |(hour, ms, query)| {
        format!(
            "2026-03-01 0{hour}:00:00 UTC [7] LOG:  duration: {ms}.000 ms  statement: {query}\n"
        )
    };
    scratch.write("pg.log", runs.map(line).concat()).line("ingest pg.log --out d").exits(0);
    let shares = "width,statements,executions,share,seconds,of time,incomplete
\"hw 1, acyclic\",1,2,33.3%,0.100,10.0%,0
hw 2,2,2,33.3%,0.700,70.0%,0
no table,,1,16.7%,0.100,10.0%,
unreadable,,1,16.7%,0.100,10.0%,
not recognised,,0,0.0%,0.000,0.0%,
";
    assert_eq!(scratch.read("d/report/widths-of-statements.csv"), shares);
    assert_eq!(
        scratch.column("d/report/course.csv", "cyclic seconds"),
        ["0.100", "0.000", "0.600"]
    );
    assert!(scratch.read("d/report/joined-tables.csv").contains("\nr,3,1,0.200,0.100\n"));
    let page = scratch.read("d/report/index.html");
    let dearest =
        &page[page.find(r#"id="dearest""#).unwrap()..page.find(r#"id="overview""#).unwrap()];
    assert!(
        dearest.find(renamed) < dearest.find(TRIANGLE) && dearest.contains("60.0% of the time")
    );
    assert!(dearest.contains("<title>z</title>"), "each statement is drawn with its own names");
}
