//! What a workload shows of tables that have no schema, and who owns a column by that.
//!
//! Tables, columns and prefixes stand here as the keys of their names.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::name::Name;

/// The most entries of each kind, which bounds the memory whatever the input.
const MOST: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Column {
    key: u64,
    /// Of `ss` in `ss_item_sk`; 0 if the name has no underscore.
    prefix: u64,
}

impl Column {
    pub fn of(name: &Name) -> Self {
        let prefix = name.text.split_once('_').filter(|(prefix, _)| !prefix.is_empty());
        Self { key: name.key, prefix: prefix.map_or(0, |(prefix, _)| Name::new(prefix, false).key) }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Evidence {
    /// Each table with a column that can only be its own.
    owned: BTreeSet<(u64, Column)>,
    /// For an unqualified column: its prefix, and the tables that are present wherever it is.
    present: BTreeMap<u64, (u64, Vec<u64>)>,
    views: BTreeSet<u64>,
    /// The tables and views that statements name.
    used: BTreeSet<u64>,
}

impl Evidence {
    pub(super) fn own(&mut self, table: u64, column: Column) {
        if self.owned.len() < MOST {
            self.owned.insert((table, column));
        }
    }

    /// One of `tables` owns the column.
    pub(super) fn offer(&mut self, column: Column, tables: &[u64]) {
        if self.present.len() < MOST || self.present.contains_key(&column.key) {
            let (_, known) =
                self.present.entry(column.key).or_insert_with(|| (column.prefix, tables.to_vec()));
            known.retain(|table| tables.contains(table));
        }
    }

    pub(super) fn define_view(&mut self, view: u64) {
        self.views.insert(view);
    }

    pub(super) fn use_table(&mut self, table: u64) {
        if self.used.len() < MOST {
            self.used.insert(table);
        }
    }

    pub(super) fn has(&self, table: u64, column: Column) -> bool {
        self.owned.contains(&(table, column))
    }

    pub fn merge(&mut self, other: &Self) {
        for &(table, column) in &other.owned {
            self.own(table, column);
        }
        for (&key, (prefix, tables)) in &other.present {
            self.offer(Column { key, prefix: *prefix }, tables);
        }
        for &table in &other.used {
            self.use_table(table);
        }
        self.views.extend(&other.views);
    }

    pub fn unused_views(&self) -> u64 {
        self.views.difference(&self.used).count() as u64
    }
}

/// Why a column is taken for a table's, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Seen,
    Present,
    Prefix,
}

impl Reason {
    pub const ALL: [Self; 3] = [Self::Seen, Self::Present, Self::Prefix];

    pub fn describe(self) -> &'static str {
        match self {
            Self::Seen => "the only table seen to have it",
            Self::Present => "the only table that is present wherever the column is",
            Self::Prefix => "the only table whose known columns have its prefix",
        }
    }
}

/// What follows from the evidence of the whole input.
pub(crate) struct Owners {
    evidence: Evidence,
    /// By column.
    only_present: FxHashMap<u64, u64>,
    /// The prefix that most known columns of a table have, with how many have it.
    prefixes: FxHashMap<u64, (u64, usize)>,
}

impl Owners {
    pub fn infer(evidence: Evidence) -> Self {
        let mut seen_owners: FxHashMap<u64, Vec<u64>> = FxHashMap::default();
        for (table, column) in &evidence.owned {
            seen_owners.entry(column.key).or_default().push(*table);
        }
        // Presence tells only where a name has one owner in all, unlike `id`.
        let mut known = evidence.owned.clone();
        let mut only_present = FxHashMap::default();
        for (&key, (prefix, tables)) in &evidence.present {
            if let [table] = tables[..]
                && seen_owners.get(&key).is_none_or(|owners| owners[..] == [table])
            {
                only_present.insert(key, table);
                known.insert((table, Column { key, prefix: *prefix }));
            }
        }
        let known: Vec<(u64, Column)> = known.into_iter().collect();
        let usual = |columns: &[(u64, Column)]| {
            let mut prefixes: Vec<u64> = columns.iter().map(|(_, column)| column.prefix).collect();
            prefixes.sort_unstable();
            let most = prefixes.chunk_by(u64::eq).max_by_key(|same| same.len())?;
            (most[0] != 0 && most.len() * 3 > columns.len() * 2)
                .then_some((columns[0].0, (most[0], most.len())))
        };
        let prefixes = known.chunk_by(|a, b| a.0 == b.0).filter_map(usual).collect();
        Self { evidence, only_present, prefixes }
    }

    pub(super) fn supports(&self, reason: Reason, table: u64, column: Column) -> bool {
        match reason {
            Reason::Seen => self.evidence.has(table, column),
            Reason::Present => self.only_present.get(&column.key) == Some(&table),
            Reason::Prefix => {
                self.prefixes.get(&table).is_some_and(|(prefix, _)| *prefix == column.prefix)
            }
        }
    }

    /// Whether a table's columns are known to have another prefix.
    pub(super) fn excludes(&self, table: u64, column: Column) -> bool {
        self.prefixes
            .get(&table)
            .is_some_and(|(prefix, count)| *prefix != column.prefix && *count > 1)
    }

    pub(super) fn is_used(&self, view: u64) -> bool {
        self.evidence.used.contains(&view)
    }
}
