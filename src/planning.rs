//! Plans by the names of a query's relations.
//!
//! A hypergraph holds equal edges once, and an engine must still read each of their relations. So the
//! smallest of them stands for the edge, and the others are filters where the edge is applied.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::error::{Error, Result};
use crate::hypergraph::{EdgeId, Hypergraph};
use crate::width::{Plan, PlanOptions, plan};

/// Rows, by the name of an edge or of a table.
#[derive(Default)]
pub(crate) struct Sizes(pub BTreeMap<String, f64>);

impl Sizes {
    fn of(&self, edge: &str, table: Option<&str>) -> Result<f64> {
        // The second `r` of a rule is the edge `r_2`.
        let repeated = edge
            .rsplit_once('_')
            .filter(|(_, count)| count.parse::<u32>().is_ok())
            .map(|(name, _)| name);
        let name = table.or(repeated).unwrap_or(edge);
        if let Some(&rows) = self.0.get(edge).or(self.0.get(name)) {
            return Ok(rows);
        }
        let is_named = |(known, _): &(&String, &f64)| {
            known.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(name))
        };
        let mut named = self.0.iter().filter(is_named);
        let Some((first, &rows)) = named.next() else {
            let also = table.filter(|table| *table != edge);
            let also = also.map(|table| format!(", or for its table {table}")).unwrap_or_default();
            return Err(Error::new(format!("there is no size for {edge}{also}")));
        };
        match named.find(|(_, other)| **other != rows) {
            Some((second, _)) => Err(Error::new(format!(
                "{edge} could have the size of {first} or of {second}; give one for {name}"
            ))),
            None => Ok(rows),
        }
    }
}

#[derive(Clone)]
struct Relation {
    name: String,
    rows: f64,
}

pub(crate) struct Plans {
    /// With each edge under the name of its smallest relation.
    pub graph: Hypergraph,
    pub plans: Vec<Plan>,
    /// For each edge, its other relations.
    twins: Vec<Vec<String>>,
    /// The relations with no vertex.
    empty: Vec<String>,
}

impl Plans {
    pub fn of(graph: &Hypergraph, sizes: Option<&Sizes>, options: &PlanOptions) -> Result<Self> {
        let homes = graph.edges().map(Some).chain(graph.dropped_edges().map(|(_, home)| home));
        let mut relations: Vec<Vec<Relation>> = vec![Vec::new(); graph.edge_count()];
        let mut empty = Vec::new();
        for (position, (name, home)) in graph.source_names().zip(homes).enumerate() {
            let Some(home) = home else {
                empty.push(name.to_owned());
                continue;
            };
            let table = graph.table(position);
            let rows = sizes.map_or(Ok(1.0), |sizes| sizes.of(name, table))?;
            relations[home.index()].push(Relation { name: name.to_owned(), rows });
        }
        relations.iter_mut().for_each(|equal| equal.sort_by(|a, b| a.rows.total_cmp(&b.rows)));
        let vertices =
            |edge: EdgeId| graph.vertices_of(edge).iter().map(|&vertex| graph.vertex_name(vertex));
        let graph = Hypergraph::from_edges(
            graph.edges().map(|edge| (&relations[edge.index()][0].name, vertices(edge))),
        );
        let sizes = sizes.map(|_| relations.iter().map(|equal| equal[0].rows).collect());
        let plans = plan(&graph, &PlanOptions { sizes, ..options.clone() })?;
        let others = |equal: Vec<Relation>| {
            equal.into_iter().skip(1).map(|relation| relation.name).collect()
        };
        Ok(Self { graph, plans, twins: relations.into_iter().map(others).collect(), empty })
    }

    /// For each node of one of the plans, the relations that it applies besides its cover.
    pub fn filters(&self, plan: &Plan) -> Vec<Vec<&str>> {
        let mut has_twins_applied = vec![false; self.twins.len()];
        let mut all = Vec::new();
        for (node, filters) in plan.decomposition.nodes().iter().zip(&plan.filters) {
            let mut names: Vec<&str> =
                filters.iter().map(|&edge| self.graph.edge_name(edge)).collect();
            for edge in node.cover.iter().map(|(edge, _)| edge).chain(filters) {
                let is_whole =
                    self.graph.vertices_of(*edge).iter().all(|vertex| node.bag.contains(vertex));
                if is_whole && !std::mem::replace(&mut has_twins_applied[edge.index()], true) {
                    names.extend(self.twins[edge.index()].iter().map(String::as_str));
                }
            }
            names.extend(self.empty.iter().filter(|_| node.parent.is_none()).map(String::as_str));
            all.push(names);
        }
        all
    }

    /// A line of `plan --json`.
    pub fn to_json(&self, name: &str, plan: &Plan) -> Value {
        let mut line = plan.to_json(name, &self.graph);
        for (node, filters) in self.filters(plan).into_iter().enumerate() {
            line["decomposition"][node]["filters"] = filters.into();
        }
        line
    }

    /// A line for each node, indented below its parent.
    pub fn outline(&self, plan: &Plan) -> Vec<String> {
        const DEEPEST: usize = 30;
        let (nodes, filters) = (plan.decomposition.nodes(), self.filters(plan));
        let mut depths = vec![0; nodes.len()];
        let line = |index: usize| {
            let node = &nodes[index];
            depths[index] = node.parent.map_or(0, |parent| DEEPEST.min(depths[parent] + 1));
            let factor = |(edge, weight): &(EdgeId, crate::Fraction)| {
                let name = self.graph.edge_name(*edge);
                if weight.is_one() { name.to_owned() } else { format!("{name}^({weight})") }
            };
            let cover: Vec<String> = node.cover.iter().map(factor).collect();
            let bag: Vec<&str> =
                node.bag.iter().map(|&vertex| self.graph.vertex_name(vertex)).collect();
            let applied = if filters[index].is_empty() {
                String::new()
            } else {
                format!(", filtered by {}", filters[index].join(", "))
            };
            format!(
                "{}{}{applied}: {}",
                "  ".repeat(depths[index]),
                cover.join(" ⋈ "),
                crate::input::excerpt(&bag.join(", "), 80)
            )
        };
        plan.decomposition.preorder().into_iter().map(line).collect()
    }
}
