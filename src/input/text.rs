//! Streams a file as UTF-8 with `\n` line ends, whatever its encoding and line ends are.

use std::io::{self, BufRead, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Limits, newlines};

const BLOCK: usize = 1 << 16;

pub(crate) struct Text<'a> {
    source: &'a mut dyn Read,
    /// `None` for UTF-8, which is copied, not converted.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    block: String,
    /// How much of `block` has been consumed.
    at: usize,
    lines_before: u64,
    bytes_before: u64,
    after_return: bool,
    ended: bool,
    /// A failure that is given out once the text before it has been.
    failure: Option<io::Error>,
    /// The offset that reading may not pass, and what to say if it does.
    fuse: Option<(u64, Limits)>,
    /// The first line that is not UTF-8, and the encoding that was guessed for it.
    pub guessed: Option<(u64, &'static str)>,
}

/// How a line ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Whole,
    /// The file ends in it, with no line break.
    Unfinished,
    /// Only its start was kept.
    TooLong,
}

impl<'a> Text<'a> {
    /// Starts to read. `None` if the bytes are no text.
    pub fn open(source: &'a mut dyn Read) -> io::Result<Option<Self>> {
        let mut text = Self {
            source,
            decoder: None,
            raw: Vec::new(),
            block: String::new(),
            at: 0,
            lines_before: 0,
            bytes_before: 0,
            after_return: false,
            ended: false,
            failure: None,
            fuse: None,
            guessed: None,
        };
        text.read_raw();
        if text.raw.starts_with(&[0xff, 0xfe, 0, 0]) || text.raw.starts_with(&[0, 0, 0xfe, 0xff]) {
            return Err(io::Error::other("the file is in UTF-32; save it as UTF-8"));
        }
        let (encoding, mark) =
            Encoding::for_bom(&text.raw).unwrap_or_else(|| (unmarked_encoding(&text.raw), 0));
        text.raw.drain(..mark);
        text.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        text.decode();
        let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=26 | 28..=31);
        let start = &text.block.as_bytes()[..text.block.len().min(4096)];
        let controls = start.iter().filter(|byte| is_control(byte)).count();
        if controls * 50 > start.len() && (controls > 16 || start.contains(&0)) {
            return Ok(None);
        }
        text.failure.take_if(|_| text.block.is_empty()).map_or(Ok(Some(text)), Err)
    }

    /// Up to the first 64 KiB, before anything is read.
    pub fn head(&self) -> &str {
        &self.block
    }

    /// Whether the head is all that there is.
    pub fn is_short(&self) -> bool {
        self.ended && self.bytes_before == 0 && self.failure.is_none()
    }

    /// The line that reading has reached, counted from 1.
    pub fn line(&self) -> u64 {
        1 + self.lines_before + newlines(&self.block.as_bytes()[..self.at])
    }

    /// Makes reading fail once it is a statement's length past this point; `None` lifts that.
    pub fn set_fuse(&mut self, limits: Option<&Limits>) {
        let here = self.bytes_before + self.at as u64;
        self.fuse =
            limits.map(|limits| (here.saturating_add(limits.max_statement_size as u64), *limits));
    }

    /// The next piece of text; empty at the end.
    pub fn fill(&mut self) -> io::Result<&str> {
        while self.at == self.block.len() && !self.ended {
            self.lines_before += newlines(self.block.as_bytes());
            self.bytes_before += self.block.len() as u64;
            self.at = 0;
            self.block.clear();
            if let Some((_, limits)) = self.fuse.filter(|(end, _)| self.bytes_before > *end) {
                return Err(io::Error::other(format!("a record or tag is {}", limits.too_long())));
            }
            self.read_raw();
            self.decode();
        }
        match self.failure.take_if(|_| self.at == self.block.len()) {
            Some(failure) => Err(failure),
            None => Ok(&self.block[self.block.ceil_char_boundary(self.at)..]),
        }
    }

    /// Replaces `line` by the next one, without its line break and cut to `most` bytes.
    pub fn next_line(&mut self, line: &mut String, most: usize) -> io::Result<Option<Line>> {
        line.clear();
        let mut too_long = false;
        loop {
            let piece = self.fill()?;
            if piece.is_empty() {
                return Ok(if too_long {
                    Some(Line::TooLong)
                } else {
                    (!line.is_empty()).then_some(Line::Unfinished)
                });
            }
            let end = memchr::memchr(b'\n', piece.as_bytes());
            let length = end.unwrap_or(piece.len());
            let kept =
                if too_long { 0 } else { piece.floor_char_boundary(length.min(most - line.len())) };
            too_long |= kept < length;
            line.push_str(&piece[..kept]);
            self.at += length + usize::from(end.is_some());
            if end.is_some() {
                return Ok(Some(if too_long { Line::TooLong } else { Line::Whole }));
            }
        }
    }

    /// Passes so many lines, as fast as their breaks can be counted.
    pub fn skip_lines(&mut self, mut count: u64) -> io::Result<()> {
        while count > 0 && !self.fill()?.is_empty() {
            let rest = &self.block.as_bytes()[self.at..];
            let here = newlines(rest);
            let last = (here >= count)
                .then(|| memchr::memchr_iter(b'\n', rest).nth(count as usize - 1))
                .flatten();
            self.at += last.map_or(rest.len(), |last| last + 1);
            count -= here.min(count);
        }
        Ok(())
    }

    /// All that is left.
    pub fn whole(&mut self, limits: &Limits) -> io::Result<String> {
        let mut all = String::new();
        while all.len() <= limits.max_file_size {
            match self.fill()? {
                "" => return Ok(all),
                piece => all.push_str(piece),
            }
            self.at = self.block.len();
        }
        Err(io::Error::other(format!(
            "larger than {} bytes; raise --max-file-size to read it",
            limits.max_file_size
        )))
    }

    fn read_raw(&mut self) {
        self.raw.reserve(BLOCK);
        let read = self.source.take(BLOCK as u64).read_to_end(&mut self.raw);
        self.ended = !matches!(read, Ok(BLOCK));
        self.failure = read.err();
    }

    /// Moves `raw` into the empty `block`, but for a character that it cuts in two.
    fn decode(&mut self) {
        if let Some(decoder) = &mut self.decoder {
            self.block.reserve(3 * self.raw.len() + 16);
            // There is room for all of it, and a damaged character shows as U+FFFD.
            let _ = decoder.decode_to_string(&self.raw, &mut self.block, self.ended);
            self.raw.clear();
        } else {
            self.decode_utf8();
        }
        if std::mem::replace(&mut self.after_return, self.block.ends_with('\r'))
            && self.block.starts_with('\n')
        {
            self.block.remove(0);
        }
        if memchr::memchr(b'\r', self.block.as_bytes()).is_some() {
            self.block = self.block.replace("\r\n", "\n").replace('\r', "\n");
        }
    }

    /// A log may hold the odd statement in another encoding, so each bad byte is read as
    /// Windows-1252. Only a block with bad bytes and no UTF-8 at all changes the encoding.
    fn decode_utf8(&mut self) {
        let whole = match std::str::from_utf8(&self.raw) {
            Ok(valid) => {
                self.block.push_str(valid);
                return self.raw.clear();
            }
            Err(_) if self.ended => self.raw.len(),
            Err(_) => self.raw.len() - unfinished_character(&self.raw),
        };
        let rest = self.raw.split_off(whole);
        let bytes = std::mem::replace(&mut self.raw, rest);
        if let (Err(error), None) = (std::str::from_utf8(&bytes), self.guessed) {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&bytes, self.ended);
            let foreign = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
            let native: usize = bytes
                .utf8_chunks()
                .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
                .sum();
            let has_runs = bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
            let guess = if foreign >= 3 && has_runs && foreign >= native {
                detector.guess(None, Utf8Detection::Deny)
            } else {
                WINDOWS_1252
            };
            self.guessed = Some((
                1 + self.lines_before + newlines(&bytes[..error.valid_up_to()]),
                guess.name(),
            ));
            if guess != WINDOWS_1252 {
                self.decoder = Some(guess.new_decoder_without_bom_handling());
                self.raw.splice(..0, bytes);
                return self.decode();
            }
        }
        for chunk in bytes.utf8_chunks() {
            self.block.push_str(chunk.valid());
            self.block.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }
}

/// How many bytes at the end are only the start of a UTF-8 character.
fn unfinished_character(bytes: &[u8]) -> usize {
    let is_start = |tail: &[u8]| {
        std::str::from_utf8(tail)
            .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    (1..=bytes.len().min(3)).find(|length| is_start(&bytes[bytes.len() - length..])).unwrap_or(0)
}

/// UTF-16 shows by the zero half of each ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.chunks_exact(2).take(256);
    let mostly = |zero: usize| {
        pairs.clone().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 4
            > pairs.len() * 3
    };
    if mostly(1) {
        UTF_16LE
    } else if mostly(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.at += read;
        Ok(read)
    }
}

impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.block.len() {
            self.fill()?;
        }
        Ok(&self.block.as_bytes()[self.at..])
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.at += amount;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(mut bytes: &[u8]) -> String {
        Text::open(&mut bytes).unwrap().unwrap().whole(&Limits::default()).unwrap()
    }

    #[test]
    fn characters_and_line_ends_survive_the_edge_of_a_block() {
        for before in BLOCK - 6..BLOCK + 2 {
            let clean = format!("{}é\n€𝄞\nend", "x".repeat(before));
            let windows = clean.replace('\n', "\r\n");
            assert_eq!(read(windows.as_bytes()), clean);
            assert_eq!(
                read(&windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
                clean
            );
        }
    }

    #[test]
    fn code_pages_are_read() {
        assert_eq!(read(b"caf\xe9 \xc3\xa9"), "café é");
        let russian = "выбрать всех покупателей из таблицы заказов за прошлый год";
        assert_eq!(read(&encoding_rs::WINDOWS_1251.encode(russian).0), russian);
    }
}
