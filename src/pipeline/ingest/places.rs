//! Where a file lies, as the store knows it again.

use std::path::{Path, PathBuf};

use crate::dataset::{FileRecord, Place};
use crate::input::{Content, InputFile, stem};
use crate::text::digest;

/// How a file is known again on a later run, and which collection it belongs to.
#[derive(Clone, Copy)]
pub(crate) enum Identity<'a> {
    /// By its content, and else by its place. Unless one is given, the collection is named after the path that led to it.
    Place { roots: &'a [PathBuf], collection: Option<&'a str> },
    /// By its name within a manifest's collection, which has no other files than these.
    Member(&'a str),
    /// By its name and content.
    Upload(&'a str),
}

impl Identity<'_> {
    /// `member` is a name within the file, `content` a digest of its bytes, and `home` the dataset's folder.
    pub(super) fn place(self, file: &InputFile, member: &str, content: &str, home: &Path) -> Place {
        let named = |key: String| Place {
            location: key.clone(),
            relative: key,
            path: None,
            member: member.to_owned(),
        };
        let path = match (self, &file.content) {
            (Self::Member(collection), _) => {
                return named(format!("manifest:{collection}:{}", file.source));
            }
            (Self::Upload(_), _) => return named(format!("upload:{content}:{}", file.source)),
            (_, Content::Spooled(_)) => return named(format!("pipe:{content}{member}")),
            (_, Content::Disk(path)) => path.clone(),
            // A second name of a file must not pass for the file.
            _ => beside(Path::new(&file.source)),
        };
        let of_path =
            |path: &Path| digest([path.as_os_str().as_encoded_bytes(), member.as_bytes()].concat());
        let from_home = relative(&path, home);
        Place {
            location: of_path(&path),
            relative: of_path(&from_home),
            path: Some(from_home.to_string_lossy().into_owned()),
            member: member.to_owned(),
        }
    }

    pub(super) fn collection(self, file: &InputFile) -> String {
        match self {
            Self::Member(name)
            | Self::Upload(name)
            | Self::Place { collection: Some(name), .. } => name.to_owned(),
            Self::Place { roots, .. } => default_collection(file, roots),
        }
    }
}

/// Whether a stored file lay at or below a path, which need not exist any more.
pub(crate) fn lies_under(file: &FileRecord, root: &Path, home: &Path) -> bool {
    let by_name = || {
        Path::new(&file.source).starts_with(root.strip_prefix(".").unwrap_or(root))
            && (root != Path::new(".") || Path::new(&file.source).is_relative())
    };
    match &file.place.path {
        Some(path) => {
            let mut absolute = home.to_owned();
            for part in Path::new(&format!("{path}{}", file.place.member)) {
                if part == ".." { _ = absolute.pop() } else { absolute.push(part) }
            }
            absolute.starts_with(if root.exists() { canonical(root) } else { beside(root) })
        }
        None => !file.place.location.contains(':') && by_name(),
    }
}

/// A path whose last part is not followed, if it is a link.
fn beside(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute
        .parent()
        .zip(absolute.file_name())
        .map_or(absolute.clone(), |(folder, name)| canonical(folder).join(name))
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The way from `home` to `path`.
fn relative(path: &Path, home: &Path) -> PathBuf {
    let shared = path.components().zip(home.components()).take_while(|(a, b)| a == b).count();
    home.components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect()
}

/// The name of the folder that was given, or of the folder of a file that was.
fn default_collection(file: &InputFile, roots: &[PathBuf]) -> String {
    let source = Path::new(&file.source);
    let root = roots
        .iter()
        .find(|root| source.starts_with(root.strip_prefix(".").unwrap_or(root)) && root.is_dir());
    let folder =
        root.map(|root| canonical(root)).or_else(|| Some(canonical(source).parent()?.to_owned()));
    let name = folder
        .filter(|_| !matches!(file.content, Content::Spooled(_)))
        .and_then(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()));
    name.unwrap_or_else(|| stem(&file.source).to_owned())
}
