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
    /// Which of the open visits had the last access.
    latest: usize,
    /// Goes up each time that changes.
    turns: u64,
    open: [Visit; OPEN_VISITS],
    /// Visits that have ended, but whose pairs are yet to be counted. Most are like others before them.
    patterns: [Pattern; PATTERNS],
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Visit {
    owner: u64,
    position: i64,
    accesses_left: u64,
    /// When the program last turned to it; 0 where there is no visit.
    turn: u64,
    slots: Slots,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Pattern {
    slots: Slots,
    visits: u64,
}

impl Visit {
    fn goes_on_at(&self, owner: u64, position: i64) -> bool {
        self.position == position && self.owner == owner && self.accesses_left != 0
    }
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

    #[inline(always)]
    pub fn add(&mut self, owner: u64, position: i64, slot: usize, pairs: &mut [u64]) {
        if !self.open[self.latest % OPEN_VISITS].goes_on_at(owner, position) {
            self.turn_to(owner, position, pairs);
        }
        let visit = &mut self.open[self.latest % OPEN_VISITS];
        visit.accesses_left -= 1;
        if let Some(word) = visit.slots.get_mut(slot / 64) {
            *word |= 1 << (slot % 64);
        }
    }

    #[inline(never)]
    fn turn_to(&mut self, owner: u64, position: i64, pairs: &mut [u64]) {
        let step =
            |it: &Visit| if it.turn != 0 && it.owner == owner { position.wrapping_sub(it.position) } else { i64::MAX };
        let steps = self.open.each_ref().map(step);
        let oldest = || (0..OPEN_VISITS).min_by_key(|&index| self.open[index].turn).unwrap_or(0);
        let index = steps.iter().position(|&step| step == 0).unwrap_or_else(oldest);
        if !self.open[index].goes_on_at(owner, position) {
            let stride = steps[self.latest % OPEN_VISITS];
            let is_regular = stride == self.stride && stride.unsigned_abs() <= self.longest_stride;
            self.count += 1;
            self.sequential += u64::from(is_regular || steps.iter().any(|step| matches!(step, -1..=1)));
            self.stride = stride;
            self.end(self.open[index].slots, pairs);
            let accesses_left = LONGEST_VISIT + 2 * self.slot_count as u64;
            self.open[index] = Visit { owner, position, accesses_left, ..Visit::default() };
        }
        self.turns += 1;
        (self.latest, self.open[index].turn) = (index, self.turns);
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

    #[cold]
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
