//! What extraction gives: hypergraphs with their origins, and problems.

use std::fmt;
use std::sync::Arc;

use super::Settings;
use super::portion::{Portion, Resume};
use super::sql::explanation::Explanation;
use super::sql::{Definitions, Evidence};
use super::statement::{Accounts, Statement};
use crate::hypergraph::Hypergraph;
use crate::logs::Bookmark;
use crate::logs::sketch::Sketch;

/// A hypergraph and the place it came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// A short name, from the file's name and the position in the file.
    pub name: String,
    /// The file as the caller named it; `logs.zip/a.log` inside an archive, `-` for standard input.
    pub source: Arc<str>,
    /// The line on which its statement or instance first stands, counted from 1.
    pub line: u64,
    /// How often the file holds the statement, or says that it was run.
    pub count: u64,
    /// Each simplification or guess that shaped the hypergraph.
    pub notes: Vec<String>,
    /// The query, with its literals masked unless they were asked for. Instances have none.
    pub text: Option<Arc<str>>,
    /// The hypergraph.
    pub hypergraph: Arc<Hypergraph>,
    pub(crate) origin: Origin,
}

/// What a hypergraph was before. It decides the default class in a dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Query,
    Constraints,
    Hypergraph,
}

/// How much a [`Problem`] cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A file that is no input, or that a filter left out.
    Skipped,
    /// Something was guessed or dropped, and the statement still gave its hypergraphs.
    Warning,
    /// A statement could not be read.
    Error,
    /// A file, or the rest of it, could not be read.
    Fatal,
}

impl Severity {
    /// The word for it in `problems.csv`.
    pub fn name(self) -> &'static str {
        ["skipped", "warning", "error", "fatal"][self as usize]
    }
}

/// Something that was skipped or guessed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file, named as in [`Extracted::source`].
    pub source: Arc<str>,
    /// The line, counted from 1, where there is one.
    pub line: Option<u64>,
    /// How much it cost.
    pub severity: Severity,
    /// The cause in a few fixed words, such as `syntax error`. Summaries group by it.
    pub cause: &'static str,
    /// The cause in full.
    pub message: String,
}

impl Problem {
    /// `file:line`
    pub(crate) fn place(&self) -> String {
        self.line.map_or_else(|| self.source.to_string(), |line| format!("{}:{line}", self.source))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}: {}", self.place(), self.severity.name(), self.message)
    }
}

/// Everything that some input gave.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extraction {
    /// The hypergraphs, in the order of the input.
    pub hypergraphs: Vec<Extracted>,
    /// The problems, in the order of the input.
    pub problems: Vec<Problem>,
    pub(crate) accounts: Accounts,
    /// The distinct queries, in the order of their hypergraphs.
    pub(crate) statements: Vec<Statement>,
    pub(crate) explanations: Vec<Explanation>,
    /// What the input shows of its tables.
    pub(crate) evidence: Evidence,
}

impl Extraction {
    pub(crate) fn append(&mut self, mut next: Self) {
        let before = self.hypergraphs.len();
        for explanation in &mut next.explanations {
            explanation.first_hypergraph += before;
        }
        for statement in &mut next.statements {
            statement.hypergraphs =
                before + statement.hypergraphs.start..before + statement.hypergraphs.end;
        }
        self.explanations.append(&mut next.explanations);
        self.statements.append(&mut next.statements);
        self.hypergraphs.append(&mut next.hypergraphs);
        self.problems.append(&mut next.problems);
        self.accounts.add(&next.accounts);
        self.evidence.merge(&next.evidence);
    }
}

/// Takes what one file gives, and passes it on in parts if it is much.
pub(crate) struct Output<'a> {
    pub source: Arc<str>,
    pub settings: &'a Settings,
    pub portion: &'a Portion,
    pub all: Extraction,
    pub resume: Option<Resume>,
    pub sketch: Sketch,
    /// How many hypergraphs have been given a name.
    named: usize,
    /// Takes a part, and says whether more are wanted.
    send: &'a mut dyn FnMut(Extraction) -> bool,
    is_closed: bool,
}

impl<'a> Output<'a> {
    pub fn new(
        source: &str,
        settings: &'a Settings,
        portion: &'a Portion,
        send: &'a mut dyn FnMut(Extraction) -> bool,
    ) -> Self {
        Self {
            source: source.into(),
            settings,
            portion,
            all: Extraction::default(),
            resume: None,
            sketch: Sketch::default(),
            named: portion.resume.as_ref().map_or(0, |resume| resume.named),
            send,
            is_closed: false,
        }
    }
}

impl Output<'_> {
    pub fn problem(
        &mut self,
        line: impl Into<Option<u64>>,
        severity: Severity,
        cause: &'static str,
        message: impl Into<String>,
    ) {
        self.all.problems.push(Problem {
            source: self.source.clone(),
            line: line.into(),
            severity,
            cause,
            message: message.into(),
        });
    }

    pub fn unreadable(&mut self, line: impl Into<Option<u64>>, why: impl fmt::Display) {
        let message = why.to_string();
        self.problem(
            line,
            Severity::Fatal,
            if message.contains("--max-") { "past a limit" } else { "unreadable file" },
            message,
        );
    }

    /// Adds a hypergraph, which gets its name once the file is read.
    pub fn hypergraph(
        &mut self,
        line: u64,
        origin: Origin,
        hypergraph: Arc<Hypergraph>,
    ) -> &mut Extracted {
        let (name, source) = (String::new(), self.source.clone());
        self.all.hypergraphs.push_mut(Extracted {
            name,
            source,
            line,
            count: 1,
            notes: Vec::new(),
            text: None,
            hypergraph,
            origin,
        })
    }

    /// Adds the hypergraph of an instance or a hypergraph file, or says why it is left out.
    pub fn whole(
        &mut self,
        line: u64,
        origin: Origin,
        graph: Hypergraph,
    ) -> Option<&mut Extracted> {
        self.all.accounts.statements += 1;
        match graph.edge_count() {
            0 => self.problem(line, Severity::Skipped, "no edges", "the hypergraph has no edge"),
            edges if edges < self.settings.min_edges => self.problem(
                line,
                Severity::Skipped,
                "filtered out",
                "fewer edges than --min-edges",
            ),
            _ => {
                self.all.accounts.with_hypergraphs += 1;
                return Some(self.hypergraph(line, origin, Arc::new(graph)));
            }
        }
        None
    }

    /// A statement that could not be read.
    pub fn refuse(&mut self, line: u64, cause: &'static str, message: impl Into<String>) {
        self.all.accounts.statements += 1;
        self.all.accounts.unreadable += 1;
        self.problem(line, Severity::Error, cause, message);
    }

    /// Something that looks like a query, and was not read.
    pub fn unrecognised(&mut self, line: u64, message: &str) {
        self.all.accounts.statements += 1;
        self.all.accounts.unrecognised += 1;
        self.problem(line, Severity::Warning, "not recognised", message);
    }

    pub fn is_over(&self) -> bool {
        self.is_closed || self.settings.is_stopped()
    }

    /// Whether so many problems wait that they should be passed on.
    pub fn is_full(&self) -> bool {
        self.settings.streams && self.all.problems.len() > 20_000
    }

    /// Passes on what there is so far as final, and notes where a later reading goes on.
    pub(super) fn set_bookmark(&mut self, bookmark: Bookmark, definitions: Definitions) {
        let part = self.take(false);
        self.is_closed |= !(self.send)(part);
        self.resume = Some(Resume { bookmark, definitions, named: self.named });
    }

    /// Passes on what there is so far.
    pub fn flush(&mut self) {
        let part = self.take(true);
        self.is_closed |= !(self.send)(part);
    }

    /// What has not been passed on. Hypergraphs are named after the file, with numbers if there are
    /// several or `is_one_of_many`.
    pub(super) fn take(&mut self, is_one_of_many: bool) -> Extraction {
        let mut part = std::mem::take(&mut self.all);
        if self.settings.lists_repeats {
            part.statements.clear();
            part.hypergraphs.sort_by_cached_key(|extracted| extracted.line);
        }
        let stem = crate::input::stem(&self.source);
        let has_numbers = is_one_of_many || self.named + part.hypergraphs.len() > 1;
        for extracted in &mut part.hypergraphs {
            self.named += 1;
            if extracted.name.is_empty() {
                extracted.name =
                    if has_numbers { format!("{stem}-{}", self.named) } else { stem.to_owned() };
            }
        }
        part.problems.sort_by_cached_key(|problem| problem.line);
        part
    }
}
