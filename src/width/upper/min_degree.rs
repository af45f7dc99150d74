//! A first tree decomposition of a hypergraph of any size, by eliminating vertices of least degree.
//!
//! It keeps the cliques that elimination makes as lists, not as pairs of vertices, and recounts a
//! degree only when its vertex comes up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::width::budget::Budget;
use crate::width::sparse::{Bag, Marks, Sparse};

/// The bags of a tree decomposition. When the budget ends, or the bags hold `most_entries`
/// vertices in all, the vertices that are left make the last bag.
pub(in crate::width) fn min_degree(
    graph: &Sparse,
    most_entries: usize,
    budget: &mut Budget,
) -> Vec<Bag> {
    let count = graph.vertex_count();
    let (mut cliques, mut incident) = (graph.edges.clone(), graph.incident.clone());
    let mut clique_count: Vec<usize> = incident.iter().map(Vec::len).collect();
    // For each vertex, at most the size of its bag; `None` once it is eliminated.
    let mut least: Vec<Option<usize>> = vec![Some(1); count];
    let mut queue: BinaryHeap<Reverse<(usize, usize)>> =
        (0..count).map(|vertex| Reverse((1, vertex))).collect();
    let (mut bags, mut marks, mut entries) = (Vec::new(), Marks::new(count), 0);
    while let Some(Reverse((promised, vertex))) = queue.pop() {
        if least[vertex] != Some(promised) {
            continue;
        }
        incident[vertex].retain(|&clique| !cliques[clique].is_empty());
        let steps: usize = incident[vertex].iter().map(|&clique| 2 * cliques[clique].len()).sum();
        if budget.spend(60 + steps).is_err() || entries > most_entries {
            break;
        }
        marks.clear();
        let members = incident[vertex].iter().flat_map(|&clique| &cliques[clique]);
        let mut bag: Bag = members.copied().filter(|&member| marks.insert(member)).collect();
        if bag.len() > promised {
            least[vertex] = Some(bag.len());
            queue.push(Reverse((bag.len(), vertex)));
            continue;
        }
        for clique in std::mem::take(&mut incident[vertex]) {
            std::mem::take(&mut cliques[clique])
                .into_iter()
                .for_each(|member| clique_count[member] -= 1);
        }
        let (gone, staying): (Bag, Bag) =
            bag.iter().partition(|&&member| clique_count[member] == 0);
        gone.iter().for_each(|&member| least[member] = None);
        for &member in &staying {
            clique_count[member] += 1;
            incident[member].push(cliques.len());
            let bound = least[member].unwrap_or(0).saturating_sub(gone.len()).max(staying.len());
            if least[member].replace(bound) != Some(bound) {
                queue.push(Reverse((bound, member)));
            }
        }
        cliques.push(staying);
        entries += bag.len();
        bag.sort_unstable();
        bags.push(bag);
    }
    let left: Bag = (0..count).filter(|&vertex| least[vertex].is_some()).collect();
    bags.extend((!left.is_empty()).then_some(left));
    bags
}
