//! A URL's parameter: in a web server's access log, in a bare address, or alone.

use crate::logs::forms::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};
use crate::logs::time::Time;
use crate::logs::{Record, Trouble};

pub(super) struct Url;

pub(in crate::logs) fn decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned()
}

/// The query that a text is, or that it has as a parameter, once it is decoded.
pub(crate) fn query_in(text: &str, starts: fn(&str) -> bool) -> Option<String> {
    if !text.contains('%') || text.contains(' ') {
        return None;
    }
    let parameters = text.split_once('?').filter(|(path, _)| !path.contains(['+', '%']));
    let query_of = |parameter: &str| {
        let named = parameter.split_once('=').filter(|(name, _)| !name.contains(['+', '%']));
        let (name, value) = named.unwrap_or(("", parameter));
        let value = decoded(value);
        (starts(&value) || (name == "query" && value.contains('{'))).then_some(value)
    };
    parameters.map_or(text, |(_, parameters)| parameters).split('&').find_map(query_of)
}

impl Layer for Url {
    fn open_lines(&self, _: &mut Vec<u64>) -> bool {
        true
    }

    /// Only the request counts: the Referer may repeat an earlier one.
    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let head = &line.text[..line.text.floor_char_boundary(200)];
        let methods = ["\"GET ", "\"POST ", "\"HEAD ", "\"OPTIONS "];
        let Some(quote) =
            memchr::memchr(b'"', head.as_bytes()).filter(|&at| head[..at].ends_with(' '))
        else {
            return false;
        };
        let request = methods.iter().find_map(|method| line.text[quote..].strip_prefix(method));
        let Some(request) = request.filter(|_| !head[..quote].contains(":  ")) else {
            return false;
        };
        let end = request.find([' ', '"']);
        let address = &request[..end.unwrap_or(request.len())];
        match query_in(address, out.probe.starts) {
            Some(_) if out.is_line_too_long => out.trouble(line.number, Trouble::TooLong),
            Some(_) if end.is_none() => {
                out.trouble(line.number, Trouble::Cut("the request is cut off"))
            }
            Some(query) => {
                let time = Time::within(&head[..quote]).or(line.facts.time);
                out.record(Record { time, ..plain_record(line.with(&query)) });
            }
            None => out.unclaimed(line.with(request.split('"').next().unwrap_or(address))),
        }
        true
    }

    fn adopt(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let found = line.text.split([' ', '\t']).find_map(|word| query_in(word, out.probe.starts));
        found.map(|query| out.record(plain_record(line.with(&query)))).is_some()
    }
}
