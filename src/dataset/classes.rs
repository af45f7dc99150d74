//! Finds the isomorphism class of a hypergraph in the store, or makes it.

use std::sync::Arc;

use rusqlite::params;
use rustc_hash::FxHashMap;

use super::encoding::encode_graph;
use super::{Dataset, Id};
use crate::error::Result;
use crate::extract::{Extracted, Problem, Severity};
use crate::hypergraph::Hypergraph;
use crate::isomorphism::{Comparison, Mapping, compare, invariant};
use crate::properties::is_cyclic;

/// The incidences of the hypergraphs that are kept at hand for comparison.
const CACHED: usize = 2_000_000;

impl Dataset {
    /// The hypergraph that is isomorphic to `graph`, with the mapping from `graph` to it.
    pub fn find_isomorphic(&self, graph: &Hypergraph, steps: u64) -> Result<Option<(Id, Mapping)>> {
        for id in self.all(
            "SELECT id FROM hypergraphs WHERE invariant = ? AND occurrences > 0",
            [invariant(graph) as i64],
            |row| row.get(0),
        )? {
            if let Comparison::Same(mapping) = compare(graph, &self.hypergraph(id)?, steps) {
                return Ok(Some((id, mapping)));
            }
        }
        Ok(None)
    }
}

pub(super) struct Classes<'a> {
    dataset: &'a Dataset,
    /// For each test for isomorphism.
    steps: u64,
    cache: FxHashMap<Id, Arc<Hypergraph>>,
    cached: usize,
}

impl<'a> Classes<'a> {
    pub fn new(dataset: &'a Dataset, steps: u64) -> Self {
        Self { dataset, steps, cache: FxHashMap::default(), cached: 0 }
    }

    /// After a rollback, an id may be given out again.
    pub fn forget(&mut self) {
        self.cache.clear();
    }

    pub fn of(&mut self, extracted: &Extracted, problems: &mut Vec<Problem>) -> Result<Id> {
        let graph = &extracted.hypergraph;
        let dataset = self.dataset;
        let hash = invariant(graph) as i64;
        let mut undecided = None;
        for id in dataset.all(
            "SELECT id FROM hypergraphs WHERE invariant = ? ORDER BY id",
            [hash],
            |row| row.get(0),
        )? {
            match compare(graph, &*self.stored(id)?, self.steps) {
                Comparison::Same(_) => return Ok(id),
                Comparison::Different => {}
                Comparison::Undecided => undecided = Some(id),
            }
        }
        problems.extend(undecided.map(|other| Problem {
            source: extracted.source.clone(),
            line: Some(extracted.line),
            severity: Severity::Warning,
            cause: "isomorphism undecided",
            message: format!("{} may be isomorphic to hypergraph {other}, and stays apart; raise --max-effort to decide it", extracted.name),
        }));
        let values = params![
            extracted.name,
            graph.vertex_count() as i64,
            graph.edge_count() as i64,
            hash,
            is_cyclic(graph)
        ];
        dataset.execute(
            "INSERT INTO hypergraphs (name, vertices, edges, invariant, cyclic) VALUES (?, ?, ?, ?, ?)",
            values,
        )?;
        let id = dataset.connection.last_insert_rowid();
        dataset.execute(
            "INSERT INTO structures VALUES (?, ?)",
            params![id, encode_graph(&graph.in_reading_order())],
        )?;
        Ok(id)
    }

    fn stored(&mut self, id: Id) -> Result<Arc<Hypergraph>> {
        if let Some(graph) = self.cache.get(&id) {
            return Ok(graph.clone());
        }
        let graph = Arc::new(self.dataset.hypergraph(id)?);
        self.cached += 4 * graph.incidences();
        if self.cached > CACHED {
            self.cache.clear();
            self.cached = 0;
        }
        self.cache.insert(id, graph.clone());
        Ok(graph)
    }
}
