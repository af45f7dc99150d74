//! Holds each search and each lower bound against brute force. No test looks at a clock.

mod brute_force;
mod covers;
mod large;
mod proofs;
mod regions;

use std::collections::BTreeSet;
use std::sync::LazyLock;
use std::time::Duration;

use clap::ValueEnum;
use rand::RngExt;

use super::budget::Budget;
use super::lower::{Dual, minor};
use super::sparse::Sparse;
use super::*;
use crate::decomposition::{Fraction, Measure, check};
use crate::testing::{from_sets, masks, random_hypergraph, seeded, shuffled};

/// Adler's example: hw 3, ghw 2.
fn adler() -> Vec<Vec<usize>> {
    [&[0, 1, 8][..], &[1, 2, 9], &[2, 3], &[3, 4, 8], &[4, 5, 9], &[5, 6, 8], &[6, 7, 9], &[7, 0]]
        .map(<[usize]>::to_vec)
        .into()
}

/// The hypergraph whose vertices are the arcs of a graph, and whose edges are its nodes.
fn dual_of(nodes: usize, arcs: &[(usize, usize)]) -> Hypergraph {
    from_sets((0..nodes).map(|node| {
        (0..arcs.len()).filter(|&arc| arcs[arc].0 == node || arcs[arc].1 == node).collect()
    }))
}

/// Random hypergraphs, variations on Adler's, and some of degree two, each with its widths.
static CASES: LazyLock<Vec<(Hypergraph, [f64; 3])>> = LazyLock::new(|| {
    let mut random = seeded(7);
    let mut graphs: Vec<Hypergraph> = (0..330)
        .map(|at| random_hypergraph(&mut random, 4 + at % 7, 3 + at % 23, 2 + at % 3))
        .collect();
    for _ in 0..70 {
        let mut edges = adler();
        match random.random_range(0..3) {
            0 => edges.push(vec![random.random_range(0..10), random.random_range(0..11)]),
            1 => edges[random.random_range(0..8)].push(random.random_range(0..11)),
            _ => {}
        }
        graphs.push(shuffled(&from_sets(edges), &mut random));
    }
    for at in 0..80 {
        let nodes = 4 + at % 4;
        let pairs = (0..nodes)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|(a, b)| at % 3 > 0 || (a + b) % 2 == 1);
        graphs.push(dual_of(
            nodes,
            &pairs.filter(|_| random.random_bool(0.85)).take(11).collect::<Vec<_>>(),
        ));
    }
    graphs.retain(|graph| graph.edge_count() > 0);
    graphs
        .into_iter()
        .map(|graph| (brute_force::widths(&graph), graph))
        .map(|(widths, graph)| (graph, widths))
        .collect()
});

fn options() -> WidthOptions {
    WidthOptions { timeout: Duration::MAX, steps: 2_000_000_000, ..WidthOptions::default() }
}

#[track_caller]
fn assert_sound(graph: &Hypergraph, bounds: &Bounds, truth: &[f64; 3]) {
    let truth = truth[bounds.measure() as usize];
    assert!(
        bounds.lower().to_f64() <= truth + 1e-6,
        "{bounds} by {}, but it is {truth}: {:?}",
        bounds.lower_by(),
        masks(graph)
    );
    proofs::assert_proved(graph, bounds);
    if let Some(tree) = bounds.decomposition() {
        assert_eq!(check(graph, tree, bounds.measure()).as_ref().ok(), bounds.upper());
        assert!(
            tree.width().to_f64() >= truth - 1e-6,
            "brute force is wrong on {:?}",
            masks(graph)
        );
    }
}

#[track_caller]
fn assert_solved(graph: &Hypergraph, options: &WidthOptions, truth: &[f64; 3]) -> Vec<Bounds> {
    let all = widths(graph, options);
    for bounds in &all {
        assert_sound(graph, bounds, truth);
        assert!(bounds.is_exact(), "{bounds} with {options:?}: {:?}", masks(graph));
    }
    all
}

#[test]
fn the_cases_hold_each_kind_of_gap() {
    assert!(CASES.iter().filter(|(_, [hw, ghw, _])| hw > ghw).count() >= 20);
    assert!(CASES.iter().filter(|(_, [_, ghw, fhw])| *ghw > fhw + 1e-6).count() >= 50);
    assert!(CASES.iter().filter(|(_, [hw, ..])| *hw >= 3.0).count() >= 50);
}

#[test]
fn the_portfolio_agrees_with_brute_force_by_each_of_its_arguments() {
    let mut arguments = BTreeSet::new();
    for (graph, truth) in &*CASES {
        let together = assert_solved(graph, &options(), truth);
        assert!(
            together[2].lower() <= together[1].lower()
                && together[1].lower() <= together[0].lower()
        );
        let alone = Measure::ALL.into_iter().flat_map(|measure| {
            assert_solved(graph, &WidthOptions { measures: vec![measure], ..options() }, truth)
        });
        arguments.extend(alone.chain(together).map(|bounds| bounds.lower_by().to_owned()));
    }
    assert_eq!(
        Vec::from_iter(arguments),
        ["block-search", "clique", "connectivity", "cyclic", "top-down-search", "trivial"]
    );
}

#[test]
fn the_block_search_agrees_with_brute_force_on_its_own() {
    let without: Vec<Technique> = Technique::value_variants()
        .iter()
        .copied()
        .filter(|technique| ![Technique::BlockSearch, Technique::Proofs].contains(technique))
        .collect();
    for (threads, (graph, truth)) in [1, 1, 3].into_iter().cycle().zip(&*CASES) {
        for measure in [Measure::Ghw, Measure::Fhw] {
            assert_solved(
                graph,
                &WidthOptions {
                    measures: vec![measure],
                    without: without.clone(),
                    threads,
                    ..options()
                },
                truth,
            );
        }
    }
}

#[test]
fn each_exact_algorithm_of_the_paper_agrees_with_brute_force() {
    for algorithm in [
        Algorithm::DetK,
        Algorithm::GlobalBip,
        Algorithm::LocalBip,
        Algorithm::BalSep,
        Algorithm::BalDet,
    ] {
        for (graph, truth) in &*CASES {
            assert_solved(
                graph,
                &WidthOptions {
                    algorithm: Some(algorithm),
                    measures: vec![algorithm.measure()],
                    ..options()
                },
                truth,
            );
        }
    }
}

#[test]
fn the_fractional_algorithms_lie_between_fhw_and_hw_and_cover_their_bags_best() {
    let mut gains = 0;
    for (graph, truth) in &*CASES {
        let [simple, best] = [Algorithm::ImproveHd, Algorithm::FracImproveHd].map(|algorithm| {
            let bounds = widths(
                graph,
                &WidthOptions {
                    algorithm: Some(algorithm),
                    measures: vec![Measure::Fhw],
                    ..options()
                },
            )
            .remove(0);
            assert_sound(graph, &bounds, truth);
            let cost = |node: &crate::Node| {
                brute_force::fractional_cover(
                    &masks(graph),
                    node.bag.iter().map(|vertex| 1 << vertex.index()).sum(),
                )
            };
            let least =
                bounds.decomposition().unwrap().nodes().iter().map(cost).fold(0.0, f64::max);
            assert!((bounds.upper().unwrap().to_f64() - least).abs() < 1e-6);
            least
        });
        assert!(best <= simple + 1e-6 && simple <= truth[0] + 1e-6);
        if graph.vertex_count() <= 7 {
            let expected = brute_force::best_improved(graph, truth[0] as usize);
            assert!((best - expected).abs() < 1e-6, "{best} for {expected}: {:?}", masks(graph));
        }
        gains += usize::from(best < simple - 1e-6);
    }
    assert!(gains > 0);
}

#[test]
fn the_fractional_algorithms_cover_the_bags_of_a_hypertree_decomposition() {
    // The special condition keeps x and y in the bag, so its best cover is not that of a, b and c.
    let graph = Hypergraph::from_edges([
        ("R", ["a", "b", "x"]),
        ("S", ["b", "c", "y"]),
        ("T", ["c", "a", "z"]),
    ]);
    for algorithm in [Algorithm::ImproveHd, Algorithm::FracImproveHd] {
        let named = WidthOptions { algorithm: Some(algorithm), ..options() };
        assert_eq!(widths(&graph, &named)[2].upper(), Some(&2.into()));
    }
    assert_eq!(widths(&graph, &options())[2].to_string(), "fhw = 3/2");
}

#[test]
fn at_most_gives_the_right_answer() {
    for (graph, truth) in CASES.iter().step_by(3) {
        for k in (1..8).map(|halves| Fraction::new(halves, 2)) {
            let named = [Algorithm::DetK, Algorithm::LocalBip, Algorithm::BalSep]
                .map(|algorithm| (algorithm.measure(), Some(algorithm)));
            for (measure, algorithm) in
                Measure::ALL.map(|measure| (measure, None)).into_iter().chain(named)
            {
                let bounds = widths(
                    graph,
                    &WidthOptions {
                        measures: vec![measure],
                        algorithm,
                        at_most: Some(k.clone()),
                        ..options()
                    },
                )
                .remove(0);
                assert_eq!(
                    bounds.at_most(&k),
                    Some(truth[measure as usize] <= k.to_f64() + 1e-6),
                    "{bounds} at {k}, {algorithm:?}: {:?}",
                    masks(graph)
                );
            }
        }
    }
}

#[test]
fn a_stop_at_any_step_or_for_want_of_memory_is_never_a_no() {
    let mut open = 0;
    for (at, (graph, truth)) in (0..).zip(&*CASES) {
        for algorithm in Algorithm::value_variants().iter().copied().map(Some).chain([None]) {
            let starved = [
                WidthOptions { steps: 1 << (at % 17), ..options() },
                WidthOptions { steps: 300_000, memory: 1 << (at % 15), ..options() },
            ];
            for bounds in starved
                .into_iter()
                .flat_map(|starved| widths(graph, &WidthOptions { algorithm, ..starved }))
            {
                assert_sound(graph, &bounds, truth);
                assert!(algorithm.is_some() || bounds.upper().is_some());
                open += usize::from(algorithm.is_none() && !bounds.is_exact());
            }
        }
    }
    assert!(open > 100, "{open}");
}

#[test]
fn renaming_shuffling_and_threads_change_nothing_on_larger_inputs() {
    let mut random = seeded(8);
    for at in 0..24 {
        let graph = if at % 4 == 0 {
            random_hypergraph(&mut random, 150, 62, 3)
        } else {
            random_hypergraph(&mut random, 24, 30, 4)
        };
        let first = widths(&graph, &options());
        let truth = [0, 1, 2].map(|measure| first[measure].upper().unwrap().to_f64());
        assert!(truth[2] <= truth[1] && truth[1] <= truth[0]);
        assert_solved(
            &shuffled(&graph, &mut random),
            &WidthOptions { threads: 1 + at % 3, ..options() },
            &truth,
        );
        assert_solved(
            &graph,
            &WidthOptions {
                algorithm: Some(Algorithm::DetK),
                measures: vec![Measure::Hw],
                ..options()
            },
            &truth,
        );
    }
}

#[test]
fn the_connectivity_bound_is_that_of_the_smallest_cut() {
    let mut random = seeded(9);
    for at in 0..400 {
        let nodes = 4 + at % 7;
        let arcs: Vec<(usize, usize)> = (0..nodes)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|(a, b)| a == &(b + 1) || random.random_bool(0.55))
            .collect();
        let is_cut = |cut: &u32| {
            let kept = || arcs.iter().map(|(a, b)| 1u32 << a | 1 << b).filter(|arc| arc & cut == 0);
            let rest = !cut & ((1 << nodes) - 1);
            (0..nodes).fold(rest & rest.wrapping_neg(), |seen, _| {
                kept().filter(|arc| arc & seen != 0).fold(seen, |all, arc| all | arc)
            }) != rest
        };
        let connectivity = (0..1u32 << nodes)
            .filter(is_cut)
            .map(u32::count_ones)
            .min()
            .map_or(nodes - 1, |size| size as usize);
        let dual = Dual::of(&Sparse::of(&dual_of(nodes, &arcs))).unwrap();
        assert_eq!(
            dual.connectivity_bound(0, &mut Budget::unlimited()),
            Ok(connectivity.min(nodes.div_ceil(2))),
            "{arcs:?}"
        );
    }
}

#[test]
fn no_minor_is_wider_than_its_hypergraph() {
    let mut random = seeded(10);
    let mut as_wide = 0;
    for (at, (graph, truth)) in CASES.iter().enumerate() {
        let size = graph.vertex_count().saturating_sub(1 + at % 3).max(1);
        let small =
            minor(&Sparse::of(graph), size, &mut random, None, &mut Budget::unlimited()).unwrap();
        let small = from_sets(small.edges.into_iter().filter(|edge| !edge.is_empty()));
        assert_eq!(small.vertex_count(), size);
        let [_, ghw, fhw] = brute_force::widths(&small);
        assert!(ghw <= truth[1] && fhw <= truth[2] + 1e-6, "{:?}", masks(graph));
        as_wide += usize::from(ghw == truth[1] && ghw > 1.0);
    }
    assert!(as_wide > 100, "{as_wide}");
}

#[test]
fn the_bounds_from_minors_agree_with_the_block_search_on_larger_inputs() {
    let mut random = seeded(12);
    let mut exact = 0;
    for at in 0..16 {
        let arcs: Vec<(usize, usize)> =
            (0..40).map(|arc| (arc % 22, (arc + random.random_range(1..22)) % 22)).collect();
        let graph = if at % 2 == 0 {
            dual_of(22, &arcs)
        } else {
            random_hypergraph(&mut random, 40, 48, 3)
        };
        let measures = vec![[Measure::Ghw, Measure::Fhw][at / 2 % 2]];
        let [whole, by_minors] =
            [(Technique::Minors, options().steps), (Technique::BlockSearch, 8_000_000)].map(
                |(technique, steps)| {
                    let measures = measures.clone();
                    let without = vec![technique];
                    widths(&graph, &WidthOptions { measures, without, steps, ..options() })
                        .remove(0)
                },
            );
        assert!(whole.is_exact() && by_minors.lower() <= whole.lower(), "{by_minors}, {whole}");
        proofs::assert_proved(&graph, &by_minors);
        exact += usize::from(by_minors.lower_by() == "minor" && by_minors.is_exact());
    }
    assert!(exact >= 4, "{exact}");
}

#[test]
fn an_edge_inside_another_changes_hw() {
    let hw = |edges: Vec<Vec<usize>>| widths(&from_sets(edges), &options())[0].to_string();
    assert_eq!(hw(adler()), "hw = 3");
    assert_eq!(hw([adler(), vec![vec![1, 8]]].concat()), "hw = 2");
}
