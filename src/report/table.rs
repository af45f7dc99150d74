//! A table of the report, and its CSV and LaTeX.

use crate::text::{cell, grouped};

/// The rows that the page shows; the files have all.
const SHOWN: usize = 40;

pub(super) struct Table {
    pub name: String,
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    value: String,
    /// The paper's figure.
    pub paper: Option<u64>,
    /// The class of its element.
    pub style: &'static str,
    /// Where it leads in the workbench.
    pub link: Option<String>,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self { value: text.into(), style: "text", ..Self::default() }
    }

    pub fn hypergraph(id: crate::dataset::Id) -> Self {
        Self::text(id.to_string()).linked(format!("/hypergraphs/{id}"))
    }

    pub fn linked(self, link: String) -> Self {
        Self { link: Some(link), ..self }
    }

    pub fn seconds(milliseconds: f64) -> Self {
        Self::number(format!("{:.3}", milliseconds / 1000.0))
    }

    pub fn number(number: impl ToString) -> Self {
        Self { value: number.to_string(), ..Self::default() }
    }

    pub fn share(part: u64, whole: u64) -> Self {
        Self::ratio(part as f64, whole as f64)
    }

    pub fn ratio(part: f64, whole: f64) -> Self {
        Self::number(if whole > 0.0 {
            format!("{:.1}%", 100.0 * part / whole)
        } else {
            String::new()
        })
    }

    pub fn beside(self, paper: Option<u64>) -> Self {
        Self { paper, ..self }
    }

    pub fn styled(self, style: &'static str) -> Self {
        Self { style, ..self }
    }

    fn is_text(&self) -> bool {
        matches!(self.style, "text" | "prose")
    }

    pub fn shown(&self) -> String {
        self.value
            .parse::<u64>()
            .ok()
            .filter(|_| !self.is_text())
            .map_or_else(|| self.value.clone(), grouped)
    }
}

impl Table {
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        header: impl IntoIterator<Item: Into<String>>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub fn shown(&self) -> &[Vec<Cell>] {
        &self.rows[..self.rows.len().min(SHOWN)]
    }

    pub fn has_paper(&self) -> bool {
        self.rows.iter().flatten().any(|cell| cell.paper.is_some())
    }

    pub fn header_style(&self, column: usize) -> &'static str {
        if self.rows.first().is_some_and(|row| row[column].is_text()) { "text" } else { "" }
    }

    /// The header and the rows, with the paper's figures in columns of their own.
    fn flat(
        &self,
        text: impl Fn(&str) -> String,
        number: impl Fn(&str) -> String,
    ) -> Vec<Vec<String>> {
        let has_paper: Vec<bool> = (0..self.header.len())
            .map(|column| self.rows.iter().any(|row| row[column].paper.is_some()))
            .collect();
        let header = self.header.iter().zip(&has_paper).flat_map(|(name, has)| {
            [Some(text(name)), has.then(|| text(&format!("{name} (paper)")))]
        });
        let pair = |(cell, has): (&Cell, &bool)| {
            [
                Some(if cell.is_text() { text(&cell.value) } else { number(&cell.value) }),
                has.then(|| cell.paper.map(|paper| paper.to_string()).unwrap_or_default()),
            ]
        };
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().zip(&has_paper).flat_map(pair).flatten().collect());
        [header.flatten().collect()].into_iter().chain(rows).collect()
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.flat(|text| cell(text).into_owned(), str::to_owned)
            .iter()
            .try_for_each(|row| writer.write_record(row))
            .expect("the rows are equally long");
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes all")).into_owned()
    }

    /// A `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let rows = self.flat(latex, latex);
        let line = |row: &Vec<String>| format!("{} \\\\\n", row.join(" & "));
        let columns = format!("l{}", "r".repeat(rows[0].len() - 1));
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            line(&rows[0]),
            rows[1..].iter().map(line).collect::<String>()
        )
    }
}

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '<' | '>' | '|' => format!("${c}$"),
        '[' | ']' | '*' => format!("{{{c}}}"),
        '≥' => r"$\geq$".to_owned(),
        '–' => "--".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
