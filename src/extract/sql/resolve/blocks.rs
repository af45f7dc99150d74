//! SELECT blocks as nodes of the dependency graph.

use super::scope::{Field, Relation, Scope, Usage};
use super::{Binding, Node, Position, Walk};
use crate::extract::sql::Fault;
use crate::extract::sql::explanation::Block;
use crate::extract::sql::form::{Branch, Output, Query, Select, Term, Uses};
use crate::threads::deep;

impl<'a> Walk<'a> {
    /// Puts the CTEs of a query in force, and walks what sees no FROM clause.
    pub(super) fn enter(
        &mut self,
        query: &'a Query,
        mut at: Position<'a>,
    ) -> Result<Position<'a>, Fault> {
        let group_end = (query.is_recursive && !query.ctes.is_empty())
            .then(|| self.bindings.len() + query.ctes.len() - 1);
        self.spend(query.ctes.len())?;
        for cte in &query.ctes {
            self.vouch(cte.alias.columns.iter().chain([&cte.alias.name]));
            self.bindings.push(Binding {
                cte,
                previous: at.ctes,
                scope: at.scope,
                group_end,
                database: at.database,
            });
            at.ctes = Some(self.bindings.len() - 1);
        }
        query.loose.iter().try_for_each(|subquery| self.subquery(subquery, at))?;
        Ok(at)
    }

    /// Makes a node of each branch, below `at.node`. Returns the outputs of the first, which are
    /// filed under `file_as` as soon as they are known, for a recursive reference to find.
    pub(super) fn branches(
        &mut self,
        query: &'a Query,
        at: Position<'a>,
        role: &str,
        file_as: Option<&'a Query>,
    ) -> Result<Relation<'a>, Fault> {
        let at = self.enter(query, at)?;
        let mut first = None;
        for (number, branch) in (1..).zip(&query.branches) {
            let role = if query.branches.len() > 1 && self.environment.settings.explain {
                &format!("{role}, branch {number}")
            } else {
                role
            };
            let outputs = match branch {
                Branch::Select(select) => {
                    let node = self.node(at.node, role);
                    deep(|| self.select(select, Position { node, ..at }))?
                }
                Branch::Nested(inner) => {
                    deep(|| self.branches(inner, at, role, file_as.filter(|_| number == 1)))?
                }
                Branch::Values(names) => Relation {
                    fields: names.iter().map(|name| Field::new(Some(name), None)).collect(),
                    ..Relation::default()
                },
            };
            if first.is_none() {
                self.walked.extend(file_as.map(|key| (key as *const Query, outputs.clone())));
                first = Some(outputs);
            }
        }
        Ok(first.unwrap_or_default())
    }

    fn node(&mut self, parent: usize, role: &str) -> usize {
        let (depth, is_repeat) = (self.nodes[parent].depth + 1, self.nodes[parent].is_repeat);
        let role = if self.environment.settings.explain { role.to_owned() } else { String::new() };
        let block = Block { parent: parent.checked_sub(1), role, ..Block::default() };
        self.nodes.push(Node { depth, reach: depth, is_repeat, block, ..Node::default() });
        self.nodes.len() - 1
    }

    /// A subquery in a view counts once, however often the view is used.
    pub(super) fn subquery(&mut self, query: &'a Query, at: Position<'a>) -> Result<(), Fault> {
        if self.walked.insert(query, Relation::default()).is_none() {
            self.branches(query, at, "subquery", None)?;
        }
        Ok(())
    }

    /// Walks the subquery of an EXISTS or IN. If it is correlated, folds it into the node at hand
    /// and returns its outputs.
    pub(super) fn semi_join(
        &mut self,
        query: &'a Query,
        at: Position<'a>,
    ) -> Result<Option<Relation<'a>>, Fault> {
        let [Branch::Select(select)] = &query.branches[..] else {
            return self.subquery(query, at).map(|()| None);
        };
        let inner = self.enter(query, at)?;
        let node = self.node(at.node, "subquery");
        self.nodes[node].is_repeat = self.walked.insert(query, Relation::default()).is_some();
        let outputs = deep(|| self.select(select, Position { node, ..inner }))?;
        let Node { depth, reach, .. } = self.nodes[node];
        if reach == depth {
            return Ok(None);
        }
        self.nodes[node].host = Some(at.node);
        self.nodes[at.node].reach = self.nodes[at.node].reach.min(reach);
        self.note(at.node, "a correlated subquery was joined in");
        Ok(Some(outputs))
    }

    /// Adds the edges and equalities of a block to `at.node`, and returns its outputs.
    pub(super) fn select(
        &mut self,
        select: &'a Select,
        at: Position<'a>,
    ) -> Result<Relation<'a>, Fault> {
        let scope = self.scopes.len();
        self.scopes.push(Scope::new(at.scope, at.node));
        let inner = Position { scope: Some(scope), ..at };
        for output in &select.outputs {
            if let Output::Term(Some(alias), term) = output {
                self.vouch([alias]);
                if let Term::Column(column) = term {
                    self.scopes[scope].renamed.push((alias, column));
                }
            }
        }
        for source in &select.from {
            self.source(source, inner)?;
        }
        let mut outputs = Relation::default();
        for output in &select.outputs {
            match output {
                Output::Star { qualifier, changes } => {
                    self.star(qualifier, changes, inner, &mut outputs)?
                }
                Output::Term(alias, term) => {
                    let (own, vertex) = match term {
                        Term::Column(column) => (
                            column.parts.last(),
                            self.column(column, Usage::Output, inner)?
                                .vertex_or(|| self.vertex(None, None)),
                        ),
                        Term::Computed(uses) => {
                            self.uses(uses, Usage::Output, inner)?;
                            (None, Some(self.vertex(None, None)))
                        }
                        Term::Constant(_) => (None, Some(self.vertex(None, None))),
                    };
                    // A quoted word that a schema has is a name after all.
                    let confirmed = own.filter(|own| own.is_doubtful).and_then(|own| {
                        self.vertices[vertex?].name.filter(|name| name.is_like(own))
                    });
                    let field = Field::new(alias.as_ref().or(confirmed).or(own), vertex);
                    self.scopes[scope].aliases.extend(alias.is_some().then_some(field));
                    outputs.fields.push(field);
                }
            }
        }
        if select.has_outer_join {
            self.note(at.node, "an outer join counts as a join");
        }
        select.filters.iter().try_for_each(|filter| self.condition(filter, inner))?;
        self.scopes[scope].aliases = outputs.fields.clone();
        self.uses(&select.later, Usage::Later, inner)?;
        self.scopes.truncate(scope);
        Ok(outputs)
    }

    pub(super) fn uses(
        &mut self,
        uses: &'a Uses,
        usage: Usage,
        at: Position<'a>,
    ) -> Result<(), Fault> {
        uses.columns.iter().try_for_each(|column| self.column(column, usage, at).map(drop))?;
        uses.subqueries.iter().try_for_each(|subquery| self.subquery(subquery, at))
    }
}
