//! What all layers of one file share: the way to the sink, the net, and the connections.

use rustc_hash::FxHashMap;

use super::forms::postgres::Backends;
use super::net::Net;
use super::sketch::{Sketch, overlap};
use super::stream::{Facts, Line};
use super::{Bookmark, Options, Probe, Record, Run, Sink, Summary, Trouble};
use crate::input;

/// The connections whose database is remembered. A log need not say when one ends.
const CONNECTIONS: usize = 20_000;

pub(super) struct Out<'a> {
    sink: &'a mut dyn Sink,
    pub options: Options<'a>,
    pub probe: Probe,
    net: Net,
    /// The last line of the file, if it has no line break and no envelope shows it to be whole.
    pub cut_line: Option<u64>,
    /// Whether only the start of the line at hand was kept.
    pub is_line_too_long: bool,
    pub backends: Backends,
    databases: FxHashMap<u64, String>,
    /// The first line that shows a server's log, and the setting that makes it log statements.
    server_log: Option<(u64, &'static str)>,
    /// How many records were given.
    pub records: u64,
    has_trouble: bool,
    /// The line of the last record.
    latest: u64,
    sketch: Sketch,
}

impl<'a> Out<'a> {
    pub fn new(options: Options<'a>, sink: &'a mut dyn Sink) -> Self {
        Self {
            sink,
            options,
            probe: options.probe,
            net: Net::default(),
            cut_line: None,
            is_line_too_long: false,
            backends: Backends::default(),
            databases: FxHashMap::default(),
            server_log: None,
            records: 0,
            has_trouble: options.resume.is_some_and(|resume| resume.has_content),
            latest: 0,
            sketch: Sketch::default(),
        }
    }

    pub fn begin_line(&mut self, number: u64, ending: input::Line) {
        self.cut_line = (ending == input::Line::Unfinished).then_some(number);
        self.is_line_too_long = ending == input::Line::TooLong;
        if let Some(resume) = self.options.resume.filter(|resume| resume.until + 1 == number) {
            self.databases = resume.databases.iter().cloned().collect();
        }
    }

    /// Whether an earlier reading has given what starts in this line.
    fn is_replay(&self, line: u64) -> bool {
        self.options.resume.is_some_and(|resume| resume.has_given(line))
    }

    pub fn bookmark(&mut self, bookmark: Bookmark) {
        // A line that has given one record and holds another is neither done nor open.
        if !bookmark.open.contains(&self.latest) {
            self.haul(true);
            let known = self.options.resume.filter(|resume| resume.until == bookmark.until);
            let own = || {
                self.databases
                    .iter()
                    .map(|(connection, name)| (*connection, name.clone()))
                    .collect()
            };
            let databases = known.map_or_else(own, |resume| resume.databases.clone());
            self.sink.bookmark(Bookmark {
                databases,
                has_content: self.records > 0 || self.has_trouble,
                ..bookmark
            });
        }
    }

    /// Gives a record of a server that may log in several formats at once.
    pub fn record_of_server(&mut self, facts: Facts, mut record: Record<'_>) {
        if let Some(second) = record.time.map(|time| time.0.div_euclid(1000)) {
            let gaps = self.options.gaps;
            if record.run == Run::Executed && !self.is_replay(record.line) {
                self.sketch.add(&record, second, facts.process, facts.route, gaps);
            }
            if overlap(&[(second, second)], gaps) {
                record.run = if record.run == Run::Executed { Run::Repeated } else { return };
            }
        }
        self.record_of(facts.process, record);
    }

    pub fn is_over(&self) -> bool {
        self.sink.is_over()
    }

    /// How much of a record to keep, so that one past the limit is still seen to be.
    pub fn longest(&self) -> usize {
        self.options.limits.max_statement_size.saturating_add(1024)
    }

    pub fn record(&mut self, record: Record<'_>) {
        self.record_of(0, record);
    }

    /// Gives a record that, unless it names a database, is in that of its connection.
    pub fn record_of(&mut self, connection: u64, record: Record<'_>) {
        if record.text.trim_start().is_empty() {
            return;
        }
        if record.text.len() > self.options.limits.max_statement_size {
            return self.trouble(record.line, Trouble::TooLong);
        }
        self.records += 1;
        self.latest = record.line;
        if self.is_replay(record.line) {
            return;
        }
        let database = match record.database {
            "" if connection != 0 => self.databases.get(&connection).map_or("", String::as_str),
            named => named,
        };
        self.sink.record(Record { database, ..record });
    }

    pub fn trouble(&mut self, line: u64, trouble: Trouble) {
        self.has_trouble = true;
        if !self.is_replay(line) {
            self.sink.trouble(line, trouble);
        }
    }

    /// A connection uses this database from now on; none if it is empty.
    pub fn connect(&mut self, connection: u64, database: &str) {
        if self.databases.len() >= CONNECTIONS {
            self.databases.clear();
        }
        if database.is_empty() || database.len() > 256 {
            self.databases.remove(&connection);
        } else {
            self.databases.insert(connection, database.to_owned());
        }
    }

    /// The file is a server's log, which `setting` makes show statements.
    pub fn saw_log(&mut self, line: u64, setting: &'static str) {
        self.server_log.get_or_insert((line, setting));
    }

    /// Takes text that no reader took.
    pub fn unclaimed(&mut self, line: Line<'_>) {
        if self.is_replay(line.number) {
            return;
        }
        self.net.add(line.text, line.number);
        if self.net.is_full() {
            self.haul(false);
        }
    }

    fn haul(&mut self, is_last: bool) {
        for line in self.net.haul(self.probe, is_last) {
            self.trouble(line, Trouble::Unrecognised);
        }
    }

    pub fn finish(mut self) -> Summary {
        self.haul(true);
        if let Some((line, setting)) = self.server_log
            && self.records == 0
            && !self.has_trouble
        {
            self.has_trouble = true;
            self.sink.trouble(line, Trouble::NoStatement(setting));
        }
        Summary { has_content: self.records > 0 || self.has_trouble, sketch: self.sketch }
    }
}
