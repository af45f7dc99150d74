//! FROM clauses: an edge for each table, and views expanded in place.

use super::scope::{Field, Relation, Usage};
use super::{Edge, Position, Vertex, Walk};
use crate::extract::sql::form::{Alias, Branch, Join, Link, Origin, Query, Source};
use crate::extract::sql::name::{Name, dotted};
use crate::extract::sql::{Dialect, Fault};
use crate::threads::deep;

/// What an edge is called that nothing names.
static UNNAMED: std::sync::LazyLock<Name> =
    std::sync::LazyLock::new(|| Name::new("subquery", false));

impl<'a> Walk<'a> {
    pub(super) fn vertex(&mut self, edge: Option<usize>, name: Option<&'a Name>) -> usize {
        self.vertices.push(Vertex { edge, name });
        if let Some(edge) = edge {
            self.edges[edge].vertices.push(self.vertices.len() - 1);
        }
        self.vertices.len() - 1
    }

    /// A new edge over `columns`. An open one gains the other columns that are used.
    fn edge(
        &mut self,
        name: &'a Name,
        columns: impl IntoIterator<Item = Option<&'a Name>>,
        is_open: bool,
        node: Option<usize>,
    ) -> Relation<'a> {
        let edge = self.edges.len();
        self.edges.push(Edge { name, node, vertices: Vec::new(), table: None, source: None });
        let fields = columns
            .into_iter()
            .map(|column| Field::new(column, Some(self.vertex(Some(edge), column))))
            .collect();
        Relation {
            fields,
            open: Vec::from_iter(is_open.then_some(edge)),
            edge: Some(edge),
            ..Relation::default()
        }
    }

    /// Adds the relations of a FROM item to the scope at hand.
    pub(super) fn source(&mut self, source: &'a Source, at: Position<'a>) -> Result<(), Fault> {
        self.spend(100)?;
        let (scope, alias) = (at.scope.expect("a FROM item has a scope"), source.alias.as_ref());
        let first = self.scopes[scope].relations.len();
        self.vouch(alias.into_iter().flat_map(|alias| alias.columns.iter().chain([&alias.name])));
        let mut relation = match &source.origin {
            Origin::Table(path) => Relation { name: path, ..self.table(path, alias, at)? },
            Origin::Derived { query, is_lateral } => {
                let outside = if *is_lateral {
                    at
                } else {
                    Position { scope: self.scopes[scope].parent, ..at }
                };
                self.view(
                    query,
                    alias.map_or(&UNNAMED, |alias| &alias.name),
                    alias.map_or(&[], |alias| &alias.columns),
                    outside,
                )?
            }
            Origin::Function { name, columns, arguments } => {
                self.uses(arguments, Usage::Output, at)?;
                let declared = alias.map_or(&[][..], |alias| &alias.columns);
                let columns = if declared.len() >= columns.len() { declared } else { columns };
                let edge = self.edge(
                    alias.map_or(name, |alias| &alias.name),
                    columns.iter().map(Some),
                    columns.is_empty(),
                    Some(at.node),
                );
                Relation { name: std::slice::from_ref(name), is_function: true, ..edge }
            }
            Origin::Joined(left, joins) => {
                deep(|| self.source(left, at))?;
                joins.iter().try_for_each(|join| self.join(join, first, at))?;
                if alias.is_none() {
                    return Ok(());
                }
                self.scopes[scope].collapse(first)
            }
            Origin::Reshaped(inner) => {
                deep(|| self.source(inner, at))?;
                let name = self.scopes[scope].relations[first].name;
                let mut relation = Relation { name, ..self.scopes[scope].collapse(first) };
                if relation.open.is_empty() {
                    relation.open = self.edge(&UNNAMED, [], true, None).open;
                }
                relation
            }
        };
        if let Some(alias) = alias {
            relation.name = std::slice::from_ref(&alias.name);
            self.rename(&mut relation, &alias.columns);
        }
        self.spend(relation.fields.len())?;
        self.scopes[scope].relations.push(relation);
        Ok(())
    }

    /// Gives the first columns new names. With no schema, each such name is a column of its own.
    fn rename(&mut self, relation: &mut Relation<'a>, names: &'a [Name]) {
        for (position, name) in names.iter().enumerate() {
            if let Some(field) = relation.fields.get_mut(position) {
                field.name = Some(name);
                if let Some(vertex) = field.vertex {
                    self.vertices[vertex].name.get_or_insert(name);
                }
            } else {
                let vertex = relation
                    .open
                    .first()
                    .filter(|_| relation.open.len() == 1)
                    .map(|&edge| self.vertex(Some(edge), Some(name)));
                relation.fields.push(Field::new(Some(name), vertex));
            }
        }
    }

    fn table(
        &mut self,
        path: &'a [Name],
        alias: Option<&'a Alias>,
        at: Position<'a>,
    ) -> Result<Relation<'a>, Fault> {
        self.vouch(path);
        let name = path.last().unwrap_or(&UNNAMED);
        let label = alias.map_or(name, |alias| &alias.name);
        if path.len() == 1
            && let Some(relation) = self.cte(name, label, at)?
        {
            return Ok(relation);
        }
        if path.len() > 1
            && self.environment.style.dialect == Dialect::Bigquery
            && self.is_relation(&path[0], at)
        {
            // `FROM t, t.items AS i` unnests a column.
            self.qualified(path, Usage::Output, at);
            return Ok(Relation { is_function: true, ..self.edge(label, [], true, Some(at.node)) });
        }
        let definition = self.definition(path, at);
        if let Some(definition) = definition
            && let Some(view) = &definition.view
        {
            if self.expanding.contains(&(&raw const **view)) {
                if view.names_itself {
                    return Ok(self.edge_over(
                        &Relation::default(),
                        label,
                        &definition.columns,
                        at,
                    ));
                }
                return Err(Fault::unsupported(format!(
                    "the view {name} is defined in terms of itself"
                )));
            }
            let inside = Position {
                scope: None,
                ctes: None,
                database: definition.place.database.as_deref().or(at.database),
                ..at
            };
            let relation = self.view(view, label, &definition.columns, inside)?;
            return Ok(Relation { definition: Some(definition), ..relation });
        }
        let is_open = definition.is_none_or(|definition| definition.is_open);
        if self.environment.settings.explain {
            let alias = alias.map(|alias| format!(" {}", alias.name)).unwrap_or_default();
            self.nodes[at.node].block.tables.push(format!(
                "{}{alias}{}",
                dotted(path),
                if is_open { " (no schema)" } else { "" }
            ));
        }
        if is_open && !name.text.eq_ignore_ascii_case("dual") {
            self.note(at.node, "a table with no schema has only the columns in use");
        }
        let relation = self.edge(
            label,
            definition.iter().flat_map(|definition| &definition.columns).map(Some),
            is_open,
            Some(at.node),
        );
        if let Some(edge) = self.edges.last_mut() {
            edge.table = is_open.then_some(name.key);
            edge.source = Some(name);
        }
        let shown = name.shown("file");
        if self.out.table_names.len() < 200
            && !self.out.table_names.iter().any(|known| known.eq_ignore_ascii_case(shown))
        {
            self.out.table_names.push(if name.is_quoted {
                shown.to_owned()
            } else {
                shown.to_lowercase()
            });
        }
        Ok(Relation { definition, ..relation })
    }

    fn cte(
        &mut self,
        name: &'a Name,
        label: &'a Name,
        at: Position<'a>,
    ) -> Result<Option<Relation<'a>>, Fault> {
        let mut next = at.ctes;
        while let Some(index) = next {
            let binding = self.bindings[index];
            let (alias, query) = (&binding.cte.alias, &binding.cte.query);
            next = binding.previous;
            if !alias.name.is_like(name)
                || !alias.name.is_same(name, self.environment.style.dialect)
            {
                continue;
            }
            if self.expanding.contains(&(query as *const Query)) {
                // T-SQL, Oracle and SQLite need no RECURSIVE, where the first branch has come before.
                let anchor = self.walked.get(&(query as *const Query)).cloned();
                let may_omit = matches!(
                    self.environment.style.dialect,
                    Dialect::Generic
                        | Dialect::Mssql
                        | Dialect::Oracle
                        | Dialect::Sqlite
                        | Dialect::Snowflake
                );
                if binding.group_end.is_none()
                    && !(may_omit
                        && anchor.is_some()
                        && self.definition(std::slice::from_ref(name), at).is_none())
                {
                    continue;
                }
                let is_unknown = anchor.is_none() && alias.columns.is_empty();
                let mut relation =
                    self.edge_over(&anchor.unwrap_or_default(), label, &alias.columns, at);
                relation.open.extend(relation.edge.filter(|_| is_unknown));
                return Ok(Some(relation));
            }
            let inside = Position {
                scope: binding.scope,
                ctes: Some(binding.group_end.unwrap_or(index)),
                database: binding.database,
                ..at
            };
            return self.view(query, label, &alias.columns, inside).map(Some);
        }
        Ok(None)
    }

    /// Expands a view, CTE or subquery in FROM; a set operation or VALUES becomes one edge.
    fn view(
        &mut self,
        query: &'a Query,
        label: &'a Name,
        columns: &'a [Name],
        at: Position<'a>,
    ) -> Result<Relation<'a>, Fault> {
        let limits = self.environment.settings.limits;
        if self.expanding.len() >= limits.max_nesting {
            return Err(Fault::limit(format!("the statement's views are {}", limits.too_deep())));
        }
        self.expanding.push(query);
        let (mut body, mut inside) = (query, at);
        while let [Branch::Nested(inner)] = &body.branches[..] {
            (inside, body) = (self.enter(body, inside)?, inner);
        }
        let relation = if let [Branch::Select(select)] = &body.branches[..] {
            self.nodes[at.node]
                .block
                .views
                .extend(self.environment.settings.explain.then(|| label.to_string()));
            let inside = self.enter(body, inside)?;
            let mut relation = deep(|| self.select(select, inside))?;
            self.rename(&mut relation, columns);
            relation
        } else {
            let outputs = match self.walked.get(&(query as *const Query)) {
                Some(outputs) => outputs.clone(),
                None => self.branches(body, inside, &format!("view {label}"), Some(query))?,
            };
            self.nodes[at.node].block.tables.extend(
                self.environment
                    .settings
                    .explain
                    .then(|| format!("{label} (one edge over its outputs)")),
            );
            self.edge_over(&outputs, label, columns, at)
        };
        self.expanding.pop();
        Ok(relation)
    }

    fn edge_over(
        &mut self,
        outputs: &Relation<'a>,
        label: &'a Name,
        declared: &'a [Name],
        at: Position<'a>,
    ) -> Relation<'a> {
        let own = outputs.fields.iter().skip(declared.len()).map(|field| field.name);
        self.edge(
            label,
            declared.iter().map(Some).chain(own),
            declared.is_empty() && !outputs.open.is_empty(),
            Some(at.node),
        )
    }

    /// Joins one more source to the relations from `first` on.
    fn join(&mut self, join: &'a Join, first: usize, at: Position<'a>) -> Result<(), Fault> {
        let scope = at.scope.expect("a join has a scope");
        let middle = self.scopes[scope].relations.len();
        deep(|| self.source(&join.source, at))?;
        if join.is_outer {
            self.note(at.node, "an outer join counts as a join");
        }
        let (left, right) = (first..middle, middle..self.scopes[scope].relations.len());
        let shared: Vec<&'a Name> = match &join.link {
            Link::None => return Ok(()),
            Link::On(condition) => {
                self.scopes[scope].joined_from = first;
                let result = self.condition(condition, at);
                self.scopes[scope].joined_from = 0;
                return result;
            }
            Link::Using(names) => names.iter().collect(),
            Link::Natural => {
                let relations = &self.scopes[scope].relations;
                let names = |range: std::ops::Range<usize>| {
                    relations[range]
                        .iter()
                        .flat_map(Relation::visible)
                        .filter_map(|field| field.name)
                };
                let shared = names(left.clone())
                    .filter(|name| names(right.clone()).any(|other| other.is_like(name)))
                    .collect();
                if relations[first..].iter().any(|relation| !relation.open.is_empty()) {
                    self.out.schema_would_help = true;
                    self.drop_join(
                        at.node,
                        "ambiguous column",
                        "a NATURAL JOIN was dropped, since a table has no schema; give --schema"
                            .to_owned(),
                    );
                }
                shared
            }
        };
        for name in shared {
            self.spend(1)?;
            let sides = [
                self.join_column(name, left.clone(), false, at),
                self.join_column(name, right.clone(), true, at),
            ];
            if let [Some(left), Some(right)] = sides {
                self.nodes[at.node].joins.push((left, right));
            }
            let verdict = if sides.contains(&None) {
                Err("the column's table is not known")
            } else {
                Ok("joins two columns")
            };
            self.record(at.node, || format!("USING ({name})"), verdict);
        }
        Ok(())
    }
}
