//! Decides whether ghw is at most k by splitting at balanced separators: the paper's BalSep, and
//! its hybrid with the top-down search.
//!
//! A *task* is a set of edges and of special edges, which stand for the bags above. A set of
//! vertices is *balanced* if no component that it leaves meets more than half of them.
//!
//! # Why failing proves a "no"
//!
//! If a task has a decomposition of width k, then one of its bags is balanced, and can be taken to
//! be the union of at most k edges and sets of f(H, k) (see [`super::subedges`]), cut down to the
//! task. The search tries whole edges first, then parts of each set of edges that is balanced; parts
//! of one that is not cannot be balanced. It never extends a balanced set of whole edges, because
//! a subset of a bag can be made a bag of the same decomposition.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TopDown;
use super::moves::Piece;
use super::subedges::subsets_of_unions;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::dense::{Block, Dense};
use crate::width::sparse::Bag;
use crate::width::tree::{Covered, Rooted, assemble};

/// Sets that must each lie in a bag, with at most k edges that cover them.
type Task<const W: usize> = Vec<(Bits<W>, Rc<[usize]>)>;

/// One task's search.
struct Attempt<'a, const W: usize> {
    task: &'a Task<W>,
    /// The task's sets as the edges of a hypergraph.
    shape: Dense<W>,
    vertices: Bits<W>,
    /// The edges of the hypergraph, cut down to the task.
    pieces: Vec<Piece<W>>,
    label: Vec<Piece<W>>,
    tried: FxHashSet<Bits<W>>,
    met_balanced: bool,
}

pub(in crate::width) struct BalancedSearch<const W: usize> {
    k: usize,
    memory: usize,
    /// With this, the components of the first separator go to the top-down search.
    hybrid: Option<TopDown<W>>,
    /// The tasks that have no decomposition, each as its sets in order.
    failed: FxHashSet<Vec<Bits<W>>>,
    failed_bytes: usize,
    /// For each edge met so far, its subsets in f(H, k), largest first.
    subedges: FxHashMap<usize, Rc<[Bits<W>]>>,
    nodes: Vec<Covered>,
}

impl<const W: usize> BalancedSearch<W> {
    pub fn new(k: usize, hybrid: bool, memory: usize) -> Self {
        let hybrid = hybrid.then(|| {
            let mut top_down = TopDown::new(k, memory / 2);
            top_down.local_subedges = true;
            top_down
        });
        let failed = FxHashSet::default();
        let subedges = FxHashMap::default();
        Self { k, memory, hybrid, failed, failed_bytes: 0, subedges, nodes: Vec::new() }
    }

    /// A decomposition of width at most k, or `None` if there is none. It also stops for want of memory.
    pub fn decompose(mut self, graph: &Dense<W>, budget: &mut Budget) -> Timed<Option<Rooted>> {
        let task =
            graph.edges.iter().enumerate().map(|(edge, &set)| (set, Rc::from([edge]))).collect();
        Ok(self.solve(graph, &task, budget)?.then(|| assemble(graph.vertex_count(), self.nodes)))
    }

    fn solve(&mut self, graph: &Dense<W>, task: &Task<W>, budget: &mut Budget) -> Timed<bool> {
        if task.len() <= 2 {
            task.iter().for_each(|(set, edges)| self.add_node(*set, edges));
            return Ok(true);
        }
        budget.spend(40 * W * (task.len() + graph.vertex_count()))?;
        let sets: Vec<Bits<W>> = task.iter().map(|(set, _)| *set).collect();
        let mut key = sets.clone();
        key.sort_unstable();
        if self.failed.contains(&key) {
            return Ok(false);
        }
        let vertices = sets.iter().fold(Bits::EMPTY, |all, &set| all | set);
        let mut pieces = Vec::new();
        graph.each_trace(vertices, |edge, set| pieces.push(Piece { set, edge }));
        // Edges that meet many others cut best.
        let shape = Dense::from_edges(graph.vertex_count(), sets);
        let weight = |piece: &Piece<W>| {
            piece.set.into_iter().map(|v| shape.incident[v].len() - 1).sum::<usize>()
        };
        pieces.sort_by_cached_key(|piece| std::cmp::Reverse(weight(piece)));
        let label = Vec::new();
        let tried = FxHashSet::default();
        let mut attempt =
            Attempt { task, shape, vertices, pieces, label, tried, met_balanced: false };
        let order: Vec<usize> = (0..attempt.pieces.len()).collect();
        if self.extend(graph, &mut attempt, Bits::EMPTY, &order, budget)?
            || (attempt.met_balanced
                && self.combine(graph, &mut attempt, Bits::EMPTY, 0, budget)?)
        {
            return Ok(true);
        }
        self.failed_bytes += 80 + size_of_val(&key[..]);
        if self.failed_bytes < self.memory / 4 {
            self.failed.insert(key);
        }
        Ok(false)
    }

    /// Adds whole edges of `allowed` to the label until it is balanced. One must meet the heavy component.
    fn extend(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bag: Bits<W>,
        allowed: &[usize],
        budget: &mut Budget,
    ) -> Timed<bool> {
        let Some(heavy) = attempt.heavy(bag, budget)? else {
            attempt.met_balanced = true;
            return self.try_bag(graph, attempt, bag, budget);
        };
        if attempt.label.len() == self.k {
            return Ok(false);
        }
        let meets = |index: &&usize| attempt.pieces[**index].set.intersects(&heavy);
        let (mut order, others): (Vec<usize>, Vec<usize>) = allowed.iter().partition(meets);
        let useful = order.len();
        order.extend(others);
        for at in 0..useful {
            let piece = attempt.pieces[order[at]];
            attempt.label.push(piece);
            if self.extend(graph, attempt, bag | piece.set, &order[at + 1..], budget)? {
                return Ok(true);
            }
            attempt.label.pop();
        }
        Ok(false)
    }

    /// Goes through all sets of as many edges as a label may have, and tries the parts of each.
    fn combine(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bag: Bits<W>,
        from: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let missing = self.k.min(attempt.pieces.len()) - attempt.label.len();
        if missing == 0 {
            return Ok(attempt.heavy(bag, budget)?.is_none()
                && self.shrink(graph, attempt, Bits::EMPTY, 0, budget)?);
        }
        for index in from..=attempt.pieces.len() - missing {
            let piece = attempt.pieces[index];
            attempt.label.push(piece);
            if self.combine(graph, attempt, bag | piece.set, index + 1, budget)? {
                return Ok(true);
            }
            attempt.label.pop();
        }
        Ok(false)
    }

    /// Puts parts in the place of the label's edges from `position` on, while it stays balanced.
    fn shrink(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bag: Bits<W>,
        position: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let Some(&piece) = attempt.label.get(position) else {
            return self.try_bag(graph, attempt, bag, budget);
        };
        let later =
            attempt.label[position + 1..].iter().fold(Bits::EMPTY, |all, piece| all | piece.set);
        let mut seen = FxHashSet::default();
        for &part in std::iter::once(&piece.set).chain(&*self.parts_of(graph, piece.edge, budget)?)
        {
            budget.spend(15 * W)?;
            let bag = bag | (part & attempt.vertices);
            if seen.insert(bag)
                && attempt.heavy(bag | later, budget)?.is_none()
                && self.shrink(graph, attempt, bag, position + 1, budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn parts_of(
        &mut self,
        graph: &Dense<W>,
        edge: usize,
        budget: &mut Budget,
    ) -> Timed<Rc<[Bits<W>]>> {
        if !self.subedges.contains_key(&edge) {
            let others = graph.edges.iter().enumerate().filter(|&(other, _)| other != edge);
            let most = self.memory / (32 * size_of::<Bits<W>>() * graph.edges.len());
            let mut parts = subsets_of_unions(
                others.map(|(_, &set)| set & graph.edges[edge]),
                self.k,
                most,
                budget,
            )?
            .ok_or(Stop)?;
            parts.sort_by_cached_key(|part| std::cmp::Reverse(part.len()));
            self.subedges.insert(edge, parts.into());
        }
        Ok(Rc::clone(&self.subedges[&edge]))
    }

    /// Decomposes each component that a balanced bag leaves.
    fn try_bag(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        if attempt.tried.len() * size_of::<Bits<W>>() > self.memory / 256 {
            attempt.tried.clear();
        }
        if !attempt.tried.insert(bag) {
            return Ok(false);
        }
        let label: Rc<[usize]> = attempt.label.iter().map(|piece| piece.edge).collect();
        let before: usize = self.nodes.len();
        for block in attempt.shape.components(attempt.vertices - bag) {
            if !self.solve_component(graph, attempt.task, block, &label, budget)? {
                self.nodes.truncate(before);
                return Ok(false);
            }
        }
        self.add_node(bag, &label);
        Ok(true)
    }

    fn solve_component(
        &mut self,
        graph: &Dense<W>,
        task: &Task<W>,
        block: Block<W>,
        label: &Rc<[usize]>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let Some(top_down) = &mut self.hybrid else {
            let mut part: Task<W> =
                task.iter().filter(|(set, _)| set.intersects(&block.inside)).cloned().collect();
            part.extend((!block.border.is_empty()).then(|| (block.border, Rc::clone(label))));
            return self.solve(graph, &part, budget);
        };
        let won = top_down.wins(graph, block, budget)?;
        if won {
            let mut nodes = Rooted::new();
            top_down.append(graph, block.inside, None, &mut nodes);
            self.nodes.extend(nodes.into_iter().map(|(node, _)| node));
        }
        Ok(won)
    }

    fn add_node(&mut self, bag: Bits<W>, edges: &[usize]) {
        self.nodes.push(Covered::by_edges(bag.into_iter().collect::<Bag>(), edges.iter().copied()));
    }
}

impl<const W: usize> Attempt<'_, W> {
    /// The component that meets more than half of the task, if `bag` leaves one.
    fn heavy(&self, bag: Bits<W>, budget: &mut Budget) -> Timed<Option<Bits<W>>> {
        let sets = &self.shape.edges;
        budget.spend(W * (10 + self.vertices.len() + sets.len()))?;
        let mut left = sets.len();
        for block in self.shape.components(self.vertices - bag) {
            let met = sets.iter().filter(|set| set.intersects(&block.inside)).count();
            if 2 * met > sets.len() {
                return Ok(Some(block.inside));
            }
            left -= met;
            if 2 * left <= sets.len() {
                break;
            }
        }
        Ok(None)
    }
}
