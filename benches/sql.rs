//! Extraction from distinct statements, against sqlparser's bare parse and against a second thread.

mod common;

use hyperbench::{ExtractOptions, extract_text};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::Parser;

const STATEMENTS: usize = 20_000;

fn main() {
    let queries: Vec<String> =
        (0..STATEMENTS).map(|number| common::query(number, 4 + number % 9)).collect();
    let script = common::schema() + &queries.concat();
    let parse = common::seconds(5, || {
        queries
            .iter()
            .map(|query| Parser::parse_sql(&GenericDialect, query).expect("it is valid").len())
            .sum::<usize>()
    });
    let [one, two] = [1, 2].map(|threads| {
        let mut options = ExtractOptions::default();
        options.threads = threads;
        common::seconds(5, || {
            let extraction =
                extract_text("bench.sql", &script, &options).expect("no schema file is given");
            assert!(extraction.hypergraphs.len() == STATEMENTS && extraction.problems.is_empty());
            extraction
        })
    });
    println!("{STATEMENTS} distinct statements, {:.1} MB", script.len() as f64 / 1e6);
    println!("extraction takes {:.2} times the bare parse", one / parse);
    println!("two threads are {:.2} times as fast as one", one / two);
}
