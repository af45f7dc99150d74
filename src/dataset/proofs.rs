//! Which lower bounds have a proof, and which proofs have passed the checker.

use rusqlite::params;

use super::{Dataset, Id};
use crate::decomposition::Measure;
use crate::error::Result;
use crate::proof::Proof;

/// The lower bounds of one measure.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProofCounts {
    pub checked: u64,
    /// With a proof that has not passed yet.
    pub unchecked: u64,
    /// From format 1, which kept no proofs.
    pub unproved: u64,
}

impl Dataset {
    pub fn proof_counts(&self) -> Result<[ProofCounts; 3]> {
        let sql = "SELECT total(checked <> 0), total(proof IS NOT NULL AND NOT checked), total(proof IS NULL)
            FROM bounds JOIN hypergraphs ON id = hypergraph WHERE occurrences > 0 AND measure = ?";
        let mut counts = [ProofCounts::default(); 3];
        for measure in Measure::ALL {
            let sums: (f64, f64, f64) =
                self.first(sql, [measure.name()], |row| row.try_into())?.unwrap_or_default();
            let [checked, unchecked, unproved] = <[f64; 3]>::from(sums).map(|sum| sum as u64);
            counts[measure as usize] = ProofCounts { checked, unchecked, unproved };
        }
        Ok(counts)
    }

    /// The hypergraphs with a proof that has not passed as it stands now.
    pub fn with_unchecked_proofs(&self) -> Result<Vec<Id>> {
        let mut ids = Vec::new();
        let sql = "SELECT hypergraph, edges, measure, lower, proof, checked FROM bounds JOIN structures USING (hypergraph)
            WHERE proof IS NOT NULL AND hypergraph IN (SELECT id FROM hypergraphs WHERE occurrences > 0) ORDER BY 1";
        self.each(sql, [], |row| {
            let (id, edges, measure, lower, proof, checked): (
                Id,
                String,
                String,
                String,
                String,
                i64,
            ) = row.try_into()?;
            if checked != seal([&edges, &measure, &lower, &proof]) && ids.last() != Some(&id) {
                ids.push(id);
            }
            Ok(())
        })?;
        Ok(ids)
    }

    /// The seal of a stored bound as it is, and the one that it got when it passed.
    fn seals(&self, id: Id, measure: Measure) -> Result<Option<(i64, i64)>> {
        let sql = "SELECT edges, lower, proof, checked FROM bounds JOIN structures USING (hypergraph) WHERE hypergraph = ? AND measure = ? AND proof IS NOT NULL";
        self.first(sql, params![id, measure.name()], |row| {
            let (edges, lower, proof, checked): (String, String, String, i64) = row.try_into()?;
            Ok((seal([&edges, measure.name(), &lower, &proof]), checked))
        })
    }

    pub fn is_checked(&self, id: Id, measure: Measure) -> Result<bool> {
        Ok(self.seals(id, measure)?.is_some_and(|(now, passed)| now == passed))
    }

    /// Records whether the stored proof has passed.
    pub fn mark_checked(&self, id: Id, measure: Measure, has_passed: bool) -> Result<()> {
        let seal = self.seals(id, measure)?.filter(|_| has_passed).map_or(0, |(now, _)| now);
        self.execute(
            "UPDATE bounds SET checked = ? WHERE hypergraph = ? AND measure = ?",
            params![seal, id, measure.name()],
        )
        .map(drop)
    }
}

/// A hash of all that a verdict depends on, so that a change to any of it undoes the verdict. Never 0.
fn seal(parts: [&str; 4]) -> i64 {
    xxhash_rust::xxh3::xxh3_64(parts.join("\n").as_bytes()) as i64 | 1
}

pub(super) fn decode(text: &str) -> Result<Proof> {
    serde_json::from_str(text)
        .map_err(|error| crate::Error::new(format!("the stored proof is damaged: {error}")))
}
