//! The three widths straight from their definitions, for up to about ten vertices.

use std::collections::{BTreeSet, HashMap};

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::hypergraph::Hypergraph;
use crate::testing::masks;

fn members(set: u32) -> impl Iterator<Item = u32> {
    (0..32).filter(move |vertex| set >> vertex & 1 == 1)
}

/// `set` and its neighbours.
fn around(edges: &[u32], set: u32) -> u32 {
    edges.iter().filter(|edge| *edge & set != 0).fold(set, |all, edge| all | edge)
}

fn component(edges: &[u32], start: u32, within: u32) -> u32 {
    let next = around(edges, start) & (within | start);
    if next == start { start } else { component(edges, next, within) }
}

pub fn integral_cover(edges: &[u32], bag: u32) -> f64 {
    let holders = edges.iter().filter(|edge| *edge & bag & bag.wrapping_neg() != 0);
    holders.map(|edge| 1.0 + integral_cover(edges, bag & !edge)).reduce(f64::min).unwrap_or(0.0)
}

pub fn fractional_cover(edges: &[u32], bag: u32) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights: Vec<_> = edges.iter().map(|_| problem.add_var(1.0, (0.0, 1.0))).collect();
    for vertex in members(bag) {
        let holders = edges.iter().zip(&weights).filter(|(edge, _)| *edge >> vertex & 1 == 1);
        problem.add_constraint(
            holders.map(|(_, &weight)| (weight, 1.0)).collect::<Vec<_>>(),
            ComparisonOp::Ge,
            1.0,
        );
    }
    problem.solve().unwrap().into_solution().unwrap().objective()
}

/// The best of all elimination orders.
fn by_elimination(graph: &Hypergraph, cost: fn(&[u32], u32) -> f64) -> f64 {
    let edges = masks(graph);
    let mut costs = HashMap::new();
    let mut best = vec![0.0; 1 << graph.vertex_count()];
    for gone in 1..best.len() as u32 {
        let last = |vertex: u32| {
            let bag = around(&edges, component(&edges, 1 << vertex, gone)) & !gone | 1 << vertex;
            f64::max(
                best[(gone ^ 1 << vertex) as usize],
                *costs.entry(bag).or_insert_with(|| cost(&edges, bag)),
            )
        };
        best[gone as usize] = members(gone).map(last).fold(f64::INFINITY, f64::min);
    }
    best[best.len() - 1]
}

/// Whether k marshals catch the robber in `free` with monotone moves (Gottlob, Leone and Scarcello).
fn marshals_win(edges: &[u32], moves: &[u32], free: u32, known: &mut HashMap<u32, bool>) -> bool {
    if let Some(&won) = known.get(&free) {
        return won;
    }
    let border = around(edges, free) & !free;
    let mut allowed = moves.iter().filter(|taken| border & !*taken == 0 && *taken & free != 0);
    let won = allowed.any(|taken| {
        members(free & !taken).all(|vertex| {
            marshals_win(edges, moves, component(edges, 1 << vertex, free & !taken), known)
        })
    });
    known.insert(free, won);
    won
}

fn hypertree_width(graph: &Hypergraph) -> f64 {
    let edges = masks(graph);
    let mut moves = vec![0];
    let enough = |_: &u32| {
        moves = moves.iter().flat_map(|taken| edges.iter().map(move |edge| taken | edge)).collect();
        moves.sort_unstable();
        moves.dedup();
        marshals_win(&edges, &moves, (1 << graph.vertex_count()) - 1, &mut HashMap::new())
    };
    (1..).find(enough).unwrap().into()
}

/// hw, ghw and fhw.
pub fn widths(graph: &Hypergraph) -> [f64; 3] {
    [
        hypertree_width(graph),
        by_elimination(graph, integral_cover),
        by_elimination(graph, fractional_cover),
    ]
}

/// The least fractional width of the bags of a hypertree decomposition of width `k`.
pub fn best_improved(graph: &Hypergraph, k: usize) -> f64 {
    fn best(edges: &[u32], moves: &[u32], free: u32, known: &mut HashMap<u32, f64>) -> f64 {
        if let Some(&width) = known.get(&free) {
            return width;
        }
        let whole = around(edges, free);
        let allowed =
            moves.iter().filter(|taken| whole & !free & !*taken == 0 && *taken & free != 0);
        let mut least = f64::INFINITY;
        for taken in allowed {
            let parts =
                members(free & !taken).map(|vertex| component(edges, 1 << vertex, free & !taken));
            let below = parts.map(|part| best(edges, moves, part, known)).fold(0.0, f64::max);
            if below < least {
                least = least.min(below.max(fractional_cover(edges, taken & whole)));
            }
        }
        known.insert(free, least);
        least
    }
    let edges = masks(graph);
    let mut moves = BTreeSet::from([0]);
    for _ in 0..k {
        moves = moves.iter().flat_map(|taken| edges.iter().map(move |edge| taken | edge)).collect();
    }
    best(&edges, &Vec::from_iter(moves), (1 << graph.vertex_count()) - 1, &mut HashMap::new())
}
