//! The dataset's card: its sources, their licences, and the settings that made it.

use std::collections::BTreeMap;
use std::fmt::Write;

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Dataset;
use crate::error::{At, Result};

/// What a manifest says of a collection, and whether it was built.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Collection {
    pub name: String,
    pub class: String,
    pub citation: String,
    pub licence: String,
    pub note: String,
    /// A repository, a generator or a folder.
    pub source: String,
    pub commit: String,
    pub digest: String,
    /// Why it is not in the dataset.
    pub left_out: Option<String>,
    pub paper: Option<Published>,
}

/// The figures of a collection in the paper's overview.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Published {
    pub instances: u64,
    pub cyclic: u64,
}

/// Text that Markdown shows as it is.
fn plain(text: &str) -> String {
    text.chars()
        .flat_map(|c| {
            [
                "\\`*_[]<>#|&!".contains(c).then_some('\\'),
                Some(if c.is_control() { ' ' } else { c }),
            ]
        })
        .flatten()
        .collect()
}

impl Collection {
    /// What the card says of it.
    pub fn fields(&self) -> Vec<(&'static str, &str)> {
        let fields = [
            ("Left out", self.left_out.as_deref().unwrap_or_default()),
            ("Class", &self.class),
            ("Source", &self.source),
            ("Commit", &self.commit),
            ("Digest", &self.digest),
            ("Licence", &self.licence),
            ("Citation", &self.citation),
            ("Note", &self.note),
        ];
        fields.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }
}

impl Dataset {
    pub fn describe(&self, position: usize, collection: &Collection) -> Result<()> {
        let values = params![
            collection.name,
            position as i64,
            serde_json::to_string(collection).at("the card")?
        ];
        self.execute("INSERT OR REPLACE INTO collections VALUES (?, ?, ?)", values).map(drop)
    }

    pub fn collections(&self) -> Result<Vec<Collection>> {
        let texts: Vec<String> =
            self.all("SELECT description FROM collections ORDER BY position, name", [], |row| {
                row.get(0)
            })?;
        texts
            .iter()
            .map(|text| serde_json::from_str(text).at("a stored collection is damaged"))
            .collect()
    }

    /// Takes those of these collections off the card that have no file left.
    pub fn forget_empty_collections(&self, names: &[String]) -> Result<()> {
        let sql = "DELETE FROM collections WHERE name = ?1 AND NOT EXISTS (SELECT 1 FROM files WHERE collection = ?1)";
        names.iter().try_for_each(|name| self.execute(sql, [name]).map(drop))
    }

    pub fn holds_collection(&self, name: &str) -> Result<bool> {
        Ok(self.first("SELECT 1 FROM files WHERE collection = ?", [name], |_| Ok(()))?.is_some())
    }

    pub fn set(&self, key: &str, value: impl ToString) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [key, &value.to_string()])
            .map(drop)
    }

    pub fn settings(&self) -> Result<BTreeMap<String, String>> {
        Ok(self
            .all("SELECT key, value FROM settings", [], |row| row.try_into())?
            .into_iter()
            .collect())
    }

    /// The names and contents of the card's two files.
    pub fn card(&self) -> Result<[(&'static str, String); 2]> {
        let collections = self.all_collections()?;
        let settings = self.settings()?;
        let mut text = format!(
            "# Dataset card\n\nHypergraphs and their widths, in dataset format {}.\n\n## Settings\n\n",
            self.format
        );
        settings
            .iter()
            .for_each(|(key, value)| _ = writeln!(text, "- {}: {}", plain(key), plain(value)));
        text += "\n## Collections\n";
        for collection in &collections {
            let _ = writeln!(text, "\n### {}\n", plain(&collection.name));
            for (label, value) in collection.fields() {
                let _ = writeln!(text, "- {label}: {}", plain(value));
            }
        }
        let json = serde_json::json!({"format": self.format, "settings": settings, "collections": collections});
        Ok([("CARD.md", text), ("card.json", format!("{json:#}\n"))])
    }

    /// Those of a manifest, and then those that were ingested.
    pub fn all_collections(&self) -> Result<Vec<Collection>> {
        let mut collections = self.collections()?;
        let [names, _] = self.labels()?;
        let ingested = |name: String| Collection {
            name,
            source: "local files".to_owned(),
            ..Collection::default()
        };
        let others: Vec<Collection> = names
            .into_iter()
            .filter(|name| !collections.iter().any(|known| known.name == *name))
            .map(ingested)
            .collect();
        collections.extend(others);
        Ok(collections)
    }
}
