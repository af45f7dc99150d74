//! Turns SQL logs, XCSP3 instances and other conjunctive queries into hypergraphs, and computes
//! their properties and hypertree widths.
//!
//! # From queries to hypergraphs
//!
//! [`extract()`] reads files, folders and archives of any supported kind, and [`extract_text`] a text.
//!
//! ```
//! use hyperbench::{ExtractOptions, Properties, extract_text};
//!
//! let sql = "SELECT * FROM r, s, t WHERE r.a = s.a AND s.b = t.b AND t.c = r.c; SELECT FROM;";
//! let found = extract_text("shop.sql", sql, &ExtractOptions::default())?;
//! let properties = Properties::of(&found.hypergraphs[0].hypergraph);
//! assert_eq!((properties.vertices, properties.edges, properties.degree), (3, 3, 2));
//! assert_eq!(found.problems[0].cause, "syntax error");
//! # Ok::<(), hyperbench::Error>(())
//! ```
//!
//! # Widths
//!
//! [`widths`] gives a lower and an upper bound for each measure, within a time limit.
//!
//! ```
//! use hyperbench::{Hypergraph, Measure, WidthOptions, widths};
//!
//! let triangle = Hypergraph::from_edges([("r", ["a", "b"]), ("s", ["b", "c"]), ("t", ["c", "a"])]);
//! let mut options = WidthOptions::default();
//! options.measures = vec![Measure::Fhw];
//! options.timeout = std::time::Duration::from_secs(60);
//! assert_eq!(widths(&triangle, &options)[0].to_string(), "fhw = 3/2");
//! ```
//!
//! # Checking a decomposition
//!
//! [`check`] holds a [`Decomposition`] from any solver against the definitions.
//!
//! ```
//! use hyperbench::{Decomposition, Hypergraph, Measure, Node, check};
//!
//! let path = Hypergraph::from_edges([("r", ["a", "b"]), ("s", ["b", "c"])]);
//! let node = |edge, parent| Node::new(parent, path.vertices_of(edge).to_vec(), vec![(edge, 1.into())]);
//! let mut nodes: Vec<Node> = path.edges().zip([None, Some(0)]).map(|(edge, parent)| node(edge, parent)).collect();
//! assert_eq!(check(&path, &Decomposition::new(nodes.clone()), Measure::Hw), Ok(1.into()));
//!
//! nodes.pop();
//! let violation = check(&path, &Decomposition::new(nodes), Measure::Hw).unwrap_err();
//! assert!(violation.to_string().contains("no bag holds all of edge s"));
//! ```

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
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod generate;
mod hypergraph;
mod input;
mod isomorphism;
mod logs;
mod pipeline;
mod progress;
mod proof;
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
pub use proof::Proof;
pub use properties::Properties;
pub use width::{Algorithm, Bounds, WidthOptions, widths};
