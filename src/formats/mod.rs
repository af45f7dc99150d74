//! Hypergraph files.
