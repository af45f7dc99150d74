//! Analyses one statement: parses and resolves each query in it.

use std::sync::Arc;

use super::Fault;
use super::action::has_verb;
use super::explanation::Fate;
use super::parse::parse;
use super::resolve::{Environment, Resolved, resolve};
use super::tokens::{Tokens, masked, masked_start};
use crate::threads::contain;

/// All that a statement gives, wherever it stands.
#[derive(Default)]
pub(super) struct Analysis {
    pub resolved: Resolved,
    pub fault: Option<Fault>,
    /// Kept where there is a hypergraph, a fault or an explanation to show it with.
    pub text: Option<Arc<str>>,
}

impl Analysis {
    pub fn of(statement: Tokens<'_>, queries: &[Tokens<'_>], environment: Environment<'_>) -> Self {
        let run = || -> Result<Resolved, Fault> {
            let mut all = Resolved::default();
            for &query in queries {
                let next = resolve(
                    &parse(query, environment.dialect, environment.settings)?,
                    environment,
                )?;
                append(&mut all, next);
            }
            Ok(all)
        };
        let result = contain(run)
            .unwrap_or_else(|panic| Err(Fault { cause: "internal error", message: panic }));
        let (resolved, fault) = result
            .map_or_else(|fault| (Resolved::default(), Some(fault)), |resolved| (resolved, None));
        Self { resolved, fault, text: None }.with_text(statement, environment)
    }

    pub fn failed(statement: Tokens<'_>, fault: Fault, environment: Environment<'_>) -> Self {
        Self { fault: Some(fault), ..Self::default() }.with_text(statement, environment)
    }

    fn with_text(mut self, statement: Tokens<'_>, environment: Environment<'_>) -> Self {
        if self.fault.is_some()
            || !self.resolved.hypergraphs.is_empty()
            || environment.settings.explain
        {
            let keeps = environment.settings.keep_literals;
            self.text = match (keeps, &self.fault) {
                (true, _) => Some(statement.source[statement.span()].into()),
                (false, None) => Some(masked(statement).into()),
                // What does not start as SQL may be data.
                (false, Some(_)) => has_verb(statement).then(|| masked_start(statement).into()),
            };
        }
        self
    }

    pub fn gives_the_same_as(&self, other: &Self) -> bool {
        self.resolved.hypergraphs == other.resolved.hypergraphs
            && self.resolved.warnings == other.resolved.warnings
            && self.fault == other.fault
    }
}

fn append(all: &mut Resolved, next: Resolved) {
    let (blocks, hypergraphs) = (all.blocks.len(), all.hypergraphs.len());
    for mut block in next.blocks {
        block.parent = block.parent.map(|parent| parent + blocks);
        if let Fate::Hypergraph(position) = &mut block.fate {
            *position += hypergraphs;
        }
        all.blocks.push(block);
    }
    all.hypergraphs.extend(next.hypergraphs);
    all.warnings.extend(next.warnings);
    all.tables.extend(next.tables);
    all.evidence.extend(next.evidence);
    all.schema_would_help |= next.schema_would_help;
    all.outputs = next.outputs;
}
