//! One input that is analysed apart from the dataset, and may then be added to it.

use std::sync::Mutex;

use super::import::mapped;
use super::ingest::{self, Identity, Job};
use super::{Observer, analyze};
use crate::dataset::{Dataset, Finding, Id};
use crate::error::{At, Result};
use crate::extract::{ExtractOptions, Extracted, Extraction, Reader};
use crate::input::InputFile;
use crate::properties::{DEFAULT_EFFORT, Properties, is_cyclic};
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
    /// For some hypergraphs of the extraction, in its order.
    pub results: Vec<Outcome>,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    /// Of its hypergraph in the extraction.
    pub position: usize,
    pub is_cyclic: bool,
    pub properties: Properties,
    /// An isomorphic hypergraph of the dataset.
    pub same_as: Option<Id>,
    pub bounds: [Option<Bounds>; 3],
}

impl Progress {
    pub fn analysed(&self) -> impl Iterator<Item = (&Extracted, &Outcome)> {
        self.results.iter().map(|outcome| (&self.extraction.hypergraphs[outcome.position], outcome))
    }
}

impl Upload {
    /// Works on `most` hypergraphs, the cyclic ones before any other, until the flag of `search` is set.
    pub fn analyse(&self, dataset: &Dataset, most: usize, search: &WidthOptions) -> Result<()> {
        let options =
            ExtractOptions { explain: true, stop: search.stop.clone(), ..self.options.clone() };
        let extraction = Reader::new(vec![self.file.clone()], &options)?.read_all();
        let numbered = extraction.hypergraphs.iter().enumerate();
        let mut chosen: Vec<_> = numbered
            .map(|(at, each)| (at, is_cyclic(&each.hypergraph), each.hypergraph.clone()))
            .collect();
        chosen.sort_by_cached_key(|(_, is_cyclic, _)| usize::from(!is_cyclic));
        chosen.truncate(most);
        chosen.sort_by_cached_key(|(position, ..)| *position);
        lock(&self.progress).extraction = extraction;
        for (at, (position, is_cyclic, graph)) in
            chosen.iter().enumerate().take_while(|_| !options.is_stopped())
        {
            let same_as = dataset.find_isomorphic(graph, EFFORT)?.map(|(id, _)| id);
            let outcome = Outcome {
                position: *position,
                is_cyclic: *is_cyclic,
                properties: Properties::within(graph, EFFORT),
                same_as,
                bounds: Default::default(),
            };
            lock(&self.progress).results.push(outcome);
            let show = |bounds: &Bounds| {
                lock(&self.progress).results[at].bounds[bounds.measure() as usize] =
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
        for outcome in results {
            let extracted = &extraction.hypergraphs[outcome.position];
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
