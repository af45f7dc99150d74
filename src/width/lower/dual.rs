//! Hypergraphs in which each vertex lies in at most two edges.
//!
//! Their *dual* is a graph with a node for each edge and an arc for each shared vertex.
//!
//! **Connectivity.** If the dual is k-connected and has at least 2k - 1 nodes, then ghw >= k. Some
//! node of every decomposition has a cover whose removal leaves no component with more than half
//! the edges (Adler, Gottlob and Grohe, 2007). But removing fewer than k edges leaves all the
//! others connected, and they are more than half.
//!
//! **Bipartite duals.** Covering a bag is covering some arcs of the dual by nodes. In a bipartite
//! graph that problem has whole optima (Kőnig), so fhw = ghw.

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Marks, Sparse};

/// For each node, its neighbours, ascending.
pub(in crate::width) struct Dual(Vec<Vec<usize>>);

impl Dual {
    /// `None` if a vertex lies in more than two edges.
    pub fn of(graph: &Sparse) -> Option<Self> {
        let mut neighbours = vec![Vec::new(); graph.edges.len()];
        for edges in &graph.incident {
            match edges[..] {
                [a, b] => {
                    [(a, b), (b, a)].into_iter().for_each(|(from, to)| neighbours[from].push(to))
                }
                [] | [_] => {}
                _ => return None,
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Some(Self(neighbours))
    }

    pub fn is_bipartite(&self) -> bool {
        let mut side: Vec<Option<bool>> = vec![None; self.0.len()];
        for start in 0..side.len() {
            let mut open = vec![(start, side[start].unwrap_or(false))];
            while let Some((node, wanted)) = open.pop() {
                match side[node].replace(wanted) {
                    None => open.extend(self.0[node].iter().map(|&next| (next, !wanted))),
                    Some(held) if held != wanted => return false,
                    Some(_) => {}
                }
            }
        }
        true
    }

    /// The lower bound on ghw that connectivity gives. Anything up to `known` may be given as 0.
    pub fn connectivity_bound(&self, known: usize, budget: &mut Budget) -> Timed<usize> {
        let Some(start) = (0..self.0.len()).min_by_key(|&node| self.0[node].len()) else {
            return Ok(0);
        };
        let mut bound = self.0[start].len().min(self.0.len().div_ceil(2));
        // A smallest cut either misses `start` and cuts it from some node, or holds it and cuts
        // two of its neighbours apart (Esfahanian and Hakimi).
        let near = &self.0[start];
        let to_all = (0..self.0.len()).filter(|&node| node != start).map(|node| (start, node));
        let among =
            near.iter().enumerate().flat_map(|(at, &a)| near[..at].iter().map(move |&b| (a, b)));
        for (from, to) in to_all.chain(among) {
            if bound <= known {
                return Ok(0);
            }
            if self.0[from].binary_search(&to).is_err() {
                bound = self.disjoint_paths(from, to, bound, budget)?;
            }
        }
        Ok(bound)
    }

    /// How many paths between two nodes that are not adjacent share no other node, up to `most`.
    fn disjoint_paths(
        &self,
        from: usize,
        to: usize,
        most: usize,
        budget: &mut Budget,
    ) -> Timed<usize> {
        // For each node on a path, the node before it.
        let mut before: Vec<Option<usize>> = vec![None; self.0.len()];
        budget.spend(self.0.len() + 6 * self.0[from].len())?;
        let mut paths = 0;
        for &middle in self.0[from].iter().filter(|middle| self.0[to].binary_search(middle).is_ok())
        {
            before[middle] = Some(from);
            paths += 1;
        }
        // The search goes from exit to exit. `via[x]` is the exit it came from and the entry it passed.
        let (mut via, mut seen) = (vec![(0, 0); self.0.len()], Marks::new(self.0.len()));
        while paths < most {
            seen.clear();
            seen.insert(from);
            let mut queue = vec![from];
            let mut next = 0;
            let mut last = loop {
                let Some(&node) = queue.get(next) else { return Ok(paths) };
                next += 1;
                budget.spend(4 * self.0[node].len())?;
                if self.0[node].binary_search(&to).is_ok() {
                    break node;
                }
                // Entering a node on a path leads back along that path. So does its own entry.
                for &entry in self.0[node].iter().chain([&node]) {
                    let exit = before[entry].unwrap_or(entry);
                    if seen.insert(exit) {
                        via[exit] = (node, entry);
                        queue.push(exit);
                    }
                }
            };
            while last != from {
                let (previous, entry) = via[last];
                before[entry] = (previous != entry).then_some(previous);
                last = previous;
            }
            paths += 1;
        }
        Ok(most)
    }
}
