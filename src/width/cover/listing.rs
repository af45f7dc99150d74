//! Lists all the covers of a bag by at most k edges.
//!
//! The border of a block mostly needs every edge allowed, and then has few covers. A superset fits
//! only through one of them, so a look along the list stands for a search.

use super::lister::Lister;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;
use crate::width::tuning::MOST_LISTED_COVERS;
use crate::width::vector::LANES;

/// The outlines on a page.
const PAGE: usize = 64 * LANES;
/// Outlines with so many edges to spare are not sifted.
const AMPLE: usize = 3;

/// Some edges of a cover. Its others cover one vertex of the bag each, or none, so there are too
/// many ways to choose them to list.
struct Outline<const W: usize> {
    union: Bits<W>,
    /// The vertices that have an edge of their own.
    singles: Bits<W>,
    /// The number of edges beyond those.
    spare: usize,
}

/// Sets of up to [`PAGE`] outlines, so that one vector instruction holds a vertex against all.
#[derive(Default)]
struct Page {
    /// For each vertex, the outlines that may hold it without a spare edge.
    holders: Vec<Bits<LANES>>,
    /// For each number, the outlines with at least so many spare edges.
    with_spare: [Bits<LANES>; AMPLE + 1],
}

/// Each cover of the bag by at most k edges follows one of the outlines.
#[derive(Default)]
pub(super) struct CoverList<const W: usize> {
    bag: Bits<W>,
    outlines: Vec<Outline<W>>,
    /// Those beyond the outlines are kept for their memory.
    pages: Vec<Page>,
    /// The vertices that any cover may hold.
    pub reach: Bits<W>,
    narrow: Lister<1>,
    wide: Lister<2>,
    /// For each edge, its place among the traces, while they are made.
    places: Vec<u32>,
    vertices: Vec<usize>,
    /// For each vertex, the outlines that spend a spare edge on it, while a page is sifted.
    spenders: Vec<Bits<LANES>>,
}

impl<const W: usize> CoverList<W> {
    /// Lists the covers of `bag`. `false` if it has too many covers or vertices.
    pub fn fill(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        k: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        self.bag = bag;
        self.spenders.resize(graph.vertex_count(), Bits::EMPTY);
        let Self { outlines, pages, reach, narrow, wide, places, vertices, .. } = self;
        outlines.clear();
        *reach = Bits::EMPTY;
        places.resize(graph.edges.len(), u32::MAX);
        vertices.clear();
        vertices.extend(bag);
        let record = &mut |edges: &[u32], singles: Bits<2>| {
            let union = edges.iter().fold(Bits::EMPTY, |all, &e| all | graph.edges[e as usize]);
            let spare = k - edges.len() - singles.len();
            let singles: Bits<W> = singles.into_iter().map(|at| vertices[at]).collect();
            let near = union | graph.around(singles);
            *reach |= if spare > 0 { graph.all } else { near };
            let (page, slot) = (outlines.len() / PAGE, outlines.len() % PAGE);
            if page == pages.len() {
                pages.push(Page::default());
            }
            if slot == 0 {
                pages[page].clear(graph.vertex_count());
            }
            pages[page].insert(slot, near - bag, spare);
            outlines.push(Outline { union, singles, spare });
            outlines.len() < MOST_LISTED_COVERS
        };
        let incident = bag.into_iter().map(|vertex| &graph.incident[vertex][..]);
        let is_whole = match bag.len() {
            0..=64 => narrow.run(incident, places, k, graph.level, record, budget)?,
            65..=128 => wide.run(incident, places, k, graph.level, record, budget)?,
            _ => false,
        };
        budget.spend(100 * W * self.outlines.len())?;
        Ok(is_whole)
    }

    /// Whether k edges cover `bag`, a superset of the listed one.
    #[inline]
    pub fn covers(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        if !bag.is_subset(&self.reach) {
            return Ok(false);
        }
        let more = bag - self.bag;
        for (page, outlines) in self.pages.iter().zip(self.outlines.chunks(PAGE)) {
            budget.spend(20 + 10 * more.len())?;
            for slot in page.sift(graph, more, &mut self.spenders) {
                let Outline { union, singles, spare } = outlines[slot];
                if completes(graph, more - union, singles, spare, budget)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

impl Page {
    fn clear(&mut self, vertices: usize) {
        self.holders.clear();
        self.holders.resize(vertices, Bits::EMPTY);
        self.with_spare = Default::default();
    }

    fn insert<const W: usize>(&mut self, slot: usize, held: Bits<W>, spare: usize) {
        for vertex in held {
            self.holders[vertex].insert(slot);
        }
        for outlines in &mut self.with_spare[..=spare.min(AMPLE)] {
            outlines.insert(slot);
        }
    }

    /// The outlines that may hold `more`. Of the vertices that one has no edge for, it picks some
    /// that are not adjacent, and each of these costs it a spare edge.
    #[inline]
    fn sift<const W: usize>(
        &self,
        graph: &Dense<W>,
        more: Bits<W>,
        spenders: &mut [Bits<LANES>],
    ) -> Bits<LANES> {
        graph.level.run(
            #[inline(always)]
            || {
                let mut left = self.with_spare;
                let mut earlier = Bits::EMPTY;
                for vertex in more {
                    let mut served = self.holders[vertex];
                    for other in graph.near[vertex] & earlier {
                        served |= spenders[other];
                    }
                    spenders[vertex] = left[0] - served;
                    for spare in 0..AMPLE {
                        left[spare] = (left[spare] & served) | left[spare + 1];
                    }
                    if left[0].is_empty() {
                        break;
                    }
                    earlier.insert(vertex);
                }
                left[0]
            },
        )
    }
}

/// Whether `rest` is covered by an edge at each of `singles` and `spare` others.
fn completes<const W: usize>(
    graph: &Dense<W>,
    rest: Bits<W>,
    singles: Bits<W>,
    spare: usize,
    budget: &mut Budget,
) -> Timed<bool> {
    budget.spend(25 * W)?;
    let mut once = Bits::EMPTY;
    let mut twice = Bits::EMPTY;
    for single in singles {
        twice |= once & graph.near[single];
        once |= graph.near[single];
    }
    let far = rest - once;
    let Some(vertex) = far.first().or((rest - twice).first()).or(rest.first()) else {
        return Ok(true);
    };
    if graph.scattered(far) > spare || graph.scattered(rest | singles) > singles.len() + spare {
        return Ok(false);
    }
    // An edge that holds nothing else that is wanted is no better than any other.
    let others = (rest | singles).without(vertex);
    if !graph.near[vertex].intersects(&others) {
        return completes(graph, rest.without(vertex), singles, spare - 1, budget);
    }
    for &edge in &graph.incident[vertex] {
        let edge = graph.edges[edge];
        let Some(spare) = (spare + (edge & singles).len()).checked_sub(1) else { continue };
        let helps = edge.intersects(&others) && (spare > 0 || far.is_subset(&edge));
        if helps && completes(graph, rest - edge, singles - edge, spare, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{random_hypergraph, seeded};
    use crate::width::cover::SetCover;
    use crate::width::sparse::Sparse;

    #[test]
    fn a_list_of_several_pages_agrees_with_a_search() {
        let mut random = seeded(44);
        let budget = &mut Budget::unlimited();
        let mut search = SetCover::default();
        let mut list = CoverList::default();
        let mut answers = [0, 0];
        let mut longest = 0;
        for at in 0..12 {
            let graph = Dense::<1>::new(&Sparse::of(&random_hypergraph(&mut random, 36, 90, 4)));
            let mut some =
                |chance| graph.all.into_iter().filter(|_| random.random_bool(chance)).collect();
            let focus: Bits<1> = some(0.45);
            let least = (1..).find(|&k| search.at_most(&graph, focus, k, budget).unwrap()).unwrap();
            let k = least + at % 3;
            if !list.fill(&graph, focus, k, budget).unwrap() {
                continue;
            }
            longest = longest.max(list.outlines.len());
            for _ in 0..30 {
                let bag = focus | some(0.25);
                let expected = search.at_most(&graph, bag, k, budget).unwrap();
                assert_eq!(list.covers(&graph, bag, budget), Ok(expected));
                answers[usize::from(expected)] += 1;
            }
        }
        assert!(longest > 2 * PAGE, "{longest}");
        assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
    }
}
