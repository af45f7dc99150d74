//! The claim `no-hypertree`: a second computation, not a certificate.
//!
//! By the normal form of Gottlob, Leone and Scarcello, hw <= k just if each component is *won*: at
//! most k edges cover its border, reach into it, and leave of it only components that are won.
//!
//! Since ghw <= hw, it is also enough that no blocks fit. That is mostly far quicker to see, so the
//! two searches take turns.

use rustc_hash::FxHashMap;

use super::blocks;
use super::cover::Prices;
use super::meter::{Checked, Meter};
use super::sets::{Block, Sets};
use crate::hypergraph::bits::Bits;

/// Whether there is no hypertree decomposition whose covers all fit.
pub(super) fn refutes<const W: usize>(
    sets: &Sets<W>,
    prices: &mut Prices<'_, W>,
    meter: &mut Meter<'_>,
) -> Checked<bool> {
    let mut game = Game { sets, k: prices.most_edges, decided: FxHashMap::default() };
    loop {
        meter.most_ticks = 2 * meter.ticks + 1000;
        match blocks::refutes(sets, prices, Bits::EMPTY, meter) {
            Ok(true) => return Ok(true),
            Err(_) if meter.ticks > meter.most_ticks => meter.most_ticks = 2 * meter.ticks,
            _ => meter.most_ticks = u64::MAX,
        }
        match game.wins_all(sets.all, meter) {
            Err(_) if meter.ticks > meter.most_ticks => {}
            outcome => return outcome.map(|is_won| !is_won),
        }
    }
}

struct Game<'a, const W: usize> {
    sets: &'a Sets<W>,
    k: usize,
    /// Whether a component is won, by its inside.
    decided: FxHashMap<Bits<W>, bool>,
}

impl<const W: usize> Game<'_, W> {
    /// Whether each component among the vertices of `free` is won.
    fn wins_all(&mut self, free: Bits<W>, meter: &mut Meter<'_>) -> Checked<bool> {
        for block in self.sets.components(free) {
            let is_won = match self.decided.get(&block.inside) {
                Some(&known) => known,
                None => self.has_move(block, Bits::EMPTY, self.k, meter)?,
            };
            self.decided.insert(block.inside, is_won);
            meter.reserve(self.decided.len() * 8 * (W + 1))?;
            if !is_won {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `spare` more edges make a winning move of those that hold `taken`. A move that
    /// takes less of the block than a winning one wins too, so no edge is added without need.
    fn has_move(
        &mut self,
        block: Block<W>,
        taken: Bits<W>,
        spare: usize,
        meter: &mut Meter<'_>,
    ) -> Checked<bool> {
        meter.tick()?;
        let wanted = match (block.border - taken).first() {
            Some(uncovered) => Bits::single(uncovered),
            None if taken.intersects(&block.inside) => {
                return self.wins_all(block.inside - taken, meter);
            }
            None => block.inside,
        };
        let Some(spare) = spare.checked_sub(1) else { return Ok(false) };
        for &edge in self.sets.edges.iter().filter(|edge| edge.intersects(&wanted)) {
            if self.has_move(block, taken | edge, spare, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
