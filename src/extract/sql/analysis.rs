//! Analyses one statement: parses and resolves each query in it.

use super::Fault;
use super::action::has_verb;
use super::evidence::Evidence;
use super::explanation::Fate;
use super::name::Name;
use super::parse::parse;
use super::resolve::{Environment, Resolved, resolve};
use super::tokens::{Certain, Tokens, masked, masked_start, named_subqueries};
use crate::extract::ledger::{Finding, key_of};
use crate::threads::contain;

#[derive(Default)]
pub(super) struct Analysis {
    pub finding: Finding,
    /// The keys of the table names that were looked up.
    pub tables: Vec<u64>,
    pub evidence: Evidence,
    /// The names of the statement's outputs, and whether it may have more.
    pub outputs: (Vec<Name>, bool),
    pub needs_survey: bool,
}

impl Analysis {
    pub fn of(statement: Tokens<'_>, queries: &[Tokens<'_>], environment: Environment<'_>) -> Self {
        let run = || -> Result<Resolved, Fault> {
            let mut all = Resolved::default();
            for query in named_subqueries(statement).into_iter().chain(queries.iter().copied()) {
                append(
                    &mut all,
                    resolve(&parse(query, environment.style, environment.settings)?, environment)?,
                );
            }
            Ok(all)
        };
        match contain(run)
            .unwrap_or_else(|panic| Err(Fault { cause: "internal error", message: panic }))
        {
            Ok(resolved) => Self::resolved(statement, resolved, environment),
            Err(fault) => Self::failed(statement, fault, environment),
        }
    }

    fn resolved(
        statement: Tokens<'_>,
        mut resolved: Resolved,
        environment: Environment<'_>,
    ) -> Self {
        resolved.certain.sort_unstable();
        let masked =
            masked(statement, Certain { style: environment.style, names: &resolved.certain });
        let keeps_literals = environment.settings.keep_literals;
        let finding = Finding {
            key: masked.key,
            text: Some(if keeps_literals {
                statement.source[statement.span()].into()
            } else {
                masked.text.into()
            }),
            hypergraphs: resolved.hypergraphs,
            tables: resolved.table_names,
            warnings: resolved.warnings,
            fault: None,
            is_incomplete: resolved.is_incomplete,
            schema_would_help: resolved.schema_would_help,
            explanation: (!resolved.blocks.is_empty())
                .then(|| (environment.style.dialect.name(), resolved.blocks)),
        };
        let Resolved { tables, evidence, outputs, needs_survey, .. } = resolved;
        Self { finding, tables, evidence, outputs, needs_survey }
    }

    pub fn failed(statement: Tokens<'_>, fault: Fault, environment: Environment<'_>) -> Self {
        // What does not start as SQL may be data.
        let start = has_verb(statement).then(|| masked_start(statement));
        let key = masked(statement, Certain { style: environment.style, names: &[] }).key
            ^ key_of(&fault.message);
        let text = if environment.settings.keep_literals {
            Some(statement.source[statement.span()].into())
        } else {
            start.map(Into::into)
        };
        Self {
            finding: Finding { key, text, fault: Some(fault), ..Finding::default() },
            ..Self::default()
        }
    }
}

fn append(all: &mut Resolved, next: Resolved) {
    let blocks = all.blocks.len();
    for mut block in next.blocks {
        block.parent = block.parent.map(|parent| parent + blocks);
        if let Fate::Hypergraph(position) = &mut block.fate {
            *position += all.hypergraphs.len();
        }
        all.blocks.push(block);
    }
    for name in next.table_names {
        if !all.table_names.contains(&name) {
            all.table_names.push(name);
        }
    }
    all.hypergraphs.extend(next.hypergraphs);
    all.warnings.extend(next.warnings);
    all.tables.extend(next.tables);
    all.certain.extend(next.certain);
    all.evidence.merge(&next.evidence);
    all.schema_would_help |= next.schema_would_help;
    all.is_incomplete |= next.is_incomplete;
    all.needs_survey |= next.needs_survey;
    all.outputs = next.outputs;
}
