//! The tree decomposition that comes of eliminating the vertices in a given order.

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Marks, Sparse};

/// A node for each vertex. Its bag starts with the vertex, and the rest lies in its parent's bag.
pub(in crate::width) struct EliminationTree {
    pub bags: Vec<Vec<usize>>,
    pub parents: Vec<Option<usize>>,
}

/// Limits on the vertices in one bag, and in all bags together.
#[derive(Clone, Copy)]
pub(in crate::width) struct Room {
    pub largest_bag: usize,
    pub entries: usize,
}

impl Room {
    /// Any one bag may take all of it.
    pub fn of(entries: usize) -> Self {
        Self { largest_bag: entries, entries }
    }
}

impl EliminationTree {
    /// `None` if the bags need more than `room`.
    pub fn new(
        graph: &Sparse,
        order: &[usize],
        mut room: Room,
        budget: &mut Budget,
    ) -> Timed<Option<Self>> {
        let count = graph.vertex_count();
        let mut ranks = vec![0; count];
        order.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex] = rank);
        let mut tree = Self { bags: vec![Vec::new(); count], parents: vec![None; count] };
        let mut children = vec![Vec::new(); count];
        let mut is_placed = vec![false; graph.edges.len()];
        let mut marks = Marks::new(count);
        for &vertex in order {
            marks.clear();
            marks.insert(vertex);
            let mut bag = vec![vertex];
            for &edge in &graph.incident[vertex] {
                if !std::mem::replace(&mut is_placed[edge], true) {
                    bag.extend(graph.edges[edge].iter().filter(|&&other| marks.insert(other)));
                }
            }
            for child in std::mem::take(&mut children[vertex]) {
                let below: &Vec<usize> = &tree.bags[child];
                bag.extend(below[1..].iter().filter(|&&other| marks.insert(other)));
            }
            budget.spend(300 + 15 * bag.len())?;
            if bag.len() > room.largest_bag.min(room.entries) {
                return Ok(None);
            }
            room.entries -= bag.len();
            tree.parents[vertex] = bag[1..].iter().copied().min_by_key(|&other| ranks[other]);
            if let Some(parent) = tree.parents[vertex] {
                children[parent].push(vertex);
            }
            tree.bags[vertex] = bag;
        }
        Ok(Some(tree))
    }

    /// For each node, whether a child's bag holds all of its own.
    pub fn hidden(&self) -> Vec<bool> {
        let mut hidden = vec![false; self.bags.len()];
        for (bag, parent) in self.bags.iter().zip(&self.parents) {
            if let Some(parent) = *parent {
                hidden[parent] |= bag.len() > self.bags[parent].len();
            }
        }
        hidden
    }

    /// The bags that lie in no other.
    pub fn into_bags(self) -> Vec<Bag> {
        let hidden = self.hidden();
        let shown = self.bags.into_iter().zip(hidden).filter(|(_, is_hidden)| !is_hidden);
        let mut bags: Vec<Bag> = shown.map(|(bag, _)| bag).collect();
        bags.iter_mut().for_each(|bag| bag.sort_unstable());
        bags
    }
}
