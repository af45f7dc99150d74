//! What is known of tables and views: from the DDL of one file as it goes by, and from schema files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Dialect;
use super::form::Query;
use super::name::Name;

#[derive(Debug)]
pub(super) struct Definition {
    pub name: Name,
    pub place: Place,
    /// For a view, the names that it declares, if any.
    pub columns: Vec<Name>,
    /// Whether it may have more columns, as after `CREATE TABLE t AS SELECT * FROM unknown`.
    pub is_open: bool,
    pub view: Option<Arc<Query>>,
}

/// How well a definition answers a reference; the least is best.
type Rank = (bool, usize, usize, u8);

/// Where a table lives or is looked for, in lower case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub database: Option<String>,
    pub schema: Option<String>,
}

impl Place {
    /// The place of `a.b.t`, named while `database` is the current one.
    pub fn of(path: &[Name], database: Option<&str>, dialect: Dialect) -> Self {
        let part =
            |back: usize| path.len().checked_sub(back).map(|at| path[at].text.to_lowercase());
        let (named, schema) =
            if dialect == Dialect::Mysql { (part(2), None) } else { (part(3), part(2)) };
        Self { database: named.or(database.map(str::to_owned)), schema }
    }

    /// How well a table that lives here answers a reference: `None` for not at all, 0 for best.
    fn distance(&self, wanted: &Self) -> Option<u8> {
        let is_default = |schema: &str| ["public", "dbo", "main"].contains(&schema);
        // Dialects differ in whether `a.t` names a database or a schema.
        if (wanted.schema.is_some() && self.schema.is_none() && wanted.schema == self.database)
            || (self.schema.is_some() && wanted.schema.is_none() && self.schema == wanted.database)
        {
            return Some(1);
        }
        let database = match (&self.database, &wanted.database) {
            (here, there) if here == there => 0,
            (Some(_), Some(_)) => return None,
            _ => 4,
        };
        let schema = match (&self.schema, &wanted.schema) {
            (here, there) if here == there => 0,
            (Some(_), Some(_)) => return None,
            (Some(schema), None) | (None, Some(schema)) => 3 - u8::from(is_default(schema)),
            (None, None) => 0,
        };
        Some(database + schema)
    }
}

/// A definition, and the versions of the catalog in which it holds.
struct Entry {
    definition: Arc<Definition>,
    from: u64,
    until: u64,
}

/// The DDL met in one file. Each change makes a new version, and statements that wait to be
/// analysed still see their own.
#[derive(Default)]
pub(super) struct Catalog {
    pub version: u64,
    /// Whether it holds an ALTER, perhaps of a table that another schema file defines.
    pub has_alterations: bool,
    /// By the key of the name: the last version that changed it, and its definitions.
    names: FxHashMap<u64, (u64, Vec<Entry>)>,
    ended: Vec<u64>,
    /// Definitions of schema files that this file has altered.
    altered: Vec<Arc<Definition>>,
}

impl Catalog {
    pub fn define(&mut self, definition: Definition) {
        self.end(definition.name.key, |old| {
            old.place == definition.place
                && old.name.text.eq_ignore_ascii_case(&definition.name.text)
                && old.name.is_same(&definition.name, Dialect::Postgresql)
        });
        let entry = Entry { definition: Arc::new(definition), from: self.version, until: u64::MAX };
        self.names.entry(entry.definition.name.key).or_default().1.push(entry);
    }

    pub fn remove(&mut self, definition: &Arc<Definition>) {
        self.end(definition.name.key, |old| std::ptr::eq(old, &**definition));
    }

    /// Ends a definition that is about to be replaced by a changed one.
    pub fn supersede(&mut self, definition: &Arc<Definition>, is_own: bool) {
        self.remove(definition);
        self.altered.extend((!is_own).then(|| definition.clone()));
    }

    fn end(&mut self, key: u64, is_meant: impl Fn(&Definition) -> bool) {
        self.version += 1;
        let (changed, entries) = self.names.entry(key).or_default();
        *changed = self.version;
        for entry in entries
            .iter_mut()
            .filter(|entry| entry.until == u64::MAX && is_meant(&entry.definition))
        {
            entry.until = self.version;
            self.ended.push(key);
        }
    }

    /// The number of definitions that only old versions see.
    pub fn past(&self) -> usize {
        self.ended.len()
    }

    pub fn forget_past(&mut self) {
        for key in self.ended.drain(..) {
            self.names.entry(key).or_default().1.retain(|entry| entry.until == u64::MAX);
        }
    }

    pub fn is_unchanged_since(&self, version: u64, keys: &[u64]) -> bool {
        version == self.version
            || keys
                .iter()
                .all(|key| self.names.get(key).is_none_or(|(changed, _)| *changed <= version))
    }

    /// The definitions that answer a reference best.
    pub fn find(&self, name: &Name, place: &Place, version: u64) -> Vec<&Arc<Definition>> {
        let entries = self.names.get(&name.key).into_iter().flat_map(|(_, entries)| entries);
        let live = entries.filter(|entry| {
            (entry.from..entry.until).contains(&version) && entry.definition.name.is_like(name)
        });
        least(
            live.filter_map(|entry| {
                Some((entry.definition.place.distance(place)?, &entry.definition))
            }),
        )
    }
}

/// The items of least rank.
pub(super) fn least<R: Ord + Copy, T>(ranked: impl Iterator<Item = (R, T)>) -> Vec<T> {
    let (mut best, mut found) = (None, Vec::new());
    for (rank, item) in ranked {
        if best.is_none_or(|best| rank < best) {
            best = Some(rank);
            found.clear();
        }
        found.extend((best == Some(rank)).then_some(item));
    }
    found
}

pub(super) struct SchemaFile {
    pub source: String,
    pub location: PathBuf,
    /// Whether it is one of `--schema`, and not only found among the input.
    pub is_given: bool,
}

/// The definitions of all schema files.
#[derive(Default)]
pub(crate) struct Schemas {
    files: Vec<SchemaFile>,
    names: FxHashMap<u64, Vec<(usize, Arc<Definition>)>>,
}

impl Schemas {
    /// Takes what holds at the end of a file.
    pub(super) fn add(&mut self, file: SchemaFile, catalog: Catalog) {
        for old in &catalog.altered {
            self.names
                .entry(old.name.key)
                .or_default()
                .retain(|(_, known)| !Arc::ptr_eq(known, old));
        }
        for (key, (_, entries)) in catalog.names {
            let live = entries.into_iter().filter(|entry| entry.until == u64::MAX);
            self.names
                .entry(key)
                .or_default()
                .extend(live.map(|entry| (self.files.len(), entry.definition)));
        }
        self.files.push(file);
    }

    /// The file behind a definition; `None` for DDL that was met on the way.
    pub(super) fn file_of(&self, definition: &Definition) -> Option<&SchemaFile> {
        let (file, _) = self
            .names
            .get(&definition.name.key)?
            .iter()
            .find(|(_, own)| std::ptr::eq(&**own, definition))?;
        self.files.get(*file)
    }

    /// Each definition that answers a reference from the file at `from`, with its rank: `--schema`
    /// before found files, then the nearer in the folder tree.
    pub(super) fn find(
        &self,
        name: &Name,
        place: &Place,
        from: &Path,
    ) -> Vec<(Rank, &Arc<Definition>)> {
        let all = self.names.get(&name.key).map_or(&[][..], Vec::as_slice);
        let rank = |file: usize, distance: u8| {
            let SchemaFile { location, is_given, .. } = &self.files[file];
            if all.len() == 1 {
                return (!is_given, 0, 0, distance);
            }
            let shared =
                location.components().zip(from.components()).take_while(|(a, b)| a == b).count();
            (!is_given, usize::MAX - shared, location.components().count() - shared, distance)
        };
        let alike = all.iter().filter(|(_, definition)| definition.name.is_like(name));
        alike
            .filter_map(|(file, definition)| {
                Some((rank(*file, definition.place.distance(place)?), definition))
            })
            .collect()
    }
}
