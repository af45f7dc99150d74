//! Lower and upper bounds on hw, ghw and fhw. `docs/algorithms.md` gives the overview.

mod argument;
mod board;
mod bounds;
mod budget;
mod cover;
mod dense;
mod lower;
mod named;
mod options;
mod plan;
mod portfolio;
mod reduce;
mod search;
mod sparse;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;
mod upper;
mod vector;

pub(crate) use argument::explain_argument;
pub use bounds::Bounds;
pub(crate) use options::Technique;
pub use options::{Algorithm, WidthOptions};
pub use plan::{Plan, PlanOptions, plan};

use crate::hypergraph::Hypergraph;
use board::Board;

/// Bounds on each width that `options` asks for, in that order.
///
/// Without [`WidthOptions::algorithm`], each has an upper bound, however short the timeout.
pub fn widths(graph: &Hypergraph, options: &WidthOptions) -> Vec<Bounds> {
    widths_observed(graph, options, &|_| {})
}

/// As [`widths`], and calls `observer` whenever a bound on a wanted measure improves.
pub(crate) fn widths_observed(
    graph: &Hypergraph,
    options: &WidthOptions,
    observer: &(dyn Fn(&Bounds) + Sync),
) -> Vec<Bounds> {
    let budget = options.budget();
    let wanted = |bounds: &Bounds| {
        if options.measures.contains(&bounds.measure()) {
            observer(bounds);
        }
    };
    let mut board = Board::new(graph, &wanted);
    board.records_proofs = options.uses(Technique::Proofs);
    // A lower bound without a proof waits until the end, so that the search proves it again.
    for known in &options.known {
        board.learn(&known.proved_part(graph));
    }
    let graph = sparse::Sparse::of(graph);
    match options.algorithm {
        Some(algorithm) => on_deep_stack(|| named::run(algorithm, &graph, &board, options, budget)),
        None => portfolio::run(&graph, &board, options, budget),
    }
    for known in &options.known {
        board.learn(known);
    }
    options.measures.iter().map(|&measure| board.get(measure)).collect()
}

/// The stack of a thread that searches. Only the pages that are touched take memory.
const STACK: usize = 256 << 20;

/// Runs `work` on a thread whose stack holds the deepest search, and passes a panic on.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    on_deep_stacks([work]).remove(0)
}

/// Likewise for several pieces of work at once.
fn on_deep_stacks<T: Send>(works: impl IntoIterator<Item: FnOnce() -> T + Send>) -> Vec<T> {
    std::thread::scope(|scope| {
        let spawn = |work| {
            let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
            thread.expect("the system starts a thread")
        };
        let threads: Vec<_> = works.into_iter().map(spawn).collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
