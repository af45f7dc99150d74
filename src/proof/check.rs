//! Checks a proof: runs its derivation, then tests its claim.

use super::cover::Prices;
use super::derivation::Minor;
use super::meter::{CheckLimits, Checked, Failure, Meter, require};
use super::sets::Sets;
use super::{Claim, Proof, Step, blocks, clique, connectivity, flow, hypertree, regions};
use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::Hypergraph;

/// The outcome of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The width `measure`, and each larger one, is at least `bound`.
    Establishes {
        /// The width that the proof is about.
        measure: Measure,
        /// Its lower bound.
        bound: Fraction,
    },
    /// A limit ended the check, which says nothing of the proof.
    NotChecked(String),
    /// The step or claim that fails.
    Invalid(String),
}

/// Checks that `proof` shows the bound that it states, for `graph`.
pub fn check_proof(graph: &Hypergraph, proof: &Proof, limits: &CheckLimits) -> Verdict {
    /// The searches recurse once for each vertex. Only the pages that are touched take memory.
    const STACK: usize = 256 << 20;
    let work = || check(graph, proof, &mut Meter::new(limits));
    let checked = std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => Err(Failure::NotChecked("the system started no thread")),
        }
    });
    match checked {
        Ok(()) => Verdict::Establishes { measure: proof.measure, bound: proof.bound.clone() },
        Err(Failure::NotChecked(why)) => Verdict::NotChecked(why.to_owned()),
        Err(Failure::Invalid(why)) => Verdict::Invalid(why),
    }
}

fn check(graph: &Hypergraph, proof: &Proof, meter: &mut Meter<'_>) -> Checked<()> {
    let bound = &proof.bound;
    require(!bound.is_negative() && *bound <= graph.edge_count().into(), || {
        "the bound is not between 0 and the number of edges".to_owned()
    })?;
    let mut minor = Minor::derive(graph, proof, meter)?;
    if proof.claim == Claim::NoHypertree {
        let deletes = |step: &Step| matches!(step, Step::Keep(_) | Step::Delete(_));
        require(proof.measure == Measure::Hw && proof.steps.iter().all(deletes), || {
            "a claim about hypertrees holds for hw alone, and only after deletions".to_owned()
        })?;
    } else {
        minor.drop_inner_edges(meter)?;
    }
    let needs_whole_covers =
        matches!(proof.claim, Claim::Cyclic | Claim::Connectivity | Claim::NoMovesWin);
    require(!(needs_whole_covers && proof.is_fractional()), || {
        "this claim says nothing of fhw".to_owned()
    })?;
    match &proof.claim {
        Claim::Trivial => require(bound.ceil() <= 1, || "an edge shows only width 1".to_owned()),
        Claim::Cyclic => {
            require(bound.ceil() <= 2, || "a cycle shows only width 2".to_owned())?;
            require(minor.leaves_a_cycle(meter)?, || "the hypergraph is acyclic".to_owned())
        }
        Claim::Connectivity => connectivity::check(&minor, bound.ceil(), meter),
        Claim::NoMovesWin => regions::check(&minor, bound.ceil(), meter),
        Claim::Flow { trees } => flow::check(&minor, trees, bound, meter),
        Claim::Clique { packing: Some(packing) } => {
            clique::check_adjacency(&minor, meter)?;
            clique::check_packing(&minor, packing, bound)
        }
        _ => match minor.vertices().count() {
            0..=128 => search::<2>(&minor, proof, meter),
            129..=256 => search::<4>(&minor, proof, meter),
            257..=1024 => search::<16>(&minor, proof, meter),
            1025..=4096 => search::<64>(&minor, proof, meter),
            _ => Err(Failure::NotChecked("the claim is about more than 4,096 vertices")),
        },
    }
}

/// Tests a claim that needs a search, on bit sets of `W` words.
fn search<const W: usize>(minor: &Minor, proof: &Proof, meter: &mut Meter<'_>) -> Checked<()> {
    meter.reserve(8 * W * minor.edges.len())?;
    let sets = Sets::<W>::new(minor);
    let mut prices = Prices::new(&sets, &proof.bound, proof.is_fractional());
    let is_refuted = match &proof.claim {
        Claim::NoBlocksFit { root } => {
            let root = sets.clique(minor, root)?;
            blocks::refutes(&sets, &mut prices, root, meter)?
        }
        Claim::NoHypertree => hypertree::refutes(&sets, &mut prices, meter)?,
        _ => {
            clique::check_adjacency(minor, meter)?;
            !prices.fits(sets.all, meter)?
        }
    };
    if !is_refuted && prices.was_unsure {
        return Err(Failure::NotChecked("a bag's cost was too close to the bound to tell"));
    }
    require(is_refuted, || {
        format!("what the steps leave has a decomposition of width below {}", proof.bound)
    })
}
