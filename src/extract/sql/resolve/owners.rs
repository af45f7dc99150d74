//! Finds the table of an unqualified column where no schema tells, and the schemas that do not fit.
//!
//! The column goes to the only table that can own it, or to the only one that the input points to.
//! Each guess leaves a note, and none is made between several tables.

use super::scope::{Answer, Found, Usage};
use super::{Position, Walk};
use crate::extract::sql::catalog::Definition;
use crate::extract::sql::evidence::{Column, Reason};
use crate::extract::sql::name::Name;

/// The edges that the input points to, for the surest reason that points to any.
#[derive(Default)]
struct Support {
    edges: Vec<usize>,
    reason: Option<Reason>,
}

/// A table of an enclosing query that has a column.
enum Outer {
    Known(Found),
    Open(usize),
}

impl<'a> Walk<'a> {
    /// ` (schema.sql)`
    pub(super) fn schema_files(&self, definitions: &[&'a Definition]) -> String {
        let files = definitions
            .iter()
            .filter_map(|definition| self.environment.schemas.file_of(definition));
        let mut sources: Vec<&str> = files.map(|file| &*file.source).collect();
        sources.sort_unstable();
        sources.dedup();
        if sources.is_empty() {
            String::new()
        } else {
            format!(" (schema: {})", sources.join(", "))
        }
    }

    fn is_only_found(&self, definition: &Definition) -> bool {
        self.environment.schemas.file_of(definition).is_some_and(|file| !file.is_given)
    }

    /// The definitions, from files that were only found, that may be of other tables with the same names.
    pub(super) fn misfits(&self) -> Vec<&'a Definition> {
        let found =
            || self.from_files.iter().copied().filter(|definition| self.is_only_found(definition));
        let is_used = |definition: &Definition| {
            definition.view.is_some()
                || definition.columns.iter().any(|column| self.column_keys.contains(&column.key))
        };
        let lacking: Vec<_> = self
            .lacking
            .iter()
            .copied()
            .filter(|definition| self.is_only_found(definition))
            .collect();
        let unused: Vec<_> = found().filter(|definition| !is_used(definition)).collect();
        let fits_nowhere = !self.column_keys.is_empty()
            && unused.len() == found().count()
            && self.edges.iter().any(|edge| edge.table.is_some());
        if !lacking.is_empty() {
            lacking
        } else if fits_nowhere || (self.unknown_columns > 0 && !unused.is_empty()) {
            unused
        } else if self.unknown_columns > 0 {
            found().collect()
        } else {
            Vec::new()
        }
    }

    /// A column goes to an open table for want of another. A found schema may be wrong to lack it.
    fn doubt_found_schemas(&mut self, name: &Name) {
        for index in 0..self.from_files.len() {
            let definition = self.from_files[index];
            if self.is_only_found(definition) {
                self.needs_survey = true;
                let has_it = |reason| {
                    self.environment.owners.is_some_and(|owners| {
                        owners.supports(reason, definition.name.key, Column::of(name))
                    })
                };
                if has_it(Reason::Seen)
                    && !definition.columns.iter().any(|column| column.is_like(name))
                {
                    self.lacking.push(definition);
                }
            }
        }
    }

    /// Records that one of these edges has the column.
    fn witness(&mut self, edges: &[usize], name: &Name) {
        let tables: Option<Vec<u64>> = edges.iter().map(|&edge| self.edges[edge].table).collect();
        // A found schema that lacks the column may be of another table.
        let is_unsure = name.is_doubtful
            || self.from_files.iter().any(|definition| self.is_only_found(definition));
        let Some(mut tables) = tables.filter(|_| !is_unsure) else { return };
        tables.sort_unstable();
        tables.dedup();
        match tables[..] {
            [only] => self.out.evidence.own(only, Column::of(name)),
            _ => self.out.evidence.offer(Column::of(name), &tables),
        }
    }

    /// What this statement shows comes before what the whole input does.
    fn support(&mut self, edges: &[usize], name: &Name) -> Support {
        self.had_doubt = true;
        let (Some(shown), Some(owners)) = (&self.policy.shown, self.environment.owners) else {
            return Support::default();
        };
        let column = Column::of(name);
        let by = |reason: Reason, holds: &dyn Fn(u64) -> bool| {
            let edges: Vec<usize> = edges
                .iter()
                .copied()
                .filter(|&edge| self.edges[edge].table.is_some_and(holds))
                .collect();
            (!edges.is_empty()).then_some(Support { edges, reason: Some(reason) })
        };
        let anywhere = |reason| by(reason, &|table| owners.supports(reason, table, column));
        by(Reason::Seen, &|table| shown.has(table, column))
            .or_else(|| Reason::ALL.into_iter().find_map(anywhere))
            .unwrap_or_default()
    }

    fn by_support(&mut self, support: &Support, name: &'a Name, at: Position<'a>) -> Option<Found> {
        let ([edge], Some(reason)) = (&support.edges[..], support.reason) else { return None };
        self.note(
            at.node,
            format!("{name} went to {}, {}", self.edges[*edge].name, reason.describe()),
        );
        Some(Found::Vertex(self.column_of(*edge, name)))
    }

    /// One of these open edges owns the column.
    pub(super) fn choose(&mut self, edges: &[usize], name: &'a Name, at: Position<'a>) -> Found {
        self.witness(edges, name);
        if let [only] = *edges {
            return Found::Vertex(self.column_of(only, name));
        }
        let support = self.support(edges, name);
        self.by_support(&support, name, at).unwrap_or_else(|| {
            self.out.schema_would_help = true;
            Found::Ambiguous
        })
    }

    /// The open edges of `scope` could own the column, and so might a table further out.
    pub(super) fn choose_across_scopes(
        &mut self,
        edges: &[usize],
        scope: usize,
        name: &'a Name,
        usage: Usage,
        at: Position<'a>,
    ) -> Found {
        self.reach(scope, at);
        self.doubt_found_schemas(name);
        let asked = self
            .scopes_from(self.scopes[scope].parent)
            .map(|outer| (outer, self.ask(&self.scopes[outer].relations, name, false)));
        let outer: Vec<(usize, Answer)> =
            asked.filter(|(_, answer)| !matches!(answer, Answer::No)).collect();
        if outer.is_empty() {
            return self.choose(edges, name, at);
        }
        let further = |(_, answer): &(usize, Answer)| {
            if let Answer::Open(edges) = answer { Some(edges.clone()) } else { None }
        };
        if let Some(all) = outer.iter().map(further).collect::<Option<Vec<_>>>() {
            self.witness(&[edges, &all.concat()].concat(), name);
        }
        let support = self.support(edges, name);
        if let Some(found) = self.by_support(&support, name, at) {
            return found;
        }
        let may_be_outer =
            support.edges.is_empty() && !matches!(usage, Usage::Output | Usage::Later);
        let owner = may_be_outer.then(|| self.outer_owner(outer, name)).flatten();
        let is_excluded = |edge: &usize| {
            self.environment
                .owners
                .zip(self.edges[*edge].table)
                .is_some_and(|(owners, table)| owners.excludes(table, Column::of(name)))
        };
        let is_sure = owner.is_some() && edges.iter().all(is_excluded);
        self.out.schema_would_help |= !is_sure;
        match (owner, usage, edges) {
            (Some((outer, owner)), ..) if is_sure || usage == Usage::Join => {
                self.reach(outer, at);
                if !is_sure {
                    self.warn(
                        at.node,
                        "ambiguous column",
                        format!("{name} was taken for the enclosing query's; give --schema"),
                    );
                }
                match owner {
                    Outer::Known(found) => found,
                    Outer::Open(edge) => Found::Vertex(self.column_of(edge, name)),
                }
            }
            (Some(_), Usage::Selection, _) => Found::Ambiguous,
            (Some(_), ..) => {
                let message = format!(
                    "{name} may be the enclosing query's, which would remove its subquery; give --schema"
                );
                self.warn(at.node, "ambiguous column", message);
                Found::Ambiguous
            }
            (None, _, &[only]) => {
                self.note(
                    at.node,
                    format!("{name} went to {}, the innermost table", self.edges[only].name),
                );
                Found::Innermost(self.column_of(only, name))
            }
            _ => Found::Ambiguous,
        }
    }

    /// The nearest enclosing scope that is known to have the column.
    fn outer_owner(&mut self, outer: Vec<(usize, Answer)>, name: &Name) -> Option<(usize, Outer)> {
        outer.into_iter().find_map(|(scope, answer)| match answer {
            Answer::Known(found) => Some((scope, Outer::Known(found))),
            Answer::Open(edges) if let [only] = self.support(&edges, name).edges[..] => {
                Some((scope, Outer::Open(only)))
            }
            _ => None,
        })
    }
}
