//! A folder that gets one file for each hypergraph.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};
use crate::files::{FileNames, write_atomically};

pub(super) struct Folder {
    path: PathBuf,
    names: FileNames,
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).at(path.display())?;
        Ok(Self { path: path.to_owned(), names: FileNames::default() })
    }

    /// Writes a file whose name no other file of this run has.
    pub fn write(
        &mut self,
        name: &str,
        ending: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        write_atomically(&self.path.join(self.names.fresh(name, ending)), content)
    }
}
