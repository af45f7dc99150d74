//! The first pass: the schemas that were given, and the input files that hold only DDL.

use super::member::{Context, each_text};
use super::sql::{Learned, Purpose, Schemas};
use super::{Problem, Settings, Severity};
use crate::input::InputFile;
use crate::threads::{IdleThreads, map};

#[derive(Default)]
pub(super) struct SchemaPass {
    pub schemas: Schemas,
    /// Of the files behind them.
    pub digest: String,
    /// What is wrong with those that were given.
    pub problems: Vec<Problem>,
}

impl SchemaPass {
    pub fn run(given: &[InputFile], input: &[InputFile], settings: &Settings) -> Self {
        let mut pass = Self::default();
        let is_given =
            |file: &InputFile| given.iter().any(|given| given.location() == file.location());
        let is_schema = |file: &InputFile| {
            !is_given(file) && !pass.read(file, Purpose::SchemaIfOnlyDdl, settings).0.is_empty()
        };
        let found = map(input, settings.threads, is_schema);
        let mut defines_something = false;
        for file in given {
            defines_something |= pass.add(file, Purpose::Schema, settings);
        }
        for (file, _) in input.iter().zip(found).filter(|(_, is_schema)| *is_schema) {
            pass.add(file, Purpose::SchemaIfOnlyDdl, settings);
        }
        if let Some(first) = given.first().filter(|_| !defines_something) {
            pass.problems.push(Problem {
                source: first.source.as_str().into(),
                line: None,
                severity: Severity::Warning,
                cause: "empty schema",
                message: "it defines no table or view, so it was not used as a schema".to_owned(),
            });
        }
        pass
    }

    /// Says whether the file defines something.
    fn add(&mut self, file: &InputFile, purpose: Purpose, settings: &Settings) -> bool {
        let (all, problems) = self.read(file, purpose, settings);
        let is_given = purpose == Purpose::Schema;
        self.digest += &file.digest().unwrap_or_default();
        self.problems.extend(
            problems.into_iter().filter(|problem| is_given && problem.severity > Severity::Warning),
        );
        let defines_something = !all.is_empty();
        for learned in all {
            learned.add_to(&mut self.schemas, is_given);
        }
        defines_something
    }

    /// What each member of a file defines, on top of the schemas so far.
    fn read(
        &self,
        file: &InputFile,
        purpose: Purpose,
        settings: &Settings,
    ) -> (Vec<Learned>, Vec<Problem>) {
        let idle_threads = &IdleThreads::default();
        let context = Context {
            settings,
            purpose,
            schemas: &self.schemas,
            owners: None,
            idle_threads,
            members: None,
        };
        let mut all = Vec::new();
        let mut problems = Vec::new();
        each_text(file, context, &|_| {}, &mut |batch| {
            problems.extend(batch.extraction.problems);
            all.extend(batch.learned.filter(Learned::is_schema));
            true
        });
        (all, problems)
    }
}
