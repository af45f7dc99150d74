//! Hypertree decompositions for inputs of any size.

use crate::decomposition::Decomposition;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Mender, Whole, greedy_cover};
use crate::width::sparse::{Bag, Marks, Sparse};
use crate::width::tree::{Covered, shape_of};
use crate::width::tuning::COVER_PATIENCE;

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
/// on the way to its own. Covers prefer edges that take none, and any of `floor` edges will do.
pub(in crate::width) fn repair_special_condition(
    graph: &Sparse,
    bags: &[Bag],
    root: usize,
    floor: usize,
    below: usize,
    mut most_entries: usize,
    budget: &mut Budget,
) -> Timed<Option<Decomposition>> {
    budget.spend(bags.iter().map(|bag| 30 * bag.len()).sum())?;
    let shape = shape_of(graph.vertex_count(), bags.to_vec(), root);
    // Numbers the nodes depth first, so that a subtree is a range.
    let mut sizes = vec![1; shape.len()];
    for (node, &(_, parent)) in shape.iter().enumerate().rev() {
        if let Some(parent) = parent {
            sizes[parent] += sizes[node];
        }
    }
    let mut starts = vec![0; shape.len()];
    let mut free = vec![1; shape.len()];
    let mut top = vec![usize::MAX; graph.vertex_count()];
    for (node, &(bag, parent)) in shape.iter().enumerate() {
        if let Some(parent) = parent {
            starts[node] = free[parent];
            free[node] = free[parent] + 1;
            free[parent] += sizes[node];
        }
        bags[bag].iter().for_each(|&vertex| top[vertex] = top[vertex].min(starts[node]));
    }
    let mut nodes: Vec<Whole> = Vec::new();
    // For each node, the vertices of its bag that belong further down.
    let mut early: Vec<Bag> = Vec::new();
    let mut mender = Mender::new(graph, root as u64);
    let mut in_bag = Marks::new(graph.vertex_count());
    let mut width = floor;
    for (node, &(bag, parent)) in shape.iter().enumerate() {
        let is_lower =
            |vertex: &usize| (starts[node] + 1..starts[node] + sizes[node]).contains(&top[*vertex]);
        let above = parent.map(|parent| &nodes[parent]);
        let inherited = parent.map_or(&[][..], |parent| &early[parent]);
        in_bag.clear();
        let mut bag: Bag = bags[bag]
            .iter()
            .chain(inherited.iter().filter(|vertex| is_lower(vertex)))
            .copied()
            .collect();
        bag.retain(|&vertex| in_bag.insert(vertex));
        let taken =
            |edge: usize| graph.edges[edge].iter().filter(|&v| is_lower(v) && !in_bag.contains(*v));
        let takes = |edge: usize| taken(edge).next().is_some();
        budget.spend(mender.mend(graph, &bag, above.map_or(&[], |above| &above.edges), takes))?;
        let mut edges = mender.chosen.clone();
        if edges.len() > width {
            budget.spend(bag.iter().map(|&vertex| 100 * graph.incident[vertex].len()).sum())?;
            let greedy = greedy_cover(&graph.traces(&bag), bag.len(), |edge| taken(edge).count());
            mender.shrink(graph, &bag, width, COVER_PATIENCE * edges.len(), takes, budget)?;
            let is_enough = greedy.len() <= width.max(mender.chosen.len());
            edges = if is_enough { greedy } else { mender.chosen.clone() };
        }
        bag.extend(edges.iter().flat_map(|&edge| taken(edge)));
        bag.sort_unstable();
        bag.dedup();
        budget.spend(
            1000 + 80 * bag.len() + 2 * early.get(parent.unwrap_or(0)).map_or(0, Vec::len),
        )?;
        most_entries = most_entries.saturating_sub(bag.len());
        width = width.max(edges.len());
        if edges.len() >= below || most_entries == 0 {
            return Ok(None);
        }
        early.push(bag.iter().copied().filter(is_lower).collect());
        nodes.push(Whole { bag, edges });
    }
    let placed = nodes.into_iter().zip(shape);
    let node =
        |(node, (_, parent)): (Whole, _)| Covered::by_edges(node.bag, node.edges).into_node(parent);
    Ok(Some(Decomposition { nodes: placed.map(node).collect() }))
}
