//! A tree decomposition of a hypergraph of any size, by eliminating the vertex with fewest
//! neighbours, or the one that adds fewest pairs for each of them.
//!
//! It keeps the cliques that elimination makes as lists, not as pairs of vertices, and recounts a
//! degree only when its vertex comes up. Of the pairs that are there already, it knows those in a
//! vertex's latest clique (Rothberg and Eisenstat, 1998).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::order::Room;
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Marks, Sparse};
use crate::width::tuning::ELIMINATION_NOISE;

/// The cliques of a vertex that is in more are looked at only when it comes up.
const CROWDED: usize = 64;

/// How the next vertex is chosen.
#[derive(Clone, Copy, Default)]
pub(in crate::width) struct Greed<'a> {
    /// For each vertex, its stage. It waits for all of a lower one.
    pub stages: Option<&'a [u32]>,
    /// Whether pairs that are there already count in a vertex's favour.
    pub counts_fill: bool,
    /// With this, each vertex's score is off by a random factor.
    pub seed: Option<u64>,
}

/// What is known of a vertex that is not yet eliminated.
#[derive(Clone, Copy)]
struct Estimate {
    /// The size of its bag, or less.
    size: u32,
    /// The size of its latest clique.
    joined: u32,
}

/// The bags of a tree decomposition. When the budget ends, or the bags are about to outgrow `room`,
/// the vertices that are left make the last bag.
pub(in crate::width) fn eliminate(
    graph: &Sparse,
    greed: Greed<'_>,
    room: Room,
    budget: &mut Budget,
) -> Vec<Bag> {
    let count = graph.vertex_count();
    let mut noise = vec![1.0; count];
    if let Some(mut random) = greed.seed.map(ChaCha8Rng::seed_from_u64) {
        noise.fill_with(|| 1.0 + ELIMINATION_NOISE * random.random::<f32>());
    }
    let score = |vertex: usize, estimate: Estimate| {
        let size = estimate.size as f32;
        let joined = if greed.counts_fill { estimate.joined as f32 } else { 0.0 };
        let stage = greed.stages.map_or(0, |stages| stages[vertex]);
        (stage, ((size - joined * joined / size).max(0.0) * noise[vertex]).to_bits())
    };
    let mut cliques = graph.edges.clone();
    let mut incident = graph.incident.clone();
    let mut clique_count: Vec<usize> = incident.iter().map(Vec::len).collect();
    let first = Estimate { size: 1, joined: 0 };
    let mut estimates = vec![Some(first); count];
    // A vertex is queued anew at once if its score falls, and else only when it comes up.
    let mut queued: Vec<(u32, u32)> = (0..count).map(|vertex| score(vertex, first)).collect();
    let mut queue: BinaryHeap<_> = (0..count).map(|v| Reverse((queued[v], v))).collect();
    let mut outside = vec![0; cliques.len()];
    let mut bags = Vec::new();
    let mut marks = Marks::new(count);
    let mut entries = 0;
    let mut left = count;
    while let Some(Reverse((key, vertex))) = queue.pop() {
        let Some(promised) = estimates[vertex].filter(|_| queued[vertex] == key) else { continue };
        queued[vertex] = score(vertex, promised);
        if queued[vertex] > key {
            queue.push(Reverse((queued[vertex], vertex)));
            continue;
        }
        incident[vertex].retain(|&clique| !cliques[clique].is_empty());
        let steps: usize = incident[vertex].iter().map(|&clique| 5 * cliques[clique].len()).sum();
        if budget.spend(400 + steps).is_err() {
            break;
        }
        marks.clear();
        let members = incident[vertex].iter().flat_map(|&clique| &cliques[clique]);
        let mut bag: Bag = members.copied().filter(|&member| marks.insert(member)).collect();
        if bag.len() > promised.size as usize {
            let counted = Estimate { size: bag.len() as u32, ..promised };
            estimates[vertex] = Some(counted);
            queue.push(Reverse((key, vertex)));
            continue;
        }
        if entries + bag.len() * left / 8 > room.entries || bag.len() > room.largest_bag {
            break;
        }
        for clique in std::mem::take(&mut incident[vertex]) {
            for member in std::mem::take(&mut cliques[clique]) {
                clique_count[member] -= 1;
            }
        }
        // For each clique that meets the bag, its vertices outside. One with none goes too.
        let is_plain = |&&member: &&usize| incident[member].len() <= CROWDED;
        let met: Vec<usize> =
            bag.iter().filter(is_plain).flat_map(|&v| &incident[v]).copied().collect();
        met.iter().for_each(|&clique| outside[clique] = cliques[clique].len());
        for &clique in &met {
            outside[clique] = outside[clique].saturating_sub(1);
            if outside[clique] == 0 {
                std::mem::take(&mut cliques[clique]).into_iter().for_each(|v| clique_count[v] -= 1);
            }
        }
        let _: Timed<()> = budget.spend(20 * met.len() + 100 * bag.len());
        let (gone, staying): (Bag, Bag) =
            bag.iter().partition(|&&member| clique_count[member] == 0);
        gone.iter().for_each(|&member| estimates[member] = None);
        let joined = staying.len() as u32;
        for &member in &staying {
            let mut more = 0;
            if incident[member].len() <= CROWDED {
                incident[member].retain(|&clique| !cliques[clique].is_empty());
                more = incident[member].iter().map(|&clique| outside[clique]).max().unwrap_or(0);
            }
            clique_count[member] += 1;
            incident[member].push(cliques.len());
            let before = estimates[member].map_or(0, |estimate| estimate.size);
            let size = before.saturating_sub(gone.len() as u32).max(joined + more as u32);
            let estimate = Estimate { size, joined };
            estimates[member] = Some(estimate);
            if score(member, estimate) < queued[member] {
                queued[member] = score(member, estimate);
                queue.push(Reverse((queued[member], member)));
            }
        }
        outside.push(0);
        cliques.push(staying);
        entries += bag.len();
        left -= gone.len();
        bag.sort_unstable();
        bags.push(bag);
    }
    let left: Bag = (0..count).filter(|&vertex| estimates[vertex].is_some()).collect();
    bags.extend((!left.is_empty()).then_some(left));
    bags
}
