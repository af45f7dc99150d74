//! The claim `connectivity` and the step `whole-covers`, where each vertex lies in at most two edges.
//!
//! The *dual* is then a graph, with a node for each edge and an arc for each shared vertex.
//!
//! If it is k-connected and has at least 2k - 1 nodes, then ghw >= k. Some node of every
//! decomposition has a cover whose removal leaves no component with more than half the edges. But
//! removing fewer than k edges leaves all the others connected, and they are more than half.
//!
//! Covering a bag is covering arcs of the dual by nodes. In a bipartite graph that problem has
//! whole optima (Kőnig), so fhw = ghw.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::Minor;
use super::meter::{Checked, Meter, require};

/// For each node, its neighbours.
type Dual = Vec<BTreeSet<usize>>;

pub(super) fn dual(minor: &Minor) -> Checked<Dual> {
    let mut dual = vec![BTreeSet::new(); minor.edges.len()];
    for (vertex, edges) in minor.incident.iter().enumerate() {
        require(edges.len() <= 2, || format!("vertex {vertex} lies in more than two edges"))?;
        if let [a, b] = Vec::from_iter(edges.iter().copied())[..] {
            dual[a].insert(b);
            dual[b].insert(a);
        }
    }
    Ok(dual)
}

pub(super) fn check_bipartite(minor: &Minor) -> Checked<()> {
    let dual = dual(minor)?;
    let mut colours = vec![None; dual.len()];
    for start in 0..dual.len() {
        let mut open = vec![(start, colours[start].unwrap_or(false))];
        while let Some((node, colour)) = open.pop() {
            match colours[node].replace(colour) {
                None => open.extend(dual[node].iter().map(|&next| (next, !colour))),
                Some(held) => require(held == colour, || "the dual is not bipartite".to_owned())?,
            }
        }
    }
    Ok(())
}

/// Even's test. Fewer than k nodes that cut the dual either part two of its first k nodes, or part
/// some later node from all before it.
pub(super) fn check(minor: &Minor, k: usize, meter: &mut Meter<'_>) -> Checked<()> {
    let dual = dual(minor)?;
    let nodes: Vec<usize> = (0..dual.len()).filter(|&edge| !minor.edges[edge].is_empty()).collect();
    require(nodes.len() + 1 >= 2 * k, || format!("too few edges are left to show {k}"))?;
    let is_cut = || format!("fewer than {k} edges cut the others apart");
    for (position, &node) in nodes.iter().enumerate() {
        if position >= k {
            require(has_fan(&dual, node, &|end| end < node, k, meter)?, is_cut)?;
            continue;
        }
        for &other in nodes[..position].iter().filter(|other| !dual[node].contains(other)) {
            require(has_fan(&dual, node, &|end| dual[other].contains(&end), k, meter)?, is_cut)?;
        }
    }
    Ok(())
}

/// Whether `k` paths that share only `start` lead from it to ends, by augmenting paths. Node n is
/// split into an entry 2n and an exit 2n + 1, with room for one path between them.
fn has_fan(
    dual: &Dual,
    start: usize,
    is_end: &dyn Fn(usize) -> bool,
    k: usize,
    meter: &mut Meter<'_>,
) -> Checked<bool> {
    let source = 2 * start + 1;
    let mut used: FxHashSet<(usize, usize)> = FxHashSet::default();
    for _ in 0..k {
        let mut came_from = FxHashMap::from_iter([(source, source)]);
        let mut queue = VecDeque::from([source]);
        let mut last = loop {
            meter.tick()?;
            let Some(place) = queue.pop_front() else { return Ok(false) };
            let is_exit = place % 2 == 1;
            // The exit of an end is reached only while no path stops there.
            if is_exit && is_end(place / 2) {
                break place;
            }
            let across = dual[place / 2].iter().map(|&node| 2 * node + usize::from(!is_exit));
            for next in across.chain([place ^ 1]) {
                let is_forward = is_exit != (next == place ^ 1);
                let is_open = match is_forward {
                    true => !used.contains(&(place, next)),
                    false => used.contains(&(next, place)),
                };
                if is_open && !came_from.contains_key(&next) {
                    came_from.insert(next, place);
                    queue.push_back(next);
                }
            }
        };
        while last != source {
            let before = came_from[&last];
            if !used.remove(&(last, before)) {
                used.insert((before, last));
            }
            last = before;
        }
    }
    Ok(true)
}
