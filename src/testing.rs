//! Seeded inputs for property tests.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::hypergraph::Hypergraph;

pub fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn from_sets(edges: impl IntoIterator<Item = Vec<usize>>) -> Hypergraph {
    Hypergraph::from_edges(
        edges
            .into_iter()
            .enumerate()
            .map(|(at, edge)| (format!("e{at}"), edge.into_iter().map(|v| format!("v{v}")))),
    )
}

/// At most so many vertices and edges.
pub fn random_hypergraph(
    random: &mut ChaCha8Rng,
    vertices: usize,
    edges: usize,
    arity: usize,
) -> Hypergraph {
    let mut edge =
        |_| (0..random.random_range(2..=arity)).map(|_| random.random_range(0..vertices)).collect();
    from_sets((0..edges).map(&mut edge).collect::<Vec<_>>())
}

/// A copy with other names, in another order.
pub fn shuffled(graph: &Hypergraph, random: &mut ChaCha8Rng) -> Hypergraph {
    let mut image: Vec<usize> = (0..graph.vertex_count()).collect();
    image.shuffle(random);
    let mut edges: Vec<Vec<usize>> = graph
        .edges()
        .map(|e| graph.vertices_of(e).iter().map(|v| image[v.index()]).collect())
        .collect();
    edges.iter_mut().for_each(|edge| edge.shuffle(random));
    edges.shuffle(random);
    from_sets(edges)
}

/// The edges as bit masks.
pub fn masks(graph: &Hypergraph) -> Vec<u32> {
    graph.edges().map(|e| graph.vertices_of(e).iter().map(|v| 1 << v.index()).sum()).collect()
}

/// The identity comes first.
pub fn permutations(size: usize) -> Vec<Vec<usize>> {
    let Some(last) = size.checked_sub(1) else { return vec![Vec::new()] };
    let insert = |shorter: Vec<usize>| {
        (0..size).rev().map(move |at| [&shorter[..at], &[last], &shorter[at..]].concat())
    };
    permutations(last).into_iter().flat_map(insert).collect()
}
