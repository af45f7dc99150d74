//! XCSP, SPARQL, Datalog, hypergraph files and generators.

use crate::support::*;

#[test]
fn xcsp() {
    run_cases(&Scratch::new(), include_str!("../cases/xcsp.txt"));
}

#[test]
fn sparql() {
    run_cases(&Scratch::new(), include_str!("../cases/sparql.txt"));
}

#[test]
fn datalog() {
    run_cases(&Scratch::new(), include_str!("../cases/datalog.txt"));
}

#[test]
fn hypergraph_files() {
    run_cases(&Scratch::new(), include_str!("../cases/hypergraphs.txt"));
}

#[test]
fn written_files_read_back_whatever_the_names_are() {
    let scratch = Scratch::new();
    let long = "y".repeat(200);
    let graph = serde_json::json!({"name": "../<x>", "edges": [{"name": "x[1]", "vertices": ["x[1]", "a b", "a,b"]}, {"name": "\"</text>", "vertices": ["a b", long, format!("{long}z")]}]});
    scratch.write("g.json", graph.to_string());
    let hg = scratch.line("convert g.json --to hg").exits(0).out;
    assert_eq!(hg, format!("xL1J_2(xL1J,a_b,a_b_2),\n___text_(a_b,{0},{0}_2).\n", &long[..116]));
    for format in ["hg", "pace", "hif", "json"] {
        scratch.line(&format!("convert g.json --to {format} --out all")).exits(0);
    }
    scratch.line("ingest all --out d --no-widths --strict").exits(0);
    assert_eq!(scratch.column("d/hypergraphs.csv", "occurrences"), ["4"]);
    scratch.line("convert g.json --to dot").says(r#"label="\"</text>""#);
    let svg = scratch.line("convert g.json --to svg").says("&quot;&lt;/text&gt;").out;
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
}

#[test]
fn random_queries_keep_to_the_papers_ranges_and_to_their_seed() {
    let scratch = Scratch::new();
    scratch.line("generate random --count 300 --seed 3 --out all").exits(0);
    let all = scratch.line("stats all --json").exits(0).json_lines();
    assert_eq!(all.len(), 300);
    for (property, range) in [("vertices", 5..=100), ("edges", 3..=50), ("arity", 3..=20)] {
        assert!(
            all.iter().all(|line| range.contains(&line[property].as_u64().unwrap())),
            "{property}"
        );
    }
    assert_eq!(
        scratch.line("generate random --seed 1 --vertices 6 --edges 3 --arity 3").out,
        "e1(v2,v5,v6),\ne2(v2,v6,v4),\ne3(v4,v1,v3).\n"
    );
    scratch.line("generate grid --edges 3").exits(2).says("--edges does not apply");
}
