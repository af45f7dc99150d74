//! From one lowered statement to its hypergraphs. `docs/sql.md` has the rules.
//!
//! One walk does it all: [`blocks`] makes the nodes of the dependency graph, [`tables`] expands
//! views into edges, [`scope`] finds the vertex of each column, and [`core`] keeps the equalities.
//! Where no schema tells, [`owners`] finds a column's table. Then [`graph`] merges the vertices of each node.

mod blocks;
mod core;
mod graph;
mod owners;
mod scope;
mod tables;

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::catalog::{Catalog, Definition, Place, Schemas, least};
use super::dialect::Style;
use super::evidence::{Evidence, Owners};
use super::explanation::Block;
use super::form::{Cte, Query};
use super::name::Name;
use super::{Fault, Settings};
use crate::hypergraph::Hypergraph;
use scope::{Relation, Scope};

/// All that a statement's meaning depends on, besides its text.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub settings: &'a Settings,
    pub style: Style,
    pub catalog: &'a Catalog,
    pub version: u64,
    pub database: Option<&'a str>,
    pub schemas: &'a Schemas,
    pub location: &'a Path,
    /// What the whole input shows of tables that have no schema.
    pub owners: Option<&'a Owners>,
}

#[derive(Default)]
pub(super) struct Resolved {
    pub hypergraphs: Vec<(Arc<Hypergraph>, Vec<String>)>,
    /// Each with its cause.
    pub warnings: Vec<(&'static str, String)>,
    pub schema_would_help: bool,
    /// The keys of the table names that were looked up.
    pub tables: Vec<u64>,
    /// The tables that it reads, by name.
    pub table_names: Vec<String>,
    /// The keys of the names that are certainly names.
    pub certain: Vec<u64>,
    pub evidence: Evidence,
    /// Whether a join was dropped.
    pub is_incomplete: bool,
    /// Whether [`Environment::owners`] could change the result.
    pub needs_survey: bool,
    /// The names of the statement's outputs, and whether it may have more.
    pub outputs: (Vec<Name>, bool),
    pub blocks: Vec<Block>,
}

pub(super) fn resolve<'a>(
    query: &'a Query,
    environment: Environment<'a>,
) -> Result<Resolved, Fault> {
    let mut walk = Walk::run(query, environment, Policy::default())?;
    if walk.had_choice && walk.unknown_columns > 0 {
        let other =
            Walk::run(query, environment, Policy { by_columns: true, ..Policy::default() })?;
        if other.unknown_columns < walk.unknown_columns {
            walk = other;
        }
    }
    // Each round sets aside at least one definition.
    while let misfits = walk.misfits()
        && !misfits.is_empty()
    {
        walk.policy.set_aside.extend(misfits);
        walk = Walk::run(query, environment, walk.policy)?;
    }
    if walk.had_doubt && environment.owners.is_some() {
        let shown = Some(std::mem::take(&mut walk.out.evidence));
        walk = Walk::run(query, environment, Policy { shown, ..walk.policy })?;
    }
    walk.out.needs_survey = environment.owners.is_none() && (walk.had_doubt || walk.needs_survey);
    Ok(walk.finish())
}

#[derive(Default)]
struct Policy<'a> {
    /// Chooses among definitions of one table by the statement's columns first, not by nearness.
    by_columns: bool,
    /// Definitions from files that were only found, and that do not fit the statement.
    set_aside: Vec<&'a Definition>,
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
    /// The table that it stands for, if any.
    source: Option<&'a Name>,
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
    policy: Policy<'a>,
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
    needs_survey: bool,
    /// The definitions in use that come from schema files, and those of them that lack a column.
    from_files: Vec<&'a Definition>,
    lacking: Vec<&'a Definition>,
    unknown_columns: usize,
    out: Resolved,
}

impl<'a> Walk<'a> {
    fn run(
        query: &'a Query,
        environment: Environment<'a>,
        policy: Policy<'a>,
    ) -> Result<Self, Fault> {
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
            needs_survey: false,
            from_files: Vec::new(),
            lacking: Vec::new(),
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

    /// A warning that a join was dropped.
    fn drop_join(&mut self, node: usize, cause: &'static str, message: String) {
        self.out.is_incomplete = true;
        self.warn(node, cause, message);
        self.note(node, "incomplete: a join was dropped, so the true width may differ");
    }

    fn vouch(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        self.out
            .certain
            .extend(names.into_iter().filter(|name| !name.is_doubtful).map(|name| name.key));
    }

    fn warn(&mut self, node: usize, cause: &'static str, message: String) {
        self.note(node, message.clone());
        // A template's loops and macros make columns that are not seen here.
        let is_expected = self.environment.style.is_template
            && cause == "unknown column"
            && !self.out.is_incomplete;
        if !is_expected
            && self.out.warnings.len() < 20
            && !self.out.warnings.iter().any(|(_, known)| *known == message)
        {
            self.out.warnings.push((cause, message));
        }
    }

    /// The definition of a table: from DDL met on the way, or else from the schema files.
    fn definition(&mut self, path: &[Name], at: Position<'a>) -> Option<&'a Definition> {
        let (environment, name) = (self.environment, path.last()?);
        self.out.tables.push(name.key);
        let place = Place::of(path, at.database, environment.style.dialect);
        let mut found = environment.catalog.find(name, &place, environment.version);
        let keys = self.column_keys;
        let lacking = |definition: &Definition| {
            usize::MAX
                - definition.columns.iter().filter(|column| keys.contains(&column.key)).count()
        };
        if found.is_empty() {
            let mut ranked = environment.schemas.find(name, &place, environment.location);
            ranked.retain(|(_, definition)| {
                !self.policy.set_aside.iter().any(|other| std::ptr::eq(*other, &***definition))
            });
            self.had_choice |= ranked.len() > 1;
            let by_columns = self.policy.by_columns;
            found = least(ranked.into_iter().map(|(rank, definition)| {
                ((if by_columns { lacking(definition) } else { 0 }, rank), definition)
            }));
        }
        name.prefer(&mut found, environment.style.dialect, |definition| Some(&definition.name));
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
        let chosen = &***found.first()?;
        if environment.schemas.file_of(chosen).is_some() {
            self.from_files.push(chosen);
        }
        Some(chosen)
    }
}
