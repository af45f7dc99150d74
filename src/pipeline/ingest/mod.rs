//! From files to stored hypergraphs, so that a dataset follows its input.

mod matching;
mod places;
mod prints;
mod storing;
mod survey;

use std::path::Path;
use std::time::Instant;

pub(crate) use places::{Identity, lies_under};

use super::Observer;
use crate::dataset::{Dataset, Earlier, FileRecord, Id, Ingestion, StoredFile};
use crate::error::Result;
use crate::extract::{ExtractOptions, Portion, Reader};
use crate::input::InputFile;
use crate::text::digest;
use matching::{Matching, Relation, is_same_place};
use storing::{Storing, Task, note};
use survey::{Seen, Survey};

pub(crate) struct Job<'a> {
    pub files: Vec<InputFile>,
    pub options: &'a ExtractOptions,
    pub identity: Identity<'a>,
    pub class: Option<&'a str>,
    /// The steps for one test for isomorphism.
    pub effort: u64,
    /// Drops the stored files under the given paths that are found nowhere.
    pub prunes: bool,
}

/// The files of a job in the store.
#[derive(Default)]
pub(crate) struct Ingested {
    pub files: Vec<Id>,
    pub changes: Changes,
}

/// Numbers of files. One may have both moved and grown.
#[derive(Clone, Copy, Default)]
pub(crate) struct Changes {
    pub unchanged: u64,
    pub moved: u64,
    pub grown: u64,
    pub replaced: u64,
    pub copies: u64,
    /// Found nowhere: kept, or pruned.
    pub gone: u64,
    pub pruned: u64,
}

/// The stages up to the dataset, in their order: files are matched with the stored ones by content,
/// the reader turns what is new into hypergraphs, and the store sorts those into classes.
pub(crate) fn run(
    dataset: &Dataset,
    mut job: Job<'_>,
    observer: &dyn Observer,
) -> Result<Ingested> {
    let follows = matches!(job.identity, Identity::Place { .. });
    let options = ExtractOptions { streams: true, follows, ..job.options.clone() };
    let mut reader = Reader::new(std::mem::take(&mut job.files), &options)?;
    let home = dataset.folder().canonicalize()?;
    let mut stored = dataset.stored_files()?;
    let chosen =
        if let Identity::Place { collection, .. } = job.identity { collection } else { None };
    let settings =
        digest(format!("{} {chosen:?} {:?} {}", reader.settings_digest(), job.class, job.effort));
    let mut seen =
        Survey { job: &job, files: reader.files(), stored: &stored, home: &home, settings }.run();
    let mut ingested = Ingested::default();
    if options.is_stopped() {
        return Ok(ingested);
    }

    let mut ingestion = Ingestion::new(dataset, job.effort);
    let matching = Matching::of(&mut seen, &stored, &home, &options);
    for (file, is_displaced) in matching.unmatched() {
        let mut change = Change { ingestion: &mut ingestion, ingested: &mut ingested };
        change.absent(file, is_displaced, &job, &home)?;
    }
    let relations = matching.relations;
    // A twin whose other half has gone must be read anew.
    let settings_now: std::collections::BTreeMap<Id, String> =
        dataset.stored_files()?.into_iter().map(|file| (file.id, file.record.settings)).collect();
    for file in &mut stored {
        file.record.settings = settings_now.get(&file.id).cloned().unwrap_or_default();
    }
    let mut tasks = Vec::new();
    for (seen, relation) in seen.iter().zip(relations) {
        let mut change = Change { ingestion: &mut ingestion, ingested: &mut ingested };
        tasks.extend(change.present(seen, relation, &stored, dataset)?);
    }
    ingestion.commit()?;

    let continued =
        tasks.iter().filter(|task| task.earlier != Earlier::Replaced).filter_map(|task| task.known);
    if !tasks.is_empty() {
        reader.known = dataset
            .evidence(&continued.chain(ingested.files.iter().copied()).collect::<Vec<_>>())?;
    }
    let ingestion = &mut ingestion;
    Storing {
        dataset,
        ingestion,
        reader: &reader,
        observer,
        ingested: &mut ingested,
        committed: Instant::now(),
    }
    .run(&tasks)?;
    Ok(ingested)
}

/// What can be done for a file without reading it.
struct Change<'a, 'c> {
    ingestion: &'c mut Ingestion<'a>,
    ingested: &'c mut Ingested,
}

impl Change<'_, '_> {
    /// A stored file that is not among the input.
    fn absent(
        &mut self,
        file: &StoredFile,
        is_displaced: bool,
        job: &Job<'_>,
        home: &Path,
    ) -> Result<()> {
        let record = &file.record;
        let is_gone = match job.identity {
            Identity::Place { roots, .. } => {
                roots.iter().any(|root| root.exists() && lies_under(record, root, home))
            }
            Identity::Member(collection) => {
                record.labels.collection == collection
                    && record.place.location.starts_with("manifest:")
            }
            Identity::Upload(_) => false,
        };
        let changes = &mut self.ingested.changes;
        let has_no_counts = record.is_copy
            || record.content.as_ref().is_some_and(|content| content.length == 0)
            || (record.place.path.is_some()
                && record.digest.is_empty()
                && record.content.is_none());
        if (is_gone || is_displaced) && has_no_counts {
            self.ingestion.remove_file(file.id)
        } else if is_gone && (job.prunes || matches!(job.identity, Identity::Member(_))) {
            changes.pruned += 1;
            self.ingestion.remove_file(file.id)
        } else {
            changes.gone += u64::from(is_gone);
            if is_displaced { self.ingestion.displace(file.id) } else { Ok(()) }
        }
    }

    /// An input file. Returns what is left to read of it.
    fn present<'s>(
        &mut self,
        seen: &'s Seen,
        relation: Relation,
        stored: &[StoredFile],
        dataset: &Dataset,
    ) -> Result<Option<Task<'s>>> {
        let record = &seen.record;
        let length = record
            .content
            .as_ref()
            .map(|content| content.length)
            .filter(|_| !seen.print.is_damaged);
        let mut task = Task {
            seen,
            known: None,
            earlier: Earlier::Replaced,
            portion: Portion { length, ..Portion::default() },
            twin: None,
        };
        let earlier = match relation {
            Relation::New => None,
            Relation::Continues(known) | Relation::Replaces(known) => Some(&stored[known]),
        };
        task.known = earlier.map(|earlier| earlier.id);
        if let Some(original) = &seen.copy_of {
            return self.copy(record, task.known, original).map(|()| None);
        }
        let Some(earlier) = earlier else { return Ok(Some(task)) };
        let changes = &mut self.ingested.changes;
        let is_current = earlier.record.settings == record.settings && !earlier.record.is_copy;
        let is_equal = match &record.content {
            Some(content) => earlier.record.content.as_ref() == Some(content),
            None => !record.digest.is_empty() && record.digest == earlier.record.digest,
        };
        let has_moved = !is_same_place(seen, earlier);
        changes.moved += u64::from(has_moved);
        if has_moved || record.place != earlier.record.place {
            self.ingestion.place(earlier.id, record)?;
        }
        if is_equal && is_current {
            changes.unchanged += u64::from(!has_moved);
            self.ingested.files.push(earlier.id);
            return self.ingestion.repack(earlier.id, &record.digest).map(|()| None);
        }
        if record.digest.is_empty() {
            task.earlier = Earlier::Kept;
        } else if matches!(relation, Relation::Continues(_)) {
            changes.grown += u64::from(!is_equal && earlier.record.content.is_some());
            task.portion.resume = dataset.memory(earlier.id)?.resume.filter(|_| is_current);
            task.earlier =
                if task.portion.resume.is_some() { Earlier::Continued } else { Earlier::Replaced };
        } else {
            changes.replaced += u64::from(!is_equal);
        }
        Ok(Some(task))
    }

    fn copy(&mut self, record: &FileRecord, known: Option<Id>, original: &str) -> Result<()> {
        let mut entry = self.ingestion.open(
            &FileRecord { is_copy: true, ..record.clone() },
            known,
            Earlier::Replaced,
        )?;
        let message = format!("it is a copy of {original}, or of its start, and counts once");
        self.ingestion.add(&mut entry, note(&record.source, "copy of a log", message), false)?;
        self.ingested.changes.copies += 1;
        self.ingested.files.push(entry.id);
        self.ingestion.close(&entry)
    }
}
