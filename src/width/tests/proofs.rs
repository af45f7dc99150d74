//! Each proof passes, and no proof establishes more than brute force gives.

use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{CASES, adler, dual_of, options};
use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::{Hypergraph, VertexId};
use crate::proof::{CheckLimits, Claim, Proof, Step, Verdict, check_proof};
use crate::testing::{from_sets, masks, seeded};
use crate::width::{Bounds, WidthOptions, widths};

pub fn verdict(graph: &Hypergraph, proof: &Proof) -> Verdict {
    check_proof(graph, proof, &CheckLimits::default())
}

#[track_caller]
pub fn assert_proved(graph: &Hypergraph, bounds: &Bounds) {
    let proof = bounds.proof().expect("each bound has a proof");
    assert_eq!(proof.bound_on(bounds.measure()).as_ref(), Some(bounds.lower()));
    let verdict = verdict(graph, proof);
    assert!(matches!(verdict, Verdict::Establishes { .. }), "{verdict:?}: {proof:?}, {graph:?}");
    assert!(proof.explain(graph).last().unwrap().contains(&proof.bound().to_string()));
}

/// Says whether the proof passes.
#[track_caller]
fn assert_no_false_bound(graph: &Hypergraph, proof: &Proof, truth: &[f64; 3]) -> bool {
    let Verdict::Establishes { measure, bound } = verdict(graph, proof) else { return false };
    assert!(bound.to_f64() <= truth[measure as usize] + 1e-6, "{proof:?}: {:?}", masks(graph));
    true
}

fn random_claim(vertices: usize, random: &mut ChaCha8Rng) -> Claim {
    let kind = random.random_range(0..9);
    let mut some = |count: usize, below: usize| -> Vec<usize> {
        (0..count).map(|_| random.random_range(0..below)).collect()
    };
    match kind {
        0 => Claim::Trivial,
        1 => Claim::Cyclic,
        2 => Claim::Clique { packing: None },
        3 => Claim::Clique { packing: Some(some(vertices, 3).iter().map(|&w| w as u64).collect()) },
        4 => Claim::Connectivity,
        5 => {
            let mut tree = |_| some(3 * vertices, vertices).iter().map(|&v| v as u32).collect();
            Claim::Flow { trees: (0..vertices).map(&mut tree).collect() }
        }
        6 => Claim::NoBlocksFit { root: some(vertices % 4, vertices) },
        7 => Claim::NoMovesWin,
        _ => Claim::NoHypertree,
    }
}

fn damage(proof: &mut Proof, vertices: usize, random: &mut ChaCha8Rng) {
    let listed = proof.vertices.get_or_insert_with(|| (0..vertices).collect());
    let [a, b] = [(); 2].map(|()| random.random_range(0..=listed.len()));
    let at = random.random_range(0..=proof.steps.len());
    match random.random_range(0..9) {
        0 => proof.measure = Measure::ALL[a % 3],
        1 => proof.claim = random_claim(listed.len().max(1), random),
        2 => listed.insert(a, random.random_range(0..=vertices)),
        3 => proof.steps.insert(at, Step::Contract(a, b)),
        4 => proof.steps.insert(at, Step::Merge(a)),
        5 => proof.steps.insert(at, Step::Delete(a)),
        6 => proof.steps.insert(at, Step::WholeCovers),
        7 => proof.steps.truncate(at),
        _ => proof.bound = [proof.bound.clone(), Fraction::new(1, 1 + a)].iter().sum(),
    }
}

#[test]
fn a_damaged_or_moved_proof_never_establishes_more_than_brute_force_gives() {
    let mut random = seeded(21);
    let mut passed = 0;
    let mut refused = 0;
    for (graph, truth) in &*CASES {
        for bounds in widths(graph, &options()) {
            let mut proof = bounds.proof().unwrap().clone();
            let (other, other_truth) = &CASES[random.random_range(0..CASES.len())];
            assert_no_false_bound(other, &proof, other_truth);
            for _ in 0..4 {
                damage(&mut proof, graph.vertex_count(), &mut random);
                let passes = assert_no_false_bound(graph, &proof, truth);
                passed += usize::from(passes);
                refused += usize::from(!passes);
            }
        }
    }
    assert!(passed > 500 && refused > 500, "{passed}, {refused}");
}

pub fn about_all(graph: &Hypergraph, measure: Measure, bound: Fraction, claim: Claim) -> Proof {
    let vertices = Some((0..graph.vertex_count()).collect());
    Proof { vertices, ..Proof::direct(measure, bound, claim) }
}

#[test]
fn the_checkers_searches_confirm_each_width_and_nothing_above_it() {
    for (at, (graph, truth)) in CASES.iter().enumerate() {
        let edge = graph.edges().nth(at % graph.edge_count()).unwrap();
        let root = graph.vertices_of(edge).iter().take(at % 4).map(|v| v.index()).collect();
        let no_blocks = Claim::NoBlocksFit { root };
        let claims = [Claim::NoHypertree, no_blocks.clone(), no_blocks];
        for (measure, claim) in Measure::ALL.into_iter().zip(claims) {
            let width = (truth[measure as usize] * 55_440.0).round() as usize;
            let [exact, above] = [width, width + 1].map(|bound| {
                verdict(
                    graph,
                    &about_all(graph, measure, Fraction::new(bound, 55_440), claim.clone()),
                )
            });
            assert!(matches!(exact, Verdict::Establishes { .. }), "{exact:?}: {:?}", masks(graph));
            assert!(matches!(above, Verdict::Invalid(_)), "{above:?}: {:?}", masks(graph));
        }
    }
}

#[test]
fn the_checkers_connectivity_is_that_of_the_search() {
    let mut random = seeded(22);
    for at in 0..300 {
        let nodes = 5 + at % 9;
        let pairs = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b)));
        let is_arc = |&(a, b): &(usize, usize)| a == b + 1 || a == b + 2 || random.random_bool(0.5);
        let graph = dual_of(nodes, &pairs.filter(is_arc).collect::<Vec<_>>());
        let dual = super::Dual::of(&super::Sparse::of(&graph)).unwrap();
        let k = dual.connectivity_bound(0, &mut super::Budget::unlimited()).unwrap();
        let [exact, above] = [k, k + 1].map(|bound| {
            verdict(&graph, &about_all(&graph, Measure::Ghw, bound.into(), Claim::Connectivity))
        });
        assert!(matches!(exact, Verdict::Establishes { .. }), "{exact:?}: {graph:?}");
        assert!(matches!(above, Verdict::Invalid(_)), "{above:?}: {graph:?}");
    }
}

#[test]
fn a_limit_gives_not_checked() {
    let graph = from_sets(adler());
    let proof = about_all(&graph, Measure::Hw, 3.into(), Claim::NoHypertree);
    for limits in [
        CheckLimits { timeout: Duration::ZERO, ..CheckLimits::default() },
        CheckLimits { memory: 64, ..CheckLimits::default() },
        CheckLimits { stop: Some(Arc::new(true.into())), ..CheckLimits::default() },
    ] {
        assert!(matches!(check_proof(&graph, &proof, &limits), Verdict::NotChecked(_)));
    }
}

#[test]
fn a_proof_follows_an_isomorphism() {
    for (graph, _) in CASES.iter().step_by(5) {
        let edges = graph.edges().collect::<Vec<_>>().into_iter().rev().map(|edge| {
            (graph.edge_name(edge), graph.vertices_of(edge).iter().map(|&v| graph.vertex_name(v)))
        });
        let other = Hypergraph::from_edges(edges);
        let image = |vertex: VertexId| {
            other.vertices().find(|&v| other.vertex_name(v) == graph.vertex_name(vertex)).unwrap()
        };
        for bounds in widths(graph, &options()) {
            let moved = bounds.proof().unwrap().mapped(image);
            assert!(matches!(verdict(&other, &moved), Verdict::Establishes { .. }));
        }
    }
}

#[test]
fn a_known_bound_without_a_proof_is_proved_again_or_else_kept() {
    let graph = from_sets(adler());
    let known = vec![Bounds::at_least(Measure::Hw, 3.into(), "top-down-search")];
    let resumed = WidthOptions { known, measures: vec![Measure::Hw], ..options() };
    assert_proved(&graph, &widths(&graph, &resumed)[0]);
    let starved = widths(&graph, &WidthOptions { steps: 1, ..resumed }).remove(0);
    assert_eq!((starved.lower(), starved.proof()), (&3.into(), None));
}
