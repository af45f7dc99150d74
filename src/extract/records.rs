//! Hands each record of a log to the front end of its language.

use std::io::{self, Read};
use std::path::Path;

use super::likeness::PROBE;
use super::member::Context;
use super::sql::{self, Learned, Purpose, Session};
use super::statement::Tally;
use super::{Format, Output, Settings, Severity, datalog, sparql};
use crate::input::Text;
use crate::logs::{self, Bookmark, Record, Run, Sheets, Sink, Summary, Trouble};

pub(super) struct Records<'a, 'o> {
    context: Context<'a>,
    sql: Session<'a, 'o>,
    sparql: sparql::Queries,
}

pub(super) fn options(settings: &Settings) -> logs::Options<'_> {
    logs::Options {
        probe: PROBE,
        limits: &settings.limits,
        query_column: settings.query_column.as_deref(),
        is_prose: false,
        resume: None,
        gaps: &[],
    }
}

impl<'a, 'o> Records<'a, 'o> {
    pub fn new(context: Context<'a>, location: &'a Path, output: &'a mut Output<'o>) -> Self {
        Self {
            context,
            sql: Session::new(context, location, output),
            sparql: sparql::Queries::default(),
        }
    }

    pub fn read_script(mut self, text: &mut Text<'_>) -> Learned {
        if let Err(error) = sql::script::read(text, &mut self.sql) {
            self.sql.output.unreadable(text.line(), error);
        }
        self.sql.finish()
    }

    pub fn read_log(mut self, text: &mut Text<'_>) -> Learned {
        let settings = self.context.settings;
        let is_prose =
            settings.format.is_none() && super::format::is_document(&self.sql.output.source);
        let portion = self.sql.output.portion;
        if let Some(resume) = &portion.resume {
            self.sql.replay(&resume.definitions);
        }
        let resume = portion.resume.as_ref().map(|resume| &resume.bookmark);
        let result = logs::read(
            text,
            logs::Options { is_prose, resume, gaps: &portion.gaps, ..options(settings) },
            &mut self,
        );
        self.finish(result, Some(text.line()))
    }

    pub fn read_sheets(mut self, kind: Sheets, bytes: &mut dyn Read) -> Learned {
        let result = logs::read_sheets(kind, bytes, options(self.context.settings), &mut self);
        self.finish(result, None)
    }

    fn finish(mut self, result: io::Result<Summary>, line: Option<u64>) -> Learned {
        let settings = self.context.settings;
        let output = &mut *self.sql.output;
        match (result, &settings.query_column) {
            (Err(error), _) => output.unreadable(line, error),
            (Ok(summary), _) if summary.has_content => output.sketch = summary.sketch,
            (Ok(_), Some(name)) if settings.format.is_some() => {
                output.unreadable(None, format!("there is no column {name}"))
            }
            (Ok(_), None) if settings.format == Some(Format::Csv) => {
                output.unreadable(None, "no column holds SQL; name it with --query-column");
            }
            (Ok(_), column) => {
                let hint = if column.is_some() {
                    "check --query-column"
                } else {
                    "give --input-format or --query-column"
                };
                let why = format!(
                    "no SQL, log, instance, query or hypergraph was found; if there is one, {hint}"
                );
                output.problem(None, Severity::Skipped, "no input", why);
            }
        }
        self.sparql.write(output);
        self.sql.finish()
    }
}

impl Sink for Records<'_, '_> {
    fn record(&mut self, record: Record<'_>) {
        let count = if record.run == Run::Executed { record.count } else { 0 };
        let timing = record.timing.filter(|_| record.run != Run::Repeated);
        let tally = Tally { line: record.line, count, timing, time: record.time };
        let is_extracted = self.context.purpose == Purpose::Extract;
        let is_forced = self.context.settings.format == Some(Format::Sparql);
        if is_forced || (record.server.is_none() && sparql::is_query(record.text)) {
            if is_extracted {
                self.sparql.query(record.text, &tally, false, self.sql.output);
            }
        } else if record.server.is_none() && datalog::is_rule(record.text) {
            if is_extracted {
                datalog::read_record(record.text, &tally, self.sql.output);
            }
        } else {
            self.sql.record(&record, tally);
        }
    }

    fn trouble(&mut self, line: u64, trouble: Trouble) {
        let limits = &self.context.settings.limits;
        let output = &mut *self.sql.output;
        match trouble {
            Trouble::Unrecognised => {
                output.unrecognised(line, "this looks like a query, in a form that no reader knows")
            }
            Trouble::Cut(why) => {
                output.all.accounts.statements += 1;
                output.all.accounts.unreadable += 1;
                output.problem(
                    line,
                    Severity::Warning,
                    "record cut off",
                    format!("{why}, so it is left out"),
                );
            }
            Trouble::TooLong => output.refuse(
                line,
                "past a limit",
                format!("the statement is {}", limits.too_long()),
            ),
            Trouble::TooDeep => {
                output.refuse(line, "past a limit", "the record is nested more than 128 deep")
            }
            Trouble::Malformed(message) => output.refuse(line, "malformed row", message),
            Trouble::BadNumber(cause, effect) => {
                output.problem(line, Severity::Warning, cause, effect)
            }
            Trouble::Withheld => output.problem(
                line,
                Severity::Skipped,
                "no query text",
                "the export withholds this query",
            ),
            Trouble::NoStatement(setting) => {
                let message = format!(
                    "this is a server's log, and it holds no statement; they are logged under {setting}"
                );
                output.problem(line, Severity::Warning, "no statement logged", message);
            }
        }
        self.sql.flush_if_full();
    }

    fn bookmark(&mut self, bookmark: Bookmark) {
        if self.context.settings.follows && self.context.purpose == Purpose::Extract {
            self.sparql.write(self.sql.output);
            self.sql.set_bookmark(bookmark);
        }
    }

    fn is_over(&self) -> bool {
        self.sql.is_over()
    }
}
