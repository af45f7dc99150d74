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
mod portfolio;
mod reduce;
mod search;
mod sparse;
#[cfg(test)]
mod tests;
mod tree;
mod upper;

pub(crate) use argument::explain_argument;
pub use bounds::Bounds;
pub(crate) use options::Technique;
pub use options::{Algorithm, WidthOptions};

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
        Some(algorithm) => on_deep_stacks([()], |()| {
            named::run(algorithm, &graph, &board, options, budget.clone())
        }),
        None => portfolio::run(&graph, &board, options, budget),
    }
    for known in &options.known {
        board.learn(known);
    }
    options.measures.iter().map(|&measure| board.get(measure)).collect()
}

/// Runs `work` on each item, each on a thread whose stack holds the deepest search, and passes a
/// panic on.
fn on_deep_stacks<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    /// Only the pages that are touched take memory.
    const STACK: usize = 256 << 20;
    std::thread::scope(|scope| {
        let spawn =
            |item| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || work(item));
        let threads: Vec<_> = items.into_iter().map(spawn).collect();
        for thread in threads {
            if let Err(panic) = thread.expect("the system starts a thread").join() {
                std::panic::resume_unwind(panic);
            }
        }
    });
}
