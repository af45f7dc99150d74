//! Orders the vertices from one end of a connected hypergraph to the other, which suits long and
//! grid-like ones.
//!
//! A vertex's place is the difference of its distances from two far-apart vertices. Smoothing
//! moves that towards the Fiedler vector, which straightens a front that is bent.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::Sparse;
use crate::width::tuning::SMOOTHING_ROUNDS;

/// The distances from three vertices that are far from each other.
pub(in crate::width) struct Landmarks([Vec<usize>; 3]);

impl Landmarks {
    pub fn new(graph: &Sparse, random: &mut ChaCha8Rng, budget: &mut Budget) -> Timed<Self> {
        budget.spend(80 * graph.size())?;
        let vertices = || 0..graph.vertex_count();
        let anywhere = graph.distances(&[random.random_range(vertices())]);
        let first = graph.distances_from_farthest(&anywhere);
        let second = graph.distances_from_farthest(&first);
        // The third lies far aside. In a rectangle, where all lie on a shortest way between the
        // first two, it is one of the other corners: those are in few edges.
        let aside = |&vertex: &usize| {
            let nearest = first[vertex].min(second[vertex]);
            let degree = graph.incident[vertex].len();
            (nearest > 1, first[vertex] + second[vertex], std::cmp::Reverse(degree), nearest)
        };
        let third = graph.distances(&[vertices().max_by_key(aside).unwrap_or(0)]);
        Ok(Self([first, second, third]))
    }

    /// The vertices from landmark `from` to landmark `to`. Smoothing may take about `smoothing` steps.
    pub fn sweep(
        &self,
        graph: &Sparse,
        [from, to]: [usize; 2],
        smoothing: usize,
        budget: &mut Budget,
    ) -> Timed<Vec<usize>> {
        let pairs = self.0[from].iter().zip(&self.0[to]);
        let mut places: Vec<f64> = pairs.map(|(&from, &to)| from as f64 - to as f64).collect();
        let length = places.iter().copied().fold(0.0, f64::max);
        let rounds = (SMOOTHING_ROUNDS * length as usize).min(smoothing / (10 * graph.size()));
        smooth(graph, &mut places, rounds, budget)?;
        budget.spend(150 * places.len())?;
        let mut order = Vec::from_iter(0..places.len());
        let aside = |vertex: usize| self.0[from][vertex] + self.0[to][vertex];
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]).then(aside(a).cmp(&aside(b))));
        Ok(order)
    }
}

/// Replaces each place by the mean of its edges' means, with Chebyshev's acceleration.
fn smooth(graph: &Sparse, places: &mut Vec<f64>, rounds: usize, budget: &mut Budget) -> Timed<()> {
    // What the mean keeps less of than this fades, against the rest, by a factor of about e^8.
    let kept = 1.0 - (4.0 / (rounds as f64 + 8.0)).powi(2);
    let mean = |values: &[f64], at: &[usize]| {
        at.iter().map(|&index| values[index]).sum::<f64>() / at.len() as f64
    };
    let mut before = places.clone();
    for _ in 0..rounds {
        budget.spend(10 * graph.size())?;
        let means: Vec<f64> = graph.edges.iter().map(|edge| mean(places, edge)).collect();
        for ((next, place), edges) in before.iter_mut().zip(&*places).zip(&graph.incident) {
            *next = 2.0 * (2.0 * mean(&means, edges) / kept - place) - *next;
        }
        std::mem::swap(places, &mut before);
    }
    Ok(())
}
