//! Runs the right front end on each input file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::sql::{self, Evidence, Learned, Purpose, Schemas, Surroundings, Witness};
use super::{
    ExtractOptions, Extraction, Format, Output, Problem, Severity, datalog, files, sparql, xcsp,
};
use crate::error::{Error, Result};
use crate::formats::Parsed;
use crate::input::{InputFile, Member, Text, each_member, find};
use crate::threads::{IdleThreads, contain, cores, in_order, map};

/// Files that may be read ahead of the one that is handed over.
const AHEAD: usize = 64;

/// Some files in a fixed order, with what they show of each other.
pub(crate) struct Reader {
    files: Vec<InputFile>,
    options: ExtractOptions,
    given_schemas: Vec<InputFile>,
    /// With a digest of their files and their problems. They are read on first use.
    schemas: OnceLock<(Schemas, String, Vec<Problem>)>,
    evidence: OnceLock<Evidence>,
    idle_threads: IdleThreads,
}

impl Reader {
    /// Fails only if a schema that was given cannot be read.
    pub fn new(files: Vec<InputFile>, options: &ExtractOptions) -> Result<Self> {
        let mut options = options.clone();
        options.threads = if options.threads == 0 { cores() } else { options.threads };
        let given_schemas =
            [find(&options.schemas), std::mem::take(&mut options.schema_files)].concat();
        let reader = Self {
            files,
            options,
            given_schemas,
            schemas: OnceLock::new(),
            evidence: OnceLock::new(),
            idle_threads: IdleThreads::default(),
        };
        if !reader.given_schemas.is_empty()
            && let Some(problem) =
                reader.schemas().2.iter().find(|problem| problem.severity == Severity::Fatal)
        {
            return Err(Error::new(format!("the schema {}: {}", problem.source, problem.message)));
        }
        Ok(reader)
    }

    pub fn files(&self) -> &[InputFile] {
        &self.files
    }

    /// A digest of the settings and schemas that decide what a file gives, besides its own bytes.
    pub fn settings_digest(&self) -> String {
        crate::text::digest(format!(
            "{} {:?} {}",
            env!("CARGO_PKG_VERSION"),
            self.options,
            self.schemas().1
        ))
    }

    /// Extracts the files at these positions on all threads and hands them to `each` in order, on
    /// the calling thread. `progress` gets counts of packed bytes.
    pub fn read_each(
        &self,
        files: &[usize],
        progress: &(dyn Fn(u64) + Sync),
        each: &mut dyn FnMut(usize, Extraction) -> ControlFlow<()>,
    ) {
        self.idle_threads.set(self.options.threads);
        let read = |at: usize| {
            let _own = self.idle_threads.occupy();
            let mut extraction =
                self.read(&self.files[files[at]], Purpose::Extract, None, progress).0;
            if files[at] == 0 && !self.given_schemas.is_empty() {
                extraction.problems.splice(..0, self.schemas().2.iter().cloned());
            }
            extraction
        };
        let hand_over = |at: usize, extraction| {
            if self.options.is_stopped() {
                ControlFlow::Break(())
            } else {
                each(files[at], extraction)
            }
        };
        in_order(
            files.len(),
            self.options.threads,
            AHEAD.max(2 * self.options.threads),
            read,
            hand_over,
        );
    }

    fn schemas(&self) -> &(Schemas, String, Vec<Problem>) {
        self.schemas.get_or_init(|| {
            let (mut schemas, mut digests, mut problems) =
                (Schemas::default(), String::new(), Vec::new());
            let is_schema = |file: &InputFile| {
                self.read(file, Purpose::SchemaIfOnlyDdl, Some(&Schemas::default()), &|_| {})
                    .1
                    .iter()
                    .any(|(_, learned)| learned.is_schema())
            };
            let is_given = |file: &&InputFile| {
                self.given_schemas.iter().any(|given| given.location() == file.location())
            };
            let found = self
                .files
                .iter()
                .zip(map(&self.files, self.options.threads, is_schema))
                .filter_map(|(file, is_schema)| is_schema.then_some(file));
            let found =
                found.filter(|file| !is_given(file)).map(|file| (file, Purpose::SchemaIfOnlyDdl));
            let mut defines_something = false;
            for (file, purpose) in
                self.given_schemas.iter().map(|file| (file, Purpose::Schema)).chain(found)
            {
                let (extraction, members) = self.read(file, purpose, Some(&schemas), &|_| {});
                digests += &file.digest().unwrap_or_default();
                problems.extend(extraction.problems.into_iter().filter(|problem| {
                    purpose == Purpose::Schema && problem.severity > Severity::Warning
                }));
                for (location, learned) in members {
                    defines_something |= purpose == Purpose::Schema && learned.is_schema();
                    learned.add_to(&mut schemas, &location, purpose == Purpose::Schema);
                }
            }
            if let Some(first) = self.given_schemas.first().filter(|_| !defines_something) {
                let message =
                    "it defines no table or view, so it was not used as a schema".to_owned();
                problems.push(Problem {
                    source: first.source.as_str().into(),
                    line: None,
                    severity: Severity::Warning,
                    cause: "empty schema",
                    message,
                });
            }
            (schemas, digests, problems)
        })
    }

    /// What a file gives, and what each SQL file in it showed. `schemas` stand in for the run's.
    fn read(
        &self,
        file: &InputFile,
        purpose: Purpose,
        schemas: Option<&Schemas>,
        progress: &dyn Fn(u64),
    ) -> (Extraction, Vec<(PathBuf, Learned)>) {
        let (mut all, mut learned) = (Extraction::default(), Vec::new());
        let mut visit = |source: &str, member: Member<'_>| {
            let mut extraction = Extraction::default();
            let mut output =
                Output { source: source.into(), settings: &self.options, all: &mut extraction };
            let location =
                file.location().join(source[file.source.len()..].trim_start_matches('/'));
            match member {
                Member::Skipped(why) => output.problem(None, Severity::Skipped, "no input", why),
                Member::Unreadable(why) => output.unreadable(None, why),
                Member::Bytes(bytes) => match contain(|| {
                    self.read_member(bytes, &location, purpose, schemas, &mut output)
                }) {
                    Ok(Ok(found)) => learned.extend(
                        found
                            .filter(|_| purpose != Purpose::Extract)
                            .map(|found| (location, found)),
                    ),
                    Ok(Err(malformed)) => output.unreadable(malformed.line, malformed.message),
                    Err(panic) => output.problem(None, Severity::Fatal, "internal error", panic),
                },
            }
            output.finish();
            all.append(extraction);
        };
        if let Err(panic) =
            contain(|| each_member(file, &self.options.limits, progress, &mut visit))
        {
            visit(&file.source, Member::Unreadable(panic));
        }
        (all, learned)
    }

    fn read_member(
        &self,
        bytes: &mut dyn std::io::Read,
        location: &Path,
        purpose: Purpose,
        schemas: Option<&Schemas>,
        output: &mut Output<'_>,
    ) -> Parsed<Option<Learned>> {
        let Some(mut text) = Text::open(bytes)? else {
            output.problem(None, Severity::Skipped, "no input", "the file is not text");
            return Ok(None);
        };
        let forced = self.options.format.filter(|_| purpose != Purpose::Schema);
        let found = forced.or_else(|| Format::of(text.head(), &output.source, &self.options));
        let is_blank = text.is_short() && text.head().trim().is_empty();
        let Some(format) =
            found.filter(|format| !is_blank && (purpose == Purpose::Extract || format.is_sql()))
        else {
            // A broken stream may show too little to tell its kind, and must not pass for skipped.
            text.fail_if_broken()?;
            let hint = if self.options.query_column.is_some() {
                "check --query-column"
            } else {
                "give --input-format or --query-column"
            };
            let why = if is_blank {
                "the file is empty".to_owned()
            } else {
                format!(
                    "no SQL, log, instance, query or hypergraph was found; if there is one, {hint}"
                )
            };
            output.problem(None, Severity::Skipped, "no input", why);
            return Ok(None);
        };
        let mut learned = None;
        match format {
            Format::Xcsp => xcsp::read(&mut text, output)?,
            Format::Sparql => sparql::read(&mut text, output)?,
            Format::Datalog => datalog::read(&text.whole(&self.options.limits)?, output),
            Format::Hg | Format::Pace | Format::Hif | Format::HypergraphJson => {
                files::read(format, &text.whole(&self.options.limits)?, output)?
            }
            _ if purpose == Purpose::SchemaIfOnlyDdl
                && !matches!(format, Format::Sql | Format::Csv) => {}
            _ => {
                let schemas = schemas.unwrap_or_else(|| &self.schemas().0);
                let around = Surroundings {
                    settings: &self.options,
                    schemas,
                    location,
                    evidence: Some(self),
                    idle_threads: &self.idle_threads,
                };
                learned = Some(sql::read(format, &mut text, around, purpose, output));
            }
        }
        if let Some((line, encoding)) = text.guessed {
            output.problem(
                line,
                Severity::Warning,
                "encoding guessed",
                format!("the text is not UTF-8, and was read as {encoding}"),
            );
        }
        Ok(learned)
    }
}

impl Witness for Reader {
    fn evidence(&self) -> &Evidence {
        self.evidence.get_or_init(|| {
            let shown = |file: &InputFile| -> Vec<Evidence> {
                self.read(file, Purpose::Evidence, None, &|_| {})
                    .1
                    .into_iter()
                    .map(|(_, learned)| learned.evidence)
                    .collect()
            };
            map(&self.files, self.options.threads, shown).into_iter().flatten().flatten().collect()
        })
    }
}
