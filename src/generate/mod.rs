//! Seeded random queries and known families. A seed gives the same hypergraphs on every platform
//! and in every release.

use std::ops::RangeInclusive;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::hypergraph::Hypergraph;

/// The most incidences of one generated hypergraph.
const LARGEST: u64 = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    /// Edges over vertices drawn at random, as in the paper
    Random,
    /// Each edge shares one vertex with the next
    Chain,
    /// Each edge shares one vertex with the first
    Star,
    /// A chain whose last edge meets its first
    Cycle,
    /// An edge for each pair of vertices
    Clique,
    /// The grid graph: an edge for each pair of neighbouring cells
    Grid,
    /// An edge for each row and each column of cells
    RowsColumns,
}

/// `5` or `5..100`, both ends included.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Span(RangeInclusive<u64>);

impl std::str::FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (low, high) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
        let ends = low
            .parse()
            .ok()
            .zip(high.trim_start_matches('=').parse().ok())
            .filter(|(low, high)| 1 <= *low && low <= high && *high <= LARGEST);
        ends.map(|(low, high)| Self(low..=high))
            .ok_or_else(|| format!("write a number from 1 to {LARGEST}, or a range such as 5..100"))
    }
}

impl TryFrom<String> for Span {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[derive(Clone, Debug, clap::Args, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipe {
    pub kind: Kind,
    /// How many hypergraphs [default: 1]
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// The seed [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// For random and clique: a number or a range [default: 5..100, or 5]
    #[arg(long, value_name = "RANGE")]
    vertices: Option<Span>,
    /// For random, chain, star and cycle [default: 3..50]
    #[arg(long, value_name = "RANGE")]
    edges: Option<Span>,
    /// For the same: the size of each edge [default: 3..20, or 2 for a cycle]
    #[arg(long, value_name = "RANGE")]
    arity: Option<Span>,
    /// For grid and rows-columns [default: 5]
    #[arg(long, value_name = "RANGE")]
    rows: Option<Span>,
    /// For the same [default: as many as rows]
    #[arg(long, value_name = "RANGE", alias = "cols")]
    columns: Option<Span>,
}

struct Dice(ChaCha8Rng);

impl Dice {
    /// Uses nothing of `rand` but the cipher's words, which no release of it may change.
    fn roll(&mut self, range: RangeInclusive<u64>) -> u64 {
        range.start()
            + ((u128::from(self.0.next_u64()) * u128::from(range.end() - range.start() + 1)) >> 64)
                as u64
    }
}

fn range(given: &Option<Span>, default: RangeInclusive<u64>) -> RangeInclusive<u64> {
    given.as_ref().map_or(default, |span| span.0.clone())
}

impl Recipe {
    /// As the arguments of `generate`.
    pub fn describe(&self) -> String {
        let kind = clap::ValueEnum::to_possible_value(&self.kind)
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default();
        let spans = [
            ("vertices", &self.vertices),
            ("edges", &self.edges),
            ("arity", &self.arity),
            ("rows", &self.rows),
            ("columns", &self.columns),
        ];
        let given: String = spans
            .iter()
            .filter_map(|(name, span)| {
                span.as_ref()
                    .map(|Span(span)| format!(" --{name} {}..{}", span.start(), span.end()))
            })
            .collect();
        format!(
            "{kind} --count {} --seed {}{given}",
            self.count.unwrap_or(1),
            self.seed.unwrap_or(0)
        )
    }

    /// Each hypergraph with its name.
    pub fn generate(&self) -> impl Iterator<Item = Result<(String, Hypergraph)>> {
        let (kind, seed) = (format!("{:?}", self.kind).to_lowercase(), self.seed.unwrap_or(0));
        (1..=self.count.unwrap_or(1)).map(move |number| {
            let mut key = [0; 32];
            key[..16].copy_from_slice(&(u128::from(number) << 64 | u128::from(seed)).to_le_bytes());
            let edges = self.edges(&mut Dice(ChaCha8Rng::from_seed(key)))?;
            let named = (1..).zip(edges).map(|(at, edge): (u64, Vec<u64>)| {
                (format!("e{at}"), edge.into_iter().map(|vertex| format!("v{}", vertex + 1)))
            });
            Ok((format!("{kind}-{seed}-{number}"), Hypergraph::from_edges(named)))
        })
    }

    fn edges(&self, dice: &mut Dice) -> Result<Vec<Vec<u64>>> {
        let is_grid = matches!(self.kind, Kind::Grid | Kind::RowsColumns);
        let has_edges = !is_grid && self.kind != Kind::Clique;
        let flags = [
            ("vertices", &self.vertices, matches!(self.kind, Kind::Random | Kind::Clique)),
            ("edges", &self.edges, has_edges),
            ("arity", &self.arity, has_edges),
        ];
        if let Some((name, ..)) = flags
            .into_iter()
            .chain([("rows", &self.rows, is_grid), ("columns", &self.columns, is_grid)])
            .find(|(_, given, fits)| given.is_some() && !fits)
        {
            return Err(Error::wrong_call(format!("--{name} does not apply to this kind")));
        }
        let within = |size: u64| {
            if size <= LARGEST {
                Ok(())
            } else {
                Err(Error::wrong_call(format!(
                    "the edges would hold more than {LARGEST} vertices in all"
                )))
            }
        };
        if is_grid {
            let rows = dice.roll(range(&self.rows, 5..=5));
            let columns = dice.roll(range(&self.columns, rows..=rows));
            within(4 * rows * columns)?;
            let lines =
                (0..rows).map(|row| (0..columns).map(|at| row * columns + at).collect::<Vec<_>>());
            let lines = lines.chain(
                (0..columns).map(|column| (0..rows).map(|at| at * columns + column).collect()),
            );
            return Ok(if self.kind == Kind::Grid {
                lines
                    .flat_map(|line| line.windows(2).map(<[u64]>::to_vec).collect::<Vec<_>>())
                    .collect()
            } else {
                lines.collect()
            });
        }
        if self.kind == Kind::Clique {
            let vertices = dice.roll(range(&self.vertices, 5..=5));
            return within(vertices * vertices).map(|()| {
                (0..vertices).flat_map(|high| (0..high).map(move |low| vec![low, high])).collect()
            });
        }
        let (count, arity) = (
            dice.roll(range(&self.edges, 3..=50)),
            range(&self.arity, if self.kind == Kind::Cycle { 2..=2 } else { 3..=20 }),
        );
        within(count * arity.end())?;
        match self.kind {
            Kind::Random => random(
                count,
                dice.roll(range(&self.vertices, 5..=100)),
                arity,
                *range(&self.vertices, 5..=100).start(),
                dice,
            ),
            _ if *arity.start() < 2 => {
                Err(Error::wrong_call("this kind needs an arity of at least 2"))
            }
            kind => Ok(linked(kind, count, arity, dice)),
        }
    }
}

/// Draws each edge's size, then its vertices. It starts over until the edges are distinct and use
/// at least `least` of the `vertices`.
fn random(
    count: u64,
    mut vertices: u64,
    arity: RangeInclusive<u64>,
    least: u64,
    dice: &mut Dice,
) -> Result<Vec<Vec<u64>>> {
    vertices = vertices.max(*arity.start());
    for _ in 0..100 {
        let (mut edges, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
        for _ in 0..20 * count + 200 {
            let mut edge = std::collections::BTreeSet::new();
            // Floyd's sampling without replacement.
            for top in vertices - dice.roll(*arity.start()..=vertices.min(*arity.end()))..vertices {
                let drawn = dice.roll(0..=top);
                edge.insert(if edge.contains(&drawn) { top } else { drawn });
            }
            if seen.insert(edge.clone()) {
                edges.push(Vec::from_iter(edge));
            }
            if edges.len() as u64 == count {
                break;
            }
        }
        // Few vertices may not have so many edges.
        let is_full = edges.len() as u64 == count || vertices < 16;
        if is_full
            && edges.iter().flatten().collect::<std::collections::BTreeSet<_>>().len() as u64
                >= least.min(count * arity.start() / 2 + 2).min(vertices)
        {
            return Ok(edges);
        }
    }
    Err(Error::wrong_call("no hypergraph has these numbers of vertices and edges at this arity"))
}

/// A chain, a star or a cycle.
fn linked(kind: Kind, count: u64, arity: RangeInclusive<u64>, dice: &mut Dice) -> Vec<Vec<u64>> {
    let (mut edges, mut next): (Vec<Vec<u64>>, u64) = (Vec::new(), 1);
    for position in 0..count {
        let link = match (kind, edges.first()) {
            (Kind::Star, Some(centre)) => centre[(position as usize - 1) % centre.len()],
            _ => next - 1,
        };
        let fresh = dice.roll(arity.clone()) - 1;
        let mut edge: Vec<u64> = [link].into_iter().chain(next..next + fresh).collect();
        next += fresh;
        if kind == Kind::Cycle && position + 1 == count {
            edge[fresh as usize] = 0;
        }
        edges.push(edge);
    }
    edges
}
