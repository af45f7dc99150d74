//! The report's figures, as inline SVG that takes its colours from the page.

use std::fmt::Write;

use crate::input::excerpt;
use crate::text::{grouped, markup};

const WIDTH: f64 = 540.0;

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
    let (left, mut body, mut x) = (14.0 + 6.6 * longest as f64, String::new(), 0.0);
    for (at, name) in buckets.iter().enumerate() {
        let _ = write!(
            body,
            r#"<rect {} x="{}" y="3" width="12" height="12" rx="2"/>"#,
            paint(buckets, at),
            x + 1.0
        );
        text(&mut body, "axis", "start", x + 17.0, 13.0, name);
        x += 30.0 + 6.6 * name.chars().count() as f64;
    }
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
    svg(title, 30.0 + 26.0 * rows.len() as f64, &body)
}

/// A column for each label: the exact ones, and above them the open ones.
pub(super) fn histogram(title: &str, columns: &[(String, u64, u64)]) -> String {
    const BASE: f64 = 170.0;
    let (most, step) = (
        columns.iter().map(|(_, exact, open)| exact + open).max().unwrap_or(0).max(1) as f64,
        (WIDTH - 30.0) / columns.len().max(6) as f64,
    );
    let mut body = format!(r#"<path class="rule" d="M0 {BASE}H{WIDTH}"/>"#);
    text(&mut body, "axis", "start", 0.0, BASE + 17.0, "hw");
    for (class, x, name) in
        [("plus", 1.0, "exact"), ("unsettled", 70.0, "open, at its upper bound")]
    {
        let _ =
            write!(body, r#"<rect class="{class}" x="{x}" y="3" width="12" height="12" rx="2"/>"#);
        text(&mut body, "axis", "start", x + 16.0, 13.0, name);
    }
    for (at, (name, exact, open)) in columns.iter().enumerate() {
        let (x, mut top) = (30.0 + step * at as f64, BASE);
        for (class, count) in
            [("plus", *exact), ("unsettled", *open)].into_iter().filter(|(_, count)| *count > 0)
        {
            let height = (130.0 * count as f64 / most).max(1.5);
            top -= height;
            let _ = write!(
                body,
                r#"<rect class="{class}" x="{:.1}" y="{top:.1}" width="{:.1}" height="{height:.1}"><title>{count}</title></rect>"#,
                x + 0.15 * step,
                0.7 * step
            );
        }
        text(&mut body, "axis", "middle", x + step / 2.0, BASE + 17.0, name);
        if exact + open > 0 {
            text(&mut body, "", "middle", x + step / 2.0, top - 5.0, &grouped(exact + open));
        }
    }
    svg(title, BASE + 22.0, &body)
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
