//! Finds the vertex that a column stands for.
//!
//! A table with no schema is *open*: it may own any column.

use std::ops::Range;

use super::{Position, Walk};
use crate::extract::sql::Fault;
use crate::extract::sql::catalog::Definition;
use crate::extract::sql::form::Column;
use crate::extract::sql::name::{Name, dotted};

/// Columns that tables have without declaring them.
const SYSTEM_COLUMNS: [&str; 9] = [
    "rowid",
    "_rowid_",
    "oid",
    "ctid",
    "xmin",
    "xmax",
    "tableoid",
    "_table_suffix",
    "_partitiontime",
];

pub(super) struct Scope<'a> {
    pub parent: Option<usize>,
    node: usize,
    pub relations: Vec<Relation<'a>>,
    /// The first relation that the ON clause at hand sees.
    pub joined_from: usize,
    pub aliases: Vec<Field<'a>>,
    /// The outputs that are a column under another name, which Snowflake lets an ON clause use.
    pub renamed: Vec<(&'a Name, &'a Column)>,
    /// How many columns USING has merged.
    merges: usize,
}

/// An item of a FROM clause, or the outputs of a block.
#[derive(Clone, Default)]
pub(super) struct Relation<'a> {
    /// Its alias, or the table's dotted name.
    pub name: &'a [Name],
    pub fields: Vec<Field<'a>>,
    /// The open edges whose other columns it passes on.
    pub open: Vec<usize>,
    /// Its own edge, unless it is an expanded view.
    pub edge: Option<usize>,
    pub is_function: bool,
    pub definition: Option<&'a Definition>,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub name: Option<&'a Name>,
    /// `None` if it is not known which table's column it is.
    pub vertex: Option<usize>,
    /// After `r JOIN s USING (a)`, `a` means `r.a`, and `s.a` is hidden.
    is_hidden: bool,
    /// `*` lists the columns of USING first: 0 for all others.
    merged_as: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Output,
    /// In a condition that is dropped anyway.
    Condition,
    /// Equal to a constant.
    Selection,
    /// Equal to another column.
    Join,
    /// In a clause that sees the names of the outputs first.
    Later,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    Vertex(usize),
    /// Taken to be the innermost table's, though an outer one could own it.
    Innermost(usize),
    /// A field of a column, or a whole row.
    Computed,
    String,
    /// Several tables could own it.
    Ambiguous,
    /// No table has it.
    Unknown,
}

impl Found {
    /// The vertex of an output that is this column.
    pub fn vertex_or(self, computed: impl FnOnce() -> usize) -> Option<usize> {
        match self {
            Self::Vertex(vertex) | Self::Innermost(vertex) => Some(vertex),
            Self::Computed | Self::String => Some(computed()),
            Self::Ambiguous | Self::Unknown => None,
        }
    }
}

impl<'a> Field<'a> {
    pub fn new(name: Option<&'a Name>, vertex: Option<usize>) -> Self {
        Self { name, vertex, is_hidden: false, merged_as: 0 }
    }

    fn is_named(&self, name: &Name) -> bool {
        self.name.is_some_and(|own| own.is_like(name))
    }

    fn found(&self) -> Found {
        self.vertex.map_or(Found::Ambiguous, Found::Vertex)
    }
}

impl<'a> Relation<'a> {
    pub fn visible(&self) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(|field| !field.is_hidden)
    }

    /// `t` and `s.t` both answer to `t` and to `s.t`.
    fn answers_to(&self, qualifier: &[Name]) -> bool {
        !self.name.is_empty()
            && self
                .name
                .iter()
                .rev()
                .zip(qualifier.iter().rev())
                .all(|(own, wanted)| own.is_like(wanted))
    }
}

impl<'a> Scope<'a> {
    pub fn new(parent: Option<usize>, node: usize) -> Self {
        Self {
            parent,
            node,
            relations: Vec::new(),
            joined_from: 0,
            aliases: Vec::new(),
            renamed: Vec::new(),
            merges: 0,
        }
    }

    /// What `*` gives over the relations from `first` on.
    fn all_columns(&self, first: usize) -> Relation<'a> {
        let relations = &self.relations[first..];
        let mut fields: Vec<Field<'a>> =
            relations.iter().flat_map(Relation::visible).copied().collect();
        if self.merges > 0 {
            fields.sort_by_key(|field| field.merged_as.wrapping_sub(1));
            fields.iter_mut().for_each(|field| field.merged_as = 0);
        }
        Relation {
            fields,
            open: relations.iter().flat_map(|relation| &relation.open).copied().collect(),
            ..Relation::default()
        }
    }

    /// Takes out the relations from `first` on, as one.
    pub fn collapse(&mut self, first: usize) -> Relation<'a> {
        let all = self.all_columns(first);
        self.relations.truncate(first);
        all
    }
}

/// What some relations have to say about a name.
pub(super) enum Answer {
    Known(Found),
    /// The open edges that could own it.
    Open(Vec<usize>),
    No,
}

impl<'a> Walk<'a> {
    pub(super) fn scopes_from(
        &self,
        scope: Option<usize>,
    ) -> impl Iterator<Item = usize> + use<'_, 'a> {
        std::iter::successors(scope, |&scope| self.scopes[scope].parent)
    }

    /// The relation that a qualifier names, and its scope.
    fn relation(&self, qualifier: &[Name], at: Position<'a>) -> Option<(usize, usize)> {
        let (last, dialect) = (qualifier.last()?, self.environment.style.dialect);
        self.scopes_from(at.scope).find_map(|scope| {
            let relations = &self.scopes[scope].relations;
            let mut found =
                (0..relations.len()).filter(|&index| relations[index].answers_to(qualifier));
            let (first, Some(second)) = (found.next()?, found.next()) else {
                return relations
                    .iter()
                    .position(|relation| relation.answers_to(qualifier))
                    .map(|index| (scope, index));
            };
            let mut all: Vec<usize> = [first, second].into_iter().chain(found).collect();
            last.prefer(&mut all, dialect, |&index| relations[index].name.last());
            all.first().map(|&index| (scope, index))
        })
    }

    pub(super) fn is_relation(&self, name: &Name, at: Position<'a>) -> bool {
        self.relation(std::slice::from_ref(name), at).is_some()
    }

    /// Records that the node at hand names a column of `scope`.
    pub(super) fn reach(&mut self, scope: usize, at: Position<'a>) {
        let depth = self.nodes[self.scopes[scope].node].depth;
        self.nodes[at.node].reach = self.nodes[at.node].reach.min(depth);
    }

    pub(super) fn star(
        &mut self,
        qualifier: &'a [Name],
        changes: &'a [(Name, Option<Name>)],
        at: Position<'a>,
        outputs: &mut Relation<'a>,
    ) -> Result<(), Fault> {
        let all = match self.relation(qualifier, at) {
            Some((scope, index)) => {
                self.reach(scope, at);
                self.scopes[scope].relations[index].clone()
            }
            None if qualifier.is_empty() => {
                self.scopes[at.scope.expect("outputs have a scope")].all_columns(0)
            }
            None => return Ok(()),
        };
        self.spend(all.fields.len() + all.open.len())?;
        for field in all.fields {
            match changes.iter().find(|(old, _)| field.is_named(old)) {
                Some((_, None)) => {}
                change => outputs.fields.push(Field::new(
                    change.and_then(|(_, new)| new.as_ref()).or(field.name),
                    field.vertex,
                )),
            }
        }
        outputs.open.extend(all.open);
        Ok(())
    }

    pub(super) fn column(
        &mut self,
        column: &'a Column,
        usage: Usage,
        at: Position<'a>,
    ) -> Result<Found, Fault> {
        self.spend(1)?;
        if column.is_cast && matches!(usage, Usage::Join | Usage::Selection) {
            self.note(at.node, "a column under a cast to text or COLLATE counts as that column");
        }
        let [name] = &column.parts[..] else { return Ok(self.qualified(&column.parts, usage, at)) };
        let is_known = |scope: usize| {
            matches!(self.ask(&self.scopes[scope].relations, name, false), Answer::Known(_))
        };
        if column.may_be_string
            && !self.scopes_from(at.scope).any(is_known)
            && self.alias(name, at).is_none()
        {
            self.note(at.node, "text in double quotes was read as a string");
            return Ok(Found::String);
        }
        let found = self.unqualified(name, usage, at);
        if found == Found::Unknown
            && !SYSTEM_COLUMNS.iter().any(|system| system.eq_ignore_ascii_case(&name.text))
        {
            self.unknown_columns += 1;
            let message =
                format!("no table has a column {name}{}", self.schema_files(&self.from_files));
            self.warn(at.node, "unknown column", message);
        }
        Ok(found)
    }

    pub(super) fn qualified(&mut self, parts: &'a [Name], usage: Usage, at: Position<'a>) -> Found {
        let split = (1..parts.len())
            .rev()
            .find_map(|length| Some((length, self.relation(&parts[..length], at)?)));
        let Some((length, (scope, index))) = split else {
            let is_known = |scope: usize| {
                matches!(
                    self.ask(&self.scopes[scope].relations, &parts[0], false),
                    Answer::Known(_)
                )
            };
            if self.environment.style.dialect.has_structs()
                || self.scopes_from(at.scope).any(is_known)
            {
                self.unqualified(
                    &parts[0],
                    if usage == Usage::Later { usage } else { Usage::Output },
                    at,
                );
                return Found::Computed;
            }
            if !["inserted", "deleted", "excluded"]
                .iter()
                .any(|row| row.eq_ignore_ascii_case(&parts[0].text))
            {
                self.warn(
                    at.node,
                    "unknown column",
                    format!("{} names no table of the statement", dotted(parts)),
                );
            }
            return Found::Unknown;
        };
        self.reach(scope, at);
        self.vouch(parts);
        let name = &parts[length];
        let found = match self.ask(&self.scopes[scope].relations[index..=index], name, true) {
            Answer::Known(found) => found,
            Answer::Open(edges) => self.choose(&edges, name, at),
            Answer::No => {
                if !SYSTEM_COLUMNS.iter().any(|system| system.eq_ignore_ascii_case(&name.text)) {
                    self.unknown_columns += 1;
                    let definition = self.scopes[scope].relations[index].definition;
                    self.lacking.extend(definition);
                    let files = self.schema_files(definition.as_slice());
                    self.warn(
                        at.node,
                        "unknown column",
                        format!("the schema has no column {}{files}", dotted(&parts[..=length])),
                    );
                }
                self.scopes[scope].relations[index]
                    .edge
                    .map_or(Found::Unknown, |edge| Found::Vertex(self.column_of(edge, name)))
            }
        };
        if length + 1 < parts.len() { Found::Computed } else { found }
    }

    fn alias(&self, name: &Name, at: Position<'a>) -> Option<Found> {
        self.scopes[at.scope?].aliases.iter().find(|field| field.is_named(name)).map(Field::found)
    }

    fn unqualified(&mut self, name: &'a Name, usage: Usage, at: Position<'a>) -> Found {
        if usage == Usage::Later
            && let Some(found) = self.alias(name, at)
        {
            return found;
        }
        let mut next = at.scope;
        while let Some(scope) = next {
            let Scope { parent, joined_from, ref relations, .. } = self.scopes[scope];
            next = parent;
            let answer = match self.ask(&relations[joined_from..], name, false) {
                Answer::No if joined_from > 0 => self.ask(relations, name, false),
                answer => answer,
            };
            // `FROM UNNEST(x) AS v` names a value `v`, and `count(t)` a whole row.
            let namesake =
                relations.iter().find(|relation| relation.answers_to(std::slice::from_ref(name)));
            let found = match (
                answer,
                namesake.map(|relation| relation.edge.filter(|_| relation.is_function)),
            ) {
                (Answer::Known(found), _) => {
                    let is_named = |field: &&Field<'a>| field.is_named(name);
                    let field =
                        relations.iter().flat_map(|relation| &relation.fields).find(is_named);
                    self.vouch(field.and_then(|field| field.name));
                    found
                }
                (_, Some(Some(edge))) => Found::Vertex(self.column_of(edge, name)),
                (Answer::No, Some(None)) => Found::Computed,
                (Answer::Open(edges), _) => {
                    return self.choose_across_scopes(&edges, scope, name, usage, at);
                }
                (Answer::No, None) => continue,
            };
            self.reach(scope, at);
            return found;
        }
        let renamed = at.scope.and_then(|scope| {
            self.scopes[scope].renamed.iter().find(|(alias, _)| alias.is_like(name))
        });
        match (self.alias(name, at), renamed) {
            (Some(found), _) => found,
            (None, Some((_, column))) if column.parts.len() > 1 => {
                self.qualified(&column.parts, usage, at)
            }
            (None, Some((_, column))) => {
                let own = &column.parts[0];
                let renamed =
                    at.scope.map(|scope| (scope, std::mem::take(&mut self.scopes[scope].renamed)));
                let found = self.unqualified(own, usage, at);
                if let Some((scope, renamed)) = renamed {
                    self.scopes[scope].renamed = renamed;
                }
                found
            }
            (None, None) => Found::Unknown,
        }
    }

    pub(super) fn ask(
        &self,
        relations: &[Relation<'a>],
        name: &Name,
        is_qualified: bool,
    ) -> Answer {
        let matching = || {
            relations
                .iter()
                .flat_map(|relation| &relation.fields)
                .filter(|field| field.is_named(name) && (is_qualified || !field.is_hidden))
        };
        let mut fields = matching();
        if let Some(first) = fields.next() {
            if fields.all(|other| other.vertex == first.vertex) {
                return Answer::Known(first.found());
            }
            let mut all: Vec<&Field<'a>> = matching().collect();
            name.prefer(&mut all, self.environment.style.dialect, |field| field.name);
            return Answer::Known(if let [only] = all[..] {
                only.found()
            } else {
                Found::Ambiguous
            });
        }
        let mut open: Vec<usize> =
            relations.iter().flat_map(|relation| &relation.open).copied().collect();
        open.sort_unstable();
        open.dedup();
        if (2..200).contains(&open.len()) {
            // A column of a table that stands twice would be ambiguous to the database too.
            let table = |edge: usize| self.edges[edge].table;
            let is_single = |edge: &usize| {
                table(*edge).is_none()
                    || open.iter().filter(|&&other| table(other) == table(*edge)).count() == 1
            };
            let single: Vec<usize> = open.iter().copied().filter(is_single).collect();
            if !single.is_empty() {
                open = single;
            }
        }
        if open.is_empty() { Answer::No } else { Answer::Open(open) }
    }

    /// The vertex of an open edge's column, made on first use.
    pub(super) fn column_of(&mut self, edge: usize, name: &'a Name) -> usize {
        let is_it =
            |own: &Name| own.is_like(name) && own.is_same(name, self.environment.style.dialect);
        let known = self.edges[edge]
            .vertices
            .iter()
            .copied()
            .find(|&vertex| self.vertices[vertex].name.is_some_and(is_it));
        self.work += self.edges[edge].vertices.len() / 500;
        known.unwrap_or_else(|| self.vertex(Some(edge), Some(name)))
    }

    /// One side of a USING. The right side's column is hidden from then on.
    pub(super) fn join_column(
        &mut self,
        name: &'a Name,
        side: Range<usize>,
        is_right: bool,
        at: Position<'a>,
    ) -> Option<usize> {
        let scope = at.scope?;
        self.vouch([name]);
        let found = match self.ask(&self.scopes[scope].relations[side.clone()], name, false) {
            Answer::Known(found) => found,
            Answer::Open(edges) => self.choose(&edges, name, at),
            Answer::No => Found::Unknown,
        };
        let Found::Vertex(vertex) = found else {
            self.unknown_columns += usize::from(found == Found::Unknown);
            let cause = if found == Found::Unknown { "unknown column" } else { "ambiguous column" };
            self.drop_join(
                at.node,
                cause,
                format!(
                    "USING ({name}) was dropped, since it is not known which table has the column"
                ),
            );
            return None;
        };
        let (edge, scope) = (self.vertices[vertex].edge, &mut self.scopes[scope]);
        scope.merges += 1;
        let merged = Field {
            name: Some(name),
            vertex: Some(vertex),
            is_hidden: is_right,
            merged_as: if is_right { 0 } else { scope.merges },
        };
        let relations = &mut scope.relations[side];
        match relations
            .iter_mut()
            .flat_map(|relation| &mut relation.fields)
            .find(|field| field.vertex == Some(vertex) && field.is_named(name))
        {
            Some(field) => *field = merged,
            None => relations
                .iter_mut()
                .find(|relation| edge.is_some_and(|edge| relation.open.contains(&edge)))?
                .fields
                .push(merged),
        }
        Some(vertex)
    }
}
