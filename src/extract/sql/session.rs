//! Follows the statements of one file in order: enters blocks and routines, applies DDL, and queues the queries.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::action::{Action, Creation, classify, holds_query};
use super::analysis::Analysis;
use super::catalog::Catalog;
use super::ddl::Edit;
use super::definitions::Definitions;
use super::dialect::Style;
use super::embedded::{Embedded, embedded};
use super::form::Query;
use super::parse::parse;
use super::procedure::{Blocks, Step};
use super::queue::Queue;
use super::resolve::Environment;
use super::tokens::{Kind, Token, Tokens, lex, statements, with_parameters};
use super::{Dialect, Fault, Learned, Purpose, Settings, template};
use crate::extract::ledger::Tallies;
use crate::extract::member::Context;
use crate::extract::statement::Tally;
use crate::extract::{Output, likeness};
use crate::logs::{Bookmark, Record, Run, Timing};
use crate::threads::contain;

/// The most strings inside strings that are executed.
const DEEPEST: usize = 8;

/// The old definitions that are kept for waiting statements.
const PAST: usize = 256;

/// What is known of a statement besides its text.
#[derive(Clone, Copy)]
pub(super) struct Circumstances {
    pub tally: Tally,
    pub style: Style,
    pub run: Run,
    /// How many strings it lies in.
    pub depth: usize,
}

pub(crate) struct Session<'a, 'o> {
    context: Context<'a>,
    /// The file's place in the folder tree.
    location: &'a Path,
    pub output: &'a mut Output<'o>,
    catalog: Catalog,
    /// What made the catalog, while that is kept for a bookmark.
    definitions: Option<Definitions>,
    database: Option<Arc<str>>,
    queue: Queue,
    blocks: Blocks,
    /// Whether a query was met while looking for a file of nothing but DDL.
    is_refused: bool,
    /// How many rows of an export showed each dialect. One that shows none is read in the commonest.
    dialects: Vec<(Dialect, u64)>,
    spare_tokens: Vec<Token>,
    spare_ranges: Vec<Range<usize>>,
}

impl<'a, 'o> Session<'a, 'o> {
    pub(in crate::extract) fn new(
        context: Context<'a>,
        location: &'a Path,
        output: &'a mut Output<'o>,
    ) -> Self {
        Self {
            context,
            location,
            output,
            catalog: Catalog::default(),
            definitions: context.settings.follows.then(Definitions::default),
            database: None,
            queue: Queue::default(),
            blocks: Blocks::default(),
            is_refused: false,
            dialects: Vec::new(),
            spare_tokens: Vec::new(),
            spare_ranges: Vec::new(),
        }
    }

    pub(super) fn settings(&self) -> &'a Settings {
        self.context.settings
    }

    pub fn is_over(&self) -> bool {
        self.is_refused || self.needs_survey() || self.output.is_over()
    }

    fn needs_survey(&self) -> bool {
        self.queue.needs_survey && self.context.purpose == Purpose::Extract
    }

    pub(super) fn use_database(&mut self, name: &str) {
        if !self.database.as_deref().unwrap_or_default().eq_ignore_ascii_case(name) {
            self.database = (!name.is_empty()).then(|| name.to_lowercase().into());
        }
    }

    pub(super) fn too_long(&mut self, line: u64) {
        self.output.refuse(
            line,
            "past a limit",
            format!("the statement is {}", self.settings().limits.too_long()),
        );
    }

    /// A script's batch has ended, and with it any routine.
    pub(super) fn end_batch(&mut self) {
        self.blocks = Blocks::default();
    }

    /// The text that a client sent at once.
    pub(in crate::extract) fn record(&mut self, record: &Record<'_>, tally: Tally) {
        let known = self.settings().dialect.or(record.server.map(Dialect::from));
        let rendered = record.is_typed.then(|| template::rendered(record.text)).flatten();
        let text = rendered.as_ref().map_or(record.text, |rendered| &rendered.text);
        let dialect = known.unwrap_or_else(|| self.guess_dialect(text));
        let style = Style { dialect, is_known: known.is_some(), is_template: rendered.is_some() };
        self.use_database(record.database);
        self.output.all.accounts.milliseconds += tally.milliseconds();
        self.text(text, record.is_typed, Circumstances { tally, style, run: record.run, depth: 0 });
        self.blocks.leave();
    }

    fn guess_dialect(&mut self, text: &str) -> Dialect {
        let found = Dialect::detect(&text[..text.floor_char_boundary(1 << 16)]);
        if found == Dialect::Generic {
            return self
                .dialects
                .iter()
                .max_by_key(|(_, rows)| *rows)
                .map_or(found, |(dialect, _)| *dialect);
        }
        match self.dialects.iter_mut().find(|(dialect, _)| *dialect == found) {
            Some((_, rows)) => *rows += 1,
            None => self.dialects.push((found, 1)),
        }
        found
    }

    /// Any number of statements. `is_typed` if they may have no semicolons.
    pub(super) fn text(&mut self, text: &str, is_typed: bool, circumstances: Circumstances) {
        let mut list = std::mem::take(&mut self.spare_tokens);
        let mut ranges = std::mem::take(&mut self.spare_ranges);
        let dialect = circumstances.style.dialect;
        lex(text, dialect, &mut list);
        let tokens = Tokens::new(text, &list);
        statements(tokens, dialect, is_typed || dialect == Dialect::Mssql, &mut ranges);
        // The time of several statements is shared among those that read or change something.
        let works = |range: &&Range<usize>| {
            ranges.len() == 1
                || !tokens
                    .is_any(range.start, &["begin", "commit", "set", "declare", "start", "end"])
        };
        let workers = ranges.iter().filter(works).count().max(1) as f64;
        for range in &ranges {
            let share = |timing: Timing| Timing {
                total: timing.total / workers,
                longest: timing.longest.map(|longest| longest / workers),
            };
            let timing = circumstances.tally.timing.filter(|_| works(&range)).map(share);
            let tally = Tally { timing, ..circumstances.tally };
            self.statement(tokens.slice(range.clone()), Circumstances { tally, ..circumstances });
        }
        self.spare_tokens = list;
        self.spare_ranges = ranges;
    }

    /// What stands between two terminators, with any of a block's words before it.
    pub(super) fn statement(&mut self, tokens: Tokens<'_>, circumstances: Circumstances) {
        if tokens.span().len() > self.settings().limits.max_statement_size {
            return self.too_long(circumstances.tally.line);
        }
        if tokens.kind(tokens.len().wrapping_sub(1)) == Kind::Unclosed {
            self.count(circumstances);
            return self.fail(
                tokens,
                circumstances,
                Fault::syntax("syntax error: a quote or comment is never closed"),
            );
        }
        let mut rest = tokens;
        while rest.len() > 0 {
            let Step { statement, length } = self.blocks.step(rest, circumstances.style.dialect);
            match statement {
                Some(statement) if self.blocks.has_variables() => {
                    let list = with_parameters(statement, |name| self.blocks.is_variable(name));
                    self.act(Tokens::new(statement.source, &list), circumstances);
                }
                Some(statement) => self.act(statement, circumstances),
                None if rest.len() == length && tokens.len() == length => self.count(circumstances),
                None => {}
            }
            rest = rest.from(length);
        }
        self.flush_if_full();
    }

    fn count(&mut self, circumstances: Circumstances) {
        let accounts = &mut self.output.all.accounts;
        accounts.statements = accounts.statements.saturating_add(circumstances.tally.count);
    }

    fn act(&mut self, tokens: Tokens<'_>, circumstances: Circumstances) {
        let Circumstances { tally, style, run, .. } = circumstances;
        if let Some(found) = embedded(tokens, &mut self.blocks) {
            return self.execute(found, circumstances);
        }
        self.count(circumstances);
        let edit = match classify(tokens, style.dialect) {
            Action::Run(_) | Action::Unknown if run == Run::Repeated => return,
            Action::Run(queries) if queries.is_empty() => return self.pass_over(tokens, tally),
            Action::Run(_) if self.context.purpose.reads_only_ddl() => {
                self.is_refused |= self.context.purpose == Purpose::SchemaIfOnlyDdl
                    && !self.blocks.is_in_routine()
                    && (0..tokens.len()).any(|at| tokens.is_any(at, &["from", "update"]));
                return;
            }
            Action::Run(_) => {
                let environment = environment(
                    self.context,
                    self.location,
                    &self.catalog,
                    self.database.as_deref(),
                    style,
                );
                return self.queue.add(tokens, &tally, environment);
            }
            Action::Unknown if self.blocks.is_inside() => return self.pass_over(tokens, tally),
            Action::Unknown => {
                return self.fail(
                    tokens,
                    circumstances,
                    Fault::syntax("syntax error: no statement starts like this"),
                );
            }
            Action::Create(creation)
                if run == Run::Mentioned && !creation.is_view && tally.timing.is_some() =>
            {
                let analysis =
                    Analysis::of(tokens, creation.query.as_slice(), self.environment(style));
                return creation.query.map_or((), |_| self.file(circumstances, analysis));
            }
            _ if run == Run::Mentioned => return,
            Action::Use(name) => return self.use_database(&name),
            Action::Create(creation) => self.create(tokens, creation, circumstances),
            Action::Alter(path, changes) => {
                self.catalog.has_alterations = true;
                Edit::alter(&path, changes, self.environment(style))
            }
            Action::Drop(paths) => Edit::drop(&paths, self.environment(style)),
        };
        edit.apply(&mut self.catalog);
        let database = self.database.as_deref().unwrap_or_default();
        self.definitions.take_if(|definitions| !definitions.add(tokens, style, database));
    }

    /// A statement that gives no query must not hold one.
    fn pass_over(&mut self, tokens: Tokens<'_>, tally: Tally) {
        if holds_query(tokens) && tally.count > 0 {
            self.output.all.accounts.statements -= 1;
            self.output.unrecognised(
                tally.line,
                "a query stands in a kind of statement that is not known",
            );
        }
    }

    fn execute(&mut self, found: Embedded, circumstances: Circumstances) {
        let line = circumstances.tally.line;
        match found {
            Embedded::Texts(texts) if circumstances.depth < DEEPEST => {
                for text in texts {
                    let outer = self.blocks.clone();
                    self.blocks.enter_text();
                    self.text(
                        &text,
                        false,
                        Circumstances { depth: circumstances.depth + 1, ..circumstances },
                    );
                    self.blocks = outer;
                }
            }
            Embedded::Texts(_) => self.output.refuse(
                line,
                "past a limit",
                format!("strings execute strings more than {DEEPEST} deep"),
            ),
            Embedded::Opaque(text)
                if circumstances.tally.count > 0
                    && (!likeness::find(&text).is_empty()
                        || text.to_lowercase().trim_start().starts_with("select ")) =>
            {
                self.output.unrecognised(
                    line,
                    "a query is put together at run time, or stands in another language's code",
                );
            }
            Embedded::Opaque(_) => self.count(circumstances),
        }
        self.blocks.leave_definition();
    }

    fn environment(&self, style: Style) -> Environment<'_> {
        environment(self.context, self.location, &self.catalog, self.database.as_deref(), style)
    }

    fn file(&mut self, circumstances: Circumstances, analysis: Analysis) {
        if circumstances.run != Run::Repeated {
            self.queue
                .file(Tallies::new(&circumstances.tally, self.settings().lists_repeats), analysis);
        }
    }

    fn fail(&mut self, tokens: Tokens<'_>, circumstances: Circumstances, fault: Fault) {
        self.file(
            circumstances,
            Analysis::failed(tokens, fault, self.environment(circumstances.style)),
        );
    }

    fn create(
        &mut self,
        tokens: Tokens<'_>,
        creation: Creation<'_>,
        circumstances: Circumstances,
    ) -> Edit {
        let style = circumstances.style;
        let mut outputs = (Vec::new(), false);
        let mut view = None;
        match creation.query {
            Some(query) if creation.is_view => {
                match contain(|| parse(query, style, self.settings()))
                    .unwrap_or_else(|panic| Err(Fault::unsupported(panic)))
                {
                    Ok(parsed) => {
                        let names_itself = (1..4).any(|at| tokens.are(at, &["recursive", "view"]));
                        view = Some(Arc::new(Query { names_itself, ..parsed }));
                        self.view(tokens, &creation, circumstances);
                    }
                    Err(fault) => self.fail(tokens, circumstances, fault),
                }
            }
            Some(query) => {
                let mut analysis = Analysis::of(tokens, &[query], self.environment(style));
                outputs = std::mem::take(&mut analysis.outputs);
                self.file(circumstances, analysis);
            }
            None => {}
        }
        Edit::create(creation, outputs, view, self.environment(style))
    }

    /// Under `--views`, one that nothing uses is extracted where it is defined.
    fn view(&mut self, tokens: Tokens<'_>, creation: &Creation<'_>, circumstances: Circumstances) {
        let Some(name) = creation.path.last() else { return };
        if !self.settings().views {
            return self.queue.evidence.define_view(name.key);
        }
        self.queue.needs_survey |= self.context.owners.is_none();
        if self.context.owners.is_none_or(|owners| !owners.is_used(name.key)) {
            let analysis = Analysis::of(
                tokens,
                creation.query.as_slice(),
                self.environment(circumstances.style),
            );
            self.file(circumstances, analysis);
        }
    }

    fn analyse(&mut self) {
        let base = environment(self.context, self.location, &self.catalog, None, Style::default());
        self.queue.analyse(base, self.context.idle_threads);
        self.catalog.forget_past();
    }

    /// Keeps the memory within bounds, by analysing what waits and passing on what is done.
    pub fn flush_if_full(&mut self) {
        let is_survey = self.context.purpose == Purpose::Survey;
        if self.queue.has_batch() || self.catalog.past() > PAST {
            self.analyse();
        }
        if !self.queue.ledger.is_full(self.output) {
            return;
        }
        self.analyse();
        if self.needs_survey() {
            return;
        }
        let mut ledger = self.queue.take_ledger();
        if !is_survey {
            ledger.write(self.output);
        }
        self.output.flush();
    }

    /// Defines again what the log defined before its bookmark.
    pub(in crate::extract) fn replay(&mut self, definitions: &Definitions) {
        for stated in &definitions.all {
            let style =
                Style { dialect: stated.dialect, is_known: stated.is_known, is_template: false };
            let tally = Tally { count: 0, ..Tally::once(1) };
            self.use_database(&stated.database);
            self.text(
                &stated.text,
                false,
                Circumstances { tally, style, run: Run::Repeated, depth: 0 },
            );
        }
    }

    pub(in crate::extract) fn set_bookmark(&mut self, bookmark: Bookmark) {
        self.analyse();
        if let Some(definitions) = self.definitions.take().filter(|_| !self.needs_survey()) {
            self.queue.take_ledger().write(self.output);
            self.output.set_bookmark(bookmark, definitions);
        }
    }

    /// Writes the rest of the extraction.
    pub(in crate::extract) fn finish(mut self) -> Learned {
        self.analyse();
        self.queue.take_ledger().write(self.output);
        self.output.all.evidence = std::mem::take(&mut self.queue.evidence);
        let is_schema =
            !self.is_refused && (self.catalog.version > 0 || self.catalog.has_alterations);
        Learned {
            needs_survey: self.needs_survey(),
            source: self.output.source.to_string(),
            location: self.location.to_owned(),
            catalog: (is_schema && self.context.purpose.reads_only_ddl()).then_some(self.catalog),
        }
    }
}

fn environment<'a>(
    context: Context<'a>,
    location: &'a Path,
    catalog: &'a Catalog,
    database: Option<&'a str>,
    style: Style,
) -> Environment<'a> {
    let Context { settings, schemas, owners, .. } = context;
    Environment {
        settings,
        style,
        catalog,
        version: catalog.version,
        database,
        schemas,
        location,
        owners,
    }
}
