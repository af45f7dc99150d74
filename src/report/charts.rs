//! The report's figures, as inline SVG that takes its colours from the page.

use std::fmt::Write;

use crate::input::excerpt;
use crate::text::{grouped, markup};

const WIDTH: f64 = 540.0;
/// The room that a letter takes.
const LETTER: f64 = 6.8;

fn svg(title: &str, height: f64, body: &str) -> String {
    format!(
        r#"<svg class="chart" role="img" aria-label="{}" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">{body}</svg>"#,
        markup(title)
    )
}

fn text(body: &mut String, class: &str, anchor: &str, x: f64, y: f64, content: &str) {
    let _ = write!(
        body,
        r#"<text class="{class}" text-anchor="{anchor}" x="{x:.1}" y="{y:.1}">{}</text>"#,
        markup(content)
    );
}

/// The look of the bucket at a position: darker for later ones, and dashed for an open one.
fn paint(buckets: &[String], at: usize) -> String {
    const RAMP: [&str; 6] = ["#f0d264", "#8fcb73", "#3fae96", "#2f83b5", "#4b58b8", "#7d3c98"];
    let settled = buckets.iter().filter(|name| *name != "open").count();
    if at >= settled {
        r#"class="unsettled""#.to_owned()
    } else {
        format!(r#"fill="{}""#, RAMP[at * (RAMP.len() - 1) / (settled - 1).max(1)])
    }
}

/// A bar for each row, cut into the shares of the buckets.
pub(super) fn shares(title: &str, buckets: &[String], rows: &[(String, Vec<u64>)]) -> String {
    let longest = rows.iter().map(|(name, _)| name.chars().count().min(26)).max().unwrap_or(0);
    let (left, mut body, mut x) = (14.0 + LETTER * longest as f64, String::new(), 0.0);
    for (at, name) in buckets.iter().enumerate() {
        let _ = write!(
            body,
            r#"<rect {} x="{}" y="3" width="12" height="12" rx="2"/>"#,
            paint(buckets, at),
            x + 1.0
        );
        text(&mut body, "axis", "start", x + 17.0, 13.0, name);
        x += 30.0 + LETTER * name.chars().count() as f64;
    }
    let bottom = 26.0 + 26.0 * rows.len() as f64;
    percent_axis(&mut body, left, WIDTH - left - 56.0, bottom);
    text(&mut body, "axis", "end", WIDTH, 13.0, "in all");
    for (row, (name, counts)) in rows.iter().enumerate() {
        let (y, total, mut x) = (28.0 + 26.0 * row as f64, counts.iter().sum::<u64>(), left);
        text(&mut body, "", "end", left - 8.0, y + 14.0, &excerpt(name, 24));
        for (at, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let width = (WIDTH - left - 56.0) * count as f64 / total as f64;
            let _ = write!(
                body,
                r#"<rect {} x="{x:.1}" y="{y}" width="{width:.1}" height="20"><title>{}: {count}</title></rect>"#,
                paint(buckets, at),
                markup(&buckets[at])
            );
            x += width;
        }
        text(&mut body, "axis", "end", WIDTH, y + 14.0, &grouped(total));
    }
    svg(title, bottom + 22.0, &body)
}

/// Some values of one kind, and their look.
pub(super) struct Series {
    pub name: &'static str,
    pub class: &'static str,
    pub values: Vec<f64>,
}

/// What a chart's two axes measure.
pub(super) struct Axes<'a> {
    pub across: &'a str,
    pub up: &'a str,
}

fn legend(body: &mut String, series: &[Series], mut x: f64) {
    for Series { name, class, .. } in series {
        let _ = write!(
            body,
            r#"<rect class="{class}" x="{x:.0}" y="3" width="12" height="12" rx="2"/>"#
        );
        text(body, "axis", "start", x + 16.0, 13.0, name);
        x += 32.0 + LETTER * name.chars().count() as f64;
    }
}

/// An axis from 0 to 100% below some bars.
fn percent_axis(body: &mut String, left: f64, length: f64, bottom: f64) {
    for quarter in 0..=4 {
        let x = left + length * f64::from(quarter) / 4.0;
        let _ = write!(body, r#"<path class="rule" d="M{x:.1} 24V{:.1}"/>"#, bottom + 4.0);
        text(body, "axis", "middle", x, bottom + 17.0, &format!("{}%", 25 * quarter));
    }
}

/// For each label, a bar for each series, with its share of that series.
pub(super) fn bars(title: &str, labels: &[String], series: &[Series]) -> String {
    const BAR: f64 = 14.0;
    let longest = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    let left = 14.0 + LETTER * longest as f64;
    let (length, step) = (WIDTH - left - 50.0, BAR * series.len() as f64 + 8.0);
    let bottom = 26.0 + step * labels.len() as f64;
    let mut body = String::new();
    legend(&mut body, series, left);
    percent_axis(&mut body, left, length, bottom);
    for (row, label) in labels.iter().enumerate() {
        let top = 30.0 + step * row as f64;
        text(&mut body, "", "end", left - 8.0, top + step / 2.0, label);
        for (at, Series { class, values, .. }) in series.iter().enumerate() {
            let share = values[row] / values.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let (y, width) = (top + BAR * at as f64, length * share);
            let _ = write!(
                body,
                r#"<rect class="{class}" x="{left:.1}" y="{y}" width="{width:.1}" height="{}"/>"#,
                BAR - 2.0
            );
            text(
                &mut body,
                "axis",
                "start",
                left + width + 4.0,
                y + 10.0,
                &format!("{:.1}%", 100.0 * share),
            );
        }
    }
    svg(title, bottom + 22.0, &body)
}

/// 1, 2 or 5 times a power of ten, so that at most five steps reach `most`.
fn tick(most: f64) -> f64 {
    let power = 10f64.powf((most / 5.0).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| 5.0 * step >= most)
        .unwrap_or(10.0 * power)
        .max(1.0)
}

/// A column for each label, with the series on top of each other.
pub(super) fn columns(
    title: &str,
    axes: &Axes<'_>,
    labels: &[String],
    series: &[Series],
) -> String {
    const BASE: f64 = 180.0;
    const HEIGHT: f64 = 140.0;
    let total = |at: usize| series.iter().map(|series| series.values[at]).sum::<f64>();
    let most = (0..labels.len()).map(total).fold(1.0, f64::max);
    let tick = tick(most);
    let ticks = (most / tick).ceil();
    let scale = HEIGHT / (ticks * tick);
    let left = 28.0 + LETTER * grouped((ticks * tick) as u64).len() as f64;
    let step = (WIDTH - left) / labels.len().max(6) as f64;
    let mut body = String::new();
    legend(&mut body, series, left);
    for value in (0..=ticks as u64).map(|count| count * tick as u64) {
        let y = BASE - scale * value as f64;
        let _ = write!(body, r#"<path class="rule" d="M{left:.1} {y:.1}H{WIDTH}"/>"#);
        text(&mut body, "axis", "end", left - 6.0, y + 4.0, &grouped(value));
    }
    body += r#"<g transform="rotate(-90)">"#;
    text(&mut body, "axis", "middle", HEIGHT / 2.0 - BASE, 11.0, axes.up);
    body += "</g>";
    text(&mut body, "axis", "middle", (left + WIDTH) / 2.0, BASE + 35.0, axes.across);
    for (at, label) in labels.iter().enumerate() {
        let (middle, mut top) = (left + step * (at as f64 + 0.5), BASE);
        for Series { name, class, values } in series.iter().filter(|series| series.values[at] > 0.0)
        {
            let height = (scale * values[at]).max(1.5);
            top -= height;
            let _ = write!(
                body,
                r#"<rect class="{class}" x="{:.1}" y="{top:.1}" width="{:.1}" height="{height:.1}"><title>{}: {:.0} {name}</title></rect>"#,
                middle - 0.38 * step,
                0.76 * step,
                markup(label),
                values[at]
            );
        }
        let room = LETTER * label.chars().count() as f64 + 10.0;
        if at % (room / step).ceil() as usize == 0 && middle + room / 2.0 < WIDTH + 10.0 {
            text(&mut body, "axis", "middle", middle, BASE + 17.0, label);
        }
        let figure = grouped(total(at).round() as u64);
        if total(at) >= 0.5 && LETTER * grouped(most as u64).len() as f64 <= step {
            text(&mut body, "", "middle", middle, top - 5.0, &figure);
        }
    }
    svg(title, BASE + 40.0, &body)
}

/// A column for each width: the exact ones, and above them the open ones.
pub(super) fn histogram(title: &str, counts: &[(String, u64, u64)]) -> String {
    let labels: Vec<String> = counts.iter().map(|(label, ..)| label.clone()).collect();
    let series = [
        Series {
            name: "exact",
            class: "plus",
            values: counts.iter().map(|count| count.1 as f64).collect(),
        },
        Series {
            name: "open, at its upper bound",
            class: "unsettled",
            values: counts.iter().map(|count| count.2 as f64).collect(),
        },
    ];
    columns(title, &Axes { across: "hw", up: "hypergraphs" }, &labels, &series)
}

/// The lower half of a matrix, as circles whose area is the size of the value.
pub(super) fn correlations(title: &str, names: &[&str], values: &[Vec<Option<f64>>]) -> String {
    let (side, count, mut body) = (56.0, names.len() - 1, String::new());
    for (row, name) in names.iter().enumerate().skip(1) {
        let y = 46.0 * (row as f64 - 0.5);
        text(&mut body, "axis", "end", 68.0, y + 4.0, name);
        text(
            &mut body,
            "axis",
            "middle",
            76.0 + side * (row as f64 - 0.5),
            46.0 * count as f64 + 16.0,
            names[row - 1],
        );
        for (column, value) in values[row][..row].iter().enumerate() {
            let x = 76.0 + side * (column as f64 + 0.5);
            let _ = write!(
                body,
                r#"<rect class="rule" x="{}" y="{}" width="{side}" height="46"/>"#,
                x - side / 2.0,
                y - 23.0
            );
            if let Some(value) = value {
                let class = if *value < 0.0 { "minus" } else { "plus" };
                let _ = write!(
                    body,
                    r#"<circle class="{class}" opacity=".4" cx="{x}" cy="{y}" r="{:.1}"/>"#,
                    22.0 * value.abs().sqrt()
                );
            }
            text(
                &mut body,
                "",
                "middle",
                x,
                y + 4.0,
                &value.map_or("–".to_owned(), |value| format!("{value:.2}")),
            );
        }
    }
    svg(title, 46.0 * count as f64 + 22.0, &body)
}
