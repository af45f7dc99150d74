//! The search for hw.
//!
//! hw is at least ghw and nearly always equal, so what is missing is a witness. Each attempt takes
//! a narrow generalized decomposition, picks a root, and runs the top-down search along it for a
//! limited number of steps. The limits follow Luby's sequence, so some attempt is long enough to
//! finish, which also proves a "no" where hw is above ghw.
//!
//! The search picks edges where the local search picks vertices, so it finds what that one misses.
//! It therefore gets a little time for ghw and fhw too.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Context;
use super::parts::Parts;
use crate::decomposition::{Fraction, Measure};
use crate::proof::Claim;
use crate::width::Technique;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::{Dense, with_words};
use crate::width::reduce::Kernel;
use crate::width::search::{Guide, Outcome, TopDown};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tree::{Rooted, shape_of};
use crate::width::tuning::{LARGEST_SMALL, LONGEST_HYPERTREE_UNIT, OVERDUE_REPAIR, REPAIRS};
use crate::width::upper::repair_special_condition;

pub(super) struct Hypertree {
    random: ChaCha8Rng,
    attempts: u64,
    /// The width of the generalized decomposition that was repaired last.
    repaired: usize,
    search: Option<Box<dyn Attempts>>,
}

impl Hypertree {
    pub fn new(seed: usize) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed as u64),
            attempts: 0,
            repaired: usize::MAX,
            search: None,
        }
    }

    /// Whether the parts have become much narrower since the last repair.
    pub fn is_behind(&self, parts: &Parts) -> bool {
        (parts.width() as f64) < OVERDUE_REPAIR * self.repaired as f64
    }

    /// Makes attempts for about `steps`. Says if more could help.
    pub fn run(
        &mut self,
        context: Context<'_>,
        parts: &Parts,
        measure: Measure,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let until = budget.spent() + steps;
        if parts.kernel.get().is_none() {
            let kernel = Kernel::new(context.graph, budget)?;
            parts.kernel.get_or_init(|| kernel);
        }
        let kernel = parts.kernel.get().expect("it was just made");
        if self.attempts == 0 {
            let graph = &kernel.0.graph;
            let memory = context.options.memory / (4 * context.threads());
            let fits = graph.edges.len() * graph.vertex_count() < memory;
            self.search = with_words!(graph.vertex_count(), W => fits.then(|| Searches::<W>::boxed(graph, memory))).flatten();
        }
        if measure != Measure::Hw && self.search.is_none() {
            return Ok(false);
        }
        while budget.spent() < until && !context.is_settled(measure) {
            self.attempts += 1;
            let bags = parts.recent_bags(measure);
            budget.spend(bags.iter().map(|bag| 500 + 100 * bag.len()).sum())?;
            let is_large = kernel.0.graph.vertex_count() > LARGEST_SMALL;
            if measure == Measure::Hw
                && (self.attempts.is_power_of_two() || is_large || self.is_behind(parts))
            {
                self.repair(context, parts, &bags, budget)?;
            }
            let Some(k) = self.aim(context, measure) else { return Ok(false) };
            if self.attempt(context, kernel, &bags, k, budget)? {
                parts.adopt_witness(context, measure, budget)?;
            }
        }
        Ok(self.search.is_some() || self.attempts < REPAIRS)
    }

    /// Makes a hypertree decomposition on the tree of `bags`, from a large bag or a small one.
    fn repair(
        &mut self,
        context: Context<'_>,
        parts: &Parts,
        bags: &[Bag],
        budget: &mut Budget,
    ) -> Timed<()> {
        let below = context.board.get(Measure::Hw).upper().map_or(usize::MAX, Fraction::floor);
        let floor = parts.width();
        self.repaired = floor;
        let root = match self.attempts % 3 {
            2 => far_end(context.graph.vertex_count(), bags, self.pick_root(bags)),
            _ => self.pick_root(bags),
        };
        let entries = 2 * context.most_entries();
        let tree =
            repair_special_condition(context.graph, bags, root, floor, below, entries, budget)?;
        if let Some(tree) = tree {
            context.board.offer(Measure::Hw, tree);
        }
        Ok(())
    }

    /// The width to search for, unless none could help.
    fn aim(&self, context: Context<'_>, measure: Measure) -> Option<usize> {
        let [hw, ghw, own] =
            [Measure::Hw, Measure::Ghw, measure].map(|measure| context.board.get(measure));
        let gain = own.upper()?.ceil() - 1;
        // Attempts at hw aim in turn at the best width that is likely, and at any gain.
        let k = match &context.options.at_most {
            Some(k) if self.attempts % 2 == 1 => k.floor().min(gain),
            None if measure == Measure::Hw && self.attempts % 2 == 1 => {
                hw.lower().max(ghw.upper()?).floor().min(gain)
            }
            _ => gain,
        };
        (k >= hw.lower().floor()).then_some(k)
    }

    /// One of the larger bags, at random.
    fn pick_root(&mut self, bags: &[Bag]) -> usize {
        (0..3)
            .map(|_| self.random.random_range(0..bags.len()))
            .max_by_key(|&bag| bags[bag].len())
            .unwrap_or(0)
    }

    /// Says if it found a decomposition.
    fn attempt(
        &mut self,
        context: Context<'_>,
        kernel: &Kernel,
        bags: &[Bag],
        k: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let bags = kernel.0.project(bags);
        let root = self.pick_root(&bags);
        let Some(search) = &mut self.search else { return Ok(false) };
        let guide = context.options.uses(Technique::Guidance).then_some((&bags[..], root));
        match search.attempt(k, guide, luby(self.attempts.div_ceil(2)), budget)? {
            Outcome::Found(nodes) => {
                context.board.offer(Measure::Hw, kernel.lift(context.graph, nodes));
                return Ok(true);
            }
            Outcome::Refuted => {
                let grounds = || kernel.grounds(Claim::NoHypertree);
                context.board.raise(Measure::Hw, &(k + 1).into(), Argument::TopDown, grounds);
            }
            Outcome::Unknown | Outcome::OutOfMemory => {}
        }
        Ok(false)
    }
}

/// The bag that is farthest from `start` in the tree of `bags`.
fn far_end(vertices: usize, bags: &[Bag], start: usize) -> usize {
    let mut depths: Vec<(usize, usize)> = Vec::new();
    for (bag, parent) in shape_of(vertices, bags.to_vec(), start) {
        depths.push((parent.map_or(0, |parent| depths[parent].0 + 1), bag));
    }
    depths.into_iter().max().map_or(start, |(_, bag)| bag)
}

/// 1, 1, 2, 1, 1, 2, 4, 1, ...
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

trait Attempts: Send {
    /// Searches for width `k` along the tree of some bags from a root, for `length` units of time.
    fn attempt(
        &mut self,
        k: usize,
        guide: Option<(&[Bag], usize)>,
        length: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<Rooted>>;
}

struct Searches<const W: usize> {
    graph: Dense<W>,
    memory: usize,
    /// The searches for the last two widths, with what they have decided.
    searches: Vec<TopDown<W>>,
}

impl<const W: usize> Searches<W> {
    fn boxed(graph: &Sparse, memory: usize) -> Box<dyn Attempts> {
        let graph = Dense::new(graph);
        Box::new(Self { graph, memory, searches: Vec::new() })
    }
}

impl<const W: usize> Attempts for Searches<W> {
    fn attempt(
        &mut self,
        k: usize,
        guide: Option<(&[Bag], usize)>,
        length: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<Rooted>> {
        let held = self
            .searches
            .iter()
            .position(|search| search.k() == k)
            .map(|at| self.searches.remove(at));
        let mut search = held.unwrap_or_else(|| TopDown::new(k, self.memory / 2));
        if let Some((bags, root)) = guide {
            let shape = shape_of(self.graph.vertex_count(), bags.to_vec(), root);
            search.guide = Guide(
                shape.into_iter().map(|(bag, _)| bags[bag].iter().copied().collect()).collect(),
            );
        }
        let unit = (self.graph.vertex_count() * (self.graph.vertex_count() * W * 10 + 3000)) as u64;
        let found = budget.within(unit.min(LONGEST_HYPERTREE_UNIT) * length, |budget| {
            search.decompose(&self.graph, budget)
        })?;
        self.searches.truncate(1);
        if !search.out_of_memory {
            self.searches.insert(0, search);
        }
        Ok(found.map_or(Outcome::Unknown, |nodes| nodes.map_or(Outcome::Refuted, Outcome::Found)))
    }
}
