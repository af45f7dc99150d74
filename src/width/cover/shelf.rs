//! What earlier bags have shown, laid out so that one vector instruction tests a bag against many.

use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::width::dense::Dense;
use crate::width::vector::{LANES, Level};

/// Sets of vertices, in groups with a lane for each.
#[derive(Default)]
pub(super) struct Supersets<const W: usize> {
    groups: Vec<[[u64; LANES]; W]>,
    count: usize,
}

impl<const W: usize> Supersets<W> {
    /// The steps that a look at all of them takes.
    pub fn steps(&self) -> usize {
        10 + (4 + 2 * W) * self.groups.len()
    }

    /// Adds a set. With `most` held already, it takes the place of the oldest.
    #[inline]
    pub fn push(&mut self, set: Bits<W>, most: usize) {
        let slot = if self.count < most { self.count } else { self.count % most };
        if slot == LANES * self.groups.len() {
            self.groups.push([[0; LANES]; W]);
        }
        for (lanes, word) in self.groups[slot / LANES].iter_mut().zip(set.0) {
            lanes[slot % LANES] = word;
        }
        self.count += 1;
    }

    /// Whether one of the sets holds all of `bag`, which is not empty.
    #[inline]
    pub fn hold(&self, level: Level, bag: Bits<W>) -> bool {
        level.run(
            #[inline(always)]
            || {
                for group in &self.groups {
                    let mut missing = [0; LANES];
                    for (lanes, word) in group.iter().zip(bag.0) {
                        missing = std::array::from_fn(|lane| missing[lane] | (word & !lanes[lane]));
                    }
                    if missing.iter().fold(false, |any, &word| any | (word == 0)) {
                        return true;
                    }
                }
                false
            },
        )
    }
}

/// The packings in one vector of AVX-512.
const GROUP: usize = 4 * LANES;
/// The groups that are summed side by side.
const GROUPS: usize = 4;
const PAGE: usize = GROUP * GROUPS;

/// A number for each packing of a page.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([u16; PAGE]);

impl Row {
    const ZERO: Self = Self([0; PAGE]);

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        for lane in 0..PAGE {
            self.0[lane] = self.0[lane].saturating_add(other.0[lane]);
        }
    }

    #[inline(always)]
    fn reaches(&self, limit: u16) -> bool {
        self.0.iter().fold(0, |most, &sum| most.max(sum)) >= limit
    }
}

/// The latest packings of a hypergraph, in whole numbers. Each is a lower bound for every bag.
pub(super) struct Packings {
    vertices: usize,
    /// The most that an edge holds.
    unit: u16,
    /// A bag that weighs this much is refused.
    limit: u16,
    most_pages: usize,
    /// For each page and each vertex, its weights.
    weights: Vec<Row>,
    /// For each page, the weights of the bag in focus.
    focus: Vec<Row>,
    /// The page that refused a bag last, which is likely to refuse the next.
    useful: usize,
    count: usize,
    room: Vec<u16>,
}

impl Packings {
    /// A shelf of at most `most` that refuses a bag whose cost reaches `limit`.
    pub fn new(vertices: usize, limit: &Fraction, most: usize) -> Self {
        // Small denominators divide these, so that a bag that costs just the limit is refused too.
        let units = [5040, 2520, 840, 420, 60, 12, 2].into_iter();
        let mut units = units.filter(|unit| unit * limit.ceil() < usize::from(u16::MAX));
        let unit = units.next().unwrap_or(0);
        let limit = limit.in_units(unit).max(1);
        Self {
            vertices,
            unit: unit as u16,
            limit: limit as u16,
            most_pages: most.div_ceil(PAGE).max(1),
            weights: Vec::new(),
            focus: Vec::new(),
            useful: 0,
            count: 0,
            room: Vec::new(),
        }
    }

    /// Takes the packings of a shelf for the same hypergraph, if they are in the same units.
    pub fn inherit(&mut self, other: Self) {
        if other.unit == self.unit {
            *self = Self { limit: self.limit, ..other };
            self.focus.fill(Row::ZERO);
        }
    }

    /// The steps that a test takes for each vertex.
    pub fn steps(&self) -> usize {
        1 + 6 * self.focus.len()
    }

    /// Adds a packing near `wishes`, and gives the other vertices what room is left. It takes the
    /// place of the oldest. `focus` is the bag in focus.
    pub fn push<const W: usize>(
        &mut self,
        graph: &Dense<W>,
        wishes: impl Iterator<Item = (usize, f64)>,
        bag: Bits<W>,
        focus: Bits<W>,
    ) {
        let page = self.count / PAGE % self.most_pages;
        let lane = self.count % PAGE;
        self.count += 1;
        if page == self.focus.len() {
            self.focus.push(Row::ZERO);
            self.weights.resize(self.focus.len() * self.vertices, Row::ZERO);
        }
        let rows = &mut self.weights[page * self.vertices..][..self.vertices];
        rows.iter_mut().for_each(|row| row.0[lane] = 0);
        self.room.clear();
        self.room.resize(graph.edges.len(), self.unit);
        let mut open = graph.all;
        let mut pack = |vertex: usize, wish: u16| {
            if !open.contains(vertex) {
                return;
            }
            let edges = &graph.incident[vertex];
            let weight = edges.iter().map(|&edge| self.room[edge]).fold(wish, u16::min);
            for &edge in edges {
                self.room[edge] -= weight;
                if self.room[edge] == 0 {
                    open -= graph.edges[edge];
                }
            }
            rows[vertex].0[lane] += weight;
        };
        for (vertex, wish) in wishes {
            pack(vertex, (wish * f64::from(self.unit) + 0.01) as u16);
        }
        bag.into_iter().chain(graph.all - bag).for_each(|vertex| pack(vertex, u16::MAX));
        self.focus[page].0[lane] =
            focus.into_iter().fold(0, |sum, vertex| rows[vertex].0[lane].saturating_add(sum));
    }

    /// Whether the packing that was added last refuses `bag`.
    pub fn newest_refuses<const W: usize>(&self, bag: Bits<W>) -> bool {
        let newest = self.count - 1;
        let rows = &self.weights[newest / PAGE % self.most_pages * self.vertices..];
        let weights = bag.into_iter().map(|vertex| rows[vertex].0[newest % PAGE]);
        weights.fold(0, u16::saturating_add) >= self.limit
    }

    /// Puts `bag` in focus, and returns the vertices of `others` that it cannot take.
    pub fn focus<const W: usize>(
        &mut self,
        level: Level,
        bag: Bits<W>,
        others: Bits<W>,
    ) -> Bits<W> {
        level.run(
            #[inline(always)]
            || {
                let mut refused = Bits::EMPTY;
                for (focus, rows) in self.focus.iter_mut().zip(self.weights.chunks(self.vertices)) {
                    let mut sum = Row::ZERO;
                    for vertex in bag {
                        sum.add(&rows[vertex]);
                    }
                    for vertex in others - refused {
                        let mut larger = sum;
                        larger.add(&rows[vertex]);
                        if larger.reaches(self.limit) {
                            refused.insert(vertex);
                        }
                    }
                    *focus = sum;
                }
                refused
            },
        )
    }

    /// Whether a packing refuses the bag in focus with the other vertices `more`.
    #[inline]
    pub fn refuse<const W: usize>(&mut self, level: Level, more: Bits<W>) -> bool {
        level.run(
            #[inline(always)]
            || {
                for page in (self.useful..self.focus.len()).chain(0..self.useful) {
                    let rows = &self.weights[page * self.vertices..];
                    let mut sum = self.focus[page];
                    for vertex in more {
                        sum.add(&rows[vertex]);
                    }
                    if sum.reaches(self.limit) {
                        self.useful = page;
                        return true;
                    }
                }
                false
            },
        )
    }
}
