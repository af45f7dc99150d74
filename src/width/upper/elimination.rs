//! Triangulates a region anew, by randomised min-fill elimination that avoids costly bags.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{CLOSE, Costs};
use crate::width::dense::Dense;

/// Vertices that are tried for a bag below the width, before the cheapest of them is taken.
const TRIES: usize = 6;

/// A bag of the new triangulation. A later one holds its `separator`.
#[derive(Clone, Copy)]
pub(super) struct Clique<const W: usize> {
    pub bag: Bits<W>,
    pub separator: Bits<W>,
    pub cost: f64,
}

/// The costs that matter: `width` is to be beaten, `high` is the most allowed, and below `low`
/// all costs are alike.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub low: f64,
    pub width: f64,
    pub high: f64,
}

pub(super) struct Eliminator<const W: usize> {
    pub costs: Costs<W>,
    pub random: ChaCha8Rng,
    /// Closed neighbourhoods among the vertices that are left.
    near: Vec<Bits<W>>,
    scores: Vec<f32>,
}

impl<const W: usize> Eliminator<W> {
    pub fn new(graph: &Dense<W>, costs: Costs<W>, random: ChaCha8Rng) -> Self {
        Self { costs, random, near: graph.near.clone(), scores: vec![0.0; graph.vertex_count()] }
    }

    /// The maximal cliques of a triangulation of `region` in which each of `ties` is a clique.
    /// `None` if it runs into a bag that costs too much.
    pub fn triangulate(
        &mut self,
        graph: &Dense<W>,
        region: Bits<W>,
        ties: impl Iterator<Item = Bits<W>>,
        aim: Aim,
        budget: &mut Budget,
    ) -> Timed<Option<Vec<Clique<W>>>> {
        region.into_iter().for_each(|vertex| self.near[vertex] = graph.near[vertex] & region);
        ties.for_each(|tie| tie.into_iter().for_each(|vertex| self.near[vertex] |= tie));
        let noise = [0.1, 0.5, 1.5, 6.0][self.random.random_range(0..4)];
        let per_neighbour = self.random.random_bool(0.5);
        let mut left = region;
        let mut stale = region;
        let mut cliques: Vec<Clique<W>> = Vec::new();
        while !left.is_empty() {
            self.score(graph, stale, noise, per_neighbour, budget)?;
            let Some((bag, cost)) = self.choose(graph, left, aim, budget)? else { return Ok(None) };
            let gone: Bits<W> =
                bag.into_iter().filter(|&vertex| self.near[vertex].is_subset(&bag)).collect();
            let separator = bag - gone;
            left -= gone;
            stale = separator;
            separator
                .into_iter()
                .for_each(|vertex| self.near[vertex] = (self.near[vertex] | bag) - gone);
            cliques.push(Clique { bag, separator, cost });
        }
        Ok(Some(cliques))
    }

    /// Scores each vertex of `stale` by the pairs that its elimination would add.
    fn score(
        &mut self,
        graph: &Dense<W>,
        stale: Bits<W>,
        noise: f32,
        per_neighbour: bool,
        budget: &mut Budget,
    ) -> Timed<()> {
        graph.level.run(
            #[inline(always)]
            || {
                for vertex in stale {
                    let near = self.near[vertex];
                    let degree = near.len_inline();
                    budget.spend(40 + (3 + 2 * W) * degree)?;
                    let mut fill = 0;
                    for other in near {
                        fill += (near - self.near[other]).len_inline();
                    }
                    let fill = fill as f32 / if per_neighbour { degree as f32 } else { 1.0 };
                    self.scores[vertex] = fill * (1.0 + noise * self.random.random::<f32>());
                }
                Ok(())
            },
        )
    }

    fn choose(
        &mut self,
        graph: &Dense<W>,
        mut untried: Bits<W>,
        aim: Aim,
        budget: &mut Budget,
    ) -> Timed<Option<(Bits<W>, f64)>> {
        let mut best: Option<(Bits<W>, f64)> = None;
        for _ in 0..TRIES {
            budget.spend(30 + 6 * untried.len())?;
            let Some(vertex) =
                untried.into_iter().min_by(|&a, &b| self.scores[a].total_cmp(&self.scores[b]))
            else {
                break;
            };
            untried.remove(vertex);
            let cost = self.costs.between(graph, self.near[vertex], aim.low, aim.high, budget)?;
            if cost < best.map_or(aim.high + CLOSE, |(_, cost)| cost - CLOSE) {
                best = Some((self.near[vertex], cost));
            }
            if cost < aim.width - CLOSE || self.scores[vertex] == 0.0 {
                break;
            }
        }
        Ok(best)
    }
}
