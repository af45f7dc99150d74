//! Places the nodes of a small graph so that distances on the page follow distances in the graph.
//! No well-kept crate lays out hypergraphs, so this does stress descent on the incidence graph.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) type Point = [f64; 2];

/// The length of a link.
const UNIT: f64 = 84.0;

fn distances(neighbours: &[Vec<usize>], start: usize) -> Vec<Option<usize>> {
    let (mut found, mut queue) = (vec![None; neighbours.len()], VecDeque::from([(start, 0)]));
    while let Some((node, distance)) = queue.pop_front() {
        if found[node].is_none() {
            found[node] = Some(distance);
            queue.extend(neighbours[node].iter().map(|&next| (next, distance + 1)));
        }
    }
    found
}

/// Each pair of nodes with the distance that it should have.
fn pairs(neighbours: &[Vec<usize>]) -> Vec<(usize, usize, f64)> {
    let all: Vec<Vec<Option<usize>>> =
        (0..neighbours.len()).map(|node| distances(neighbours, node)).collect();
    let apart =
        all.iter().flatten().flatten().max().map_or(2.0, |longest| *longest as f64 * 0.6 + 2.0);
    let pairs = (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.map(|(a, b)| (a, b, all[a][b].map_or(apart, |distance| distance as f64))).collect()
}

/// The centre of each of many dots, with links of about `unit`.
pub(super) fn scatter(neighbours: &[Vec<usize>], unit: f64) -> Vec<Point> {
    let (_, mut points) =
        descend(neighbours.len(), &mut pairs(neighbours), &mut ChaCha8Rng::seed_from_u64(0));
    // Four times an angle is the same for all links of a grid, so this sets one upright.
    let links =
        neighbours.iter().enumerate().flat_map(|(a, near)| near.iter().map(move |&b| (a, b)));
    let angles = links
        .filter(|(a, b)| a < b)
        .map(|(a, b)| 4.0 * (points[a][1] - points[b][1]).atan2(points[a][0] - points[b][0]));
    let (sin, cos) =
        angles.fold((0.0, 0.0), |(sin, cos), angle: f64| (sin + angle.sin(), cos + angle.cos()));
    let (sin, cos) = (f64::atan2(sin, cos) / 4.0).sin_cos();
    points
        .iter_mut()
        .for_each(|[x, y]| (*x, *y) = (unit * (*x * cos + *y * sin), unit * (*y * cos - *x * sin)));
    points
}

/// Moves boxes to the top left corner, and returns the room that they take.
pub(super) fn frame(points: &mut [Point], sizes: &[Point]) -> Point {
    const MARGIN: f64 = 14.0;
    [0, 1].map(|axis| {
        let starts = points.iter().zip(sizes).map(|(point, size)| point[axis] - size[axis] / 2.0);
        let low = starts.fold(f64::INFINITY, f64::min) - MARGIN;
        points.iter_mut().for_each(|point| point[axis] -= low);
        let ends = points.iter().zip(sizes).map(|(point, size)| point[axis] + size[axis] / 2.0);
        ends.fold(0.0, f64::max) + MARGIN
    })
}

/// The centre of each node. `sizes` are the boxes that must not overlap.
pub(super) fn place(neighbours: &[Vec<usize>], sizes: &[Point]) -> Vec<Point> {
    let mut pairs = pairs(neighbours);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let attempts = (0..5).map(|_| descend(neighbours.len(), &mut pairs, &mut random));
    let mut points =
        attempts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, points)| points).unwrap_or_default();
    // A dense graph needs more room than its distances ask for.
    let links =
        neighbours.iter().map(Vec::len).sum::<usize>() as f64 / neighbours.len().max(1) as f64;
    turn_level(&mut points, UNIT * (links / 2.2).clamp(1.0, 2.4));
    for _ in 0..200 {
        for &(a, b, _) in &pairs {
            let overlap = [0, 1].map(|axis| {
                (sizes[a][axis] + sizes[b][axis]) / 2.0 + 5.0
                    - (points[a][axis] - points[b][axis]).abs()
            });
            let axis = usize::from(overlap[1] < overlap[0]);
            if overlap[axis] > 0.0 {
                let push = (overlap[axis] / 2.0).copysign(points[a][axis] - points[b][axis]);
                points[a][axis] += push;
                points[b][axis] -= push;
            }
        }
    }
    points
}

/// A layout from a random start, with its stress (Zheng, Pawar and Goodman, 2018).
fn descend(
    nodes: usize,
    pairs: &mut [(usize, usize, f64)],
    random: &mut ChaCha8Rng,
) -> (f64, Vec<Point>) {
    const ROUNDS: i32 = 40;
    let mut points: Vec<Point> = (0..nodes).map(|_| [random.random(), random.random()]).collect();
    let first_step = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    let between = |a: Point, b: Point| {
        let [x, y] = [a[0] - b[0], a[1] - b[1]];
        ([x, y], (x * x + y * y).sqrt().max(1e-6))
    };
    for round in 0..=ROUNDS {
        let step = first_step * (0.02 / first_step).powf(f64::from(round) / f64::from(ROUNDS));
        pairs.shuffle(random);
        for &(a, b, wanted) in &*pairs {
            let (direction, length) = between(points[a], points[b]);
            let share = (step / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            for axis in [0, 1] {
                points[a][axis] -= share * direction[axis];
                points[b][axis] += share * direction[axis];
            }
        }
    }
    (
        pairs
            .iter()
            .map(|&(a, b, wanted)| (between(points[a], points[b]).1 / wanted - 1.0).powi(2))
            .sum(),
        points,
    )
}

/// Turns the longest extent level, and scales.
fn turn_level(points: &mut [Point], scale: f64) {
    let mean = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>()
    };
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    points.iter_mut().for_each(|[x, y]| {
        (*x, *y) = (scale * (*x * cos + *y * sin), 0.85 * scale * (*y * cos - *x * sin))
    });
}
