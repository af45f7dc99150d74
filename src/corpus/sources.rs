//! Finds the files of a collection: in a folder, a mirror or the cache, or by making them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::builtin;
use super::download::{Downloader, Wanted};
use super::manifest::{Builtin, Entry, Manifest, Source};
use crate::error::{At, Error, Result};
use crate::input::InputFile;

pub(crate) enum Unavailable {
    /// It cannot be had here and now.
    Absent(String),
    /// It could be had if the user mended something.
    Refused(String),
    /// It is there, and wrong.
    Faulty(Error),
}

impl From<Error> for Unavailable {
    fn from(error: Error) -> Self {
        Self::Faulty(error)
    }
}

pub(crate) struct Sources<'a> {
    manifest: &'a Manifest,
    /// With a mirror, nothing is downloaded.
    mirror: Option<&'a Path>,
    cache: PathBuf,
    downloader: Downloader<'a>,
    /// The folders of the cache that this run has filled.
    fetched: BTreeSet<PathBuf>,
}

pub(crate) struct Files {
    pub inputs: Vec<InputFile>,
    pub schemas: Vec<InputFile>,
    /// What the manifest should say where it gives no digest for a repository.
    pub unpinned: Vec<String>,
}

impl<'a> Sources<'a> {
    pub fn new(
        manifest: &'a Manifest,
        mirror: Option<&'a Path>,
        cache: PathBuf,
        downloader: Downloader<'a>,
    ) -> Self {
        Self { manifest, mirror, cache, downloader, fetched: BTreeSet::new() }
    }

    pub fn of(&mut self, entry: &Entry) -> Result<Files, Unavailable> {
        let inputs = self.files(&entry.source)?;
        let schemas =
            entry.schema.as_ref().map(|schema| self.files(schema)).transpose()?.unwrap_or_default();
        let parts = [(Some(&entry.source), &inputs), (entry.schema.as_ref(), &schemas)];
        let unpinned = parts.into_iter().filter(|(source, _)| {
            source.is_some_and(|source| source.repository.is_some() && source.digest.is_none())
        });
        let unpinned = unpinned
            .map(|(source, files)| {
                digest(
                    files,
                    source.and_then(|source| source.repository.as_deref()).unwrap_or_default(),
                )
            })
            .collect::<Result<_>>()?;
        let fill = |file: InputFile| -> Result<InputFile> {
            let template = crate::input::read_whole(&file, &Default::default()).at(&file.source)?;
            Ok(InputFile::in_memory(file.source, super::template::filled(&template).into_bytes()))
        };
        let inputs = if entry.templates {
            inputs.into_iter().map(fill).collect::<Result<_>>()?
        } else {
            inputs
        };
        Ok(Files { inputs, schemas, unpinned })
    }

    fn files(&mut self, source: &Source) -> Result<Vec<InputFile>, Unavailable> {
        if let Some(recipe) = &source.generator {
            let file = |(name, graph): (String, crate::Hypergraph)| {
                let mut text = Vec::new();
                crate::formats::hg::write(&mut text, &graph)?;
                Ok(InputFile::in_memory(format!("generated/{name}.hg"), text))
            };
            return Ok(recipe.generate().map(|made| file(made?)).collect::<Result<_>>()?);
        }
        match (&source.builtin, &source.folder, &self.manifest.home, &source.repository) {
            (Some(Builtin::Tpch), ..) => Ok(builtin::tpch()),
            (_, Some(folder), None, _) => Ok(builtin::samples(folder)),
            (_, Some(folder), Some(home), _) => {
                checked(source, &home.join(folder), folder.trim_end_matches('/'))
            }
            (.., repository) => self.repository(source, repository.as_deref().unwrap_or_default()),
        }
    }

    fn repository(
        &mut self,
        source: &Source,
        repository: &str,
    ) -> Result<Vec<InputFile>, Unavailable> {
        if let Some(mirror) = self.mirror {
            let absent = |found| {
                if let Unavailable::Absent(_) = found {
                    Unavailable::Absent(format!("the mirror lacks {repository}"))
                } else {
                    found
                }
            };
            return checked(source, &mirror.join(repository), repository).map_err(absent);
        }
        let folder = self.cache.join(format!("{repository}@{}", source.commit));
        let cached = checked(source, &folder, repository);
        if cached.is_ok() || self.fetched.contains(&folder) {
            return cached;
        }
        // One download serves each collection of this repository.
        let all = self
            .manifest
            .entries
            .iter()
            .flat_map(|entry| [&entry.source].into_iter().chain(&entry.schema));
        let globs = all
            .filter(|other| other.repository == source.repository && other.commit == source.commit)
            .map(Source::globs)
            .collect::<Result<Vec<_>>>()?;
        let is_wanted = &|path: &Path| globs.iter().any(|globs| globs.is_match(path));
        self.downloader
            .fetch(&Wanted { repository, commit: &source.commit, is_wanted }, &folder)?;
        self.fetched.insert(folder.clone());
        checked(source, &folder, repository).map_err(|found| match found {
            Unavailable::Absent(_) => {
                Error::new(format!("no file of {repository} matches the paths")).into()
            }
            faulty => faulty,
        })
    }
}

/// The files below `root` that a source chooses, named from `label`, if their digest is right.
fn checked(source: &Source, root: &Path, label: &str) -> Result<Vec<InputFile>, Unavailable> {
    let (globs, mut files) = (source.globs()?, Vec::new());
    for entry in
        walkdir::WalkDir::new(root).follow_links(true).into_iter().take_while(|_| root.is_dir())
    {
        let entry = entry.map_err(Error::new)?;
        let inner = entry.path().strip_prefix(root).unwrap_or(entry.path());
        if entry.file_type().is_file() && globs.is_match(inner) {
            files.push(InputFile::on_disk(
                format!("{label}/{}", inner.to_string_lossy()),
                entry.path(),
            ));
        }
    }
    if files.is_empty() {
        let why = format!("{} holds none of its files", root.display());
        return Err(if source.folder.is_some() {
            Error::new(why).into()
        } else {
            Unavailable::Absent(why)
        });
    }
    files.sort_by(|a, b| a.source.cmp(&b.source));
    match &source.digest {
        Some(wanted)
            if let found = digest(&files, label)?
                && found != *wanted =>
        {
            Err(Error::new(format!(
                "the files of {label} have the digest {found}, and the manifest asks for {wanted}"
            ))
            .into())
        }
        _ => Ok(files),
    }
}

/// The SHA-256 of what `sha256sum` prints for the files, by their paths within the source.
fn digest(files: &[InputFile], label: &str) -> Result<String> {
    let line = |file: &InputFile| {
        Ok(format!("{}  {}\n", file.digest().at(&file.source)?, &file.source[label.len() + 1..]))
    };
    files.iter().map(line).collect::<Result<String>>().map(crate::text::digest)
}
