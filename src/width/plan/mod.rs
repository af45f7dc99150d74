//! The generalized decompositions that are cheapest to evaluate. `docs/plans.md` gives the overview.
//!
//! A node's cost never falls as its bag grows, so the block search finds the least cost of the
//! dearest node, as it does for a width. Edges are priced as they are given: a small one may be the
//! best cover though it lies inside another, and a connected cover may need one that misses its bag.

mod prices;
mod ranking;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::budget::Budget;
use super::sparse::Sparse;
use super::tree::{Covered, assemble, decomposition};
use crate::decomposition::{Decomposition, Measure, Node, check};
use crate::error::Error;
use crate::hypergraph::{EdgeId, Hypergraph};
use prices::Prices;

/// The settings of [`plan`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The rows of each edge, in the order of [`Hypergraph::edges`]. A node then costs the product
    /// of its cover's rows, and without them the number of its edges. Less than 1 counts as 1.
    pub sizes: Option<Vec<f64>>,
    /// Covers may have fractional weights. With sizes, a node's cost is then the AGM bound.
    pub fractional: bool,
    /// A cover's edges must hang together through shared vertices, so that it is no cross product.
    pub connected: bool,
    /// How many plans to give at most; by default one.
    pub count: usize,
    /// By default ten seconds.
    pub timeout: Duration,
    /// The bytes that the search may hold; by default 2 GiB.
    pub memory: usize,
    /// Setting this flag ends the work as a timeout does.
    pub stop: Option<Arc<AtomicBool>>,
    /// Lets tests stop the work with no clock.
    pub(crate) steps: u64,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            sizes: None,
            fractional: false,
            connected: false,
            count: 1,
            timeout: Duration::from_secs(10),
            memory: 2 << 30,
            stop: None,
            steps: u64::MAX,
        }
    }
}

/// A decomposition along which to evaluate a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// What its dearest node costs.
    pub cost: f64,
    /// What all its nodes cost together.
    pub total: f64,
    /// Whether it is proved that no plan but those before it in the list is cheaper.
    pub optimal: bool,
    /// It has passed the checker.
    pub decomposition: Decomposition,
    /// For each node, the edges that lie in its bag and are applied there, at no cost. Each edge is
    /// a filter of one node, unless it is in the cover of a node whose bag holds all of it.
    pub filters: Vec<Vec<EdgeId>>,
}

/// The plans of `graph` whose dearest nodes cost least, cheapest first. There is at least one,
/// however short the timeout. Plans differ in their bags, and none has a bag that could be split.
///
/// # Errors
///
/// If [`PlanOptions::sizes`] does not hold one finite number for each edge, or one is negative.
pub fn plan(graph: &Hypergraph, options: &PlanOptions) -> Result<Vec<Plan>, Error> {
    let weights = weights(graph, options)?;
    let sparse = Sparse::of(graph);
    let mut prices = Prices::new(&sparse, weights, options);
    let mut budget = Budget::new(options.timeout, options.steps).or_until(options.stop.as_ref());
    let found = search::cheapest(graph, &sparse, &mut prices, options, &mut budget);
    let finish = |nodes: Vec<Covered>| {
        let tree = decomposition(assemble(graph.vertex_count(), nodes));
        Plan::new(graph, tree, options, found.is_optimal)
    };
    Ok(found.plans.into_iter().map(finish).collect())
}

/// What each edge adds to a cover: the logarithm of its rows, or 1.
fn weights(graph: &Hypergraph, options: &PlanOptions) -> Result<Vec<f64>, Error> {
    let Some(sizes) = &options.sizes else { return Ok(vec![1.0; graph.edge_count()]) };
    if sizes.len() != graph.edge_count() {
        let edges = graph.edge_count();
        return Err(Error::new(format!("there are {} sizes for {edges} edges", sizes.len())));
    }
    let weight = |(edge, &rows): (EdgeId, &f64)| match rows.is_finite() && rows >= 0.0 {
        true => Ok(rows.max(1.0).ln()),
        false => {
            Err(Error::new(format!("{rows} is no number of rows, for {}", graph.edge_name(edge))))
        }
    };
    graph.edges().zip(sizes).map(weight).collect()
}

impl Plan {
    fn new(graph: &Hypergraph, tree: Decomposition, options: &PlanOptions, optimal: bool) -> Self {
        let measure = if options.fractional { Measure::Fhw } else { Measure::Ghw };
        if let Err(violation) = check(graph, &tree, measure) {
            panic!("the search gave an invalid plan: {violation}");
        }
        let cost = |node: &Node| match &options.sizes {
            None => node.weight().to_f64(),
            Some(sizes) => {
                let factors = node
                    .cover
                    .iter()
                    .map(|(edge, weight)| sizes[edge.index()].max(1.0).powf(weight.to_f64()));
                factors.product::<f64>().min(f64::MAX)
            }
        };
        Self {
            cost: tree.nodes.iter().map(cost).fold(0.0, f64::max),
            total: tree.nodes.iter().map(cost).fold(0.0, |sum, cost| sum + cost).min(f64::MAX),
            optimal,
            filters: filters(graph, &tree),
            decomposition: tree,
        }
    }

    /// A line of `plan --json`, for the hypergraph `graph` of this name.
    #[cfg(feature = "extract")]
    pub(crate) fn to_json(&self, name: &str, graph: &Hypergraph) -> serde_json::Value {
        let mut nodes = crate::formats::json::nodes(graph, &self.decomposition);
        for (index, filters) in self.filters.iter().enumerate() {
            nodes[index]["filters"] = filters.iter().map(|&edge| graph.edge_name(edge)).collect();
        }
        serde_json::json!({
            "name": name,
            "cost": number(self.cost),
            "total": number(self.total),
            "optimal": self.optimal,
            "decomposition": nodes,
        })
    }
}

/// A JSON number: whole where the value is.
#[cfg(feature = "extract")]
fn number(value: f64) -> serde_json::Value {
    let is_whole = value.fract() == 0.0 && value < (1_u64 << 53) as f64;
    if is_whole { (value as u64).into() } else { value.into() }
}

/// Gives each edge that no cover applies whole to the first node whose bag holds it.
fn filters(graph: &Hypergraph, tree: &Decomposition) -> Vec<Vec<EdgeId>> {
    let holds = |node: &Node, edge: EdgeId| {
        graph.vertices_of(edge).iter().all(|vertex| node.bag.binary_search(vertex).is_ok())
    };
    let mut is_applied = vec![false; graph.edge_count()];
    let mut tops = vec![0; graph.vertex_count()];
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        node.bag.iter().for_each(|vertex| tops[vertex.index()] = index);
        for &(edge, _) in &node.cover {
            is_applied[edge.index()] |= holds(node, edge);
        }
    }
    let mut filters = vec![Vec::new(); tree.nodes.len()];
    for edge in graph.edges().filter(|edge| !is_applied[edge.index()]) {
        // Parents come first, so the last of its vertices to appear does so with all the others.
        let home = graph.vertices_of(edge).iter().map(|vertex| tops[vertex.index()]).max();
        filters[home.unwrap_or(0)].push(edge);
    }
    filters
}
