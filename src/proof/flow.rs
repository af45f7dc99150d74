//! The claim `flow`.
//!
//! The roots of t trees are the *terminals*, and each tree holds a path from its root to each
//! terminal. Some bag of every decomposition leaves at most t/2 terminals in each component, so it
//! meets at least t²/2 of the t² paths. The edges that touch such a path weigh at least 1 in the
//! bag's cover. So if no edge touches more than L paths, the cover weighs at least t²/(2L).

use super::clique::reaches;
use super::derivation::Minor;
use super::meter::{Checked, Meter, require};
use crate::decomposition::Fraction;

pub(super) fn check(
    minor: &Minor,
    trees: &[Vec<u32>],
    bound: &Fraction,
    meter: &mut Meter<'_>,
) -> Checked<()> {
    let mut terminals = vec![0_u64; minor.incident.len()];
    for tree in trees {
        require(!tree.is_empty(), || "a tree of the flow is empty".to_owned())?;
        tree.iter().try_for_each(|&vertex| minor.require_vertex(vertex as usize))?;
        terminals[tree[0] as usize] += 1;
    }
    let mut loads = vec![0_u64; minor.edges.len()];
    for tree in trees {
        let arcs = arcs(minor, tree, meter)?;
        // For each vertex, the paths that pass it or end at it.
        let mut paths = terminals.clone();
        for &(vertex, parent) in arcs.iter().rev() {
            paths[parent] += paths[vertex];
            // A path is counted each time that it enters an edge, which is at least once.
            for &edge in minor.incident[vertex].difference(&minor.incident[parent]) {
                loads[edge] += paths[vertex];
            }
        }
        let root = tree[0] as usize;
        require(paths[root] == trees.len() as u64, || {
            format!("the tree from vertex {root} misses a terminal")
        })?;
        for &edge in &minor.incident[root] {
            loads[edge] += paths[root];
        }
    }
    let paths = (trees.len() as u128).pow(2);
    let heaviest = u128::from(loads.into_iter().max().unwrap_or(0));
    require(reaches(paths, 2 * heaviest, bound), || {
        format!("an edge touches {heaviest} of the {paths} paths, which does not show {bound}")
    })
}

/// Each vertex of a tree but the root, with its parent. Parents come first.
fn arcs(minor: &Minor, tree: &[u32], meter: &mut Meter<'_>) -> Checked<Vec<(usize, usize)>> {
    let mut is_in_tree = vec![false; minor.incident.len()];
    is_in_tree[tree[0] as usize] = true;
    let mut arcs = Vec::new();
    for pair in tree.windows(2) {
        meter.tick()?;
        let parent = pair[0] as usize;
        let vertex = pair[1] as usize;
        if !std::mem::replace(&mut is_in_tree[vertex], true) {
            require(minor.are_adjacent(parent, vertex), || {
                format!("a path goes from vertex {parent} to {vertex}, which is no neighbour")
            })?;
            arcs.push((vertex, parent));
        }
    }
    Ok(arcs)
}
