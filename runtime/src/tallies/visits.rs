//! Which slots of a class are used together, and in what order its instances are.
//!
//! A *visit* is a run of accesses to one instance. A few can be open at once, so that `a.x - b.x` ends none.

/// Only the first slots of a wider class are paired.
pub const PAIRED_SLOTS: usize = 128;
const OPEN_VISITS: usize = 4;
/// A visit ends after this many accesses, and two more for each slot. Otherwise all that is ever done to a lone
/// instance would be one visit.
const LONGEST_VISIT: u64 = 32;
const PATTERNS: usize = 32;

/// A bit for each slot.
type Slots = [u64; PAIRED_SLOTS / 64];

#[repr(C)]
pub struct Visits {
    pub slot_count: usize,
    /// Where the class's square of `Tallies::pairs` starts.
    pub first_pair: usize,
    /// The longest step that counts as sequential if it is the same as the last one.
    pub longest_stride: u64,
    pub count: u64,
    pub sequential: u64,
    stride: i64,
    /// The latest first.
    open: [Visit; OPEN_VISITS],
    /// Visits that have ended, but whose pairs are yet to be counted. Most are like others before them.
    patterns: [Pattern; PATTERNS],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Visit {
    owner: u64,
    position: i64,
    /// 0 where there is no visit.
    accesses: u64,
    slots: Slots,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Pattern {
    slots: Slots,
    visits: u64,
}

impl Visits {
    /// The side of the class's square.
    pub fn paired_slots(&self) -> usize {
        self.slot_count.min(PAIRED_SLOTS)
    }

    /// Where the count for two slots is, of which `first` comes first.
    pub fn pair(&self, first: usize, second: usize) -> usize {
        self.first_pair + first * self.paired_slots() + second
    }

    #[inline]
    pub fn add(&mut self, owner: u64, position: i64, slot: usize, pairs: &mut [u64]) {
        let longest = LONGEST_VISIT + 2 * self.slot_count as u64;
        let goes_on = |it: &Visit| it.position == position && it.owner == owner && (1..longest).contains(&it.accesses);
        match self.open.iter().position(goes_on) {
            Some(0) => {}
            Some(found) => self.move_to_front(found, self.open[found]),
            None => self.begin(owner, position, pairs),
        }
        let visit = &mut self.open[0];
        visit.accesses += 1;
        if let Some(word) = visit.slots.get_mut(slot / 64) {
            *word |= 1 << (slot % 64);
        }
    }

    #[inline]
    fn move_to_front(&mut self, from: usize, visit: Visit) {
        for index in (1..OPEN_VISITS).rev().filter(|&index| index <= from) {
            self.open[index] = self.open[index - 1];
        }
        self.open[0] = visit;
    }

    fn begin(&mut self, owner: u64, position: i64, pairs: &mut [u64]) {
        let step = |it: &Visit| (it.accesses != 0 && it.owner == owner).then(|| position.wrapping_sub(it.position));
        let stride = step(&self.open[0]).unwrap_or(i64::MAX);
        let is_regular = stride == self.stride && stride.unsigned_abs() <= self.longest_stride;
        let is_adjacent = self.open.iter().any(|it| matches!(step(it), Some(-1..=1)));
        let ending = self.open.iter().position(|it| step(it) == Some(0)).unwrap_or(OPEN_VISITS - 1);
        self.count += 1;
        self.sequential += u64::from(is_regular || is_adjacent);
        self.stride = stride;
        self.end(self.open[ending].slots, pairs);
        self.move_to_front(ending, Visit { owner, position, ..Visit::default() });
    }

    fn end(&mut self, slots: Slots, pairs: &mut [u64]) {
        const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = slots.iter().fold(0, |hash: u64, word| (hash ^ word).wrapping_mul(SCATTER));
        let index = (hash >> (64 - PATTERNS.ilog2())) as usize;
        if self.patterns[index].slots != slots {
            let old = core::mem::replace(&mut self.patterns[index], Pattern { slots, visits: 0 });
            self.count_pairs(old, pairs);
        }
        self.patterns[index].visits += 1;
    }

    fn count_pairs(&self, pattern: Pattern, pairs: &mut [u64]) {
        let used = |from| (from..self.paired_slots()).filter(|slot| pattern.slots[slot / 64] >> (slot % 64) & 1 != 0);
        for first in used(0) {
            used(first + 1).for_each(|second| pairs[self.pair(first, second)] += pattern.visits);
        }
    }

    /// Counts the pairs that are still pending when the program has ended.
    pub fn finish(&mut self, pairs: &mut [u64]) {
        let open = core::mem::take(&mut self.open).map(|visit| Pattern { slots: visit.slots, visits: 1 });
        for pattern in open.into_iter().chain(core::mem::take(&mut self.patterns)) {
            self.count_pairs(pattern, pairs);
        }
    }
}
