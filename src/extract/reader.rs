//! Runs the right front end on each input file.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::Extraction;
use crate::error::Result;

/// How input is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExtractOptions {
    /// Files or folders of SQL DDL.
    pub schemas: Vec<PathBuf>,
    /// Keeps the literals in the text of queries and problems.
    pub keep_literals: bool,
    /// Threads to use; 0 for one a core.
    pub threads: usize,
    pub(crate) others: super::others::Options,
}

/// A file on disk (an archive is one), or standard input.
pub(crate) struct InputFile {
    /// The path as the caller named it, which starts the `source` of all that it gives.
    pub source: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// Its size on disk.
    pub bytes: u64,
}

/// The files below some paths, in a fixed order, with what they show of each other.
pub(crate) struct Reader {
    files: Vec<InputFile>,
}

impl Reader {
    /// Finds the files and reads the schemas. A path that cannot be read is still a file, whose
    /// extraction holds a fatal problem.
    pub fn open(_paths: &[PathBuf], _options: &ExtractOptions) -> Result<Self> {
        Ok(Self { files: Vec::new() })
    }

    pub fn files(&self) -> &[InputFile] {
        &self.files
    }

    /// A digest of the settings and schemas that decide what `file` gives, besides its own bytes.
    pub fn settings_digest(&self, _file: usize) -> String {
        String::new()
    }

    /// Extracts the files at these positions on all threads, holding few results at a time, and
    /// hands them to `each` in order, on the calling thread. `progress` gets counts of disk bytes.
    /// A panic costs the file or statement that caused it.
    pub fn read_each(
        &self,
        _files: &[usize],
        _progress: &(dyn Fn(u64) + Sync),
        _each: &mut dyn FnMut(usize, Extraction) -> ControlFlow<()>,
    ) {
    }
}
