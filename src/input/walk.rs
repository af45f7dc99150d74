//! Lists the files below some paths.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};
use walkdir::{DirEntry, WalkDir};

/// A file (an archive is one), standard input, or text that is held in memory.
#[derive(Clone)]
pub(crate) struct InputFile {
    /// The path as the caller named it, which starts the `source` of all that it gives.
    pub source: String,
    pub content: Content,
    pub bytes: u64,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// A file, by its canonical path.
    Disk(PathBuf),
    /// A pipe's bytes in a file that has no name. Reading SQL may take several passes.
    Spooled(Arc<File>),
    Memory(Arc<[u8]>),
    /// Passed over, and why.
    Skipped(String),
    Unreadable(String),
}

pub(crate) trait Stream: Read + Seek {}
impl<T: Read + Seek> Stream for T {}

impl InputFile {
    pub fn in_memory(source: impl Into<String>, bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes: Arc<[u8]> = bytes.into();
        Self { source: source.into(), bytes: bytes.len() as u64, content: Content::Memory(bytes) }
    }

    /// The file at `path`, under another name.
    pub fn on_disk(source: String, path: &Path) -> Self {
        let found = || -> io::Result<(Content, u64)> {
            let metadata = path.metadata()?;
            if metadata.is_file() {
                Ok((Content::Disk(path.canonicalize()?), metadata.len()))
            } else {
                spool(File::open(path)?)
            }
        };
        Self::of(source, found())
    }

    fn of(source: String, found: io::Result<(Content, u64)>) -> Self {
        let (content, bytes) =
            found.unwrap_or_else(|error| (Content::Unreadable(error.to_string()), 0));
        Self { source, content, bytes }
    }

    pub fn open(&self) -> io::Result<Box<dyn Stream>> {
        Ok(match &self.content {
            Content::Disk(path) => Box::new(File::open(path)?),
            Content::Spooled(file) => Box::new(Shared { file: file.clone(), at: 0 }),
            Content::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
            Content::Skipped(why) | Content::Unreadable(why) => {
                return Err(io::Error::other(why.clone()));
            }
        })
    }

    /// The SHA-256 of its bytes, in hexadecimal.
    pub fn digest(&self) -> io::Result<String> {
        let (mut file, mut hasher, mut block) = (self.open()?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut block)? {
                0 => return Ok(crate::text::hex(&hasher.finalize())),
                read => hasher.update(&block[..read]),
            }
        }
    }

    /// Its place in the folder tree.
    pub fn location(&self) -> &Path {
        match &self.content {
            Content::Disk(path) => path,
            _ => Path::new(&self.source),
        }
    }
}

fn spool(mut from: impl Read) -> io::Result<(Content, u64)> {
    let mut file = tempfile::tempfile()?;
    let bytes = io::copy(&mut from, &mut file)?;
    Ok((Content::Spooled(Arc::new(file)), bytes))
}

/// One of several readers of an open file.
struct Shared {
    file: Arc<File>,
    at: u64,
}

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = std::os::unix::fs::FileExt::read_at(&*self.file, buffer, self.at)?;
        self.at += read as u64;
        Ok(read)
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        let at = match to {
            io::SeekFrom::Start(at) => Some(at),
            io::SeekFrom::End(by) => self.file.metadata()?.len().checked_add_signed(by),
            io::SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

/// The files at and below `paths`, each once, folders in the order of their names. `-` is standard input.
pub(crate) fn find(paths: &[PathBuf]) -> Vec<InputFile> {
    let mut files = Vec::new();
    for path in paths {
        if path.as_os_str() == "-" {
            files.push(InputFile::of("-".to_owned(), spool(io::stdin())));
        } else if path.is_dir() {
            walk(path, &mut files);
        } else {
            files.push(InputFile::on_disk(name_of(path), path));
        }
    }
    let mut first_names: FxHashMap<PathBuf, String> = FxHashMap::default();
    files.retain_mut(|file| {
        let Content::Disk(path) = &file.content else { return true };
        let Some(first) = first_names.get(path) else {
            return first_names.insert(path.clone(), file.source.clone()).is_none();
        };
        file.content = Content::Skipped(format!("the same file as {first}"));
        *first != file.source
    });
    files
}

fn name_of(path: &Path) -> String {
    path.strip_prefix(".").unwrap_or(path).to_string_lossy().into_owned()
}

fn walk(root: &Path, files: &mut Vec<InputFile>) {
    let mut entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    let left_out = |path: &Path, content| InputFile { source: name_of(path), content, bytes: 0 };
    while let Some(entry) = entries.next() {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                files.push(InputFile::on_disk(name_of(entry.path()), entry.path()))
            }
            Ok(entry) => {
                if let Some(why) = reason_to_skip(&entry) {
                    files.push(left_out(entry.path(), Content::Skipped(why.to_owned())));
                    if entry.file_type().is_dir() {
                        entries.skip_current_dir();
                    }
                }
            }
            Err(error) => {
                let content = match error.io_error() {
                    Some(cause) => Content::Unreadable(cause.to_string()),
                    None => Content::Skipped("a link to a folder that holds it".to_owned()),
                };
                files.push(left_out(error.path().unwrap_or(root), content));
            }
        }
    }
}

fn reason_to_skip(entry: &DirEntry) -> Option<&'static str> {
    if !entry.file_type().is_dir() {
        Some("not a regular file")
    } else if entry.depth() == 0 {
        None
    } else if entry.file_name() == ".git" {
        Some("a Git repository's own files")
    } else {
        entry.path().join("dataset.sqlite").exists().then_some("a dataset's own files")
    }
}
