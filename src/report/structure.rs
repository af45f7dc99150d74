//! The overview, the sizes and the properties.

use super::population::{Counting, Group, Population, table_name};
use super::table::{Cell, Table};
use super::{Panel, Section, charts, counted_both_ways};
use crate::decomposition::Measure;
use crate::properties::Properties;

pub(super) fn overview(population: &Population) -> Section {
    let published = |group: &Group| {
        population.collections.iter().find(|collection| collection.name == group.name)?.paper
    };
    let make = |counting: Counting| {
        let row = |group: &Group, class: &str| {
            let paper = published(group).filter(|_| counting == Counting::Occurrences);
            let count = |test: &dyn Fn(&crate::dataset::Row) -> bool| {
                Cell::number(population.count(group, counting, test))
            };
            let mut cells = vec![
                Cell::text(&group.name),
                Cell::text(class),
                count(&|_| true).beside(paper.map(|paper| paper.instances)),
            ];
            cells.push(
                count(&|row| row.is_cyclic() == Some(true)).beside(paper.map(|paper| paper.cyclic)),
            );
            cells.push(count(&|row| row.is_cyclic().is_none()));
            cells.extend(Measure::ALL.map(|measure| count(&|row| row.exact(measure).is_some())));
            cells
        };
        let rows = population
            .by_collection
            .iter()
            .map(|group| row(group, &group.class))
            .chain(population.wholes.iter().map(|group| row(group, "")));
        let header = [
            "collection",
            "class",
            "hypergraphs",
            "cyclic",
            "not analysed",
            "exact hw",
            "exact ghw",
            "exact fhw",
        ];
        vec![Panel::of(Table::new("overview", "Hypergraphs by collection", header, rows)).wide()]
    };
    let notes = population.collections.iter().filter(|collection| {
        collection.paper.is_some()
            && collection.left_out.is_none()
            && collection.note.contains("paper")
    });
    let lead = notes
        .fold("A hypergraph is cyclic if its hw is at least 2.".to_owned(), |lead, collection| {
            format!("{lead}\n{}: {}", collection.name, collection.note)
        });
    Section {
        statements: Vec::new(),
        id: "overview",
        title: "Overview",
        lead,
        panels: counted_both_ways(make),
    }
}

pub(super) fn sizes(population: &Population) -> Section {
    let panel = |counting: Counting, property: usize, step: u64, steps: u64| {
        let name = Properties::NAMES[property];
        let buckets: Vec<String> = (0..steps)
            .map(|at| format!("{}–{}", at * step + 1, (at + 1) * step))
            .chain([format!("over {}", step * steps)])
            .collect();
        let tally = |group: &Group| {
            population.tally(group, counting, buckets.len(), |row| {
                Some((row.properties[property]?.saturating_sub(1) / step).min(steps) as usize)
            })
        };
        let counts: Vec<(String, Vec<u64>)> =
            population.by_class.iter().map(|group| (group.name.clone(), tally(group))).collect();
        let title = format!("{}{}", name[..1].to_uppercase(), &name[1..]);
        let rows = counts.iter().map(|(class, counts)| {
            [Cell::text(class)].into_iter().chain(counts.iter().map(Cell::number)).collect()
        });
        Panel::of(Table::new(
            format!("sizes-{name}"),
            &title,
            ["class".to_owned()].into_iter().chain(buckets.clone()),
            rows,
        ))
        .with_chart(charts::shares(&title, &buckets, &counts))
    };
    let panels = counted_both_ways(|counting| {
        vec![panel(counting, 0, 10, 5), panel(counting, 1, 10, 5), panel(counting, 2, 5, 4)]
    });
    Section { statements: Vec::new(), id: "sizes", title: "Sizes", lead: "The share of each class by its number of vertices, its number of edges and its largest edge.".to_owned(), panels }
}

pub(super) fn properties(population: &Population) -> Section {
    let panel = |counting: Counting, position: usize, group: &Group| {
        let paper = population
            .paper_for(group, counting)
            .and_then(|paper| paper.properties.get(&group.class));
        let columns: Vec<Vec<u64>> = (3..8)
            .map(|at| {
                population.tally(group, counting, 8, |row| {
                    Some(row.properties[at].map_or(7, |value| value.min(6) as usize))
                })
            })
            .collect();
        let row = |value: usize| {
            let cell = |(column, counts): (usize, &Vec<u64>)| {
                Cell::number(counts[value])
                    .beside(paper.and_then(|paper| Some(paper.get(value)?[column])))
            };
            [Cell::text(["0", "1", "2", "3", "4", "5", ">5", "unknown"][value])]
                .into_iter()
                .chain(columns.iter().enumerate().map(cell))
                .collect()
        };
        let rows = (0..8)
            .filter(|&value| value < 7 || columns.iter().any(|counts| counts[7] > 0))
            .map(row);
        Panel::of(Table::new(
            table_name("properties", position, group),
            &group.name,
            ["value"].into_iter().chain(Properties::NAMES[3..].iter().copied()),
            rows,
        ))
    };
    let mut lead = "How many hypergraphs have each degree, intersection size of two, three and four edges, and VC dimension.".to_owned();
    if population.paper.is_some() {
        lead += " The paper counts a repeated edge twice, and we count it once.";
    }
    let panels = counted_both_ways(|counting| {
        population
            .by_class
            .iter()
            .enumerate()
            .map(|(position, group)| panel(counting, position, group))
            .collect()
    });
    Section { statements: Vec::new(), id: "properties", title: "Properties", lead, panels }
}
