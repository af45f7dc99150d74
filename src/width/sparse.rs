//! A hypergraph as plain lists, for work on inputs of any size.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::budget::{Budget, Timed};
use crate::hypergraph::Hypergraph;

/// A set of vertices, ascending.
pub(super) type Bag = Vec<usize>;

/// Edges over the vertices `0..n`. A vertex may lie in no edge, and edges may repeat.
#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    pub edges: Vec<Bag>,
    /// For each vertex, its edges, ascending.
    pub incident: Vec<Vec<usize>>,
}

/// A hypergraph made from a larger one, with the way back.
#[derive(Clone, Debug, Default)]
pub(super) struct Derived {
    pub graph: Sparse,
    /// For each vertex, the twins of the larger hypergraph that it stands for.
    pub twins: Vec<Vec<usize>>,
    /// For each edge, an edge of the larger hypergraph that holds all of it.
    pub origin: Vec<usize>,
}

impl Sparse {
    pub fn new(vertices: usize, edges: Vec<Bag>) -> Self {
        let mut degrees = vec![0; vertices];
        edges.iter().flatten().for_each(|&vertex| degrees[vertex] += 1);
        let mut incident: Vec<Vec<usize>> = degrees.into_iter().map(Vec::with_capacity).collect();
        for (index, edge) in edges.iter().enumerate() {
            edge.iter().for_each(|&vertex| incident[vertex].push(index));
        }
        Self { edges, incident }
    }

    pub fn of(graph: &Hypergraph) -> Self {
        let edges = graph.edges().map(|e| graph.vertices_of(e).iter().map(|v| v.index()).collect());
        let incident =
            graph.vertices().map(|v| graph.edges_of(v).iter().map(|e| e.index()).collect());
        Self { edges: edges.collect(), incident: incident.collect() }
    }

    pub fn vertex_count(&self) -> usize {
        self.incident.len()
    }

    /// The number of pairs of a vertex and an edge that holds it.
    pub fn size(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    /// Each edge that meets `bag`, ascending, with the positions in `bag` that it holds.
    pub fn traces(&self, bag: &[usize]) -> Vec<(usize, Bag)> {
        let pairs = bag
            .iter()
            .enumerate()
            .flat_map(|(at, &v)| self.incident[v].iter().map(move |&e| (e, at)));
        let mut pairs: Vec<(usize, usize)> = pairs.collect();
        pairs.sort_unstable();
        let trace = |run: &[(usize, usize)]| (run[0].0, run.iter().map(|pair| pair.1).collect());
        pairs.chunk_by(|a, b| a.0 == b.0).map(trace).collect()
    }

    /// The hypergraph induced on `vertices`, with twins merged, repeated edges dropped, and the
    /// vertices numbered by rising degree. With `maximal`, edges inside others go too, which
    /// keeps ghw and fhw but not hw.
    pub fn induced(
        &self,
        vertices: &[usize],
        maximal: bool,
        budget: &mut Budget,
    ) -> Timed<Derived> {
        budget.spend(vertices.iter().map(|&v| 40 * self.incident[v].len()).sum())?;
        let (origin, traces): (Vec<usize>, Vec<Bag>) = self.traces(vertices).into_iter().unzip();
        let cut = Self::new(vertices.len(), traces);
        let mut kept = vec![true; origin.len()];
        let mut seen: FxHashMap<&Bag, usize> = FxHashMap::default();
        seen.reserve(origin.len());
        for (index, edge) in cut.edges.iter().enumerate() {
            budget.spend(10 + edge.len())?;
            kept[index] = *seen.entry(edge).or_insert(index) == index
                && !(maximal && cut.lies_in_larger(edge, budget)?);
        }
        let mut incident = cut.incident;
        let mut classes: Vec<(&[usize], Vec<usize>)> = Vec::new();
        let mut by_edges: FxHashMap<&[usize], usize> = FxHashMap::default();
        by_edges.reserve(vertices.len());
        for (edges, &vertex) in incident.iter_mut().zip(vertices) {
            budget.spend(30 + edges.len())?;
            edges.retain(|&edge| kept[edge]);
            let class = *by_edges.entry(edges).or_insert(classes.len());
            if class == classes.len() {
                classes.push((edges, Vec::new()));
            }
            classes[class].1.push(vertex);
        }
        classes.sort_by_cached_key(|(edges, _)| edges.len());
        let mut edges = vec![Bag::new(); origin.len()];
        for (vertex, (incident, _)) in classes.iter().enumerate() {
            incident.iter().for_each(|&edge| edges[edge].push(vertex));
        }
        let (origin, edges) =
            origin.into_iter().zip(edges).filter(|(_, edge)| !edge.is_empty()).unzip();
        let twins: Vec<Vec<usize>> = classes.into_iter().map(|(_, twins)| twins).collect();
        Ok(Derived { graph: Self::new(twins.len(), edges), twins, origin })
    }

    /// The hypergraph induced on `vertices`, which are numbered in that order.
    pub fn restricted(&self, vertices: &[usize], budget: &mut Budget) -> Timed<Self> {
        budget.spend(vertices.iter().map(|&v| 100 + 80 * self.incident[v].len()).sum())?;
        let edges = self.traces(vertices).into_iter().map(|(_, trace)| trace);
        Ok(Self::new(vertices.len(), edges.collect()))
    }

    /// For each vertex, the fewest edges on a path from one of `starts`; `usize::MAX` if there is none.
    pub fn distances(&self, starts: &[usize]) -> Vec<usize> {
        let mut distances = vec![usize::MAX; self.vertex_count()];
        starts.iter().for_each(|&start| distances[start] = 0);
        let mut is_crossed = vec![false; self.edges.len()];
        let mut queue = VecDeque::from_iter(starts.iter().copied());
        while let Some(vertex) = queue.pop_front() {
            for &edge in &self.incident[vertex] {
                if std::mem::replace(&mut is_crossed[edge], true) {
                    continue;
                }
                for &next in &self.edges[edge] {
                    if distances[next] == usize::MAX {
                        distances[next] = distances[vertex] + 1;
                        queue.push_back(next);
                    }
                }
            }
        }
        distances
    }

    /// The distances from the last vertex that is farthest by `earlier`.
    pub fn distances_from_farthest(&self, earlier: &[usize]) -> Vec<usize> {
        let farthest = (0..earlier.len()).max_by_key(|&vertex| earlier[vertex]);
        self.distances(&[farthest.unwrap_or(0)])
    }

    fn lies_in_larger(&self, edge: &[usize], budget: &mut Budget) -> Timed<bool> {
        let rarest =
            edge.iter().map(|&vertex| &self.incident[vertex]).min_by_key(|edges| edges.len());
        let others = rarest.map_or(&[][..], Vec::as_slice);
        budget.spend(4 * others.len())?;
        Ok(others
            .iter()
            .map(|&other| &self.edges[other])
            .any(|other| other.len() > edge.len() && is_subset(edge, other)))
    }

    /// The connected components among the vertices that lie in an edge.
    pub fn components(&self) -> Vec<Bag> {
        let mut seen = vec![false; self.vertex_count()];
        let mut used = vec![false; self.edges.len()];
        let mut components = Vec::new();
        for start in (0..seen.len()).filter(|&vertex| !self.incident[vertex].is_empty()) {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let mut component = vec![start];
            let mut next = 0;
            while let Some(&vertex) = component.get(next) {
                next += 1;
                for &edge in self.incident[vertex]
                    .iter()
                    .filter(|&&e| !std::mem::replace(&mut used[e], true))
                {
                    component.extend(
                        self.edges[edge]
                            .iter()
                            .filter(|&&v| !std::mem::replace(&mut seen[v], true)),
                    );
                }
            }
            component.sort_unstable();
            components.push(component);
        }
        components
    }
}

impl Derived {
    /// The same, numbered as a breadth-first search from a far vertex meets it. It must be connected.
    pub fn breadth_first(mut self, budget: &mut Budget) -> Timed<Self> {
        budget.spend(100 * self.graph.size())?;
        let mut order = Vec::from_iter(0..self.graph.vertex_count());
        let distances = self.graph.distances_from_farthest(&self.graph.distances(&[0]));
        order.sort_by_cached_key(|&vertex| distances[vertex]);
        let mut numbers = vec![usize::MAX; self.graph.edges.len()];
        let mut origin = Vec::new();
        let mut edges: Vec<Bag> = Vec::new();
        for (place, &vertex) in order.iter().enumerate() {
            for &edge in &self.graph.incident[vertex] {
                if numbers[edge] == usize::MAX {
                    numbers[edge] = edges.len();
                    origin.push(self.origin[edge]);
                    edges.push(Vec::with_capacity(self.graph.edges[edge].len()));
                }
                edges[numbers[edge]].push(place);
            }
        }
        let twins = order.iter().map(|&vertex| std::mem::take(&mut self.twins[vertex])).collect();
        Ok(Self { graph: Sparse::new(order.len(), edges), twins, origin })
    }

    /// For each vertex, one of the larger hypergraph. Deleting all others there gives this one.
    pub fn representatives(&self) -> Vec<usize> {
        self.twins.iter().map(|twins| twins[0]).collect()
    }

    /// A bag of this hypergraph as a bag of the larger one.
    pub fn lift(&self, bag: &[usize]) -> Bag {
        let mut lifted: Bag = bag.iter().flat_map(|&vertex| &self.twins[vertex]).copied().collect();
        lifted.sort_unstable();
        lifted
    }

    /// Bags of the larger hypergraph, cut down to this one. Empty ones go.
    pub fn project(&self, bags: &[Bag]) -> Vec<Bag> {
        let own: FxHashMap<usize, usize> =
            self.twins.iter().enumerate().map(|(vertex, twins)| (twins[0], vertex)).collect();
        let cut = |bag: &Bag| {
            let mut cut: Bag = bag.iter().filter_map(|vertex| own.get(vertex).copied()).collect();
            cut.sort_unstable();
            (!cut.is_empty()).then_some(cut)
        };
        bags.iter().filter_map(cut).collect()
    }
}

pub(super) fn is_subset(small: &[usize], large: &[usize]) -> bool {
    small.iter().all(|item| large.binary_search(item).is_ok())
}

/// A set of small numbers that is emptied in constant time.
pub(super) struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], current: 1 }
    }

    pub fn clear(&mut self) {
        self.current += 1;
    }

    pub fn contains(&self, item: usize) -> bool {
        self.stamps[item] == self.current
    }

    /// Says whether the item was there.
    pub fn remove(&mut self, item: usize) -> bool {
        std::mem::take(&mut self.stamps[item]) == self.current
    }

    /// Says whether the item is new.
    pub fn insert(&mut self, item: usize) -> bool {
        std::mem::replace(&mut self.stamps[item], self.current) != self.current
    }
}
