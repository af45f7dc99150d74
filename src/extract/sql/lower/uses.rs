//! Finds the columns and subqueries in any part of sqlparser's tree.

use std::ops::ControlFlow;

use sqlparser::ast::{self, AccessExpr, Expr, FunctionArg, FunctionArgExpr, Visit, Visitor};

use super::{Lowering, name, position};
use crate::extract::sql::Fault;
use crate::extract::sql::form::{Column, Uses};
use crate::extract::sql::name::Name;
use crate::extract::sql::template::MACRO;
use crate::extract::sql::tokens::{Kind, is_plain_word, is_reserved};

/// Words that parse as columns and are values.
const VALUES: [&str; 16] = [
    "current_user",
    "session_user",
    "system_user",
    "current_role",
    "current_schema",
    "current_catalog",
    "current_date",
    "current_time",
    "current_timestamp",
    "current_datetime",
    "localtime",
    "localtimestamp",
    "sysdate",
    "systimestamp",
    "rownum",
    "default",
];
const DATE_PARTS: &str = "year yy yyyy isoyear quarter qq q month mm m week wk ww isoweek iso_week weekday dw dayofweek dayofyear dy y day dd d \
    hour hh minute mi n second ss s millisecond ms microsecond mcs nanosecond epoch years months weeks days hours minutes seconds \
    sunday monday tuesday wednesday thursday friday saturday";

impl Lowering<'_> {
    pub(super) fn uses(&mut self, node: &impl Visit) -> Uses {
        let mut uses = Uses::default();
        self.add_uses(node, &mut uses);
        uses
    }

    pub(super) fn add_uses(&mut self, node: &impl Visit, uses: &mut Uses) {
        let _ = node.visit(&mut Collector {
            lowering: self,
            uses,
            depth: 0,
            not_columns: Vec::new(),
            bound: Vec::new(),
        });
    }

    /// The column that an expression is.
    pub(super) fn column(&mut self, expr: &Expr) -> Option<Column> {
        match expr {
            Expr::Identifier(ident) if ident.quote_style.is_none() => {
                let word = ident.value.to_ascii_lowercase();
                if matches!(
                    &*word,
                    "from" | "where" | "select" | "and" | "or" | "on" | "join" | "by"
                ) && is_reserved(&word)
                {
                    self.refuse(Fault::syntax(format!(
                        "syntax error at `{}`: expected an expression",
                        ident.value
                    )));
                }
                (!VALUES.contains(&&*word) && self.kind_of(ident) != Kind::Parameter)
                    .then(|| self.column_of([ident]))
            }
            Expr::Identifier(ident) => Some(self.column_of([ident])),
            Expr::CompoundIdentifier(parts) => Some(self.column_of(parts)),
            _ => None,
        }
    }

    fn is_qualified_elsewhere(&self, name: &Name) -> bool {
        let tokens = self.tokens;
        let is_it = |at: usize| {
            tokens.kind(at.wrapping_sub(1)) == Kind::Dot && tokens.unquoted(at) == *name.text
        };
        (0..tokens.len().min(5000)).any(is_it)
    }

    fn column_of<'i>(&mut self, idents: impl IntoIterator<Item = &'i ast::Ident>) -> Column {
        let idents: Vec<&ast::Ident> = idents.into_iter().collect();
        let mut column =
            Column { parts: idents.iter().copied().map(name).collect(), ..Column::default() };
        if let ([ident], [only]) = (&idents[..], &mut column.parts[..]) {
            let is_certain = match self.kind_of(ident) {
                Kind::Word => is_plain_word(self.tokens, position(ident)),
                Kind::Quoted => self.trusts_quotes,
                _ => false,
            };
            let is_doubtful = !is_certain && !self.is_qualified_elsewhere(only);
            only.is_doubtful = is_doubtful && !self.keeps_literals;
            column.may_be_string = is_doubtful && self.kind_of(ident) == Kind::Doubtful;
        }
        self.column_keys.extend(column.parts.last().map(|last| last.key));
        column
    }
}

struct Collector<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    uses: &'l mut Uses,
    /// How many subqueries deep the walk is. Their content is theirs.
    depth: usize,
    /// Identifiers ahead that name a field, a date part, a type or an argument.
    not_columns: Vec<*const Expr>,
    /// The parameters of lambdas.
    bound: Vec<String>,
}

impl Visitor for Collector<'_, '_> {
    type Break = ();

    fn pre_visit_query(&mut self, query: &ast::Query) -> ControlFlow<()> {
        if self.depth == 0 {
            self.uses.subqueries.push(self.lowering.query(query, false));
        }
        self.depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &ast::Query) -> ControlFlow<()> {
        self.depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expr: &Expr) -> ControlFlow<()> {
        if self.depth > 0 {
        } else if let Some(at) =
            self.not_columns.iter().rposition(|known| std::ptr::eq(*known, expr))
        {
            self.not_columns.swap_remove(at);
        } else {
            match expr {
                Expr::Function(call) => {
                    self.uses.has_macro |= call
                        .name
                        .0
                        .first()
                        .and_then(|part| part.as_ident())
                        .is_some_and(|name| name.value == MACRO);
                    self.note_arguments(call);
                }
                Expr::Lambda(lambda) => self
                    .bound
                    .extend(lambda.params.iter().map(|parameter| parameter.name.value.clone())),
                Expr::CompoundFieldAccess { root, access_chain } => {
                    self.note_fields(root, access_chain)
                }
                _ => {
                    let column = self.lowering.column(expr);
                    self.uses.columns.extend(column.filter(|column| {
                        !self.bound.iter().any(|bound| *bound == *column.parts[0].text)
                    }));
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl Collector<'_, '_> {
    /// `t.a[1].b` names the column `t.a`.
    fn note_fields(&mut self, root: &Expr, chain: &[AccessExpr]) {
        fn field(access: &AccessExpr) -> Option<(&Expr, &ast::Ident)> {
            match access {
                AccessExpr::Dot(expr @ Expr::Identifier(ident)) => Some((expr, ident)),
                _ => None,
            }
        }
        self.not_columns
            .extend(chain.iter().filter_map(field).map(|(expr, _)| expr as *const Expr));
        if let Expr::Identifier(first) = root {
            self.not_columns.push(root);
            self.uses.columns.push(self.lowering.column_of(
                [first].into_iter().chain(chain.iter().map_while(field).map(|(_, ident)| ident)),
            ));
        }
    }

    /// `DATEADD(day, 1, x)`, `DATE_TRUNC(x, MONTH)`, `TRY_CONVERT(int, x)`, `f(name => x)`.
    fn note_arguments(&mut self, call: &ast::Function) {
        let ast::FunctionArguments::List(list) = &call.args else { return };
        let called = call
            .name
            .0
            .last()
            .and_then(|part| part.as_ident())
            .map(|ident| ident.value.to_ascii_lowercase())
            .unwrap_or_default();
        let takes_part = called == "week"
            || list.args.len() > 1
                && (called.starts_with("date")
                    || called.starts_with("time")
                    || called == "last_day");
        for (position, argument) in list.args.iter().enumerate() {
            match argument {
                FunctionArg::ExprNamed { name, .. } => self.not_columns.push(name),
                FunctionArg::Unnamed(FunctionArgExpr::Expr(expr @ Expr::Identifier(ident)))
                    if ident.quote_style.is_none() =>
                {
                    let part_is_last = (called.contains('_') || called == "week")
                        && list.args.last().is_some_and(is_date_part);
                    let is_place = if part_is_last {
                        position + 1 == list.args.len()
                    } else {
                        position == 0 && called != "date"
                    };
                    let is_part = takes_part && is_place && is_date_part(argument);
                    let is_type = position == 0 && called.ends_with("convert");
                    self.not_columns.extend((is_part || is_type).then_some(expr as *const Expr));
                }
                _ => {}
            }
        }
    }
}

fn is_date_part(argument: &FunctionArg) -> bool {
    let FunctionArg::Unnamed(FunctionArgExpr::Expr(Expr::Identifier(ident))) = argument else {
        return false;
    };
    DATE_PARTS.split_whitespace().any(|part| part.eq_ignore_ascii_case(&ident.value))
}
