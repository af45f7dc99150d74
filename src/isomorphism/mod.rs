//! Deduplication up to isomorphism.
