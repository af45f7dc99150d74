//! Acyclicity in linear time, by Tarjan and Yannakakis' maximum cardinality search.
//!
//! Edges are chosen by how many of their vertices are marked, and then mark the rest. The hypergraph is
//! acyclic exactly if the marked vertices of each edge, when it is chosen, lie in the edge that marked
//! the latest of them.

use crate::hypergraph::{EdgeId, Hypergraph};

pub(crate) fn is_cyclic(graph: &Hypergraph) -> bool {
    // For a marked vertex: the position of its edge in `chosen`.
    let mut marked_by: Vec<Option<usize>> = vec![None; graph.vertex_count()];
    let mut chosen: Vec<EdgeId> = Vec::new();
    // `None` once the edge is chosen.
    let mut marks: Vec<Option<usize>> = vec![Some(0); graph.edge_count()];
    // By their marks. An edge stays behind in the lists that it has left.
    let mut waiting: Vec<Vec<EdgeId>> = vec![graph.edges().collect()];
    while let Some(most) = waiting.last_mut() {
        let Some(edge) = most.pop() else {
            waiting.pop();
            continue;
        };
        if marks[edge.index()].take().is_none() {
            continue;
        }
        let vertices = graph.vertices_of(edge);
        if let Some(latest) = vertices.iter().filter_map(|vertex| marked_by[vertex.index()]).max() {
            let parent = graph.vertices_of(chosen[latest]);
            if vertices.iter().any(|vertex| {
                marked_by[vertex.index()].is_some() && parent.binary_search(vertex).is_err()
            }) {
                return true;
            }
        }
        for &vertex in vertices {
            if marked_by[vertex.index()].is_some() {
                continue;
            }
            marked_by[vertex.index()] = Some(chosen.len());
            for &other in graph.edges_of(vertex) {
                if let Some(count) = &mut marks[other.index()] {
                    *count += 1;
                    waiting.resize(waiting.len().max(*count + 1), Vec::new());
                    waiting[*count].push(other);
                }
            }
        }
        chosen.push(edge);
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::testing::{masks, random_hypergraph, seeded};

    /// Removes lone vertices and contained edges for as long as there are any.
    fn is_left_by_reduction(mut edges: Vec<u32>) -> bool {
        while let Some(ear) = (0..edges.len()).find(|&ear| {
            let others = || {
                edges.iter().enumerate().filter(move |(at, _)| *at != ear).map(|(_, edge)| *edge)
            };
            let shared = edges[ear] & others().fold(0, |all, edge| all | edge);
            shared == 0 || others().any(|edge| shared & !edge == 0)
        }) {
            edges.remove(ear);
        }
        !edges.is_empty()
    }

    #[test]
    fn it_agrees_with_the_reduction() {
        let mut random = seeded(3);
        let mut cyclic = 0;
        for round in 0..3000 {
            let graph = random_hypergraph(&mut random, 8, 2 + round % 7, 5);
            assert_eq!(super::is_cyclic(&graph), is_left_by_reduction(masks(&graph)), "{graph:?}");
            cyclic += usize::from(super::is_cyclic(&graph));
        }
        assert!((500..2500).contains(&cyclic));
    }
}
