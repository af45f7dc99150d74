//! Widths and their proofs.

use crate::support::*;

#[test]
fn known_families_have_their_known_widths() {
    let scratch = Scratch::new();
    let families = [
        ("chain", [1.0; 3]),
        ("star", [1.0; 3]),
        ("cycle --edges 9", [2.0; 3]),
        ("clique --vertices 7", [4.0, 4.0, 3.5]),
        ("rows-columns --rows 9 --columns 20", [9.0; 3]),
    ];
    for (family, widths) in families.into_iter().chain([("grid --rows 2 --columns 9", [2.0; 3])]) {
        let graph = scratch.line(&format!("generate {family}")).exits(0).out;
        let lines = scratch
            .run_with_input(&["width", "-", "--json", "--timeout", "600"], graph.as_bytes())
            .exits(0)
            .json_lines();
        assert_eq!(
            lines.iter().map(|line| line["lower"].as_f64().unwrap()).collect::<Vec<_>>(),
            widths,
            "{family}"
        );
        assert!(lines.iter().all(|line| line["exact"] == true));
    }
}

const ADLER: &str = "a(v0,v1,v8), b(v1,v2,v9), c(v2,v3), d(v3,v4,v8), e(v4,v5,v9), f(v5,v6,v8), g(v6,v7,v9), h(v7,v0).";

/// A scratch folder with Adler's example in `g.hg`, and its lines with proofs.
fn proved() -> (Scratch, Vec<serde_json::Value>) {
    let scratch = Scratch::new();
    let run = scratch.write("g.hg", ADLER).line("width g.hg --json --proof --timeout 600").exits(0);
    scratch.write("g.json", &run.out);
    (scratch, run.json_lines())
}

#[test]
fn check_confirms_both_bounds_of_a_line() {
    let (scratch, _) = proved();
    scratch
        .line("check g.hg g.json")
        .exits(0)
        .says("valid: a hypertree decomposition of width 3\nvalid: a proof that hw >= 3")
        .says("valid: a proof that fhw >= 2");
    let run = scratch.line("check g.hg g.json --timeout 0").exits(1).says("not checked: hw >= 3");
    assert!(!run.out.contains("valid: a proof"));
    scratch.line("check g.json g.hg").exits(2).says("swapped");
    scratch.line("width g.hg --proof").exits(2).says("--json");
}

#[test]
fn check_refuses_a_line_that_states_more_than_its_proof_shows() {
    let (scratch, lines) = proved();
    let check = |line: usize, pointer: &str, value: serde_json::Value| {
        let mut line = lines[line].clone();
        line["decomposition"].take();
        *line.pointer_mut(pointer).unwrap() = value;
        scratch.write("line.json", line.to_string()).line("check g.hg line.json")
    };
    check(0, "/exact", false.into()).exits(0).says("valid: a proof that hw >= 3");
    check(0, "/lower", 4.into()).exits(1).says("states hw >= 4");
    check(2, "/lower_fraction", "201/100".into()).exits(1).says("states fhw >= 201/100");
    check(0, "/measure", "ghw".into()).exits(1).says("says nothing of ghw");
    check(0, "/proof/bound", "4".into()).exits(1).says("has a decomposition of width below 4");
    check(0, "/proof/vertices/0", "w".into())
        .exits(1)
        .says("line.json:1: the hypergraph has no vertex w");
    check(0, "/proof/claim/kind", "magic".into()).exits(1).says("`proof` is malformed");
    check(0, "/proof/steps", serde_json::json!([{"merge": 1}]))
        .exits(1)
        .says("only after deletions");
    check(0, "/proof/steps", serde_json::json!([{"delete": 99}]))
        .exits(1)
        .says("vertex 99 is not in");
}

#[test]
fn a_named_algorithm_says_that_a_hypergraph_is_too_large_for_it() {
    let scratch = Scratch::new();
    scratch.line("generate cycle --edges 5000 --out in").exits(0);
    scratch
        .line("width in --algorithm det-k")
        .exits(1)
        .says("at most 4096 vertices, and 5000 are left");
}
