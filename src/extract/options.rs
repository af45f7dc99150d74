//! How input is read.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Dialect, Format};
use crate::input::{InputFile, Limits};

/// How input is read.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ExtractOptions {
    /// Files or folders of SQL DDL.
    pub schemas: Vec<PathBuf>,
    /// The SQL dialect; by default it is found for each file.
    pub dialect: Option<Dialect>,
    /// Keeps the literals in the text of queries and problems.
    pub keep_literals: bool,
    /// Folds a correlated EXISTS or IN that stands as a conjunct into its parent.
    pub join_correlated: bool,
    /// Leaves out hypergraphs with fewer edges.
    pub min_edges: usize,
    /// Extracts the views that nothing uses, as if each were a query.
    pub views: bool,
    /// Threads to use; 0 for one a core.
    pub threads: usize,
    pub(crate) schema_files: Vec<InputFile>,
    pub(crate) format: Option<Format>,
    pub(crate) query_column: Option<String>,
    pub(crate) only_extension: bool,
    pub(crate) max_constraints: Option<usize>,
    pub(crate) limits: Limits,
    /// Gives each repeat of a statement hypergraphs of its own, in place of a count.
    pub(crate) lists_repeats: bool,
    /// Passes on what a large file gives in parts, so that a statement may stand in several.
    pub(crate) streams: bool,
    /// Sets a bookmark at the end of a log.
    pub(crate) follows: bool,
    /// Records what becomes of each SQL statement.
    pub(crate) explain: bool,
    /// Setting this flag ends the reading early, with results that must not be kept.
    pub(crate) stop: Option<Arc<AtomicBool>>,
}

pub(crate) type Settings = ExtractOptions;

impl ExtractOptions {
    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.load(Relaxed))
    }
}

/// Shows all that decides a result, apart from the schemas, and nothing else.
impl std::fmt::Debug for ExtractOptions {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            dialect,
            keep_literals,
            join_correlated,
            min_edges,
            format,
            query_column,
            only_extension,
            max_constraints,
            limits,
            ..
        } = self;
        let mut fields = formatter.debug_struct("ExtractOptions");
        fields
            .field("dialect", dialect)
            .field("keep_literals", keep_literals)
            .field("join_correlated", join_correlated)
            .field("min_edges", min_edges);
        fields
            .field("format", format)
            .field("query_column", query_column)
            .field("only_extension", only_extension)
            .field("max_constraints", max_constraints);
        fields.field("views", &self.views);
        fields.field("limits", limits).finish_non_exhaustive()
    }
}
