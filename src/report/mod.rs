//! The findings of a dataset as one self-contained page, with each table also as CSV and LaTeX.

mod beyond;
mod charts;
mod paper;
mod population;
mod statements;
mod structure;
mod table;
mod widths;
mod workload;

use std::path::Path;

use askama::Template;

use crate::dataset::{Dataset, Filter};
use crate::decomposition::Measure;
use crate::error::{At, Result};
use crate::files::write_atomically;
use crate::progress::Progress;
use crate::text::grouped;
use population::{Counting, Population};
pub(crate) use statements::{Card, formatted};
use table::Table;

pub(crate) const PAGE_STYLE: &str = include_str!("../../assets/page.css");

struct Section {
    id: &'static str,
    title: &'static str,
    /// A paragraph a line, with code between backticks.
    lead: String,
    statements: Vec<Card>,
    panels: Vec<Panel>,
}

impl Section {
    fn new(
        id: &'static str,
        title: &'static str,
        lead: impl Into<String>,
        panels: Vec<Panel>,
    ) -> Self {
        Self { id, title, lead: lead.into(), statements: Vec::new(), panels }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Half,
    Wide,
    /// Wide, with the table beside the chart.
    SideBySide,
    /// Wide, with the table shown on a click.
    Folded,
}

/// A table, with its figure if it has one.
struct Panel {
    table: Table,
    chart: Option<String>,
    /// `None` if it is the same for both.
    counting: Option<Counting>,
    layout: Layout,
}

impl Panel {
    fn of(table: Table) -> Self {
        Self { table, chart: None, counting: None, layout: Layout::Half }
    }

    fn with_chart(self, chart: String) -> Self {
        Self { chart: Some(chart), ..self }
    }

    fn wide(self) -> Self {
        Self { layout: Layout::Wide, ..self }
    }

    fn side_by_side(self) -> Self {
        Self { layout: Layout::SideBySide, ..self }
    }

    fn folded(self) -> Self {
        Self { layout: Layout::Folded, ..self }
    }

    fn folds_its_table(&self) -> bool {
        self.layout == Layout::Folded || (self.chart.is_some() && self.layout != Layout::SideBySide)
    }

    fn class(&self) -> String {
        let counting = self
            .counting
            .map_or("", |counting| ["by-occurrence", "by-distinct"][counting as usize]);
        format!("card {counting}{}", if self.layout == Layout::Half { "" } else { " wide" })
    }

    /// The name of its files.
    fn file(&self) -> String {
        format!(
            "{}{}",
            self.table.name,
            if self.counting == Some(Counting::Distinct) { "-distinct" } else { "" }
        )
    }
}

/// The panels that `make` gives for each way of counting.
fn counted_both_ways(make: impl Fn(Counting) -> Vec<Panel>) -> Vec<Panel> {
    let tagged = |counting: Counting| {
        make(counting).into_iter().map(move |panel| Panel { counting: Some(counting), ..panel })
    };
    [Counting::Occurrences, Counting::Distinct].into_iter().flat_map(tagged).collect()
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page {
    /// Those of the workload, if the page opens with it.
    opening: Vec<(&'static str, String)>,
    /// Those of the hypergraphs.
    figures: Vec<(&'static str, String)>,
    has_paper: bool,
    left_out: Vec<String>,
    settings: Vec<(String, String)>,
    sections: Vec<Section>,
    /// Whether the workbench shows it.
    is_served: bool,
}

fn page(dataset: &Dataset, is_served: bool) -> Result<Page> {
    let population = Population::of(dataset)?;
    let count = |test: &dyn Fn(&crate::dataset::Row) -> bool| {
        grouped(population.rows.iter().filter(|row| test(row)).count() as u64)
    };
    let mut figures = vec![
        ("occurrences", grouped(population.rows.iter().map(|row| row.occurrences).sum::<u64>())),
        ("distinct", count(&|_| true)),
    ];
    figures.push(("of them cyclic", count(&|row| row.is_cyclic() == Some(true))));
    figures.extend(
        ["exact hw", "exact ghw", "exact fhw"]
            .into_iter()
            .zip(Measure::ALL.map(|measure| count(&|row| row.exact(measure).is_some()))),
    );
    let mut sections = vec![
        structure::overview(&population),
        structure::sizes(&population),
        structure::properties(&population),
    ];
    sections.extend([
        widths::histogram(&population),
        widths::correlation(&population),
        widths::generalized(&population),
        widths::fractional(&population),
    ]);
    sections.extend([
        beyond::duplicates(&population),
        beyond::open(&population),
        beyond::proofs(dataset)?,
    ]);
    let mut opening = Vec::new();
    match workload::findings(dataset, &population)? {
        // The paper's benchmark is nobody's workload.
        Some(findings) if population.paper.is_some() => sections.extend(findings.sections),
        Some(findings) => {
            opening = findings.figures;
            sections.splice(..0, findings.sections);
        }
        None => {}
    }
    let left_out = population
        .collections
        .iter()
        .filter(|collection| collection.left_out.is_some())
        .map(|collection| collection.name.clone())
        .collect();
    Ok(Page {
        opening,
        figures,
        has_paper: population.paper.is_some(),
        left_out,
        settings: dataset.settings()?.into_iter().collect(),
        sections,
        is_served,
    })
}

/// The name and the content of each file.
pub(crate) fn files(dataset: &Dataset, is_served: bool) -> Result<Vec<(String, String)>> {
    let page = dataset.atomically(|| page(dataset, is_served))?;
    let mut files = vec![("index.html".to_owned(), page.render().at("the report")?)];
    for panel in page.sections.iter().flat_map(|section| &section.panels) {
        files.extend([
            (format!("{}.csv", panel.file()), panel.table.csv()),
            (format!("{}.tex", panel.file()), panel.table.latex()),
        ]);
    }
    Ok(files)
}

pub(crate) fn write(dataset: &Dataset, folder: &Path) -> Result<()> {
    let files = files(dataset, false)?;
    std::fs::create_dir_all(folder).at(folder.display())?;
    // The tables of an earlier report may be about a class that is gone.
    let earlier = std::fs::read_to_string(folder.join("index.html")).unwrap_or_default();
    for name in
        earlier.split("<a download href=\"").skip(1).filter_map(|rest| rest.split('"').next())
    {
        if name == crate::text::file_name(name)
            && !files.iter().any(|(kept, _)| kept == name)
            && folder.join(name).is_file()
        {
            std::fs::remove_file(folder.join(name)).at(name)?;
        }
    }
    files.iter().try_for_each(|(name, content)| {
        write_atomically(&folder.join(name), |out| out.write_all(content.as_bytes()))
    })
}

/// Brings a dataset's tables, files and report up to date with its store.
pub(crate) fn publish(dataset: &Dataset, progress: &dyn Progress) -> Result<()> {
    dataset.set("tool", concat!("hyperbench ", env!("CARGO_PKG_VERSION")))?;
    progress.stage("writing", dataset.ids(&Filter::default())?.len() as u64, false);
    dataset.sync()?;
    dataset.write_files(&|| progress.advance(1))?;
    write(dataset, &dataset.folder().join("report"))
}
