//! Splits a connected hypergraph at the clique separators of its primal graph.
//!
//! Each minimal separator that is a clique is a separator of every minimal triangulation. So this
//! triangulates by MCS-M and tests the separators found (Berry, Pogorelcnik and Simonet, 2010).

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::{Dense, with_words};
use crate::width::sparse::{Bag, Sparse};

/// The vertex sets of the parts. None for a hypergraph too large to repay the quadratic time.
pub(super) fn atoms(graph: &Sparse, budget: &mut Budget) -> Timed<Vec<Bag>> {
    with_words!(graph.vertex_count(), W => cut(&Dense::<W>::new(graph), budget); 1 2 4 16)
        .unwrap_or(Ok(Vec::new()))
}

fn cut<const W: usize>(graph: &Dense<W>, budget: &mut Budget) -> Timed<Vec<Bag>> {
    let mut left = graph.all;
    let mut atoms = Vec::new();
    for (vertex, separator) in separators(graph, budget)?.into_iter().rev() {
        let is_clique =
            separator.into_iter().all(|member| separator.is_subset(&graph.near[member]));
        if is_clique && separator.with(vertex).is_subset(&left) {
            let inside = graph.component(vertex, left - separator).inside;
            if inside | separator != left {
                atoms.push((inside | separator).into_iter().collect());
                left -= inside;
            }
        }
    }
    atoms.push(left.into_iter().collect());
    Ok(atoms)
}

/// The minimal separators of a minimal triangulation, each with a vertex on its far side.
fn separators<const W: usize>(
    graph: &Dense<W>,
    budget: &mut Budget,
) -> Timed<Vec<(usize, Bits<W>)>> {
    let mut earlier = vec![Bits::<W>::EMPTY; graph.vertex_count()];
    // The vertices not yet numbered, by how many numbered ones the triangulation joins them to.
    let mut levels = vec![graph.all];
    let mut last_level = None;
    let mut found = Vec::new();
    while let Some(level) = levels.iter().rposition(|level| !level.is_empty()) {
        budget.spend(3 * graph.vertex_count() * W)?;
        let vertex = levels[level].pop().expect("the level is not empty");
        if last_level.replace(level).is_some_and(|last| level <= last) {
            found.push((vertex, earlier[vertex]));
        }
        levels.resize(level + 2, Bits::EMPTY);
        // A vertex rises if a path through lower levels leads to it.
        let mut reach = graph.near[vertex];
        let mut passable = Bits::EMPTY;
        let mut rising = Bits::EMPTY;
        for members in &mut levels {
            let reached = *members & reach;
            passable |= *members;
            while reach.intersects(&passable) {
                let step = reach & passable;
                passable -= step;
                reach |= graph.around(step);
            }
            *members = (*members - reached) | rising;
            reached.into_iter().for_each(|other| earlier[other].insert(vertex));
            rising = reached;
        }
    }
    Ok(found)
}
