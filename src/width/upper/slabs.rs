//! A path decomposition along an order, with few bags.
//!
//! The *front* at a place holds the vertices from there on that share an edge with one up to there.
//! A bag for each front can take far more memory than the hypergraph. A *slab* joins several fronts
//! in a row, which makes it only a little wider.

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Sparse};

pub(in crate::width) struct Fronts {
    /// For each vertex, the places of its first front and of its last.
    spans: Vec<(usize, usize)>,
    /// The vertices in the largest front, and in all together.
    pub largest: usize,
    pub entries: usize,
}

impl Fronts {
    pub fn new(graph: &Sparse, order: &[usize], budget: &mut Budget) -> Timed<Self> {
        budget.spend(10 * graph.size())?;
        let mut spans = vec![(0, 0); order.len()];
        for (place, &vertex) in order.iter().enumerate() {
            spans[vertex] = (place, place);
        }
        for edge in &graph.edges {
            let start = edge.iter().map(|&vertex| spans[vertex].1).min().unwrap_or(0);
            for &vertex in edge {
                spans[vertex].0 = spans[vertex].0.min(start);
            }
        }
        let mut arrivals = vec![0; order.len()];
        spans.iter().for_each(|&(first, _)| arrivals[first] += 1);
        let mut fronts = Self { spans, largest: 0, entries: 0 };
        let mut size = 0;
        for count in arrivals {
            size += count;
            fronts.largest = fronts.largest.max(size);
            fronts.entries += size;
            size -= 1;
        }
        Ok(fronts)
    }

    /// Bags with about `entries` vertices in all.
    pub fn slabs(&self, entries: usize, budget: &mut Budget) -> Timed<Vec<Bag>> {
        let most = self.largest + self.entries / entries.max(1);
        let mut arriving = Vec::from_iter(0..self.spans.len());
        arriving.sort_by_cached_key(|&vertex| self.spans[vertex].0);
        let mut bags = Vec::new();
        let mut bag = Bag::new();
        for group in arriving.chunk_by(|&a, &b| self.spans[a].0 == self.spans[b].0) {
            if bag.len() + group.len() > most {
                budget.spend(200 + 20 * bag.len())?;
                bag.sort_unstable();
                bags.push(bag.clone());
                let place = self.spans[group[0]].0;
                bag.retain(|&vertex| self.spans[vertex].1 >= place);
            }
            bag.extend(group);
        }
        bag.sort_unstable();
        bags.push(bag);
        Ok(bags)
    }
}
