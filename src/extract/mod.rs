//! Text to hypergraphs, each with its origin.

pub(crate) mod others;
mod output;
mod reader;

pub(crate) use output::Origin;
pub use output::{Extracted, Extraction, Problem, Severity};
pub use reader::ExtractOptions;
pub(crate) use reader::Reader;
