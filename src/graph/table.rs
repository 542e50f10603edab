//! The hash table that finds a spelling's number in an [`Arena`], for the dictionary and for each block of input.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;

use super::arena::Arena;

/// One seed for the process, so that a hash computed on one thread serves in every table.
static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// The hash of a spelling, the same in every [`TermTable`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct TermHash(u32);

impl TermHash {
    #[inline]
    pub fn of(spelling: &[u8]) -> Self {
        let mut hasher = SEED.build_hasher();
        hasher.write(spelling);
        // The multiplication spreads every bit into the top ones, which choose the slot.
        Self((hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32)
    }

    /// Which of `count` tables it belongs in, by its lowest bits. `count` must be a power of two.
    #[inline]
    pub(super) fn part(self, count: usize) -> usize {
        self.0 as usize & (count - 1)
    }
}

#[derive(Clone, Copy)]
struct Slot {
    hash: TermHash,
    number: u32,
}

const VACANT: Slot = Slot { hash: TermHash(u32::MAX), number: u32::MAX };

const FEWEST: usize = 768;
/// A table with fewer slots than this is in the cache, where a second probe costs more than the memory that avoids it.
const SMALL: usize = 1 << 14;

/// It is probed linearly and holds each hash beside its number. Unlike a general hash table it thus costs one cache
/// miss a look-up, which [`guess`](Self::guess) can take early, and grows in one pass that reads no spelling.
#[derive(Clone, Default)]
pub(crate) struct TermTable {
    /// Never more than two thirds full.
    slots: Vec<Slot>,
    len: usize,
}

impl TermTable {
    #[inline]
    pub fn find(&self, hash: TermHash, spelling: &[u8], arena: &Arena) -> Option<u32> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots.get(at).filter(|slot| slot.number != VACANT.number)?;
            if slot.hash == hash && arena.bytes(slot.number) == spelling {
                return Some(slot.number);
            }
            at = self.after(at);
        }
    }

    /// Adds a spelling that is not in the table to it and to the arena, which must hold fewer than `u32::MAX`.
    #[inline]
    pub fn push(&mut self, hash: TermHash, spelling: &str, arena: &mut Arena) -> u32 {
        let number = arena.len() as u32;
        arena.push(spelling);
        self.insert(Slot { hash, number });
        number
    }

    /// The number in the first slot that a look-up reads. The table must have had a spelling.
    #[inline]
    pub(super) fn first_probe(&self, hash: TermHash) -> u32 {
        self.slots[self.home(hash)].number
    }

    /// The number that a look-up will most likely find, and whether there is one. It takes no branch that depends on
    /// what it reads. The table must have had a spelling.
    #[inline]
    pub(super) fn guess(&self, hash: TermHash) -> (u32, bool) {
        let home = self.home(hash);
        let (first, second) = (self.slots[home], self.slots[self.after(home)]);
        let slot = if first.hash == hash { first } else { second };
        (slot.number, slot.hash == hash && slot.number != VACANT.number)
    }

    /// Empties the table and keeps its memory.
    pub fn clear(&mut self) {
        self.slots.fill(VACANT);
        self.len = 0;
    }

    /// Deals the spellings out by [`TermHash::part`]. The tables differ in size, so that they do not all grow at once.
    pub(super) fn split(&self, count: usize) -> Vec<Self> {
        let least = self.len * 2 / count;
        let table = |part| Self { slots: vec![VACANT; least + least * part / count], len: 0 };
        let mut parts: Vec<Self> = (0..count).map(table).collect();
        self.taken().for_each(|slot| parts[slot.hash.part(count)].insert(slot));
        parts
    }

    fn taken(&self) -> impl Iterator<Item = Slot> + '_ {
        self.slots.iter().copied().filter(|slot| slot.number != VACANT.number)
    }

    #[inline]
    fn insert(&mut self, slot: Slot) {
        let room = if self.slots.len() < SMALL { self.slots.len() / 4 } else { self.slots.len() / 3 * 2 };
        if self.len >= room {
            self.grow();
        }
        self.place(slot);
    }

    #[cold]
    fn grow(&mut self) {
        let larger = Self { slots: vec![VACANT; FEWEST.max(self.slots.len() * 2)], len: 0 };
        std::mem::replace(self, larger).taken().for_each(|slot| self.place(slot));
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let mut at = self.home(slot.hash);
        while self.slots[at].number != VACANT.number {
            at = self.after(at);
        }
        self.slots[at] = slot;
        self.len += 1;
    }

    #[inline]
    fn home(&self, hash: TermHash) -> usize {
        ((u128::from(hash.0) * self.slots.len() as u128) >> 32) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }
}
