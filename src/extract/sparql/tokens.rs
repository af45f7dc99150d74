//! A rough lexer for SPARQL: enough to cut a file into queries, mask literals and make repairs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a prefixed name.
    Word,
    Variable,
    Iri,
    /// A string or a number.
    Literal,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Virtuoso puts its settings beside the prefixes.
    pub fn is_prologue(&self) -> bool {
        ["prefix", "base", "define"].iter().any(|word| self.is(word))
    }

    pub fn is_query_form(&self) -> bool {
        ["select", "ask", "construct", "describe"].iter().any(|form| self.is(form))
    }
}

/// The tokens, without spaces and comments.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    let run = move |from: usize, goes_on: &dyn Fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| goes_on(**byte)).count()
    };
    let in_name = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80;
    std::iter::from_fn(move || {
        loop {
            let start = run(at, &|byte| byte.is_ascii_whitespace());
            let (first, next) = (*bytes.get(start)?, bytes.get(start + 1).copied().unwrap_or(0));
            let (kind, end) = match first {
                b'#' => {
                    at = run(start, &|byte| byte != b'\n');
                    continue;
                }
                b'"' | b'\'' => (Kind::Literal, string_end(bytes, start)),
                b'?' | b'$' if in_name(next) => (Kind::Variable, run(start + 1, &in_name)),
                b'0'..=b'9' => {
                    let end = run(start, &|byte| {
                        byte.is_ascii_digit() || matches!(byte, b'.' | b'e' | b'E')
                    });
                    (
                        Kind::Literal,
                        start + text[start..end].trim_end_matches(['.', 'e', 'E']).len(),
                    )
                }
                b'<' => {
                    match run(start + 1, &|byte| byte > b' ' && !b"<>\"{}|^`".contains(&byte)) {
                        end if bytes.get(end) == Some(&b'>') => (Kind::Iri, end + 1),
                        _ => (Kind::Symbol, start + 1),
                    }
                }
                _ if in_name(first) || first == b':' || (first == b'%' && in_name(next)) => {
                    let mut end = start;
                    while let Some(&byte) =
                        bytes.get(end).filter(|byte| in_name(**byte) || b":%-.\\".contains(byte))
                    {
                        end += 1 + usize::from(
                            byte == b'\\' && bytes.get(end + 1).is_some_and(u8::is_ascii),
                        );
                    }
                    (Kind::Word, start + text[start..end].trim_end_matches('.').len())
                }
                _ => (Kind::Symbol, start + 1),
            };
            at = end;
            return Some(Token { kind, text: &text[start..end], start });
        }
    })
}

fn string_end(bytes: &[u8], start: usize) -> usize {
    let quotes = if bytes[start..].starts_with(&[bytes[start]; 3]) { 3 } else { 1 };
    let mut at = start + quotes;
    while at < bytes.len() && (quotes == 3 || bytes[at] != b'\n') {
        if bytes[at..].starts_with(&bytes[start..start + quotes]) {
            return at + quotes;
        }
        at += 1 + usize::from(bytes[at] == b'\\' && bytes.get(at + 1).is_some_and(u8::is_ascii));
    }
    at
}

/// The query with `?` for each literal and without comments.
pub(super) fn masked(text: &str) -> String {
    let (mut shown, mut end) = (String::new(), None);
    for token in tokens(text) {
        let gap = &text[end.replace(token.end()).unwrap_or(token.start)..token.start];
        match gap.rsplit_once('\n') {
            Some((_, indent)) => shown.extend(["\n", indent]),
            None => shown.push_str(gap),
        }
        shown.push_str(if token.kind == Kind::Literal { "?" } else { token.text });
    }
    shown
}
