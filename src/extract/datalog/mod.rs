//! Datalog, Soufflé and ASP programs. Each body is a hypergraph: an atom is an edge over its variables.

mod body;
mod clauses;
mod language;
mod tokens;

use std::sync::Arc;

use super::ledger::{Fault, Finding, Ledger, Tallies, key_of};
use super::statement::Tally;
use super::{Format, Output, Severity};
use crate::input::newlines;
use body::Bodies;
use clauses::{ARROWS, Clause, clauses};
use language::{Family, Language, Style};
use tokens::{Kind, Token, tokens};

/// Whether a text is a program: it has Soufflé's declarations, or only facts before its first rule.
pub(super) fn starts_like(head: &str, by_name: Option<Format>) -> bool {
    let family = Family::of(head);
    if family == Family::Souffle && by_name != Some(Format::Sql) {
        return true;
    }
    let head = &head[..head.floor_char_boundary(1 << 16)];
    if by_name == Some(Format::Hg) && !ARROWS.iter().any(|arrow| head.contains(arrow)) {
        return false;
    }
    let all = tokens(head, family);
    let mut facts = 0;
    for clause in clauses(&all, family) {
        if clause.arrow().is_some() {
            return clause.has_plain_head()
                && (family == Family::Asp
                    || clause.tokens.iter().any(|token| token.text == "(")
                    || by_name == Some(Format::Datalog));
        }
        if !(clause.is_fact() || (family == Family::Asp && clause.has_plain_head())) {
            break;
        }
        facts += 1;
    }
    // A hypergraph file has one dot, at its end.
    facts > usize::from(by_name != Some(Format::Datalog)) && by_name != Some(Format::Hg)
}

/// Whether a text starts with a rule.
pub(super) fn is_rule(text: &str) -> bool {
    let start = &text[..text.floor_char_boundary(300)];
    (start.contains(":-") || start.contains(") <-")) && {
        let all = tokens(start, Family::Plain);
        clauses(&all, Family::Plain)
            .first()
            .is_some_and(|first| first.arrow().is_some_and(|at| at > 2) && first.has_plain_head())
    }
}

pub(super) fn read(text: &str, output: &mut Output<'_>) {
    if read_rules(text, None, output) == 0 {
        output.problem(None, Severity::Skipped, "no input", "the program holds no rule");
    }
}

pub(super) fn read_record(text: &str, tally: &Tally, output: &mut Output<'_>) {
    read_rules(text, Some(tally), output);
}

/// Returns the number of rules.
fn read_rules(text: &str, record: Option<&Tally>, output: &mut Output<'_>) -> usize {
    let family = Family::of(text);
    let all = tokens(text, family);
    let clauses = clauses(&all, family);
    let language = Language::of(text, family, &clauses, &output.source);
    let mut ledger = Ledger::default();
    let mut line = 1;
    let mut counted = 0;
    let mut rules = 0;
    for clause in &clauses {
        let start = clause.tokens[0].start;
        let failure = clause.fault(&output.settings.limits);
        output.all.accounts.statements += record.map_or(1, |tally| tally.count);
        if clause.arrow().is_none() && failure.is_none() {
            continue;
        }
        rules += 1;
        let result = failure.map_or_else(|| rule(clause, text, &language, output), Err);
        let at = result.as_ref().err().map_or(start, |(token, _)| token.start);
        line += newlines(&text.as_bytes()[std::mem::replace(&mut counted, at)..at]);
        let finding = result.unwrap_or_else(|(_, fault)| Finding {
            fault: Some(fault),
            key: at as u128,
            ..Finding::default()
        });
        ledger.add(
            Tallies::new(
                &record.copied().unwrap_or(Tally::once(line)),
                output.settings.lists_repeats,
            ),
            finding,
        );
    }
    ledger.write(output);
    rules
}

/// A fault, and the token at which it shows.
type Failure<'a> = (Token<'a>, Fault);

fn rule<'a>(
    clause: &Clause<'a>,
    text: &str,
    language: &Language<'a>,
    output: &Output<'_>,
) -> Result<Finding, Failure<'a>> {
    let mut bodies = Bodies::of(clause, language)?;
    if language.style == Style::Words && language.family != Family::Souffle {
        bodies.note("the file has no capitals or marks, so each word was read as a variable");
    }
    let masked = masked(clause, text, language);
    let (first, last) = (clause.tokens[0], clause.tokens[clause.tokens.len() - 1]);
    let shown = if output.settings.keep_literals {
        format!("{}.", &text[first.start..last.end()])
    } else {
        masked.clone()
    };
    let is_kept =
        |graph: &crate::Hypergraph| graph.edge_count() >= output.settings.min_edges.max(1);
    let kept = bodies.graphs.into_iter().filter(is_kept);
    Ok(Finding {
        key: key_of(&masked),
        text: Some(shown.into()),
        hypergraphs: kept.map(|graph| (Arc::new(graph), bodies.notes.clone())).collect(),
        tables: bodies.relations,
        ..Finding::default()
    })
}

/// The rule with `?` for each constant, and without comments.
fn masked(clause: &Clause<'_>, text: &str, language: &Language<'_>) -> String {
    let mut shown = String::new();
    let mut depth = 0usize;
    for (at, token) in clause.tokens.iter().enumerate() {
        let gap = &text
            [at.checked_sub(1).map_or(token.start, |last| clause.tokens[last].end())..token.start];
        shown.push_str(if gap.contains('\n') {
            "\n    "
        } else if gap.is_empty() {
            ""
        } else {
            " "
        });
        let is = |at: usize, marks: &[&str]| {
            clause.tokens.get(at).is_some_and(|token| marks.contains(&token.text))
        };
        let is_compared =
            is(at + 1, &body::COMPARISONS) || is(at.wrapping_sub(1), &body::COMPARISONS);
        let is_relation = (is(at + 1, &["("]) && depth == 0)
            || (depth == 0 && !is_compared && !is(at.wrapping_sub(1), &["+", "-", "*", "/", ".."]));
        let may_stay = match token.kind {
            Kind::Word => {
                language.is_variable(token)
                    || is_relation
                    || (is(at + 1, &["("]) && language.family == Family::Souffle)
            }
            Kind::Constant => false,
            _ => true,
        };
        shown.push_str(if may_stay { token.text } else { "?" });
        depth =
            (depth + usize::from(token.text == "(")).saturating_sub(usize::from(token.text == ")"));
    }
    shown + "."
}
