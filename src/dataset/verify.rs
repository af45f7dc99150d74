//! Checks the store against itself, and the files against the store.

use std::collections::BTreeSet;

use super::files::{Content, holds};
use super::{Dataset, Filter, Finding, Row};
use crate::decomposition::{Fraction, Measure};
use crate::error::{Error, Result};
use crate::isomorphism::invariant;
use crate::properties::Properties;
use crate::width::Bounds;

impl Dataset {
    /// Calls `fault` with each thing that is wrong. Returns how many hypergraphs and decompositions it checked.
    pub fn verify(&self, progress: &dyn Fn(), fault: &mut dyn FnMut(String)) -> Result<(u64, u64)> {
        self.atomically(|| {
            self.verify_store(fault)?;
            let rows = self.rows(&Filter::default())?;
            let mut witnesses = 0;
            let mut wanted = BTreeSet::new();
            let mut faults = Vec::new();
            let mut is_complete = true;
            let mut compare = |name: String, content: &mut dyn Content| {
                match holds(&self.folder.join(&name), content) {
                    Ok(true) => {}
                    Ok(false) => faults.push(format!("{name}: the file differs from the store")),
                    Err(error) => faults.push(format!("{name}: {error}")),
                }
                wanted.insert(name);
                Ok(())
            };
            for row in &rows {
                match self
                    .verify_row(row)
                    .and_then(|checked| self.each_file_of(row.id, &mut compare).map(|()| checked))
                {
                    Ok(checked) => witnesses += checked,
                    Err(error) => {
                        is_complete = false;
                        fault(error.to_string());
                    }
                }
                progress();
            }
            self.each_summary_file(&mut compare)?;
            let strays = self
                .strays(&wanted)?
                .into_iter()
                .filter(|stray| is_complete && !stray.ends_with(crate::files::PARTIAL));
            faults
                .into_iter()
                .chain(strays.map(|stray| format!("{stray}: the store has no such file")))
                .for_each(fault);
            Ok((rows.len() as u64, witnesses))
        })
    }

    /// SQLite's own check, and the sums.
    fn verify_store(&self, fault: &mut dyn FnMut(String)) -> Result<()> {
        let complaints: Vec<String> = self.all("PRAGMA integrity_check", [], |row| row.get(0))?;
        for line in complaints.into_iter().filter(|line| line != "ok") {
            fault(format!("{}: {line}{}", super::STORE, super::DAMAGE_ADVICE));
        }
        let sql = "SELECT id FROM hypergraphs h WHERE occurrences <> (SELECT total(count) FROM occurrences WHERE hypergraph = h.id)
            UNION SELECT hypergraph FROM occurrences WHERE hypergraph NOT IN (SELECT id FROM hypergraphs)";
        for id in self.all(sql, [], |row| row.get::<_, i64>(0))? {
            fault(format!("hypergraph {id}: its occurrences do not add up"));
        }
        let sql = "SELECT id FROM statements s WHERE count <> (SELECT total(count) FROM executions WHERE statement = s.id)";
        for id in self.all(sql, [], |row| row.get::<_, i64>(0))? {
            fault(format!("statement {id}: its executions do not add up"));
        }
        Ok(())
    }

    /// Returns the number of its witnesses.
    fn verify_row(&self, row: &Row) -> Result<u64> {
        let (graph, wrong) = (self.hypergraph(row.id)?, |what: String| {
            Error::new(format!("hypergraph {}: {what}", row.id))
        });
        let (hash, effort): (i64, i64) = self
            .first("SELECT invariant, effort FROM hypergraphs WHERE id = ?", [row.id], |row| {
                row.try_into()
            })?
            .unwrap_or_default();
        if hash != invariant(&graph) as i64 {
            return Err(wrong("its edges do not match its stored hash".to_owned()));
        }
        if row.cyclic != Some(crate::properties::is_cyclic(&graph)) {
            return Err(wrong("whether it is cyclic is stored wrongly".to_owned()));
        }
        for ((name, stored), actual) in Properties::NAMES
            .iter()
            .zip(row.properties)
            .zip(Properties::within(&graph, effort as u64).values())
        {
            if let Some((stored, actual)) =
                stored.zip(actual).filter(|(stored, actual)| *stored != *actual as u64)
            {
                return Err(wrong(format!("{name} is {actual}, not {stored}")));
            }
        }
        let findings: Vec<Finding> = self.findings(row.id, &graph)?;
        Bounds::combined(&graph, findings.iter().map(|finding| &finding.bounds)).map_err(wrong)?;
        for measure in Measure::ALL {
            let bounds = findings
                .iter()
                .map(|finding| &finding.bounds)
                .find(|bounds| bounds.measure() == measure);
            let expected = (
                bounds.map(|bounds| bounds.lower().to_f64()),
                bounds.and_then(Bounds::upper).map(Fraction::to_f64),
            );
            if row.widths[measure as usize] != expected {
                let stored = bounds.map_or("none".to_owned(), Bounds::to_string);
                return Err(wrong(format!(
                    "its row has {measure} {}, which contradicts its stored bounds ({stored})",
                    row.width_text(measure)
                )));
            }
        }
        Ok(findings.iter().filter(|finding| finding.bounds.upper().is_some()).count() as u64)
    }
}
