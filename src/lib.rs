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
//! # Plans
//!
//! [`plan`] gives the decompositions that are cheapest to evaluate.
//!
//! ```
//! use hyperbench::{Hypergraph, PlanOptions, plan};
//!
//! let triangle = Hypergraph::from_edges([("r", ["a", "b"]), ("s", ["b", "c"]), ("t", ["c", "a"])]);
//! let mut options = PlanOptions::default();
//! options.sizes = Some(vec![10.0, 20.0, 1000.0]);
//! options.connected = true;
//! assert_eq!(plan(&triangle, &options)?[0].cost, 200.0);
//! # Ok::<(), hyperbench::Error>(())
//! ```
//!
//! # Checking a decomposition
//!
//! [`check`] holds a [`Decomposition`] from any solver against the definitions, and [`check_proof`]
//! does that for the [`Proof`] of a lower bound.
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

// A build with fewer features leaves some helpers of the full one unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod decomposition;
mod error;
mod hypergraph;
mod proof;
mod properties;
#[cfg(test)]
mod testing;
mod threads;
mod width;

#[cfg(feature = "extract")]
mod extract;
#[cfg(feature = "extract")]
mod formats;
#[cfg(feature = "extract")]
mod input;
#[cfg(feature = "extract")]
mod logs;
#[cfg(feature = "extract")]
mod text;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod corpus;
#[cfg(feature = "cli")]
mod dataset;
#[cfg(feature = "cli")]
mod drawing;
#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod generate;
#[cfg(feature = "cli")]
mod isomorphism;
#[cfg(feature = "cli")]
mod pipeline;
#[cfg(feature = "cli")]
mod planning;
#[cfg(feature = "cli")]
mod progress;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod web;

#[cfg(all(feature = "extract", any(fuzzing, test)))]
#[doc(hidden)]
pub mod fuzzing;

pub use decomposition::{Decomposition, Fraction, Measure, Node, Violation, check};
pub use error::Error;
#[cfg(feature = "extract")]
pub use extract::{
    Dialect, ExtractOptions, Extracted, Extraction, Problem, Severity, extract, extract_text,
};
pub use hypergraph::{EdgeId, Hypergraph, VertexId};
pub use proof::{CheckLimits, Proof, Verdict, check_proof};
pub use properties::Properties;
pub use width::{Algorithm, Bounds, Plan, PlanOptions, WidthOptions, plan, widths};
