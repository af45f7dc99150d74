//! Log forms find the records in text.

mod bare;
mod marked;
mod mysql_audit;
mod mysql_general;
mod mysql_slow;
mod open;
mod oracle;
pub(super) mod postgres;

pub(super) use open::ENDS_INSIDE;

use super::stream::{Layer, Line};
use super::{Probe, Record, Run};

/// In the order in which they are asked, for a text inside `depth` envelopes.
pub(super) fn all(depth: usize) -> Vec<Box<dyn Layer>> {
    vec![
        Box::new(mysql_slow::Slow::default()),
        Box::new(mysql_general::General::default()),
        Box::new(mysql_audit::Audit),
        Box::new(oracle::Trace::default()),
        Box::new(postgres::Stderr::default()),
        Box::new(marked::Marked::default()),
        Box::new(bare::Bare::new(depth > 0)),
    ]
}

/// Whether a line surely starts a record of some form.
pub(super) fn is_marked(line: &str, probe: Probe) -> bool {
    postgres::is_marked(line)
        || mysql_slow::is_header(line)
        || mysql_general::is_marked(line)
        || oracle::is_marked(line)
        || marked::is_marked(line, probe)
}

/// One execution of a line's text, of which only the envelopes know anything.
pub(super) fn plain_record(line: Line<'_>) -> Record<'_> {
    Record {
        text: line.text,
        line: line.number,
        run: Run::Executed,
        count: 1,
        timing: None,
        time: line.facts.time,
        database: "",
        server: None,
        is_typed: true,
    }
}
