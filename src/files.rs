//! Writing files so that a crash leaves the old one or the new one.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::error::{At, Result};
use crate::text::file_name;

/// The ending of a file that is still being written.
pub(crate) const PARTIAL: &str = ".partial";

pub(crate) fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{}{PARTIAL}", std::process::id()));
    let write = || -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
        content(&mut out)?;
        out.flush()?;
        std::fs::rename(&partial, path)
    };
    write().inspect_err(|_| drop(std::fs::remove_file(&partial))).at(path.display())
}

/// Hands out safe file names that differ, also on a disk that ignores case.
#[derive(Default)]
pub(crate) struct FileNames(FxHashMap<String, usize>);

impl FileNames {
    pub fn fresh(&mut self, name: &str, ending: &str) -> String {
        let stem = file_name(name);
        let uses = self.0.entry(format!("{stem}.{ending}").to_lowercase()).or_default();
        *uses += 1;
        // No name of `file_name` holds a `~`.
        if *uses == 1 { format!("{stem}.{ending}") } else { format!("{stem}~{uses}.{ending}") }
    }
}
