//! The flags that choose hypergraphs of a dataset.

use crate::dataset::{Dataset, Filter, Id, Status};
use crate::error::{Error, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Filter")]
pub(super) struct FilterFlags {
    /// Only this collection; may be repeated
    #[arg(long, value_name = "NAME")]
    collection: Vec<String>,
    /// Only this class; may be repeated
    #[arg(long, value_name = "NAME")]
    class: Vec<String>,
    /// Only hypergraphs with this in the name of an occurrence
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Only these ids
    #[arg(long, value_delimiter = ',')]
    id: Vec<Id>,
    /// A condition on a property or width, such as 'edges>=10' or 'ghw<=3'; may be repeated
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<String>,
    /// Only hypergraphs whose widths are all exact, or only the others
    #[arg(long)]
    status: Option<Status>,
}

impl FilterFlags {
    /// A collection or class that the dataset lacks is an error, not an empty choice.
    pub fn filter(&self, dataset: &Dataset) -> Result<Filter> {
        let mut filter = Filter::default();
        for ((what, wanted), known) in [("collection", &self.collection), ("class", &self.class)]
            .into_iter()
            .zip(dataset.labels()?)
        {
            if let Some(name) = wanted.iter().find(|name| !known.contains(name)) {
                return Err(Error::wrong_call(format!(
                    "the dataset has no {what} `{name}`; it has: {}",
                    known.join(", ")
                )));
            }
        }
        (filter.collections, filter.classes, filter.ids) =
            (self.collection.clone(), self.class.clone(), self.id.clone());
        (filter.search, filter.status) = (self.name.clone().unwrap_or_default(), self.status);
        self.conditions.iter().try_for_each(|condition| filter.compare(condition))?;
        Ok(filter)
    }

    /// The same choice, as arguments for another process.
    pub fn arguments(&self) -> Vec<String> {
        let ids = self.id.iter().map(Id::to_string).collect();
        let status =
            self.status.iter().map(|status| format!("{status:?}").to_lowercase()).collect();
        let name = self.name.iter().cloned().collect();
        let lists = [
            ("collection", &self.collection),
            ("class", &self.class),
            ("name", &name),
            ("id", &ids),
            ("where", &self.conditions),
            ("status", &status),
        ];
        lists
            .into_iter()
            .flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag}={value}")))
            .collect()
    }
}
