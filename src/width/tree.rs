//! Trees of bags.
//!
//! The searches for ghw and fhw hand over only the bags of a tree decomposition. Such bags form an
//! acyclic hypergraph, so [`join_tree`] finds a tree for them again, also after the bags of several
//! parts are thrown together.

use super::sparse::{Bag, Derived, Sparse, is_subset};
use crate::decomposition::{Decomposition, Fraction, Node};
use crate::hypergraph::{EdgeId, VertexId};

/// Edges with their weights.
pub(super) type Cover = Vec<(usize, Fraction)>;

/// A bag and edges that cover it.
#[derive(Clone, Debug)]
pub(super) struct Covered {
    pub bag: Bag,
    pub cover: Cover,
}

impl Covered {
    pub fn by_edges(bag: Bag, edges: impl IntoIterator<Item = usize>) -> Self {
        Self { bag, cover: edges.into_iter().map(|edge| (edge, 1.into())).collect() }
    }

    pub fn weight(&self) -> Fraction {
        self.cover.iter().map(|(_, weight)| weight).sum()
    }

    /// This node of `part` as a node of the hypergraph that `part` came from.
    pub fn lifted(&self, part: &Derived) -> Self {
        let cover = self.cover.iter().map(|(edge, weight)| (part.origin[*edge], weight.clone()));
        Self { bag: part.lift(&self.bag), cover: cover.collect() }
    }

    pub fn into_node(mut self, parent: Option<usize>) -> Node {
        self.bag.sort_unstable();
        self.cover.sort_by_cached_key(|(edge, _)| *edge);
        let cover = self.cover.into_iter().map(|(edge, weight)| (EdgeId::new(edge), weight));
        Node {
            parent,
            bag: self.bag.into_iter().map(VertexId::new).collect(),
            cover: cover.collect(),
        }
    }
}

/// A tree over some bags, as pairs of a bag's index and its parent's position in the same list.
/// Parents come first.
pub(super) type Shape = Vec<(usize, Option<usize>)>;

/// A join tree of the edges of `graph`, from `root` down, or `None` if it is cyclic. An edge inside
/// an earlier one is left out.
///
/// This is Tarjan and Yannakakis's maximum cardinality search: take next the edge with the most
/// vertices seen. The hypergraph is acyclic just if these always lie in the edge that brought the
/// latest of them.
pub(super) fn join_tree(graph: &Sparse, root: usize) -> Option<Shape> {
    let count = graph.edges.len();
    let mut brought_by: Vec<Option<usize>> = vec![None; graph.vertex_count()];
    let mut seen = vec![0; count];
    let mut done = vec![false; count];
    let mut buckets: Vec<Vec<usize>> =
        vec![(0..count).rev().chain((root < count).then_some(root)).collect()];
    let mut shape = Shape::new();
    while let Some(bucket) = buckets.last_mut() {
        let Some(edge) = bucket.pop() else {
            buckets.pop();
            continue;
        };
        if std::mem::replace(&mut done[edge], true) {
            continue;
        }
        let (old, new): (Bag, Bag) =
            graph.edges[edge].iter().partition(|&&v| brought_by[v].is_some());
        let parent = old.iter().filter_map(|&vertex| brought_by[vertex]).max();
        if parent.is_some_and(|parent| !is_subset(&old, &graph.edges[shape[parent].0])) {
            return None;
        }
        for &vertex in &new {
            brought_by[vertex] = Some(shape.len());
            for &other in graph.incident[vertex].iter().filter(|&&other| !done[other]) {
                seen[other] += 1;
                if buckets.len() <= seen[other] {
                    buckets.resize(seen[other] + 1, Vec::new());
                }
                buckets[seen[other]].push(other);
            }
        }
        if !new.is_empty() {
            shape.push((edge, parent.or((!shape.is_empty()).then_some(0))));
        }
    }
    Some(shape)
}

/// The tree of the bags of a tree decomposition.
pub(super) fn shape_of(vertices: usize, bags: Vec<Bag>, root: usize) -> Shape {
    join_tree(&Sparse::new(vertices, bags), root)
        .expect("the bags of a tree decomposition are acyclic")
}

/// Nodes with the positions of their parents, parents first.
pub(super) type Rooted = Vec<(Covered, Option<usize>)>;

/// The nodes of a tree decomposition as a tree, rooted at the largest bag.
pub(super) fn assemble(vertices: usize, nodes: Vec<Covered>) -> Rooted {
    let root = (0..nodes.len()).rev().max_by_key(|&index| nodes[index].bag.len()).unwrap_or(0);
    let shape = shape_of(vertices, nodes.iter().map(|node| node.bag.clone()).collect(), root);
    let mut nodes: Vec<Option<Covered>> = nodes.into_iter().map(Some).collect();
    shape.into_iter().filter_map(|(index, parent)| Some((nodes[index].take()?, parent))).collect()
}

pub(super) fn decomposition(nodes: Rooted) -> Decomposition {
    Decomposition {
        nodes: nodes.into_iter().map(|(node, parent)| node.into_node(parent)).collect(),
    }
}

/// The bags of a decomposition.
pub(super) fn bags_of(tree: &Decomposition) -> Vec<Bag> {
    let sorted = |node: &Node| {
        let mut bag: Bag = node.bag.iter().map(|vertex| vertex.index()).collect();
        bag.sort_unstable();
        bag.dedup();
        bag
    };
    tree.nodes.iter().map(sorted).collect()
}
