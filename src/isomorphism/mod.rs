//! Deduplication up to isomorphism: a hash to find candidates, and a search to decide them.
//!
//! Both work on the incidence graph with twin vertices merged. Two hypergraphs count as the same
//! only by a vertex mapping that has been checked against the hypergraphs as given.

mod partition;

use rustc_hash::FxHashMap;

use crate::hypergraph::{EdgeId, Hypergraph, Merger, VertexId};

/// Rounds of colour refinement in the hash.
const ROUNDS: usize = 8;

pub(crate) enum Comparison {
    Same(Mapping),
    Different,
    /// The budget ran out.
    Undecided,
}

/// The image of each vertex and edge of the first hypergraph.
pub(crate) struct Mapping {
    pub vertices: Vec<VertexId>,
    pub edges: Vec<EdgeId>,
}

/// Nodes for the classes of twins, then nodes for the edges.
struct Incidence {
    twins: Vec<Vec<VertexId>>,
    neighbours: Vec<Vec<u32>>,
    colours: Vec<u64>,
}

/// SplitMix64's finaliser. Datasets store hashes made with it, so it must never change.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Incidence {
    fn of(graph: &Hypergraph) -> Self {
        let (mut classes, mut twins): (FxHashMap<&[EdgeId], usize>, Vec<Vec<VertexId>>) =
            Default::default();
        for vertex in graph.vertices() {
            let class = *classes.entry(graph.edges_of(vertex)).or_insert(twins.len());
            twins.resize_with(twins.len().max(class + 1), Vec::new);
            twins[class].push(vertex);
        }
        let nodes = twins.len() + graph.edge_count();
        let (mut neighbours, mut components) = (vec![Vec::new(); nodes], Merger::new(nodes));
        for (class, members) in twins.iter().enumerate() {
            for edge in graph.edges_of(members[0]).iter().map(|edge| twins.len() + edge.index()) {
                neighbours[class].push(edge as u32);
                neighbours[edge].push(class as u32);
                components.merge(class, edge);
            }
        }
        // Refinement alone cannot tell two triangles from a hexagon; the size of a component can.
        let roots: Vec<usize> = (0..nodes).filter_map(|node| components.class(node)).collect();
        let mut sizes = vec![0u64; nodes];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let mut colours: Vec<u64> = (0..nodes)
            .map(|node| mix(mix(sizes[roots[node]]) ^ twins.get(node).map_or(0, Vec::len) as u64))
            .collect();
        for _ in 0..ROUNDS {
            let around = |node: usize| {
                neighbours[node]
                    .iter()
                    .fold(0u64, |sum, &other| sum.wrapping_add(colours[other as usize]))
            };
            colours =
                (0..nodes).map(|node| mix(colours[node].rotate_left(17) ^ around(node))).collect();
        }
        Self { twins, neighbours, colours }
    }
}

/// A hash that isomorphic hypergraphs share.
pub(crate) fn invariant(graph: &Hypergraph) -> u64 {
    Incidence::of(graph).colours.iter().fold(0, |sum, &colour| sum.wrapping_add(mix(colour)))
}

/// Looks for an isomorphism for at most about `steps`.
pub(crate) fn compare(first: &Hypergraph, second: &Hypergraph, steps: u64) -> Comparison {
    if (first.vertex_count(), first.edge_count(), first.incidences())
        != (second.vertex_count(), second.edge_count(), second.incidences())
    {
        return Comparison::Different;
    }
    if first.edges().all(|edge| first.vertices_of(edge) == second.vertices_of(edge)) {
        return Comparison::Same(Mapping {
            vertices: first.vertices().collect(),
            edges: first.edges().collect(),
        });
    }
    let (ours, theirs) = (Incidence::of(first), Incidence::of(second));
    let images = match partition::matching(&ours, &theirs, steps) {
        Ok(Some(images)) => images,
        Ok(None) => return Comparison::Different,
        Err(partition::OutOfSteps) => return Comparison::Undecided,
    };
    let mut vertices = vec![None; first.vertex_count()];
    for (class, &image) in ours.twins.iter().zip(&images) {
        class
            .iter()
            .zip(theirs.twins.get(image).into_iter().flatten())
            .for_each(|(from, to)| vertices[from.index()] = Some(*to));
    }
    let vertices: Option<Vec<VertexId>> = vertices.into_iter().collect();
    vertices
        .and_then(|vertices| checked(first, second, vertices))
        .map_or(Comparison::Undecided, Comparison::Same)
}

/// The mapping, if it is one to one and takes each edge to an edge.
fn checked(first: &Hypergraph, second: &Hypergraph, vertices: Vec<VertexId>) -> Option<Mapping> {
    let mut taken = vec![false; second.vertex_count()];
    let by_members: FxHashMap<&[VertexId], EdgeId> =
        second.edges().map(|edge| (second.vertices_of(edge), edge)).collect();
    let image = |edge: EdgeId| {
        let mut members: Vec<VertexId> =
            first.vertices_of(edge).iter().map(|vertex| vertices[vertex.index()]).collect();
        members.sort_unstable();
        by_members.get(&members[..]).copied()
    };
    let edges = first.edges().map(image).collect::<Option<_>>()?;
    vertices
        .iter()
        .all(|vertex| !std::mem::replace(&mut taken[vertex.index()], true))
        .then_some(Mapping { vertices, edges })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{from_sets, permutations, random_hypergraph, seeded, shuffled};

    fn sets(graph: &Hypergraph, image: &[usize]) -> Vec<u32> {
        let mut sets: Vec<u32> = graph
            .edges()
            .map(|e| graph.vertices_of(e).iter().map(|v| 1 << image[v.index()]).sum())
            .collect();
        sets.sort_unstable();
        sets
    }

    #[test]
    fn it_agrees_with_trying_every_mapping() {
        let (mut random, mut same) = (seeded(1), 0);
        for _ in 0..3000 {
            let [a, b] = [(); 2].map(|()| random_hypergraph(&mut random, 5, 4, 2));
            let all = permutations(a.vertex_count());
            let expected = a.vertex_count() == b.vertex_count()
                && all.iter().any(|image| sets(&a, image) == sets(&b, &all[0]));
            same += usize::from(expected);
            match compare(&a, &b, u64::MAX) {
                Comparison::Same(_) => assert!(expected && invariant(&a) == invariant(&b)),
                Comparison::Different => assert!(!expected),
                Comparison::Undecided => panic!("undecided with no budget"),
            }
        }
        assert!(same > 50, "{same}");
    }

    #[test]
    fn shuffled_copies_are_found_also_where_all_looks_alike() {
        let mut random = seeded(2);
        let rows_and_columns = (0..60).map(|line| {
            (0..30)
                .map(move |at| if line < 30 { line * 30 + at } else { at * 30 + line - 30 })
                .collect()
        });
        let cycles = (0..12 * 5).map(|at| vec![at, at / 5 * 5 + (at + 1) % 5]);
        for graph in [
            from_sets(rows_and_columns),
            from_sets(cycles),
            random_hypergraph(&mut random, 300, 400, 3),
        ] {
            let copy = shuffled(&graph, &mut random);
            assert_eq!(invariant(&graph), invariant(&copy));
            assert!(matches!(compare(&graph, &copy, 10_000_000), Comparison::Same(_)));
        }
    }

    #[test]
    fn equal_hashes_are_no_proof_and_a_spent_budget_is_no_answer() {
        let ring = |chord: usize| {
            from_sets((0..16).flat_map(|at| [vec![at, (at + 1) % 16], vec![at, (at + chord) % 16]]))
        };
        assert_eq!(invariant(&ring(2)), invariant(&ring(4)));
        assert!(matches!(compare(&ring(2), &ring(4), u64::MAX), Comparison::Different));
        assert!(matches!(compare(&ring(2), &ring(4), 10), Comparison::Undecided));
    }
}
