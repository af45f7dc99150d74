//! Lowers FROM clauses.

use sqlparser::ast::{self, JoinOperator as Operator, TableFactor as Factor, Visit};

use super::{Lowering, alias, name, path};
use crate::extract::sql::form::{Alias, Join, Link, Origin, Source};
use crate::extract::sql::name::Name;
use crate::extract::sql::tokens::is_reserved;
use crate::extract::sql::{Dialect, Fault};
use crate::threads::deep;

impl Lowering<'_> {
    /// The tables of an UPDATE or DELETE. A target that the rest names again is one table.
    pub(super) fn with_target<'t>(
        &mut self,
        targets: &[ast::TableWithJoins],
        rest: impl Iterator<Item = &'t ast::TableWithJoins>,
    ) -> Vec<Source> {
        let rest: Vec<Source> = rest.map(|item| self.joined(item)).collect();
        let mut sources: Vec<Source> = targets.iter().map(|item| self.joined(item)).collect();
        sources.retain(|target| match (&target.origin, &target.alias) {
            (Origin::Table(parts), None) => !parts
                .last()
                .is_some_and(|last| rest.iter().any(|source| self.exposes(source, last))),
            _ => true,
        });
        sources.extend(rest);
        sources
    }

    fn exposes(&self, source: &Source, wanted: &Name) -> bool {
        match (&source.origin, &source.alias) {
            (_, Some(alias)) if alias.name.is_like(wanted) => true,
            (Origin::Table(parts), alias) => {
                (alias.is_none() || self.dialect == Dialect::Mssql)
                    && parts.last().is_some_and(|last| last.is_like(wanted))
            }
            (Origin::Joined(first, joins), _) => {
                self.exposes(first, wanted)
                    || joins.iter().any(|join| self.exposes(&join.source, wanted))
            }
            _ => false,
        }
    }

    pub(super) fn joined(&mut self, item: &ast::TableWithJoins) -> Source {
        let first = self.factor(&item.relation);
        if item.joins.is_empty() {
            return first;
        }
        Source {
            origin: Origin::Joined(
                Box::new(first),
                item.joins.iter().map(|join| self.join(join)).collect(),
            ),
            alias: None,
        }
    }

    fn join(&mut self, join: &ast::Join) -> Join {
        let mut source = self.factor(&join.relation);
        let (constraint, is_outer) = match &join.join_operator {
            Operator::Join(link)
            | Operator::Inner(link)
            | Operator::CrossJoin(link)
            | Operator::StraightJoin(link) => (link, false),
            Operator::Semi(link)
            | Operator::LeftSemi(link)
            | Operator::RightSemi(link)
            | Operator::AsOf { constraint: link, .. } => (link, false),
            Operator::Left(link)
            | Operator::LeftOuter(link)
            | Operator::Right(link)
            | Operator::RightOuter(link)
            | Operator::FullOuter(link) => (link, true),
            Operator::Anti(link) | Operator::LeftAnti(link) | Operator::RightAnti(link) => {
                (link, true)
            }
            applied @ (Operator::CrossApply
            | Operator::OuterApply
            | Operator::ArrayJoin
            | Operator::LeftArrayJoin
            | Operator::InnerArrayJoin) => {
                if let Origin::Derived { is_lateral, .. } = &mut source.origin {
                    *is_lateral = true;
                }
                (&ast::JoinConstraint::None, *applied == Operator::OuterApply)
            }
        };
        let link = match constraint {
            ast::JoinConstraint::On(condition) => Link::On(self.formula(condition, false)),
            ast::JoinConstraint::Using(columns) | ast::JoinConstraint::UsingAlias(columns, _) => {
                Link::Using(columns.iter().filter_map(|column| path(column).pop()).collect())
            }
            ast::JoinConstraint::Natural => Link::Natural,
            ast::JoinConstraint::None => Link::None,
        };
        Join { source, link, is_outer }
    }

    pub(super) fn factor(&mut self, factor: &Factor) -> Source {
        let (origin, given) = deep(|| match factor {
            Factor::Table { name, alias, args: Some(arguments), .. }
                if !is_hint(&arguments.args) =>
            {
                (self.function(&last(name), &arguments.args), alias)
            }
            Factor::Table { name, alias, .. } => {
                let mut parts = path(name);
                // DuckDB reads a file whose name stands in a string.
                if let Some(ident) = name.0.last().and_then(|part| part.as_ident())
                    && let Some(last) = parts.last_mut()
                {
                    last.is_doubtful = !self.keeps_literals
                        && (ident.quote_style == Some('\'') || ident.value.contains(['\'', '{']));
                }
                if let [only] = &parts[..]
                    && !only.is_quoted
                    && is_reserved(&only.text.to_ascii_lowercase())
                {
                    self.refuse(Fault::syntax(format!(
                        "syntax error at `{only}`: expected a table"
                    )));
                }
                (Origin::Table(parts), alias)
            }
            Factor::Derived { lateral, subquery, alias, .. } => {
                (Origin::Derived { query: self.query(subquery, true), is_lateral: *lateral }, alias)
            }
            Factor::NestedJoin { table_with_joins, alias } => {
                (Origin::Joined(Box::new(self.joined(table_with_joins)), Vec::new()), alias)
            }
            Factor::TableFunction { expr: expr @ ast::Expr::Function(function), alias } => {
                (self.function(&last(&function.name), expr), alias)
            }
            Factor::TableFunction { expr, alias } => (self.function("table", expr), alias),
            Factor::Function { name, args, alias, .. } => (self.function(&last(name), args), alias),
            Factor::UNNEST { alias, array_exprs, .. } => {
                (self.function("unnest", array_exprs), alias)
            }
            Factor::JsonTable { json_expr, alias, .. }
            | Factor::OpenJsonTable { json_expr, alias, .. } => {
                (self.function("json_table", json_expr), alias)
            }
            Factor::XmlTable { passing, alias, .. } => (self.function("xmltable", passing), alias),
            Factor::Pivot { table, alias, .. }
            | Factor::Unpivot { table, alias, .. }
            | Factor::MatchRecognize { table, alias, .. } => {
                (Origin::Reshaped(Box::new(self.factor(table))), alias)
            }
            Factor::SemanticView { name, alias, .. } => (Origin::Table(path(name)), alias),
            Factor::UnpivotExpr { expression, .. } => (self.function("unpivot", expression), &None),
        });
        Source { origin, alias: given.as_ref().map(alias) }
    }

    fn function(&mut self, called: &str, arguments: &impl Visit) -> Origin {
        let known: &[&str] = match &*called.to_ascii_lowercase() {
            "flatten" => &["seq", "key", "path", "index", "value", "this"],
            "split_to_table" => &["seq", "index", "value"],
            "string_split" => &["value"],
            _ => &[],
        };
        let columns = known.iter().map(|column| Name::new(column, false)).collect();
        Origin::Function {
            name: Name::new(called, false),
            columns,
            arguments: self.uses(arguments),
        }
    }

    pub(super) fn lateral_view(&mut self, view: &ast::LateralView) -> Source {
        let columns = view.lateral_col_alias.iter().map(name).collect();
        let alias = path(&view.lateral_view_name).pop().map(|name| Alias { name, columns });
        Source { origin: self.function("explode", &view.lateral_view), alias }
    }
}

fn last(name: &ast::ObjectName) -> String {
    path(name).pop().map(|name| name.text.into()).unwrap_or_default()
}

/// `posts (NOLOCK)` calls no function.
fn is_hint(arguments: &[ast::FunctionArg]) -> bool {
    matches!(arguments, [ast::FunctionArg::Unnamed(ast::FunctionArgExpr::Expr(ast::Expr::Identifier(hint)))] if hint.value.eq_ignore_ascii_case("nolock"))
}
