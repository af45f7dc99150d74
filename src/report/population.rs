//! The hypergraphs of a dataset, in the groups that the report counts by.

use std::collections::BTreeMap;

use super::paper::Paper;
use crate::dataset::{Collection, Dataset, Filter, Row};
use crate::error::Result;

const CLASSES: [&str; 5] =
    ["CQ Application", "CQ Random", "CSP Application", "CSP Random", "CSP Other"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counting {
    Occurrences,
    Distinct,
}

/// Some hypergraphs, by their positions among the rows, each with its occurrences here.
#[derive(Default)]
pub(super) struct Group {
    pub name: String,
    pub class: String,
    /// Whether it holds the paper's collections and no others.
    pub is_the_papers: bool,
    members: BTreeMap<usize, u64>,
}

pub(super) struct Population {
    pub rows: Vec<Row>,
    pub collections: Vec<Collection>,
    pub by_collection: Vec<Group>,
    /// The paper's collections stay apart from others of their class, so that they compare.
    pub by_class: Vec<Group>,
    /// The paper's collections together, if there are any, and all.
    pub wholes: Vec<Group>,
    pub paper: Option<Paper>,
}

impl Population {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let (rows, collections, memberships) =
            (dataset.rows(&Filter::default())?, dataset.collections()?, dataset.memberships()?);
        let position =
            |name: &str| collections.iter().position(|collection| collection.name == name);
        let is_the_papers =
            |name: &str| position(name).is_some_and(|at| collections[at].paper.is_some());
        let has_paper = memberships.iter().any(|(_, collection, ..)| is_the_papers(collection));
        let (mut by_collection, mut by_class, mut wholes) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        for (id, collection, class, count) in &memberships {
            let (Ok(row), is_the_papers) =
                (rows.binary_search_by_key(id, |row| row.id), is_the_papers(collection))
            else {
                continue;
            };
            let add = |group: &mut Group, name: &dyn Fn() -> String, is_the_papers: bool| {
                if group.members.is_empty() {
                    *group = Group {
                        name: name(),
                        class: class.clone(),
                        is_the_papers,
                        members: BTreeMap::new(),
                    };
                }
                *group.members.entry(row).or_default() += *count;
            };
            add(
                by_collection
                    .entry((position(collection).unwrap_or(usize::MAX), collection, class))
                    .or_default(),
                &|| collection.clone(),
                is_the_papers,
            );
            let class_name = || {
                format!(
                    "{}{}",
                    if class.is_empty() { "No class" } else { class },
                    if has_paper && !is_the_papers { ", added" } else { "" }
                )
            };
            add(
                by_class
                    .entry((
                        !is_the_papers,
                        CLASSES.iter().position(|known| known == class).unwrap_or(CLASSES.len()),
                        class,
                    ))
                    .or_default(),
                &class_name,
                is_the_papers,
            );
            add(wholes.entry(1).or_default(), &|| "All collections".to_owned(), false);
            if is_the_papers {
                add(wholes.entry(0).or_default(), &|| "The paper's collections".to_owned(), true);
            }
        }
        let (by_collection, by_class, wholes) = (
            by_collection.into_values().collect(),
            by_class.into_values().collect(),
            wholes.into_values().collect(),
        );
        Ok(Self {
            rows,
            collections,
            by_collection,
            by_class,
            wholes,
            paper: has_paper.then(Paper::load),
        })
    }

    /// Each member with its weight.
    pub fn members<'a>(
        &'a self,
        group: &'a Group,
        counting: Counting,
    ) -> impl Iterator<Item = (&'a Row, u64)> + Clone {
        group.members.iter().map(move |(&row, &count)| {
            (&self.rows[row], if counting == Counting::Distinct { 1 } else { count })
        })
    }

    pub fn count(&self, group: &Group, counting: Counting, test: impl Fn(&Row) -> bool) -> u64 {
        self.members(group, counting).filter(|(row, _)| test(row)).map(|(_, weight)| weight).sum()
    }

    /// How many members fall into each of some buckets.
    pub fn tally(
        &self,
        group: &Group,
        counting: Counting,
        buckets: usize,
        bucket: impl Fn(&Row) -> Option<usize>,
    ) -> Vec<u64> {
        let mut counts = vec![0; buckets];
        self.members(group, counting)
            .for_each(|(row, weight)| bucket(row).into_iter().for_each(|at| counts[at] += weight));
        counts
    }

    /// The paper's tables, where they are about this group and count this way.
    pub fn paper_for(&self, group: &Group, counting: Counting) -> Option<&Paper> {
        self.paper.as_ref().filter(|_| group.is_the_papers && counting == Counting::Occurrences)
    }
}

/// The name of a table's files: `properties-2-cq-random`. The number keeps look-alikes apart.
pub(super) fn table_name(kind: &str, position: usize, group: &Group) -> String {
    let words = group
        .name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.len() > 1)
        .take(4);
    crate::text::file_name(&format!(
        "{kind}-{}-{}",
        position + 1,
        words.collect::<Vec<_>>().join("-").to_lowercase()
    ))
}
