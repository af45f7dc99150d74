//! Local search on tree decompositions.
//!
//! A move takes a subtree around one of the widest bags and triangulates its vertices anew. It
//! stands if the energy, in which wide bags weigh most, does not rise by much. A search that has
//! stalled starts afresh.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::elimination::{Aim, Clique, Eliminator};
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{CLOSE, Cost, Costs};
use crate::width::dense::Dense;
use crate::width::sparse::Bag;
use crate::width::tree::shape_of;
use crate::width::tuning::LARGEST_REGION;

struct Node<const W: usize> {
    bag: Bits<W>,
    cost: f64,
    links: Vec<usize>,
}

pub(in crate::width) struct LocalSearch<const W: usize> {
    cost: Cost,
    eliminator: Eliminator<W>,
    /// Nodes with an empty bag are free.
    nodes: Vec<Node<W>>,
    free: Vec<usize>,
    /// The cost of the widest bag.
    width: f64,
    moves_since_gain: usize,
    moves_since_start: usize,
}

impl<const W: usize> LocalSearch<W> {
    pub fn new(graph: &Dense<W>, cost: Cost, seed: u64, memory: usize) -> Self {
        let eliminator = Eliminator::new(
            graph,
            Costs::new(graph, cost, memory),
            ChaCha8Rng::seed_from_u64(seed),
        );
        Self {
            cost,
            eliminator,
            nodes: Vec::new(),
            free: Vec::new(),
            width: f64::INFINITY,
            moves_since_gain: 0,
            moves_since_start: 0,
        }
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn bags(&self) -> Vec<Bag> {
        let used = self.nodes.iter().filter(|node| !node.bag.is_empty());
        used.map(|node| node.bag.into_iter().collect()).collect()
    }

    /// Goes on from a decomposition of about this width.
    pub fn adopt(
        &mut self,
        graph: &Dense<W>,
        bags: &[Bag],
        width: f64,
        budget: &mut Budget,
    ) -> Timed<()> {
        let mut nodes: Vec<Node<W>> = Vec::new();
        for (index, parent) in shape_of(graph.vertex_count(), bags.to_vec(), 0) {
            let bag = bags[index].iter().copied().collect();
            let cost = self
                .eliminator
                .costs
                .between(graph, bag, width - self.window(width), width, budget)?
                .min(width);
            let position = nodes.len();
            if let Some(parent) = parent {
                nodes[parent].links.push(position);
            }
            nodes.push(Node { bag, cost, links: parent.into_iter().collect() });
        }
        self.start_from(nodes);
        self.measure();
        Ok(())
    }

    fn start_from(&mut self, nodes: Vec<Node<W>>) {
        self.nodes = nodes;
        self.free.clear();
        self.width = f64::INFINITY;
        self.moves_since_start = 0;
    }

    /// Makes moves for about `steps`, or until the width is at most `enough`. It starts afresh only
    /// where its width is not below `record`, so a gain is never lost.
    pub fn run(
        &mut self,
        graph: &Dense<W>,
        record: f64,
        enough: f64,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<()> {
        let until = budget.spent() + steps;
        while budget.spent() < until && self.width > enough + CLOSE {
            let patience = 4 * self.nodes.len()
                + 2 * (self.moves_since_start - self.moves_since_gain.min(self.moves_since_start));
            if self.nodes.is_empty()
                || (self.moves_since_gain > patience && self.width > record - CLOSE)
            {
                self.restart(graph, record, budget)?;
            } else {
                self.step(graph, budget)?;
            }
        }
        Ok(())
    }

    /// How far below the width a bag's cost still counts.
    fn window(&self, width: f64) -> f64 {
        if self.cost == Cost::Integral { 1.0 + (width / 10.0).floor() } else { 0.5 + width / 20.0 }
    }

    fn energy(&self, bag: Bits<W>, cost: f64) -> f64 {
        let depth = (self.width - cost) / self.window(self.width);
        if depth > 1.0 + CLOSE { 0.0 } else { (-2.5 * depth).exp() * (bag.len() as f64).powi(2) }
    }

    fn restart(&mut self, graph: &Dense<W>, record: f64, budget: &mut Budget) -> Timed<()> {
        let aim = Aim {
            low: record - self.window(record),
            width: record,
            high: graph.vertex_count() as f64,
        };
        if let Some(cliques) =
            self.eliminator.triangulate(graph, graph.all, std::iter::empty(), aim, budget)?
        {
            self.start_from(Vec::new());
            self.insert(&cliques, &[]);
        }
        Ok(())
    }

    fn step(&mut self, graph: &Dense<W>, budget: &mut Budget) -> Timed<()> {
        self.moves_since_gain += 1;
        self.moves_since_start += 1;
        budget.spend(100 + 4 * self.nodes.len())?;
        let (region, outside) = self.pick_region();
        let vertices = region.iter().fold(Bits::EMPTY, |all, &node| all | self.nodes[node].bag);
        let aim =
            Aim { low: self.width - self.window(self.width), width: self.width, high: self.width };
        let ties = outside.iter().map(|&node| self.nodes[node].bag & vertices);
        let Some(cliques) = self.eliminator.triangulate(graph, vertices, ties, aim, budget)? else {
            return Ok(());
        };
        let old: f64 = region
            .iter()
            .map(|&node| self.energy(self.nodes[node].bag, self.nodes[node].cost))
            .sum();
        let new: f64 = cliques.iter().map(|clique| self.energy(clique.bag, clique.cost)).sum();
        let unit = self.energy(self.nodes[region[0]].bag, self.width);
        let tolerance = -0.3 * unit * self.eliminator.random.random::<f64>().ln();
        if new > old + tolerance && cliques.iter().any(|clique| clique.cost > self.width - CLOSE) {
            return Ok(());
        }
        for &node in &region {
            self.nodes[node] = Node { bag: Bits::EMPTY, cost: 0.0, links: Vec::new() };
        }
        outside
            .iter()
            .for_each(|&node| self.nodes[node].links.retain(|link| !region.contains(link)));
        self.free.extend(region);
        self.insert(&cliques, &outside);
        Ok(())
    }

    /// A random subtree that starts at one of the widest nodes, and the nodes next to it.
    fn pick_region(&mut self) -> (Vec<usize>, Vec<usize>) {
        let widest: Vec<usize> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].cost > self.width - CLOSE)
            .collect();
        let random = &mut self.eliminator.random;
        let most = (self.nodes.len() - self.free.len()).clamp(3, LARGEST_REGION) as f64;
        let size = (3.0 * (most / 2.0).powf(random.random::<f64>())) as usize;
        let mut region = Vec::new();
        let mut outside = vec![widest[random.random_range(0..widest.len())]];
        while region.len() < size && !outside.is_empty() {
            let [a, b] = [(); 2].map(|()| random.random_range(0..outside.len()));
            let wider =
                if self.nodes[outside[a]].cost >= self.nodes[outside[b]].cost { a } else { b };
            let node = outside.swap_remove(wider);
            outside.extend(self.nodes[node].links.iter().filter(|link| !region.contains(*link)));
            region.push(node);
        }
        (region, outside)
    }

    /// Adds the cliques as a subtree, and hangs the nodes of `outside` on it.
    fn insert(&mut self, cliques: &[Clique<W>], outside: &[usize]) {
        let mut added: Vec<usize> = Vec::with_capacity(cliques.len());
        let mut vertices = Bits::EMPTY;
        for clique in cliques.iter().rev() {
            vertices |= clique.bag;
            let parent = added
                .iter()
                .rev()
                .copied()
                .find(|&other| clique.separator.is_subset(&self.nodes[other].bag));
            if let Some(parent) =
                parent.filter(|&parent| self.nodes[parent].bag.is_subset(&clique.bag))
            {
                self.nodes[parent].bag = clique.bag;
                self.nodes[parent].cost = clique.cost;
                continue;
            }
            let node = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(Node { bag: Bits::EMPTY, cost: 0.0, links: Vec::new() });
                self.nodes.len() - 1
            });
            self.nodes[node].bag = clique.bag;
            self.nodes[node].cost = clique.cost;
            if let Some(parent) = parent {
                self.link(node, parent);
            }
            added.push(node);
        }
        for &node in outside {
            let tie = self.nodes[node].bag & vertices;
            let holder = added.iter().find(|&&other| tie.is_subset(&self.nodes[other].bag));
            self.link(node, *holder.expect("a tie is a clique, so a bag holds it"));
        }
        self.measure();
    }

    fn link(&mut self, a: usize, b: usize) {
        self.nodes[a].links.push(b);
        self.nodes[b].links.push(a);
    }

    fn measure(&mut self) {
        let width = self.nodes.iter().map(|node| node.cost).fold(0.0, f64::max);
        if width < self.width - CLOSE {
            self.moves_since_gain = 0;
        }
        self.width = width;
    }
}
