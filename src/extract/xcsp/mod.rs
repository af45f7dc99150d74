//! XCSP3 and XCSP 2.1 instances. A variable is a vertex, and a constraint's scope is an edge.

mod constraints;
mod terms;
mod variables;
mod xml;

use super::{Origin, Output, Severity};
use crate::formats::Parsed;
use crate::input::Text;
use constraints::Constraints;
use variables::Variables;
use xml::Xml;

/// A file that fails gives no hypergraph at all.
pub(super) fn read(text: &mut Text<'_>, output: &mut Output<'_>) -> Parsed<()> {
    let settings = output.settings;
    let mut xml = Xml::new(text, settings.limits);
    if xml.child()?.is_none_or(|root| root.name != "instance") {
        return Err(xml.fault("the outermost element must be <instance>"));
    }
    let mut constraints = Constraints::new(Variables::new(settings.limits), settings);
    while let Some(section) = xml.child()? {
        match &*section.name {
            "variables" => constraints.variables.read(&mut xml)?,
            "constraints" => constraints.read(&mut xml)?,
            "relations" => constraints.read_relations(&mut xml)?,
            _ => xml.skip()?,
        }
        if let Some(why) = constraints.filtered_out.take() {
            output.all.accounts.statements += 1;
            output.problem(None, Severity::Skipped, "filtered out", why);
            return Ok(());
        }
    }
    xml.finish()?;
    let unknown = std::mem::take(&mut constraints.variables.unknown);
    let notes: Vec<String> = unknown
        .iter()
        .map(|(_, name)| {
            format!("{name} is neither a variable nor a declared symbol, and is in no scope")
        })
        .collect();
    for ((line, _), note) in unknown.iter().zip(&notes) {
        output.problem(*line, Severity::Warning, "unknown name", note);
    }
    if let Some(extracted) = output.whole(1, Origin::Constraints, constraints.finish()) {
        extracted.notes = notes;
    }
    Ok(())
}
