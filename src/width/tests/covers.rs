//! The tests of bags agree with brute force, and with each other at each level of vector instructions.

use rand::RngExt;

use super::brute_force::{fractional_cover, integral_cover};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::testing::{masks, random_hypergraph, seeded};
use crate::width::budget::Budget;
use crate::width::cover::{Cost, Fits, Mender, Oracle};
use crate::width::dense::Dense;
use crate::width::reduce::split;
use crate::width::search::blocks::Search;
use crate::width::search::{Ledger, Outcome};
use crate::width::sparse::Sparse;
use crate::width::vector::Level;

#[test]
fn a_superset_of_the_bag_in_focus_fits_just_if_brute_force_says_so() {
    let mut random = seeded(41);
    let mut answers = [0, 0];
    let budget = &mut Budget::unlimited();
    for at in 0..60 {
        let graph = random_hypergraph(&mut random, 16, 12 + at % 9, 3 + at % 3);
        let dense = Dense::<1>::new(&Sparse::of(&graph));
        let (cost, price, limit): (_, fn(&[u32], u32) -> f64, _) = match at % 2 {
            0 => (Cost::Integral, integral_cover, Fraction::from(4 + at % 4 / 2)),
            _ => (Cost::Fractional, fractional_cover, Fraction::new(18 + at % 7, 6)),
        };
        let mut fits = Fits::new(&dense, cost, &limit, 1 << 16);
        let mut some =
            |chance| dense.all.into_iter().filter(|_| random.random_bool(chance)).collect();
        for _ in 0..6 {
            let focus: Bits<1> = some(0.4) | Bits::single(0);
            let reach = fits.focus(&dense, focus, budget).unwrap();
            for _ in 0..6 {
                let bag = focus | some(0.2);
                let expected = price(&masks(&graph), bag.0[0] as u32) < limit.to_f64() - 1e-6;
                assert_eq!(
                    fits.still_fits(&dense, bag, budget),
                    Ok(expected),
                    "{bag:?}, {graph:?}"
                );
                assert!(!expected || (bag.is_subset(&reach) && fits.may_fit(&dense, bag)));
                answers[usize::from(expected)] += 1;
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
}

#[test]
fn the_local_search_for_covers_finds_the_least_of_small_bags() {
    let mut random = seeded(42);
    for at in 0..100 {
        let graph = random_hypergraph(&mut random, 14, 10 + at % 15, 4);
        let sparse = Sparse::of(&graph);
        let bag = Vec::from_iter(0..graph.vertex_count());
        let mut mender = Mender::new(&sparse, 0);
        mender.mend(&sparse, &bag, &[0], |_| false);
        mender.shrink(&sparse, &bag, 1, 300, |_| false, &mut Budget::unlimited()).unwrap();
        let edges = masks(&graph);
        let all = mender.chosen.iter().fold(0, |all, &edge| all | edges[edge]);
        assert_eq!(all.count_ones() as usize, bag.len());
        assert_eq!(mender.chosen.len() as f64, integral_cover(&edges, all));
    }
}

#[test]
fn each_level_of_vector_instructions_takes_the_same_steps_to_the_same_end() {
    let mut random = seeded(43);
    let mut refuted = 0;
    for at in 0..8 {
        let graph = Sparse::of(&random_hypergraph(&mut random, 70, 80, 3));
        let part = split(&graph, true, &mut Budget::unlimited()).unwrap().parts.remove(0);
        let cost = [Cost::Integral, Cost::Fractional][at % 2];
        let run = |level: Level| {
            let dense = Dense::<2> { level, ..Dense::new(&part.graph) };
            let fits = Fits::new(&dense, cost, &Fraction::new(8 + at, 2), 1 << 20);
            let mut search = Search::new(&dense, Ledger::new(&dense, 1 << 30, 1), fits);
            let mut budget = Budget::unlimited();
            let outcome = search.run(&dense, 30_000_000, &mut budget).unwrap();
            (outcome, budget.spent())
        };
        let ends: Vec<_> = Level::available().map(run).collect();
        assert!(ends.iter().all(|end| *end == ends[0]));
        refuted += usize::from(ends[0].0 == Outcome::Refuted);
    }
    assert!(refuted >= 2, "{refuted}");
}
