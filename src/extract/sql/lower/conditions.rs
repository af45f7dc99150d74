//! Lowers conditions: pushes NOT inward and tells equalities from the rest.

use sqlparser::ast::{BinaryOperator as Operator, Expr, InTarget, UnaryOperator};

use super::Lowering;
use crate::extract::sql::form::{Column, Formula, Shape, Term, Uses};
use crate::input::excerpt;
use crate::threads::deep;

/// The expression without its brackets and NOTs, and whether it is negated.
fn peeled(mut expr: &Expr, mut negated: bool) -> (&Expr, bool) {
    loop {
        match expr {
            Expr::Nested(inner) => expr = inner,
            Expr::UnaryOp { op: UnaryOperator::Not, expr: inner } => {
                (expr, negated) = (inner, !negated)
            }
            _ => return (expr, negated),
        }
    }
}

fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::Nested(inner) | Expr::OuterJoin(inner) = expr {
        expr = inner;
    }
    expr
}

/// The two sides of an AND or OR, and whether it is a conjunction once the negation is inside.
fn junction(expr: &Expr, negated: bool) -> Option<(&Expr, &Expr, bool)> {
    match expr {
        Expr::BinaryOp { left, op: op @ (Operator::And | Operator::Or), right } => {
            Some((left, right, (*op == Operator::And) != negated))
        }
        _ => None,
    }
}

/// The items of a row; any other expression is a row of one.
fn row(expr: &Expr) -> Vec<&Expr> {
    use sqlparser::ast::{FunctionArg, FunctionArgExpr, FunctionArguments};
    match bare(expr) {
        Expr::Tuple(items) => items.iter().collect(),
        whole @ Expr::Function(call) if call.name.to_string().eq_ignore_ascii_case("row") => {
            let FunctionArguments::List(list) = &call.args else { return vec![whole] };
            let items = list.args.iter().map(|argument| match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Expr(item)) => Some(item),
                _ => None,
            });
            items.collect::<Option<_>>().unwrap_or_else(|| vec![whole])
        }
        other => vec![other],
    }
}

impl Lowering<'_> {
    pub(super) fn formula(&mut self, expr: &Expr, negated: bool) -> Formula {
        let (expr, negated) = peeled(expr, negated);
        let shape = deep(|| match junction(expr, negated) {
            Some((_, _, conjunction)) => {
                let (mut parts, mut pending) = (Vec::new(), vec![(expr, negated)]);
                while let Some((expr, negated)) = pending.pop() {
                    match junction(expr, negated).filter(|(_, _, kind)| *kind == conjunction) {
                        Some((left, right, _)) => {
                            pending.extend([peeled(right, negated), peeled(left, negated)])
                        }
                        None if conjunction => parts.push(self.formula(expr, negated)),
                        None => parts.push(self.branch(expr, negated)),
                    }
                }
                if conjunction { Shape::All(parts) } else { Shape::Any(parts) }
            }
            None => self.atom(expr, negated),
        });
        let text = match (self.keeps_text && !matches!(shape, Shape::All(_)), negated) {
            (false, _) => String::new(),
            (true, false) => excerpt(&expr.to_string(), 160),
            (true, true) => format!("NOT ({})", excerpt(&expr.to_string(), 160)),
        };
        Formula { shape, text }
    }

    fn atom(&mut self, expr: &Expr, negated: bool) -> Shape {
        let found = match (expr, negated) {
            (
                Expr::BinaryOp { left, op: Operator::Eq | Operator::Spaceship, right }
                | Expr::IsNotDistinctFrom(left, right),
                false,
            )
            | (
                Expr::BinaryOp { left, op: Operator::NotEq, right }
                | Expr::IsDistinctFrom(left, right),
                true,
            ) => self.equality(left, right),
            (Expr::In { expr: left, target, negated: inner, .. }, _) if *inner == negated => {
                match target {
                    InTarget::List(items) if items.len() == 1 => match bare(&items[0]) {
                        Expr::Subquery(query) => Some(self.member(row(left), query)),
                        item => self.equality(left, item),
                    },
                    InTarget::Subquery(query) => Some(self.member(row(left), query)),
                    _ => None,
                }
            }
            (Expr::AnyOp { left, compare_op: Operator::Eq, right, .. }, false) => match bare(right)
            {
                Expr::Subquery(query) => Some(self.member(row(left), query)),
                _ => None,
            },
            (Expr::Exists { subquery, negated: inner }, _) if *inner == negated => {
                Some(self.member(Vec::new(), subquery))
            }
            _ => None,
        };
        found.unwrap_or_else(|| Shape::Other(self.uses(expr)))
    }

    fn member(&mut self, items: Vec<&Expr>, query: &sqlparser::ast::Query) -> Shape {
        Shape::Member(
            items.into_iter().map(|item| self.term(item)).collect(),
            Box::new(self.query(query, false)),
        )
    }

    fn equality(&mut self, left: &Expr, right: &Expr) -> Option<Shape> {
        match (&row(left)[..], &row(right)[..]) {
            ([left], [right]) => Some(Shape::Equal(self.term(left), self.term(right))),
            (left, right) if left.len() == right.len() => {
                let pair = |(left, right): (&&Expr, &&Expr)| Formula {
                    shape: deep(|| self.equality(left, right)).unwrap_or_else(|| {
                        let mut uses = self.uses(*left);
                        self.add_uses(*right, &mut uses);
                        Shape::Other(uses)
                    }),
                    text: if self.keeps_text { format!("{left} = {right}") } else { String::new() },
                };
                Some(Shape::All(left.iter().zip(right).map(pair).collect()))
            }
            _ => None,
        }
    }

    fn term(&mut self, expr: &Expr) -> Term {
        match self.output_term(expr) {
            Term::Computed(Uses { columns, subqueries, has_macro: false })
                if columns.is_empty() && subqueries.is_empty() =>
            {
                Term::Constant(bare(expr).to_string())
            }
            other => other,
        }
    }

    /// A column, or else something computed, even a constant.
    pub(super) fn output_term(&mut self, expr: &Expr) -> Term {
        match bare(expr) {
            Expr::Value(_) => Term::Computed(Uses::default()),
            plain => {
                let inner = under_casts(plain);
                match self.column(inner) {
                    Some(column) => {
                        Term::Column(Column { is_cast: !std::ptr::eq(inner, plain), ..column })
                    }
                    None => Term::Computed(self.uses(plain)),
                }
            }
        }
    }

    /// A branch of a disjunction. Two things that are both NULL are not distinct, which is the second
    /// half of a null-safe equality that is written out.
    fn branch(&mut self, expr: &Expr, negated: bool) -> Formula {
        let formula = self.formula(expr, negated);
        let Some((left, right, true)) = junction(expr, negated) else { return formula };
        let null = |side| match peeled(side, negated) {
            (Expr::IsNull(inner), false) | (Expr::IsNotNull(inner), true) => Some(&**inner),
            _ => None,
        };
        let is_plain = |side: &&Expr| {
            matches!(
                under_casts(side),
                Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_)
            )
        };
        match (null(left).filter(is_plain), null(right).filter(is_plain)) {
            (Some(left), Some(right)) => {
                Formula { shape: Shape::BothNull(self.term(left), self.term(right)), ..formula }
            }
            _ => formula,
        }
    }
}

/// An expression without COLLATE and casts to text types, which keep equal values equal.
fn under_casts(mut expr: &Expr) -> &Expr {
    const TEXTS: [&str; 9] =
        ["text", "varchar", "char", "nvarchar", "nchar", "string", "bpchar", "citext", "name"];
    loop {
        match bare(expr) {
            Expr::Collate { expr: inner, .. } => expr = inner,
            Expr::Cast { expr: inner, data_type, .. } => {
                let name = data_type.to_string().to_lowercase();
                if name.contains(['[', '<'])
                    || !TEXTS.iter().any(|text| name.trim_matches('"').starts_with(text))
                {
                    return bare(expr);
                }
                expr = inner;
            }
            other => return other,
        }
    }
}
