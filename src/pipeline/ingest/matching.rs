//! Tells which stored file each input file is. `docs/following.md` has the rules.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::prints::{Lengths, prints};
use super::survey::Seen;
use crate::dataset::StoredFile;
use crate::extract::ExtractOptions;
use crate::input::InputFile;

/// What an input file is to the store. Each number is a position among the stored files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    New,
    /// It has that file's content, and perhaps more.
    Continues(usize),
    /// It has other content at that file's place.
    Replaces(usize),
}

pub(super) struct Matching<'a> {
    stored: &'a [StoredFile],
    home: &'a Path,
    options: &'a ExtractOptions,
    /// For each input file: the stored one at its place.
    at_place: Vec<Option<usize>>,
    /// For each stored file: the input file at its place, and whether one has been found to be it.
    occupant: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    pub relations: Vec<Relation>,
}

pub(super) fn is_same_place(seen: &Seen, stored: &StoredFile) -> bool {
    let (now, then) = (&seen.record.place, &stored.record.place);
    !stored.has_left && (now.location == then.location || now.relative == then.relative)
}

/// Whether a name is one that logrotate numbers: `pg.log.1`, `pg.log.2.gz`.
fn is_rotated(source: &str) -> bool {
    let is_number = |part: &str| {
        (1..=3).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    source.rsplit('.').take(2).any(is_number)
}

fn continues(seen: &Seen, stored: &StoredFile) -> bool {
    match &stored.record.content {
        _ if stored.record.is_copy || seen.copy_of.is_some() => false,
        Some(content) => seen.print.continues(content),
        None => seen.old_digest.as_ref() == Some(&stored.record.digest),
    }
}

impl<'a> Matching<'a> {
    pub fn of(
        seen: &mut [Seen],
        stored: &'a [StoredFile],
        home: &'a Path,
        options: &'a ExtractOptions,
    ) -> Self {
        let mut places: FxHashMap<&str, usize> = FxHashMap::default();
        for (at, file) in stored.iter().enumerate().filter(|(_, file)| !file.has_left) {
            places.extend([(&*file.record.place.relative, at), (&*file.record.place.location, at)]);
        }
        let mut matching = Self {
            stored,
            home,
            options,
            at_place: vec![None; seen.len()],
            occupant: vec![None; stored.len()],
            is_taken: vec![false; stored.len()],
            relations: vec![Relation::New; seen.len()],
        };
        for (at, file) in seen.iter().enumerate() {
            let place = &file.record.place;
            let known =
                places.get(&*place.location).or_else(|| places.get(&*place.relative)).copied();
            if let Some(known) = known.filter(|known| matching.occupant[*known].is_none()) {
                matching.at_place[at] = Some(known);
                matching.occupant[known] = Some(at);
            }
        }
        matching.by_content(seen);
        matching.copies_of_stored(seen);
        matching.by_place(seen);
        matching
    }

    /// The longest stored content goes first, since a short one may be only a header that many files share.
    fn by_content(&mut self, seen: &mut [Seen]) {
        let mut by_hash: FxHashMap<u128, Vec<usize>> = FxHashMap::default();
        let mut by_digest: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (at, file) in self.stored.iter().enumerate() {
            match &file.record.content {
                Some(content) if content.length > 0 => {
                    by_hash.entry(content.hash).or_default().push(at)
                }
                Some(_) => {}
                None => by_digest.entry(&file.record.digest).or_default().push(at),
            }
        }
        let mut pairs = Vec::new();
        for (at, file) in seen.iter().enumerate() {
            let own = self.at_place[at].filter(|known| continues(file, &self.stored[*known]));
            let is_unchanged =
                own.is_some_and(|known| self.stored[known].record.content == file.record.content);
            let hashes = file
                .print
                .prefixes
                .values()
                .chain(file.record.content.as_ref().map(|content| &content.hash));
            let others = hashes
                .filter_map(|hash| by_hash.get(hash))
                .chain(file.old_digest.as_ref().and_then(|digest| by_digest.get(&**digest)));
            let others = others
                .flatten()
                .copied()
                .filter(|known| !is_unchanged && continues(file, &self.stored[*known]));
            pairs.extend(own.into_iter().chain(others).map(|known| (at, known)));
        }
        let length = |content: &Option<crate::dataset::Content>| {
            content.as_ref().map_or(u64::MAX, |content| content.length)
        };
        let name = |source: &str| Path::new(source).file_name().map(ToOwned::to_owned);
        pairs.sort_by_cached_key(|&(at, known)| {
            let (now, then) = (&seen[at].record, &self.stored[known].record);
            (
                Reverse(length(&then.content)),
                self.at_place[at] != Some(known),
                name(&now.source) != name(&then.source),
                length(&now.content),
            )
        });
        for (at, known) in pairs {
            if self.relations[at] != Relation::New || self.is_taken[known] {
                continue;
            }
            let is_equal = seen[at].record.content == self.stored[known].record.content;
            if self.at_place[at] == Some(known)
                || (seen[at].record.is_log && !is_equal)
                || !self.stays(known, seen)
            {
                self.relations[at] = Relation::Continues(known);
                self.is_taken[known] = true;
            } else if seen[at].record.is_log {
                seen[at].copy_of = Some(self.stored[known].record.source.clone());
            }
        }
    }

    /// Whether a stored file is still at its place, among the input or not.
    fn stays(&self, known: usize, seen: &[Seen]) -> bool {
        let stored = &self.stored[known];
        let record = &stored.record;
        let path = match (&record.place.path, self.occupant[known]) {
            _ if stored.has_left => return false,
            (_, Some(at)) => return continues(&seen[at], stored),
            (Some(path), _) => self.home.join(path),
            // Uploads, pipes and the files of manifests have no place to leave.
            _ if record.place.location.contains(':') => return !record.is_log,
            _ => PathBuf::from(&record.source),
        };
        let file = || InputFile::on_disk(String::new(), &path);
        let Some(content) = &record.content else {
            return path.is_file()
                && file().digest().is_ok_and(|digest| digest == record.digest)
                && !seen.iter().any(|other| other.record.source == record.source);
        };
        let is_it = |print: &super::prints::Print| {
            print.member == record.place.member && print.continues(content)
        };
        path.is_file()
            && prints(&file(), &Lengths::of([content].into_iter()), self.options).iter().any(is_it)
    }

    /// An earlier state of a stored log that is not among the input. At least its first half is compared.
    fn copies_of_stored(&self, seen: &mut [Seen]) {
        for (at, file) in seen.iter_mut().enumerate() {
            let is_open =
                file.record.is_log && file.copy_of.is_none() && self.relations[at] == Relation::New;
            let Some(own) =
                file.record.content.as_ref().filter(|own| is_open && !own.starts.is_empty())
            else {
                continue;
            };
            let holds_it = |known: &usize| {
                let record = &self.stored[*known].record;
                let is_longer = record.content.as_ref().is_some_and(|theirs| {
                    theirs.length > own.length && theirs.starts.starts_with(&own.starts)
                });
                is_longer
                    && !record.is_copy
                    && self.occupant[*known].is_none()
                    && !self.is_taken[*known]
            };
            file.copy_of = (0..self.stored.len())
                .find(holds_it)
                .map(|known| self.stored[known].record.source.clone());
        }
    }

    fn by_place(&mut self, seen: &[Seen]) {
        for (at, known) in self.at_place.iter().enumerate() {
            let Some(known) =
                known.filter(|known| self.relations[at] == Relation::New && !self.is_taken[*known])
            else {
                continue;
            };
            let (now, then) = (&seen[at], &self.stored[known].record);
            let differs =
                then.content.as_ref().is_some_and(|content| !now.print.continues(content));
            // A copy or a rotated log has moved here, and takes nothing from the log that stood here.
            let has_moved_here = now.copy_of.is_some() || (then.is_log && is_rotated(&then.source));
            if !(differs && has_moved_here && !then.is_copy) {
                self.relations[at] = Relation::Replaces(known);
                self.is_taken[known] = true;
            }
        }
    }

    /// The stored files that no input file is, each with whether another has taken its place.
    pub fn unmatched(&self) -> impl Iterator<Item = (&'a StoredFile, bool)> {
        let stored = self.stored;
        (0..stored.len())
            .filter(|known| !self.is_taken[*known])
            .map(move |known| (&stored[known], self.occupant[known].is_some()))
    }
}
