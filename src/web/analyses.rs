//! The queue of analyses, and the thread that works on it.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use axum::http::StatusCode;

use super::submission::{Draft, Submission};
use super::{Refusal, Settings, Workbench, off_thread};
use crate::dataset::{Dataset, Id};
use crate::extract::Extracted;
use crate::pipeline::Observer;
use crate::pipeline::upload::{Outcome, Upload};
use crate::threads::{contain, lock};
use crate::width::WidthOptions;

/// The finished analyses that are remembered, and the hypergraphs that one works on.
const KEPT: usize = 32;
pub(super) const MOST_HYPERGRAPHS: usize = 250;

pub(super) struct Analysis {
    /// Not to be guessed, since the input may be private.
    pub id: String,
    pub upload: Upload,
    pub draft: Draft,
    state: Mutex<State>,
}

#[derive(Clone, Default)]
pub(super) struct State {
    has_started: bool,
    pub is_done: bool,
    /// Which limit cut it short, or what went wrong.
    pub message: Option<String>,
    /// The ids of its hypergraphs, once they are in the dataset.
    pub added: Option<Vec<Id>>,
}

impl State {
    pub fn name(&self) -> &'static str {
        ["queued", "running", "done"][usize::from(self.has_started) + usize::from(self.is_done)]
    }
}

impl Analysis {
    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    /// The analysed hypergraph at this place among the results, counted from 1.
    pub fn result(&self, number: usize) -> Result<(Extracted, Outcome), Refusal> {
        let progress = lock(&self.upload.progress);
        let found = number.checked_sub(1).and_then(|at| progress.analysed().nth(at));
        found
            .map(|(extracted, outcome)| (extracted.clone(), outcome.clone()))
            .ok_or_else(|| Refusal::missing("hypergraph"))
    }

    fn run(&self, dataset: &Path, max_time: Duration, search: &WidthOptions) {
        lock(&self.state).has_started = true;
        let (stop, (finished, timer)) = (Arc::new(AtomicBool::new(false)), mpsc::channel::<()>());
        let search = WidthOptions { stop: Some(stop.clone()), ..search.clone() };
        let result = std::thread::scope(|scope| {
            let stop = &stop;
            scope.spawn(move || {
                stop.store(
                    timer.recv_timeout(max_time) == Err(mpsc::RecvTimeoutError::Timeout),
                    Relaxed,
                )
            });
            let _ends_the_timer = finished;
            contain(|| self.upload.analyse(&Dataset::open(dataset)?, MOST_HYPERGRAPHS, &search))
        });
        let is_cut = lock(&self.upload.progress).extraction.hypergraphs.len() > MOST_HYPERGRAPHS;
        let message = match result.map_err(crate::Error::new).flatten() {
            Err(error) => Some(error.to_string()),
            Ok(()) if stop.load(Relaxed) => Some(format!("the analysis hit the time limit of {} s (--max-time)", max_time.as_secs_f64())),
            Ok(()) => is_cut.then(|| format!("the analysis hit the limit of {MOST_HYPERGRAPHS} hypergraphs, and took the cyclic ones first; `hyperbench ingest` takes any number")),
        };
        *lock(&self.state) = State { has_started: true, is_done: true, message, added: None };
    }
}

pub(super) struct Analyses {
    queue: mpsc::SyncSender<Arc<Analysis>>,
    recent: Mutex<VecDeque<Arc<Analysis>>>,
}

impl Analyses {
    pub fn start(settings: &Settings) -> Self {
        let (queue, waiting) = mpsc::sync_channel::<Arc<Analysis>>(settings.max_queue);
        let (dataset, max_time, search) =
            (settings.dataset.clone(), settings.max_time, settings.search.clone());
        std::thread::spawn(move || {
            waiting.iter().for_each(|analysis| analysis.run(&dataset, max_time, &search))
        });
        Self { queue, recent: Mutex::default() }
    }

    pub fn find(&self, id: &str) -> Result<Arc<Analysis>, Refusal> {
        lock(&self.recent)
            .iter()
            .find(|analysis| analysis.id == id)
            .cloned()
            .ok_or_else(|| Refusal::missing("analysis, or it is too old"))
    }
}

/// Keeps the first failure of a stage.
#[derive(Default)]
struct Failures(Mutex<Option<String>>);

impl crate::progress::Progress for Failures {}

impl Observer for Failures {
    fn failure(&self, message: &str) {
        lock(&self.0).get_or_insert_with(|| message.to_owned());
    }
}

impl Workbench {
    /// Returns the id of the new analysis.
    pub(super) fn enqueue(
        &self,
        Submission { upload, draft }: Submission,
    ) -> Result<String, Refusal> {
        let id = format!(
            "{:016x}{:016x}",
            RandomState::new().hash_one(0),
            RandomState::new().hash_one(1)
        );
        let (analysis, most) = (
            Arc::new(Analysis { id: id.clone(), upload, draft, state: Mutex::default() }),
            self.settings.max_queue,
        );
        if self.analyses.queue.try_send(analysis.clone()).is_err() {
            return Err(Refusal::new(
                StatusCode::TOO_MANY_REQUESTS,
                format!(
                    "the queue is at its limit of {most} analyses (--max-queue); try again shortly"
                ),
            ));
        }
        let mut recent = lock(&self.analyses.recent);
        recent.push_front(analysis);
        recent.truncate(KEPT + most);
        Ok(id)
    }

    /// Adds a finished analysis to the dataset, once.
    pub(super) async fn add(&self, id: &str, collection: &str) -> Result<Vec<Id>, Refusal> {
        let (analysis, folder) = (self.analyses.find(id)?, self.settings.dataset.clone());
        let collection = crate::input::excerpt(
            if collection.trim().is_empty() { "uploads" } else { collection.trim() },
            200,
        );
        let conflict = |why: &str| Refusal::new(StatusCode::CONFLICT, why);
        match analysis.state() {
            State { added: Some(ids), .. } => return Ok(ids),
            State { is_done: false, .. } => return Err(conflict("the analysis is not done yet")),
            _ if lock(&analysis.upload.progress).results.is_empty() => {
                return Err(conflict("the input gave no hypergraph to add"));
            }
            _ => {}
        }
        off_thread(move || {
            let (mut dataset, failures) = (
                Dataset::edit(&folder).map_err(|error| conflict(&error.to_string()))?,
                Failures::default(),
            );
            let ids = analysis.upload.add(&mut dataset, &collection, &failures)?;
            crate::report::publish(&dataset, &failures)?;
            let mut state = lock(&analysis.state);
            (state.added, state.message) =
                (Some(ids.clone()), lock(&failures.0).take().or(state.message.take()));
            Ok(ids)
        })
        .await
    }
}
