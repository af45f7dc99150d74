//! Files that hold hypergraphs as such.

use super::{Format, Origin, Output};
use crate::formats::json::NamedGraph;
use crate::formats::{Parsed, hg, hif, json, pace};

pub(super) fn read(format: Format, text: &str, output: &mut Output<'_>) -> Parsed<()> {
    let (graph, lost_something) = match format {
        Format::Pace => (pace::read(text)?, false),
        Format::Hif => hif::read(text)?,
        Format::HypergraphJson => {
            for (line, named) in json::values::<NamedGraph>(text)? {
                if let Some(extracted) = output.whole(line, Origin::Hypergraph, named.hypergraph())
                {
                    extracted.name = named.name.unwrap_or_default();
                }
            }
            return Ok(());
        }
        _ => (hg::read(text)?, false),
    };
    if let Some(extracted) = output.whole(1, Origin::Hypergraph, graph).filter(|_| lost_something) {
        extracted.notes.push("directions and weights were dropped".to_owned());
    }
    Ok(())
}
