//! PACE 2019 hypergraphs (`.hgr`).

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use pest::Parser;
use pest::iterators::Pair;

use super::{Malformed, Parsed};
use crate::hypergraph::{Builder, Hypergraph};
use crate::input::excerpt;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/pace.pest"]
struct Grammar;

/// The lines that are neither blank nor comments, each with its number.
pub(super) fn lines<'a>(
    text: &'a str,
    rule: Rule,
    expected: &'a str,
) -> impl Iterator<Item = Parsed<(u64, Pair<'a, Rule>)>> {
    (1..).zip(text.lines()).filter_map(move |(number, line)| match Grammar::parse(rule, line) {
        Ok(mut pairs) => {
            pairs.next().filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| Ok((number, pair)))
        }
        Err(_) => Some(Err(Malformed::at(
            number,
            format!("expected {expected}, not `{}`", excerpt(line, 40)),
        ))),
    })
}

/// A number that must lie in `1..=most`.
pub(super) fn index(field: &str, what: &str, most: usize, line: u64) -> Parsed<usize> {
    let number = field.parse().ok().filter(|number| (1..=most).contains(number));
    number.ok_or_else(|| {
        Malformed::at(line, format!("{what} {} is not between 1 and {most}", excerpt(field, 30)))
    })
}

pub(super) fn count(field: &str, line: u64) -> Parsed<usize> {
    let fault =
        if field.bytes().all(|byte| byte.is_ascii_digit()) { "too large" } else { "no number" };
    field.parse().map_err(|_| Malformed::at(line, format!("{} is {fault}", excerpt(field, 30))))
}

pub(super) fn fields<'a>(line: Pair<'a, Rule>) -> Vec<&'a str> {
    line.into_inner().map(|field| field.as_str()).collect()
}

pub(crate) fn starts_like(head: &str) -> bool {
    let line = head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('c'));
    line.is_some_and(|line| line.split_whitespace().take(2).eq(["p", "htd"]))
}

/// Vertices and edges are named by their numbers.
pub(crate) fn read(text: &str) -> Parsed<Hypergraph> {
    let mut lines = lines(text, Rule::hgr_line, "`p htd VERTICES EDGES` or `EDGE VERTEX...`");
    let (first, header) = match lines.next().transpose()? {
        Some((line, header)) if header.as_rule() == Rule::problem => (line, fields(header)),
        other => {
            return Err(Malformed::at(
                other.map(|(line, _)| line),
                "the file must start with `p htd VERTICES EDGES`",
            ));
        }
    };
    let (vertex_count, edge_count) = (count(header[0], first)?, count(header[1], first)?);
    let mut edges = BTreeMap::new();
    for line in lines {
        let (line, pair) = line?;
        if pair.as_rule() == Rule::problem {
            return Err(Malformed::at(line, "a second header"));
        }
        let fields = fields(pair);
        let edge = index(fields[0], "edge", edge_count, line)?;
        let vertices = fields[1..]
            .iter()
            .map(|field| index(field, "vertex", vertex_count, line))
            .collect::<Parsed<Vec<_>>>()?;
        if edges.insert(edge, vertices).is_some() {
            return Err(Malformed::at(line, format!("edge {edge} is given twice")));
        }
    }
    if let Some(missing) = (1..=edge_count).find(|edge| !edges.contains_key(edge)) {
        return Err(Malformed::at(
            first,
            format!("the header promises {edge_count} edges, but edge {missing} is missing"),
        ));
    }
    let mut builder = Builder::default();
    let used: BTreeSet<usize> = edges.values().flatten().copied().collect();
    let ids: BTreeMap<_, _> =
        used.into_iter().map(|vertex| (vertex, builder.fresh_vertex(vertex.to_string()))).collect();
    for (edge, vertices) in edges {
        builder.edge(edge.to_string(), vertices.iter().map(|vertex| ids[vertex]));
    }
    Ok(builder.build().numbered(vertex_count, edge_count))
}

pub(crate) fn write(out: &mut dyn Write, graph: &Hypergraph) -> io::Result<()> {
    writeln!(out, "p htd {} {}", graph.vertex_count(), graph.edge_count())?;
    for edge in graph.edges() {
        write!(out, "{}", edge.index() + 1)?;
        graph
            .vertices_of(edge)
            .iter()
            .try_for_each(|vertex| write!(out, " {}", vertex.index() + 1))?;
        writeln!(out)?;
    }
    Ok(())
}
