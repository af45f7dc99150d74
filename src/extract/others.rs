//! Tells apart and reads every kind of input but SQL.

use std::io::BufRead;
use std::sync::Arc;

use super::Extraction;

/// A kind of input other than SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Hg,
    Pace,
    Hif,
    Xcsp,
    Sparql,
    Datalog,
}

/// Filters and limits of these readers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {}

/// What a reader knows of its file.
pub(crate) struct Context<'a> {
    pub source: Arc<str>,
    /// The file's name without folders and the endings of format and compression.
    pub stem: &'a str,
    pub keep_literals: bool,
    /// The deepest nesting of brackets or elements to accept (`--max-nesting`).
    pub max_nesting: usize,
    /// The longest query to accept, in bytes (`--max-statement-size`).
    pub max_statement_size: usize,
    pub options: &'a Options,
}

/// The kind of a file that starts with `head` (up to 64 KiB). It is asked before SQL's readers,
/// so it claims no SQL, log, CSV, JSON Lines or prose.
pub(crate) fn recognise(_head: &str) -> Option<Format> {
    None
}

/// Reads a file, already unpacked and decoded to UTF-8. Each failure becomes a problem in `out`.
pub(crate) fn extract(
    _format: Format,
    _text: &mut dyn BufRead,
    _context: &Context<'_>,
    _out: &mut Extraction,
) {
}
