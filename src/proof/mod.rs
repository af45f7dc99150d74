//! Proofs of lower bounds, and their checker.
