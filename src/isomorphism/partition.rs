//! Matches two graphs by refining one partition of all their nodes, and by pairing nodes off where
//! refinement stops. Each cell must hold as many nodes of the first graph as of the second.

use std::ops::Range;

use super::Incidence;

pub(super) struct OutOfSteps;

struct Partition<'a> {
    graphs: [&'a Incidence; 2],
    /// The nodes of the second graph are numbered from here.
    half: usize,
    order: Vec<usize>,
    position: Vec<usize>,
    cell_of: Vec<usize>,
    /// Each cell's range of `order`, and the cell that it was cut from.
    cells: Vec<(Range<usize>, usize)>,
    queue: Vec<usize>,
    is_queued: Vec<bool>,
    counts: Vec<u32>,
    steps_left: u64,
}

/// A node of the first graph, and the partners that are left to try for it.
struct Choice {
    at: usize,
    cells: usize,
    node: usize,
    first_partner: usize,
    others: Option<Vec<usize>>,
}

/// The image of each node of `first`, if there is an isomorphism that keeps colours.
pub(super) fn matching(
    first: &Incidence,
    second: &Incidence,
    steps: u64,
) -> Result<Option<Vec<usize>>, OutOfSteps> {
    let Some(mut partition) = Partition::by_colour(first, second, steps) else { return Ok(None) };
    let (mut choices, mut at): (Vec<Choice>, usize) = (Vec::new(), 0);
    let mut is_balanced = partition.refine()?;
    loop {
        if is_balanced {
            while at < partition.order.len() && partition.cell_at(at).len() == 2 {
                at += 2;
            }
            if at == partition.order.len() {
                let mut images = vec![0; partition.half];
                partition.order.chunks(2).for_each(|pair| {
                    images[pair[0].min(pair[1])] = pair[0].max(pair[1]) - partition.half
                });
                return Ok(Some(images));
            }
            let (node, first_partner) = partition.any_pair(at)?;
            choices.push(Choice {
                at,
                cells: partition.cells.len(),
                node,
                first_partner,
                others: None,
            });
            is_balanced = partition.pair_off(node, first_partner)?;
            continue;
        }
        let Some(choice) = choices.last_mut() else { return Ok(None) };
        partition.undo(choice.cells);
        at = choice.at;
        let is_partner = |node: &usize| *node >= partition.half && *node != choice.first_partner;
        let all =
            || partition.order[partition.cell_at(at)].iter().copied().filter(is_partner).collect();
        match choice.others.get_or_insert_with(all).pop() {
            Some(partner) => is_balanced = partition.pair_off(choice.node, partner)?,
            None => drop(choices.pop()),
        }
    }
}

impl<'a> Partition<'a> {
    fn by_colour(first: &'a Incidence, second: &'a Incidence, steps_left: u64) -> Option<Self> {
        let (half, nodes) = (first.colours.len(), first.colours.len() + second.colours.len());
        let colour = |node: usize| {
            if node < half { first.colours[node] } else { second.colours[node - half] }
        };
        let mut order: Vec<usize> = (0..nodes).collect();
        order.sort_by_key(|&node| colour(node));
        let (mut position, mut cell_of, mut cells, mut start) =
            (vec![0; nodes], vec![0; nodes], Vec::new(), 0);
        for group in order.chunk_by(|&a, &b| colour(a) == colour(b)) {
            if 2 * group.iter().filter(|&&node| node < half).count() != group.len() {
                return None;
            }
            (start..)
                .zip(group)
                .for_each(|(at, &node)| (position[node], cell_of[node]) = (at, cells.len()));
            cells.push((start..start + group.len(), 0));
            start += group.len();
        }
        let (queue, is_queued) =
            ((0..cells.len()).collect(), (0..nodes).map(|cell| cell < cells.len()).collect());
        Some(Self {
            graphs: [first, second],
            half,
            order,
            position,
            cell_of,
            cells,
            queue,
            is_queued,
            counts: vec![0; nodes],
            steps_left,
        })
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(OutOfSteps)?;
        Ok(())
    }

    fn cell_at(&self, at: usize) -> Range<usize> {
        self.cells[self.cell_of[self.order[at]]].0.clone()
    }

    /// A node of each graph from the cell at `at`.
    fn any_pair(&mut self, at: usize) -> Result<(usize, usize), OutOfSteps> {
        let cell = &self.order[self.cell_at(at)];
        let from_front =
            cell.iter().position(|&node| node < self.half).expect("cells are balanced");
        let from_back =
            cell.iter().rev().position(|&node| node >= self.half).expect("cells are balanced");
        let pair = (cell[from_front], cell[cell.len() - 1 - from_back]);
        self.spend(1 + (from_front + from_back) / 4).map(|()| pair)
    }

    fn pair_off(&mut self, node: usize, partner: usize) -> Result<bool, OutOfSteps> {
        self.split(self.cell_of[node], &[node, partner]);
        self.refine()
    }

    /// Makes some nodes of a cell, not all, a cell of their own at its end.
    fn split(&mut self, cell: usize, nodes: &[usize]) {
        let (end, new) = (self.cells[cell].0.end, self.cells.len());
        for (at, &node) in (0..end).rev().zip(nodes) {
            let (from, other) = (self.position[node], self.order[at]);
            self.order.swap(from, at);
            (self.position[other], self.position[node], self.cell_of[node]) = (from, at, new);
        }
        self.cells[cell].0.end -= nodes.len();
        self.cells.push((end - nodes.len()..end, cell));
        // What the larger half would split, the smaller and the whole have split.
        let next = if self.is_queued[cell] || nodes.len() <= self.cells[cell].0.len() {
            new
        } else {
            cell
        };
        self.is_queued[next] = true;
        self.queue.push(next);
    }

    fn undo(&mut self, cells: usize) {
        while self.cells.len() > cells
            && let Some((range, parent)) = self.cells.pop()
        {
            self.cells[parent].0.end = range.end;
            self.order[range].iter().for_each(|&node| self.cell_of[node] = parent);
        }
    }

    /// Splits cells by their numbers of neighbours in other cells. False if one loses its balance.
    fn refine(&mut self) -> Result<bool, OutOfSteps> {
        let (mut touched, mut is_balanced) = (Vec::new(), true);
        while let Some(splitter) = self.queue.pop() {
            self.is_queued[splitter] = false;
            if !is_balanced {
                continue;
            }
            let mut steps = 10;
            for &node in &self.order[self.cells[splitter].0.clone()] {
                let (side, offset) = if node < self.half { (0, 0) } else { (1, self.half) };
                for other in self.graphs[side]
                    .neighbours
                    .row(node - offset)
                    .iter()
                    .map(|&other| other as usize + offset)
                {
                    touched.extend((self.counts[other] == 0).then_some(other));
                    self.counts[other] += 1;
                    steps += 2;
                }
            }
            self.spend(steps + 20 * touched.len())?;
            let mut keyed: Vec<(usize, u32, usize)> = touched
                .drain(..)
                .map(|node| (self.cell_of[node], std::mem::take(&mut self.counts[node]), node))
                .collect();
            keyed.sort_unstable();
            for group in keyed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let nodes: Vec<usize> = group.iter().map(|entry| entry.2).collect();
                is_balanced &= 2 * nodes.partition_point(|&node| node < self.half) == nodes.len();
                if is_balanced && nodes.len() < self.cells[group[0].0].0.len() {
                    self.split(group[0].0, &nodes);
                }
            }
        }
        Ok(is_balanced)
    }
}
