//! Tables as clients print them: aligned as by psql, boxed as by mysql and DuckDB, in columns of
//! fixed width as by sqlcmd, or a field a line as by `\x` and `\G`.

use crate::logs::out::Out;
use crate::logs::rows::Rows;
use crate::logs::stream::{Facts, Layer, Line};

const BARS: [char; 4] = ['|', '│', '┃', '║'];
const DASHES: [char; 4] = ['-', '─', '━', '═'];
/// What psql puts at the end of a cell that goes on in the next line.
const BREAKS: [char; 2] = ['+', '↵'];

pub(super) struct Printed {
    rows: Rows,
    /// The last line that nobody took, which is the header if a rule follows.
    previous: String,
    shape: Option<Shape>,
    names: Vec<String>,
    /// The row that is under way.
    cells: Vec<String>,
    line: u64,
    facts: Facts,
}

#[derive(Clone, PartialEq, Eq)]
enum Shape {
    /// The top of a box, whose header comes next.
    Lid,
    /// With the positions of the bars, in characters.
    Boxed(Vec<usize>),
    Aligned(Vec<usize>),
    /// With the positions of the gaps.
    Fixed(Vec<usize>),
    Expanded,
    Vertical,
}

pub(super) fn is_rule(line: &str) -> bool {
    let is_part = |c: char| {
        DASHES.contains(&c) || "+|: ".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c)
    };
    line.chars().all(is_part) && line.matches(DASHES).count() >= 3
}

fn positions(line: &str, is_meant: impl Fn(char) -> bool) -> Vec<usize> {
    line.chars().enumerate().filter(|(_, c)| is_meant(*c)).map(|(at, _)| at).collect()
}

/// The parts between the characters at these positions.
fn cut_at(line: &str, stops: &[usize]) -> Vec<String> {
    let mut parts = vec![String::new(); stops.len() + 1];
    let mut part = 0;
    for (at, c) in line.chars().enumerate() {
        if stops.get(part) == Some(&at) {
            part += 1;
        } else {
            parts[part].push(c);
        }
    }
    parts
}

/// Wide characters shift the bars, and a cell may hold bars of its own: the widest column then gets them.
fn cut_at_bars(line: &str, stops: &[usize], width: usize) -> Option<Vec<String>> {
    let bars = positions(line, |c| BARS.contains(&c));
    if stops.iter().all(|stop| bars.contains(stop)) {
        return Some(cut_at(line, stops));
    }
    let extra = bars.len().checked_sub(stops.len())?;
    let start = |column: usize| column.checked_sub(1).map_or(0, |before| stops[before]);
    let size = |column: &usize| stops.get(*column).unwrap_or(&width).saturating_sub(start(*column));
    let widest = (0..=stops.len()).max_by_key(size)?;
    Some(cut_at(line, &[&bars[..widest], &bars[widest + extra..]].concat()))
}

/// The text of a cell on one line, and whether it goes on in the next.
fn piece(cell: &str) -> (&str, bool) {
    let cell = cell.strip_prefix(' ').unwrap_or(cell);
    match cell.strip_suffix(BREAKS) {
        Some(start) => (start.trim_end(), true),
        None => (cell.trim_end(), false),
    }
}

impl Printed {
    pub fn new(depth: usize) -> Self {
        Self {
            rows: Rows::new(depth),
            previous: String::new(),
            shape: None,
            names: Vec::new(),
            cells: Vec::new(),
            line: 0,
            facts: Facts::default(),
        }
    }

    fn flush(&mut self, out: &mut Out<'_>) {
        if self.cells.is_empty() {
            return;
        }
        let cells: Vec<_> = self.cells.drain(..).map(Into::into).collect();
        let row = Line { text: "", number: self.line, is_inner: false, facts: self.facts };
        self.rows.take_cells(&self.names, &cells, row, out);
    }

    fn begin_row(&mut self, line: Line<'_>) {
        if self.cells.is_empty() {
            self.line = line.number;
            self.facts = line.facts;
        }
    }

    fn set_header(&mut self, line: &str, shape: Shape) {
        if let Shape::Boxed(stops) | Shape::Aligned(stops) | Shape::Fixed(stops) = &shape {
            self.names = cut_at(line, stops).iter().map(|name| name.trim().to_owned()).collect();
        }
        self.shape = Some(shape);
    }

    /// Adds a line's cells to the row, and says whether the row goes on.
    fn extend(&mut self, cells: &[String], out: &Out<'_>) -> bool {
        self.cells.resize(cells.len(), String::new());
        let mut goes_on = false;
        for (cell, more) in self.cells.iter_mut().zip(cells) {
            let (text, breaks) = piece(more);
            if cell.len() <= out.longest() {
                cell.extend([text, if breaks { "\n" } else { "" }]);
            }
            goes_on |= breaks;
        }
        goes_on
    }

    /// psql breaks a cell within its column; mysql prints the line break as it is.
    fn barred(
        &mut self,
        line: Line<'_>,
        stops: &[usize],
        is_boxed: bool,
        out: &mut Out<'_>,
    ) -> bool {
        self.begin_row(line);
        let is_continued = !self.previous.is_empty();
        if is_boxed && (is_continued || line.text.starts_with(BARS)) {
            self.previous.extend([if is_continued { "\n" } else { "" }, line.text]);

            let is_whole = line.text.trim_end().ends_with(BARS)
                && self.previous.matches(BARS).count() >= stops.len();
            if !is_whole && self.previous.len() <= out.longest() {
                self.cells.resize(stops.len() + 1, String::new());
                return true;
            }
        }
        let text = if is_boxed { std::mem::take(&mut self.previous) } else { line.text.to_owned() };
        let is_row = !text.is_empty() && (!stops.is_empty() || text.starts_with(' '));
        let width = if is_boxed { 0 } else { text.len() };
        let Some(cells) = cut_at_bars(&text, stops, width).filter(|_| is_row) else {
            out.unclaimed(line.with(if is_boxed { &text } else { "" }));
            return false;
        };
        if !self.extend(&cells, out) {
            self.flush(out);
        }
        true
    }

    /// A long or broken text goes on in lines whose other columns are empty, or with no columns.
    fn fixed(&mut self, line: Line<'_>, stops: &[usize], out: &mut Out<'_>) -> bool {
        let probe = out.probe;
        let open = self.cells.iter_mut().find(|cell| (probe.starts)(cell));
        if let Some(cell) =
            open.filter(|cell| (probe.goes_on)(cell, line.text) && cell.len() <= out.longest())
        {
            cell.extend(["\n", line.text]);
            return true;
        }
        let characters: Vec<char> = line.text.chars().collect();
        let is_gap = |stop: &usize| characters.get(*stop).is_none_or(|c| *c == ' ');
        if line.text.trim().is_empty() || line.text.starts_with('(') || !stops.iter().all(is_gap) {
            return false;
        }
        self.flush(out);
        self.begin_row(line);
        self.cells = cut_at(line.text, stops).iter().map(|cell| cell.trim().to_owned()).collect();
        true
    }

    /// `name | value`, where a value's later lines have no name.
    fn expanded(&mut self, line: Line<'_>, out: &Out<'_>) -> bool {
        let Some((name, value)) = line.text.trim_start_matches(BARS).split_once(BARS) else {
            return false;
        };
        let (text, breaks) = piece(value.trim_end_matches(BARS));
        self.field(name.trim(), [text, if breaks { "\n" } else { "" }], out);
        true
    }

    /// `name: value`, with the colons aligned and a value's later lines as they are.
    fn vertical(&mut self, line: Line<'_>, out: &Out<'_>) -> bool {
        let is_label = |name: &str| {
            !name.trim().contains(' ')
                && (self.previous.is_empty() || name.len() == self.previous.len())
        };
        match line.text.split_once(':').filter(|(name, _)| is_label(name)) {
            Some((name, value)) => {
                name.clone_into(&mut self.previous);
                self.field(name.trim(), [value.trim_start(), ""], out);
            }
            None if line.text.contains(" in set (") => return false,
            None => self.field("", ["\n", line.text], out),
        }
        true
    }

    fn field(&mut self, name: &str, text: [&str; 2], out: &Out<'_>) {
        if !name.is_empty() {
            self.names.push(name.to_owned());
            self.cells.push(String::new());
        }
        if let Some(cell) = self.cells.last_mut().filter(|cell| cell.len() <= out.longest()) {
            cell.extend(text);
        }
    }
}

impl Layer for Printed {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.shape.is_none() && self.rows.open_lines(lines)
    }

    fn holds(&self, _: Line<'_>, _: &Out<'_>) -> bool {
        self.shape.is_some()
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let text = line.text;
        if !text.starts_with(['-', '+', '*', '─', '┌', '├']) {
            return false;
        }
        let shape = if text.contains("[ RECORD ") {
            Shape::Expanded
        } else if text.starts_with("*****") && text.contains(". row *") {
            Shape::Vertical
        } else {
            return false;
        };
        self.pause(out);
        self.names.clear();
        self.begin_row(line);
        self.shape = Some(shape);
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(shape) = self.shape.clone() else { return false };
        let is_own = self.start(line, out)
            || match shape {
                Shape::Boxed(_) if self.previous.is_empty() && is_rule(line.text) => true,
                Shape::Lid => {
                    let stops = positions(line.text, |c| BARS.contains(&c));
                    line.text
                        .starts_with(BARS)
                        .then(|| self.set_header(line.text, Shape::Boxed(stops)))
                        .is_some()
                }
                Shape::Boxed(stops) => self.barred(line, &stops, true, out),
                Shape::Aligned(stops) => self.barred(line, &stops, false, out),
                Shape::Fixed(stops) => self.fixed(line, &stops, out),
                Shape::Expanded => self.expanded(line, out),
                Shape::Vertical => self.vertical(line, out),
            };
        if !is_own {
            self.pause(out);
        }
        is_own
    }

    fn adopt(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if !is_rule(line.text) {
            self.previous.clear();
            self.previous.push_str(if line.text.len() < 1 << 20 { line.text } else { "" });
            return false;
        }
        let header = std::mem::take(&mut self.previous);
        let bars = positions(&header, |c| BARS.contains(&c));
        let rule = line.text.trim_end();
        let shape = if header.starts_with(BARS) {
            Shape::Boxed(bars)
        } else if rule.starts_with(['+', '┌', '┏', '╭', '╔']) {
            Shape::Lid
        } else if !bars.is_empty() || (header.starts_with(' ') && !rule.contains(' ')) {
            Shape::Aligned(bars)
        } else if header
            .split_whitespace()
            .any(|name| crate::logs::rows::is_known_column(name, out.options))
        {
            Shape::Fixed(positions(rule, |c| c == ' '))
        } else {
            return false;
        };
        self.set_header(&header, shape);
        true
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        let is_cut = self.cells.iter().any(|cell| cell.ends_with('\n'))
            && !matches!(self.shape, Some(Shape::Vertical))
            || matches!(self.shape, Some(Shape::Boxed(_))) && !self.previous.is_empty();
        if is_cut {
            out.trouble(self.line, crate::logs::Trouble::Cut("the table ends inside this row"));
            self.cells.clear();
        }
        self.flush(out);
        self.previous.clear();
        self.shape = None;
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        self.pause(out);
        self.rows.finish(out);
    }
}
