//! Choosing and ordering hypergraphs. Users' text reaches SQL only as parameters.

use rusqlite::params_from_iter;
use rusqlite::types::Value;

use super::search::{COMPLETIONS, lies_in_stem, words};
use super::{Dataset, Id, Row};
use crate::error::{Error, Result};

/// What can be filtered by range and sorted by.
pub(crate) const RANGES: [&str; 13] = [
    "id",
    "occurrences",
    "vertices",
    "edges",
    "arity",
    "degree",
    "bip",
    "bmip3",
    "bmip4",
    "vc_dim",
    "hw",
    "ghw",
    "fhw",
];

const EXACT: &str =
    "coalesce(hw_lower = hw_upper AND ghw_lower = ghw_upper AND fhw_lower = fhw_upper, 0)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Status {
    /// All three widths are known
    Exact,
    /// Some width is not
    Open,
}

/// Hypergraphs that meet all conditions. A list is met by any of its items.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    pub ids: Vec<Id>,
    /// Part of the name of an occurrence, or an id.
    pub search: String,
    /// Whether the search also finds the tables and words of queries.
    pub searches_text: bool,
    pub collections: Vec<String>,
    pub classes: Vec<String>,
    pub status: Option<Status>,
    /// A column of [`RANGES`], an operator and a number.
    comparisons: Vec<(&'static str, &'static str, f64)>,
}

/// A column to sort by, and whether from the largest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order(pub &'static str, pub bool);

impl Order {
    /// `edges`, or `-edges` for the largest first.
    pub fn parse(text: &str) -> Result<Self> {
        let name = text.trim_start_matches('-');
        let column = RANGES.into_iter().chain(["name"]).find(|known| *known == name);
        Ok(Self(
            column.ok_or_else(|| {
                Error::wrong_call(format!(
                    "cannot sort by `{name}`; choose name, {}",
                    RANGES.join(", ")
                ))
            })?,
            name != text,
        ))
    }
}

impl Filter {
    /// Adds a condition such as `edges>=10`. One on a width holds only where the bounds prove it.
    pub fn compare(&mut self, condition: &str) -> Result<()> {
        let wrong = || {
            Error::wrong_call(format!(
                "`{condition}` is no condition; write one like edges>=10, on {}",
                RANGES.join(", ")
            ))
        };
        let (operator, (name, value)) = ["<=", ">=", "<", ">", "="]
            .into_iter()
            .find_map(|operator| Some((operator, condition.split_once(operator)?)))
            .ok_or_else(wrong)?;
        let column = RANGES.into_iter().find(|known| *known == name.trim()).ok_or_else(wrong)?;
        let value: crate::Fraction = value.trim().parse().map_err(|_| wrong())?;
        self.comparisons.push((column, operator, value.to_f64()));
        Ok(())
    }

    /// The WHERE clause over `hypergraphs`, and its parameters.
    fn sql(&self) -> (String, Vec<Value>) {
        let (mut clauses, mut values): (Vec<String>, Vec<Value>) =
            (vec!["occurrences > 0".to_owned()], Vec::new());
        if !self.ids.is_empty() {
            clauses.push("id IN (SELECT value FROM json_each(?))".to_owned());
            values.push(serde_json::json!(self.ids).to_string().into());
        }
        for (column, wanted) in [("collections", &self.collections), ("classes", &self.classes)]
            .into_iter()
            .filter(|(_, wanted)| !wanted.is_empty())
        {
            clauses.push(format!(
                "({})",
                vec![format!("instr({column}, json_quote(?))"); wanted.len()].join(" OR ")
            ));
            values.extend(wanted.iter().cloned().map(Value::from));
        }
        for &(column, operator, value) in &self.comparisons {
            let tests = match (column.ends_with("hw"), operator) {
                (false, _) => vec![format!("{column} {operator} ?")],
                (true, "=") => vec![format!("{column}_lower = ?"), format!("{column}_upper = ?")],
                (true, "<" | "<=") => vec![format!("{column}_upper {operator} ?")],
                (true, _) => vec![format!("{column}_lower {operator} ?")],
            };
            values.extend(tests.iter().map(|_| Value::from(value)));
            clauses.extend(tests);
        }
        clauses.extend(
            self.status.map(|status| format!("{EXACT} = {}", u8::from(status == Status::Exact))),
        );
        if !self.search.is_empty() {
            clauses.push(self.search_clause(&mut values));
        }
        (clauses.join(" AND "), values)
    }

    fn search_clause(&self, values: &mut Vec<Value>) -> String {
        let names =
            if lies_in_stem(&self.search) { "stems WHERE stem" } else { "occurrences WHERE name" };
        let escaped = self.search.replace('\\', r"\\").replace('%', r"\%").replace('_', r"\_");
        values.push(self.search.trim_start_matches('#').parse().unwrap_or(0i64).into());
        values.push(format!("%{escaped}%").into());
        let mut tests = Vec::new();
        for word in words(&self.search).take(10).filter(|_| self.searches_text) {
            let completions = format!(
                "SELECT DISTINCT word FROM words WHERE word >= ? AND word < ? LIMIT {COMPLETIONS}"
            );
            tests.push(format!(
                "+id IN (SELECT hypergraph FROM words WHERE word IN ({completions}))"
            ));
            values.extend([word.clone().into(), format!("{word}{}", char::MAX).into()]);
        }
        let by_text = if tests.is_empty() { "0".to_owned() } else { tests.join(" AND ") };
        format!(
            r"(+id = ? OR +id IN (SELECT hypergraph FROM {names} LIKE ? ESCAPE '\') OR ({by_text}))"
        )
    }

    /// Whether it chooses by more than collection and class.
    pub(super) fn picks_hypergraphs(&self) -> bool {
        !self.ids.is_empty()
            || !self.search.is_empty()
            || self.status.is_some()
            || !self.comparisons.is_empty()
    }

    /// Whether an occurrence of a chosen hypergraph is itself in the choice.
    pub fn takes(&self, collection: &str, class: &str) -> bool {
        let is_in = |list: &[String], item: &str| {
            list.is_empty() || list.iter().any(|wanted| wanted == item)
        };
        is_in(&self.collections, collection) && is_in(&self.classes, class)
    }
}

/// What places a hypergraph in a sorted list: a number or a name, and then its id.
struct SortKey {
    number: Option<f64>,
    lowercase_name: String,
    id: Id,
}

impl SortKey {
    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (number, mut name, id): (_, String, _) = row.try_into()?;
        name.make_ascii_lowercase();
        Ok(Self { number, lowercase_name: name, id })
    }

    // Inlined into the unrolled sorts, this takes the compiler seconds.
    #[inline(never)]
    fn compare(&self, other: &Self, descending: bool) -> std::cmp::Ordering {
        let by_number = self.number.unwrap_or(0.0).total_cmp(&other.number.unwrap_or(0.0));
        let by_key = by_number.then_with(|| self.lowercase_name.cmp(&other.lowercase_name));
        let unknown_last = self.number.is_none().cmp(&other.number.is_none());
        let by_key = if descending { by_key.reverse() } else { by_key };
        unknown_last.then(by_key).then(self.id.cmp(&other.id))
    }
}

impl Dataset {
    /// Ascending.
    pub fn ids(&self, filter: &Filter) -> Result<Vec<Id>> {
        let (condition, values) = filter.sql();
        self.all(
            &format!("SELECT id FROM hypergraphs WHERE {condition} ORDER BY id"),
            params_from_iter(values),
            |row| row.get(0),
        )
    }

    pub fn rows(&self, filter: &Filter) -> Result<Vec<Row>> {
        let (condition, values) = filter.sql();
        self.all(
            &format!("SELECT {} FROM hypergraphs WHERE {condition} ORDER BY id", Row::COLUMNS),
            params_from_iter(values),
            Row::read,
        )
    }

    /// How many hypergraphs match, and a stretch of them in order. Unknown values come last.
    pub fn page(
        &self,
        filter: &Filter,
        Order(column, descending): Order,
        offset: usize,
        limit: usize,
    ) -> Result<(usize, Vec<Row>)> {
        let (condition, values) = filter.sql();
        let key = match column {
            "name" => "0, name".to_owned(),
            width if width.ends_with("hw") => format!("{width}_upper + {width}_lower / 1e6, ''"),
            other => format!("{other}, ''"),
        };
        self.atomically(|| {
            // One scan gives both the count and the order.
            let sql = format!("SELECT {key}, id FROM hypergraphs WHERE {condition}");
            let mut keys = self.all(&sql, params_from_iter(values), SortKey::read)?;
            let compare = |a: &SortKey, b: &SortKey| a.compare(b, descending);
            let total = keys.len();
            if let Some(end) = offset.checked_add(limit).filter(|end| *end < total) {
                keys.select_nth_unstable_by(end, compare);
                keys.truncate(end);
            }
            if offset < keys.len() {
                keys.select_nth_unstable_by(offset, compare);
            }
            let mut keys = keys.split_off(offset.min(keys.len()));
            keys.sort_unstable_by(compare);
            Ok((
                total,
                keys.iter()
                    .filter_map(|key| self.row(key.id).transpose())
                    .collect::<Result<_>>()?,
            ))
        })
    }
}
