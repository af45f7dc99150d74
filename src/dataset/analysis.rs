//! Stores properties and bounds. Bounds only ever tighten.

use rusqlite::params;

use super::encoding::{decode_graph, decode_tree, encode_tree, json};
use super::{Dataset, Filter, Id};
use crate::decomposition::{Fraction, Measure};
use crate::error::{At, Error, Result};
use crate::hypergraph::Hypergraph;
use crate::properties::Properties;
use crate::width::Bounds;

/// Bounds, and the seconds that a full search had for them; 0 for none.
pub(crate) struct Finding {
    pub bounds: Bounds,
    pub seconds: f64,
}

fn number(width: &Fraction) -> rusqlite::types::Value {
    width.to_whole().map_or(width.to_f64().into(), |whole| (whole as i64).into())
}

impl Dataset {
    pub fn hypergraph(&self, id: Id) -> Result<Hypergraph> {
        let text: Option<String> =
            self.first("SELECT edges FROM structures WHERE hypergraph = ?", [id], |row| {
                row.get(0)
            })?;
        decode_graph(
            &text.ok_or_else(|| Error::new(format!("the dataset has no hypergraph {id}")))?,
        )
        .at(format!("hypergraph {id}"))
    }

    /// The hypergraphs with a property that `effort` steps might give.
    pub fn lacking_properties(&self, effort: u64) -> Result<Vec<Id>> {
        let sql = "SELECT id FROM hypergraphs WHERE occurrences > 0 AND bip + bmip3 + bmip4 + vc_dim IS NULL AND effort < ?";
        self.all(sql, [effort.min(i64::MAX as u64) as i64], |row| row.get(0))
    }

    pub fn store_properties(&self, id: Id, properties: &Properties, effort: u64) -> Result<()> {
        let [_, _, arity, degree, bip, bmip3, bmip4, vc_dim] =
            properties.values().map(|value| value.map(|value| value as i64));
        let sql = "UPDATE hypergraphs SET arity = ?, degree = ?, bip = ?, bmip3 = ?, bmip4 = ?, vc_dim = ?, effort = ? WHERE id = ?";
        self.execute(
            sql,
            params![
                arity,
                degree,
                bip,
                bmip3,
                bmip4,
                vc_dim,
                effort.min(i64::MAX as u64) as i64,
                id
            ],
        )
        .map(drop)
    }

    /// Each hypergraph with those of `measures` that are open or unproved, and have had less than `seconds`.
    pub fn open_bounds(
        &self,
        filter: &Filter,
        measures: &[Measure],
        seconds: f64,
    ) -> Result<Vec<(Id, Vec<Measure>)>> {
        let sql = "SELECT measure FROM bounds WHERE hypergraph = ?1 AND ((lower = upper AND proof IS NOT NULL) OR (seconds >= ?2 AND upper IS NOT NULL))";
        let mut open = Vec::new();
        for id in self.atomically(|| self.ids(filter))? {
            let done: Vec<String> = self.all(sql, params![id, seconds], |row| row.get(0))?;
            let left: Vec<Measure> = measures
                .iter()
                .copied()
                .filter(|measure| !done.iter().any(|name| name == measure.name()))
                .collect();
            open.extend((!left.is_empty()).then_some((id, left)));
        }
        Ok(open)
    }

    /// The stored bounds. Each witness has passed the checker again.
    pub fn findings(&self, id: Id, graph: &Hypergraph) -> Result<Vec<Finding>> {
        let sql = "SELECT measure, lower, lower_by, upper, seconds, decomposition, proof FROM bounds WHERE hypergraph = ?";
        type Row = (String, String, String, Option<String>, f64, Option<String>, Option<String>);
        let rows: Vec<Row> = self.all(sql, [id], |row| row.try_into())?;
        let mut findings = Vec::new();
        for (measure, lower, lower_by, upper, seconds, tree, proof) in rows {
            let place = format!("hypergraph {id}, {measure}");
            let measure =
                Measure::from_name(&measure).ok_or("there is no such measure").at(&place)?;
            let mut bounds = Bounds::at_least(measure, lower.parse().at(&place)?, &lower_by);
            if let Some(proof) = proof {
                bounds = bounds.with_proof(super::proofs::decode(&proof).at(&place)?);
                bounds
                    .proof()
                    .ok_or("the stored proof is not about this lower bound")
                    .at(&place)?;
            }
            if let Some(tree) = tree {
                bounds
                    .offer(graph, decode_tree(&tree).at(&place)?)
                    .at(format!("{place}: the stored decomposition is invalid"))?;
            }
            if bounds.upper().map(Fraction::to_string) != upper {
                return Err(Error::new(format!(
                    "{place}: the upper bound {} is not the width of the stored decomposition",
                    upper.unwrap_or_default()
                )));
            }
            findings.push(Finding { bounds, seconds });
        }
        findings.sort_by_cached_key(|finding| finding.bounds.measure() as usize);
        Ok(findings)
    }

    /// Adds bounds to the stored ones, passing each on to the other measures. Says how many
    /// measures gained. A contradiction is an error, and stores nothing.
    pub fn tighten(&self, id: Id, graph: &Hypergraph, new: &[Finding]) -> Result<usize> {
        self.atomically(|| {
            let old = self.findings(id, graph)?;
            let all = Bounds::combined(graph, old.iter().chain(new).map(|finding| &finding.bounds));
            let mut gains = 0;
            for bounds in all.at(format!("hypergraph {id}"))? {
                let is_own = |finding: &&Finding| finding.bounds.measure() == bounds.measure();
                let seconds = old
                    .iter()
                    .chain(new)
                    .filter(is_own)
                    .map(|finding| finding.seconds)
                    .fold(0.0, f64::max);
                let before = old.iter().find(is_own).map(|finding| &finding.bounds);
                gains += usize::from(self.store_bounds(id, &bounds, before, seconds)?);
            }
            Ok(gains)
        })
    }

    /// Says whether they are a gain. A proof that stays keeps its verdict.
    fn store_bounds(
        &self,
        id: Id,
        bounds: &Bounds,
        before: Option<&Bounds>,
        seconds: f64,
    ) -> Result<bool> {
        let measure = bounds.measure();
        let keeps_lower = before.is_some_and(|old| {
            old.lower() == bounds.lower() && (old.proof().is_some() || bounds.proof().is_none())
        });
        let keeps_upper = before.is_some_and(|old| old.upper() == bounds.upper());
        let sql = "INSERT INTO bounds (hypergraph, measure, lower, lower_by, seconds) VALUES (?, ?, '', '', ?3) ON CONFLICT DO UPDATE SET seconds = ?3";
        self.execute(sql, params![id, measure.name(), seconds])?;
        if !keeps_lower {
            let sql = "UPDATE bounds SET lower = ?, lower_by = ?, proof = ?, checked = 0 WHERE hypergraph = ? AND measure = ?";
            self.execute(
                sql,
                params![
                    bounds.lower().to_string(),
                    bounds.lower_by(),
                    bounds.proof().map(json),
                    id,
                    measure.name()
                ],
            )?;
        }
        if !keeps_upper {
            let sql = "UPDATE bounds SET upper = ?, decomposition = ? WHERE hypergraph = ? AND measure = ?";
            self.execute(
                sql,
                params![
                    bounds.upper().map(Fraction::to_string),
                    bounds.decomposition().map(encode_tree),
                    id,
                    measure.name()
                ],
            )?;
        }
        let sql =
            format!("UPDATE hypergraphs SET {measure}_lower = ?, {measure}_upper = ? WHERE id = ?");
        self.execute(&sql, params![number(bounds.lower()), bounds.upper().map(number), id])?;
        Ok(!keeps_lower || !keeps_upper)
    }
}
