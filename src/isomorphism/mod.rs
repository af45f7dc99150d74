//! Deduplication up to isomorphism: a hash to find candidates, and a search to decide them.
//!
//! Both work on the incidence graph with twin vertices merged. Two hypergraphs count as the same
//! only by a vertex mapping that has been checked against the hypergraphs as given.

mod partition;

use rustc_hash::FxHashMap;

use crate::hypergraph::{EdgeId, Hypergraph, Merger, Rows, VertexId};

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
    twins: Rows<VertexId>,
    neighbours: Rows<u32>,
    colours: Vec<u64>,
}

/// SplitMix64's finaliser. Datasets store hashes made with it, so it must never change.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// The classes of vertices that lie in the same edges, by their first vertex, and each vertex's class.
fn twins(graph: &Hypergraph) -> (Rows<VertexId>, Vec<usize>) {
    let mut numbers: FxHashMap<&[EdgeId], usize> = FxHashMap::default();
    numbers.reserve(graph.vertex_count());
    let number = |vertex| {
        let next = numbers.len();
        *numbers.entry(graph.edges_of(vertex)).or_insert(next)
    };
    let class_of: Vec<usize> = graph.vertices().map(number).collect();
    let mut vertices: Vec<VertexId> = graph.vertices().collect();
    vertices.sort_by_cached_key(|vertex| class_of[vertex.index()]);
    let mut twins = Rows::default();
    for class in vertices.chunk_by(|a, b| class_of[a.index()] == class_of[b.index()]) {
        twins.push(class.iter().copied());
    }
    (twins, class_of)
}

impl Incidence {
    fn of(graph: &Hypergraph) -> Self {
        let (twins, class_of) = twins(graph);
        let classes = twins.len();
        let nodes = classes + graph.edge_count();
        let mut neighbours = Rows::default();
        for class in 0..classes {
            let edges = graph.edges_of(twins.row(class)[0]);
            neighbours.push(edges.iter().map(|edge| (classes + edge.index()) as u32));
        }
        let class_led_by = |vertex: &VertexId| {
            let class = class_of[vertex.index()];
            (twins.row(class)[0] == *vertex).then_some(class as u32)
        };
        for edge in graph.edges() {
            neighbours.push(graph.vertices_of(edge).iter().filter_map(class_led_by));
        }
        let mut components = Merger::new(nodes);
        for class in 0..classes {
            neighbours.row(class).iter().for_each(|&edge| components.merge(class, edge as usize));
        }
        // Refinement alone cannot tell two triangles from a hexagon; the size of a component can.
        let roots: Vec<usize> = (0..nodes).filter_map(|node| components.class(node)).collect();
        let mut sizes = vec![0u64; nodes];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let members = |node: usize| if node < classes { twins.row(node).len() as u64 } else { 0 };
        let mut colours: Vec<u64> =
            (0..nodes).map(|node| mix(mix(sizes[roots[node]]) ^ members(node))).collect();
        let mut earlier = colours.clone();
        for _ in 0..ROUNDS {
            std::mem::swap(&mut colours, &mut earlier);
            for (node, colour) in colours.iter_mut().enumerate() {
                let others = neighbours.row(node).iter().map(|&other| earlier[other as usize]);
                *colour = mix(earlier[node].rotate_left(17) ^ others.fold(0, u64::wrapping_add));
            }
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
    for (class, &image) in images.iter().enumerate().take(ours.twins.len()) {
        if image < theirs.twins.len() {
            let pairs = ours.twins.row(class).iter().zip(theirs.twins.row(image));
            pairs.for_each(|(from, to)| vertices[from.index()] = Some(*to));
        }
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
    fn the_hash_is_that_which_datasets_hold() {
        let twins_in_two_components =
            from_sets([vec![0, 1, 2], vec![2, 3], vec![3, 0, 1], vec![4, 5]]);
        assert_eq!(invariant(&twins_in_two_components) as i64, -2468057235535271583);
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
