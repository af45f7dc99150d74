//! The decomposition type, and a checker written from the definitions.

mod check;
mod fraction;

use std::fmt;

pub use check::{Violation, check};
pub use fraction::Fraction;

use crate::hypergraph::{EdgeId, VertexId};

/// One of the three widths. For every hypergraph, fhw <= ghw <= hw.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[cfg_attr(feature = "extract", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Hypertree width: whole edges cover each bag, and the special condition holds.
    Hw,
    /// Generalized hypertree width: whole edges cover each bag.
    Ghw,
    /// Fractional hypertree width: edges cover each bag with fractional weights.
    Fhw,
}

impl Measure {
    pub(crate) const ALL: [Self; 3] = [Self::Hw, Self::Ghw, Self::Fhw];

    /// `hw`, `ghw` or `fhw`.
    pub fn name(self) -> &'static str {
        ["hw", "ghw", "fhw"][self as usize]
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|measure| measure.name() == name)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A rooted tree of bags, each with a weighted set of edges that covers it.
///
/// It is a claim about one hypergraph until [`check`] has passed it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decomposition {
    pub(crate) nodes: Vec<Node>,
}

/// A node of a [`Decomposition`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The position of its parent among the nodes; `None` for the root.
    pub parent: Option<usize>,
    /// Its vertices.
    pub bag: Vec<VertexId>,
    /// Its edges, each with its weight.
    pub cover: Vec<(EdgeId, Fraction)>,
}

impl Node {
    /// A node below the one at position `parent`, or the root.
    pub fn new(parent: Option<usize>, bag: Vec<VertexId>, cover: Vec<(EdgeId, Fraction)>) -> Self {
        Self { parent, bag, cover }
    }

    /// The sum of the weights of its cover.
    pub fn weight(&self) -> Fraction {
        self.cover.iter().map(|(_, weight)| weight).sum()
    }
}

impl Decomposition {
    /// The tree of these nodes, unchecked.
    pub fn new(nodes: Vec<Node>) -> Self {
        Self { nodes }
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The largest weight of a node.
    pub fn width(&self) -> Fraction {
        self.nodes.iter().map(Node::weight).max().unwrap_or_default()
    }

    /// The children of each node. A parent that is no node is passed over.
    pub(crate) fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(siblings) = node.parent.and_then(|parent| children.get_mut(parent)) {
                siblings.push(index);
            }
        }
        children
    }

    /// The nodes that a root reaches, depth first, each parent before its children.
    pub(crate) fn preorder(&self) -> Vec<usize> {
        let children = self.children();
        let mut stack: Vec<usize> =
            (0..self.nodes.len()).rev().filter(|&i| self.nodes[i].parent.is_none()).collect();
        let mut order = Vec::with_capacity(self.nodes.len());
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(children[node].iter().rev());
        }
        order
    }
}
