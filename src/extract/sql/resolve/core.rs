//! The conjunctive core: the equalities that a condition implies.

use rustc_hash::FxHashSet;

use super::scope::{Found, Usage};
use super::{Position, Walk};
use crate::extract::sql::Fault;
use crate::extract::sql::explanation::Condition;
use crate::extract::sql::form::{Formula, Shape, Term};
use crate::extract::sql::name::dotted;
use crate::threads::deep;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Equality<'a> {
    /// The smaller vertex first.
    Join(usize, usize),
    Constant(usize, &'a str),
}

/// Why a condition is kept, or why it is dropped.
type Verdict = Result<&'static str, &'static str>;

/// One side of an equality.
#[derive(Clone, Copy)]
enum Side<'a> {
    Vertex { vertex: usize, is_guess: bool },
    Constant(&'a str),
    Dropped(&'static str),
}

impl<'a> Walk<'a> {
    pub(super) fn record(&mut self, node: usize, text: impl FnOnce() -> String, verdict: Verdict) {
        if self.environment.settings.explain {
            let (Ok(why) | Err(why)) = verdict;
            self.nodes[node].block.conditions.push(Condition {
                text: text(),
                kept: verdict.is_ok(),
                why,
            });
        }
    }

    /// Adds the equalities of a WHERE or ON clause to the node at hand.
    pub(super) fn condition(
        &mut self,
        formula: &'a Formula,
        at: Position<'a>,
    ) -> Result<(), Fault> {
        let mut found = Vec::new();
        self.implied(formula, true, at, &mut found)?;
        for equality in found {
            match equality {
                Equality::Join(left, right) => self.nodes[at.node].joins.push((left, right)),
                Equality::Constant(vertex, _) => self.nodes[at.node].constants.push(vertex),
            }
        }
        Ok(())
    }

    /// `is_conjunct` unless the formula stands inside a disjunction.
    fn implied(
        &mut self,
        formula: &'a Formula,
        is_conjunct: bool,
        at: Position<'a>,
        found: &mut Vec<Equality<'a>>,
    ) -> Result<(), Fault> {
        let verdict = match &formula.shape {
            Shape::All(parts) => {
                return deep(|| {
                    parts.iter().try_for_each(|part| self.implied(part, is_conjunct, at, found))
                });
            }
            Shape::Any(branches) => {
                let mut common: Option<Vec<Equality<'a>>> = None;
                let mut has_values = false;
                for branch in branches {
                    let mut own = Vec::new();
                    deep(|| self.implied(branch, false, at, &mut own))?;
                    has_values |= !matches!(branch.shape, Shape::BothNull(..));
                    let in_branch: FxHashSet<Equality<'a>> = own.iter().copied().collect();
                    common.get_or_insert(own).retain(|equality| in_branch.contains(equality));
                }
                let common = common.filter(|_| has_values).unwrap_or_default();
                found.extend(&common);
                if common.is_empty() {
                    Err("no equality stands in every branch")
                } else {
                    Ok("only the equalities that stand in every branch")
                }
            }
            Shape::Equal(left, right) => {
                let usage = match (left, right) {
                    (Term::Column(_), Term::Column(_)) => Usage::Join,
                    (Term::Computed(_), _) | (_, Term::Computed(_)) => Usage::Condition,
                    _ => Usage::Selection,
                };
                let sides = [self.side(left, usage, at)?, self.side(right, usage, at)?];
                self.equate(sides, at, found)
            }
            Shape::BothNull(left, right) => {
                let sides = [
                    self.side(left, Usage::Condition, at)?,
                    self.side(right, Usage::Condition, at)?,
                ];
                self.equate(sides, at, found)
            }
            Shape::Member(terms, query)
                if is_conjunct && self.environment.settings.join_correlated =>
            {
                let outputs = self.semi_join(query, at)?;
                for (position, term) in terms.iter().enumerate() {
                    let output =
                        outputs.as_ref().and_then(|outputs| outputs.fields.get(position)?.vertex);
                    let side = self.side(
                        term,
                        if output.is_some() { Usage::Join } else { Usage::Condition },
                        at,
                    )?;
                    if let Some(vertex) = output {
                        // The verdict on the whole condition is given below.
                        let _ = self.equate(
                            [side, Side::Vertex { vertex, is_guess: false }],
                            at,
                            found,
                        );
                    }
                }
                outputs.map(|_| "a semi-join, folded in").ok_or("a subquery of its own")
            }
            Shape::Member(terms, query) => {
                terms
                    .iter()
                    .try_for_each(|term| self.side(term, Usage::Condition, at).map(drop))?;
                self.subquery(query, at)?;
                Err("a subquery")
            }
            Shape::Other(uses) => {
                self.uses(uses, Usage::Condition, at)?;
                Err("no equality")
            }
        };
        if is_conjunct {
            self.record(at.node, || formula.text.clone(), verdict);
        }
        Ok(())
    }

    fn side(&mut self, term: &'a Term, usage: Usage, at: Position<'a>) -> Result<Side<'a>, Fault> {
        Ok(match term {
            Term::Constant(text) => Side::Constant(text),
            Term::Computed(uses) => {
                self.uses(uses, Usage::Condition, at)?;
                Side::Dropped(if uses.subqueries.is_empty() {
                    "a side is computed"
                } else {
                    "a side holds a subquery"
                })
            }
            Term::Column(column) => match self.column(column, usage, at)? {
                Found::Vertex(vertex) => Side::Vertex { vertex, is_guess: false },
                Found::Innermost(vertex) => Side::Vertex { vertex, is_guess: true },
                Found::String => Side::Constant(&column.parts[0].text),
                Found::Computed => Side::Dropped("a side is computed"),
                Found::Unknown => {
                    if usage == Usage::Join && self.environment.style.is_template {
                        self.drop_join(
                            at.node,
                            "unknown column",
                            format!(
                                "an equality was dropped, since {} is not known",
                                dotted(&column.parts)
                            ),
                        );
                    }
                    self.out.is_incomplete |= usage == Usage::Join;
                    Side::Dropped("a column is not known")
                }
                Found::Ambiguous => {
                    if usage != Usage::Condition {
                        let advice = if self.had_doubt { "; give --schema" } else { "" };
                        let message = format!(
                            "an equality was dropped, since several tables could own {}{advice}",
                            dotted(&column.parts)
                        );
                        self.drop_join(at.node, "ambiguous column", message);
                    }
                    Side::Dropped("several tables could own a column")
                }
            },
        })
    }

    fn equate(
        &mut self,
        sides: [Side<'a>; 2],
        at: Position<'a>,
        found: &mut Vec<Equality<'a>>,
    ) -> Verdict {
        match sides {
            [Side::Dropped(why), _] | [_, Side::Dropped(why)] => Err(why),
            [Side::Constant(_), Side::Constant(_)] => Err("it names no column"),
            [Side::Vertex { vertex, .. }, Side::Constant(text)]
            | [Side::Constant(text), Side::Vertex { vertex, .. }] => {
                found.push(Equality::Constant(vertex, text));
                Ok("a constant, so the vertex goes")
            }
            [
                Side::Vertex { vertex: left, is_guess },
                Side::Vertex { vertex: right, is_guess: also },
            ] => {
                if (is_guess || also) && self.vertices[left].edge == self.vertices[right].edge {
                    let [left, right] = [left, right].map(|vertex| {
                        self.vertices[vertex].name.map(ToString::to_string).unwrap_or_default()
                    });
                    let message = format!(
                        "{left} = {right} was dropped, since it may name the enclosing query; give --schema"
                    );
                    self.drop_join(at.node, "ambiguous column", message);
                    return Err("several tables could own a column");
                }
                found.push(Equality::Join(left.min(right), left.max(right)));
                Ok("joins two columns")
            }
        }
    }
}
