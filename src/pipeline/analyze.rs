//! Computes the properties and the widths that a dataset lacks.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::Observer;
use crate::dataset::{Dataset, Filter, Finding, Id};
use crate::decomposition::Measure;
use crate::error::Result;
use crate::hypergraph::Hypergraph;
use crate::properties::Properties;
use crate::threads::{contain, lock, map};
use crate::width::{WidthOptions, widths_observed};

/// A hypergraph, and the measures to work on.
pub(crate) type Task = (Id, Vec<Measure>);

fn is_stopped(options: &WidthOptions) -> bool {
    options.stop.as_ref().is_some_and(|stop| stop.load(Relaxed))
}

/// Runs `work` on each item on all threads, until one fails. A panic costs its item only.
fn each<T: Sync>(
    items: &[T],
    options: &WidthOptions,
    id: fn(&T) -> Id,
    observer: &dyn Observer,
    work: impl Fn(&T) -> Result<()> + Sync,
) -> Result<()> {
    let failed = AtomicBool::new(false);
    let guarded = |item: &T| {
        if failed.load(Relaxed) || is_stopped(options) {
            return Ok(());
        }
        let result = contain(|| work(item)).unwrap_or_else(|panic| {
            observer.failure(&format!("hypergraph {}: {panic}", id(item)));
            Ok(())
        });
        failed.fetch_or(result.is_err(), Relaxed);
        observer.advance(1);
        result
    };
    map(items, options.threads, guarded).into_iter().collect()
}

pub(crate) fn properties(
    dataset: &mut Dataset,
    effort: u64,
    options: &WidthOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let ids = dataset.lacking_properties(effort)?;
    observer.stage("properties", ids.len() as u64, false);
    let dataset = Mutex::new(dataset);
    each(
        &ids,
        options,
        |id| *id,
        observer,
        |&id| {
            let graph = lock(&dataset).hypergraph(id)?;
            let found = Properties::within(&graph, effort);
            lock(&dataset).store_properties(id, &found, effort)
        },
    )
}

/// Works on the open bounds that have not had this much time. Returns how many hypergraphs it finished.
pub(crate) fn bounds(
    dataset: &mut Dataset,
    filter: &Filter,
    options: &WidthOptions,
    observer: &dyn Observer,
) -> Result<usize> {
    let tasks = dataset.open_bounds(filter, &options.measures, options.timeout.as_secs_f64())?;
    if !tasks.is_empty() {
        record_timeout(dataset, options.timeout.as_secs_f64())?;
    }
    solve(dataset, &tasks, options, observer, &|dataset, id, graph, findings| {
        dataset.tighten(id, graph, findings).map(drop)
    })
}

pub(super) fn record_timeout(dataset: &Dataset, seconds: f64) -> Result<()> {
    const KEY: &str = "longest timeout in seconds";
    let before = dataset.settings()?.get(KEY).and_then(|value| value.parse().ok());
    dataset.set(KEY, seconds.max(before.unwrap_or(0.0)))
}

/// Takes what a search found for a hypergraph.
pub(super) type Keep<'a> = dyn Fn(&Dataset, Id, &Hypergraph, &[Finding]) -> Result<()> + Sync + 'a;

/// Searches from the stored bounds, a hypergraph on each thread, and hands each result to `keep`.
/// Returns how many searches ran to their end.
pub(super) fn solve(
    dataset: &mut Dataset,
    tasks: &[Task],
    options: &WidthOptions,
    observer: &dyn Observer,
    keep: &Keep<'_>,
) -> Result<usize> {
    observer.stage("widths", tasks.len() as u64, false);
    let dataset = Mutex::new(dataset);
    let at_once = options.threads.min(tasks.len()).max(1);
    let finished = AtomicUsize::new(0);
    let search = |(id, measures): &Task| {
        let graph = lock(&dataset).hypergraph(*id)?;
        let known = lock(&dataset)
            .findings(*id, &graph)?
            .into_iter()
            .map(|finding| finding.bounds)
            .collect();
        let share = WidthOptions {
            measures: measures.clone(),
            threads: options.threads / at_once,
            memory: options.memory / at_once,
            known,
            ..options.clone()
        };
        let found = widths_observed(&graph, &share, &|bounds| {
            observer.status(format!("hypergraph {id}: {bounds}"))
        });
        let seconds = if is_stopped(options) { 0.0 } else { options.timeout.as_secs_f64() };
        finished.fetch_add(usize::from(!is_stopped(options)), Relaxed);
        let findings: Vec<Finding> =
            found.into_iter().map(|bounds| Finding { bounds, seconds }).collect();
        keep(&lock(&dataset), *id, &graph, &findings)
    };
    each(tasks, options, |task| task.0, observer, search).map(|()| finished.into_inner())
}
