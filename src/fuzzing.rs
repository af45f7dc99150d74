//! What the targets in `fuzz/` call. Each function panics if its input shows a fault.

use crate::extract::{ExtractOptions, Format, Reader};
use crate::formats::Claim;
use crate::formats::json::read_lines;
use crate::hypergraph::Hypergraph;
use crate::input::{InputFile, Limits};
use crate::proof::{CheckLimits, Verdict, check_proof};

/// Reads `bytes` as the kind of this name, or as the kind that their content tells.
pub fn read(kind: Option<&str>, bytes: &[u8]) {
    let format = kind
        .map(|kind| <Format as clap::ValueEnum>::from_str(kind, false).expect("the kind exists"));
    let limits = Limits { max_array_size: 100_000, max_scope_size: 10_000, ..Limits::default() };
    let options = ExtractOptions {
        format,
        limits,
        threads: 1,
        explain: true,
        join_correlated: bytes.len().is_multiple_of(2),
        ..ExtractOptions::default()
    };
    let found = Reader::new(vec![InputFile::in_memory("input", bytes)], &options)
        .expect("no schema is given")
        .read_all();
    assert!(
        found.problems.iter().all(|problem| problem.cause != "internal error"),
        "{:?} on {:?}",
        found.problems,
        String::from_utf8_lossy(bytes)
    );
}

/// Reads and checks `bytes` as a decomposition of a triangle.
pub fn decomposition(bytes: &[u8]) {
    let graph = Hypergraph::from_edges([("r", ["a", "b"]), ("s", ["b", "c"]), ("t", ["c", "a"])]);
    for claim in Claim::read_all(&String::from_utf8_lossy(bytes), &graph).unwrap_or_default() {
        assert!(
            claim.check(&graph, crate::Measure::Fhw).ok().is_none_or(|width| width.to_f64() >= 1.5)
        );
    }
}

/// Reads, checks and explains `bytes` as proofs about a ring of five, whose widths are all 2.
pub fn proof(bytes: &[u8]) {
    let graph = ring();
    let limits = CheckLimits { memory: 64 << 20, ..CheckLimits::default() };
    let lines = read_lines(&String::from_utf8_lossy(bytes), &graph).unwrap_or_default();
    for proof in lines.into_iter().filter_map(|line| line.proof) {
        assert!(!proof.explain(&graph).is_empty());
        if let Verdict::Establishes { bound, .. } = check_proof(&graph, &proof, &limits) {
            assert!(bound <= 2.into());
        }
    }
}

fn ring() -> Hypergraph {
    Hypergraph::from_edges([
        ("r", ["a", "b"]),
        ("s", ["b", "c"]),
        ("t", ["c", "d"]),
        ("u", ["d", "e"]),
        ("v", ["e", "a"]),
    ])
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    /// Each case of the front ends, with pieces of it cut out, repeated or replaced.
    #[test]
    fn damaged_cases_cause_no_panic() {
        let mut random = crate::testing::seeded(11);
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap()
        {
            for case in std::fs::read_to_string(file.unwrap().path()).unwrap().split("\n\n") {
                let input: Vec<char> = case
                    .lines()
                    .filter(|line| !line.starts_with(['@', '=', '!']) && !line.starts_with("#!"))
                    .flat_map(|line| line.chars().chain(['\n']))
                    .collect();
                for round in 0..30 {
                    let (mut damaged, [a, b]) =
                        (input.clone(), [(); 2].map(|()| random.random_range(0..input.len())));
                    let pieces = [&[][..], &input[b..], &['é'], &['\'', '(']];
                    damaged.splice(
                        a..(a + round % 7).min(input.len()),
                        pieces[round % 4].iter().copied(),
                    );
                    super::read(None, String::from_iter(damaged).as_bytes());
                }
            }
        }
    }

    #[test]
    fn damaged_proofs_cause_no_panic_and_prove_no_more() {
        let (graph, mut random) = (super::ring(), crate::testing::seeded(12));
        for bounds in crate::widths(&graph, &crate::WidthOptions::default()) {
            let line = bounds.to_json_with_proof("ring", &graph, None);
            let text = serde_json::json!({"proof": line["proof"]}).to_string().into_bytes();
            for _ in 0..3000 {
                let mut damaged = text.clone();
                damaged[random.random_range(0..text.len())] =
                    b"0139abe/-,]\""[random.random_range(0..12)];
                super::proof(&damaged);
            }
        }
    }

    #[test]
    fn what_the_fuzzer_found_causes_no_panic() {
        for file in
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/fuzz")).unwrap()
        {
            let bytes = std::fs::read(file.unwrap().path()).unwrap();
            super::read(None, &bytes);
            for kind in
                ["sql", "log", "xcsp", "sparql", "datalog", "hg", "flatzinc", "dimacs", "hmetis"]
            {
                super::read(Some(kind), &bytes);
            }
            super::decomposition(&bytes);
            super::proof(&bytes);
        }
    }
}
