//! Checks a decomposition against the definitions, in exact arithmetic. It uses no search code.
//!
//! A tree of bags is a *tree decomposition* if (1) each edge lies inside a bag and (2) the nodes
//! that hold a vertex are connected. It is *fractional* if (3) at each node, the weights of the
//! edges that hold a vertex of the bag sum to at least 1; *generalized* if each weight is also 0
//! or 1; and a *hypertree decomposition* if also (4) a vertex of a node's cover that occurs at or
//! below the node lies in the node's bag (the special condition).

use super::{Decomposition, Fraction, Measure};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};

/// The condition that a decomposition fails. Nodes are positions in [`Decomposition::nodes`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    node: Option<usize>,
    message: String,
}

impl Violation {
    /// The message, with the node under the name that its file gives it.
    pub(crate) fn describe(&self, node_name: impl Fn(usize) -> String) -> String {
        match self.node {
            Some(node) => format!("at node {}, {}", node_name(node), self.message),
            None => self.message.clone(),
        }
    }
}

impl std::fmt::Display for Violation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.describe(|node| node.to_string()))
    }
}

impl std::error::Error for Violation {}

fn fail<T>(node: Option<usize>, message: impl Into<String>) -> Result<T, Violation> {
    Err(Violation { node, message: message.into() })
}

/// Checks that `tree` decomposes `graph` in the sense of `measure`, and returns its width.
pub fn check(
    graph: &Hypergraph,
    tree: &Decomposition,
    measure: Measure,
) -> Result<Fraction, Violation> {
    let order = tree_order(tree)?;
    let bags = sorted_bags(graph, tree)?;
    let tops = connectedness(graph, tree, &bags, &order)?;
    let spans = subtree_spans(tree, &order);
    for edge in graph.edges() {
        // Subtrees that share a node share the lowest of their top nodes.
        let members = graph.vertices_of(edge);
        let lowest =
            members.iter().filter_map(|v| tops[v.index()]).max_by_key(|&top| spans[top].start);
        if !lowest.is_some_and(|top| members.iter().all(|v| bags[top].binary_search(v).is_ok())) {
            return fail(
                None,
                format!("edge coverage fails: no bag holds all of edge {}", graph.edge_name(edge)),
            );
        }
    }
    let mut whole = vec![usize::MAX; graph.vertex_count()];
    for (index, node) in tree.nodes.iter().enumerate() {
        weights(graph, index, &node.cover, measure)?;
        bag_cover(graph, index, &bags[index], &node.cover, &mut whole)?;
    }
    if measure == Measure::Hw {
        for (index, node) in tree.nodes.iter().enumerate() {
            for (edge, _) in node.cover.iter().filter(|(_, weight)| !weight.is_zero()) {
                // A vertex outside the bag occurs below the node just if its top node is there.
                let below = |v: &VertexId| {
                    tops[v.index()].is_some_and(|top| spans[index].contains(&spans[top].start))
                };
                let mut members = graph.vertices_of(*edge).iter();
                if let Some(&v) =
                    members.find(|v| below(v) && bags[index].binary_search(v).is_err())
                {
                    let vertex = graph.vertex_name(v);
                    let edge = graph.edge_name(*edge);
                    return fail(
                        Some(index),
                        format!(
                            "the special condition fails: vertex {vertex} of cover edge {edge} occurs below the node but not in its bag"
                        ),
                    );
                }
            }
        }
    }
    Ok(tree.width())
}

fn tree_order(tree: &Decomposition) -> Result<Vec<usize>, Violation> {
    let roots = tree.nodes.iter().filter(|node| node.parent.is_none()).count();
    if roots != 1 && !tree.nodes.is_empty() {
        return fail(None, format!("it is no tree: it has {roots} roots"));
    }
    let order = tree.preorder();
    let mut reached = vec![false; tree.nodes.len()];
    for &node in &order {
        reached[node] = true;
    }
    match reached.iter().position(|reached| !reached) {
        Some(node) => fail(Some(node), "it is no tree: the root does not reach this node"),
        None => Ok(order),
    }
}

fn sorted_bags(graph: &Hypergraph, tree: &Decomposition) -> Result<Vec<Vec<VertexId>>, Violation> {
    let mut bags = Vec::with_capacity(tree.nodes.len());
    for (index, node) in tree.nodes.iter().enumerate() {
        if node.bag.iter().any(|vertex| vertex.index() >= graph.vertex_count())
            || node.cover.iter().any(|(edge, _)| edge.index() >= graph.edge_count())
        {
            return fail(Some(index), "a vertex or an edge is not one of this hypergraph");
        }
        let mut bag = node.bag.clone();
        bag.sort_unstable();
        bag.dedup();
        bags.push(bag);
    }
    Ok(bags)
}

/// The one node for each vertex that holds it while its parent does not.
fn connectedness(
    graph: &Hypergraph,
    tree: &Decomposition,
    bags: &[Vec<VertexId>],
    order: &[usize],
) -> Result<Vec<Option<usize>>, Violation> {
    let mut tops = vec![None; graph.vertex_count()];
    for &node in order {
        let above = tree.nodes[node].parent.map_or(&[][..], |parent| &bags[parent]);
        for vertex in bags[node].iter().filter(|vertex| above.binary_search(vertex).is_err()) {
            if tops[vertex.index()].replace(node).is_some() {
                let vertex = graph.vertex_name(*vertex);
                return fail(
                    Some(node),
                    format!(
                        "connectedness fails: vertex {vertex} is in this bag and elsewhere in the tree, but not in the parent's bag"
                    ),
                );
            }
        }
    }
    Ok(tops)
}

/// For each node, the positions in `order` that its subtree takes.
fn subtree_spans(tree: &Decomposition, order: &[usize]) -> Vec<std::ops::Range<usize>> {
    let mut spans = vec![0..0; order.len()];
    for (position, &node) in order.iter().enumerate().rev() {
        let end = spans[node].end.max(position + 1);
        spans[node] = position..end;
        if let Some(parent) = tree.nodes[node].parent {
            spans[parent].end = spans[parent].end.max(end);
        }
    }
    spans
}

fn weights(
    graph: &Hypergraph,
    node: usize,
    cover: &[(EdgeId, Fraction)],
    measure: Measure,
) -> Result<(), Violation> {
    for (edge, weight) in cover.iter().filter(|(_, weight)| !weight.is_one() && !weight.is_zero()) {
        let edge = graph.edge_name(*edge);
        if measure != Measure::Fhw {
            return fail(
                Some(node),
                format!("edge {edge} has weight {weight}, but {measure} allows only 0 and 1"),
            );
        }
        if weight.is_negative() || *weight > Fraction::from(1) {
            return fail(
                Some(node),
                format!("edge {edge} has weight {weight}, which is not between 0 and 1"),
            );
        }
    }
    Ok(())
}

/// `whole[v]` is set to `node` where an edge of weight 1 holds `v`, which spares the sum.
fn bag_cover(
    graph: &Hypergraph,
    node: usize,
    bag: &[VertexId],
    cover: &[(EdgeId, Fraction)],
    whole: &mut [usize],
) -> Result<(), Violation> {
    let mut shares: Vec<Vec<&Fraction>> = Vec::new();
    for (edge, weight) in cover {
        for vertex in graph.vertices_of(*edge) {
            if weight.is_one() {
                whole[vertex.index()] = node;
            } else if let Ok(position) = bag.binary_search(vertex) {
                shares.resize(bag.len(), Vec::new());
                shares[position].push(weight);
            }
        }
    }
    for (position, vertex) in bag.iter().enumerate().filter(|(_, v)| whole[v.index()] != node) {
        let sum: Fraction = shares.get(position).into_iter().flatten().copied().sum();
        if sum < Fraction::from(1) {
            let vertex = graph.vertex_name(*vertex);
            return fail(
                Some(node),
                format!("the bag is not covered: vertex {vertex} gets weight {sum}, less than 1"),
            );
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decomposition::Node;

    type Sketch<'a> = (Option<usize>, &'a [usize], &'a [(usize, &'a str)]);

    fn verdict(measure: Measure, nodes: &[Sketch]) -> String {
        let graph = Hypergraph::from_edges([
            ("r", ["a", "b"]),
            ("s", ["b", "c"]),
            ("t", ["c", "a"]),
            ("u", ["c", "d"]),
        ]);
        let nodes = nodes.iter().map(|(parent, bag, cover)| Node {
            parent: *parent,
            bag: bag.iter().map(|&v| VertexId::new(v)).collect(),
            cover: cover.iter().map(|&(e, w)| (EdgeId::new(e), w.parse().unwrap())).collect(),
        });
        match check(&graph, &Decomposition { nodes: nodes.collect() }, measure) {
            Ok(width) => width.to_string(),
            Err(violation) => violation.to_string(),
        }
    }

    const LEAF: Sketch = (Some(0), &[2, 3], &[(3, "1")]);
    const ROOT: Sketch = (None, &[0, 1, 2], &[(0, "1"), (1, "1")]);

    #[test]
    fn each_measure_has_its_own_conditions() {
        assert_eq!(verdict(Measure::Hw, &[ROOT, LEAF]), "2");
        let halves: Sketch = (None, &[0, 1, 2], &[(0, "1/2"), (1, "1/2"), (2, "1/2")]);
        assert_eq!(verdict(Measure::Fhw, &[halves, LEAF]), "3/2");
        assert!(verdict(Measure::Ghw, &[halves, LEAF]).contains("allows only 0 and 1"));
        let through_u: Sketch = (None, &[0, 1, 2], &[(0, "1"), (3, "1")]);
        assert_eq!(verdict(Measure::Ghw, &[through_u, LEAF]), "2");
        assert!(
            verdict(Measure::Hw, &[through_u, LEAF])
                .starts_with("at node 0, the special condition fails: vertex d")
        );
    }

    #[test]
    fn each_fault_is_named() {
        let cases: [(&[Sketch], &str); 8] = [
            (&[], "no bag holds all of edge r"),
            (&[ROOT], "no bag holds all of edge u"),
            (&[ROOT, ROOT], "2 roots"),
            (&[ROOT, (Some(1), LEAF.1, LEAF.2)], "at node 1, it is no tree"),
            (
                &[ROOT, LEAF, (Some(1), &[0], &[(0, "1")])],
                "at node 2, connectedness fails: vertex a",
            ),
            (
                &[(None, ROOT.1, &[(0, "1"), (1, "0.999999")]), LEAF],
                "vertex c gets weight 999999/1000000",
            ),
            (&[(None, ROOT.1, &[(0, "1"), (1, "1"), (3, "-1")]), LEAF], "not between 0 and 1"),
            (&[(None, &[9], &[])], "not one of this hypergraph"),
        ];
        for (nodes, expected) in cases {
            assert!(verdict(Measure::Fhw, nodes).contains(expected), "{expected}");
        }
    }
}
