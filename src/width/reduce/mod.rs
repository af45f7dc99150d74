//! Makes a hypergraph smaller without changing its widths.
//!
//! For ghw and fhw, a hypergraph is as wide as its widest part between clique separators: a clique
//! lies in one bag on either side, so the trees join there. Each part is the hypergraph induced on
//! its vertices, so its covers may use all edges. These splits are not safe for hw, which gets only
//! the [`Kernel`].

mod atoms;
mod kernel;

pub(super) use kernel::Kernel;

use super::budget::{Budget, Timed};
use super::sparse::{Bag, Derived, Sparse, is_subset};
use super::tree::Covered;

/// A hypergraph cut at clique separators.
#[derive(Default)]
pub(super) struct Split {
    /// Bags that one edge covers.
    pub ears: Vec<Covered>,
    /// The connected parts that need more.
    pub parts: Vec<Derived>,
}

/// With `deep`, it looks for all clique separators; without, only for components.
pub(super) fn split(graph: &Sparse, deep: bool, budget: &mut Budget) -> Timed<Split> {
    let mut split = Split::default();
    let core = if deep { peel(graph, &mut split.ears, budget)? } else { graph.clone() };
    for component in core.components() {
        let whole = graph.induced(&component, true, budget)?;
        let atoms = if deep { atoms::atoms(&whole.graph, budget)? } else { Vec::new() };
        if atoms.len() <= 1 {
            split.add(whole);
            continue;
        }
        for atom in atoms {
            split.add(graph.induced(&whole.lift(&atom), true, budget)?);
        }
    }
    Ok(split)
}

impl Split {
    fn add(&mut self, part: Derived) {
        match part.origin[..] {
            [edge] => self.ears.push(Covered::by_edges(part.lift(&[0]), [edge])),
            _ => self.parts.push(part),
        }
    }
}

/// The GYO reduction: drops vertices of one edge and edges inside others while there are any.
/// Returns what is left.
fn peel(graph: &Sparse, ears: &mut Vec<Covered>, budget: &mut Budget) -> Timed<Sparse> {
    budget.spend(10 * graph.size())?;
    let mut edges = graph.edges.clone();
    let mut degree: Vec<usize> = graph.incident.iter().map(Vec::len).collect();
    let mut queue: Vec<usize> = (0..edges.len()).collect();
    let mut was_ear = vec![false; edges.len()];
    while let Some(edge) = queue.pop() {
        budget.spend(10 + 3 * edges[edge].len())?;
        if edges[edge].iter().any(|&vertex| degree[vertex] == 1) {
            // The first bag of an edge holds all its later ones.
            if !std::mem::replace(&mut was_ear[edge], true) {
                ears.push(Covered::by_edges(edges[edge].clone(), [edge]));
            }
            edges[edge].retain(|&vertex| degree[vertex] > 1);
        }
        let Some(&rarest) = edges[edge].iter().min_by_key(|&&vertex| graph.incident[vertex].len())
        else {
            continue;
        };
        let others = &graph.incident[rarest];
        let holder = others
            .iter()
            .position(|&other| other != edge && is_subset(&edges[edge], &edges[other]));
        budget.spend(8 * holder.unwrap_or(others.len()))?;
        if holder.is_none() {
            continue;
        }
        for vertex in std::mem::take::<Bag>(&mut edges[edge]) {
            degree[vertex] -= 1;
            if degree[vertex] == 1 {
                queue
                    .extend(graph.incident[vertex].iter().find(|&&other| !edges[other].is_empty()));
            }
        }
    }
    Ok(Sparse::new(graph.vertex_count(), edges))
}
