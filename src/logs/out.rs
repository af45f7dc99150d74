//! What all layers of one file share: the way to the sink, the net, and the connections.

use rustc_hash::FxHashMap;

use super::forms::postgres::Backends;
use super::net::Net;
use super::stream::Line;
use super::{Options, Probe, Record, Sink, Summary, Trouble};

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
            has_trouble: false,
        }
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
        let database = match record.database {
            "" if connection != 0 => self.databases.get(&connection).map_or("", String::as_str),
            named => named,
        };
        self.sink.record(Record { database, ..record });
    }

    pub fn trouble(&mut self, line: u64, trouble: Trouble) {
        self.has_trouble = true;
        self.sink.trouble(line, trouble);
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
            self.trouble(line, Trouble::NoStatement(setting));
        }
        Summary { has_content: self.records > 0 || self.has_trouble }
    }
}
