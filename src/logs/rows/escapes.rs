//! Backslash escapes in cells, as `mysql --batch`, `COPY TO`, ClickHouse and Redshift write them.

use std::borrow::Cow;

/// The cell without its escapes, if it shows one where a query could have no backslash.
pub(in crate::logs) fn unescaped(cell: &str) -> Cow<'_, str> {
    if cell.contains('\\') && !cell.trim_end().contains('\n') && shows_escape(cell.as_bytes()) {
        all_unescaped(cell).into()
    } else {
        cell.into()
    }
}

fn shows_escape(cell: &[u8]) -> bool {
    let mut quote = None;
    let mut is_in_comment = false;
    let mut bytes = cell.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if quote.is_none() && bytes.peek().is_some_and(|next| b"nrt'".contains(next)) => {
                return true;
            }
            b'\\' => _ = bytes.next(),
            b'-' | b'/' if quote.is_none() => {
                is_in_comment |=
                    matches!((byte, bytes.peek()), (b'-', Some(b'-')) | (b'/', Some(b'*')))
            }
            b'\'' | b'"' if !is_in_comment && quote.is_none_or(|open| open == byte) => {
                quote = quote.xor(Some(byte))
            }
            _ => {}
        }
    }
    false
}

pub(in crate::logs) fn all_unescaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(c) = characters.next() {
        if c != '\\' {
            plain.push(c);
            continue;
        }
        match characters.next() {
            Some('n') => plain.push('\n'),
            Some('t') => plain.push('\t'),
            Some('r') => {}
            Some(kept @ ('\\' | '\'' | '"')) => plain.push(kept),
            other => plain.extend(Some('\\').into_iter().chain(other)),
        }
    }
    plain
}
