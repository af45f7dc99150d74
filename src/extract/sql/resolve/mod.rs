//! From one lowered statement to its hypergraphs. `docs/sql.md` has the rules.
//!
//! One walk does it all: [`blocks`] makes the nodes of the dependency graph, [`tables`] expands
//! views into edges, [`scope`] finds the vertex of each column, and [`core`] keeps the equalities.
//! Then [`graph`] merges the vertices of each node.

mod blocks;
mod core;
mod graph;
mod scope;
mod tables;

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::{Catalog, Definition, Place, Schemas, least};
use super::explanation::Block;
use super::form::{Cte, Query};
use super::name::Name;
use super::{Dialect, Fault, Settings};
use crate::hypergraph::Hypergraph;
use scope::{Relation, Scope};

/// Pairs of a table's key and a column's key that some statement shows to belong together.
pub(crate) type Evidence = FxHashSet<(u64, u64)>;

/// Gathers the evidence of the whole input when it is first asked.
pub(crate) trait Witness: Sync {
    fn evidence(&self) -> &Evidence;
}

/// All that a statement's meaning depends on, besides its text.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub settings: &'a Settings,
    pub dialect: Dialect,
    pub catalog: &'a Catalog,
    pub version: u64,
    pub database: Option<&'a str>,
    pub schemas: &'a Schemas,
    pub location: &'a Path,
    /// What the whole input shows of tables that have no schema.
    pub evidence: Option<&'a dyn Witness>,
}

#[derive(Default)]
pub(super) struct Resolved {
    pub hypergraphs: Vec<(Arc<Hypergraph>, Vec<String>)>,
    /// Each with its cause.
    pub warnings: Vec<(&'static str, String)>,
    pub schema_would_help: bool,
    /// The keys of the table names that were looked up.
    pub tables: Vec<u64>,
    pub evidence: Vec<(u64, u64)>,
    /// The names of the statement's outputs, and whether it may have more.
    pub outputs: (Vec<Name>, bool),
    pub blocks: Vec<Block>,
}

pub(super) fn resolve(query: &Query, environment: Environment<'_>) -> Result<Resolved, Fault> {
    let mut walk = Walk::run(query, environment, Policy::default())?;
    if walk.had_choice && walk.unknown_columns > 0 {
        let other = Walk::run(query, environment, Policy { by_columns: true, shown: None })?;
        if other.unknown_columns < walk.unknown_columns {
            walk = other;
        }
    }
    if walk.had_doubt && environment.evidence.is_some() {
        let shown = Some(walk.out.evidence.iter().copied().collect());
        walk = Walk::run(query, environment, Policy { shown, ..walk.policy })?;
    }
    Ok(walk.finish())
}

#[derive(Default)]
struct Policy {
    /// Chooses among definitions of one table by the statement's columns first, not by nearness.
    by_columns: bool,
    /// What this statement itself shows of its tables; `None` on the walk that finds it out.
    shown: Option<Evidence>,
}

/// One use of a table, or of something that stands for one.
struct Edge<'a> {
    name: &'a Name,
    /// `None` for computed columns, which lie in no edge of the hypergraph.
    node: Option<usize>,
    vertices: Vec<usize>,
    /// The key of the table, if only its uses show which columns it has.
    table: Option<u64>,
}

struct Vertex<'a> {
    edge: Option<usize>,
    name: Option<&'a Name>,
}

/// A node of the dependency graph: one SELECT block with its views expanded.
#[derive(Default)]
struct Node {
    depth: usize,
    /// The least depth of a node whose columns it names.
    reach: usize,
    /// The node that it was folded into.
    host: Option<usize>,
    /// Whether another use of the same view has given it already.
    is_repeat: bool,
    joins: Vec<(usize, usize)>,
    constants: Vec<usize>,
    notes: Vec<String>,
    block: Block,
}

/// A CTE that is in force, and what was in force where it was defined.
#[derive(Clone, Copy)]
struct Binding<'a> {
    cte: &'a Cte,
    previous: Option<usize>,
    scope: Option<usize>,
    /// The last CTE of its WITH RECURSIVE, all of which its body sees.
    group_end: Option<usize>,
    database: Option<&'a str>,
}

/// Where in the statement the walk is.
#[derive(Clone, Copy)]
struct Position<'a> {
    node: usize,
    scope: Option<usize>,
    ctes: Option<usize>,
    database: Option<&'a str>,
}

struct Walk<'a> {
    environment: Environment<'a>,
    policy: Policy,
    column_keys: &'a [u64],
    nodes: Vec<Node>,
    edges: Vec<Edge<'a>>,
    vertices: Vec<Vertex<'a>>,
    scopes: Vec<Scope<'a>>,
    bindings: Vec<Binding<'a>>,
    /// The views and CTEs that are being expanded.
    expanding: Vec<*const Query>,
    /// The set operations and subqueries that have been walked, each with its columns.
    walked: FxHashMap<*const Query, Relation<'a>>,
    /// Tables and columns walked so far, in hundredths of a table.
    work: usize,
    had_choice: bool,
    had_doubt: bool,
    unknown_columns: usize,
    out: Resolved,
}

impl<'a> Walk<'a> {
    fn run(query: &'a Query, environment: Environment<'a>, policy: Policy) -> Result<Self, Fault> {
        let mut walk = Self {
            environment,
            policy,
            column_keys: &query.column_keys,
            nodes: vec![Node::default()],
            edges: Vec::new(),
            vertices: Vec::new(),
            scopes: Vec::new(),
            bindings: Vec::new(),
            expanding: Vec::new(),
            walked: FxHashMap::default(),
            work: 0,
            had_choice: false,
            had_doubt: false,
            unknown_columns: 0,
            out: Resolved::default(),
        };
        let start = Position { node: 0, scope: None, ctes: None, database: environment.database };
        let outputs = walk.branches(query, start, "query", None)?;
        let name = |field: &scope::Field<'_>| {
            field.name.cloned().unwrap_or_else(|| Name::new("column", false))
        };
        walk.out.outputs = (outputs.fields.iter().map(name).collect(), !outputs.open.is_empty());
        Ok(walk)
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.work += work;
        let most = self.environment.settings.limits.max_expansion;
        if self.work / 100 <= most {
            return Ok(());
        }
        Err(Fault::limit(format!(
            "the statement expands to more than {most} tables or their worth in columns; raise --max-expansion to read it"
        )))
    }

    fn note(&mut self, node: usize, note: impl Into<String>) {
        let (note, notes) = (note.into(), &mut self.nodes[node].notes);
        if notes.len() < 20 && !notes.contains(&note) {
            notes.push(note);
        }
    }

    fn warn(&mut self, node: usize, cause: &'static str, message: String) {
        self.note(node, message.clone());
        if self.out.warnings.len() < 20
            && !self.out.warnings.iter().any(|(_, known)| *known == message)
        {
            self.out.warnings.push((cause, message));
        }
    }

    /// The definition of a table: from DDL met on the way, or else from the schema files.
    fn definition(&mut self, path: &[Name], at: Position<'a>) -> Option<&'a Definition> {
        let (environment, name) = (self.environment, path.last()?);
        self.out.tables.push(name.key);
        let place = Place::of(path, at.database, environment.dialect);
        let mut found = environment.catalog.find(name, &place, environment.version);
        let keys = self.column_keys;
        let lacking = |definition: &Definition| {
            usize::MAX
                - definition.columns.iter().filter(|column| keys.contains(&column.key)).count()
        };
        if found.is_empty() {
            let ranked = environment.schemas.find(name, &place, environment.location);
            self.had_choice |= ranked.len() > 1;
            let by_columns = self.policy.by_columns;
            found = least(ranked.into_iter().map(|(rank, definition)| {
                ((if by_columns { lacking(definition) } else { 0 }, rank), definition)
            }));
        }
        name.prefer(&mut found, environment.dialect, |definition| Some(&definition.name));
        if found.len() > 1 {
            found = least(found.into_iter().map(|definition| (lacking(definition), definition)));
            let differs = |other: &&Arc<Definition>| {
                !other
                    .columns
                    .iter()
                    .map(|column| column.key)
                    .eq(found[0].columns.iter().map(|column| column.key))
            };
            if found.iter().any(differs) {
                self.warn(
                    at.node,
                    "table defined twice",
                    format!(
                        "{name} has several definitions that fit equally well; the first was used"
                    ),
                );
            }
        }
        found.first().map(|definition| &***definition)
    }
}
