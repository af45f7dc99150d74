//! The flags of every command that reads input.

use std::path::PathBuf;

use super::Console;
use crate::extract::{Dialect, ExtractOptions, Format};
use crate::input::Limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    /// SQL DDL, as a file or a folder; may be repeated
    #[arg(long, value_name = "PATH")]
    schema: Vec<PathBuf>,
    /// The SQL dialect [default: found for each file]
    #[arg(long, ignore_case = true)]
    dialect: Option<Dialect>,
    /// The kind of every input file [default: told by content]
    #[arg(long, value_name = "KIND")]
    input_format: Option<Format>,
    /// The column or field of an export that holds the SQL [default: found by name and content]
    #[arg(long, value_name = "NAME")]
    query_column: Option<String>,
    /// What becomes of a correlated subquery
    #[arg(long, value_name = "RULE", default_value = "remove")]
    correlated: Correlated,
    /// Extract the views that nothing uses, as if each were a query
    #[arg(long)]
    views: bool,
    /// Leave out hypergraphs with fewer edges
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_edges: usize,
    /// Keep the literals in the text of queries and problems
    #[arg(long)]
    keep_literals: bool,
    /// Leave out XCSP instances that have other constraints than tables
    #[arg(long)]
    only_extension: bool,
    /// Leave out XCSP instances with more constraints
    #[arg(long, value_name = "N")]
    max_constraints: Option<usize>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Correlated {
    /// Remove it, as the paper does
    #[value(alias = "drop")]
    Remove,
    /// Fold an EXISTS or IN that stands as a conjunct into its parent
    Join,
}

impl InputFlags {
    pub fn options(&self, console: &Console) -> ExtractOptions {
        ExtractOptions {
            schemas: self.schema.clone(),
            dialect: self.dialect,
            keep_literals: self.keep_literals,
            join_correlated: self.correlated == Correlated::Join,
            min_edges: self.min_edges,
            views: self.views,
            threads: console.threads(),
            format: self.input_format,
            query_column: self.query_column.clone(),
            only_extension: self.only_extension,
            max_constraints: self.max_constraints,
            limits: self.limits,
            ..ExtractOptions::default()
        }
    }
}
