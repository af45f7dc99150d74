//! The `explain` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Console;
use super::input_flags::InputFlags;
use super::search_flags::SearchFlags;
use super::stages::DEFAULT_TIMEOUT;
use crate::error::Result;
use crate::extract::sql::explanation::{Explanation, Fate};
use crate::extract::{ExtractOptions, Extracted};
use crate::text::{dot, printable};
use crate::width::{WidthOptions, widths};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench explain query.sql --schema schema.sql\n  hyperbench explain query.sql --to dot | dot -Tsvg > query.svg"
)]
pub(super) struct Args {
    /// Scripts, logs or exports; - for standard input
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "text", alias = "format")]
    to: Target,
    /// The same as --to dot
    #[arg(long, conflicts_with = "to")]
    dot: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    Text,
    Dot,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    // This shows the user's own file to the user, and keeps nothing.
    let options =
        ExtractOptions { explain: true, keep_literals: true, ..args.input.options(console) };
    let (search, mut out) =
        (args.search.options(DEFAULT_TIMEOUT, console.threads()), console.out());
    console.each_extraction(&args.paths, &options, &mut |extraction| {
        for explanation in &extraction.explanations {
            let (shown, mut text) = (
                Shown {
                    explanation,
                    hypergraphs: &extraction.hypergraphs[explanation.first_hypergraph..],
                    search: &search,
                },
                Vec::new(),
            );
            if args.dot || args.to == Target::Dot {
                shown.write_dot(&mut text)?
            } else {
                shown.write_text(&mut text)?
            }
            out.write_all(printable(&String::from_utf8_lossy(&text)).as_bytes())?;
            out.flush()?;
        }
        if let Some(first) =
            extraction.hypergraphs.first().filter(|_| extraction.explanations.is_empty())
        {
            console.say(format_args!(
                "{} is no SQL, so there is nothing to explain; `convert` shows its hypergraphs",
                first.source
            ));
        }
        Ok(())
    })
}

struct Shown<'a> {
    explanation: &'a Explanation,
    hypergraphs: &'a [Extracted],
    search: &'a WidthOptions,
}

impl Shown<'_> {
    /// What a block is, and what became of it; then its tables, views and conditions.
    fn lines(&self, index: usize) -> Vec<String> {
        let block = &self.explanation.blocks[index];
        let parent =
            block.parent.map(|parent| format!(" in block {}", parent + 1)).unwrap_or_default();
        let mut lines =
            vec![format!("block {}, {}{parent}: {}", index + 1, block.role, block.fate.describe())];
        lines.extend(
            [("tables ", &block.tables), ("views  ", &block.views)]
                .iter()
                .filter(|(_, list)| !list.is_empty())
                .map(|(label, list)| format!("{label}  {}", list.join(", "))),
        );
        lines.extend(block.conditions.iter().map(|condition| {
            format!(
                "{}  {}  ({})",
                if condition.kept { "kept   " } else { "dropped" },
                condition.text,
                condition.why
            )
        }));
        lines
    }

    /// A block's hypergraph, and a line on its widths.
    fn result(&self, index: usize) -> Option<(&Extracted, String)> {
        let Fate::Hypergraph(position) = self.explanation.blocks[index].fate else { return None };
        let extracted = &self.hypergraphs[position];
        let bounds: Vec<String> =
            widths(&extracted.hypergraph, self.search).iter().map(ToString::to_string).collect();
        Some((extracted, format!("hypergraph {}: {}", extracted.name, bounds.join(", "))))
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Explanation { source, line, dialect, text, blocks, .. } = self.explanation;
        writeln!(out, "{source}:{line} ({dialect})")?;
        text.lines().try_for_each(|line| writeln!(out, "  | {line}"))?;
        for index in 0..blocks.len() {
            let depth =
                std::iter::successors(Some(index), |&block| blocks[block].parent).take(12).count();
            let indent = "  ".repeat(depth);
            writeln!(out, "\n{indent}{}", self.lines(index).join(&format!("\n{indent}  ")))?;
            let Some((Extracted { hypergraph: graph, notes, .. }, summary)) = self.result(index)
            else {
                continue;
            };
            notes.iter().try_for_each(|note| writeln!(out, "{indent}  note     {note}"))?;
            writeln!(out, "{indent}  {summary}")?;
            for edge in graph.edges() {
                let vertices: Vec<&str> = graph
                    .vertices_of(edge)
                    .iter()
                    .map(|&vertex| graph.vertex_name(vertex))
                    .collect();
                writeln!(out, "{indent}    {}({})", graph.edge_name(edge), vertices.join(", "))?;
            }
        }
        writeln!(out)
    }

    fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        let Explanation { source, line, blocks, .. } = self.explanation;
        writeln!(out, "digraph {} {{\n  compound=true;", dot(&format!("{source}:{line}")))?;
        for (index, block) in blocks.iter().enumerate() {
            let label: String = self
                .lines(index)
                .iter()
                .map(|line| dot(line))
                .map(|quoted| format!("{}\\l", &quoted[1..quoted.len() - 1]))
                .collect();
            writeln!(
                out,
                "  b{index} [shape=box, fontname=monospace, style={}, label=\"{label}\"];",
                if block.fate == Fate::Correlated { "dashed" } else { "solid" }
            )?;
            block.parent.iter().try_for_each(|parent| writeln!(out, "  b{parent} -> b{index};"))?;
            if let Some((extracted, summary)) = self.result(index) {
                writeln!(out, "  subgraph cluster_{index} {{\n  label={};", dot(&summary))?;
                crate::formats::dot::write_body(
                    out,
                    &extracted.hypergraph,
                    &format!("h{index}"),
                    "->",
                )?;
                writeln!(
                    out,
                    "  }}\n  b{index} -> h{index}e0 [lhead=cluster_{index}, style=dotted];"
                )?;
            }
        }
        writeln!(out, "}}")
    }
}
