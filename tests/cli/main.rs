//! Tests that drive the binary.

mod browser;
mod build;
mod cluster;
mod crashes;
mod dataset;
mod decompositions;
mod engine;
mod files;
mod following;
mod formats;
mod front_ends;
mod http;
mod limits;
mod logs;
mod manual;
mod masking;
mod plans;
mod reference;
mod report;
mod sql;
mod stacks;
mod support;
mod workbench;
