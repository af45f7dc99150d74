//! Bit sets of a fixed size, which live in registers and on the stack.

use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

/// A set of numbers below `64 * W`.
#[derive(Clone, Copy, PartialOrd, Ord, Eq)]
pub(crate) struct Bits<const W: usize>(pub [u64; W]);

impl<const W: usize> Bits<W> {
    pub const EMPTY: Self = Self([0; W]);

    /// The numbers below `count`.
    pub fn below(count: usize) -> Self {
        (0..count).collect()
    }

    #[inline(always)]
    pub fn single(item: usize) -> Self {
        Self::EMPTY.with(item)
    }

    #[inline(always)]
    fn word(item: usize) -> usize {
        if W == 1 { 0 } else { item / 64 }
    }

    #[inline(always)]
    pub fn contains(&self, item: usize) -> bool {
        self.0[Self::word(item)] >> (item % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, item: usize) {
        self.0[Self::word(item)] |= 1 << (item % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, item: usize) {
        self.0[Self::word(item)] &= !(1 << (item % 64));
    }

    #[inline(always)]
    pub fn with(mut self, item: usize) -> Self {
        self.insert(item);
        self
    }

    #[inline(always)]
    pub fn without(mut self, item: usize) -> Self {
        self.remove(item);
        self
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        // The baseline of x86-64 has no instruction for this, though nearly every processor does.
        #[cfg(all(target_arch = "x86_64", not(target_feature = "popcnt")))]
        return match is_x86_feature_detected!("popcnt") {
            // SAFETY: the processor has the instruction.
            true => self.0.iter().map(|&word| unsafe { popcnt(word) }).sum(),
            false => self.len_without_popcnt(),
        };
        #[cfg(not(all(target_arch = "x86_64", not(target_feature = "popcnt"))))]
        self.len_inline()
    }

    #[cfg(all(target_arch = "x86_64", not(target_feature = "popcnt")))]
    #[cold]
    fn len_without_popcnt(self) -> usize {
        self.len_inline()
    }

    /// As [`Self::len`], for a caller that is itself compiled for each kind of processor.
    #[inline(always)]
    pub fn len_inline(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn intersects(&self, other: &Self) -> bool {
        !(*self & *other).is_empty()
    }

    #[inline(always)]
    pub fn is_subset(&self, other: &Self) -> bool {
        (*self - *other).is_empty()
    }

    /// The smallest item.
    #[inline(always)]
    pub fn first(&self) -> Option<usize> {
        (0..W).find(|&i| self.0[i] != 0).map(|i| i * 64 + self.0[i].trailing_zeros() as usize)
    }

    /// Takes out the smallest item.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let index = (0..W).find(|&i| self.0[i] != 0)?;
        let word = self.0[index];
        self.0[index] = word & (word - 1);
        Some(index * 64 + word.trailing_zeros() as usize)
    }
}

/// # Safety
///
/// The processor must have the instruction.
#[cfg(all(target_arch = "x86_64", not(target_feature = "popcnt")))]
#[inline(always)]
unsafe fn popcnt(mut word: u64) -> usize {
    // SAFETY: it changes only this register and the flags.
    unsafe { std::arch::asm!("popcnt {0}, {0}", inout(reg) word, options(nomem, nostack)) };
    word as usize
}

impl<const W: usize> Default for Bits<W> {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// The items of a set, ascending.
#[derive(Clone)]
pub(crate) struct Items<const W: usize> {
    words: [u64; W],
    index: usize,
    current: u64,
}

impl<const W: usize> Iterator for Items<W> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.current == 0 {
            if W == 1 || self.index + 1 >= W {
                return None;
            }
            self.index += 1;
            self.current = self.words[self.index];
        }
        let item = self.index * 64 + self.current.trailing_zeros() as usize;
        self.current &= self.current - 1;
        Some(item)
    }
}

impl<const W: usize> IntoIterator for Bits<W> {
    type Item = usize;
    type IntoIter = Items<W>;

    #[inline(always)]
    fn into_iter(self) -> Items<W> {
        Items { words: self.0, index: 0, current: self.0[0] }
    }
}

impl<const W: usize> FromIterator<usize> for Bits<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(items: I) -> Self {
        items.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl<const W: usize> PartialEq for Bits<W> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        (0..W).fold(0, |any, i| any | (self.0[i] ^ other.0[i])) == 0
    }
}

impl<const W: usize> Hash for Bits<W> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A folded multiplication, so that the high bits of a word reach the low bits of the hash.
        let mixed = self.0.iter().fold(0x243f_6a88_85a3_08d3_u64, |hash, word| {
            let wide = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            wide as u64 ^ (wide >> 64) as u64
        });
        state.write_u64(mixed);
    }
}

impl<const W: usize> std::fmt::Debug for Bits<W> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_set().entries(*self).finish()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const W: usize> $assign_trait for Bits<W> {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                for i in 0..W {
                    let ($a, $b) = (self.0[i], other.0[i]);
                    self.0[i] = $word;
                }
            }
        }

        impl<const W: usize> $trait for Bits<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                self.$assign(other);
                self
            }
        }
    };
}

operator!(BitOr, bitor, BitOrAssign, bitor_assign, |a, b| a | b);
operator!(BitAnd, bitand, BitAndAssign, bitand_assign, |a, b| a & b);
operator!(Sub, sub, SubAssign, sub_assign, |a, b| a & !b);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_span_words() {
        let a: Bits<4> = [0, 63, 64, 200].into_iter().collect();
        let b: Bits<4> = [63, 200, 255].into_iter().collect();
        assert_eq!((a & b).into_iter().collect::<Vec<_>>(), [63, 200]);
        assert_eq!((a - b).into_iter().collect::<Vec<_>>(), [0, 64]);
        assert_eq!((a | b).len(), 5);
        assert!((a & b).is_subset(&a) && !a.is_subset(&b) && a.intersects(&b));
        assert_eq!((b - a).first(), Some(255));
        assert_eq!((a - a).pop(), None);
    }
}
