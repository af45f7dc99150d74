//! The widths: their spread, what they go with, and how they differ.

use super::population::{Counting, Group, Population, table_name};
use super::table::{Cell, Table};
use super::{Panel, Section, charts, counted_both_ways};
use crate::dataset::Row;
use crate::decomposition::Measure;
use crate::properties::Properties;

/// Widths above this share one bucket.
const WIDEST: usize = 12;

/// The bucket of the upper bound on hw: 0 for 1.
fn hw_bucket(row: &Row) -> Option<usize> {
    row.widths[0].1.map(|upper| (upper as usize).clamp(1, WIDEST + 1) - 1)
}

fn hw_label(bucket: usize) -> String {
    if bucket == WIDEST { format!(">{WIDEST}") } else { (bucket + 1).to_string() }
}

pub(super) fn histogram(population: &Population) -> Section {
    let panel = |counting: Counting, position: usize, group: &Group, is_whole: bool| {
        let [exact, open] = [true, false].map(|exact| {
            population.tally(group, counting, WIDEST + 1, |row| {
                hw_bucket(row).filter(|_| row.exact(Measure::Hw).is_some() == exact)
            })
        });
        let end = (0..=WIDEST).rfind(|&at| exact[at] + open[at] > 0).map_or(0, |last| last + 1);
        let columns: Vec<(String, u64, u64)> =
            (0..end).map(|at| (hw_label(at), exact[at], open[at])).collect();
        let paper = |at: usize| {
            population
                .paper_for(group, counting)
                .filter(|_| is_whole)?
                .hw
                .get(at.checked_sub(1)?)
                .copied()
        };
        let rows = (0..end).map(|at| {
            vec![
                Cell::text(hw_label(at)),
                Cell::number(exact[at]),
                Cell::number(open[at]),
                Cell::number(exact[at] + open[at]).beside(paper(at)),
            ]
        });
        Panel::of(Table::new(
            table_name("hw", position, group),
            &group.name,
            ["hw", "exact", "open", "together"],
            rows,
        ))
        .with_chart(charts::histogram(&group.name, &columns))
    };
    let groups = || {
        population.by_class.iter().map(|group| (group, false)).chain(
            population
                .wholes
                .iter()
                .filter(|_| population.by_class.len() > 1)
                .map(|group| (group, true)),
        )
    };
    let panels = counted_both_ways(|counting| {
        groups()
            .enumerate()
            .map(|(position, (group, is_whole))| panel(counting, position, group, is_whole))
            .collect()
    });
    Section { statements: Vec::new(), id: "hw", title: "Hypertree width", lead: "A hypergraph whose bounds have not met stands at its upper bound. One that is not analysed is left out.".to_owned(), panels }
}

/// Pearson's coefficient of weighted points; `None` if a side does not vary.
fn pearson(points: impl Iterator<Item = (f64, f64, f64)> + Clone) -> Option<f64> {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.clone().map(|(x, y, weight)| weight * term(x, y)).sum::<f64>()
    };
    let total = sum(&|_, _| 1.0);
    let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let spread = (sum(&|x, _| (x - mean_x).powi(2)) * sum(&|_, y| (y - mean_y).powi(2))).sqrt();
    (spread > 1e-9).then(|| sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread)
}

pub(super) fn correlation(population: &Population) -> Section {
    let names: Vec<&str> = Properties::NAMES.into_iter().chain(["hw"]).collect();
    let value = |row: &Row, at: usize| {
        row.properties
            .get(at)
            .map_or(row.exact(Measure::Hw), |known| known.map(|value| value as f64))
    };
    let panel = |counting: Counting, position: usize, group: &Group| {
        let between =
            |a: usize, b: usize| {
                pearson(population.members(group, counting).filter_map(|(row, weight)| {
                    Some((value(row, a)?, value(row, b)?, weight as f64))
                }))
            };
        let values: Vec<Vec<Option<f64>>> =
            (0..names.len()).map(|a| (0..names.len()).map(|b| between(a, b)).collect()).collect();
        let cell = |value: &Option<f64>| {
            Cell::number(value.map(|value| format!("{value:.3}")).unwrap_or_default())
        };
        let rows = names.iter().zip(&values).map(|(name, values)| {
            [Cell::text(*name)].into_iter().chain(values.iter().map(cell)).collect()
        });
        let table = Table::new(
            table_name("correlation", position, group),
            &group.name,
            ["property"].into_iter().chain(names.clone()),
            rows,
        );
        Panel::of(table).with_chart(charts::correlations(&group.name, &names, &values))
    };
    let lead = "Pearson's coefficient, over the hypergraphs where both values are exact. Red is negative; a dash means that one of them does not vary.";
    let panels = counted_both_ways(|counting| {
        population
            .wholes
            .iter()
            .enumerate()
            .map(|(position, group)| panel(counting, position, group))
            .collect()
    });
    Section {
        statements: Vec::new(),
        id: "correlation",
        title: "Correlation",
        lead: lead.to_owned(),
        panels,
    }
}

/// The least and the most by which a measure can lie below hw.
fn gain(row: &Row, measure: Measure) -> Option<(f64, f64)> {
    let ((hw_lower, hw_upper), (lower, upper)) = (row.widths[0], row.widths[measure as usize]);
    Some(((hw_lower? - upper?).max(0.0), hw_upper? - lower?))
}

/// For each hw from 2, how many hypergraphs gain how much. `thresholds` part the buckets, descending.
fn gains(
    population: &Population,
    measure: Measure,
    thresholds: &[f64],
    names: &[&str],
    published: impl Fn(&super::paper::Paper, usize) -> Option<&Vec<u64>>,
) -> Vec<Panel> {
    let buckets: Vec<String> =
        names.iter().chain(&["open"]).map(|name| (*name).to_owned()).collect();
    let place = |gain: f64| {
        thresholds.iter().position(|threshold| gain > threshold - 1e-9).unwrap_or(thresholds.len())
    };
    let bucket = |row: &Row| {
        gain(row, measure).map(
            |(least, most)| if place(least) == place(most) { place(least) } else { names.len() },
        )
    };
    let panel = |counting: Counting, position: usize, group: &Group| {
        let tally = |at: usize| {
            (
                at,
                population.tally(group, counting, buckets.len(), |row| {
                    bucket(row).filter(|_| hw_bucket(row) == Some(at))
                }),
            )
        };
        let counts: Vec<(usize, Vec<u64>)> = (1..=WIDEST)
            .map(tally)
            .filter(|(_, counts)| counts.iter().any(|count| *count > 0))
            .collect();
        let row = |(at, counts): &(usize, Vec<u64>)| {
            let paper =
                population.paper_for(group, counting).and_then(|paper| published(paper, at + 1));
            let cells = counts.iter().enumerate().map(|(column, count)| {
                Cell::number(count).beside(paper.map(|paper| paper[column]))
            });
            [Cell::text(hw_label(*at))].into_iter().chain(cells).collect()
        };
        let table = Table::new(
            table_name(measure.name(), position, group),
            &group.name,
            ["hw".to_owned()].into_iter().chain(buckets.clone()),
            counts.iter().map(row),
        );
        let bars: Vec<(String, Vec<u64>)> = counts
            .into_iter()
            .map(|(at, counts)| (format!("hw {}", hw_label(at)), counts))
            .collect();
        Panel::of(table).with_chart(charts::shares(&group.name, &buckets, &bars))
    };
    counted_both_ways(|counting| {
        population
            .wholes
            .iter()
            .enumerate()
            .map(|(position, group)| panel(counting, position, group))
            .collect()
    })
}

pub(super) fn generalized(population: &Population) -> Section {
    let panels = gains(
        population,
        Measure::Ghw,
        &[1.0],
        &["ghw is smaller", "ghw is the same"],
        |paper, hw| paper.ghw.get(hw.checked_sub(3)?),
    );
    Section { statements: Vec::new(), id: "ghw", title: "hw against ghw", lead: "Cyclic hypergraphs by their upper bound on hw. A case is open unless the bounds settle it.".to_owned(), panels }
}

pub(super) fn fractional(population: &Population) -> Section {
    let panels = gains(
        population,
        Measure::Fhw,
        &[1.0, 0.5, 0.1],
        &["1 or more", "0.5 to 1", "0.1 to 0.5", "less"],
        |paper, hw| paper.fractional.get(hw - 2),
    );
    let mut lead =
        "By how much fhw lies below hw. A case is open unless the bounds settle its column."
            .to_owned();
    if population.paper.is_some() {
        lead += " The paper's figures are those of FracImproveHD, which finds upper bounds only.";
    }
    Section { statements: Vec::new(), id: "fhw", title: "Fractional improvement", lead, panels }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_weight_counts_as_so_many_points() {
        let weighted =
            super::pearson([(1.0, 1.0, 2.0), (2.0, 3.0, 1.0), (4.0, 2.0, 1.0)].into_iter())
                .unwrap();
        assert!((weighted - 2.0 / (6.0f64 * 2.75).sqrt()).abs() < 1e-12);
        assert_eq!(super::pearson([(1.0, 1.0, 1.0), (1.0, 2.0, 1.0)].into_iter()), None);
    }
}
