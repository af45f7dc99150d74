//! The techniques for large hypergraphs.

use rand::seq::SliceRandom;

use super::proofs::assert_proved;
use super::{CASES, options};
use crate::decomposition::{Fraction, Measure, check};
use crate::hypergraph::Hypergraph;
use crate::proof::{CheckLimits, Claim, Proof, Verdict, check_proof};
use crate::testing::{from_sets, random_hypergraph, seeded, shuffled};
use crate::width::budget::Budget;
use crate::width::cover::{Whole, cover_tree};
use crate::width::lower::Routing;
use crate::width::sparse::Sparse;
use crate::width::tree::{Covered, assemble, decomposition};
use crate::width::upper::{Annealing, Fronts, Greed, Room, dissect, eliminate};
use crate::width::{Algorithm, Bounds, WidthOptions, widths};

fn grid(rows: usize, columns: usize) -> Hypergraph {
    let cells = 0..rows * columns;
    let down = cells.clone().filter(|cell| (cell + 1) % rows != 0).map(|cell| vec![cell, cell + 1]);
    let across = cells.skip(rows).map(|cell| vec![cell - rows, cell]);
    shuffled(&from_sets(down.chain(across)), &mut seeded(51))
}

fn bounds(graph: &Hypergraph, measure: Measure, options: WidthOptions) -> Bounds {
    let bounds = widths(graph, &WidthOptions { measures: vec![measure], ..options }).remove(0);
    assert_proved(graph, &bounds);
    bounds
}

#[test]
fn a_flow_shows_the_bound_that_it_counts_and_never_more_than_fhw() {
    let mut random = seeded(52);
    let mut useful = 0;
    let small = CASES.iter().map(|(graph, truth)| (graph.clone(), truth[2]));
    // Sweeping the columns of a grid gives a bag of one vertex more, which edges cover in pairs.
    let grids = (4..14).map(|rows| (grid(rows, 2 * rows), (rows / 2 + 1) as f64));
    for (at, (graph, most)) in grids.chain(small).enumerate() {
        let graph = &graph;
        let sparse = Sparse::of(graph);
        if sparse.components().len() > 1 {
            continue;
        }
        let mut routing = Routing::new(&sparse, graph.vertex_count() + at % 5, &mut random);
        for _ in 0..3 {
            assert_eq!(routing.run(&sparse, 1 << 40, &mut Budget::unlimited()), Ok(true));
            let (paths, load) = routing.bound();
            assert!(paths as f64 / load as f64 <= most + 1e-6);
            let verdict = |bound| {
                let claim = Claim::Flow { trees: routing.trees().map(<[u32]>::to_vec).collect() };
                let vertices = Some(Vec::from_iter(0..graph.vertex_count()));
                let proof = Proof { vertices, ..Proof::direct(Measure::Fhw, bound, claim) };
                check_proof(graph, &proof, &CheckLimits::default())
            };
            assert!(matches!(verdict(Fraction::new(paths, load)), Verdict::Establishes { .. }));
            let above = Fraction::new((most * 1000.0) as usize + 2, 1000);
            assert!(matches!(verdict(above), Verdict::Invalid(_)));
            useful += usize::from(paths > load);
            routing.next_round(&sparse, false, &mut random);
        }
    }
    assert!(useful > 20, "{useful}");
}

#[test]
fn dissection_and_annealing_keep_a_decomposition_valid() {
    let mut random = seeded(53);
    let budget = &mut Budget::unlimited();
    let mut gains = 0;
    for at in 0..8 {
        let graph = random_hypergraph(&mut random, 150, 120 + 10 * at, 2 + at % 3);
        let sparse = Sparse::of(&graph);
        let width = |nodes: Vec<Whole>| {
            let nodes = nodes.into_iter().map(|node| Covered::by_edges(node.bag, node.edges));
            let tree = decomposition(assemble(graph.vertex_count(), nodes.collect()));
            check(&graph, &tree, Measure::Ghw).unwrap().floor()
        };
        let stages = dissect(&sparse, usize::MAX, &mut random, budget).unwrap().unwrap();
        let greed = Greed { stages: Some(&stages), counts_fill: at % 2 == 0, seed: Some(1) };
        let bags = eliminate(&sparse, greed, Room::of(usize::MAX), budget);
        let start = cover_tree(&sparse, bags, 0, usize::MAX, budget).unwrap().unwrap();
        let mut annealing =
            Annealing::new(&sparse, &start, usize::MAX, 0, budget).unwrap().unwrap();
        for temperature in [2.0, 0.4, 0.1] {
            annealing.temperature = temperature;
            annealing.run(&sparse, annealing.width(), 4_000_000, budget).unwrap();
            assert!(width(annealing.decomposition()) <= annealing.width());
        }
        gains += usize::from(annealing.width() < width(start));
    }
    assert!(gains >= 3, "{gains}");
}

#[test]
fn the_slabs_of_any_order_are_a_decomposition_within_their_room() {
    let mut random = seeded(54);
    let budget = &mut Budget::unlimited();
    for at in 0..40 {
        let graph = random_hypergraph(&mut random, 60, 30 + 2 * at, 2 + at % 3);
        let sparse = Sparse::of(&graph);
        let mut order = Vec::from_iter(0..graph.vertex_count());
        order.shuffle(&mut random);
        let fronts = Fronts::new(&sparse, &order, budget).unwrap();
        let joined = 1 + at % 8;
        let bags = fronts.slabs(fronts.entries / joined, budget).unwrap();
        assert!(bags.iter().all(|bag| bag.len() <= fronts.largest + joined));
        assert!(bags.len() <= 1 + order.len() / joined);
        let nodes = cover_tree(&sparse, bags, 0, usize::MAX, budget).unwrap().unwrap();
        let nodes = nodes.into_iter().map(|node| Covered::by_edges(node.bag, node.edges));
        let tree = decomposition(assemble(graph.vertex_count(), nodes.collect()));
        check(&graph, &tree, Measure::Ghw).unwrap();
    }
}

#[test]
fn a_long_grid_gets_the_width_of_a_sweep_and_a_bound_from_flows() {
    let graph = grid(24, 50);
    let ghw = bounds(&graph, Measure::Ghw, WidthOptions { steps: 500_000_000, ..options() });
    assert!(ghw.lower_by() == "flow" && ghw.lower().floor() >= 7, "{ghw} by {}", ghw.lower_by());
    assert!(ghw.upper().unwrap().floor() <= 13, "{ghw}");
}

#[test]
fn each_width_gets_useful_bounds_beyond_the_reach_of_bit_sets() {
    let graph = grid(6, 800);
    for measure in Measure::ALL {
        let found = bounds(&graph, measure, WidthOptions { steps: 200_000_000, ..options() });
        assert!(found.lower().floor() >= 2 && found.upper().unwrap().ceil() <= 6, "{found}");
    }
    assert!(Algorithm::DetK.refusal(&graph).unwrap().contains("4800 are left"));
    assert_eq!(Algorithm::DetK.refusal(&grid(6, 80)), None);
}

#[test]
fn asking_about_a_width_does_not_spoil_the_bounds() {
    let graph = grid(16, 16);
    let plain = WidthOptions { steps: 60_000_000, ..options() };
    let asked = WidthOptions { at_most: Some(7.into()), ..plain.clone() };
    let [plain, asked] = [plain, asked].map(|options| bounds(&graph, Measure::Ghw, options));
    assert_eq!(asked.at_most(&7.into()), None, "{asked}");
    assert!(asked.lower() >= plain.lower() && asked.upper() <= plain.upper(), "{asked}, {plain}");
}
