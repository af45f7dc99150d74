//! The default solver: every technique in turn, on all threads, around one [`Board`].
//!
//! 1. An acyclic hypergraph has width 1, by its join tree.
//! 2. Otherwise it is split into [`parts`], each with a first decomposition.
//! 3. For ghw, then hw, then fhw, each thread shares its time among the [`tasks`] on the parts that
//!    are still too wide. For hw it adds the search in [`hypertree`].

mod anneal;
mod cliques;
mod exact;
mod flows;
mod hypertree;
mod improve;
mod layouts;
mod minors;
mod parts;
mod regions;
mod tasks;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::argument::{Argument, Grounds};
use super::board::Board;
use super::budget::{Budget, Timed};
use super::sparse::Sparse;
use super::tree::{Covered, decomposition, join_tree};
use super::tuning::MOST_ENTRIES;
use super::upper::single_bag;
use super::{WidthOptions, on_deep_stacks};
use crate::decomposition::Measure;
use crate::proof::Claim;
use parts::Parts;
use worker::Worker;

/// What every task can see.
#[derive(Clone, Copy)]
struct Context<'a> {
    graph: &'a Sparse,
    board: &'a Board<'a>,
    options: &'a WidthOptions,
}

impl Context<'_> {
    fn is_settled(&self, measure: Measure) -> bool {
        self.options.settled_by(&self.board.get(measure))
    }

    fn threads(&self) -> usize {
        self.options.threads.max(1)
    }

    /// The most vertices that the bags of a heuristic decomposition may hold in all. It bounds the
    /// memory, and the time of the steps that cannot be interrupted.
    fn most_entries(&self) -> usize {
        (self.options.memory / 512).min(MOST_ENTRIES + 8 * self.graph.size())
    }

    /// A part's share of that.
    fn most_entries_for(&self, part: &Sparse) -> usize {
        self.most_entries() * part.size() / self.graph.size()
    }
}

pub(super) fn run(graph: &Sparse, board: &Board<'_>, options: &WidthOptions, first_budget: Budget) {
    let context = Context { graph, board, options };
    if let Some(shape) = join_tree(graph, 0) {
        let node = |(edge, parent): (usize, _)| {
            (Covered::by_edges(graph.edges[edge].clone(), [edge]), parent)
        };
        return board.offer(Measure::Hw, decomposition(shape.into_iter().map(node).collect()));
    }
    let cyclic = || Grounds { vertices: None, steps: Vec::new(), claim: Claim::Cyclic };
    board.raise(Measure::Ghw, &2.into(), Argument::Cyclic, cyclic);
    board.offer(Measure::Hw, single_bag(graph));
    let mut first_budget = Some(first_budget);
    let mut parts = None;
    let mut workers: Vec<Worker> = (0..context.threads()).map(Worker::new).collect();
    for measure in [Measure::Ghw, Measure::Hw, Measure::Fhw] {
        if options.measures.contains(&measure) && !context.is_settled(measure) {
            let budget = first_budget.take().unwrap_or_else(|| options.budget());
            // However it stops, the board holds what it has proved.
            let _: Timed<()> = solve(context, measure, &mut parts, &mut workers, budget);
        }
    }
}

fn solve(
    context: Context<'_>,
    measure: Measure,
    parts: &mut Option<Parts>,
    workers: &mut [Worker],
    mut budget: Budget,
) -> Timed<()> {
    let parts = match parts {
        Some(parts) => parts,
        None => parts.insert(Parts::new(context, &mut budget)?),
    };
    parts.start(context, measure, &mut budget)?;
    if context.is_settled(measure) {
        return Ok(());
    }
    let done = Arc::new(AtomicBool::new(false));
    let budget = budget.or_until(Some(&done));
    let work = |worker: &mut Worker| {
        let _ends_the_others = SetOnDrop(&done);
        let _: Timed<()> = worker.run(context, parts, measure, &mut budget.clone());
    };
    on_deep_stacks(workers.iter_mut().map(|worker| || work(worker)));
    parts.publish(context, measure);
    Ok(())
}

/// Sets a flag when a thread ends, also by a panic.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
