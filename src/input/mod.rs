//! Finds files, unpacks them, and decodes them into text.

mod limits;
mod text;
mod unpack;
mod walk;

pub(crate) use limits::{Limits, parse_size};
pub(crate) use text::{Line, Text};
pub(crate) use unpack::{Member, each_member};
pub(crate) use walk::{Content, InputFile, Stream, find};

/// A file's name without folders and without the endings of its format and compression.
pub(crate) fn stem(source: &str) -> &str {
    const ENDINGS: &str = "gz bz2 xz lzma zst sql ddl log csv tsv json jsonl ndjson txt xml hg hgr dtl hif rq sparql ttl dl tpl lp fzn cnf col gr parquet xlsx trc";
    let mut name = source.rsplit('/').next().unwrap_or(source);
    while let Some((start, ending)) = name.rsplit_once('.') {
        if start.is_empty() || !ENDINGS.split(' ').any(|known| known.eq_ignore_ascii_case(ending)) {
            break;
        }
        name = start;
    }
    if name == "-" { "stdin" } else { name }
}

/// Whether a file's name has this ending, before any of compression or rotation.
pub(crate) fn has_ending(source: &str, ending: &str) -> bool {
    let name = source.rsplit('/').next().unwrap_or(source);
    let is_wrapper = |part: &&str| {
        ["gz", "bz2", "xz", "lzma", "zst"].contains(part) || part.parse::<u32>().is_ok()
    };
    name.contains('.')
        && name
            .rsplit('.')
            .find(|part| !is_wrapper(part))
            .is_some_and(|last| last.eq_ignore_ascii_case(ending))
}

/// The line, counted from 1, on which the byte at `offset` stands.
pub(crate) fn line_at(text: &str, offset: usize) -> u64 {
    1 + newlines(&text.as_bytes()[..offset.min(text.len())])
}

pub(crate) fn newlines(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// At most `most` characters of users' text, for a message.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The text of a file that may be compressed.
pub(crate) fn read_whole(file: &InputFile, limits: &Limits) -> Result<String, String> {
    let mut result = Err("the archive is empty".to_owned());
    each_member(file, limits, &|_| {}, &mut |_, member| {
        result = match member {
            Member::Bytes(bytes) => match Text::open(bytes) {
                Ok(Some(mut text)) => text.whole(limits).map_err(|error| error.to_string()),
                Ok(None) => Err("the file is not text".to_owned()),
                Err(error) => Err(error.to_string()),
            },
            Member::Skipped(why) | Member::Unreadable(why) => Err(why),
        };
    });
    result
}
