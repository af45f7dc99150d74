//! Checks the stored proofs on all threads. What has passed is recorded at once, and not checked again.

use std::sync::Mutex;

use super::Observer;
use crate::dataset::{Dataset, Id};
use crate::decomposition::Measure;
use crate::error::Result;
use crate::proof::{CheckLimits, Proof, Verdict, check_proof};
use crate::threads::{lock, map};

/// A lower bound that its proof has not confirmed.
pub(crate) struct Unconfirmed {
    pub id: Id,
    pub measure: Measure,
    /// Whether the proof is wrong, and did not only run out of time or memory.
    pub is_invalid: bool,
    pub why: String,
}

#[derive(Default)]
pub(crate) struct Checked {
    /// In this run.
    pub passed: u64,
    pub unconfirmed: Vec<Unconfirmed>,
}

pub(crate) struct Run<'a> {
    pub dataset: Mutex<&'a mut Dataset>,
    /// For each thread.
    pub limits: CheckLimits,
    pub threads: usize,
    /// Whether the verdicts can be stored.
    pub records: bool,
}

impl Run<'_> {
    pub fn check_all(&self, observer: &dyn Observer) -> Result<Checked> {
        let ids = lock(&self.dataset).with_unchecked_proofs()?;
        observer.stage("proofs", ids.len() as u64, false);
        let mut all = Checked::default();
        for checked in
            map(&ids, self.threads, |&id| self.check(id).inspect(|_| observer.advance(1)))
        {
            let checked = checked?;
            all.passed += checked.passed;
            all.unconfirmed.extend(checked.unconfirmed);
        }
        Ok(all)
    }

    /// The measures of a hypergraph often share a proof, which is then checked once.
    fn check(&self, id: Id) -> Result<Checked> {
        let mut checked = Checked::default();
        let is_stopped = || {
            self.limits
                .stop
                .as_ref()
                .is_some_and(|stop| stop.load(std::sync::atomic::Ordering::Relaxed))
        };
        let stored = |dataset: &Dataset| {
            dataset.hypergraph(id).and_then(|graph| Ok((dataset.findings(id, &graph)?, graph)))
        };
        // What cannot be read has been named among the faults of the store.
        let Ok((findings, graph)) = stored(&lock(&self.dataset)) else { return Ok(checked) };
        let mut verdicts: Vec<(&Proof, Verdict)> = Vec::new();
        for bounds in findings.iter().map(|finding| &finding.bounds) {
            let measure = bounds.measure();
            let Some(proof) = bounds.proof() else { continue };
            if is_stopped() || lock(&self.dataset).is_checked(id, measure)? {
                continue;
            }
            let at = verdicts.iter().position(|(known, _)| *known == proof).unwrap_or_else(|| {
                verdicts.push((proof, check_proof(&graph, proof, &self.limits)));
                verdicts.len() - 1
            });
            let failure = match &verdicts[at].1 {
                Verdict::Establishes { .. }
                    if proof.bound_on(measure).is_some_and(|bound| bound >= *bounds.lower()) =>
                {
                    None
                }
                Verdict::Establishes { .. } => {
                    Some((true, "it proves less than the stored bound".to_owned()))
                }
                Verdict::Invalid(why) => Some((true, why.clone())),
                Verdict::NotChecked(_) if is_stopped() => continue,
                Verdict::NotChecked(why) => Some((false, why.clone())),
            };
            if self.records {
                lock(&self.dataset).mark_checked(id, measure, failure.is_none())?;
            }
            checked.passed += u64::from(failure.is_none());
            checked.unconfirmed.extend(failure.map(|(is_invalid, why)| Unconfirmed {
                id,
                measure,
                is_invalid,
                why,
            }));
        }
        Ok(checked)
    }
}
