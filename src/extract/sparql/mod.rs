//! SPARQL: files of queries, lists of one a line, Turtle files that quote them, and the records of logs.

mod blocks;
mod repair;
mod tokens;
mod virtuoso;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ledger::{Fault, Finding, Ledger, Tallies, key_of};
use super::statement::Tally;
use super::{Output, Settings, Severity};
use crate::formats::Parsed;
use crate::input::{Line, Text, newlines};
use crate::threads::{contain, with_stack};
use repair::Repaired;
use tokens::{Kind, Token, masked, tokens};

/// Whether a text starts as a query does, and not as SQL.
pub(super) fn is_query(text: &str) -> bool {
    let may_start = |first: Token<'_>| {
        (first.is_query_form() || first.is_prologue()) && !text[first.end()..].starts_with('+')
    };
    if !tokens(text).next().is_some_and(may_start) || !text.contains(['{', '<', '?']) {
        return false;
    }
    let start: Vec<Token<'_>> = tokens(text).take(200).collect();
    let is_at = |at: usize, kind: Kind| start.get(at).is_some_and(|token| token.kind == kind);
    match start.first() {
        Some(first) if first.is("prefix") => is_at(2, Kind::Iri),
        Some(first) if first.is("define") => {
            start.get(1).is_some_and(|name| name.text.contains(':'))
        }
        Some(first) if first.is("base") => is_at(1, Kind::Iri),
        Some(first) if first.is("describe") => {
            is_at(1, Kind::Iri) || start.get(1).is_some_and(|token| token.text.starts_with('?'))
        }
        Some(first) if first.is_query_form() => {
            let Some(brace) = start.iter().position(|token| token.is("{")) else { return false };
            let is_table = |at: usize| {
                start[at].is("from")
                    && !is_at(at + 1, Kind::Iri)
                    && !start[at + 1].text.contains(':')
                    && !start[at + 1].is("named")
            };
            let last = &start[brace - 1];
            (last.is("where")
                || last.is("with")
                || last.is("*")
                || last.is(")")
                || last.is_query_form()
                || matches!(last.kind, Kind::Variable | Kind::Iri))
                && !(0..brace).any(is_table)
        }
        _ => false,
    }
}

/// The query on one line of a list: whole, or as `id,pattern`.
fn query_on(line: &str) -> Option<Cow<'_, str>> {
    if is_query(line) {
        return Some(line.into());
    }
    let (_, pattern) = line.split_once(',').filter(|(id, _)| id.parse::<u64>().is_ok())?;
    let first = tokens(pattern).next()?;
    let is_pattern = matches!(first.kind, Kind::Iri | Kind::Variable) || first.is("optional");
    if is_query(pattern) {
        Some(pattern.into())
    } else {
        is_pattern.then(|| format!("SELECT * WHERE {{ {pattern} }}").into())
    }
}

fn first_lines(head: &str) -> Vec<&str> {
    head.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).take(10).collect()
}

fn is_whole(query: &str) -> bool {
    query.contains('{') && query.matches('{').count() == query.matches('}').count()
}

/// Whether the first lines are mostly whole queries.
fn is_list(head: &str) -> bool {
    let lines = first_lines(head);
    let whole =
        lines.iter().filter(|line| query_on(line).is_some_and(|query| is_whole(&query))).count();
    let starts_file = lines.first().is_some_and(|first| !first.contains('{') && is_query(first));
    whole > 0
        && !starts_file
        && (whole * 3 >= lines.len() * 2 || !is_query(head) && whole * 2 >= lines.len())
}

/// The literals of a Turtle file that are long enough for a query, with their offsets.
fn literals(text: &str) -> Vec<(usize, String)> {
    let unquoted = |literal: &str| {
        let quotes = if literal.len() >= 6 && literal.as_bytes()[1] == literal.as_bytes()[0] {
            3
        } else {
            1
        };
        let inner = literal.get(quotes..literal.len() - quotes).unwrap_or_default().split("\\\\");
        inner
            .map(|piece| {
                piece
                    .replace("\\\"", "\"")
                    .replace("\\'", "'")
                    .replace("\\n", "\n")
                    .replace("\\t", "\t")
                    .replace("\\r", "")
            })
            .collect::<Vec<_>>()
            .join("\\")
    };
    let is_long = |token: &Token<'_>| {
        token.kind == Kind::Literal && token.text.len() > 12 && token.text.starts_with(['"', '\''])
    };
    tokens(text).filter(is_long).map(|token| (token.start, unquoted(token.text))).collect()
}

fn is_turtle(head: &str) -> bool {
    match tokens(head).take(4).collect::<Vec<_>>()[..] {
        [at, word, ..] if at.is("@") => word.is("prefix") || word.is("base"),
        [subject, predicate, ..] => [subject, predicate]
            .iter()
            .all(|term| term.kind == Kind::Iri && term.text.contains("://")),
        _ => false,
    }
}

/// Whether a text holds queries in no envelope. A table with a column of them is left to the readers of logs.
pub(super) fn is_plain(head: &str) -> bool {
    let is_row = |line: &&str| {
        line.split_once('\t')
            .is_some_and(|(first, rest)| is_whole(first) && !rest.trim().is_empty())
    };
    is_turtle(head) || ((is_query(head) || is_list(head)) && !first_lines(head).iter().any(is_row))
}

/// Whether a text starts as a query does, and ends before any pattern.
pub(super) fn is_stump(head: &str) -> bool {
    tokens(head).next().is_some_and(|first| first.is_query_form()) && !head.contains('{')
}

/// Where each query of a file starts and ends.
fn queries(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut start, mut end) = (Vec::new(), None, 0);
    let (mut depth, mut has_body) = (0usize, false);
    for token in tokens(text) {
        let starts_anew = token.is_prologue() || (depth == 0 && token.is_query_form());
        if has_body && starts_anew && text[end..token.start].contains('\n') {
            found.extend(start.take().map(|start| start..end));
            (depth, has_body) = (0, false);
        }
        start.get_or_insert(token.start);
        depth = (depth + usize::from(token.is("{"))).saturating_sub(usize::from(token.is("}")));
        // A DESCRIBE needs no pattern.
        has_body |= token.is("{") || token.is("describe");
        end = token.end();
    }
    found.extend(start.map(|start| start..end));
    found
}

pub(super) fn read(text: &mut Text<'_>, output: &mut Output<'_>) -> Parsed<()> {
    let mut all = Queries::default();
    let result = if is_list(text.head()) && !is_turtle(text.head()) {
        read_list(text, &mut all, output)
    } else {
        text.whole(&output.settings.limits).map(|whole| read_whole(&whole, &mut all, output))
    };
    all.write(output);
    Ok(result?)
}

fn read_list(
    text: &mut Text<'_>,
    all: &mut Queries,
    output: &mut Output<'_>,
) -> std::io::Result<()> {
    let limits = output.settings.limits;
    let mut line = String::new();
    let mut number = 0;
    while !output.is_over()
        && let Some(how) = text.next_line(&mut line, limits.max_statement_size)?
    {
        number += 1;
        let encoded = || {
            line.split([' ', '\t'])
                .find_map(|word| crate::logs::query_in(word, is_query))
                .map(Cow::from)
        };
        match query_on(&line).or_else(encoded) {
            _ if how == Line::TooLong => {
                output.refuse(number, "past a limit", format!("the query is {}", limits.too_long()))
            }
            Some(query) => all.query(&query, &Tally::once(number), false, output),
            None if line.trim().is_empty() || line.starts_with('#') => {}
            // A list may have a header, which a broken prefix is not.
            None if number == 1 && !line.to_ascii_lowercase().starts_with("prefix ") => output
                .problem(number, Severity::Skipped, "no query text", "the line holds no query"),
            None => output.refuse(number, "no query text", "the line holds no query"),
        }
    }
    Ok(())
}

fn read_whole(text: &str, all: &mut Queries, output: &mut Output<'_>) {
    let is_turtle = is_turtle(text);
    let mut found: Vec<(usize, Cow<'_, str>)> = if is_turtle {
        literals(text).into_iter().map(|(start, literal)| (start, literal.into())).collect()
    } else {
        queries(text).into_iter().map(|range| (range.start, text[range].into())).collect()
    };
    found.retain(|(_, query)| {
        !is_turtle || is_query(query) || !super::likeness::find(query).is_empty()
    });
    if found.is_empty() {
        output.problem(None, Severity::Skipped, "no input", "the file holds no query");
    }
    let mut line = 1;
    let mut counted = 0;
    for (start, query) in found {
        line += newlines(&text.as_bytes()[std::mem::replace(&mut counted, start)..start]);
        let starts_as_one = || {
            tokens(&query).next().is_some_and(|first| first.is_prologue() || first.is_query_form())
                && query.contains('{')
        };
        if !is_turtle || is_query(&query) || starts_as_one() {
            all.query(&query, &Tally::once(line), true, output);
        } else {
            output.unrecognised(line, "this literal looks like a query, and is no SPARQL");
        }
    }
}

/// The queries of one file.
#[derive(Default)]
pub(super) struct Queries {
    ledger: Ledger,
    /// Each row, by a hash of its text.
    seen: FxHashMap<u128, usize>,
}

impl Queries {
    /// `spans_lines` if the query's lines are those of the file.
    pub fn query(
        &mut self,
        query: &str,
        tally: &Tally,
        spans_lines: bool,
        output: &mut Output<'_>,
    ) {
        output.all.accounts.statements = output.all.accounts.statements.saturating_add(tally.count);
        output.all.accounts.milliseconds += tally.milliseconds();
        let hash = xxhash_rust::xxh3::xxh3_128(query.as_bytes());
        if let Some(&row) = self.seen.get(&hash) {
            self.ledger.count(row, tally);
        } else {
            let mut line = tally.line;
            let finding = analyse(query, output.settings).unwrap_or_else(|(inner, fault)| {
                line += if spans_lines { inner.saturating_sub(1) } else { 0 };
                Finding { key: hash, fault: Some(fault), ..Finding::default() }
            });
            let tallies = Tallies::new(&Tally { line, ..*tally }, output.settings.lists_repeats);
            self.seen.insert(hash, self.ledger.add(tallies, finding));
            self.ledger.charge(64);
        }
        if self.ledger.is_full(output) {
            self.write(output);
            output.flush();
        }
    }

    pub fn write(&mut self, output: &mut Output<'_>) {
        self.seen.clear();
        self.ledger.write(output);
    }
}

/// A fault comes with its line in the query.
fn analyse(query: &str, settings: &Settings) -> Result<Finding, (u64, Fault)> {
    let repaired =
        Repaired::new(query, &settings.limits).map_err(|message| (1, Fault::limit(message)))?;
    let stack = (4 << 20) + (256 << 10) * repaired.depth + 512 * repaired.len();
    let graphs = contain(|| {
        with_stack(stack, || repaired.parse().map(|pattern| blocks::hypergraphs(&pattern)))
    })
    .map_err(|message| (1, Fault { cause: "internal error", message }))?
    .map_err(|(line, message)| (line, Fault::syntax(message)))?;
    let with_notes = |(graph, has_optional): (crate::Hypergraph, bool)| {
        let optional = has_optional.then(|| "an OPTIONAL counts as a join".to_owned());
        (Arc::new(graph), repaired.notes.iter().cloned().chain(optional).collect())
    };
    let kept =
        graphs.into_iter().filter(|(graph, _)| graph.edge_count() >= settings.min_edges.max(1));
    let masked = masked(query);
    Ok(Finding {
        key: key_of(&masked),
        text: Some(if settings.keep_literals { query.into() } else { masked.into() }),
        hypergraphs: kept.map(with_notes).collect(),
        ..Finding::default()
    })
}
