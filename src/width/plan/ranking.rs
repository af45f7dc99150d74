//! The best minimal triangulations that can be made of some bags.
//!
//! A triangulation of a block is a potential maximal clique that holds the border, and one of each
//! block that this leaves (Bouchitté and Todinca). The best few of the whole are made of the best
//! few of each, so each block keeps just so many.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::dense::{Block, Dense};

pub(super) struct Candidate<const W: usize> {
    pub bag: Bits<W>,
    /// What the result calls it.
    pub number: usize,
    /// Triangulations are ordered by their highest `rank`, and then by the sum of `addend`.
    pub rank: f64,
    pub addend: f64,
}

#[derive(Clone, Default)]
struct Triangulation {
    rank: f64,
    sum: f64,
    /// Of its bags, ascending.
    numbers: Vec<usize>,
}

/// The `count` best choices of a triangulation for each of some connected hypergraphs, as the
/// numbers of their bags.
pub(super) fn best_triangulations<'a, const W: usize>(
    graphs: impl Iterator<Item = (&'a Dense<W>, Vec<Candidate<W>>)>,
    count: usize,
    memory: usize,
    budget: &mut Budget,
) -> Timed<Vec<Vec<usize>>> {
    let mut best = vec![Triangulation::default()];
    for (graph, mut candidates) in graphs {
        budget.spend(20 * graph.vertex_count() * candidates.len())?;
        candidates.retain(|candidate| is_potential_maximal_clique(graph, candidate.bag));
        let mut ranking = Ranking { graph, count, memory, known: FxHashMap::default() };
        let whole = Block { inside: graph.all, border: Bits::EMPTY };
        let own = ranking.of_block(whole, &Vec::from_iter(&candidates), budget)?;
        best = joined(&best, &own, count, budget)?;
    }
    Ok(best.into_iter().map(|triangulation| triangulation.numbers).collect())
}

/// Whether no component borders all of `bag`, and any two of its vertices are adjacent or border one.
fn is_potential_maximal_clique<const W: usize>(graph: &Dense<W>, bag: Bits<W>) -> bool {
    let borders: Vec<Bits<W>> =
        graph.components(graph.all - bag).map(|block| block.border).collect();
    let sees_all = |vertex: usize| {
        let own = borders.iter().filter(|border| border.contains(vertex));
        bag.is_subset(&own.fold(graph.near[vertex], |all, &border| all | border))
    };
    !borders.contains(&bag) && bag.into_iter().all(sees_all)
}

struct Ranking<'a, const W: usize> {
    graph: &'a Dense<W>,
    count: usize,
    /// The bytes that are left.
    memory: usize,
    known: FxHashMap<Bits<W>, Rc<[Triangulation]>>,
}

impl<const W: usize> Ranking<'_, W> {
    /// `candidates` has all the bags that lie in the block and its border.
    fn of_block(
        &mut self,
        block: Block<W>,
        candidates: &[&Candidate<W>],
        budget: &mut Budget,
    ) -> Timed<Rc<[Triangulation]>> {
        if let Some(known) = self.known.get(&block.inside) {
            return Ok(Rc::clone(known));
        }
        budget.spend(200 + 4 * W * candidates.len())?;
        let mut within = candidates.to_vec();
        within.retain(|candidate| candidate.bag.is_subset(&(block.inside | block.border)));
        // Any bag may be the top one, so at the top it is enough to try those with one vertex.
        let needed = match block.border.is_empty() {
            true => block.inside.into_iter().take(1).collect(),
            false => block.border,
        };
        let mut best: Vec<Triangulation> = Vec::new();
        for top in within.iter().filter(|candidate| needed.is_subset(&candidate.bag)) {
            let mut own =
                vec![Triangulation { rank: top.rank, sum: top.addend, numbers: vec![top.number] }];
            for below in self.graph.components(block.inside - top.bag) {
                let others = self.of_block(below, &within, budget)?;
                own = joined(&own, &others, self.count, budget)?;
            }
            for triangulation in own {
                if !best.iter().any(|other| other.numbers == triangulation.numbers) {
                    best.push(triangulation);
                }
            }
            budget.spend(100 + 20 * best.len() * best.len())?;
            keep_best(&mut best, self.count, |triangulation| {
                (triangulation.rank, triangulation.sum)
            });
        }
        let bytes: usize = best.iter().map(|each| 60 + size_of_val(&each.numbers[..])).sum();
        self.memory = self.memory.checked_sub(bytes + 24 * W + 80).ok_or(Stop)?;
        Ok(Rc::clone(self.known.entry(block.inside).or_insert(best.into())))
    }
}

/// The `count` best unions of one of `left` and one of `right`, each of which is in order.
fn joined(
    left: &[Triangulation],
    right: &[Triangulation],
    count: usize,
    budget: &mut Budget,
) -> Timed<Vec<Triangulation>> {
    let mut pairs = Vec::new();
    for (position, a) in left.iter().enumerate() {
        // A pair has this many others before it whose dearest bag is no dearer.
        pairs.extend(right.iter().take(count / (position + 1)).map(|b| (a, b)));
    }
    budget
        .spend(pairs.iter().map(|(a, b)| 100 + 10 * (a.numbers.len() + b.numbers.len())).sum())?;
    let key = |(a, b): &(&Triangulation, &Triangulation)| (a.rank.max(b.rank), a.sum + b.sum);
    keep_best(&mut pairs, count, key);
    let union = |pair: (&Triangulation, &Triangulation)| {
        let (rank, sum) = key(&pair);
        let mut numbers = [&pair.0.numbers[..], &pair.1.numbers].concat();
        numbers.sort_unstable();
        Triangulation { rank, sum, numbers }
    };
    Ok(pairs.into_iter().map(union).collect())
}

fn keep_best<T>(items: &mut Vec<T>, count: usize, key: impl Fn(&T) -> (f64, f64)) {
    items.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    items.truncate(count);
}
