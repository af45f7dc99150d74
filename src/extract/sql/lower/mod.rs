//! Lowers sqlparser's tree into our [`form`](super::form): statements and SELECT blocks here.

mod conditions;
mod sources;
mod uses;

use sqlparser::ast::{self, Spanned};

use super::dialect::Style;
use super::form::{
    Alias, Branch, Column, Cte, Formula, Origin, Output, Query, Select, Source, Term, Uses,
};
use super::name::Name;
use super::tokens::{Kind, Tokens};
use super::{Dialect, Fault, Settings};
use crate::threads::deep;

pub(super) struct Lowering<'a> {
    tokens: Tokens<'a>,
    dialect: Dialect,
    keeps_text: bool,
    /// Whether no name needs a stand-in, since quotes surely hold names or literals are kept.
    trusts_quotes: bool,
    keeps_literals: bool,
    column_keys: Vec<u64>,
    /// The first reason to refuse the statement.
    fault: Option<Fault>,
}

impl<'a> Lowering<'a> {
    pub fn new(tokens: Tokens<'a>, style: Style, settings: &Settings) -> Self {
        Self {
            tokens,
            dialect: style.dialect,
            keeps_text: settings.explain,
            trusts_quotes: style.trusts_quotes(),
            keeps_literals: settings.keep_literals,
            column_keys: Vec::new(),
            fault: None,
        }
    }

    pub fn statement(mut self, statement: &ast::Statement) -> Result<Query, Fault> {
        let query = self.any_statement(statement, false);
        self.fault.map_or(Ok(Query { column_keys: self.column_keys, ..query }), Err)
    }

    fn refuse(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    /// `is_view` for a statement in a WITH clause, whose RETURNING list is its output.
    fn any_statement(&mut self, statement: &ast::Statement, is_view: bool) -> Query {
        let mut select = Select::default();
        match statement {
            ast::Statement::Query(query) => return self.query(query, false),
            ast::Statement::Insert(insert) => {
                let mut query = insert
                    .source
                    .as_ref()
                    .map(|source| self.query(source, false))
                    .unwrap_or_default();
                query.loose.extend(self.uses(&insert.assignments).subqueries);
                query.loose.extend(self.uses(&insert.on).subqueries);
                let (ast::TableObject::TableName(table), true) = (&insert.table, is_view) else {
                    return query;
                };
                select.from.push(Source { origin: Origin::Table(path(table)), alias: None });
                select.later.subqueries.push(query);
                self.outputs(insert.returning.iter().flatten(), &mut select);
            }
            ast::Statement::Update(update) => {
                let from = update.from.iter().flat_map(
                    |(ast::UpdateTableFromKind::BeforeSet(from)
                     | ast::UpdateTableFromKind::AfterSet(from))| from,
                );
                select.from = self.with_target(std::slice::from_ref(&update.table), from);
                select
                    .filters
                    .extend(update.selection.as_ref().map(|filter| self.formula(filter, false)));
                self.assignments(&update.assignments, &update.table, &mut select.later);
                self.outputs(update.returning.iter().flatten(), &mut select);
            }
            ast::Statement::Delete(delete) => {
                let (ast::FromTable::WithFromKeyword(from) | ast::FromTable::WithoutKeyword(from)) =
                    &delete.from;
                select.from = self.with_target(from, delete.using.iter().flatten());
                select
                    .filters
                    .extend(delete.selection.as_ref().map(|filter| self.formula(filter, false)));
                self.outputs(delete.returning.iter().flatten(), &mut select);
            }
            ast::Statement::Merge(merge) => {
                select.from = vec![self.factor(&merge.table), self.factor(&merge.source)];
                select.filters.push(self.formula(&merge.on, false));
                select.later = self.uses(&merge.clauses);
            }
            _ => self.refuse(Fault::syntax("syntax error: a query was expected")),
        }
        Query::of(select)
    }

    /// The columns that an UPDATE sets and reads.
    fn assignments(
        &mut self,
        assignments: &[ast::Assignment],
        table: &ast::TableWithJoins,
        uses: &mut Uses,
    ) {
        let owner = match &table.relation {
            ast::TableFactor::Table { alias: Some(alias), .. } if table.joins.is_empty() => {
                vec![name(&alias.name)]
            }
            ast::TableFactor::Table { name, .. } if table.joins.is_empty() => path(name),
            _ => Vec::new(),
        };
        for assignment in assignments {
            let targets = match &assignment.target {
                ast::AssignmentTarget::ColumnName(target) => std::slice::from_ref(target),
                ast::AssignmentTarget::Tuple(targets) => targets,
            };
            for parts in targets.iter().map(path) {
                let parts = if parts.len() == 1 { [owner.clone(), parts].concat() } else { parts };
                uses.columns.push(Column { parts, ..Column::default() });
            }
            self.add_uses(&assignment.value, uses);
        }
    }

    fn query(&mut self, query: &ast::Query, is_view: bool) -> Query {
        let mut lowered = Query::default();
        if !query.pipe_operators.is_empty() {
            self.refuse(Fault::unsupported("pipe syntax (|>) is not supported"));
        }
        if let Some(with) = &query.with {
            lowered.is_recursive = with.recursive;
            lowered.ctes = with
                .cte_tables
                .iter()
                .map(|cte| Cte {
                    alias: alias(&cte.alias),
                    query: deep(|| self.query(&cte.query, true)),
                })
                .collect();
        }
        let mut pending = vec![&*query.body];
        while let Some(body) = pending.pop() {
            let branch = match body {
                ast::SetExpr::SetOperation { left, right, .. } => {
                    pending.extend([&**right, &**left]);
                    continue;
                }
                ast::SetExpr::Select(select) => {
                    Branch::Select(Box::new(deep(|| self.select(select))))
                }
                ast::SetExpr::Query(inner) => Branch::Nested(deep(|| self.query(inner, is_view))),
                ast::SetExpr::Values(values) => {
                    lowered.loose.extend(self.uses(values).subqueries);
                    let width = values.rows.first().map_or(0, |row| row.content.len());
                    Branch::Values(
                        (1..=width)
                            .map(|number| Name::new(&format!("column{number}"), false))
                            .collect(),
                    )
                }
                ast::SetExpr::Insert(change)
                | ast::SetExpr::Update(change)
                | ast::SetExpr::Delete(change)
                | ast::SetExpr::Merge(change) => {
                    Branch::Nested(self.any_statement(change, is_view))
                }
                ast::SetExpr::Table(table) => {
                    let origin = Origin::Table(
                        table.schema_name.iter().chain(&table.table_name).map(name).collect(),
                    );
                    let outputs = vec![Output::Star { qualifier: Vec::new(), changes: Vec::new() }];
                    Branch::Select(Box::new(Select {
                        from: vec![Source { origin, alias: None }],
                        outputs,
                        ..Select::default()
                    }))
                }
            };
            lowered.branches.push(branch);
        }
        match &mut lowered.branches[..] {
            [Branch::Select(select)] => self.add_uses(&query.order_by, &mut select.later),
            _ => lowered.loose.extend(self.uses(&query.order_by).subqueries),
        }
        lowered.loose.extend(self.uses(&query.limit_clause).subqueries);
        lowered
    }

    fn select(&mut self, select: &ast::Select) -> Select {
        let mut lowered = Select {
            from: select.from.iter().map(|item| self.joined(item)).collect(),
            ..Select::default()
        };
        lowered.from.extend(
            select.lateral_views.iter().map(|view| self.lateral_view(view)).collect::<Vec<_>>(),
        );
        self.outputs(&select.projection, &mut lowered);
        lowered.filters = select
            .prewhere
            .iter()
            .chain(&select.selection)
            .map(|filter| self.formula(filter, false))
            .collect::<Vec<Formula>>();
        let later = &mut lowered.later;
        self.add_uses(&select.distinct, later);
        self.add_uses(&select.group_by, later);
        self.add_uses(&select.having, later);
        self.add_uses(&select.qualify, later);
        self.add_uses(&select.named_window, later);
        self.add_uses(&select.connect_by, later);
        if let Some(filter) = select.selection.as_ref().filter(|_| self.dialect == Dialect::Oracle)
        {
            let span = filter.span();
            lowered.has_outer_join = (span.start.line..=span.end.line)
                .any(|at| self.tokens.are(at as usize, &["(", "+", ")"]));
        }
        lowered
    }

    fn outputs<'i>(
        &mut self,
        items: impl IntoIterator<Item = &'i ast::SelectItem>,
        select: &mut Select,
    ) {
        for item in items {
            match item {
                ast::SelectItem::UnnamedExpr(expr) => {
                    let term = self.output_term(expr);
                    let is_doubtful = term
                        .columns()
                        .iter()
                        .any(|column| column.parts.iter().any(|part| part.is_doubtful));
                    let implied = implied_name(expr)
                        .map(|name| Name { is_doubtful: is_doubtful && name.is_quoted, ..name });
                    select.outputs.push(Output::Term(implied, term));
                }
                ast::SelectItem::ExprWithAlias { expr, alias } => {
                    select.outputs.push(Output::Term(Some(name(alias)), self.output_term(expr)))
                }
                ast::SelectItem::ExprWithAliases { expr, aliases } => {
                    self.add_uses(expr, &mut select.later);
                    select.outputs.extend(aliases.iter().map(|alias| {
                        Output::Term(Some(name(alias)), Term::Computed(Uses::default()))
                    }));
                }
                ast::SelectItem::QualifiedWildcard(
                    ast::SelectItemQualifiedWildcardKind::Expr(expr),
                    _,
                ) => self.add_uses(expr, &mut select.later),
                ast::SelectItem::QualifiedWildcard(
                    ast::SelectItemQualifiedWildcardKind::ObjectName(table),
                    options,
                ) => self.star(path(table), options, select),
                ast::SelectItem::Wildcard(options) => self.star(Vec::new(), options, select),
            }
        }
    }

    fn star(
        &mut self,
        qualifier: Vec<Name>,
        options: &ast::WildcardAdditionalOptions,
        select: &mut Select,
    ) {
        let excluded = match &options.opt_exclude {
            Some(ast::ExcludeSelectItem::Single(one)) => std::slice::from_ref(one),
            Some(ast::ExcludeSelectItem::Multiple(many)) => many,
            None => &[],
        };
        let renamed = match &options.opt_rename {
            Some(ast::RenameSelectItem::Single(one)) => std::slice::from_ref(one),
            Some(ast::RenameSelectItem::Multiple(many)) => many,
            None => &[],
        };
        let excepted = options.opt_except.iter().flat_map(|except| {
            [&except.first_element].into_iter().chain(&except.additional_elements)
        });
        let replaced = options.opt_replace.iter().flat_map(|replace| &replace.items);
        let gone = excluded
            .iter()
            .filter_map(|column| path(column).pop())
            .chain(excepted.chain(replaced.clone().map(|item| &item.column_name)).map(name));
        let changes = gone
            .map(|column| (column, None))
            .chain(renamed.iter().map(|item| (name(&item.ident), Some(name(&item.alias)))));
        select.outputs.push(Output::Star { qualifier, changes: changes.collect() });
        for item in replaced {
            select
                .outputs
                .push(Output::Term(Some(name(&item.column_name)), self.output_term(&item.expr)));
        }
    }

    /// The kind of token that an identifier was made from.
    fn kind_of(&self, ident: &ast::Ident) -> Kind {
        self.tokens.kind(position(ident))
    }
}

/// The position of the token that an identifier was made from.
fn position(ident: &ast::Ident) -> usize {
    (ident.span.start.line as usize).wrapping_sub(1)
}

/// The name that databases give to an output with no alias, beyond a plain column's own.
fn implied_name(expr: &ast::Expr) -> Option<Name> {
    match expr {
        ast::Expr::Function(function) => path(&function.name).pop(),
        ast::Expr::Cast { expr, .. } => match &**expr {
            ast::Expr::Identifier(ident) => Some(name(ident)),
            ast::Expr::CompoundIdentifier(parts) => parts.last().map(name),
            _ => None,
        },
        ast::Expr::CompoundFieldAccess { access_chain, .. } => match access_chain.last() {
            Some(ast::AccessExpr::Dot(ast::Expr::Identifier(field))) => Some(name(field)),
            _ => None,
        },
        _ => None,
    }
}

fn name(ident: &ast::Ident) -> Name {
    Name::new(&ident.value, ident.quote_style.is_some())
}

fn path(object: &ast::ObjectName) -> Vec<Name> {
    let part = |part: &ast::ObjectNamePart| {
        part.as_ident().map_or_else(|| Name::new("identifier", false), name)
    };
    object.0.iter().map(part).collect()
}

fn alias(alias: &ast::TableAlias) -> Alias {
    Alias {
        name: name(&alias.name),
        columns: alias.columns.iter().map(|column| name(&column.name)).collect(),
    }
}
