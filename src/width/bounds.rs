//! What is known of one width of one hypergraph.

use std::sync::Arc;

use super::argument::Argument;
use crate::decomposition::{Decomposition, Fraction, Measure, Violation, check};
use crate::hypergraph::Hypergraph;
use crate::proof::{Claim, Proof};

/// A proved lower bound on a width, and an upper bound with its checked witness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    measure: Measure,
    lower: Fraction,
    lower_by: String,
    proof: Option<Arc<Proof>>,
    witness: Option<Arc<(Fraction, Decomposition)>>,
}

impl Bounds {
    /// A lower bound that the argument `lower_by` has proved, and no upper bound.
    pub(crate) fn at_least(measure: Measure, lower: Fraction, lower_by: &str) -> Self {
        Self { measure, lower, lower_by: lower_by.to_owned(), proof: None, witness: None }
    }

    /// The same bounds with a proof of the lower one. One that states less is not taken.
    pub(crate) fn with_proof(mut self, proof: Proof) -> Self {
        if proof.bound_on(self.measure).is_some_and(|bound| bound >= self.lower) {
            self.proof = Some(Arc::new(proof));
        }
        self
    }

    /// The same bounds, with the trivial lower one in the place of one that has no proof.
    pub(super) fn proved_part(&self, graph: &Hypergraph) -> Self {
        match self.proof {
            Some(_) => self.clone(),
            None => Self { witness: self.witness.clone(), ..Self::trivial(graph, self.measure) },
        }
    }

    /// Checks a decomposition, and takes it if it is narrower than the one held. Says if it was.
    pub(crate) fn offer(
        &mut self,
        graph: &Hypergraph,
        tree: Decomposition,
    ) -> Result<bool, Violation> {
        let width = check(graph, &tree, self.measure)?;
        let better = self.upper().is_none_or(|upper| width < *upper);
        if better {
            self.witness = Some(Arc::new((width, tree)));
        }
        Ok(better)
    }

    /// Takes the witness of a width that is no smaller by definition, if it is narrower.
    fn borrow_witness(&mut self, other: &Self) -> bool {
        let better = other.upper().is_some_and(|new| self.upper().is_none_or(|old| new < old));
        if better {
            self.witness.clone_from(&other.witness);
        }
        better
    }

    /// Takes the lower bound of a width that is no larger by definition, if it is higher, or as
    /// high and alone has a proof.
    fn borrow_lower(&mut self, other: &Self) -> bool {
        let lower = match self.measure {
            Measure::Fhw => other.lower.clone(),
            _ => other.lower.ceil().into(),
        };
        let better = (&lower, other.proof.is_some()) > (&self.lower, self.proof.is_some());
        if better {
            self.lower = lower;
            self.lower_by.clone_from(&other.lower_by);
            self.proof.clone_from(&other.proof);
        }
        better
    }

    /// Which width this is about.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    /// The width is at least this.
    pub fn lower(&self) -> &Fraction {
        &self.lower
    }

    /// The name of the argument that proves the lower bound, such as `clique`.
    pub fn lower_by(&self) -> &str {
        &self.lower_by
    }

    /// The proof of the lower bound. Only a bound from an old dataset has none.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_deref()
    }

    /// The width of [`Self::decomposition`].
    pub fn upper(&self) -> Option<&Fraction> {
        self.witness.as_deref().map(|(width, _)| width)
    }

    /// The narrowest decomposition found. The checker has passed it.
    pub fn decomposition(&self) -> Option<&Decomposition> {
        self.witness.as_deref().map(|(_, tree)| tree)
    }

    /// Whether the two bounds meet.
    pub fn is_exact(&self) -> bool {
        self.upper() == Some(&self.lower)
    }

    /// Whether the width is at most `k`; `None` where the bounds leave that open.
    pub fn at_most(&self, k: &Fraction) -> Option<bool> {
        if self.lower > *k {
            Some(false)
        } else {
            self.upper().is_some_and(|upper| upper <= k).then_some(true)
        }
    }
}

impl Bounds {
    pub(crate) fn answer(&self, k: &Fraction) -> &'static str {
        self.at_most(k).map_or("unknown", |yes| if yes { "yes" } else { "no" })
    }

    /// A line of `width --json`.
    #[cfg(feature = "extract")]
    pub(crate) fn to_json(
        &self,
        name: &str,
        graph: &Hypergraph,
        at_most: Option<&Fraction>,
    ) -> serde_json::Value {
        let mut line = serde_json::json!({
            "name": name,
            "measure": self.measure.name(),
            "lower": self.lower.to_json(),
            "upper": self.upper().map(Fraction::to_json),
            "exact": self.is_exact(),
            "lower_by": self.lower_by,
            "lower_fraction": self.lower.to_string(),
            "upper_fraction": self.upper().map(Fraction::to_string),
        });
        if let Some(k) = at_most {
            line["answer"] = self.answer(k).into();
        }
        line["decomposition"] =
            self.decomposition().map(|tree| crate::formats::json::nodes(graph, tree)).into();
        line
    }

    /// A line of `width --json --proof`.
    #[cfg(feature = "extract")]
    pub(crate) fn to_json_with_proof(
        &self,
        name: &str,
        graph: &Hypergraph,
        at_most: Option<&Fraction>,
    ) -> serde_json::Value {
        let mut line = self.to_json(name, graph, at_most);
        line["proof"] = self.proof().map(|proof| crate::formats::json::proof(graph, proof)).into();
        line
    }
}

/// `hw = 2`, `2 <= ghw <= 3` or `fhw >= 3/2`.
impl std::fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { measure, lower, .. } = self;
        match self.upper() {
            Some(upper) if upper == lower => write!(formatter, "{measure} = {upper}"),
            Some(upper) => write!(formatter, "{lower} <= {measure} <= {upper}"),
            None => write!(formatter, "{measure} >= {lower}"),
        }
    }
}

impl Bounds {
    /// The best bounds on all three measures that follow from some bounds, as fhw <= ghw <= hw.
    pub(crate) fn combined<'a>(
        graph: &Hypergraph,
        known: impl IntoIterator<Item = &'a Self>,
    ) -> Result<[Self; 3], String> {
        let mut all = Measure::ALL.map(|measure| Self::trivial(graph, measure));
        for known in known {
            for bounds in &mut all {
                bounds.learn(known);
            }
        }
        match all.iter().find(|bounds| bounds.is_contradictory()) {
            Some(bounds) => Err(format!(
                "the bounds contradict each other: {bounds}, with the lower bound by {}",
                bounds.lower_by
            )),
            None => Ok(all),
        }
    }

    pub(super) fn trivial(graph: &Hypergraph, measure: Measure) -> Self {
        let lower = Fraction::from(graph.edge_count().min(1));
        let proof = Proof::direct(measure, lower.clone(), Claim::Trivial);
        Self::at_least(measure, lower, Argument::Trivial.name()).with_proof(proof)
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.upper().is_some_and(|upper| *upper < self.lower)
    }

    /// Takes what follows from bounds on any measure. Says if that was a gain.
    pub(super) fn learn(&mut self, other: &Self) -> bool {
        let raised = self.measure <= other.measure && self.borrow_lower(other);
        (self.measure >= other.measure && self.borrow_witness(other)) | raised
    }
}
