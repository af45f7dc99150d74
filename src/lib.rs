//! Turns SQL logs, XCSP3 instances and other conjunctive queries into hypergraphs, and computes
//! their properties and hypertree widths.

#[doc(hidden)]
pub mod cli;
mod corpus;
mod dataset;
mod decomposition;
mod drawing;
mod error;
mod export;
mod extract;
mod files;
mod formats;
mod generate;
mod hypergraph;
mod input;
mod isomorphism;
mod pipeline;
mod properties;
mod report;
#[cfg(test)]
mod testing;
mod text;
mod threads;
mod web;
mod width;

pub use decomposition::{Decomposition, Fraction, Measure, Node, Violation, check};
pub use error::Error;
pub use extract::{
    Dialect, ExtractOptions, Extracted, Extraction, Problem, Severity, extract, extract_text,
};
pub use hypergraph::{EdgeId, Hypergraph, VertexId};
pub use properties::Properties;
pub use width::{Algorithm, Bounds, WidthOptions, widths};
