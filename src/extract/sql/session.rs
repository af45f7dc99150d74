//! Follows the statements of one file in order: applies DDL, spots repeats, and analyses the rest
//! in batches on the threads that are free.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::action::{Action, Creation, classify};
use super::analysis::Analysis;
use super::catalog::Catalog;
use super::ddl::Edit;
use super::form::Query;
use super::ledger::{Ledger, Run, Tallies, Tally};
use super::parse::parse;
use super::resolve::{Environment, Evidence};
use super::tokens::{Kind, Token, Tokens, fingerprint, lex, statements};
use super::{Dialect, Fault, Purpose, Surroundings};
use crate::extract::{Output, Severity};
use crate::threads::{contain, map};

/// The statements, and the bytes of them, that make a batch.
const BATCH: usize = 1024;
const BATCH_BYTES: usize = 4 << 20;

/// What a source knows of a statement besides its text.
#[derive(Clone, Copy)]
pub(crate) struct Circumstances<'a> {
    pub line: u64,
    pub run: Run,
    pub count: u64,
    pub dialect: Dialect,
    /// `None` leaves the current one.
    pub database: Option<&'a str>,
}

impl Circumstances<'_> {
    pub fn at(line: u64, dialect: Dialect) -> Self {
        Self { line, run: Run::Executed, count: 1, dialect, database: None }
    }
}

/// A statement that waits to be analysed.
struct Job {
    key: Arc<[u8]>,
    shape: u64,
    text: String,
    tokens: Vec<Token>,
    tallies: Tallies,
    dialect: Dialect,
    database: Option<Arc<str>>,
    version: u64,
}

/// What is known of a fingerprint.
enum Seen {
    Waiting(usize),
    /// Its row, for as long as none of `tables` changes; a fault may depend on any.
    Analysed {
        row: usize,
        version: u64,
        tables: Option<Box<[u64]>>,
    },
}

pub(crate) struct Session<'a, 'o> {
    around: Surroundings<'a>,
    purpose: Purpose,
    pub output: &'a mut Output<'o>,
    catalog: Catalog,
    database: Option<Arc<str>>,
    seen: FxHashMap<Arc<[u8]>, Seen>,
    jobs: Vec<Job>,
    waiting_bytes: usize,
    ledger: Ledger,
    evidence: Evidence,
    /// Whether a query was met while looking for a file of nothing but DDL.
    pub is_refused: bool,
    scratch: (Vec<Token>, Vec<Range<usize>>, Vec<u8>),
}

impl<'a, 'o> Session<'a, 'o> {
    pub(super) fn new(
        around: Surroundings<'a>,
        purpose: Purpose,
        output: &'a mut Output<'o>,
    ) -> Self {
        let (catalog, seen, ledger, evidence, scratch) = Default::default();
        Self {
            around,
            purpose,
            output,
            catalog,
            database: None,
            seen,
            jobs: Vec::new(),
            waiting_bytes: 0,
            ledger,
            evidence,
            is_refused: false,
            scratch,
        }
    }

    pub fn settings(&self) -> &'a super::Settings {
        self.around.settings
    }

    pub fn is_over(&self) -> bool {
        self.is_refused || self.around.settings.is_stopped()
    }

    pub fn use_database(&mut self, name: &str) {
        if !self.database.as_ref().is_some_and(|current| current.eq_ignore_ascii_case(name)) {
            self.database = (!name.is_empty()).then(|| name.to_lowercase().into());
        }
    }

    pub fn too_long(&mut self, line: u64) {
        self.output.all.statements += 1;
        self.output.problem(
            line,
            Severity::Error,
            "past a limit",
            format!("the statement is {}", self.settings().limits.too_long()),
        );
    }

    /// The text that a client sent at once. `is_typed` if a person wrote it, perhaps with no semicolons.
    pub fn record(&mut self, text: &str, is_typed: bool, circumstances: Circumstances<'_>) {
        if text.len() > self.settings().limits.max_statement_size {
            return self.too_long(circumstances.line);
        }
        let (mut list, mut ranges) =
            (std::mem::take(&mut self.scratch.0), std::mem::take(&mut self.scratch.1));
        lex(text, circumstances.dialect, &mut list);
        let tokens = Tokens::new(text, &list);
        statements(tokens, circumstances.dialect, is_typed, &mut ranges);
        let is_routine = ranges.len() > 1
            && circumstances.dialect == Dialect::Mysql
            && matches!(classify(tokens, Dialect::Mysql), Action::Routine);
        if is_routine {
            self.statement(tokens, circumstances);
        } else {
            ranges
                .iter()
                .for_each(|range| self.statement(tokens.slice(range.clone()), circumstances));
        }
        (self.scratch.0, self.scratch.1) = (list, ranges);
    }

    pub(super) fn statement(&mut self, tokens: Tokens<'_>, circumstances: Circumstances<'_>) {
        let Circumstances { line, run, count, dialect, database } = circumstances;
        database.into_iter().for_each(|name| self.use_database(name));
        let tally = Tally::new(line, run, count);
        self.output.all.statements = self.output.all.statements.saturating_add(tally.executions());
        if tokens.span().len() > self.settings().limits.max_statement_size {
            return self.too_long(line);
        }
        if tokens.kind(tokens.len().wrapping_sub(1)) == Kind::Unclosed {
            return self.fail(
                tokens,
                tally,
                dialect,
                Fault::syntax("syntax error: a quote or comment is never closed"),
            );
        }
        let edit = match classify(tokens, dialect) {
            Action::Run(queries) if queries.is_empty() => return,
            Action::Run(_) if self.purpose.reads_only_ddl() => {
                self.is_refused |= self.purpose == Purpose::SchemaIfOnlyDdl
                    && (0..tokens.len()).any(|at| tokens.is_any(at, &["from", "update"]));
                return;
            }
            Action::Run(_) => return self.query(tokens, tally, dialect),
            Action::Unknown => {
                return self.fail(
                    tokens,
                    tally,
                    dialect,
                    Fault::syntax("syntax error: no statement starts like this"),
                );
            }
            _ if run != Run::Executed => return,
            Action::Routine => {
                return self.output.problem(
                    line,
                    Severity::Skipped,
                    "routine body",
                    "the queries inside a function, procedure or trigger are not read",
                );
            }
            Action::Use(name) => return self.use_database(&name),
            Action::Create(creation) => self.create(tokens, creation, tally, dialect),
            Action::Alter(path, changes) => {
                self.catalog.has_alterations = true;
                Edit::alter(&path, changes, self.environment(dialect))
            }
            Action::Drop(paths) => Edit::drop(&paths, self.environment(dialect)),
        };
        edit.apply(&mut self.catalog);
        if self.catalog.past() > 256 {
            self.analyse_batch();
        }
    }

    fn environment(&self, dialect: Dialect) -> Environment<'_> {
        let Surroundings { settings, schemas, location, evidence, .. } = self.around;
        let (catalog, database) = (&self.catalog, self.database.as_deref());
        Environment {
            settings,
            dialect,
            catalog,
            version: catalog.version,
            database,
            schemas,
            location,
            evidence: evidence.filter(|_| self.purpose == Purpose::Extract),
        }
    }

    fn fail(&mut self, tokens: Tokens<'_>, tally: Tally, dialect: Dialect, fault: Fault) {
        let analysis = Analysis::failed(tokens, fault, self.environment(dialect));
        self.file(shape_of(tokens), self.tallies(tally), dialect, analysis);
    }

    fn create(
        &mut self,
        tokens: Tokens<'_>,
        creation: Creation<'_>,
        tally: Tally,
        dialect: Dialect,
    ) -> Edit {
        let (mut outputs, mut view) = ((Vec::new(), false), None);
        match creation.query {
            Some(query) if creation.is_view => {
                match contain(|| parse(query, dialect, self.settings()))
                    .unwrap_or_else(|panic| Err(Fault::unsupported(panic)))
                {
                    Ok(query) => {
                        view = Some(Arc::new(Query {
                            names_itself: (1..4).any(|at| tokens.are(at, &["recursive", "view"])),
                            ..query
                        }))
                    }
                    Err(fault) => self.fail(tokens, tally, dialect, fault),
                }
            }
            Some(query) => {
                let mut analysis = Analysis::of(tokens, &[query], self.environment(dialect));
                outputs = std::mem::take(&mut analysis.resolved.outputs);
                self.file(shape_of(tokens), self.tallies(tally), dialect, analysis);
            }
            None => {}
        }
        Edit::create(creation, outputs, view, self.environment(dialect))
    }

    fn query(&mut self, tokens: Tokens<'_>, tally: Tally, dialect: Dialect) {
        let key = &mut self.scratch.2;
        key.clear();
        let shape = fingerprint(tokens, key);
        key.extend([0xfe, dialect as u8]);
        key.extend_from_slice(self.database.as_deref().unwrap_or_default().as_bytes());
        let holds = |version: u64, tables: &Option<Box<[u64]>>| {
            tables.as_ref().map_or(version == self.catalog.version, |tables| {
                self.catalog.is_unchanged_since(version, tables)
            })
        };
        match self.seen.get(&key[..]) {
            Some(&Seen::Waiting(job)) if self.jobs[job].version == self.catalog.version => {
                return self.jobs[job].tallies.add(tally);
            }
            Some(Seen::Analysed { row, version, tables }) if holds(*version, tables) => {
                return self.ledger.count(*row, tally);
            }
            _ => {}
        }
        let span = tokens.span();
        let moved = |token: &Token| Token {
            start: token.start - span.start,
            end: token.end - span.start,
            ..*token
        };
        let (key, text): (Arc<[u8]>, _) = (key[..].into(), tokens.source[span.clone()].to_owned());
        self.seen.insert(key.clone(), Seen::Waiting(self.jobs.len()));
        self.waiting_bytes += text.len();
        let (database, version, tokens) =
            (self.database.clone(), self.catalog.version, tokens.list.iter().map(moved).collect());
        let tallies = self.tallies(tally);
        self.jobs.push(Job {
            shape: hash(&key[..shape]),
            key,
            text,
            tokens,
            tallies,
            dialect,
            database,
            version,
        });
        if self.jobs.len() >= BATCH || self.waiting_bytes >= BATCH_BYTES {
            self.analyse_batch();
        }
    }

    fn analyse_batch(&mut self) {
        let (jobs, base) = (std::mem::take(&mut self.jobs), self.environment(Dialect::Generic));
        let analyse = |job: &Job| {
            let tokens = Tokens::new(&job.text, &job.tokens);
            let Action::Run(queries) = classify(tokens, job.dialect) else {
                unreachable!("only queries wait")
            };
            Analysis::of(
                tokens,
                &queries,
                Environment {
                    dialect: job.dialect,
                    version: job.version,
                    database: job.database.as_deref(),
                    ..base
                },
            )
        };
        let borrowed = self.around.idle_threads.borrow(jobs.len() / 16);
        let analyses = map(&jobs, 1 + borrowed.count, analyse);
        for (job, mut analysis) in jobs.into_iter().zip(analyses) {
            let tables = analysis
                .fault
                .is_none()
                .then(|| std::mem::take(&mut analysis.resolved.tables).into());
            let row = self.file(job.shape, job.tallies, job.dialect, analysis);
            self.seen.insert(job.key, Seen::Analysed { row, version: job.version, tables });
        }
        self.waiting_bytes = 0;
        self.catalog.forget_past();
    }

    fn tallies(&self, first: Tally) -> Tallies {
        Tallies::new(first, self.settings().lists_repeats && self.purpose == Purpose::Extract)
    }

    fn file(
        &mut self,
        shape: u64,
        tallies: Tallies,
        dialect: Dialect,
        mut analysis: Analysis,
    ) -> usize {
        let (shown, _) = (
            std::mem::take(&mut analysis.resolved.evidence),
            std::mem::take(&mut analysis.resolved.outputs),
        );
        if self.purpose == Purpose::Evidence {
            self.evidence.extend(shown);
            return self.ledger.add(0, tallies, dialect, Analysis::default());
        }
        self.ledger.add(shape, tallies, dialect, analysis)
    }

    /// Writes the extraction, and returns what the file showed of its tables.
    pub(super) fn finish(mut self) -> (Catalog, Evidence) {
        self.analyse_batch();
        self.ledger.write(self.output, self.around.settings.explain);
        (self.catalog, self.evidence)
    }
}

fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

fn shape_of(tokens: Tokens<'_>) -> u64 {
    let mut key = Vec::new();
    let length = fingerprint(tokens, &mut key);
    hash(&key[..length])
}
