//! Takes decompositions from other solvers.

use std::path::Path;

use crate::dataset::{Dataset, Finding, Id};
use crate::decomposition::{Decomposition, Measure};
use crate::error::{At, Error, Result};
use crate::extract::{ExtractOptions, extract};
use crate::formats::Claim;
use crate::hypergraph::Hypergraph;
use crate::input::{InputFile, read_whole};
use crate::isomorphism::Mapping;
use crate::properties::DEFAULT_EFFORT;
use crate::width::Bounds;

/// What one decomposition came to.
pub(crate) struct Imported {
    pub hypergraph: Id,
    /// In the strictest sense that it meets.
    pub bounds: Bounds,
    pub is_gain: bool,
}

/// The hypergraph that a file speaks of. One from outside the dataset comes with its mapping.
struct Subject {
    id: Id,
    outside: Option<(Hypergraph, Mapping)>,
}

/// `hypergraph` is an id or a file. Without it, the subject is a hypergraph file of the same name
/// beside the decomposition, or else the id or the name that the file's name starts with.
pub(crate) fn run(
    dataset: &Dataset,
    file: &InputFile,
    hypergraph: Option<&str>,
) -> Result<Vec<Imported>> {
    let text = read_whole(file, &Default::default()).at(&file.source)?;
    let Subject { id, outside } =
        subject(dataset, Path::new(&file.source), hypergraph).at(&file.source)?;
    let stored = dataset.hypergraph(id)?;
    let own = outside.as_ref().map_or(&stored, |(graph, _)| graph);
    let mut imported = Vec::new();
    for claim in Claim::read_all(&text, own).map_err(|malformed| malformed.in_file(&file.source))? {
        let measure =
            match Measure::ALL.into_iter().find(|&measure| claim.check(own, measure).is_ok()) {
                Some(measure) => measure,
                None => claim
                    .check(own, Measure::Fhw)
                    .map(|_| Measure::Fhw)
                    .at(format!("{}: invalid for hypergraph {id}", file.source))?,
            };
        let tree = outside.iter().fold(claim.tree, |tree, (_, mapping)| mapped(tree, mapping));
        let mut bounds = Bounds::at_least(measure, 1.into(), "trivial");
        bounds.offer(&stored, tree).at(&file.source)?;
        let is_gain = dataset
            .tighten(id, &stored, &[Finding { bounds: bounds.clone(), seconds: 0.0 }])
            .at(&file.source)?
            > 0;
        imported.push(Imported { hypergraph: id, bounds, is_gain });
    }
    Ok(imported)
}

pub(super) fn mapped(mut tree: Decomposition, mapping: &Mapping) -> Decomposition {
    for node in &mut tree.nodes {
        node.bag.iter_mut().for_each(|vertex| *vertex = mapping.vertices[vertex.index()]);
        node.cover.iter_mut().for_each(|(edge, _)| *edge = mapping.edges[edge.index()]);
    }
    tree
}

fn subject(dataset: &Dataset, path: &Path, given: Option<&str>) -> Result<Subject> {
    let by_id = |text: &str| -> Result<Option<Subject>> {
        Ok(text
            .parse()
            .ok()
            .map(|id| dataset.row(id))
            .transpose()?
            .flatten()
            .map(|row| Subject { id: row.id, outside: None }))
    };
    if let Some(given) = given {
        return by_id(given)?.map_or_else(|| by_file(dataset, Path::new(given)), Ok);
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stems: Vec<&str> = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]).collect();
    let endings =
        if name.ends_with(".htd") { [".hgr", ".hg", ".dtl"] } else { [".hg", ".dtl", ".hgr"] };
    if let Some(beside) = stems
        .iter()
        .flat_map(|stem| endings.map(|ending| path.with_file_name(format!("{stem}{ending}"))))
        .find(|file| file.is_file())
    {
        return by_file(dataset, &beside);
    }
    for stem in stems {
        match (by_id(stem)?, &dataset.named(stem)?[..]) {
            (Some(subject), _) => return Ok(subject),
            (None, &[id]) => return Ok(Subject { id, outside: None }),
            _ => {}
        }
    }
    Err(Error::new(
        "it is not clear which hypergraph this is for; name the file ID.htd or ID.gml, or give --hypergraph",
    ))
}

fn by_file(dataset: &Dataset, path: &Path) -> Result<Subject> {
    let found = extract(&[path.to_owned()], &ExtractOptions::default())?;
    let [extracted] = &found.hypergraphs[..] else {
        return Err(Error::new(format!(
            "{} is no id of the dataset and no file with one hypergraph",
            path.display()
        )));
    };
    let (id, mapping) = dataset
        .find_isomorphic(&extracted.hypergraph, DEFAULT_EFFORT)?
        .ok_or("the dataset has no such hypergraph")
        .at(path.display())?;
    Ok(Subject { id, outside: Some(((*extracted.hypergraph).clone(), mapping)) })
}
