//! Analysis in shards that share nothing but a folder.
//!
//! A *run* is a folder under `shards/`, named after the number of shards and the settings. Its plan
//! fixes each shard's share once, so that shards agree however late they start. A shard only reads
//! the store, and appends to a file of its own that gets its final name when the share is done.
//! Merging a complete run removes it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Observer;
use super::analyze::{Task, record_timeout, solve};
use crate::dataset::{Dataset, Filter, Finding, Id, Row, decode_tree, encode_tree};
use crate::decomposition::Measure;
use crate::error::{At, Error, Result};
use crate::hypergraph::Hypergraph;
use crate::text::digest;
use crate::width::{Bounds, WidthOptions, explain_argument};

#[derive(Serialize, Deserialize)]
struct Plan {
    seconds: f64,
    shares: Vec<Vec<Task>>,
}

/// A line of a shard's file.
#[derive(Serialize, Deserialize)]
struct Line {
    hypergraph: Id,
    /// Of its edges, so that no result lands on another dataset's hypergraph.
    digest: String,
    bounds: Vec<StoredBounds>,
    /// Of the lower bounds, whose proofs a merge takes too long to check.
    checksum: String,
}

#[derive(Serialize, Deserialize)]
struct StoredBounds {
    measure: Measure,
    lower: String,
    lower_by: String,
    seconds: f64,
    decomposition: Option<String>,
    #[serde(default)]
    proof: Option<crate::proof::Proof>,
}

pub(crate) struct Run {
    pub folder: PathBuf,
    plan: Plan,
}

/// What merging one run came to.
pub(crate) struct Merged {
    pub shards: usize,
    pub missing: Vec<usize>,
    pub gains: usize,
}

fn edges_digest(graph: &Hypergraph) -> String {
    let mut text = Vec::new();
    crate::formats::pace::write(&mut text, graph).expect("memory takes all");
    digest(text)
}

/// The seconds that a task may take. A measure that has been tried will likely use all of its time.
fn expected_cost(row: &Row, measures: &[Measure], seconds: f64) -> f64 {
    let size = row.properties[0].unwrap_or(0).min(row.properties[1].unwrap_or(0)) as f64;
    let chance = |measure: &Measure| {
        if row.widths[*measure as usize].1.is_some() { 1.0 } else { (size / 80.0).powi(3).min(1.0) }
    };
    seconds * measures.iter().map(chance).sum::<f64>() + 1e-3 + size * 1e-5
}

impl Run {
    /// The run with these settings, planned now if there is none.
    pub fn find_or_plan(
        dataset: &Dataset,
        shards: usize,
        filter: &Filter,
        options: &WidthOptions,
    ) -> Result<Self> {
        let seconds = options.timeout.as_secs_f64();
        let key = digest(format!("{seconds} {:?} {filter:?}", options.measures));
        let folder = dataset.folder().join("shards").join(format!("{shards}-{}", &key[..10]));
        if !folder.join("plan.json").exists() {
            let mut costs = Vec::new();
            for task in dataset.open_bounds(filter, &options.measures, seconds)? {
                costs.extend(dataset.row(task.0)?.map(|row| {
                    ((1e6 * expected_cost(&row, &task.1, seconds.min(1e6))) as u64, task)
                }));
            }
            // The costliest first, each to the shard that has least.
            costs.sort_by_key(|(cost, task)| (Reverse(*cost), task.0));
            let (mut shares, mut loads) = (
                vec![Vec::new(); shards],
                (0..shards).map(|shard| Reverse((0u64, shard))).collect::<BinaryHeap<_>>(),
            );
            for (cost, task) in costs {
                let Reverse((load, shard)) = &mut *loads.peek_mut().expect("there is a shard");
                shares[*shard].push(task);
                *load = load.saturating_add(cost);
            }
            std::fs::create_dir_all(&folder).at(folder.display())?;
            let mut file = tempfile::Builder::new()
                .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))
                .tempfile_in(&folder)
                .at(folder.display())?;
            file.write_all(&serde_json::to_vec(&Plan { seconds, shares }).at("the plan")?)
                .at(folder.display())?;
            // Of shards that start together, the first to get here decides.
            if let Err(error) = file.persist_noclobber(folder.join("plan.json"))
                && !folder.join("plan.json").exists()
            {
                return Err(error).at(folder.display());
            }
        }
        Self::open(folder)
    }

    fn open(folder: PathBuf) -> Result<Self> {
        let path = folder.join("plan.json");
        Ok(Self {
            plan: serde_json::from_str(&std::fs::read_to_string(&path).at(path.display())?)
                .at(path.display())?,
            folder,
        })
    }

    pub fn all(dataset: &Dataset) -> Result<Vec<Self>> {
        let Ok(entries) = std::fs::read_dir(dataset.folder().join("shards")) else {
            return Ok(Vec::new());
        };
        let folders: BTreeSet<PathBuf> =
            entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
        folders
            .into_iter()
            .filter(|folder| folder.join("plan.json").exists())
            .map(Self::open)
            .collect()
    }

    pub fn is_empty(&self) -> bool {
        self.plan.shares.iter().all(Vec::is_empty)
    }

    pub fn remove(self) -> Result<()> {
        std::fs::remove_file(self.folder.join("plan.json"))
            .and_then(|()| std::fs::remove_dir_all(&self.folder))
            .at(self.folder.display())
    }

    pub fn result_file(&self, shard: usize) -> PathBuf {
        self.folder.join(format!("shard-{shard}.jsonl"))
    }

    fn partial_file(&self, shard: usize) -> PathBuf {
        self.folder.join(format!("shard-{shard}.part"))
    }

    /// The shards that have not finished, counted from 1.
    pub fn missing(&self) -> Vec<usize> {
        (1..=self.plan.shares.len()).filter(|&shard| !self.result_file(shard).exists()).collect()
    }

    /// Does what is left of one share. Returns how many hypergraphs that were.
    pub fn work(
        &self,
        dataset: &mut Dataset,
        shard: usize,
        options: &WidthOptions,
        observer: &dyn Observer,
    ) -> Result<usize> {
        if self.result_file(shard).exists() {
            return Ok(0);
        }
        let path = self.partial_file(shard);
        let file = File::options().create(true).append(true).open(&path).at(path.display())?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(Error::new(format!("shard {shard} is running already")));
        }
        let text = whole_lines(&path)?;
        file.set_len(text.len() as u64).at(path.display())?;
        let lines = text.lines().filter_map(|line| serde_json::from_str::<Line>(line).ok());
        let done: BTreeSet<Id> = lines
            .filter(|line| line.bounds.iter().all(|bounds| bounds.seconds >= self.plan.seconds))
            .map(|line| line.hypergraph)
            .collect();
        let tasks: Vec<Task> = self.plan.shares[shard - 1]
            .iter()
            .filter(|task| !done.contains(&task.0))
            .cloned()
            .collect();
        let finished = solve(dataset, &tasks, options, observer, &|_, id, graph, findings| {
            let line = serde_json::to_string(&Line::of(id, graph, findings)).at(path.display())?;
            (&file).write_all(format!("{line}\n").as_bytes()).at(path.display())
        })?;
        if !options
            .stop
            .as_ref()
            .is_some_and(|stop| stop.load(std::sync::atomic::Ordering::Relaxed))
        {
            file.sync_all()
                .and_then(|()| std::fs::rename(&path, self.result_file(shard)))
                .at(path.display())?;
        }
        Ok(finished)
    }

    /// Checks and stores what the shards have found so far. A shard with a bad or lost line counts
    /// as missing again.
    pub fn merge(self, dataset: &Dataset, observer: &dyn Observer) -> Result<Merged> {
        let (mut gains, mut missing) = (0, self.missing());
        for (shard, share) in (1..).zip(&self.plan.shares) {
            let Some(path) = [self.result_file(shard), self.partial_file(shard)]
                .into_iter()
                .find(|path| path.exists())
            else {
                continue;
            };
            let (text, mut good, mut lacking) = (
                whole_lines(&path)?,
                String::new(),
                share.iter().map(|task| task.0).collect::<BTreeSet<Id>>(),
            );
            for (number, text) in (1..).zip(text.lines()) {
                match serde_json::from_str::<Line>(text)
                    .at("the line is damaged")
                    .and_then(|line| Ok((line.hypergraph, line.store(dataset)?)))
                {
                    Ok((id, gained)) => {
                        gains += gained;
                        lacking.remove(&id);
                        good.extend([text, "\n"]);
                    }
                    Err(error) => {
                        observer.failure(&format!("{}:{number}: {error}", path.display()))
                    }
                }
            }
            if !missing.contains(&shard) && !lacking.is_empty() {
                crate::files::write_atomically(&self.partial_file(shard), |out| {
                    out.write_all(good.as_bytes())
                })?;
                std::fs::remove_file(&path).at(path.display())?;
                missing.push(shard);
            }
        }
        record_timeout(dataset, self.plan.seconds)?;
        missing.sort_unstable();
        let merged = Merged { shards: self.plan.shares.len(), missing, gains };
        if merged.missing.is_empty() {
            dataset.sync()?;
            self.remove()?;
        }
        Ok(merged)
    }
}

/// A file without the half line that a kill may leave.
fn whole_lines(path: &Path) -> Result<String> {
    let mut bytes = std::fs::read(path).at(path.display())?;
    bytes.truncate(memchr::memrchr(b'\n', &bytes).map_or(0, |last| last + 1));
    Ok(bytes.into_iter().map(|byte| if byte.is_ascii() { char::from(byte) } else { '?' }).collect())
}

impl Line {
    fn of(hypergraph: Id, graph: &Hypergraph, findings: &[Finding]) -> Self {
        let stored = |Finding { bounds, seconds }: &Finding| StoredBounds {
            measure: bounds.measure(),
            lower: bounds.lower().to_string(),
            lower_by: bounds.lower_by().to_owned(),
            seconds: *seconds,
            decomposition: bounds.decomposition().map(encode_tree),
            proof: bounds.proof().cloned(),
        };
        let line = Self {
            hypergraph,
            digest: edges_digest(graph),
            bounds: findings.iter().map(stored).collect(),
            checksum: String::new(),
        };
        Self { checksum: line.expected_checksum(), ..line }
    }

    fn expected_checksum(&self) -> String {
        let claims: Vec<_> = self
            .bounds
            .iter()
            .map(|bounds| (bounds.measure.name(), &bounds.lower, &bounds.lower_by))
            .collect();
        digest(format!("{} {} {claims:?}", self.hypergraph, self.digest))[..16].to_owned()
    }

    fn store(&self, dataset: &Dataset) -> Result<usize> {
        let graph = dataset.hypergraph(self.hypergraph)?;
        if self.checksum != self.expected_checksum()
            || self.bounds.iter().any(|bounds| explain_argument(&bounds.lower_by).is_none())
        {
            return Err(Error::new("the line is damaged: its checksum or its argument is wrong"));
        }
        if self.digest != edges_digest(&graph) {
            return Err(Error::new(format!(
                "the result is not for hypergraph {} of this dataset",
                self.hypergraph
            )));
        }
        let mut findings = Vec::new();
        for stored in &self.bounds {
            let mut bounds =
                Bounds::at_least(stored.measure, stored.lower.parse()?, &stored.lower_by);
            if let Some(proof) = &stored.proof {
                bounds = bounds.with_proof(proof.clone());
            }
            if let Some(tree) = &stored.decomposition {
                bounds.offer(&graph, decode_tree(tree)?).at("the decomposition is invalid")?;
            }
            findings.push(Finding { bounds, seconds: stored.seconds });
        }
        dataset.tighten(self.hypergraph, &graph, &findings)
    }
}
