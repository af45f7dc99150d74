//! The parts of edges with which a search for hw decides ghw.
//!
//! Let f(H, k) hold each subset of the intersection of an edge with at most k other edges. Then
//! ghw(H) <= k just if hw(H with f(H, k) added) <= k (Fischl, Gottlob and Pichler, 2018).

use rustc_hash::FxHashSet;

use super::moves::Piece;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

/// The parts of `pieces` that matter to the component `inside`: they keep what their edge has on
/// the border, and take less of the component. `None` if there are more than `most`.
pub(super) fn within<const W: usize>(
    pieces: &[Piece<W>],
    inside: Bits<W>,
    k: usize,
    most: usize,
    budget: &mut Budget,
) -> Timed<Option<Vec<Piece<W>>>> {
    let mut known: FxHashSet<Bits<W>> = pieces.iter().map(|piece| piece.set).collect();
    let mut parts = Vec::new();
    for (index, piece) in
        pieces.iter().enumerate().filter(|(_, piece)| piece.set.intersects(&inside))
    {
        budget.spend(pieces.len() * W)?;
        let others = pieces.iter().enumerate().filter(|&(other, _)| other != index);
        let overlaps = others.map(|(_, other)| other.set & piece.set & inside);
        let Some(subsets) = subsets_of_unions(overlaps, k, most - parts.len(), budget)? else {
            return Ok(None);
        };
        let sets = subsets.into_iter().map(|subset| subset | (piece.set - inside));
        parts.extend(
            sets.filter(|set| !set.is_empty() && known.insert(*set))
                .map(|set| Piece { set, edge: piece.edge }),
        );
    }
    Ok(Some(parts))
}

/// f(H, k) without the edges of H, or `None` if it has more than `most` sets.
pub(in crate::width) fn global<const W: usize>(
    graph: &Dense<W>,
    k: usize,
    most: usize,
    budget: &mut Budget,
) -> Timed<Option<Vec<Piece<W>>>> {
    let pieces: Vec<Piece<W>> =
        graph.edges.iter().enumerate().map(|(edge, &set)| Piece { set, edge }).collect();
    within(&pieces, graph.all, k, most, budget)
}

/// Each subset of a union of at most `k` of `sets`, or `None` if there are more than `most`.
pub(super) fn subsets_of_unions<const W: usize>(
    sets: impl Iterator<Item = Bits<W>>,
    k: usize,
    most: usize,
    budget: &mut Budget,
) -> Timed<Option<Vec<Bits<W>>>> {
    let mut sets: Vec<Bits<W>> = sets.filter(|set| !set.is_empty()).collect();
    sets.sort_unstable();
    sets.dedup();
    let mut found = vec![Bits::EMPTY];
    let mut known = FxHashSet::from_iter([Bits::EMPTY]);
    let mut start = 0;
    for _ in 0..k {
        let end = found.len();
        for index in start..end {
            for &set in &sets {
                // What is known is closed under subsets, so the descent ends at a known set.
                let mut open = vec![found[index] | set];
                while let Some(subset) = open.pop() {
                    budget.spend(20 * W)?;
                    if known.insert(subset) {
                        found.push(subset);
                        open.extend(subset.into_iter().map(|vertex| subset.without(vertex)));
                    }
                    if found.len() > most {
                        return Ok(None);
                    }
                }
            }
        }
        start = end;
    }
    Ok(Some(found))
}
