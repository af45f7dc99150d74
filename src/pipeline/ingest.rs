//! From files to stored hypergraphs.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Observer;
use crate::dataset::{Dataset, FileRecord, Id, Ingestion, Labels};
use crate::error::Result;
use crate::extract::{ExtractOptions, Reader};
use crate::input::{Content, InputFile, stem};
use crate::text::digest;
use crate::threads::map;

/// The most work that a crash undoes, besides the files that are being read.
const BETWEEN_COMMITS: Duration = Duration::from_millis(500);

/// How a file is known again on a later run, and which collection it belongs to.
pub(crate) enum Identity<'a> {
    /// By its place. Unless one is given, the collection is named after the path that led to it.
    Place { roots: &'a [PathBuf], collection: Option<&'a str> },
    /// By its name within a manifest's collection, which has no other files than these.
    Member(&'a str),
    /// By its name and content.
    Upload(&'a str),
}

pub(crate) struct Job<'a> {
    pub files: Vec<InputFile>,
    pub options: &'a ExtractOptions,
    pub identity: Identity<'a>,
    pub class: Option<&'a str>,
    /// The steps for one test for isomorphism.
    pub effort: u64,
}

/// The files of a job in the store.
#[derive(Default)]
pub(crate) struct Ingested {
    pub files: Vec<Id>,
    /// How many were up to date already.
    pub unchanged: u64,
}

pub(crate) fn run(
    dataset: &Dataset,
    mut job: Job<'_>,
    observer: &dyn Observer,
) -> Result<Ingested> {
    let reader = Reader::new(std::mem::take(&mut job.files), job.options)?;
    let (settings, home) = (reader.settings_digest(), dataset.folder().canonicalize()?);
    let records =
        map(reader.files(), job.options.threads, |file| job.record(file, &settings, &home));
    let (mut ingested, mut changed) = (Ingested::default(), Vec::new());
    for (position, record) in records.iter().enumerate() {
        match dataset.find_file(record)? {
            Some((id, true)) => ingested.files.push(id),
            _ => changed.push(position),
        }
    }
    ingested.unchanged = ingested.files.len() as u64;
    observer.stage(
        "reading",
        changed.iter().map(|&position| reader.files()[position].bytes).sum(),
        true,
    );
    let (mut ingestion, mut committed, mut result) =
        (Ingestion::new(dataset, job.effort), Instant::now(), Ok(()));
    let mut whole = crate::Extraction::default();
    reader.read_each(&changed, &|bytes| observer.advance(bytes), &mut |position, batch| {
        whole.append(batch.extraction);
        if !batch.is_last {
            return ControlFlow::Continue(());
        }
        let extraction = std::mem::take(&mut whole);
        extraction.problems.iter().for_each(|problem| observer.problem(problem));
        result = ingestion.store(&records[position], extraction).and_then(|id| {
            ingested.files.push(id);
            // A large file may follow, so the last few are not left waiting for it.
            let next = changed.get(changed.partition_point(|&other| other <= position));
            if committed.elapsed() > BETWEEN_COMMITS
                || next.is_some_and(|&next| reader.files()[next].bytes > 1 << 20)
            {
                ingestion.commit()?;
                committed = Instant::now();
            }
            Ok(())
        });
        if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    result?;
    if let Identity::Member(collection) = job.identity
        && !job.options.is_stopped()
    {
        ingestion.retain(collection, &ingested.files.iter().copied().collect())?;
    }
    ingestion.commit()?;
    Ok(ingested)
}

impl Job<'_> {
    fn record(&self, file: &InputFile, settings: &str, home: &Path) -> FileRecord {
        let content = if let Content::Skipped(why) = &file.content {
            digest(why)
        } else {
            file.digest().unwrap_or_default()
        };
        let of_path = |path: &Path| digest(path.as_os_str().as_encoded_bytes());
        let same = |key: String| (key.clone(), key);
        let ((location, relative), collection, chosen) = match self.identity {
            Identity::Member(collection) => (
                same(format!("manifest:{collection}:{}", file.source)),
                collection.to_owned(),
                None,
            ),
            Identity::Upload(collection) => (
                same(format!("upload:{content}:{}", file.source)),
                collection.to_owned(),
                Some(collection),
            ),
            Identity::Place { roots, collection } => {
                let path = canonical(file.location());
                let places = match file.content {
                    Content::Spooled(_) => same(format!("pipe:{content}")),
                    // A second name of a file must not pass for the file.
                    Content::Skipped(_) => {
                        same(of_path(&std::path::absolute(&file.source).unwrap_or(path)))
                    }
                    _ => (of_path(&path), of_path(&relative(&path, home))),
                };
                (
                    places,
                    collection.map_or_else(|| default_collection(file, roots), str::to_owned),
                    collection,
                )
            }
        };
        let (settings, class) = (
            digest(format!("{settings} {chosen:?} {:?} {}", self.class, self.effort)),
            self.class.map(str::to_owned),
        );
        FileRecord {
            location,
            relative,
            source: file.source.clone(),
            digest: content,
            settings,
            labels: Labels { collection, class },
        }
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The way from `home` to `path`.
fn relative(path: &Path, home: &Path) -> PathBuf {
    let shared = path.components().zip(home.components()).take_while(|(a, b)| a == b).count();
    home.components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect()
}

/// The name of the folder that was given, or of the folder of a file that was.
fn default_collection(file: &InputFile, roots: &[PathBuf]) -> String {
    let source = Path::new(&file.source);
    let root = roots
        .iter()
        .find(|root| source.starts_with(root.strip_prefix(".").unwrap_or(root)) && root.is_dir());
    let folder =
        root.map(|root| canonical(root)).or_else(|| Some(canonical(source).parent()?.to_owned()));
    let name = folder
        .filter(|_| !matches!(file.content, Content::Spooled(_)))
        .and_then(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()));
    name.unwrap_or_else(|| stem(&file.source).to_owned())
}
