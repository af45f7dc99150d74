//! HyperBench's `.hg` files.

use std::io::{self, Write};

use pest::Parser;

use super::names::Portable;
use super::{Malformed, Parsed};
use crate::hypergraph::{Builder, Hypergraph};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/hg.pest"]
struct Grammar;

/// Whether a text starts with an edge. Prose such as `Results (final)` needs more than that.
pub(crate) fn starts_like(head: &str, named_so: bool) -> bool {
    let is_comment =
        |line: &str| line.is_empty() || line.starts_with(['%', '<']) || line.starts_with("//");
    let Some(first) = head.lines().map(str::trim).find(|line| !is_comment(line)) else {
        return false;
    };
    let rest = &head[first.as_ptr().addr() - head.as_ptr().addr()..];
    let Some(edge) = Grammar::parse(Rule::edge, rest).ok().and_then(|mut pairs| pairs.next())
    else {
        return false;
    };
    let name = edge.as_str().split('(').next().unwrap_or_default();
    if ["select", "values", "with"].iter().any(|word| name.trim().eq_ignore_ascii_case(word)) {
        return false;
    }
    let after = rest[edge.as_str().len()..].trim_start();
    named_so
        || after.starts_with([',', '.', '%'])
        || after.starts_with("//")
        || (after.is_empty() && !name.ends_with(' '))
        || Grammar::parse(Rule::edge, after).is_ok()
}

pub(crate) fn read(text: &str) -> Parsed<Hypergraph> {
    let describe = |rule: &Rule| match rule {
        Rule::open => "`(`",
        Rule::comma => "`,`",
        Rule::close => "`)`",
        Rule::EOI => "the end",
        _ => "a name",
    };
    let edges = Grammar::parse(Rule::hypergraph, text)
        .map_err(|error| Malformed::from_grammar(error, describe))?;
    let (mut builder, mut vertices) = (Builder::default(), Vec::new());
    for edge in edges {
        let mut names =
            edge.into_inner().filter(|part| part.as_rule() == Rule::name).map(|name| name.as_str());
        if let Some(name) = names.next() {
            vertices.extend(names.map(|vertex| builder.vertex(vertex)));
            builder.edge(name, vertices.drain(..));
        }
    }
    Ok(builder.build())
}

/// Writes what the strictest readers take: see [`Portable`].
pub(crate) fn write(out: &mut dyn Write, graph: &Hypergraph) -> io::Result<()> {
    let names = Portable::of(graph);
    for edge in graph.edges() {
        let vertices: Vec<&str> =
            graph.vertices_of(edge).iter().map(|&vertex| names.vertex(vertex)).collect();
        let end = if edge.index() + 1 == graph.edge_count() { '.' } else { ',' };
        writeln!(out, "{}({}){end}", names.edge(edge), vertices.join(","))?;
    }
    Ok(())
}

/// The hypergraph under the names that [`write`] gives it, with the same ids.
pub(crate) fn with_portable_names(graph: &Hypergraph) -> Hypergraph {
    let (names, mut builder) = (Portable::of(graph), Builder::default());
    for vertex in graph.vertices() {
        builder.fresh_vertex(names.vertex(vertex));
    }
    for edge in graph.edges() {
        builder.edge(names.edge(edge), graph.vertices_of(edge).iter().copied());
    }
    builder.build()
}
