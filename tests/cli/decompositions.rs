//! `width` and `check`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

const CYCLE: &str = "r(a,b), s(b,c), t(c,a), u(c,x[1]).";

#[test]
fn json_has_exact_fractions_and_the_inputs_names() {
    let scratch = Scratch::new();
    let line = scratch
        .write("g.hg", "r(a,b), s(b,c), t(c,a).")
        .line("width g.hg --measure fhw --json")
        .exits(0)
        .json_lines()
        .remove(0);
    assert_eq!(
        (line["lower"].as_f64(), line["upper"].as_f64(), &line["exact"]),
        (Some(1.5), Some(1.5), &true.into())
    );
    assert_eq!(
        line["decomposition"],
        serde_json::json!([{"id": 0, "parent": null, "bag": ["a", "b", "c"], "cover": {"r": "1/2", "s": "1/2", "t": "1/2"}}])
    );
    let answer = |flags: &str| {
        scratch.line(&format!("width g.hg --json {flags}")).exits(0).json_lines().remove(0)
    };
    assert_eq!(answer("--measure fhw --at-most 3/2")["answer"], "yes");
    assert_eq!(answer("--algorithm det-k --at-most 1")["answer"], "no");
    assert!(answer("--algorithm det-k --at-most 1")["upper"].is_null());
    scratch.line("width g.hg --algorithm det-k --measure fhw").exits(2);
}

#[test]
fn each_written_decomposition_passes_the_check() {
    let scratch = Scratch::new();
    scratch
        .write("g.hg", CYCLE)
        .write("k.hg", "p(a,b,c), q(a,b,d), r(a,c,d), s(b,c,d).")
        .write("g.hgr", "p htd 9 4\n1 9 2\n2 2 9\n3 2 5\n4 5 9\n");
    for (graph, fhw) in [("g.hg", "3/2"), ("k.hg", "4/3"), ("g.hgr", "3/2")] {
        for (measure, width) in [("hw", "2"), ("ghw", "2"), ("fhw", fhw)] {
            for ending in ["htd", "gml", "json"] {
                scratch
                    .line(&format!("width {graph} --measure {measure} --out tree.{ending}"))
                    .exits(0);
                scratch
                    .line(&format!("check {graph} tree.{ending}"))
                    .exits(0)
                    .says(&format!("of width {width}"));
            }
        }
    }
}

#[test]
fn check_names_the_condition_the_node_and_the_vertex() {
    let scratch = Scratch::new();
    scratch.write("g.hg", "r(a,b), s(b,c), t(c,d).");
    let check = |labels: &[&str], flags: &str| {
        let nodes: String = (1..)
            .zip(labels)
            .map(|(id, label)| {
                format!("node [ id {id} label \"{label}\" vgj [ shape \"Box\" ] ]\n")
            })
            .collect();
        let arcs: String = (1..labels.len())
            .map(|id| format!("edge [ source {id} target {} ]\n", id + 1))
            .collect();
        scratch
            .write("t.gml", format!("graph [\ndirected 0\n{nodes}{arcs}]\n"))
            .line(&format!("check g.hg t.gml {flags}"))
    };
    check(&["{r} {a, b}", "{t} {c, d}"], "").exits(1).says("no bag holds all of edge s");
    check(&["{r} {a, b}", "{t} {c, d}", "{s} {b, c}"], "")
        .exits(1)
        .says("at node 3, connectedness fails: vertex b");
    check(&["{r} {a, b, c}", "{t} {c, d}"], "").exits(1).says("at node 1").says("vertex c");
    let general = ["{r, t} {a, b}", "{s} {b, c}", "{t} {c, d}"];
    check(&general, "--measure hw")
        .exits(1)
        .says("at node 1, the special condition fails: vertex c");
    check(&general, "").exits(0).says("but no hypertree decomposition");
    check(&["{q} {a}"], "").exits(1).says("t.gml:3: the hypergraph has no edge q");
}

#[test]
fn a_timeout_gives_bounds_and_no_answer() {
    let scratch = Scratch::new();
    scratch.line("generate grid --rows 70 --out in").exits(0);
    for line in scratch
        .line("width in --timeout 0.05 --at-most 30 --memory 32M --json")
        .exits(0)
        .json_lines()
    {
        assert!(line["answer"] == "unknown" && line["upper"].as_f64() > line["lower"].as_f64());
    }
}

#[test]
fn ctrl_c_prints_the_best_bounds() {
    let scratch = Scratch::new();
    scratch.write("in/a.hg", CYCLE).line("generate grid --rows 40 --out in").exits(0);
    let mut child = Running(
        scratch
            .command(&["width", "in", "--measure", "ghw", "--timeout", "9000", "--json"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    let mut lines = BufReader::new(child.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains(r#""exact":true"#));
    // Having used this much of a core, it is inside the second search.
    let cpu_ticks = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.0.id()))
            .map_or(u64::MAX, |stat| stat.split(' ').nth(13).unwrap().parse().unwrap())
    };
    eventually(|| (cpu_ticks() > 50).then_some(()));
    child.signal(libc::SIGINT);
    assert!(lines.next().unwrap().contains(r#""exact":false"#));
    assert_eq!(child.0.wait().unwrap().code(), Some(130));
}
