//! The pages. Their templates escape all but the drawings, which escape their own text.

pub(super) mod about;
pub(super) mod analysis;
pub(super) mod hypergraphs;
mod shape;
pub(super) mod statements;

use askama::Template;
use axum::response::Html;

use super::Refusal;
use super::listing::Parameters;
use crate::error::At;
use crate::text::grouped;

type Page = Result<Html<String>, Refusal>;

fn render(page: impl Template) -> Page {
    Ok(Html(page.render().at("the page")?))
}

/// Where a stretch stands in a list, and the addresses of its neighbours.
struct Pager {
    text: String,
    previous: Option<String>,
    next: Option<String>,
}

impl Pager {
    fn new(parameters: &Parameters, total: usize) -> Result<Self, Refusal> {
        let (offset, limit) = parameters.stretch()?;
        let end = total.min(offset + limit);
        let text = format!(
            "{}–{} of {}",
            grouped(end.min(offset + 1) as u64),
            grouped(end as u64),
            grouped(total as u64)
        );
        let previous = (offset > 0)
            .then(|| parameters.with("offset", offset.min(total).saturating_sub(limit)));
        Ok(Self { text, previous, next: (end < total).then(|| parameters.with("offset", end)) })
    }
}

/// A message for someone who has a form, and no command line.
fn without_flags(message: &str) -> String {
    let in_the_form = |clause: &'_ str| match clause {
        "give --schema" => Some("give the schema".to_owned()),
        "give --input-format or --query-column" => Some("choose its kind".to_owned()),
        _ if ["raise --", "check --", "name it with --"]
            .iter()
            .any(|start| clause.starts_with(start)) =>
        {
            None
        }
        _ => Some(clause.replace("give --schema", "give the schema")),
    };
    let message = message.split("; ").filter_map(in_the_form).collect::<Vec<_>>().join("; ");
    match message
        .split_once(" (--")
        .and_then(|(before, rest)| Some((before, rest.split_once(')')?.1)))
    {
        Some((before, after)) => format!("{before}{after}"),
        None => message,
    }
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct Refused<'a> {
    refusal: &'a Refusal,
}

pub(super) fn refusal(refusal: &Refusal) -> Html<String> {
    Html(Refused { refusal }.render().unwrap_or_default())
}
