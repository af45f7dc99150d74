//! Graphviz: a hypergraph as its incidence graph, with a box for each edge.

use std::io::{self, Write};

use crate::hypergraph::Hypergraph;
use crate::text::dot;

pub(crate) fn write(out: &mut dyn Write, name: &str, graph: &Hypergraph) -> io::Result<()> {
    writeln!(out, "graph {} {{\n  layout=neato; overlap=false;", dot(name))?;
    write_body(out, graph, "", "--")?;
    writeln!(out, "}}")
}

/// The nodes, whose ids start with `prefix`, and the lines between them.
pub(crate) fn write_body(
    out: &mut dyn Write,
    graph: &Hypergraph,
    prefix: &str,
    line: &str,
) -> io::Result<()> {
    for vertex in graph.vertices() {
        writeln!(
            out,
            "  {prefix}v{} [shape=ellipse, label={}];",
            vertex.index(),
            dot(graph.vertex_name(vertex))
        )?;
    }
    for edge in graph.edges() {
        writeln!(
            out,
            "  {prefix}e{} [shape=box, style=filled, label={}];",
            edge.index(),
            dot(graph.edge_name(edge))
        )?;
        for vertex in graph.vertices_of(edge) {
            writeln!(
                out,
                "  {prefix}e{} {line} {prefix}v{} [dir=none];",
                edge.index(),
                vertex.index()
            )?;
        }
    }
    Ok(())
}
