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
