//! PACE 2019 decompositions (`.htd`).
//!
//! A hypergraph that came from a PACE file keeps that file's numbers. Any other has the numbers
//! that [`super::pace::write`] gives it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::names::{Lookup, Portable, weight};
use super::pace::{Rule, count, fields, index, lines};
use super::{Claim, Malformed, Parsed};
use crate::decomposition::{Decomposition, Measure, Node};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};

const KINDS: [&str; 3] = ["htd", "ghtd", "fhtd"];

fn sizes(graph: &Hypergraph) -> (usize, usize) {
    graph.numbering().unwrap_or((graph.vertex_count(), graph.edge_count()))
}

pub(super) fn read(text: &str, graph: &Hypergraph) -> Parsed<Claim> {
    const HEADER: &str = "s htd BAGS WIDTH VERTICES EDGES";
    let mut lines = lines(
        text,
        Rule::htd_line,
        "`s htd BAGS WIDTH VERTICES EDGES`, `b BAG VERTEX...`, `PARENT CHILD` or `w BAG EDGE WEIGHT`",
    );
    let (first, header) = match lines.next().transpose()? {
        Some((line, header)) if header.as_rule() == Rule::solution => (line, fields(header)),
        other => {
            return Err(Malformed::at(
                other.map(|(line, _)| line),
                format!("the file must start with `{HEADER}`"),
            ));
        }
    };
    let (bags, (vertices, edges)) = (count(header[1], first)?, sizes(graph));
    if (count(header[3], first)?, count(header[4], first)?) != (vertices, edges) {
        return Err(Malformed::at(
            first,
            format!(
                "the hypergraph has {vertices} vertices and {edges} edges, not {} and {}",
                header[3], header[4]
            ),
        ));
    }
    let portable = Portable::of(graph);
    let (lookup, by_name) = (Lookup::new(graph, &portable), graph.numbering().is_some());
    let mut nodes: BTreeMap<usize, (Node, bool)> = BTreeMap::new();
    let blank = || (Node { parent: None, bag: Vec::new(), cover: Vec::new() }, false);
    for line in lines {
        let (line, pair) = line?;
        let (rule, fields, here) =
            (pair.as_rule(), fields(pair), |message: String| Malformed::at(line, message));
        if rule == Rule::solution {
            return Err(here("a second header".to_owned()));
        }
        let number = index(fields[usize::from(rule == Rule::arc)], "bag", bags, line)?;
        let (node, declared) = nodes.entry(number).or_insert_with(blank);
        match rule {
            Rule::bag if std::mem::replace(declared, true) => {
                return Err(here(format!("bag {number} is given twice")));
            }
            Rule::bag => {
                for field in &fields[1..] {
                    let vertex = index(field, "vertex", vertices, line)?;
                    let found = if by_name {
                        lookup.vertex(&vertex.to_string())
                    } else {
                        Ok(VertexId::new(vertex - 1))
                    };
                    node.bag.push(found.map_err(|_| {
                        here(format!("vertex {vertex} lies in no edge, so nothing covers it"))
                    })?);
                }
            }
            Rule::weight => {
                let (edge, weight) =
                    (index(fields[1], "edge", edges, line)?, weight(fields[2]).map_err(here)?);
                let name = if by_name {
                    &edge.to_string()
                } else {
                    graph.edge_name(EdgeId::new(edge - 1))
                };
                lookup.cover(node, name, weight).map_err(here)?;
            }
            _ if node.parent.replace(index(fields[0], "bag", bags, line)? - 1).is_some() => {
                return Err(here(format!("it is no rooted tree: bag {number} has two parents")));
            }
            _ => {}
        }
    }
    if let Some(missing) =
        (1..=bags).find(|bag| !nodes.get(bag).is_some_and(|(_, declared)| *declared))
    {
        return Err(Malformed::at(
            first,
            format!("the header promises {bags} bags, but bag {missing} is missing"),
        ));
    }
    Ok(Claim {
        node_names: nodes.keys().map(usize::to_string).collect(),
        tree: Decomposition { nodes: nodes.into_values().map(|(node, _)| node).collect() },
        measure: KINDS.iter().position(|kind| *kind == header[0]).map(|at| Measure::ALL[at]),
        width: Some(
            header[2]
                .parse()
                .map_err(|error: crate::Error| Malformed::at(first, error.to_string()))?,
        ),
    })
}

/// The header says `htd` for hw, `ghtd` for ghw and `fhtd` for fhw, whose weights are fractions.
pub(crate) fn write(
    out: &mut dyn Write,
    graph: &Hypergraph,
    tree: &Decomposition,
    measure: Measure,
) -> io::Result<()> {
    let (vertices, edges) = sizes(graph);
    let number = |name: &str, index: usize| {
        if graph.numbering().is_some() { name.to_owned() } else { (index + 1).to_string() }
    };
    writeln!(
        out,
        "s {} {} {} {vertices} {edges}",
        KINDS[measure as usize],
        tree.nodes.len(),
        tree.width()
    )?;
    for (id, node) in (1..).zip(&tree.nodes) {
        write!(out, "b {id}")?;
        node.bag.iter().try_for_each(|&vertex| {
            write!(out, " {}", number(graph.vertex_name(vertex), vertex.index()))
        })?;
        writeln!(out)?;
    }
    for (id, node) in (1..).zip(&tree.nodes) {
        node.parent.iter().try_for_each(|parent| writeln!(out, "{} {id}", parent + 1))?;
    }
    for (id, node) in (1..).zip(&tree.nodes) {
        for (edge, weight) in &node.cover {
            writeln!(out, "w {id} {} {weight}", number(graph.edge_name(*edge), edge.index()))?;
        }
    }
    Ok(())
}
