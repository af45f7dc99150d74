//! Runs the right front end on a file, or on each member of an archive.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::Path;

use super::portion::{Portion, Resume};
use super::records::Records;
use super::sql::{Learned, Owners, Purpose, Schemas};
use super::{
    Extraction, Format, Output, Settings, Severity, datalog, files, flatzinc, foreign, sparql, xcsp,
};
use crate::formats::Parsed;
use crate::input::{InputFile, Member, Text, each_member};
use crate::logs::Sheets;
use crate::logs::sketch::Sketch;
use crate::logs::time::Time;
use crate::threads::{IdleThreads, contain};

/// What a file is read for, and what it can see of the rest of the run.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub settings: &'a Settings,
    pub purpose: Purpose,
    pub schemas: &'a Schemas,
    /// Known once all input has been surveyed.
    pub owners: Option<&'a Owners>,
    pub idle_threads: &'a IdleThreads,
    /// The members to read; `None` for all.
    pub members: Option<&'a BTreeMap<usize, Portion>>,
}

/// What one member gave, or a part of that.
#[derive(Default)]
pub(crate) struct Batch {
    /// The member's position in its file.
    pub member: usize,
    pub extraction: Extraction,
    /// Whether the member gives no more.
    pub is_last: bool,
    /// In a last batch: where to go on once the log has grown. The batch is then its tail, which that
    /// reading gives again.
    pub resume: Option<Resume>,
    /// In the last batch of a PostgreSQL log.
    pub sketch: Sketch,
    pub(super) learned: Option<Learned>,
    /// Whether reading ended early for want of [`Context::owners`]. The batch is then of no use.
    pub(super) needs_survey: bool,
}

/// Sends what the file gives for as long as `send` wants more.
pub(super) fn each_text(
    file: &InputFile,
    context: Context<'_>,
    progress: &dyn Fn(u64),
    send: &mut dyn FnMut(Batch) -> bool,
) {
    let mut is_wanted = true;
    let mut positions = 0..;
    let whole = Portion::default();
    let mut visit = |source: &str, content: Member<'_>| {
        let member = positions.next().unwrap_or_default();
        let portion = context.members.map_or(Some(&whole), |members| members.get(&member));
        let Some(portion) = portion.filter(|_| is_wanted) else { return };
        let mut send_part = |extraction| send(Batch { member, extraction, ..Batch::default() });
        let mut output = Output::new(source, context.settings, portion, &mut send_part);
        let location = file.location().join(source[file.source.len()..].trim_start_matches('/'));
        let mut learned = None;
        match content {
            Member::Skipped(why) => output.problem(None, Severity::Skipped, "no input", why),
            Member::Unreadable(why) => output.unreadable(None, why),
            Member::Bytes(bytes) => {
                let mut bytes = bytes.take(portion.length.unwrap_or(u64::MAX));
                match contain(|| read(&mut bytes, &location, context, &mut output)) {
                    Ok(Ok(found)) => learned = found,
                    Ok(Err(malformed)) => output.unreadable(malformed.line, malformed.message),
                    Err(panic) => output.problem(None, Severity::Fatal, "internal error", panic),
                }
            }
        }
        let batch = Batch {
            member,
            extraction: output.take(false),
            is_last: true,
            resume: output.resume,
            sketch: output.sketch,
            needs_survey: learned.as_ref().is_some_and(|learned| learned.needs_survey),
            learned,
        };
        is_wanted = send(batch);
    };
    if let Err(panic) =
        contain(|| each_member(file, &context.settings.limits, progress, &mut visit))
    {
        visit(&file.source, Member::Unreadable(panic));
    }
}

fn read(
    bytes: &mut dyn Read,
    location: &Path,
    context: Context<'_>,
    output: &mut Output<'_>,
) -> Parsed<Option<Learned>> {
    let mut start = Vec::new();
    bytes.take(16).read_to_end(&mut start)?;
    let mut bytes = Cursor::new(&start).chain(bytes);
    if let Some(kind) = Sheets::of(&start) {
        return Ok(Some(Records::new(context, location, output).read_sheets(kind, &mut bytes)));
    }
    if let Some(known) = foreign::binary(&start, &output.source) {
        known.report(output);
        return Ok(None);
    }
    let Some(mut text) = Text::open(&mut bytes)? else {
        output.problem(None, Severity::Skipped, "no input", "the file is not text");
        return Ok(None);
    };
    if text.is_short() && text.head().trim().is_empty() {
        output.problem(None, Severity::Skipped, "no input", "the file is empty");
        return Ok(None);
    }
    let forced = context.settings.format.filter(|_| context.purpose != Purpose::Schema);
    if let Some(known) = foreign::text(text.head(), &output.source).filter(|_| forced.is_none()) {
        known.report(output);
        return Ok(None);
    }
    let format = forced.or_else(|| Format::of(text.head(), &output.source, context.settings));
    let learned = read_text(format, &mut text, location, context, output)?;
    let is_read = output.all.accounts.statements > 0 || !matches!(format, None | Some(Format::Sql));
    if let Some((line, encoding)) = text.guessed.filter(|_| is_read) {
        let message = format!("the text is not UTF-8, and was read as {encoding}");
        output.problem(line, Severity::Warning, "encoding guessed", message);
    }
    Ok(learned)
}

/// A text of no known format goes to the readers of logs, and so into their net.
fn read_text(
    format: Option<Format>,
    text: &mut Text<'_>,
    location: &Path,
    context: Context<'_>,
    output: &mut Output<'_>,
) -> Parsed<Option<Learned>> {
    let limits = &context.settings.limits;
    match format {
        Some(Format::Sql) => {
            return Ok(Some(Records::new(context, location, output).read_script(text)));
        }
        Some(format) if !format.is_log() && context.purpose != Purpose::Extract => {}
        Some(Format::Xcsp) => xcsp::read(text, output)?,
        Some(Format::Flatzinc) => flatzinc::read(&text.whole(limits)?, output)?,
        Some(Format::Sparql) if sparql::is_plain(text.head()) || sparql::is_stump(text.head()) => {
            sparql::read(text, output)?
        }
        Some(Format::Datalog) => datalog::read(&text.whole(limits)?, output),
        Some(Format::Hif) if context.settings.format.is_none() => {
            let whole = text.whole(limits)?;
            if !files::is_other_json(&whole, &output.source) {
                return files::read(Format::Hif, &whole, output).map(|()| None);
            }
            let mut bytes = whole.as_bytes();
            let Some(mut text) = Text::open(&mut bytes)? else { return Ok(None) };
            return read_text(None, &mut text, location, context, output);
        }
        Some(format) if !format.is_log() && format != Format::Sparql => {
            files::read(format, &text.whole(limits)?, output)?
        }
        // A server's log is no schema, however it starts.
        _ if context.purpose == Purpose::SchemaIfOnlyDdl && !is_table_of_ddl(text.head()) => {}
        _ => return Ok(Some(Records::new(context, location, output).read_log(text))),
    }
    Ok(None)
}

/// Whether a text may be an export of definitions, as from an information schema.
fn is_table_of_ddl(head: &str) -> bool {
    let is_log = crate::logs::marked_lines(head, super::likeness::PROBE).next().is_some();
    !is_log
        && !head.trim_start().starts_with(['{', '['])
        && head.to_ascii_lowercase().contains("create ")
}

/// Whether bytes start as a record of things that happened, of which a copy tells nothing new.
pub(crate) fn is_log(mut start: &[u8], source: &str, settings: &Settings) -> bool {
    let Ok(Some(text)) = Text::open(&mut start) else { return false };
    let head = text.head();
    let is_dated = head.lines().take(50).any(|line| Time::within(line).is_some());
    let is_marked = || {
        crate::logs::marked_lines(
            &head[..head.floor_char_boundary(1 << 13)],
            super::likeness::PROBE,
        )
        .next()
        .is_some()
    };
    (is_dated || is_marked())
        && settings.format.or_else(|| Format::of(head, source, settings)).is_none_or(Format::is_log)
}
