//! hMETIS hypergraphs: `EDGES VERTICES [WEIGHTS]`, then the vertices of one edge a line.

use super::pace::{count, index};
use super::{Malformed, Parsed};
use crate::hypergraph::Hypergraph;

fn lines(text: &str) -> impl Iterator<Item = (u64, Vec<&str>)> {
    let lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('%'));
    lines.map(|(number, line)| (number, line.split_whitespace().collect()))
}

/// Any table of numbers starts like this, so a file that is not `named_so` must be one throughout.
pub(crate) fn starts_like(head: &str, named_so: bool) -> bool {
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_header = |(_, words): (u64, Vec<&str>)| {
        (2..=3).contains(&words.len()) && words.iter().all(is_number)
    };
    lines(head).next().is_some_and(is_header)
        && (named_so || read(head).is_ok_and(|(graph, _)| graph.edge_count() > 1))
}

/// The hypergraph, and whether weights were dropped from it.
pub(crate) fn read(text: &str) -> Parsed<(Hypergraph, bool)> {
    let mut lines = lines(text);
    let (first, header) = lines.next().unwrap_or((1, Vec::new()));
    let (edge_count, vertex_count, weights) = match header[..] {
        [edges, vertices] => (count(edges, first)?, count(vertices, first)?, "0"),
        [edges, vertices, weights @ ("0" | "1" | "10" | "11")] => {
            (count(edges, first)?, count(vertices, first)?, weights)
        }
        _ => {
            return Err(Malformed::at(
                first,
                "the file must start with `EDGES VERTICES`, and then 1, 10 or 11 if it has weights",
            ));
        }
    };
    let mut edges = Vec::new();
    for (line, words) in lines.by_ref().take(edge_count) {
        let vertices = &words[usize::from(weights.ends_with('1'))..];
        edges.push(
            vertices
                .iter()
                .map(|word| index(word, "vertex", vertex_count, line))
                .collect::<Parsed<_>>()?,
        );
    }
    if edges.len() < edge_count {
        return Err(Malformed::at(
            first,
            format!("the header promises {edge_count} edges, but there are {}", edges.len()),
        ));
    }
    if let Some((line, _)) = lines.nth(if weights.len() == 2 { vertex_count } else { 0 }) {
        return Err(Malformed::at(line, "there are more lines than the header promises"));
    }
    Ok((super::dimacs::numbered(&edges), weights != "0"))
}
