//! The store, its migrations and queries.
