//! Spots repeated queries, and analyses the new ones in batches on the threads that are free.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::action::{Action, classify};
use super::analysis::Analysis;
use super::dialect::Style;
use super::evidence::Evidence;
use super::resolve::Environment;
use super::tokens::{Token, Tokens, fingerprint};
use crate::extract::ledger::{Ledger, Tallies};
use crate::extract::statement::Tally;
use crate::threads::{IdleThreads, map};

/// The statements, and the bytes of them, that make a batch.
const BATCH: usize = 1024;
const BATCH_BYTES: usize = 2 << 20;

/// A statement that waits to be analysed.
struct Job {
    key: u128,
    text: String,
    tokens: Vec<Token>,
    tallies: Tallies,
    style: Style,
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

#[derive(Default)]
pub(super) struct Queue {
    pub ledger: Ledger,
    pub evidence: Evidence,
    /// Whether an analysis lacked what only a survey of the whole input shows.
    pub needs_survey: bool,
    /// By a hash of the fingerprint. It is emptied with the ledger, which bounds it.
    seen: FxHashMap<u128, Seen>,
    jobs: Vec<Job>,
    waiting_bytes: usize,
    fingerprint: Vec<u8>,
}

impl Queue {
    pub fn add(&mut self, tokens: Tokens<'_>, tally: &Tally, environment: Environment<'_>) {
        let Environment { style, catalog, database, .. } = environment;
        self.fingerprint.clear();
        fingerprint(tokens, &mut self.fingerprint);
        self.fingerprint.extend([
            0xfe,
            style.dialect as u8,
            style.is_known.into(),
            style.is_template.into(),
        ]);
        self.fingerprint.extend_from_slice(database.unwrap_or_default().as_bytes());
        let key = xxhash_rust::xxh3::xxh3_128(&self.fingerprint);
        let holds = |version: u64, tables: &Option<Box<[u64]>>| {
            tables.as_ref().map_or(version == catalog.version, |tables| {
                catalog.is_unchanged_since(version, tables)
            })
        };
        match self.seen.get(&key) {
            Some(&Seen::Waiting(job)) if self.jobs[job].version == catalog.version => {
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
        self.seen.insert(key, Seen::Waiting(self.jobs.len()));
        self.waiting_bytes += span.len();
        self.jobs.push(Job {
            key,
            text: tokens.source[span.clone()].to_owned(),
            tokens: tokens.list.iter().map(moved).collect(),
            tallies: Tallies::new(tally, environment.settings.lists_repeats),
            style,
            database: database.map(Into::into),
            version: catalog.version,
        });
    }

    pub fn has_batch(&self) -> bool {
        self.jobs.len() >= BATCH || self.waiting_bytes >= BATCH_BYTES
    }

    /// Analyses all that waits. Each job puts its own style, database and version into `base`.
    pub fn analyse(&mut self, base: Environment<'_>, idle_threads: &IdleThreads) {
        let jobs = std::mem::take(&mut self.jobs);
        let analyse = |job: &Job| {
            let tokens = Tokens::new(&job.text, &job.tokens);
            let Action::Run(queries) = classify(tokens, job.style.dialect) else {
                unreachable!("only queries wait")
            };
            let environment = Environment {
                style: job.style,
                version: job.version,
                database: job.database.as_deref(),
                ..base
            };
            Analysis::of(tokens, &queries, environment)
        };
        let borrowed = idle_threads.borrow(jobs.len() / 16);
        let analyses = map(&jobs, 1 + borrowed.count, analyse);
        for (job, analysis) in jobs.into_iter().zip(analyses) {
            let tables = analysis.finding.fault.is_none().then(|| analysis.tables[..].into());
            let row = self.file(job.tallies, analysis);
            self.seen.insert(job.key, Seen::Analysed { row, version: job.version, tables });
            self.ledger.charge(128);
        }
        self.waiting_bytes = 0;
    }

    /// Returns the statement's row.
    pub fn file(&mut self, tallies: Tallies, analysis: Analysis) -> usize {
        self.needs_survey |= analysis.needs_survey;
        self.evidence.merge(&analysis.evidence);
        for &table in &analysis.tables {
            self.evidence.use_table(table);
        }
        self.ledger.add(tallies, analysis.finding)
    }

    /// Takes the rows. Nothing may be waiting.
    pub fn take_ledger(&mut self) -> Ledger {
        self.seen.clear();
        std::mem::take(&mut self.ledger)
    }
}
