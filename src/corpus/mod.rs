//! Manifests: named collections, each with a source.

mod archive;
mod builtin;
mod download;
mod git;
mod manifest;
mod sources;
mod template;

pub(crate) use builtin::PAPER;
pub(crate) use download::{ARCHIVE_URL, Addresses, Downloader, GIT_URL};
pub(crate) use manifest::Manifest;
pub(crate) use sources::{Sources, Unavailable};
