//! Proofs of lower bounds, and their checker. `docs/proofs.md` describes the format.
//!
//! A proof is a *derivation*, whose steps never raise the width, and a *claim* about the
//! hypergraph that they leave. The checker is written from the definitions and uses no search
//! code. Each claim has a file, which starts with the reason why the claim gives a bound.

mod blocks;
mod check;
mod clique;
mod connectivity;
mod cover;
mod derivation;
mod explain;
mod flow;
mod hypertree;
mod meter;
mod packing;
mod regions;
mod sets;

use serde::{Deserialize, Serialize};

pub use check::{Verdict, check_proof};
pub use meter::CheckLimits;

use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::VertexId;

/// Why a width of one hypergraph is at least some number. It is a mere claim until it is checked.
///
/// `V` is what stands for a vertex: its number in the hypergraph, or its name in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof<V = usize> {
    pub(crate) measure: Measure,
    pub(crate) bound: Fraction,
    /// The derivation starts by deleting all other vertices; `None` keeps all. The steps and the
    /// claim give a vertex as its position in this list.
    pub(crate) vertices: Option<Vec<V>>,
    pub(crate) steps: Vec<Step>,
    pub(crate) claim: Claim,
}

/// A step of a derivation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    /// Deletes all vertices but these.
    Keep(Vec<usize>),
    Delete(usize),
    /// Puts the second vertex, a neighbour, in the place of the first.
    Contract(usize, usize),
    /// Makes one edge of the edges of a vertex, and deletes the vertex.
    Merge(usize),
    /// States that fhw = ghw here, since the dual is a bipartite graph.
    WholeCovers,
}

/// What holds of the hypergraph that a derivation leaves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Claim {
    /// It has an edge, or the bound is 0.
    Trivial,
    /// It has no join tree.
    Cyclic,
    /// Its vertices are pairwise adjacent and have no cheaper cover. For a fractional bound,
    /// `packing` has a weight for each of them, in the order of their positions.
    Clique { packing: Option<Vec<u64>> },
    /// Its dual is a graph that is as highly connected as the bound says.
    Connectivity,
    /// No edge touches many of the paths in these trees. A list starts at its tree's root. A new
    /// vertex hangs on the one before it, and a known one starts a new branch.
    Flow { trees: Vec<Vec<u32>> },
    /// It has no tree decomposition whose bags all cost less. `root` is any clique.
    NoBlocksFit { root: Vec<usize> },
    /// Its dual is a graph that moves of fewer edges do not win.
    NoMovesWin,
    /// It has no narrower hypertree decomposition.
    NoHypertree,
}

impl Proof {
    /// A claim about the whole hypergraph.
    pub(crate) fn direct(measure: Measure, bound: Fraction, claim: Claim) -> Self {
        Self { measure, bound, vertices: None, steps: Vec::new(), claim }
    }

    /// The same proof for an isomorphic hypergraph. A proof names no edge, so the images of the
    /// vertices are enough.
    pub(crate) fn mapped(&self, image: impl Fn(VertexId) -> VertexId) -> Self {
        let Ok(mapped) = self.with_vertices(|&vertex| {
            Ok::<_, std::convert::Infallible>(image(VertexId::new(vertex)).index())
        });
        mapped
    }
}

impl<V> Proof<V> {
    /// The width that it is about. The bound holds for the larger widths too.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    /// The lower bound that it states.
    pub fn bound(&self) -> &Fraction {
        &self.bound
    }

    /// What its bound means for `measure`, if anything.
    pub(crate) fn bound_on(&self, measure: Measure) -> Option<Fraction> {
        match measure {
            _ if measure > self.measure => None,
            Measure::Fhw => Some(self.bound.clone()),
            _ => Some(Fraction::of(self.bound.0.ceil())),
        }
    }

    /// The same proof, with something else standing for each vertex.
    pub(crate) fn with_vertices<U, E>(
        &self,
        convert: impl Fn(&V) -> Result<U, E>,
    ) -> Result<Proof<U>, E> {
        let vertices = self.vertices.as_ref().map(|list| list.iter().map(convert).collect());
        Ok(Proof {
            measure: self.measure,
            bound: self.bound.clone(),
            vertices: vertices.transpose()?,
            steps: self.steps.clone(),
            claim: self.claim.clone(),
        })
    }

    /// Whether the claim is about fractional covers, and not about whole ones.
    fn is_fractional(&self) -> bool {
        self.measure == Measure::Fhw && !self.steps.contains(&Step::WholeCovers)
    }
}
