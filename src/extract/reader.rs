//! The passes over the input, in their order.
//!
//! 1. The [schemas](super::schemas) are gathered.
//! 2. Each file is extracted. Its reading ends early at the first statement that needs to know what
//!    the whole input shows of its tables.
//! 3. Only then is all input surveyed for that, once, and the file is read again.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::member::{Batch, Context, each_text};
use super::portion::Assignment;
use super::schemas::SchemaPass;
use super::sql::{Evidence, Owners, Purpose};
use super::{ExtractOptions, Severity, dbt};
use crate::error::{Error, Result};
use crate::input::{InputFile, find};
use crate::threads::{IdleThreads, cores, in_order};

/// Files that may be read ahead of the one that is handed over.
const AHEAD: usize = 64;

/// The members of an archive that are handed over at once.
const BUNDLE: usize = 256;

/// Some files in a fixed order, with what they show of each other.
pub(crate) struct Reader {
    files: Vec<InputFile>,
    options: ExtractOptions,
    given_schemas: Vec<InputFile>,
    schemas: OnceLock<SchemaPass>,
    /// What the input that is not read again has shown of its tables.
    pub known: Evidence,
    owners: OnceLock<Owners>,
    idle_threads: IdleThreads,
}

impl Reader {
    /// Fails only if a schema that was given cannot be read.
    pub fn new(mut files: Vec<InputFile>, options: &ExtractOptions) -> Result<Self> {
        let mut options = options.clone();
        options.threads = if options.threads == 0 { cores() } else { options.threads };
        let given_schemas =
            [find(&options.schemas), std::mem::take(&mut options.schema_files)].concat();
        dbt::skip_repeats(&mut files);
        let reader = Self {
            files,
            options,
            given_schemas,
            schemas: OnceLock::new(),
            known: Evidence::default(),
            owners: OnceLock::new(),
            idle_threads: IdleThreads::default(),
        };
        if !reader.given_schemas.is_empty()
            && let Some(problem) =
                reader.schemas().problems.iter().find(|problem| problem.severity == Severity::Fatal)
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
            self.schemas().digest
        ))
    }

    pub fn is_stopped(&self) -> bool {
        self.options.is_stopped()
    }

    pub fn everything(&self) -> Vec<Assignment> {
        (0..self.files.len()).map(Assignment::whole).collect()
    }

    /// Extracts some files on all threads and hands what they give to `each` in
    /// order, on the calling thread. `progress` gets counts of packed bytes.
    pub fn read_each(
        &self,
        files: &[Assignment],
        progress: &(dyn Fn(u64) + Sync),
        each: &mut dyn FnMut(usize, Batch) -> ControlFlow<()>,
    ) {
        self.idle_threads.set(self.options.threads);
        let read = |at: usize, send: &dyn Fn(Vec<Batch>) -> bool| {
            let _own = self.idle_threads.occupy();
            let is_first = files[at].file == 0 && !self.given_schemas.is_empty();
            let mut notices = if is_first { self.schemas().problems.clone() } else { Vec::new() };
            let mut bundle = Vec::new();
            self.extract(&files[at], files, progress, &mut |mut batch| {
                batch.extraction.problems.splice(..0, notices.drain(..));
                let is_large = !batch.is_last;
                bundle.push(batch);
                (!is_large && bundle.len() < BUNDLE) || send(std::mem::take(&mut bundle))
            });
            send(bundle);
        };
        let hand_over = |at: usize, bundle: Vec<Batch>| {
            bundle.into_iter().try_for_each(|batch| match self.options.is_stopped() {
                true => ControlFlow::Break(()),
                false => each(files[at].file, batch),
            })
        };
        in_order(
            files.len(),
            self.options.threads,
            AHEAD.max(2 * self.options.threads),
            read,
            hand_over,
        );
    }

    fn schemas(&self) -> &SchemaPass {
        self.schemas
            .get_or_init(|| SchemaPass::run(&self.given_schemas, &self.files, &self.options))
    }

    fn context<'a>(
        &'a self,
        purpose: Purpose,
        owners: Option<&'a Owners>,
        assignment: &'a Assignment,
    ) -> Context<'a> {
        let schemas = &self.schemas().schemas;
        Context {
            settings: &self.options,
            purpose,
            schemas,
            owners,
            idle_threads: &self.idle_threads,
            members: assignment.members.as_ref(),
        }
    }

    fn extract(
        &self,
        assignment: &Assignment,
        all: &[Assignment],
        progress: &dyn Fn(u64),
        send: &mut dyn FnMut(Batch) -> bool,
    ) {
        let file = &self.files[assignment.file];
        let mut sent = 0;
        let mut needs_survey = false;
        each_text(
            file,
            self.context(Purpose::Extract, self.owners.get(), assignment),
            progress,
            &mut |batch| {
                needs_survey |= batch.needs_survey;
                sent += usize::from(!needs_survey);
                !needs_survey && send(batch)
            },
        );
        if !needs_survey {
            return;
        }
        // What was sent did not depend on the survey, so it comes again as it was.
        let owners = self.owners.get_or_init(|| self.survey(all));
        each_text(
            file,
            self.context(Purpose::Extract, Some(owners), assignment),
            &|_| {},
            &mut |batch| {
                let is_repeat = sent > 0;
                sent -= usize::from(is_repeat);
                is_repeat || send(batch)
            },
        );
    }

    fn survey(&self, all: &[Assignment]) -> Owners {
        let mut evidence = self.known.clone();
        let read = |at: usize, send: &dyn Fn(Evidence) -> bool| {
            let context = self.context(Purpose::Survey, None, &all[at]);
            each_text(&self.files[all[at].file], context, &|_| {}, &mut |batch| {
                send(batch.extraction.evidence)
            });
        };
        in_order(all.len(), self.options.threads, AHEAD, read, |_, shown| {
            evidence.merge(&shown);
            ControlFlow::Continue(())
        });
        Owners::infer(evidence)
    }
}
