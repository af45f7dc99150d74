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
/// Less is a rounding error. Those would shrink into subnormal numbers, which are very slow.
const NOISE: f64 = 1e-13;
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

/// A packing, and how it may change.
#[derive(Default)]
struct Tableau {
    /// For each row, its variable and its value.
    basic: Vec<Variable>,
    values: Vec<Lanes>,
    places: Vec<Place>,
    /// The full edge of each column.
    columns: Vec<usize>,
    /// For each group of rows, and then each column, its cells.
    cells: Vec<Vec<Lanes>>,
    /// For each group of vertices, and then each column, 1 for those of its edge.
    members: Vec<Vec<Scores>>,
    /// Of the basis, and so a common denominator of the solution.
    determinant: f64,
    pivots: usize,
}

impl Tableau {
    /// Adds the column of an edge that has been in `row`.
    #[inline(always)]
    fn add_column(&mut self, edge: usize, vertices: &[usize], row: usize) {
        let column = self.columns.len();
        self.cells.iter_mut().for_each(|group| group.push(Lanes::default()));
        self.cells[row / LANES][column].0[row % LANES] = 1.0;
        self.members.iter_mut().for_each(|group| group.push(Scores::default()));
        for &vertex in vertices {
            self.members[vertex / (2 * LANES)][column].0[vertex % (2 * LANES)] = 1.0;
        }
        self.places[edge] = Place::Column(column);
        self.columns.push(edge);
    }

    #[inline(always)]
    fn remove_column(&mut self, column: usize) {
        self.cells.iter_mut().for_each(|group| _ = group.swap_remove(column));
        self.members.iter_mut().for_each(|group| _ = group.swap_remove(column));
        self.columns.swap_remove(column);
        if let Some(&moved) = self.columns.get(column) {
            self.places[moved] = Place::Column(column);
        }
    }
}

/// Solves the programs of bags of one hypergraph, which is given as the edges of each vertex.
pub(super) struct Simplex {
    level: Level,
    edges: Vec<Vec<usize>>,
    /// For each edge, the most that it may hold.
    capacities: Vec<Lanes>,
    tableau: Tableau,
    /// For each edge, its weight in the cover.
    prices: Vec<f64>,
    /// 1 for each vertex of the bag.
    in_bag: Vec<Scores>,
    /// How fast each row's value falls as the entering variable grows.
    direction: Vec<Lanes>,
    /// For each column, what a loop over them multiplies it by.
    factors: Vec<f64>,
    short_factors: Vec<f32>,
}

impl Simplex {
    pub fn new(incident: &[Vec<usize>], edge_count: usize, level: Level) -> Self {
        let mut edges = vec![Vec::new(); edge_count];
        for (vertex, own) in incident.iter().enumerate() {
            own.iter().for_each(|&edge| edges[edge].push(vertex));
        }
        let row_groups = edge_count.div_ceil(LANES);
        let vertex_groups = incident.len().div_ceil(2 * LANES);
        let mut simplex = Self {
            level,
            edges,
            capacities: vec![Lanes([1.0; LANES]); row_groups],
            tableau: Tableau {
                cells: vec![Vec::new(); row_groups],
                members: vec![Vec::new(); vertex_groups],
                ..Tableau::default()
            },
            prices: vec![0.0; edge_count],
            in_bag: vec![Scores::default(); vertex_groups],
            direction: vec![Lanes::default(); row_groups],
            factors: Vec::new(),
            short_factors: Vec::new(),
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
        let tableau = &mut self.tableau;
        tableau.basic.clear();
        tableau.basic.extend((0..self.edges.len()).map(Variable::Edge));
        tableau.places.clear();
        tableau.places.extend((0..self.edges.len()).map(Place::Row));
        tableau.values.clone_from(&self.capacities);
        tableau.columns.clear();
        tableau.cells.iter_mut().for_each(Vec::clear);
        tableau.members.iter_mut().for_each(Vec::clear);
        tableau.determinant = 1.0;
        tableau.pivots = 0;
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
        if self.tableau.pivots > LIFETIME
            || self.tableau.columns.len() > STRANGE_PACKING * (1 + self.packing().count())
        {
            self.reset();
        }
        self.level.run(
            #[inline(always)]
            || {
                let mut value = self.set_prices();
                let size = self.direction.len() + self.in_bag.len();
                budget.spend(200 + 30 * self.direction.len() + 10 * bag.len())?;
                for pivots in 0..200 * (bag.len() + 10) {
                    budget.spend(100 + (4 + self.tableau.columns.len()) * (4 + size))?;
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
        objective.fill(Lanes::default());
        for (row, &variable) in self.tableau.basic.iter().enumerate() {
            if let Variable::Vertex(vertex) = variable {
                *cell_mut(&mut objective, row) = f64::from(self.counts(vertex));
            }
        }
        self.prices.fill(0.0);
        for (column, &edge) in self.tableau.columns.iter().enumerate() {
            let cells = self.tableau.cells.iter().map(|group| &group[column]);
            self.prices[edge] = dot(cells, &objective);
        }
        self.direction = objective;
        dot(self.tableau.values.iter(), &self.direction)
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
        let mut cheapest = (0.0, 0);
        self.short_factors.resize(self.tableau.columns.len(), 0.0);
        for (factor, &edge) in self.short_factors.iter_mut().zip(&self.tableau.columns) {
            let price = self.prices[edge];
            if price < cheapest.0 {
                cheapest = (price, edge);
            }
            *factor = price as f32;
        }
        // Positive floats are ordered as their bits are. The lowest bits carry the vertex.
        let mask = (2 * LANES * self.in_bag.len()).next_power_of_two() as i32 - 1;
        let mut best = [0; 2 * LANES];
        let groups = self.tableau.members.iter().zip(&self.in_bag);
        for (first, (members, in_bag)) in (0..).step_by(2 * LANES).zip(groups) {
            let mut gains = in_bag.0;
            for (price, members) in self.short_factors.iter().zip(members) {
                gains = std::array::from_fn(|lane| gains[lane] - price * members.0[lane]);
                keep_lanes();
            }
            for (lane, best) in best.iter_mut().enumerate() {
                let key = (gains[lane] * in_bag.0[lane]).to_bits() as i32 | mask;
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
        let edges = self.tableau.columns.iter().map(|&edge| Variable::Edge(edge));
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
            match self.tableau.places[edge] {
                Place::Row(row) => *cell_mut(&mut self.direction, row) += 1.0,
                Place::Column(column) => {
                    for (falls, group) in self.direction.iter_mut().zip(&self.tableau.cells) {
                        subtract(falls, -1.0, &group[column]);
                    }
                }
            }
        }
        let Tableau { basic, values, .. } = &self.tableau;
        for falls in &mut self.direction {
            falls.0 = falls.0.map(|fall| if fall.abs() > NOISE { fall } else { 0.0 });
            keep_lanes();
        }
        let urgency = |fall: f64, value: f64| {
            (if fall > LEAST_PIVOT { fall } else { 0.0 }) / (value.abs() + 1e-11)
        };
        let mask = (LANES * values.len()).next_power_of_two() as i64 - 1;
        let mut best = [0; LANES];
        for (first, (falls, values)) in (0..).step_by(LANES).zip(self.direction.iter().zip(values))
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
        let step = cell(values, row) / cell(&self.direction, row);
        let is_tied = |&other: &usize| {
            let fall = cell(&self.direction, other);
            fall > LEAST_PIVOT && cell(values, other) <= (step + TINY) * fall
        };
        (0..basic.len()).filter(is_tied).min_by_key(|&other| basic[other])
    }

    /// Returns what the value gains.
    #[inline(always)]
    fn pivot(&mut self, entering: Variable, row: usize, gain: f64) -> f64 {
        let tableau = &mut self.tableau;
        if let Variable::Edge(edge) = entering
            && let Place::Column(column) =
                std::mem::replace(&mut tableau.places[edge], Place::Row(row))
        {
            self.prices[edge] = 0.0;
            tableau.remove_column(column);
        }
        let rate = cell(&self.direction, row);
        let inverse = 1.0 / rate;
        // With this, one subtraction also divides the pivot's own row.
        *cell_mut(&mut self.direction, row) -= 1.0;
        if let Variable::Edge(edge) = std::mem::replace(&mut tableau.basic[row], entering) {
            tableau.add_column(edge, &self.edges[edge], row);
        }
        self.factors.resize(tableau.columns.len(), 0.0);
        let own_row = tableau.cells[row / LANES].iter().zip(&tableau.columns);
        for (factor, (cells, &edge)) in self.factors.iter_mut().zip(own_row) {
            let exact = cells.0[row % LANES] * inverse;
            *factor = if exact.abs() > NOISE { exact } else { 0.0 };
            self.prices[edge] += *factor * gain;
        }
        let step = cell(&tableau.values, row) * inverse;
        let groups = tableau.cells.iter_mut().zip(&mut tableau.values);
        for ((group, values), &falls) in groups.zip(&self.direction) {
            for (cells, &factor) in group.iter_mut().zip(&self.factors) {
                subtract(cells, factor, &falls);
            }
            subtract(values, step, &falls);
        }
        tableau.determinant *= rate;
        tableau.pivots += 1;
        gain * step
    }

    /// The vertices of the last bag that have a weight.
    pub fn packing(&self) -> impl Iterator<Item = (usize, f64)> {
        self.tableau.basic.iter().enumerate().filter_map(|(row, &variable)| match variable {
            Variable::Vertex(vertex) if self.counts(vertex) > 0.0 => {
                Some((vertex, cell(&self.tableau.values, row).max(0.0)))
            }
            _ => None,
        })
    }

    /// The edges that have a weight; a cover of the last bag once its packing is optimal.
    pub fn cover(&self) -> impl Iterator<Item = (usize, f64)> {
        let prices = self.tableau.columns.iter().map(|&edge| (edge, self.prices[edge]));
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
        self.tableau.determinant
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
fn subtract(from: &mut Lanes, factor: f64, cells: &Lanes) {
    from.0 = std::array::from_fn(|lane| from.0[lane] - factor * cells.0[lane]);
    keep_lanes();
}

#[inline(always)]
fn dot<'a>(a: impl Iterator<Item = &'a Lanes>, b: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a.0[lane] * b.0[lane]);
        keep_lanes();
    }
    let [a, b, c, d, e, f, g, h] = sums;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
