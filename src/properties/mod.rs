//! Structural properties of a hypergraph.
