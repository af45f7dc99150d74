//! Takes compression and archives off a file, telling them by their first bytes.
//!
//! Nothing is written under a name from an archive, so a path that leaves its folder is only a name.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read, Seek};

use super::walk::Stream;
use super::{Content, InputFile, Limits};

/// The most memory that an LZMA header may ask for, in KiB.
const DICTIONARY_KIB: u32 = 1 << 20;

/// What is found under one name.
pub(crate) enum Member<'a> {
    Bytes(&'a mut dyn Read),
    Skipped(String),
    Unreadable(String),
}

/// Calls `visit` with the name and the unpacked bytes of the file, or of each file in it.
/// `progress` gets counts of packed bytes.
pub(crate) fn each_member(
    file: &InputFile,
    limits: &Limits,
    progress: &dyn Fn(u64),
    visit: &mut dyn FnMut(&str, Member<'_>),
) {
    if let Content::Skipped(why) = &file.content {
        return visit(&file.source, Member::Skipped(why.clone()));
    }
    let unpacker =
        Unpacker { limits, most: limits.unpacked_size(file.bytes), unpacked: Cell::new(0) };
    let mut run = || -> io::Result<()> {
        let mut stream = file.open()?;
        if is_zip(&head_of(&mut stream)?) {
            return unpacker.zip(&file.source, stream, 1, visit).map(|()| progress(file.bytes));
        }
        stream.rewind()?;
        let counted = |read| {
            progress(read);
            Ok(())
        };
        unpacker.unpack(&file.source, &mut Metered(stream, counted), 0, visit)
    };
    if let Err(error) = run() {
        visit(&file.source, Member::Unreadable(error.to_string()));
    }
}

struct Unpacker<'a> {
    limits: &'a Limits,
    most: u64,
    unpacked: Cell<u64>,
}

type Visit<'a> = dyn FnMut(&str, Member<'_>) + 'a;

impl Unpacker<'_> {
    fn unpack(
        &self,
        name: &str,
        stream: &mut dyn Read,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        if depth > self.limits.max_archive_depth {
            let most = self.limits.max_archive_depth;
            return Err(io::Error::other(format!(
                "packed more than {most} layers deep; raise --max-archive-depth to read it"
            )));
        }
        let head = head_of(stream)?;
        let mut whole = Cursor::new(&head).chain(stream);
        let buffered = |whole| BufReader::with_capacity(1 << 16, whole);
        let inner: Box<dyn Read + '_> = match head[..] {
            [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
                Box::new(bzip2::read::MultiBzDecoder::new(whole))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(buffered(whole), true, DICTIONARY_KIB))
            }
            [0x5d, 0, 0, ..] => Box::new(lzma_rust2::LzmaReader::new_mem_limit(
                buffered(whole),
                DICTIONARY_KIB,
                None,
            )?),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Box::new(zstd::Decoder::new(whole)?)
            }
            _ if is_zip(&head) => {
                let mut file = tempfile::tempfile()?;
                io::copy(&mut whole, &mut file)?;
                return self.zip(name, Box::new(file), depth + 1, visit);
            }
            _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar "))
                && head.contains(&0) =>
            {
                return self.tar(name, &mut whole, depth + 1, visit);
            }
            _ => {
                visit(name, Member::Bytes(&mut whole));
                return Ok(());
            }
        };
        self.unpack(name, &mut Metered(Labelled(inner), |read| self.count(read)), depth + 1, visit)
    }

    fn count(&self, read: u64) -> io::Result<()> {
        self.unpacked.set(self.unpacked.get() + read);
        if self.unpacked.get() <= self.most {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "unpacks to more than {} bytes; raise --max-unpacked-size to read it",
            self.most
        )))
    }

    /// Reads one file of an archive. Says whether to go on to the next.
    fn member(
        &self,
        name: &str,
        stream: io::Result<impl Read>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> bool {
        if let Err(error) =
            stream.and_then(|mut stream| self.unpack(name, &mut stream, depth, visit))
        {
            visit(name, Member::Unreadable(error.to_string()));
        }
        self.unpacked.get() <= self.most
    }

    fn zip(
        &self,
        name: &str,
        file: Box<dyn Stream>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        if archive.index_for_name("xl/workbook.xml").is_some() {
            return self.workbook(name, archive, visit);
        }
        for index in 0..archive.len() {
            let inner = archive
                .name_for_index(index)
                .and_then(Result::ok)
                .map_or_else(|| index.to_string(), Into::into);
            let name = format!("{name}/{inner}");
            let entry = archive.by_index(index).map_err(io::Error::other);
            if entry.as_ref().is_ok_and(|entry| entry.is_symlink()) {
                visit(&name, Member::Skipped("a link inside an archive".to_owned()));
            } else if !inner.ends_with('/') {
                let entry = entry.map(|entry| Metered(Labelled(entry), |read| self.count(read)));
                if !self.member(&name, entry, depth, visit) {
                    return self.count(0);
                }
            }
        }
        Ok(())
    }

    /// A workbook is one file. Its reader holds its strings in memory, so its true size is checked first.
    fn workbook(
        &self,
        name: &str,
        mut archive: zip::ZipArchive<BufReader<Box<dyn Stream>>>,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        let most = self.limits.max_file_size as u64;
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(damaged)?;
            let is_sheet = entry.name().is_ok_and(|name| name.starts_with("xl/worksheets/"));
            let size =
                io::copy(&mut Metered(Labelled(entry), |read| self.count(read)), &mut io::sink())?;
            if size > most && !is_sheet {
                return Err(io::Error::other(format!(
                    "a part is larger than {most} bytes; raise --max-file-size to read it"
                )));
            }
        }
        let mut file = archive.into_inner();
        file.rewind()?;
        visit(name, Member::Bytes(&mut file));
        Ok(())
    }

    fn tar(
        &self,
        name: &str,
        stream: &mut dyn Read,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        for entry in tar::Archive::new(stream).entries()? {
            let entry = entry.map_err(damaged)?;
            let name = format!(
                "{name}/{}",
                String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches("./")
            );
            let (kind, size) = (entry.header().entry_type(), entry.size());
            if kind.is_file() {
                if !self.member(&name, Ok(Exact(entry, size)), depth, visit) {
                    return self.count(0);
                }
            } else if !kind.is_dir() && !kind.is_pax_global_extensions() {
                visit(&name, Member::Skipped("not a regular file".to_owned()));
            }
        }
        Ok(())
    }
}

fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

fn head_of(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(512);
    stream.take(512).read_to_end(&mut head)?;
    Ok(head)
}

fn damaged(error: impl std::fmt::Display) -> io::Error {
    const LABEL: &str = "the packed data is damaged or cut off";
    let cause = error.to_string();
    io::Error::other(if cause.starts_with(LABEL) || cause.contains("--max-") {
        cause
    } else {
        format!("{LABEL} ({cause})")
    })
}

/// Reports the size of each read, and fails when the report does.
struct Metered<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Metered<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        (self.1)(read as u64).map(|()| read)
    }
}

/// Says of a decoder's errors what they mean.
struct Labelled<R>(R);

impl<R: Read> Read for Labelled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(damaged)
    }
}

/// Fails if it ends before so many more bytes.
struct Exact<R>(R, u64);

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1 = self.1.saturating_sub(read as u64);
        if read == 0 && self.1 > 0 && !buffer.is_empty() {
            Err(damaged("the archive ends inside this file"))
        } else {
            Ok(read)
        }
    }
}
