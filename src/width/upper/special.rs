//! Hypertree decompositions for inputs of any size.

use crate::decomposition::Decomposition;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::greedy_cover;
use crate::width::sparse::{Bag, Sparse};
use crate::width::tree::{Covered, shape_of};

/// One node that holds every vertex: the upper bound that there is always time for.
pub(in crate::width) fn single_bag(graph: &Sparse) -> Decomposition {
    let edges: Vec<(usize, &Bag)> = graph.edges.iter().enumerate().collect();
    let cover = greedy_cover(&edges, graph.vertex_count(), |_| 0);
    Decomposition {
        nodes: vec![Covered::by_edges((0..graph.vertex_count()).collect(), cover).into_node(None)],
    }
}

/// A hypertree decomposition on the tree of `bags`, unless a node would need `below` edges or the
/// bags would grow beyond `most_entries` vertices in all.
///
/// From the root down, a vertex that a cover takes from further below joins the bag, and each bag
/// on the way to its own. Covers prefer edges that take few.
pub(in crate::width) fn repair_special_condition(
    graph: &Sparse,
    bags: &[Bag],
    root: usize,
    below: usize,
    mut most_entries: usize,
    budget: &mut Budget,
) -> Timed<Option<Decomposition>> {
    budget.spend(bags.iter().map(|bag| 30 * bag.len()).sum())?;
    let shape = shape_of(graph.vertex_count(), bags.to_vec(), root);
    // Numbers the nodes depth first, so that a subtree is a range.
    let mut sizes = vec![1; shape.len()];
    for (node, &(_, parent)) in shape.iter().enumerate().rev() {
        parent.into_iter().for_each(|parent| sizes[parent] += sizes[node]);
    }
    let (mut starts, mut free) = (vec![0; shape.len()], vec![1; shape.len()]);
    let mut top = vec![usize::MAX; graph.vertex_count()];
    for (node, &(bag, parent)) in shape.iter().enumerate() {
        if let Some(parent) = parent {
            (starts[node], free[node]) = (free[parent], free[parent] + 1);
            free[parent] += sizes[node];
        }
        bags[bag].iter().for_each(|&vertex| top[vertex] = top[vertex].min(starts[node]));
    }
    let (mut nodes, mut early) = (Vec::new(), Vec::<Bag>::new());
    for (node, &(bag, parent)) in shape.iter().enumerate() {
        let is_lower =
            |vertex: &usize| (starts[node] + 1..starts[node] + sizes[node]).contains(&top[*vertex]);
        let inherited = parent.map_or(&[][..], |parent| &early[parent]);
        let mut bag: Bag =
            bags[bag].iter().chain(inherited.iter().filter(|v| is_lower(v))).copied().collect();
        bag.sort_unstable();
        budget.spend(
            inherited.len()
                + bag.iter().map(|&vertex| 50 + 50 * graph.incident[vertex].len()).sum::<usize>(),
        )?;
        let taken = |edge: usize| {
            graph.edges[edge].iter().filter(|v| is_lower(v) && bag.binary_search(v).is_err())
        };
        let cover = greedy_cover(&graph.traces(&bag), bag.len(), |edge| taken(edge).count());
        let taken: Bag = cover.iter().flat_map(|&edge| taken(edge)).copied().collect();
        bag.extend(taken);
        bag.sort_unstable();
        bag.dedup();
        most_entries = most_entries.saturating_sub(bag.len());
        if cover.len() >= below || most_entries == 0 {
            return Ok(None);
        }
        early.push(bag.iter().copied().filter(is_lower).collect());
        nodes.push(Covered::by_edges(bag, cover).into_node(parent));
    }
    Ok(Some(Decomposition { nodes }))
}
