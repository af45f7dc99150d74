//! Manifests: named collections, each with a source.

mod builtin;
mod download;
mod manifest;
mod sources;
mod template;

pub(crate) use builtin::PAPER;
pub(crate) use download::{ARCHIVE_URL, Downloader};
pub(crate) use manifest::Manifest;
pub(crate) use sources::{Sources, Unavailable};
