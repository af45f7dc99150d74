//! Reads the members that are new, and stores what they give. Each is kept whole or not at all.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use super::Ingested;
use super::survey::Seen;
use crate::dataset::{Dataset, Earlier, Entry, Id, Ingestion};
use crate::error::Result;
use crate::extract::{Assignment, Batch, Extraction, Portion, Problem, Reader, Severity};
use crate::logs::sketch::{Sketch, Span, overlap};
use crate::pipeline::Observer;

/// The most work that a crash undoes, besides the files that are being read.
const BETWEEN_COMMITS: Duration = Duration::from_millis(500);

/// A member to read.
#[derive(Clone)]
pub(super) struct Task<'a> {
    pub seen: &'a Seen,
    pub known: Option<Id>,
    pub earlier: Earlier,
    pub portion: Portion,
    /// The log that has counted the executions in the portion's gaps.
    pub twin: Option<String>,
}

pub(super) struct Storing<'a, 's> {
    pub dataset: &'a Dataset,
    pub ingestion: &'s mut Ingestion<'a>,
    pub reader: &'s Reader,
    pub observer: &'s dyn Observer,
    pub ingested: &'s mut Ingested,
    pub committed: Instant,
}

/// A note that a file gives less than it holds.
pub(super) fn note(source: &str, cause: &'static str, message: String) -> Extraction {
    let problem =
        Problem { source: source.into(), line: None, severity: Severity::Skipped, cause, message };
    Extraction { problems: vec![problem], ..Extraction::default() }
}

impl Storing<'_, '_> {
    /// A log that turns out to be the twin of a stored one is read again, without what that has counted.
    pub fn run(&mut self, tasks: &[Task<'_>]) -> Result<()> {
        let files = || {
            tasks
                .chunk_by(|a, b| a.seen.file == b.seen.file)
                .map(|same| &self.reader.files()[same[0].seen.file])
        };
        self.observer.stage("reading", files().map(|file| file.bytes).sum(), true);
        let mut twins = self.read(tasks)?;
        while !twins.is_empty() && !self.reader.is_stopped() {
            let again = self.read(&[twins.remove(0)])?;
            twins.splice(..0, again);
        }
        Ok(())
    }

    /// Returns the tasks that have to be done again.
    fn read<'t>(&mut self, tasks: &[Task<'t>]) -> Result<Vec<Task<'t>>> {
        let assignment = |same: &[Task<'_>]| {
            let members = same.iter().map(|task| Some((task.seen.member?, task.portion.clone())));
            Assignment {
                file: same[0].seen.file,
                members: members.collect::<Option<BTreeMap<_, _>>>(),
            }
        };
        let assignments: Vec<Assignment> =
            tasks.chunk_by(|a, b| a.seen.file == b.seen.file).map(assignment).collect();
        let mut again = Vec::new();
        let mut open: Option<(usize, Entry)> = None;
        let mut result = Ok(());
        let (reader, observer) = (self.reader, self.observer);
        reader.read_each(&assignments, &|bytes| observer.advance(bytes), &mut |file, batch| {
            let at = tasks.partition_point(|task| {
                (task.seen.file, task.seen.member.unwrap_or(usize::MAX)) < (file, batch.member)
            });
            result = self.take(tasks, at, batch, &mut open).map(|redo| again.extend(redo));
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        result?;
        match open {
            Some(_) if reader.is_stopped() => self.ingestion.roll_back()?,
            Some((_, entry)) => self.close(&entry)?,
            None => {}
        }
        self.commit().map(|()| again)
    }

    fn take<'t>(
        &mut self,
        tasks: &[Task<'t>],
        at: usize,
        batch: Batch,
        open: &mut Option<(usize, Entry)>,
    ) -> Result<Option<Task<'t>>> {
        let task = &tasks[at];
        if let Some((_, whole)) = open.take_if(|(earlier, _)| *earlier != at) {
            self.close(&whole)?;
        }
        let mut entry = match open.take() {
            Some((_, entry)) => entry,
            None => {
                // What may be rolled back, or may take long, does not hold up the files before it.
                let is_risky =
                    task.seen.record.is_log || task.seen.member.is_none() || !batch.is_last;
                if is_risky || self.committed.elapsed() > BETWEEN_COMMITS {
                    self.commit()?;
                }
                self.ingestion.open(&task.seen.record, task.known, task.earlier)?
            }
        };
        let Batch { extraction, is_last, resume, sketch, .. } = batch;
        if is_last
            && task.seen.record.is_log
            && let Some(redo) = self.as_twin(task, &entry, &sketch)?
        {
            return self.ingestion.roll_back().map(|()| Some(redo));
        }
        for problem in &extraction.problems {
            self.observer.problem(problem);
        }
        self.ingestion.add(&mut entry, extraction, resume.is_some())?;
        if !is_last || task.seen.member.is_none() {
            *open = Some((at, entry));
            return Ok(None);
        }
        if let Some(twin) = task.twin.as_ref().filter(|_| sketch.has_repeats) {
            self.ingested.changes.copies += 1;
            if !entry.memory.sketch.has_repeats {
                let message = format!(
                    "it is the server's log {twin} in another format; what both hold counts once"
                );
                self.ingestion.add(
                    &mut entry,
                    note(&task.seen.record.source, "same log in another format", message),
                    false,
                )?;
            }
        }
        entry.memory.sketch.extend(&sketch, &task.portion.gaps);
        if task.earlier != Earlier::Kept {
            entry.memory.resume = resume;
        }
        self.close(&entry)?;
        if tasks.get(at + 1).is_some_and(|next| self.reader.files()[next.seen.file].bytes > 1 << 20)
        {
            self.commit()?;
        }
        Ok(None)
    }

    /// The task again, if other logs have counted some of what this reading did.
    fn as_twin<'t>(
        &self,
        task: &Task<'t>,
        entry: &Entry,
        new: &Sketch,
    ) -> Result<Option<Task<'t>>> {
        let Some(span) = new.span() else { return Ok(None) };
        let mut whole = entry.memory.sketch.clone();
        whole.extend(new, &[]);
        let folder = |path: &str| Path::new(path).parent().map(Path::to_owned);
        let own_folder = task.seen.record.place.path.as_deref().and_then(folder);
        let mut redo = task.clone();
        for (id, path, other) in self.dataset.sketches(span)? {
            // Where the samples are too thin, neighbours that were twins still are.
            let was_twin = (whole.has_repeats || other.has_repeats) && folder(&path) == own_folder;
            if id != entry.id && whole.is_twin_of(&other).unwrap_or(was_twin) {
                let is_new = |span: &&Span| !task.portion.gaps.contains(span);
                redo.portion.gaps.extend(other.counted.iter().filter(is_new));
                if !other.counted.is_empty() {
                    redo.twin = Some(
                        Path::new(&path)
                            .file_name()
                            .unwrap_or_default()
                            .to_string_lossy()
                            .into_owned(),
                    );
                }
            }
        }
        let added = &redo.portion.gaps[task.portion.gaps.len()..];
        Ok(overlap(&new.counted, added).then_some(redo))
    }

    fn close(&mut self, entry: &Entry) -> Result<()> {
        self.ingested.files.push(entry.id);
        self.ingestion.close(entry)
    }

    fn commit(&mut self) -> Result<()> {
        self.committed = Instant::now();
        self.ingestion.commit()
    }
}
