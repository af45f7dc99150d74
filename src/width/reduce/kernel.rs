//! The reductions that are safe for all three widths: twins merge, and vertices of one edge go.
//!
//! An edge inside another stays, since dropping it can raise hw.

use crate::decomposition::Decomposition;
use crate::proof::Claim;
use crate::width::argument::Grounds;
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Derived, Sparse};
use crate::width::tree::{Covered, Rooted, decomposition};

pub(in crate::width) struct Kernel(pub Derived);

impl Kernel {
    pub fn new(graph: &Sparse, budget: &mut Budget) -> Timed<Self> {
        let shared: Bag =
            (0..graph.vertex_count()).filter(|&vertex| graph.incident[vertex].len() > 1).collect();
        graph.induced(&shared, false, budget).map(Self)
    }

    /// The grounds for a claim about the kernel.
    pub fn grounds(&self, claim: Claim) -> Grounds {
        Grounds { vertices: Some(self.0.representatives()), steps: Vec::new(), claim }
    }

    /// A decomposition of `graph` from one of its kernel, whose nodes come parents first.
    ///
    /// The vertices of one edge go to the highest node that holds the rest of the edge: into its
    /// bag if the edge is in its cover, else into a new leaf. No node above has the edge in its
    /// cover, so the special condition is kept.
    pub fn lift(&self, graph: &Sparse, nodes: Rooted) -> Decomposition {
        let mut nodes: Vec<_> =
            nodes.into_iter().map(|(node, parent)| (node.lifted(&self.0), parent)).collect();
        let mut top = vec![0; graph.vertex_count()];
        for (index, (node, _)) in nodes.iter().enumerate().rev() {
            node.bag.iter().for_each(|&vertex| top[vertex] = index);
        }
        for (index, edge) in graph.edges.iter().enumerate() {
            let (own, shared): (Bag, Bag) =
                edge.iter().partition(|&&vertex| graph.incident[vertex].len() == 1);
            if own.is_empty() {
                continue;
            }
            let home = shared.iter().map(|&vertex| top[vertex]).max().unwrap_or(0);
            match nodes.get_mut(home) {
                Some((node, _)) if node.cover.iter().any(|(used, _)| *used == index) => {
                    node.bag.extend(own)
                }
                found => {
                    let parent = found.is_some().then_some(home);
                    nodes.push((Covered::by_edges(edge.clone(), [index]), parent));
                }
            }
        }
        decomposition(nodes)
    }
}
