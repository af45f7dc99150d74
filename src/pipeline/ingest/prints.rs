//! Hashes the unpacked content of files, so that they are known again wherever they lie.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::Xxh3;

use crate::dataset::{Content, StoredFile};
use crate::extract::{ExtractOptions, is_log};
use crate::input::{InputFile, Member, each_member};
use crate::threads::contain;

/// The bytes by whose hash a file finds the stored ones that it may continue.
pub(super) const START: u64 = 256;

const BLOCK: u64 = 1 << 17;

/// One member of a file.
#[derive(Clone, Default)]
pub(super) struct Print {
    /// Its name within the file, with a slash in front; empty unless that is an archive.
    pub member: String,
    /// `None` if it has no bytes to read.
    pub content: Option<Content>,
    /// Whether its bytes end in an error, which reading must meet too.
    pub is_damaged: bool,
    pub is_log: bool,
    /// The hashes of its first so many bytes, at the lengths of stored files.
    pub prefixes: BTreeMap<u64, u128>,
}

impl Print {
    /// Whether it equals or continues some content. Nothing continues an empty file.
    pub fn continues(&self, earlier: &Content) -> bool {
        self.content.as_ref() == Some(earlier)
            || (earlier.length > 0 && self.prefixes.get(&earlier.length) == Some(&earlier.hash))
    }
}

/// The lengths at which a file's hash is worth knowing.
#[derive(Default)]
pub(super) struct Lengths {
    /// Those below [`START`].
    short: BTreeSet<u64>,
    by_start: FxHashMap<u64, BTreeSet<u64>>,
}

impl Lengths {
    pub fn of<'a>(contents: impl Iterator<Item = &'a Content>) -> Self {
        let mut lengths = Self::default();
        for content in contents {
            let list = content
                .starts
                .first()
                .map_or(&mut lengths.short, |start| lengths.by_start.entry(*start).or_default());
            list.insert(content.length);
        }
        lengths
    }

    /// The next length after `at` at which to look, given the hash of the start if that is known.
    fn next(&self, at: u64, start: Option<&u64>) -> u64 {
        let list = start.map_or(Some(&self.short), |start| self.by_start.get(start));
        let stored = list.and_then(|list| list.range(at + 1..).next());
        stored.copied().unwrap_or(u64::MAX).min((at + 1).next_power_of_two().max(START))
    }
}

/// A hash of a file's bytes as they lie on disk; empty if they cannot be read.
pub(super) fn packed_digest(file: &InputFile) -> String {
    let hash = || -> std::io::Result<String> {
        let mut hasher = Xxh3::new();
        each_block(&mut file.open()?, |block| hasher.update(block))?;
        Ok(format!("{:032x}", hasher.digest128()))
    };
    match &file.content {
        crate::input::Content::Skipped(why) => crate::text::digest(why),
        _ => hash().unwrap_or_default(),
    }
}

fn each_block(bytes: &mut dyn Read, mut each: impl FnMut(&[u8])) -> std::io::Result<()> {
    let mut block = vec![0; BLOCK as usize];
    loop {
        match bytes.read(&mut block)? {
            0 => return Ok(()),
            read => each(&block[..read]),
        }
    }
}

/// In the order in which reading meets the members.
pub(super) fn prints(file: &InputFile, lengths: &Lengths, options: &ExtractOptions) -> Vec<Print> {
    let mut all = Vec::new();
    let mut visit = |source: &str, member: Member<'_>| {
        let print = if let Member::Bytes(bytes) = member {
            print(bytes, source, lengths, options)
        } else {
            Print::default()
        };
        all.push(Print { member: source[file.source.len()..].to_owned(), ..print });
    };
    // Reading meets the same panic, and reports it.
    if contain(|| each_member(file, &options.limits, &|_| {}, &mut visit)).is_err() {
        all.push(Print::default());
    }
    all
}

fn print(bytes: &mut dyn Read, source: &str, lengths: &Lengths, options: &ExtractOptions) -> Print {
    let mut print = Print::default();
    let mut content = Content::default();
    let mut hasher = Xxh3::new();
    let mut head = Vec::new();
    let ending = each_block(bytes, |mut block| {
        head.extend_from_slice(&block[..block.len().min((1 << 16) - head.len())]);
        while !block.is_empty() {
            let stop = lengths.next(content.length, content.starts.first());
            let piece;
            (piece, block) =
                block.split_at(block.len().min((stop - content.length).min(BLOCK) as usize));
            hasher.update(piece);
            content.length += piece.len() as u64;
            if content.length == stop {
                print.prefixes.insert(stop, hasher.digest128());
                content
                    .starts
                    .extend((stop >= START && stop.is_power_of_two()).then(|| hasher.digest()));
            }
        }
    });
    content.hash = hasher.digest128();
    Print {
        content: Some(content),
        is_damaged: ending.is_err(),
        is_log: is_log(&head, source, options),
        ..print
    }
}

/// Format 1 knew a file by the SHA-256 of its bytes. Finds, for each member, such a digest that is the
/// file's own, or that of the member up to the end of a line.
pub(super) fn old_digests(
    file: &InputFile,
    stored: &[&StoredFile],
    options: &ExtractOptions,
) -> Vec<Option<String>> {
    let known: FxHashSet<&str> =
        stored.iter().map(|old| &old.record.digest[..old.record.digest.len().min(64)]).collect();
    let firsts: FxHashSet<[u8; 2]> = known
        .iter()
        .filter_map(|digest| Some(u16::from_str_radix(digest.get(..4)?, 16).ok()?.to_be_bytes()))
        .collect();
    let look = |hasher: &Sha256| {
        let digest = hasher.clone().finalize();
        firsts
            .contains(&[digest[0], digest[1]])
            .then(|| crate::text::hex(&digest))
            .filter(|digest| known.contains(&**digest))
    };
    let mut whole = file.digest().ok().filter(|digest| known.contains(&**digest));
    let mut all = Vec::new();
    let mut visit = |_: &str, member: Member<'_>| {
        let mut found = whole.take();
        if let (None, Member::Bytes(bytes)) = (&found, member) {
            let mut hasher = Sha256::new();
            // What a damaged file has before its damage is still worth knowing.
            let _ = each_block(bytes, |block| {
                for line in block.split_inclusive(|byte| *byte == b'\n') {
                    hasher.update(line);
                    found = look(&hasher).or(found.take());
                }
            });
        }
        all.push(found);
    };
    let _ = contain(|| each_member(file, &options.limits, &|_| {}, &mut visit));
    all
}
