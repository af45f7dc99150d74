//! The best bounds so far on the three widths of one hypergraph, shared by all threads.
//!
//! Since fhw <= ghw <= hw, a witness also serves the smaller widths and a lower bound the larger.

use std::sync::Mutex;

use super::Bounds;
use super::argument::{Argument, Grounds};
use crate::decomposition::{Decomposition, Fraction, Measure};
use crate::hypergraph::Hypergraph;
use crate::proof::Proof;
use crate::threads::lock;

pub(super) struct Board<'a> {
    graph: &'a Hypergraph,
    /// By measure, in the order of [`Measure::ALL`].
    bounds: Mutex<[Bounds; 3]>,
    observer: &'a (dyn Fn(&Bounds) + Sync),
    pub records_proofs: bool,
}

impl<'a> Board<'a> {
    pub fn new(graph: &'a Hypergraph, observer: &'a (dyn Fn(&Bounds) + Sync)) -> Self {
        Self {
            graph,
            bounds: Mutex::new(Measure::ALL.map(|measure| Bounds::trivial(graph, measure))),
            observer,
            records_proofs: true,
        }
    }

    /// Takes a decomposition that a search claims for `measure`, once the checker has passed it.
    pub fn offer(&self, measure: Measure, tree: Decomposition) {
        let mut checked = Bounds::trivial(self.graph, measure);
        if let Err(violation) = checked.offer(self.graph, tree) {
            panic!("a search gave an invalid {measure} decomposition: {violation}");
        }
        self.learn(&checked);
    }

    /// Takes a lower bound. `grounds` is called only if it is a gain.
    pub fn raise(
        &self,
        measure: Measure,
        lower: &Fraction,
        argument: Argument,
        grounds: impl FnOnce() -> Grounds,
    ) {
        if *lower <= self.lower(measure) {
            return;
        }
        let mut raised = Bounds::at_least(measure, lower.clone(), argument.name());
        if self.records_proofs {
            let Grounds { vertices, steps, claim } = grounds();
            raised =
                raised.with_proof(Proof { measure, bound: lower.clone(), vertices, steps, claim });
        }
        self.learn(&raised);
    }

    pub fn learn(&self, known: &Bounds) {
        for bounds in &mut *lock(&self.bounds) {
            if bounds.learn(known) {
                assert!(!bounds.is_contradictory(), "the bounds contradict each other: {bounds}");
                (self.observer)(bounds);
            }
        }
    }

    pub fn lower(&self, measure: Measure) -> Fraction {
        lock(&self.bounds)[measure as usize].lower().clone()
    }

    /// The bounds on one measure. The witness is shared, not copied.
    pub fn get(&self, measure: Measure) -> Bounds {
        lock(&self.bounds)[measure as usize].clone()
    }
}
