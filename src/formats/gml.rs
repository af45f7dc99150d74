//! Decompositions in GML, as NewDetKDecomp and BalancedGo write them.

use std::io::{self, Write};

use pest::Parser;
use rustc_hash::FxHashMap;

use super::names::{Lookup, Portable, weight};
use super::{Claim, Malformed, Parsed};
use crate::decomposition::{Decomposition, Node};
use crate::hypergraph::Hypergraph;
use crate::input::{excerpt, line_at};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/gml.pest"]
struct Grammar;

pub(super) fn read(text: &str, graph: &Hypergraph) -> Parsed<Claim> {
    let describe = |rule: &Rule| if *rule == Rule::value { "a value" } else { "a key" };
    let items = Grammar::parse(Rule::file, text)
        .map_err(|error| Malformed::from_grammar(error, describe))?;
    let portable = Portable::of(graph);
    let lookup = Lookup::new(graph, &portable);
    let mut claim = Claim {
        tree: Decomposition::default(),
        node_names: Vec::new(),
        measure: None,
        width: None,
    };
    let (mut positions, mut arcs) = (FxHashMap::default(), Vec::new());
    let at = |offset: usize, message: String| Malformed::at(line_at(text, offset), message);
    for item in items.filter(|item| item.as_rule() == Rule::item) {
        let (start, mut parts) = (item.as_span().start(), item.into_inner());
        let kind = parts.next().map_or("", |key| key.as_str());
        let field = |key: &str| {
            let mut fields = parts.clone().map(|field| field.into_inner());
            let value = fields.find_map(|mut field| {
                field.next().filter(|name| name.as_str() == key).and(field.next())
            });
            value
                .map(|value| value.as_str())
                .ok_or_else(|| at(start, format!("this {kind} has no `{key}`")))
        };
        if kind == "edge" {
            arcs.push((start, field("source")?, field("target")?));
        } else if kind == "node" {
            let id = field("id")?;
            if positions.insert(id, claim.node_names.len()).is_some() {
                return Err(at(start, format!("node {id} is given twice")));
            }
            claim.node_names.push(id.to_owned());
            claim
                .tree
                .nodes
                .push(node(field("label")?, &lookup).map_err(|message| at(start, message))?);
        }
    }
    for (start, parent, child) in arcs {
        let find = |id: &str| {
            positions
                .get(id)
                .copied()
                .ok_or_else(|| at(start, format!("there is no node {}", excerpt(id, 30))))
        };
        if claim.tree.nodes[find(child)?].parent.replace(find(parent)?).is_some() {
            return Err(at(start, format!("it is no rooted tree: node {child} has two parents")));
        }
    }
    Ok(claim)
}

/// `{e1, e2} {v1, v2}`, or `{e1, e2} {e1=0.5, e2=0.5} {v1, v2}`.
fn node(label: &str, lookup: &Lookup<'_>) -> Result<Node, String> {
    let groups: Vec<&str> =
        label.split('{').skip(1).filter_map(|group| Some(group.split_once('}')?.0)).collect();
    let ([cover, bag] | [_, cover, bag]) = groups[..] else {
        return Err("a label must read `{EDGES} {VERTICES}`".to_owned());
    };
    let names = |group| str::split(group, ',').map(str::trim).filter(|name| !name.is_empty());
    let mut node = Node {
        parent: None,
        bag: names(bag).map(|name| lookup.vertex(name)).collect::<Result<_, _>>()?,
        cover: Vec::new(),
    };
    for entry in names(cover) {
        let (name, value) =
            entry.rsplit_once('=').filter(|_| groups.len() == 3).unwrap_or((entry, "1"));
        lookup.cover(&mut node, name.trim(), weight(value.trim())?)?;
    }
    Ok(node)
}

/// Uses the names of the `.hg` file that we write for the hypergraph.
pub(crate) fn write(
    out: &mut dyn Write,
    graph: &Hypergraph,
    tree: &Decomposition,
) -> io::Result<()> {
    let names = Portable::of(graph);
    let group = |items: Vec<String>| format!("{{{}}}", items.join(", "));
    writeln!(out, "graph [\n  directed 0")?;
    for (id, node) in (1..).zip(&tree.nodes) {
        let mut groups =
            vec![group(node.cover.iter().map(|(edge, _)| names.edge(*edge).to_owned()).collect())];
        if node.cover.iter().any(|(_, weight)| !weight.is_one()) {
            groups.push(group(
                node.cover
                    .iter()
                    .map(|(edge, weight)| format!("{}={}", names.edge(*edge), weight.to_f64()))
                    .collect(),
            ));
        }
        groups
            .push(group(node.bag.iter().map(|&vertex| names.vertex(vertex).to_owned()).collect()));
        writeln!(out, "  node [\n    id {id}\n    label \"{}\"\n  ]", groups.join("    "))?;
    }
    for (id, node) in (1..).zip(&tree.nodes) {
        node.parent.iter().try_for_each(|parent| {
            writeln!(out, "  edge [\n    source {}\n    target {id}\n  ]", parent + 1)
        })?;
    }
    writeln!(out, "]")
}
