//! The best bounds so far on the three widths of one hypergraph, shared by all threads.
//!
//! Since fhw <= ghw <= hw, a witness also serves the smaller widths and a lower bound the larger.

use std::sync::Mutex;

use super::Bounds;
use super::argument::Argument;
use crate::decomposition::{Decomposition, Fraction, Measure};
use crate::hypergraph::Hypergraph;
use crate::threads::lock;

pub(super) struct Board<'a> {
    graph: &'a Hypergraph,
    /// By measure, in the order of [`Measure::ALL`].
    bounds: Mutex<[Bounds; 3]>,
    observer: &'a (dyn Fn(&Bounds) + Sync),
}

impl<'a> Board<'a> {
    pub fn new(graph: &'a Hypergraph, observer: &'a (dyn Fn(&Bounds) + Sync)) -> Self {
        let start = |measure| {
            Bounds::at_least(measure, graph.edge_count().min(1).into(), Argument::Trivial.name())
        };
        Self { graph, bounds: Mutex::new(Measure::ALL.map(start)), observer }
    }

    /// Takes a decomposition that a search claims for `measure`, once the checker has passed it.
    pub fn offer(&self, measure: Measure, tree: Decomposition) {
        let mut checked = Bounds::at_least(measure, Fraction::default(), Argument::Trivial.name());
        if let Err(violation) = checked.offer(self.graph, tree) {
            panic!("a search gave an invalid {measure} decomposition: {violation}");
        }
        self.update(|bounds| bounds.measure() >= measure && bounds.borrow_witness(&checked));
    }

    pub fn raise(&self, measure: Measure, lower: &Fraction, argument: Argument) {
        self.raise_by(measure, lower, argument.name());
    }

    /// Starts from the bounds of an earlier run.
    pub fn recall(&self, known: &Bounds) {
        self.raise_by(known.measure(), known.lower(), known.lower_by());
        self.update(|bounds| bounds.measure() >= known.measure() && bounds.borrow_witness(known));
    }

    fn raise_by(&self, measure: Measure, lower: &Fraction, argument: &str) {
        self.update(|bounds| {
            let rounded =
                if bounds.measure() == Measure::Fhw { lower.clone() } else { lower.ceil().into() };
            bounds.measure() <= measure && bounds.raise(rounded, argument)
        });
    }

    fn update(&self, mut change: impl FnMut(&mut Bounds) -> bool) {
        for bounds in &mut *lock(&self.bounds) {
            if change(bounds) {
                let (measure, lower) = (bounds.measure(), bounds.lower());
                assert!(
                    bounds.upper().is_none_or(|upper| lower <= upper),
                    "the bounds on {measure} contradict each other"
                );
                (self.observer)(bounds);
            }
        }
    }

    /// The bounds on one measure. The witness is shared, not copied.
    pub fn get(&self, measure: Measure) -> Bounds {
        lock(&self.bounds)[measure as usize].clone()
    }
}
