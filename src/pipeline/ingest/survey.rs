//! Lists what the input holds now: each member of each file, with its place and its content.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::prints::{Lengths, Print, START, old_digests, packed_digest, prints};
use super::{Identity, Job};
use crate::dataset::{FileRecord, Labels, StoredFile};
use crate::input::InputFile;
use crate::text::digest;
use crate::threads::map;

/// A member of an input file.
pub(super) struct Seen {
    /// The file's position among the input, and the member's in the file; `None` for the file as a whole.
    pub file: usize,
    pub member: Option<usize>,
    pub record: FileRecord,
    pub print: Print,
    /// The digest under which format 1 knows it, or its start.
    pub old_digest: Option<String>,
    /// The source of the log that holds all that this one does.
    pub copy_of: Option<String>,
}

pub(super) struct Survey<'a> {
    pub job: &'a Job<'a>,
    pub files: &'a [InputFile],
    pub stored: &'a [StoredFile],
    /// The dataset's folder.
    pub home: &'a Path,
    pub settings: String,
}

impl Survey<'_> {
    pub fn run(&self) -> Vec<Seen> {
        let options = self.job.options;
        let lengths =
            Lengths::of(self.stored.iter().filter_map(|stored| stored.record.content.as_ref()));
        let mut by_digest: FxHashMap<&str, Vec<&StoredFile>> = FxHashMap::default();
        for stored in self.stored {
            by_digest.entry(&stored.record.digest).or_default().push(stored);
        }
        let is_old = |stored: &&StoredFile| {
            stored.record.digest.len() == 64
                && !stored.record.place.location.starts_with("manifest:")
                && stored.record.content.is_none()
                && stored.record.place.path.is_none()
        };
        let old: Vec<&StoredFile> = self.stored.iter().filter(is_old).collect();
        let look = |&position: &usize| {
            let file = &self.files[position];
            let digest = packed_digest(file);
            if !matches!(self.job.identity, Identity::Place { .. }) {
                return vec![self.seen(position, None, &digest, Print::default())];
            }
            let known =
                by_digest.get(&*digest).and_then(|same| self.known_print(file, &digest, same));
            let mut digests = if known.is_none() && !old.is_empty() {
                old_digests(file, &old, options)
            } else {
                Vec::new()
            };
            let all = known.map_or_else(|| prints(file, &lengths, options), |print| vec![print]);
            let seen = |(member, print)| Seen {
                old_digest: digests.get_mut(member).and_then(Option::take),
                ..self.seen(position, Some(member), &digest, print)
            };
            all.into_iter().enumerate().map(seen).collect()
        };
        let positions: Vec<usize> = (0..self.files.len()).collect();
        let mut all: Vec<Seen> =
            map(&positions, options.threads, look).into_iter().flatten().collect();
        tell_namesakes_apart(&mut all);
        self.find_copies(&mut all);
        all
    }

    /// A packed file that lies where it lay, and is no archive, need not be unpacked again.
    fn known_print(&self, file: &InputFile, digest: &str, same: &[&StoredFile]) -> Option<Print> {
        let place = self.job.identity.place(file, "", digest, self.home);
        let stored = same
            .iter()
            .find(|stored| stored.record.place.location == place.location && !stored.has_left)?;
        let is_current = stored.record.settings == self.settings && !stored.record.is_copy;
        let content = stored.record.content.clone().filter(|_| is_current)?;
        Some(Print {
            content: Some(content),
            is_log: stored.record.is_log,
            is_damaged: true,
            ..Print::default()
        })
    }

    fn seen(&self, position: usize, member: Option<usize>, digest: &str, print: Print) -> Seen {
        let file = &self.files[position];
        let identity = self.job.identity;
        let record = FileRecord {
            place: identity.place(file, &print.member, digest, self.home),
            source: format!("{}{}", file.source, print.member),
            digest: digest.to_owned(),
            content: print.content.clone(),
            is_log: print.is_log,
            is_copy: false,
            settings: self.settings.clone(),
            labels: Labels {
                collection: identity.collection(file),
                class: self.job.class.map(str::to_owned),
            },
        };
        Seen { file: position, member, record, print, old_digest: None, copy_of: None }
    }

    /// Marks each log whose content is that of another among the input, or the start of it.
    fn find_copies(&self, all: &mut [Seen]) {
        let counted: FxHashSet<&str> = self
            .stored
            .iter()
            .filter(|stored| !stored.record.is_copy && !stored.has_left)
            .map(|stored| &*stored.record.place.location)
            .collect();
        let length = |seen: &Seen| seen.record.content.as_ref().map_or(0, |content| content.length);
        let mut logs: Vec<usize> = (0..all.len()).filter(|&at| all[at].record.is_log).collect();
        // Of equal logs, the one that has the counts keeps them.
        logs.sort_by_cached_key(|&at| {
            (
                std::cmp::Reverse(length(&all[at])),
                !counted.contains(&*all[at].record.place.location),
            )
        });
        let lengths = Lengths::of(logs.iter().filter_map(|&at| all[at].record.content.as_ref()));
        let mut originals: Vec<(usize, Option<Print>)> = Vec::new();
        for at in logs {
            let Some(content) = all[at].record.content.clone() else { continue };
            let holds_it = |(original, closer): &mut (usize, Option<Print>)| {
                let seen = &all[*original];
                let may_hold = content.length < START
                    || seen
                        .record
                        .content
                        .as_ref()
                        .is_some_and(|own| own.starts.starts_with(&content.starts));
                let look_closer = || {
                    prints(&self.files[seen.file], &lengths, self.job.options)
                        .into_iter()
                        .nth(seen.member.unwrap_or(0))
                        .unwrap_or_default()
                };
                (may_hold
                    && (seen.print.continues(&content)
                        || closer.get_or_insert_with(look_closer).continues(&content)))
                .then_some(*original)
            };
            match originals.iter_mut().find_map(holds_it) {
                Some(original) => all[at].copy_of = Some(all[original].record.source.clone()),
                None => originals.push((at, None)),
            }
        }
    }
}

/// An archive may hold one name twice, and then an error of its own.
fn tell_namesakes_apart(all: &mut [Seen]) {
    let mut taken = FxHashSet::default();
    for seen in all {
        let place = &mut seen.record.place;
        while !taken.insert(place.location.clone()) {
            place.location = digest(&place.location);
            place.relative = digest(&place.relative);
        }
    }
}
