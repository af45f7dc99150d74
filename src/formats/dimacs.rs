//! DIMACS formulas and graphs, and PACE's graphs, which have the same kind of header.

use super::pace::{count, index};
use super::{Malformed, Parsed};
use crate::hypergraph::{Builder, Hypergraph};
use crate::input::excerpt;

const KINDS: [&str; 7] = ["cnf", "wcnf", "edge", "edges", "col", "tw", "td"];

pub(crate) struct File {
    pub graph: Hypergraph,
    pub is_formula: bool,
    pub had_weights: bool,
}

struct Header<'a> {
    line: u64,
    kind: &'a str,
    vertices: usize,
    edges: usize,
}

/// The lines that are neither blank nor comments. Old formulas end at a `%`.
fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim)).take_while(|(_, line)| *line != "%");
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('c'))
}

pub(crate) fn starts_like(head: &str) -> bool {
    let Some((_, first)) = lines(head).next() else {
        // The comments may fill all that is seen.
        return head.len() > 1 << 15
            && head.lines().all(|line| line.len() < 2 || line.starts_with("c "));
    };
    let mut words = first.split_whitespace();
    words.next() == Some("p") && words.next().is_some_and(|kind| KINDS.contains(&kind))
}

fn header<'a>(first: Option<(u64, &'a str)>) -> Parsed<Header<'a>> {
    let (line, text) = first.unwrap_or((1, ""));
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", kind, vertices, edges, ..] if KINDS.contains(&kind) => {
            Ok(Header { line, kind, vertices: count(vertices, line)?, edges: count(edges, line)? })
        }
        _ => Err(Malformed::at(
            line,
            "the file must start with `p cnf`, `p edge` or `p tw`, and two numbers",
        )),
    }
}

/// Vertices are named by their numbers, and edges by their positions.
pub(crate) fn read(text: &str) -> Parsed<File> {
    let mut lines = lines(text);
    let header = header(lines.next())?;
    let is_formula = header.kind.ends_with("cnf");
    let edges = if is_formula { clauses(lines, &header)? } else { edges(lines, &header)? };
    // Colouring instances list each edge in both directions, and count it once or twice.
    let is_loose = !is_formula && !header.kind.starts_with('t');
    let fits = edges.len() == header.edges
        || (is_loose && [edges.len() * 2, edges.len() / 2].contains(&header.edges));
    if !fits {
        let what = if is_formula { "clauses" } else { "edges" };
        return Err(Malformed::at(
            header.line,
            format!("the header promises {} {what}, but there are {}", header.edges, edges.len()),
        ));
    }
    Ok(File { graph: numbered(&edges), is_formula, had_weights: header.kind == "wcnf" })
}

pub(super) fn numbered(edges: &[Vec<usize>]) -> Hypergraph {
    let mut builder = Builder::default();
    let mut used: Vec<usize> = edges.iter().flatten().copied().collect();
    used.sort_unstable();
    used.dedup();
    let ids: Vec<_> = used.iter().map(|vertex| builder.fresh_vertex(vertex.to_string())).collect();
    for (number, edge) in (1u64..).zip(edges) {
        builder.edge(
            number.to_string(),
            edge.iter().map(|vertex| ids[used.partition_point(|other| other < vertex)]),
        );
    }
    builder.build()
}

/// Only 0 ends a clause, which may span lines or share one.
fn clauses<'a>(
    lines: impl Iterator<Item = (u64, &'a str)>,
    header: &Header<'_>,
) -> Parsed<Vec<Vec<usize>>> {
    let mut clauses = Vec::new();
    let mut open: Option<Vec<usize>> = None;
    let mut last_line = header.line;
    // QDIMACS names its quantifiers first, and `x` marks a parity constraint.
    for (line, text) in lines.filter(|(_, text)| !text.starts_with(['a', 'e'])) {
        last_line = line;
        for word in text.trim_start_matches('x').split_whitespace() {
            let is_weight = header.kind == "wcnf" && open.is_none();
            let clause = open.get_or_insert_default();
            match word {
                _ if is_weight => {}
                "0" => clauses.extend(open.take()),
                _ => clause.push(index(
                    word.trim_start_matches(['-', '+']),
                    "variable",
                    header.vertices,
                    line,
                )?),
            }
        }
    }
    match open {
        // The last 0 may be left out.
        Some(clause) if clauses.len() + 1 == header.edges => clauses.push(clause),
        Some(_) => return Err(Malformed::at(last_line, "the file ends inside a clause")),
        None => {}
    }
    Ok(clauses)
}

/// `e 1 2`, or under `p tw` just the vertices, of which htd writes any number.
fn edges<'a>(
    lines: impl Iterator<Item = (u64, &'a str)>,
    header: &Header<'_>,
) -> Parsed<Vec<Vec<usize>>> {
    let mut edges = Vec::new();
    for (line, text) in lines.filter(|(_, text)| !text.starts_with("n ")) {
        let words: Vec<&str> = text.split_whitespace().collect();
        let vertices = match words[..] {
            ["e", _, _] | ["e", _, _, _] => &words[1..3],
            _ if text.starts_with(|c: char| c.is_ascii_digit()) => &words[..],
            _ => {
                return Err(Malformed::at(
                    line,
                    format!("expected an edge, not `{}`", excerpt(text, 40)),
                ));
            }
        };
        edges.push(
            vertices
                .iter()
                .map(|word| index(word, "vertex", header.vertices, line))
                .collect::<Parsed<_>>()?,
        );
    }
    Ok(edges)
}
