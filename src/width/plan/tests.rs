//! Holds plans against all elimination orders and all covers.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::seq::IndexedRandom;

use super::*;
use crate::testing::{from_sets, masks, permutations, random_hypergraph, seeded};

fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |member| set >> member & 1 == 1)
}

fn is_connected(sets: &[u32]) -> bool {
    let grow = |seen: u32, _| sets.iter().filter(|set| *set & seen != 0).fold(seen, |a, b| a | b);
    let seen = sets.iter().fold(sets[0], grow);
    sets.iter().all(|set| set & seen != 0)
}

/// The logarithm of a bag's cost with sizes, and else its cost.
fn price(edges: &[u32], bag: u32, options: &PlanOptions) -> f64 {
    let weight = |edge: usize| options.sizes.as_ref().map_or(1.0, |sizes| sizes[edge].ln());
    if !options.fractional {
        let covers = (1..1_u32 << edges.len()).filter(|&cover| {
            let sets: Vec<u32> = members(cover).map(|edge| edges[edge]).collect();
            bag & !sets.iter().fold(0, |a, b| a | b) == 0
                && (!options.connected || is_connected(&sets))
        });
        return covers.map(|cover| members(cover).map(weight).sum()).fold(f64::INFINITY, f64::min);
    }
    let program = |set: u32| {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let shares: Vec<_> =
            (0..edges.len()).map(|e| problem.add_var(weight(e), (0.0, 1.0))).collect();
        for vertex in members(set) {
            let holders = (0..edges.len()).filter(|&edge| edges[edge] >> vertex & 1 == 1);
            let terms: Vec<_> = holders.map(|edge| (shares[edge], 1.0)).collect();
            problem.add_constraint(terms, ComparisonOp::Ge, 1.0);
        }
        problem.solve().unwrap().into_solution().unwrap().objective()
    };
    let hangs_together = |set: &u32| {
        is_connected(&Vec::from_iter(
            edges.iter().map(|edge| edge & set).filter(|&trace| trace != 0),
        ))
    };
    if !options.connected || hangs_together(&bag) {
        return program(bag);
    }
    let supersets = (bag..=edges.iter().fold(0, |a, b| a | b)).filter(|&set: &u32| bag & !set == 0);
    supersets.filter(hangs_together).map(program).fold(f64::INFINITY, f64::min)
}

/// The maximal cliques of each minimal triangulation.
fn triangulations(edges: &[u32], vertices: usize) -> Vec<BTreeSet<u32>> {
    let eliminate = |order: Vec<usize>| {
        let mut sets = edges.to_vec();
        let mut bags = BTreeSet::new();
        for vertex in order {
            let bag = sets.extract_if(.., |set| *set >> vertex & 1 == 1).fold(0, |a, b| a | b);
            sets.push(bag & !(1 << vertex));
            if !bags.iter().any(|other: &u32| bag & !other == 0) {
                bags.insert(bag);
            }
        }
        bags
    };
    let all: BTreeSet<BTreeSet<u32>> = permutations(vertices).into_iter().map(eliminate).collect();
    let refines = |a: &BTreeSet<u32>, b: &BTreeSet<u32>| {
        a != b && a.iter().all(|bag| b.iter().any(|other| bag & !other == 0))
    };
    all.iter().filter(|&bags| !all.iter().any(|other| refines(other, bags))).cloned().collect()
}

fn bags(plan: &Plan) -> BTreeSet<u32> {
    let mask = |node: &Node| node.bag.iter().map(|vertex| 1 << vertex.index()).sum();
    plan.decomposition.nodes().iter().map(mask).collect()
}

#[track_caller]
fn assert_can_be_evaluated(graph: &Hypergraph, plan: &Plan, options: &PlanOptions) {
    let edges = masks(graph);
    let mut applied = BTreeSet::new();
    for (node, filters) in plan.decomposition.nodes().iter().zip(&plan.filters) {
        let is_whole =
            |edge: &EdgeId| graph.vertices_of(*edge).iter().all(|v| node.bag.contains(v));
        let cover: Vec<EdgeId> = node.cover.iter().map(|(edge, _)| *edge).collect();
        assert!(filters.iter().all(is_whole));
        applied.extend(cover.iter().chain(filters).copied().filter(is_whole));
        let sets: Vec<u32> = cover.iter().map(|edge| edges[edge.index()]).collect();
        assert!(!options.connected || is_connected(&sets), "{plan:?}: {edges:?}");
    }
    assert_eq!(applied.len(), graph.edge_count());
}

/// Small hypergraphs, each with one of the eight kinds of cost.
fn cases() -> impl Iterator<Item = (Hypergraph, PlanOptions)> {
    let mut random = seeded(31);
    (0..88).map(move |at| {
        let graph = match at % 5 {
            0 => from_sets((0..4 + at % 3).map(|vertex| vec![vertex, (vertex + 1) % (4 + at % 3)])),
            _ => random_hypergraph(&mut random, 6, 5 + at % 5, 2 + at % 3 / 2),
        };
        let mut rows = |_| *[1.0, 2.0, 30.0, 500.0, 1e4, 1e6].choose(&mut random).unwrap();
        let options = PlanOptions {
            sizes: (at & 1 == 0).then(|| graph.edges().map(&mut rows).collect()),
            connected: at & 2 == 0,
            fractional: at & 4 == 0,
            timeout: Duration::MAX,
            ..PlanOptions::default()
        };
        (graph, options)
    })
}

#[test]
fn the_best_plans_are_those_of_brute_force() {
    let mut with_several = 0;
    for (graph, options) in cases() {
        let edges = masks(&graph);
        let mut known = HashMap::new();
        let mut cost = |bag: &u32| {
            let price = *known.entry(*bag).or_insert_with(|| price(&edges, *bag, &options));
            if options.sizes.is_some() { price.exp() } else { price }
        };
        let all = triangulations(&edges, graph.vertex_count());
        let mut costs: Vec<[f64; 2]> = Vec::new();
        for bags in &all {
            costs.push([
                bags.iter().map(&mut cost).fold(0.0, f64::max),
                bags.iter().map(&mut cost).sum(),
            ]);
        }
        costs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-7;
        let cheapest = costs.iter().filter(|cost| is_near(cost[0], costs[0][0]));
        let least_total = cheapest.map(|cost| cost[1]).fold(f64::INFINITY, f64::min);
        for count in [1, 4, 1000] {
            let plans = plan(&graph, &PlanOptions { count, ..options.clone() }).unwrap();
            let case = format!("{edges:?}, {options:?}: {plans:?} for {costs:?}");
            assert_eq!(plans.len(), count.min(all.len()), "{case}");
            assert_eq!(BTreeSet::from_iter(plans.iter().map(bags)).len(), plans.len(), "{case}");
            assert!(is_near(plans[0].total, least_total), "{case}");
            for (plan, expected) in plans.iter().zip(&costs) {
                assert!(plan.optimal && is_near(plan.cost, expected[0]), "{case}");
                assert!(all.contains(&bags(plan)), "{case}");
                assert_can_be_evaluated(&graph, plan, &options);
            }
        }
        with_several += usize::from(!is_near(costs[0][0], costs[costs.len() - 1][0]));
    }
    assert!(with_several > 8, "{with_several}");
}

#[test]
fn a_stop_at_any_step_gives_a_plan_that_is_called_optimal_only_if_it_is() {
    let mut open = 0;
    for (at, (graph, options)) in cases().enumerate() {
        let best = plan(&graph, &options).unwrap().remove(0);
        let cut = plan(&graph, &PlanOptions { steps: 1 << (at % 15), ..options.clone() }).unwrap();
        assert_can_be_evaluated(&graph, &cut[0], &options);
        assert!(!cut[0].optimal || cut[0].cost <= best.cost * (1.0 + 1e-7));
        open += usize::from(!cut[0].optimal);
    }
    assert!(open > 20, "{open}");
}

#[test]
fn a_long_cycle_is_planned_from_the_portfolios_decomposition() {
    let cycles = from_sets((0..50).chain(60..63).map(|v| {
        vec![
            v,
            if v == 49 {
                0
            } else if v == 62 {
                60
            } else {
                v + 1
            },
        ]
    }));
    let options = PlanOptions { timeout: Duration::MAX, ..PlanOptions::default() };
    let best = plan(&cycles, &options).unwrap().remove(0);
    assert!(best.optimal && best.cost == 2.0);
}

#[test]
fn sizes_that_are_no_numbers_of_rows_are_refused() {
    let graph = from_sets([vec![0, 1], vec![1, 2]]);
    for sizes in [vec![1.0], vec![1.0, f64::NAN], vec![-1.0, 1.0], vec![1.0, f64::INFINITY]] {
        assert!(
            plan(&graph, &PlanOptions { sizes: Some(sizes), ..PlanOptions::default() }).is_err()
        );
    }
    let line = plan(&graph, &PlanOptions::default()).unwrap()[0].to_json("q", &graph);
    assert_eq!((&line["cost"], &line["total"]), (&1.into(), &2.into()));
    assert_eq!(line["decomposition"][0]["filters"], serde_json::json!([]));
    assert_eq!(plan(&Hypergraph::default(), &PlanOptions::default()).unwrap()[0].cost, 0.0);
}
