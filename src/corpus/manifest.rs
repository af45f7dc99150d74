//! The manifest's TOML. `docs/benchmark.md` describes it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use serde::Deserialize;

use crate::dataset::{Collection, Published};
use crate::error::{At, Error, Result};
use crate::generate::Recipe;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    #[serde(rename = "collection", default)]
    pub entries: Vec<Entry>,
    /// The folder of its file; `None` for the manifest inside the binary.
    #[serde(skip)]
    pub(super) home: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    pub name: String,
    pub class: Option<String>,
    #[serde(default)]
    citation: String,
    #[serde(default, alias = "license")]
    licence: String,
    #[serde(default)]
    note: String,
    paper: Option<Published>,
    pub(super) source: Source,
    pub(super) schema: Option<Source>,
    pub dialect: Option<String>,
    #[serde(default)]
    pub min_edges: usize,
    /// Whether its files are query templates of TPC-DS or DSB.
    #[serde(default)]
    pub(super) templates: bool,
}

/// One of `repository`, `folder`, `generator` and `builtin`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Source {
    pub repository: Option<String>,
    #[serde(default)]
    pub commit: String,
    pub folder: Option<String>,
    pub generator: Option<Recipe>,
    pub builtin: Option<Builtin>,
    /// Globs; by default all files.
    #[serde(default)]
    paths: Vec<String>,
    pub digest: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Builtin {
    Tpch,
}

impl Manifest {
    /// Reads a file, or the project's own manifest.
    pub fn read(path: Option<&Path>) -> Result<Self> {
        let (name, text) = match path {
            Some(path) => (
                path.display().to_string(),
                crate::input::read_whole(
                    &crate::input::InputFile::on_disk(String::new(), path),
                    &Default::default(),
                )
                .at(path.display())?,
            ),
            None => ("benchmark.toml".to_owned(), super::builtin::MANIFEST.to_owned()),
        };
        let place = |error: toml::de::Error| {
            format!(
                "{name}:{}: {}",
                crate::input::line_at(&text, error.span().map_or(0, |span| span.start)),
                error.message()
            )
        };
        let mut manifest: Self = toml::from_str(&text).map_err(|error| Error::new(place(error)))?;
        manifest.home = path.map(|path| path.parent().unwrap_or(Path::new("")).to_owned());
        let mut names = BTreeSet::new();
        for entry in &manifest.entries {
            let place = format!("{name}: collection {}", entry.name);
            names.insert(&entry.name).then_some(()).ok_or("the name is taken").at(&place)?;
            [&entry.source]
                .into_iter()
                .chain(&entry.schema)
                .try_for_each(Source::validate)
                .at(&place)?;
            entry.dialect().at(&place)?;
        }
        Ok(manifest)
    }
}

impl Entry {
    pub fn dialect(&self) -> Result<Option<crate::Dialect>> {
        self.dialect
            .as_deref()
            .map(|name| {
                clap::ValueEnum::from_str(name, true)
                    .map_err(|_| Error::new(format!("there is no dialect {name}")))
            })
            .transpose()
    }

    pub fn description(&self) -> Collection {
        let Source { repository, commit, folder, generator, digest, .. } = &self.source;
        let source = match (repository, folder, generator) {
            (Some(repository), ..) => format!("repository {repository}"),
            (_, Some(folder), _) => format!("folder {folder}"),
            (.., Some(recipe)) => format!("generator {}", recipe.describe()),
            _ => "the tpchgen crate".to_owned(),
        };
        Collection {
            name: self.name.clone(),
            class: self.class.clone().unwrap_or_default(),
            citation: self.citation.clone(),
            licence: self.licence.clone(),
            note: self.note.clone(),
            source,
            commit: commit.clone(),
            digest: digest.clone().unwrap_or_default(),
            left_out: None,
            paper: self.paper,
        }
    }
}

impl Source {
    fn validate(&self) -> Result<()> {
        let kinds = [
            self.repository.is_some(),
            self.folder.is_some(),
            self.generator.is_some(),
            self.builtin.is_some(),
        ];
        if kinds.into_iter().filter(|given| *given).count() != 1 {
            return Err(Error::new(
                "a source needs exactly one of repository, folder, generator and builtin",
            ));
        }
        let is_name = |part: &str| {
            !part.is_empty()
                && !part.starts_with('.')
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        if let Some(repository) = &self.repository {
            repository
                .split_once('/')
                .filter(|(owner, name)| is_name(owner) && is_name(name))
                .ok_or("write it as OWNER/NAME")
                .at("repository")?;
            (self.commit.len() == 40 && self.commit.bytes().all(|byte| byte.is_ascii_hexdigit()))
                .then_some(())
                .ok_or("give all 40 digits")
                .at("commit")?;
        }
        self.globs().map(drop)
    }

    /// `*` stays within a folder, and `**` does not.
    pub fn globs(&self) -> Result<GlobSet> {
        let all = ["**".to_owned()];
        let globs = if self.paths.is_empty() { &all[..] } else { &self.paths }
            .iter()
            .map(|path| GlobBuilder::new(path).literal_separator(true).build());
        GlobSet::new(globs.collect::<Result<Vec<_>, _>>().at("paths")?).at("paths")
    }
}
