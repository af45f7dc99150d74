//! Fractional covers in floats, by the simplex method on the dual.
//!
//! The dual of a cover is a packing: put as much weight on the bag's vertices as leaves each edge
//! with at most 1. The packings of a hypergraph are the same whatever the bag, which only says what
//! counts. So each bag starts from the optimum of the one before, and is mostly a few pivots away.
//!
//! Only the columns of the full edges are kept. They are dense, so that a pivot is a few loops of
//! vector instructions with no branch. Nothing here is a proof; [`super::exact`] makes one.

use crate::width::budget::{Budget, Timed};
use crate::width::tuning::STRANGE_PACKING;
use crate::width::vector::{LANES, Level, keep_lanes};

const TINY: f64 = 1e-9;
/// The least entry that is taken as a pivot.
const LEAST_PIVOT: f64 = 1e-7;
/// Pivots after which the next bag starts from nothing, since rounding errors add up.
const LIFETIME: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Vertex(usize),
    /// The room that is left in an edge.
    Edge(usize),
}

/// Where the room of an edge stands in the tableau.
#[derive(Clone, Copy)]
enum Place {
    Row(usize),
    Column(usize),
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

/// Half as exact and twice as many, which is enough to choose a vertex.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Scores([f32; 2 * LANES]);

/// The column of a full edge.
#[derive(Default)]
struct Column {
    edge: usize,
    cells: Vec<Lanes>,
    /// 1 for each vertex of the edge.
    members: Vec<Scores>,
}

/// Solves the programs of bags of one hypergraph, which is given as the edges of each vertex.
pub(super) struct Simplex {
    level: Level,
    edges: Vec<Vec<usize>>,
    /// For each row, its variable and its value.
    basic: Vec<Variable>,
    values: Vec<Lanes>,
    /// For each edge, the most that it may hold.
    capacities: Vec<Lanes>,
    columns: Vec<Column>,
    unused: Vec<Column>,
    places: Vec<Place>,
    /// For each edge, its weight in the cover.
    prices: Vec<f64>,
    /// 1 for each vertex of the bag.
    in_bag: Vec<Scores>,
    gains: Vec<Scores>,
    /// How fast each row's value falls as the entering variable grows.
    direction: Vec<Lanes>,
    /// Of the basis, and so a common denominator of the solution.
    determinant: f64,
    pivots: usize,
}

impl Simplex {
    pub fn new(incident: &[Vec<usize>], edge_count: usize, level: Level) -> Self {
        let mut edges = vec![Vec::new(); edge_count];
        for (vertex, own) in incident.iter().enumerate() {
            own.iter().for_each(|&edge| edges[edge].push(vertex));
        }
        let by_vertex = vec![Scores::default(); incident.len().div_ceil(2 * LANES)];
        let by_row = vec![Lanes::default(); edge_count.div_ceil(LANES)];
        let mut simplex = Self {
            level,
            edges,
            basic: Vec::new(),
            values: by_row.clone(),
            capacities: vec![Lanes([1.0; LANES]); by_row.len()],
            columns: Vec::new(),
            unused: Vec::new(),
            places: Vec::new(),
            prices: vec![0.0; edge_count],
            in_bag: by_vertex.clone(),
            gains: by_vertex,
            direction: by_row,
            determinant: 1.0,
            pivots: 0,
        };
        simplex.reset();
        simplex
    }

    /// The same, where an edge costs its capacity in a cover, and may hold as much of a packing.
    pub fn with_capacities(mut self, capacities: &[f64]) -> Self {
        for (edge, &capacity) in capacities.iter().enumerate() {
            *cell_mut(&mut self.capacities, edge) = capacity;
        }
        self.reset();
        self
    }

    /// Goes back to the empty packing.
    fn reset(&mut self) {
        self.basic.clear();
        self.basic.extend((0..self.edges.len()).map(Variable::Edge));
        self.places.clear();
        self.places.extend((0..self.edges.len()).map(Place::Row));
        self.values.clone_from(&self.capacities);
        self.prices.fill(0.0);
        self.unused.append(&mut self.columns);
        self.determinant = 1.0;
        self.pivots = 0;
    }

    /// Raises the packing of `bag` until it is optimal or above `enough`, and returns its value.
    pub fn solve(
        &mut self,
        incident: &[Vec<usize>],
        bag: &[usize],
        enough: f64,
        budget: &mut Budget,
    ) -> Timed<f64> {
        self.in_bag.fill(Scores::default());
        for &vertex in bag {
            self.in_bag[vertex / (2 * LANES)].0[vertex % (2 * LANES)] = 1.0;
        }
        // Where most of the packing lies outside the bag, nothing is a better start.
        if self.pivots > LIFETIME
            || self.columns.len() > STRANGE_PACKING * (1 + self.packing().count())
        {
            self.reset();
        }
        self.level.run(
            #[inline(always)]
            || {
                let mut value = self.set_prices();
                let size = self.values.len() + self.gains.len();
                budget.spend(200 + 30 * self.values.len() + 10 * bag.len())?;
                for pivots in 0..200 * (bag.len() + 10) {
                    budget.spend(100 + (4 + self.columns.len()) * (8 + 2 * size))?;
                    if value > enough {
                        break;
                    }
                    // Bland's rule is slow, but cannot cycle.
                    let careful = pivots > 10 * (bag.len() + 10);
                    let likely = if careful { None } else { self.steepest(incident) };
                    let Some(entering) = likely.or_else(|| self.first_gain(incident, bag)) else {
                        break;
                    };
                    let Some(row) = self.leaving(incident, entering, careful) else { break };
                    value += self.pivot(entering, row, self.gain(incident, entering));
                }
                Ok(value)
            },
        )
    }

    fn counts(&self, vertex: usize) -> f32 {
        self.in_bag[vertex / (2 * LANES)].0[vertex % (2 * LANES)]
    }

    /// Sets the prices for a new bag, and returns the value of the packing.
    #[inline(always)]
    fn set_prices(&mut self) -> f64 {
        let mut objective = std::mem::take(&mut self.direction);
        for (row, &variable) in self.basic.iter().enumerate() {
            *cell_mut(&mut objective, row) = match variable {
                Variable::Vertex(vertex) => f64::from(self.counts(vertex)),
                Variable::Edge(_) => 0.0,
            };
        }
        for column in &self.columns {
            self.prices[column.edge] = dot(&column.cells, &objective);
        }
        self.direction = objective;
        dot(&self.values, &self.direction)
    }

    /// How fast the value grows with a variable.
    #[inline(always)]
    fn gain(&self, incident: &[Vec<usize>], variable: Variable) -> f64 {
        match variable {
            Variable::Vertex(vertex) => {
                f64::from(self.counts(vertex)) - self.held(&incident[vertex])
            }
            Variable::Edge(edge) => -self.prices[edge],
        }
    }

    /// The variable with about the largest gain, unless that is too small to be sure of.
    #[inline(always)]
    fn steepest(&mut self, incident: &[Vec<usize>]) -> Option<Variable> {
        self.gains.copy_from_slice(&self.in_bag);
        let mut cheapest = (0.0, 0);
        for column in &self.columns {
            let price = self.prices[column.edge];
            if price < cheapest.0 {
                cheapest = (price, column.edge);
            }
            for (gains, members) in self.gains.iter_mut().zip(&column.members) {
                gains.0 = std::array::from_fn(|i| gains.0[i] - price as f32 * members.0[i]);
                keep_lanes();
            }
        }
        // Positive floats are ordered as their bits are. The lowest bits carry the vertex.
        let mask = (2 * LANES * self.gains.len()).next_power_of_two() as i32 - 1;
        let mut best = [0; 2 * LANES];
        for (first, (gains, in_bag)) in
            (0..).step_by(2 * LANES).zip(self.gains.iter().zip(&self.in_bag))
        {
            for (lane, best) in best.iter_mut().enumerate() {
                let key = (gains.0[lane] * in_bag.0[lane]).to_bits() as i32 | mask;
                *best = (key - (first + lane as i32)).max(*best);
            }
            keep_lanes();
        }
        let best = best.into_iter().fold(0, i32::max);
        let vertex = Variable::Vertex((!best & mask) as usize);
        let gain = if best <= mask { 0.0 } else { self.gain(incident, vertex) };
        match gain > -cheapest.0 {
            true => (gain > TINY).then_some(vertex),
            false => (cheapest.0 < -TINY).then_some(Variable::Edge(cheapest.1)),
        }
    }

    fn first_gain(&self, incident: &[Vec<usize>], bag: &[usize]) -> Option<Variable> {
        let vertices = bag.iter().map(|&vertex| Variable::Vertex(vertex));
        let edges = self.columns.iter().map(|column| Variable::Edge(column.edge));
        vertices.chain(edges).filter(|&variable| self.gain(incident, variable) > TINY).min()
    }

    /// Sets the direction, and returns the row whose value first falls to zero along it.
    #[inline(always)]
    fn leaving(
        &mut self,
        incident: &[Vec<usize>],
        entering: Variable,
        careful: bool,
    ) -> Option<usize> {
        let edges = match &entering {
            Variable::Vertex(vertex) => &incident[*vertex][..],
            Variable::Edge(edge) => std::slice::from_ref(edge),
        };
        self.direction.fill(Lanes::default());
        for &edge in edges {
            match self.places[edge] {
                Place::Row(row) => *cell_mut(&mut self.direction, row) += 1.0,
                Place::Column(at) => subtract(&mut self.direction, -1.0, &self.columns[at].cells),
            }
        }
        let urgency = |fall: f64, value: f64| {
            (if fall > LEAST_PIVOT { fall } else { 0.0 }) / (value.abs() + 1e-11)
        };
        let mask = (LANES * self.values.len()).next_power_of_two() as i64 - 1;
        let mut best = [0; LANES];
        for (first, (falls, values)) in
            (0..).step_by(LANES).zip(self.direction.iter().zip(&self.values))
        {
            for (lane, best) in best.iter_mut().enumerate() {
                let key = urgency(falls.0[lane], values.0[lane]).to_bits() as i64 & !mask;
                *best = (key | (first + lane as i64)).max(*best);
            }
            keep_lanes();
        }
        let best = best.into_iter().fold(0, i64::max);
        let row = (best > mask).then_some((best & mask) as usize)?;
        if !careful {
            return Some(row);
        }
        let step = cell(&self.values, row) / cell(&self.direction, row);
        let is_tied = |&other: &usize| {
            let fall = cell(&self.direction, other);
            fall > LEAST_PIVOT && cell(&self.values, other) <= (step + TINY) * fall
        };
        (0..self.basic.len()).filter(is_tied).min_by_key(|&other| self.basic[other])
    }

    /// Returns what the value gains.
    #[inline(always)]
    fn pivot(&mut self, entering: Variable, row: usize, gain: f64) -> f64 {
        if let Variable::Edge(edge) = entering
            && let Place::Column(at) = std::mem::replace(&mut self.places[edge], Place::Row(row))
        {
            self.prices[edge] = 0.0;
            self.unused.push(self.columns.swap_remove(at));
            if let Some(moved) = self.columns.get(at) {
                self.places[moved.edge] = Place::Column(at);
            }
        }
        let rate = cell(&self.direction, row);
        let inverse = 1.0 / rate;
        // With this, one subtraction also divides the pivot's own row.
        *cell_mut(&mut self.direction, row) -= 1.0;
        if let Variable::Edge(edge) = std::mem::replace(&mut self.basic[row], entering) {
            self.add_column(edge, row);
        }
        for column in &mut self.columns {
            let factor = cell(&column.cells, row) * inverse;
            let factor = if factor.abs() > 1e-13 { factor } else { 0.0 };
            subtract(&mut column.cells, factor, &self.direction);
            self.prices[column.edge] += factor * gain;
        }
        let step = cell(&self.values, row) * inverse;
        subtract(&mut self.values, step, &self.direction);
        self.determinant *= rate;
        self.pivots += 1;
        gain * step
    }

    /// Adds the column of an edge that has been in `row`.
    #[inline(always)]
    fn add_column(&mut self, edge: usize, row: usize) {
        let mut column = self.unused.pop().unwrap_or_default();
        column.edge = edge;
        column.cells.clear();
        column.cells.resize(self.values.len(), Lanes::default());
        *cell_mut(&mut column.cells, row) = 1.0;
        column.members.clear();
        column.members.resize(self.gains.len(), Scores::default());
        for &vertex in &self.edges[edge] {
            column.members[vertex / (2 * LANES)].0[vertex % (2 * LANES)] = 1.0;
        }
        self.places[edge] = Place::Column(self.columns.len());
        self.columns.push(column);
    }

    /// The vertices of the last bag that have a weight.
    pub fn packing(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basic.iter().enumerate().filter_map(|(row, &variable)| match variable {
            Variable::Vertex(vertex) if self.counts(vertex) > 0.0 => {
                Some((vertex, cell(&self.values, row).max(0.0)))
            }
            _ => None,
        })
    }

    /// The edges that have a weight; a cover of the last bag once its packing is optimal.
    pub fn cover(&self) -> impl Iterator<Item = (usize, f64)> {
        let prices = self.columns.iter().map(|column| (column.edge, self.prices[column.edge]));
        prices.filter(|&(_, price)| price > TINY)
    }

    /// The weight of these edges in the cover.
    #[inline(always)]
    pub fn held(&self, edges: &[usize]) -> f64 {
        edges.iter().map(|&edge| self.prices[edge]).sum()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn determinant(&self) -> f64 {
        self.determinant
    }
}

#[inline(always)]
fn cell(column: &[Lanes], row: usize) -> f64 {
    column[row / LANES].0[row % LANES]
}

#[inline(always)]
fn cell_mut(column: &mut [Lanes], row: usize) -> &mut f64 {
    &mut column[row / LANES].0[row % LANES]
}

#[inline(always)]
fn subtract(from: &mut [Lanes], factor: f64, column: &[Lanes]) {
    for (from, column) in from.iter_mut().zip(column) {
        from.0 = std::array::from_fn(|lane| from.0[lane] - factor * column.0[lane]);
        keep_lanes();
    }
}

#[inline(always)]
fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a.0[lane] * b.0[lane]);
        keep_lanes();
    }
    let [a, b, c, d, e, f, g, h] = sums;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
