//! The search over regions and its checker, where each vertex lies in at most two edges.

use rand::RngExt;

use super::proofs::{about_all, verdict};
use super::{CASES, dual_of, options};
use crate::decomposition::Measure;
use crate::hypergraph::Hypergraph;
use crate::proof::{Claim, Verdict};
use crate::testing::seeded;
use crate::width::budget::Budget;
use crate::width::lower::Dual;
use crate::width::search::{Outcome, RegionSearch};
use crate::width::sparse::Sparse;
use crate::width::{Technique, WidthOptions, widths};

#[track_caller]
fn assert_decided(graph: &Hypergraph, ghw: usize) {
    let [exact, above] = [ghw, ghw + 1].map(|bound| {
        verdict(graph, &about_all(graph, Measure::Ghw, bound.into(), Claim::NoMovesWin))
    });
    assert!(matches!(exact, Verdict::Establishes { .. }), "{exact:?}: {graph:?}");
    assert!(matches!(above, Verdict::Invalid(_)), "{above:?}: {graph:?}");
    let sparse = Sparse::of(graph);
    if sparse.components().len() > 1 {
        return;
    }
    let [below, at] = [ghw - 1, ghw].map(|k| {
        let mut search = RegionSearch::<2>::new(&sparse, k, usize::MAX);
        search.run(&sparse, u64::MAX, &mut Budget::unlimited()).unwrap()
    });
    assert!(matches!(below, Outcome::Refuted), "{graph:?}");
    let Outcome::Found(nodes) = at else { panic!("none of width {ghw}: {graph:?}") };
    assert!(nodes.iter().all(|node| node.edges.len() <= ghw));
}

#[test]
fn regions_agree_with_brute_force() {
    let cases = CASES.iter().filter(|(graph, _)| Dual::of(&Sparse::of(graph)).is_some());
    assert!(cases.clone().count() >= 80);
    for (graph, truth) in cases {
        assert_decided(graph, truth[1] as usize);
    }
}

#[test]
fn regions_agree_with_the_block_search_on_larger_duals() {
    let mut random = seeded(31);
    let mut widest = 0;
    let mut by_regions = 0;
    for at in 0..150 {
        let nodes = 8 + at % 11;
        let arc = |arc: usize| (arc % nodes, (arc + random.random_range(1..nodes)) % nodes);
        let arcs: Vec<(usize, usize)> = (0..nodes + 3 + at % 17).map(arc).collect();
        let graph = dual_of(nodes, &arcs);
        let [by_blocks, own] = [Technique::Regions, Technique::BlockSearch].map(|technique| {
            let without = vec![technique, Technique::Minors, Technique::LocalSearch];
            let measures = vec![Measure::Ghw];
            widths(&graph, &WidthOptions { measures, without, ..options() }).remove(0)
        });
        assert!(by_blocks.is_exact());
        assert_eq!(own.to_string(), by_blocks.to_string(), "{arcs:?}");
        assert_decided(&graph, by_blocks.lower().floor());
        widest = widest.max(by_blocks.lower().floor());
        by_regions += usize::from(own.lower_by() == "region-search");
    }
    assert!(widest >= 5 && by_regions >= 50, "{widest}, {by_regions}");
}

#[test]
fn regions_say_nothing_of_a_vertex_in_three_edges_or_of_fhw() {
    let triangle = dual_of(3, &[(0, 1), (1, 2), (2, 0)]);
    let proof = about_all(&triangle, Measure::Fhw, 2.into(), Claim::NoMovesWin);
    assert!(matches!(verdict(&triangle, &proof), Verdict::Invalid(_)));
    let star = Hypergraph::from_edges([("r", ["a", "x"]), ("s", ["b", "x"]), ("t", ["c", "x"])]);
    let proof = about_all(&star, Measure::Ghw, 1.into(), Claim::NoMovesWin);
    assert!(matches!(verdict(&star, &proof), Verdict::Invalid(_)));
}
