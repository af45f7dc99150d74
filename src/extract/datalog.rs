//! Datalog rules. Each body is a hypergraph: an atom is an edge over its variables.

use std::sync::Arc;

use pest::Parser;
use pest::iterators::Pair;
use rustc_hash::FxHashMap;

use super::{Origin, Output, Severity};
use crate::formats::Malformed;
use crate::hypergraph::Merger;
use crate::input::newlines;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/datalog.pest"]
struct Grammar;

/// The clauses of a text without their dots, each with its line. Declarations such as `.decl` go.
fn clauses(text: &str) -> impl Iterator<Item = (u64, &str)> {
    let (bytes, mut at, mut line, mut counted) = (text.as_bytes(), 0, 1, 0);
    let line_end = move |from: usize| {
        memchr::memchr(b'\n', &bytes[from..]).map_or(bytes.len(), |found| from + found)
    };
    std::iter::from_fn(move || {
        let mut start = None;
        while at < bytes.len() {
            match bytes[at] {
                b'%' | b'#' => at = line_end(at),
                b'/' if bytes.get(at + 1) == Some(&b'/') => at = line_end(at),
                b'.' if start.is_none() => at = line_end(at),
                b'.' if !(bytes[at - 1].is_ascii_digit()
                    && bytes.get(at + 1).is_some_and(u8::is_ascii_digit)) =>
                {
                    break;
                }
                byte if byte.is_ascii_whitespace() => at += 1,
                byte => {
                    start.get_or_insert(at);
                    let is_close = |end: &usize| bytes[*end] == byte && bytes[end - 1] != b'\\';
                    let close = matches!(byte, b'"' | b'\'').then(|| {
                        (at + 1..bytes.len()).take_while(|&end| bytes[end] != b'\n').find(is_close)
                    });
                    at = close.flatten().unwrap_or(at) + 1;
                }
            }
        }
        let (start, end) = (start?, at);
        at += 1;
        line += newlines(&bytes[std::mem::replace(&mut counted, start)..start]);
        Some((line, &text[start..end]))
    })
}

/// Whether a rule stands among the first clauses, with only facts before it.
pub(super) fn starts_like(head: &str) -> bool {
    let has_arrow = |clause: &str| {
        [":-", "<-", "←"]
            .iter()
            .find_map(|arrow| clause.split_once(arrow))
            .is_some_and(|(head, _)| Grammar::parse(Rule::clause, head).is_ok())
    };
    let is_fact =
        |clause: &str| clause.ends_with(')') && Grammar::parse(Rule::clause, clause).is_ok();
    [":-", "<-", "←"].iter().any(|arrow| head.contains(arrow))
        && clauses(head)
            .map(|(_, clause)| clause)
            .find(|clause| has_arrow(clause) || !is_fact(clause))
            .is_some_and(has_arrow)
}

pub(super) fn read(text: &str, output: &mut Output<'_>) {
    let limits = output.settings.limits;
    for (line, clause) in clauses(text) {
        output.all.statements += 1;
        if clause.len() > limits.max_statement_size {
            output.problem(
                line,
                Severity::Error,
                "past a limit",
                format!("the rule is {}", limits.too_long()),
            );
            continue;
        }
        match Grammar::parse(Rule::clause, clause) {
            Ok(parts) => rule(clause, parts.collect(), line, output),
            Err(error) => {
                let describe = |rule: &Rule| match rule {
                    Rule::arrow => "`:-`",
                    Rule::operator => "a comparison",
                    Rule::EOI => "a dot",
                    _ => "an atom or a term",
                };
                let Malformed { line: inner, message } = Malformed::from_grammar(error, describe);
                output.problem(
                    line + inner.unwrap_or(1) - 1,
                    Severity::Error,
                    "syntax error",
                    format!("syntax error: {message}"),
                );
            }
        }
    }
}

/// How a rule tells variables from constants.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Marked,
    Capitals,
    /// As in Soufflé, where no word is a constant.
    Words,
}

impl Style {
    fn is_variable(self, term: &Pair<'_, Rule>) -> bool {
        let is_capital = || term.as_str().starts_with(|c: char| c.is_uppercase() || c == '_');
        term.as_rule() == Rule::marked
            || term.as_str() == "_"
            || term.as_rule() == Rule::word
                && (self == Self::Words || self == Self::Capitals && is_capital())
    }
}

/// The arguments of the atoms and comparisons in a part of a rule.
fn terms<'a>(part: &Pair<'a, Rule>) -> Vec<Pair<'a, Rule>> {
    match part.as_rule() {
        Rule::atom => part.clone().into_inner().skip(1).collect(),
        Rule::sum => part.clone().into_inner().collect(),
        _ => part.clone().into_inner().flat_map(|inner| terms(&inner)).collect(),
    }
}

fn rule(clause: &str, parts: Vec<Pair<'_, Rule>>, line: u64, output: &mut Output<'_>) {
    let all_terms: Vec<Pair<'_, Rule>> = parts.iter().flat_map(terms).collect();
    let is_used = |style: &Style| {
        all_terms.iter().any(|term| term.as_str() != "_" && style.is_variable(term))
    };
    let style = [Style::Marked, Style::Capitals].into_iter().find(is_used).unwrap_or(Style::Words);
    let (mut names, mut numbers): (Vec<&str>, FxHashMap<&str, usize>) = Default::default();
    let mut variable = |term: &Pair<'_, Rule>| {
        let name = &clause[term.as_span().start()..term.as_span().end()];
        style.is_variable(term).then(|| {
            let number =
                if name == "_" { names.len() } else { *numbers.entry(name).or_insert(names.len()) };
            names.extend((number == names.len()).then_some(name.trim_start_matches('?')));
            number
        })
    };
    let (mut atoms, mut merger, mut notes) = (Vec::new(), Merger::new(all_terms.len()), Vec::new());
    for part in &parts {
        let inner: Vec<Pair<'_, Rule>> = part.clone().into_inner().collect();
        match (part.as_rule(), &terms(part)[..]) {
            (Rule::atom, terms) => atoms.push((
                inner[0].as_str(),
                terms.iter().filter_map(&mut variable).collect::<Vec<_>>(),
            )),
            (Rule::comparison, [left, right]) if matches!(inner[1].as_str(), "=" | "==") => {
                match (variable(left), variable(right)) {
                    (Some(left), Some(right)) => merger.merge(left, right),
                    (one, other) => {
                        one.or(other).into_iter().for_each(|variable| merger.remove(variable))
                    }
                }
            }
            (Rule::negation, _) => notes = vec!["a negated atom was dropped".to_owned()],
            _ => {}
        }
    }
    notes.extend((style == Style::Words).then(|| {
        "the rule has no capitals or marks, so each word was read as a variable".to_owned()
    }));
    let graph = merger
        .hypergraph(atoms.iter().map(|(name, variables)| (*name, &variables[..])), |variable| {
            names[variable].into()
        });
    if graph.edge_count() >= output.settings.min_edges.max(1) {
        let text = if output.settings.keep_literals {
            format!("{clause}.")
        } else {
            masked(&parts, style)
        };
        let extracted = output.hypergraph(line, Origin::Query, Arc::new(graph));
        (extracted.notes, extracted.text) = (notes, Some(text.into()));
    }
}

/// The rule with `?` for each constant, and without comments.
fn masked(parts: &[Pair<'_, Rule>], style: Style) -> String {
    fn show(part: &Pair<'_, Rule>, style: Style) -> String {
        let inner: Vec<Pair<'_, Rule>> = part.clone().into_inner().collect();
        let list = |items: &[Pair<'_, Rule>], between: &str| {
            items.iter().map(|item| show(item, style)).collect::<Vec<_>>().join(between)
        };
        match part.as_rule() {
            Rule::atom => format!("{}({})", inner[0].as_str(), list(&inner[1..], ", ")),
            Rule::head => list(&inner, ", "),
            Rule::negation => format!("not {}", list(&inner[inner.len() - 1..], "")),
            Rule::comparison => list(&inner, " "),
            Rule::sum if inner.len() > 1 => format!("f({})", list(&inner, ", ")),
            Rule::sum => list(&inner, ""),
            Rule::marked | Rule::word | Rule::constant if !style.is_variable(part) => {
                "?".to_owned()
            }
            _ => part.as_str().to_owned(),
        }
    }
    let shown = |is_body: bool| {
        parts
            .iter()
            .filter(move |part| {
                matches!(part.as_rule(), Rule::head | Rule::arrow | Rule::EOI) != is_body
            })
            .map(|part| show(part, style))
    };
    format!(
        "{}\n    {}.",
        shown(false).collect::<Vec<_>>().join(" ").trim(),
        shown(true).collect::<Vec<_>>().join(",\n    ")
    )
}
