//! Local search on the elimination tree of a hypergraph of any size.
//!
//! A *rotation* swaps a vertex with its parent, and changes only the bags of the two. Their covers
//! are mended, not made anew, so it costs about as much as reading a bag. A move carries one vertex
//! up or down near a wide bag, for as long as each rotation passes Metropolis's test.

use rand::RngExt;

use super::order::{EliminationTree, Room};
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Mender, Whole};
use crate::width::sparse::{Marks, Sparse};
use crate::width::tree::shape_of;
use crate::width::tuning::*;

#[derive(Clone, Default)]
struct Node {
    /// The node's own vertex comes first.
    bag: Vec<usize>,
    cover: Vec<usize>,
    /// Whether a child's bag holds all of this one, so that it costs nothing.
    is_hidden: bool,
}

impl Node {
    fn width(&self) -> usize {
        if self.is_hidden { 0 } else { self.cover.len() }
    }

    /// The size of the bag counts too, which gives a slope where the cover stays the same.
    fn cost(&self) -> f64 {
        if self.is_hidden {
            0.0
        } else {
            self.cover.len() as f64 + BAG_SIZE_COST * self.bag.len() as f64
        }
    }
}

pub(in crate::width) struct Annealing {
    nodes: Vec<Node>,
    parents: Vec<Option<usize>>,
    children: Vec<Vec<usize>>,
    /// For each width, the nodes that have it. The last entry is not 0.
    census: Vec<usize>,
    /// Wide nodes, at which the next moves start.
    targets: Vec<usize>,
    mender: Mender,
    marks: Marks,
    /// The nodes that a rotation would make.
    lower: Node,
    upper: Node,
    /// The children that it would pass from one to the other.
    passed: Vec<usize>,
    path: Vec<usize>,
    pub temperature: f64,
}

impl Annealing {
    /// Starts from a decomposition. `None` if its elimination tree needs more than `entries`.
    pub fn new(
        graph: &Sparse,
        start: &[Whole],
        entries: usize,
        seed: u64,
        budget: &mut Budget,
    ) -> Timed<Option<Self>> {
        let count = graph.vertex_count();
        budget.spend(start.iter().map(|node| 40 * node.bag.len()).sum())?;
        let root = (0..start.len()).max_by_key(|&node| start[node].edges.len()).unwrap_or(0);
        let bags = start.iter().map(|node| node.bag.clone()).collect();
        // A vertex goes at the highest node that holds it, whose cover then serves its bag.
        let mut homes = vec![None; count];
        let mut order = Vec::with_capacity(count);
        for (node, _) in shape_of(count, bags, root) {
            for &vertex in &start[node].bag {
                if homes[vertex].is_none() {
                    homes[vertex] = Some(node);
                    order.push(vertex);
                }
            }
        }
        order.reverse();
        let Some(tree) = EliminationTree::new(graph, &order, Room::of(entries), budget)? else {
            return Ok(None);
        };
        let mut annealing = Self {
            nodes: Vec::with_capacity(count),
            parents: tree.parents.clone(),
            children: vec![Vec::new(); count],
            census: vec![0],
            targets: Vec::new(),
            mender: Mender::new(graph, seed),
            marks: Marks::new(count),
            lower: Node::default(),
            upper: Node::default(),
            passed: Vec::new(),
            path: Vec::new(),
            temperature: 0.0,
        };
        let hidden = tree.hidden();
        for (vertex, bag) in tree.bags.into_iter().enumerate() {
            let hint = homes[vertex].map_or(&[][..], |home| &start[home].edges);
            budget.spend(annealing.mender.mend(graph, &bag, hint, |_| false))?;
            let cover = annealing.mender.chosen.clone();
            annealing.nodes.push(Node { bag, cover, is_hidden: hidden[vertex] });
            annealing.count(annealing.nodes[vertex].width());
            if let Some(parent) = annealing.parents[vertex] {
                annealing.children[parent].push(vertex);
            }
        }
        Ok(Some(annealing))
    }

    pub fn width(&self) -> usize {
        self.census.len() - 1
    }

    pub fn decomposition(&self) -> Vec<Whole> {
        let whole = |node: &Node| {
            let mut bag = node.bag.clone();
            bag.sort_unstable();
            Whole { bag, edges: node.cover.clone() }
        };
        self.nodes.iter().filter(|node| !node.is_hidden).map(whole).collect()
    }

    /// Makes moves for about `steps`, or until the width is below `record`.
    pub fn run(
        &mut self,
        graph: &Sparse,
        record: usize,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<()> {
        let until = budget.spent() + steps;
        while budget.spent() < until && self.width() >= record {
            let Some(target) = self.targets.pop() else {
                self.choose_targets(budget)?;
                continue;
            };
            let ceiling = self.width().max(record + 1 + record / CEILING_DIVISOR);
            match self.mender.random.random_range(0..16) {
                0 => self.polish(graph, target, budget)?,
                1..8 => self.lift(graph, target, ceiling, budget)?,
                _ => self.sink(graph, target, ceiling, budget)?,
            }
        }
        Ok(())
    }

    /// Draws nodes, each with a chance that falls quickly with its distance from the width.
    fn choose_targets(&mut self, budget: &mut Budget) -> Timed<()> {
        budget.spend(30 * self.nodes.len())?;
        let reach = 0.5 + TARGET_REACH * self.width() as f64;
        let by_depth = (0..=self.width()).map(|depth| (-(depth as f64) / reach).exp());
        let chances: Vec<f64> = by_depth.collect();
        let mut total = 0.0;
        let mut sums = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            total += if node.is_hidden { 0.0 } else { chances[self.width() - node.width()] };
            sums.push(total);
        }
        for _ in 0..32 + self.nodes.len() / 32 {
            let drawn = total * self.mender.random.random::<f64>();
            self.targets.push(sums.partition_point(|&sum| sum <= drawn).min(sums.len() - 1));
        }
        Ok(())
    }

    /// Looks for a smaller cover of a node's bag.
    fn polish(&mut self, graph: &Sparse, vertex: usize, budget: &mut Budget) -> Timed<()> {
        let node = &self.nodes[vertex];
        if node.is_hidden {
            return Ok(());
        }
        budget.spend(self.mender.mend(graph, &node.bag, &node.cover, |_| false))?;
        let patience = node.cover.len() / 2;
        self.mender.shrink(graph, &node.bag, 1, patience, |_| false, budget)?;
        let before = node.width();
        self.nodes[vertex].cover.clone_from(&self.mender.chosen);
        self.count(self.nodes[vertex].width());
        self.discount(before);
        Ok(())
    }

    /// Carries up a vertex at or a little below `target`.
    fn lift(
        &mut self,
        graph: &Sparse,
        target: usize,
        ceiling: usize,
        budget: &mut Budget,
    ) -> Timed<()> {
        let mut vertex = target;
        while self.mender.random.random_bool(0.7)
            && let Some(child) = self.some_child(vertex)
        {
            vertex = child;
        }
        for _ in 0..2 * self.nodes[target].bag.len() {
            if !self.rotate(graph, vertex, ceiling, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// Carries a vertex of the bag of `target` down to it, and further.
    fn sink(
        &mut self,
        graph: &Sparse,
        target: usize,
        ceiling: usize,
        budget: &mut Budget,
    ) -> Timed<()> {
        let size = self.nodes[target].bag.len();
        let vertex = self.nodes[target].bag[self.mender.random.random_range(0..size)];
        self.path.clear();
        let upwards = std::iter::successors(Some(target), |&node| self.parents[node]);
        self.path.extend(upwards.take_while(|&node| node != vertex));
        budget.spend(30 + 4 * self.path.len())?;
        for _ in 0..2 * size {
            let on_path = self.path.pop().filter(|&next| self.parents[next] == Some(vertex));
            let Some(child) = on_path.or_else(|| self.some_child(vertex)) else { break };
            if !self.rotate(graph, child, ceiling, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// A child at random, more likely one with a large bag.
    fn some_child(&mut self, vertex: usize) -> Option<usize> {
        let children = &self.children[vertex];
        let draws = if children.is_empty() { 0 } else { 3 };
        let drawn =
            (0..draws).map(|_| children[self.mender.random.random_range(0..children.len())]);
        drawn.max_by_key(|&child| self.nodes[child].bag.len())
    }

    /// Puts `vertex` in the place of its parent, unless that costs too much. Says if it did.
    fn rotate(
        &mut self,
        graph: &Sparse,
        vertex: usize,
        ceiling: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let Some(parent) = self.parents[vertex] else { return Ok(false) };
        budget.spend(self.draft(graph, vertex, parent))?;
        let tolerance = -self.temperature * self.mender.random.random::<f64>().ln();
        let allowed =
            soft_maximum(self.nodes[vertex].cost(), self.nodes[parent].cost()) + tolerance;
        let has_passed =
            self.passed.iter().any(|&c| 2 * self.nodes[c].bag.len() > self.lower.bag.len());
        for (node, is_lower) in [(&mut self.lower, true), (&mut self.upper, false)] {
            // The upper bag is nearly the parent's. The lower one lies within the two old ones.
            let [child, above] = [vertex, parent].map(|old| &self.nodes[old]);
            let is_like_child = above.is_hidden || (is_lower && has_passed);
            let hint = if is_like_child { &child.cover } else { &above.cover };
            if node.is_hidden {
                node.cover.clone_from(hint);
                continue;
            }
            budget.spend(self.mender.mend(graph, &node.bag, hint, |_| false))?;
            node.cover.clone_from(&self.mender.chosen);
            if (allowed..allowed + 1.0).contains(&node.cost()) {
                let enough = node.cover.len() - 1;
                self.mender.shrink(graph, &node.bag, enough, RESCUE_MOVES, |_| false, budget)?;
                node.cover.clone_from(&self.mender.chosen);
            }
            if node.cost() > allowed || node.width() > ceiling {
                return Ok(false);
            }
        }
        if soft_maximum(self.lower.cost(), self.upper.cost()) > allowed {
            return Ok(false);
        }
        self.commit(vertex, parent);
        Ok(true)
    }

    /// Makes the bags that a rotation would give. Returns the steps taken.
    fn draft(&mut self, graph: &Sparse, vertex: usize, parent: usize) -> usize {
        let Self { nodes, children, marks, lower, upper, passed, .. } = self;
        upper.bag.clone_from(&nodes[parent].bag);
        upper.bag[0] = vertex;
        let mut steps = 250 + 40 * nodes.len().ilog2().saturating_sub(9) as usize + upper.bag.len();
        let mut largest_kept = 0;
        passed.clear();
        for &child in &children[vertex] {
            steps += 10 + nodes[child].bag.len();
            match nodes[child].bag.contains(&parent) {
                true => passed.push(child),
                false => largest_kept = largest_kept.max(nodes[child].bag.len()),
            }
        }
        let old = &nodes[vertex].bag;
        if old.len() > upper.bag.len()
            && passed.iter().any(|&child| nodes[child].bag.len() > old.len())
        {
            // Both lie in a bag further down, and so they stay.
            lower.bag.clone_from(old);
            let position = old.iter().position(|&member| member == parent).unwrap_or(0);
            lower.bag.swap(0, position);
            lower.is_hidden = true;
            upper.is_hidden = true;
            return steps;
        }
        // Marked are the vertices that the lower bag may take and does not have yet.
        marks.clear();
        upper.bag.iter().for_each(|&member| _ = marks.insert(member));
        lower.bag.clear();
        lower.bag.push(parent);
        steps += 2 * upper.bag.len();
        let mut largest_below = 0;
        for &child in children[parent].iter().filter(|&&child| child != vertex).chain(&*passed) {
            let bag = &nodes[child].bag;
            steps += 10 + 4 * bag.len();
            largest_below = largest_below.max(bag.len());
            lower.bag.extend(bag.iter().filter(|&&member| marks.remove(member)));
        }
        if lower.bag.len() <= upper.bag.len() {
            for &edge in &graph.incident[parent] {
                steps += 8 + 3 * graph.edges[edge].len();
                lower.bag.extend(graph.edges[edge].iter().filter(|&&member| marks.remove(member)));
            }
        }
        lower.is_hidden = largest_below > lower.bag.len();
        upper.is_hidden = largest_kept.max(lower.bag.len()) > upper.bag.len();
        steps
    }

    fn commit(&mut self, vertex: usize, parent: usize) {
        std::mem::swap(&mut self.nodes[parent], &mut self.lower);
        std::mem::swap(&mut self.nodes[vertex], &mut self.upper);
        [vertex, parent].into_iter().for_each(|node| self.count(self.nodes[node].width()));
        self.discount(self.lower.width());
        self.discount(self.upper.width());
        self.parents[vertex] = self.parents[parent].replace(vertex);
        if let Some(above) = self.parents[vertex] {
            self.children[above].retain(|&child| child != parent);
            self.children[above].push(vertex);
        }
        self.passed.iter().for_each(|&child| self.parents[child] = Some(parent));
        self.children[vertex].retain(|&child| self.parents[child] == Some(vertex));
        self.children[vertex].push(parent);
        self.children[parent].retain(|&child| child != vertex);
        self.children[parent].append(&mut self.passed);
    }

    fn count(&mut self, width: usize) {
        self.census.resize(self.census.len().max(width + 1), 0);
        self.census[width] += 1;
    }

    fn discount(&mut self, width: usize) {
        self.census[width] -= 1;
        while self.census.pop_if(|nodes| *nodes == 0).is_some() {}
    }
}

/// The larger of two costs, and a little more if they are close.
fn soft_maximum(a: f64, b: f64) -> f64 {
    a.max(b) + SOFTNESS * (-(a - b).abs() / SOFTNESS).exp().ln_1p()
}
