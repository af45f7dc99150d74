//! Raises the lower bound by routing paths in regions around the widest bags.
//!
//! The first attempts have few terminals and find the size of region that serves best. Later ones
//! have more, which spreads the paths more evenly.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tasks::{Assignment, Progress, Task};
use crate::decomposition::Fraction;
use crate::proof::Claim;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::Cost;
use crate::width::lower::Routing;
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::*;

struct Attempt {
    /// The part's vertices in the region, and the hypergraph on them.
    vertices: Bag,
    graph: Sparse,
    routing: Routing,
    best: f64,
    /// The rounds since it last gained much.
    idle: usize,
}

pub(super) struct Flows {
    random: ChaCha8Rng,
    attempt: Option<Attempt>,
    attempts: usize,
    /// The best bound so far, and the vertices of its region.
    best: f64,
    best_size: usize,
    progress: Progress,
}

impl Flows {
    pub fn new(seed: u64) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            attempt: None,
            attempts: 0,
            best: 0.0,
            best_size: 0,
            progress: Progress::default(),
        }
    }

    fn start(&mut self, assignment: &Assignment<'_>, budget: &mut Budget) -> Timed<Attempt> {
        let graph = assignment.graph();
        let best = assignment.part.best(Cost::Integral);
        let widest = best.nodes.iter().filter(|node| node.cover.len() >= best.width.floor());
        let widest: Vec<&Bag> = widest.map(|node| &node.bag).collect();
        let centre = widest.choose(&mut self.random).map_or(&[0][..], |bag| bag);
        let size = match self.attempts {
            0 | 1 => (2 * best.width.floor() * centre.len()).min(FIRST_FLOW_REGION),
            2 => self.best_size / 4,
            3 => 2 * self.best_size,
            _ => (self.best_size as f64 * self.random.random_range(0.6..1.6)) as usize,
        };
        let vertices = region(graph, centre, size.max(SMALLEST_LARGE), budget)?;
        let graph = graph.restricted(&vertices, budget)?;
        // The third attempt only looks if a small region does better.
        let effort = if self.attempts == 2 { 1.0 } else { 2.0 + self.attempts as f64 };
        let per_unit = TERMINALS_PER_UNIT * effort;
        let terminals = ((per_unit * self.best) as usize).clamp(FEWEST_TERMINALS, MOST_TERMINALS);
        // Each tree may hold the whole region.
        let affordable =
            assignment.cache_memory() * 8 / (4 * vertices.len() + 8 * graph.edges.len());
        let routing = Routing::new(&graph, terminals.min(affordable).max(2), &mut self.random);
        self.attempts += 1;
        Ok(Attempt { vertices, graph, routing, best: 0.0, idle: 0 })
    }

    /// Reports a complete round and starts the next. Says if the attempt should go on.
    fn conclude(&mut self, assignment: &Assignment<'_>, attempt: &mut Attempt) -> bool {
        let (paths, load) = attempt.routing.bound();
        let value = paths as f64 / load as f64;
        let bound = match assignment.cost() {
            Cost::Integral => paths.div_ceil(load).into(),
            Cost::Fractional => Fraction::new(100 * paths / load, 100),
        };
        if bound > assignment.lower() {
            self.progress.gain();
            // Hundredths are easier to read, where they say as much of ghw.
            let exact = Fraction::new(paths, load);
            let rounded = Fraction::new(100 * paths / load, 100);
            let bound = if rounded.ceil() == exact.ceil() { rounded } else { exact };
            let in_part =
                |tree: &[u32]| tree.iter().map(|&v| attempt.vertices[v as usize] as u32).collect();
            let claim = || Claim::Flow { trees: attempt.routing.trees().map(in_part).collect() };
            let context = assignment.context;
            assignment
                .part
                .raise(context, Cost::Fractional, &bound, Argument::Flow, || (Vec::new(), claim()));
        }
        if value > self.best {
            self.best = value;
            self.best_size = attempt.vertices.len();
        }
        attempt.idle = if value > FLOW_GAIN * attempt.best { 0 } else { attempt.idle + 1 };
        attempt.best = attempt.best.max(value);
        // Terminals move for as long as that pays. Then they stay, and the paths settle.
        let patience = self.attempts.min(FLOW_PATIENCE);
        let is_settling = attempt.idle >= patience;
        attempt.routing.next_round(&attempt.graph, is_settling, &mut self.random);
        attempt.idle < 2 * patience
    }
}

/// A connected set of up to `size` vertices around `bag`, or around a piece of it if it is long.
fn region(graph: &Sparse, bag: &[usize], size: usize, budget: &mut Budget) -> Timed<Bag> {
    budget.spend(60 * graph.size())?;
    let nearest = |mut vertices: Bag, to: &[usize], count: usize| {
        let distances = graph.distances(to);
        vertices.sort_by_cached_key(|&vertex| distances[vertex]);
        vertices.truncate(count);
        vertices
    };
    let centre = nearest(bag.to_vec(), &bag[bag.len() / 2..][..1], size.isqrt() + 1);
    let near = nearest(Vec::from_iter(0..graph.vertex_count()), &centre, size);
    let components = graph.restricted(&near, budget)?.components();
    let largest = components.into_iter().max_by_key(Vec::len).unwrap_or_default();
    Ok(largest.into_iter().map(|position| near[position]).collect())
}

impl Task for Flows {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let before = budget.spent();
        let mut attempt = self.attempt.take().map_or_else(|| self.start(assignment, budget), Ok)?;
        let is_complete = attempt.routing.run(&attempt.graph, steps, budget)?;
        self.progress.steps += budget.spent() - before;
        if !is_complete || self.conclude(assignment, &mut attempt) {
            self.attempt = Some(attempt);
        }
        // Where other bounds are well ahead, more terminals will not catch up with them.
        let is_behind = self.attempts > 2 && self.best < FLOW_BEHIND * assignment.lower().to_f64();
        let vigour = if is_behind { STALLED } else { self.progress.vigour(FLOW_STEPS) };
        Ok(Some(assignment.share_while_far(FLOW_SHARE) * vigour))
    }
}
