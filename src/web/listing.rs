//! A selection of hypergraphs or statements, as it lives in a URL.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use super::Refusal;
use crate::dataset::{Dataset, Filter, Order, Selection, Status};

const PER_PAGE: usize = 50;
const MOST_PER_PAGE: usize = 1000;

/// The parameters of a URL that are not empty.
#[derive(Clone)]
pub(super) struct Parameters(Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let pairs: Vec<(String, String)> =
            serde_urlencoded::from_str(parts.uri.query().unwrap_or_default())
                .map_err(|error| Refusal::bad(error.to_string()))?;
        if pairs.len() > 200 {
            return Err(Refusal::bad("the address is over the limit of 200 parameters"));
        }
        Ok(Self(pairs.into_iter().filter(|(_, value)| !value.trim().is_empty()).collect()))
    }
}

impl Parameters {
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub fn has_ranges(&self) -> bool {
        self.0.iter().any(|(key, _)| key.ends_with("_min") || key.ends_with("_max"))
    }

    /// The same selection on its first page, with one parameter set.
    pub fn with(&self, name: &str, value: impl ToString) -> String {
        let (kept, value) =
            (self.0.iter().filter(|(key, _)| key != name && key != "offset"), value.to_string());
        let pairs = kept
            .map(|(key, value)| (&**key, &**value))
            .chain((!value.is_empty()).then_some((name, &*value)));
        serde_urlencoded::to_string(pairs.collect::<Vec<_>>()).unwrap_or_default()
    }

    pub fn choice<T: clap::ValueEnum>(&self, name: &str) -> Result<Option<T>, Refusal> {
        choice(name, self.get(name))
    }

    /// A parameter that is not known is refused, so that a typo does not widen a selection.
    pub fn filter(&self) -> Result<Filter, Refusal> {
        let mut filter = Filter::default();
        (filter.search, filter.status) =
            (self.get("q").trim().to_owned(), self.choice::<Status>("status")?);
        filter.searches_text = true;
        for (key, value) in &self.0 {
            match (&**key, key.rsplit_once('_')) {
                ("q" | "status" | "sort" | "offset" | "limit" | "format", _) => {}
                ("collection", _) => filter.collections.push(value.clone()),
                ("class", _) => filter.classes.push(value.clone()),
                (_, Some((column, "min"))) => filter.compare(&format!("{column}>={value}"))?,
                (_, Some((column, "max"))) => filter.compare(&format!("{column}<={value}"))?,
                _ => return Err(Refusal::bad(format!("there is no parameter `{key}`"))),
            }
        }
        Ok(filter)
    }

    /// Of statements. As in [`Self::filter`], a parameter that is not known is refused.
    pub fn selection(&self, dataset: &Dataset) -> Result<Selection, Refusal> {
        let mut selection = Selection {
            by: self.choice("sort")?.map_or_else(|| dataset.usual_cost(), Ok)?,
            ..Selection::default()
        };
        for (key, value) in &self.0 {
            let wrong = |wanted: &str| Refusal::bad(format!("`{key}` must be {wanted}"));
            match key.as_str() {
                "sort" | "offset" | "limit" => {}
                "q" => selection.search = value.clone(),
                "cyclic" if value == "true" => selection.only_cyclic = true,
                "cyclic" => return Err(wrong("true")),
                "hypergraph" => {
                    selection.hypergraph = Some(value.parse().map_err(|_| wrong("an id"))?)
                }
                _ => return Err(Refusal::bad(format!("there is no parameter `{key}`"))),
            }
        }
        Ok(selection)
    }

    pub fn order(&self) -> Result<Order, Refusal> {
        Ok(Order::parse(Some(self.get("sort")).filter(|sort| !sort.is_empty()).unwrap_or("id"))?)
    }

    /// The offset and the limit.
    pub fn stretch(&self) -> Result<(usize, usize), Refusal> {
        let number = |name: &str, default: usize, most: usize| match self.get(name) {
            "" => Ok(default),
            text => text.parse().ok().filter(|number| *number <= most).ok_or_else(|| {
                Refusal::bad(format!("`{name}` must be a whole number up to {most}"))
            }),
        };
        Ok((number("offset", 0, u32::MAX as usize)?, number("limit", PER_PAGE, MOST_PER_PAGE)?))
    }
}

pub(super) fn names_of<T: clap::ValueEnum>() -> Vec<String> {
    T::value_variants()
        .iter()
        .filter_map(|value| Some(value.to_possible_value()?.get_name().to_owned()))
        .collect()
}

/// `None` for an empty value.
pub(super) fn choice<T: clap::ValueEnum>(name: &str, value: &str) -> Result<Option<T>, Refusal> {
    let parse = || {
        T::from_str(value, true).map_err(|_| {
            Refusal::bad(format!("`{name}` must be one of {}", names_of::<T>().join(", ")))
        })
    };
    (!value.is_empty()).then(parse).transpose()
}
