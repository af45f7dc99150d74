//! SPARQL: files of queries, logs with one query a line, and Turtle files that quote queries.

mod blocks;
mod repair;
mod tokens;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Origin, Output, Severity};
use crate::formats::Parsed;
use crate::input::{Line, Text, newlines};
use crate::threads::{contain, with_stack};
use repair::Repaired;
use tokens::{Kind, Token, masked, tokens};

/// Whether a text starts as a query does, and not as SQL.
fn is_query(text: &str) -> bool {
    let start: Vec<Token<'_>> = tokens(text).take(80).collect();
    let is_at = |at: usize, kind: Kind| start.get(at).is_some_and(|token| token.kind == kind);
    match start.first() {
        Some(first) if first.is("prefix") => is_at(2, Kind::Iri),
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

/// The query on one line of a log: plain or URL-encoded, in a request or in one of several
/// columns, or as `id,pattern`.
fn query_on(line: &str) -> Option<Cow<'_, str>> {
    let decoded = |field: &str| {
        let value = field
            .split_once("query=")
            .map_or(field, |(_, rest)| rest.split(['&', ' ', '"']).next().unwrap_or(rest));
        Some(
            percent_encoding::percent_decode_str(&value.replace('+', " "))
                .decode_utf8_lossy()
                .into_owned(),
        )
        .filter(|text| is_query(text))
    };
    if is_query(line)
        && !line
            .split('\t')
            .next()
            .is_some_and(|first| first.contains("%7B") && !first.contains('{'))
    {
        return Some(line.into());
    }
    if let Some(field) = line.split('\t').find_map(|field| {
        if field.contains('{') && is_query(field) {
            Some(field.into())
        } else {
            decoded(field).map(Cow::from)
        }
    }) {
        return Some(field);
    }
    let (_, pattern) = line.split_once(',').filter(|(id, _)| id.parse::<u64>().is_ok())?;
    let first = tokens(pattern).next()?;
    if is_query(pattern) {
        Some(pattern.into())
    } else {
        (matches!(first.kind, Kind::Iri | Kind::Variable) || first.is("optional"))
            .then(|| format!("SELECT * WHERE {{ {pattern} }}").into())
    }
}

/// Whether the first lines are mostly whole queries.
fn is_log(head: &str) -> bool {
    let lines: Vec<&str> = head
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .take(10)
        .collect();
    let is_whole = |query: Cow<'_, str>| {
        query.contains('{') && query.matches('{').count() == query.matches('}').count()
    };
    let whole = lines.iter().filter(|line| query_on(line).is_some_and(is_whole)).count();
    let starts_file = lines.first().is_some_and(|first| {
        tokens(first).next().is_some_and(|word| word.is("prefix") || word.is("base"))
            && !first.contains(['{', '%'])
    });
    whole > 0
        && !starts_file
        && (whole * 3 >= lines.len() * 2 || !is_query(head) && whole * 2 >= lines.len())
}

/// The queries that a Turtle file gives as `sh:select`, `sh:ask` or `sh:construct`, with their offsets.
fn quoted_queries(text: &str) -> Vec<(usize, String)> {
    let all: Vec<Token<'_>> = tokens(text).collect();
    let is_query = |pair: &&[Token<'_>]| {
        pair[1].kind == Kind::Literal
            && ["sh:select", "sh:ask", "sh:construct", "spex:describe"].contains(&pair[0].text)
    };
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
    all.windows(2).filter(is_query).map(|pair| (pair[1].start, unquoted(pair[1].text))).collect()
}

fn is_turtle(head: &str) -> bool {
    tokens(head).next().is_some_and(|first| first.is("@"))
        && head.contains("http://www.w3.org/ns/shacl#")
        && head.contains("SPARQL")
}

pub(super) fn starts_like(head: &str) -> bool {
    is_query(head) || is_turtle(head) || is_log(head)
}

/// Where each query of a file starts and ends.
fn queries(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut start, mut end) = (Vec::new(), None, 0);
    let (mut depth, mut has_body) = (0usize, false);
    for token in tokens(text) {
        let starts_anew =
            token.is("prefix") || token.is("base") || (depth == 0 && token.is_query_form());
        if has_body && starts_anew && text[end..token.start].contains('\n') {
            found.extend(start.take().map(|start| start..end));
            (depth, has_body) = (0, false);
        }
        start.get_or_insert(token.start);
        depth = (depth + usize::from(token.is("{"))).saturating_sub(usize::from(token.is("}")));
        (has_body, end) = (has_body || token.is("{"), token.end());
    }
    found.extend(start.map(|start| start..end));
    found
}

pub(super) fn read(text: &mut Text<'_>, output: &mut Output<'_>) -> Parsed<()> {
    let limits = output.settings.limits;
    let mut seen = Seen::default();
    if is_log(text.head()) && !is_turtle(text.head()) {
        let (mut line, mut number) = (String::new(), 0);
        while !output.settings.is_stopped()
            && let Some(how) = text.next_line(&mut line, limits.max_statement_size)?
        {
            number += 1;
            match query_on(&line) {
                _ if how == Line::TooLong => output.problem(
                    number,
                    Severity::Error,
                    "past a limit",
                    format!("the query is {}", limits.too_long()),
                ),
                Some(query) => seen.query(&query, number, false, output),
                None if line.trim().is_empty() || line.starts_with('#') => {}
                None => output.problem(
                    number,
                    if number == 1 { Severity::Skipped } else { Severity::Error },
                    "no query text",
                    "the line holds no query",
                ),
            }
        }
        return Ok(());
    }
    let whole = text.whole(&limits)?;
    let found: Vec<(usize, Cow<'_, str>)> = if is_turtle(&whole) {
        quoted_queries(&whole).into_iter().map(|(start, query)| (start, query.into())).collect()
    } else {
        queries(&whole).into_iter().map(|range| (range.start, whole[range].into())).collect()
    };
    if found.is_empty() {
        output.problem(None, Severity::Skipped, "no input", "the file holds no query");
    }
    let (mut line, mut counted) = (1, 0);
    for (start, query) in found {
        line += newlines(&whole.as_bytes()[std::mem::replace(&mut counted, start)..start]);
        seen.query(&query, line, true, output);
    }
    Ok(())
}

/// For each query so far, by its text, the positions of its hypergraphs.
#[derive(Default)]
struct Seen(FxHashMap<String, Range<usize>>);

impl Seen {
    fn query(&mut self, query: &str, line: u64, spans_lines: bool, output: &mut Output<'_>) {
        output.all.statements += 1;
        if let Some(known) = self.0.get(query).filter(|_| !output.settings.lists_repeats) {
            return output.all.hypergraphs[known.clone()]
                .iter_mut()
                .for_each(|extracted| extracted.count += 1);
        }
        let repaired = match Repaired::new(query, &output.settings.limits) {
            Ok(repaired) => repaired,
            Err(message) => return output.problem(line, Severity::Error, "past a limit", message),
        };
        let stack = (4 << 20) + (256 << 10) * repaired.depth + 512 * repaired.len();
        let graphs = match contain(|| {
            with_stack(stack, || repaired.parse().map(|pattern| blocks::hypergraphs(&pattern)))
        }) {
            Ok(Ok(graphs)) => graphs,
            Ok(Err((inner, message))) => {
                return output.problem(
                    if spans_lines { line + inner - 1 } else { line },
                    Severity::Error,
                    "syntax error",
                    message,
                );
            }
            Err(panic) => return output.problem(line, Severity::Error, "internal error", panic),
        };
        let text: Arc<str> =
            if output.settings.keep_literals { query.into() } else { masked(query).into() };
        let (first, least) = (output.all.hypergraphs.len(), output.settings.min_edges.max(1));
        for (graph, has_optional) in
            graphs.into_iter().filter(|(graph, _)| graph.edge_count() >= least)
        {
            let extracted = output.hypergraph(line, Origin::Query, Arc::new(graph));
            extracted.notes = repaired
                .notes
                .iter()
                .cloned()
                .chain(has_optional.then(|| "an OPTIONAL counts as a join".to_owned()))
                .collect();
            extracted.text = Some(text.clone());
        }
        self.0.insert(query.to_owned(), first..output.all.hypergraphs.len());
    }
}
