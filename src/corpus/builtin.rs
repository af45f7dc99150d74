//! What the binary carries, so that `build` works with no checkout and no network.

use tpchgen::csv;

use crate::input::InputFile;

pub(super) const MANIFEST: &str = include_str!("../../corpora/benchmark.toml");

/// The paper's published tables.
pub(crate) const PAPER: &str = include_str!("../../corpora/paper.toml");

macro_rules! embedded {
    ($($path:literal),*) => { [$(($path, include_str!(concat!("../../corpora/", $path)))),*] };
}

const SAMPLES: [(&str, &str); 11] = embedded![
    "samples/sql/analytics.sql",
    "samples/sql/schema.sql",
    "samples/sql/server.log",
    "samples/sql/social.sql",
    "samples/xcsp/colouring.xml",
    "samples/xcsp/golomb.xml",
    "samples/xcsp/latin-square.xml",
    "samples/xcsp/magic-square.xml",
    "samples/xcsp/ring-of-tables.xml",
    "samples/xcsp/shifts.xml",
    "samples/xcsp/sudoku.xml"
];

pub(super) fn samples(folder: &str) -> Vec<InputFile> {
    SAMPLES
        .iter()
        .filter(|(path, _)| path.starts_with(folder))
        .map(|(path, text)| InputFile::in_memory(*path, text.as_bytes()))
        .collect()
}

/// The 22 queries, whose markers such as `:1` read as parameters, and their schema.
pub(super) fn tpch() -> Vec<InputFile> {
    let tables = [
        ("customer", csv::CustomerCsv::header()),
        ("lineitem", csv::LineItemCsv::header()),
        ("nation", csv::NationCsv::header()),
        ("orders", csv::OrderCsv::header()),
        ("part", csv::PartCsv::header()),
        ("partsupp", csv::PartSuppCsv::header()),
        ("region", csv::RegionCsv::header()),
        ("supplier", csv::SupplierCsv::header()),
    ];
    let schema: String = tables
        .iter()
        .map(|(table, columns)| format!("CREATE TABLE {table} ({columns});\n"))
        .collect();
    let query = |number: i32| {
        Some((
            format!("tpch/q{number:02}.sql"),
            tpchgen::q_and_a::queries::query(number)?.replace("revenue:s", "revenue0"),
        ))
    };
    (1..=22)
        .filter_map(query)
        .chain([("tpch/schema.sql".to_owned(), schema)])
        .map(|(name, text)| InputFile::in_memory(name, text.into_bytes()))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_sample_is_embedded() {
        let corpora = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora");
        let entries = walkdir::WalkDir::new(corpora.join("samples"))
            .sort_by_file_name()
            .into_iter()
            .map(Result::unwrap);
        let files: Vec<_> = entries
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| entry.into_path())
            .collect();
        assert_eq!(files, super::SAMPLES.map(|(path, _)| corpora.join(path)));
    }
}
