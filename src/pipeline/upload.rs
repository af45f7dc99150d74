//! One input that is analysed apart from the dataset, and may then be added to it.

use std::sync::Mutex;

use super::import::mapped;
use super::ingest::{self, Identity, Job};
use super::{Observer, analyze};
use crate::dataset::{Dataset, Finding, Id};
use crate::error::{At, Result};
use crate::extract::{ExtractOptions, Extraction, Reader};
use crate::input::InputFile;
use crate::properties::{DEFAULT_EFFORT, Properties};
use crate::threads::lock;
use crate::width::{Bounds, WidthOptions, widths_observed};

/// The steps for a property or a test for isomorphism while someone waits.
const EFFORT: u64 = DEFAULT_EFFORT / 10;

pub(crate) struct Upload {
    pub file: InputFile,
    pub options: ExtractOptions,
    pub progress: Mutex<Progress>,
}

/// What is known so far.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    pub extraction: Extraction,
    /// For the first hypergraphs of the extraction.
    pub results: Vec<Outcome>,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    pub properties: Properties,
    /// An isomorphic hypergraph of the dataset.
    pub same_as: Option<Id>,
    pub bounds: [Option<Bounds>; 3],
}

impl Upload {
    /// Works on the first `most` hypergraphs, until the flag of `search` is set.
    pub fn analyse(&self, dataset: &Dataset, most: usize, search: &WidthOptions) -> Result<()> {
        let options =
            ExtractOptions { explain: true, stop: search.stop.clone(), ..self.options.clone() };
        let extraction = Reader::new(vec![self.file.clone()], &options)?.read_all();
        let graphs: Vec<_> = extraction
            .hypergraphs
            .iter()
            .take(most)
            .map(|extracted| extracted.hypergraph.clone())
            .collect();
        lock(&self.progress).extraction = extraction;
        for (position, graph) in graphs.iter().enumerate().take_while(|_| !options.is_stopped()) {
            let same_as = dataset.find_isomorphic(graph, EFFORT)?.map(|(id, _)| id);
            let outcome = Outcome {
                properties: Properties::within(graph, EFFORT),
                same_as,
                bounds: Default::default(),
            };
            lock(&self.progress).results.push(outcome);
            let show = |bounds: &Bounds| {
                lock(&self.progress).results[position].bounds[bounds.measure() as usize] =
                    Some(bounds.clone())
            };
            widths_observed(graph, search, &show).iter().for_each(show);
        }
        Ok(())
    }

    /// Stores the input with the bounds that were found. Returns the id of each analysed hypergraph.
    pub fn add(
        &self,
        dataset: &mut Dataset,
        collection: &str,
        observer: &dyn Observer,
    ) -> Result<Vec<Id>> {
        let job = Job {
            files: vec![self.file.clone()],
            options: &self.options,
            identity: Identity::Upload(collection),
            class: None,
            effort: DEFAULT_EFFORT,
            prunes: false,
        };
        ingest::run(dataset, job, observer)?;
        analyze::properties(dataset, DEFAULT_EFFORT, &WidthOptions::default(), observer)?;
        let (Progress { extraction, results }, mut ids) =
            (lock(&self.progress).clone(), Vec::new());
        for (extracted, outcome) in extraction.hypergraphs.iter().zip(results) {
            let Some((id, mapping)) =
                dataset.find_isomorphic(&extracted.hypergraph, DEFAULT_EFFORT)?
            else {
                continue;
            };
            let (stored, mut findings) = (dataset.hypergraph(id)?, Vec::new());
            for found in outcome.bounds.iter().flatten() {
                let mut bounds =
                    Bounds::at_least(found.measure(), found.lower().clone(), found.lower_by());
                if let Some(proof) = found.proof() {
                    bounds =
                        bounds.with_proof(proof.mapped(|vertex| mapping.vertices[vertex.index()]));
                }
                found
                    .decomposition()
                    .map(|tree| bounds.offer(&stored, mapped(tree.clone(), &mapping)))
                    .transpose()
                    .at(&extracted.name)?;
                findings.push(Finding { bounds, seconds: 0.0 });
            }
            dataset.tighten(id, &stored, &findings)?;
            ids.push(id);
        }
        Ok(ids)
    }
}
