//! Tests that drive the binary.

mod formats;
mod pages;
mod sources;
mod sql;
mod store;
mod support;
mod widths;
