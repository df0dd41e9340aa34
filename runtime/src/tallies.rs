//! The counters of a profiled program. They lie in a file that the program maps, so they outlast it however it ends.
//!
//! The file is made of words: the `Sizes`, and then each table of `Tallies` in turn.

mod visits;

pub use visits::{PAIRED_SLOTS, Visits};

/// Where the program maps the file: far above the executable, and far below all that the system places.
pub const ADDRESS: usize = 1 << 36;
pub const FIRST_COUNT: usize = ADDRESS + size_of::<Sizes>();

/// The low bits of the slot's operand in `Routine::CountAccess`.
pub mod access {
    pub const WRITE: usize = 1;
    pub const WITH_INT: usize = 2;
    pub const WITH_FLOAT: usize = 4;
    pub const SLOT_SHIFT: u32 = 3;
}

/// As `jmf_ir::Identity` describes them.
pub mod identity {
    pub const OBJECT: usize = 0;
    pub const HANDLE: usize = 1;
    pub const VALUE: usize = 2;
}

/// The length of each table.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Sizes {
    pub counts: usize,
    pub choices: usize,
    pub classes: usize,
    pub slots: usize,
    pub pairs: usize,
}

pub struct Tallies<'a> {
    pub counts: &'a mut [u64],
    pub choices: &'a mut [ChoiceTally],
    pub classes: &'a mut [ClassTally],
    pub slots: &'a mut [SlotTally],
    pub pairs: &'a mut [u64],
}

/// The receivers at one place.
#[repr(C)]
pub struct ChoiceTally {
    pub total: u64,
    /// The index and the count of each of the first classes that came.
    pub classes: [[u64; 2]; 24],
}

#[repr(C)]
pub struct ClassTally {
    pub identity: usize,
    /// Its offset in an object.
    pub trailer: usize,
    pub first_slot: usize,
    pub instances: u64,
    pub reads_are_writes: u64,
    pub visits: Visits,
}

#[repr(C)]
pub struct SlotTally {
    pub reads: u64,
    pub writes: u64,
    pub instances_set: u64,
    /// For a `Float`, these are `ordered`.
    pub min: i64,
    pub max: i64,
}

/// Turns the bits of a `Float` into a number of the same order, and back.
pub fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) & i64::MAX)
}

impl Sizes {
    /// A file in which all counts are zero, and all ranges empty.
    pub fn blank_file(self) -> alloc::vec::Vec<u64> {
        let tallies = self.choices * size_of::<ChoiceTally>()
            + self.classes * size_of::<ClassTally>()
            + self.slots * size_of::<SlotTally>();
        let mut words = alloc::vec![0; (size_of::<Sizes>() + tallies) / 8 + self.counts + self.pairs];
        take::<Sizes>(&mut &mut words[..], 1)[0] = self;
        Tallies::over(&mut words).slots.iter_mut().for_each(|slot| (slot.min, slot.max) = (i64::MAX, i64::MIN));
        words
    }
}

impl<'a> Tallies<'a> {
    /// The words started as a `blank_file`.
    pub fn over(mut words: &'a mut [u64]) -> Self {
        let sizes = take::<Sizes>(&mut words, 1)[0];
        Tallies {
            counts: take(&mut words, sizes.counts),
            choices: take(&mut words, sizes.choices),
            classes: take(&mut words, sizes.classes),
            slots: take(&mut words, sizes.slots),
            pairs: words,
        }
    }
}

impl ChoiceTally {
    pub fn add(&mut self, class: u32) {
        self.total += 1;
        if let Some(entry) = self.classes.iter_mut().find(|[known, count]| *known == class.into() || *count == 0) {
            *entry = [class.into(), entry[1] + 1];
        }
    }
}

impl SlotTally {
    #[inline(always)]
    pub fn include(&mut self, number: i64) {
        (self.min, self.max) = (self.min.min(number), self.max.max(number));
    }
}

/// # Safety
/// The type is made of integers alone, without padding, and needs no more alignment than a word.
unsafe trait Words {}

macro_rules! made_of_words {
    ($($type:ty),*) => {$(
        // SAFETY: each field of these is a word, an array of words, or a `repr(C)` structure of them.
        unsafe impl Words for $type {}
    )*};
}

made_of_words!(u64, Sizes, ChoiceTally, ClassTally, SlotTally);

/// Splits a table off the front.
fn take<'a, T: Words>(words: &mut &'a mut [u64], length: usize) -> &'a mut [T] {
    let (table, rest) = core::mem::take(words).split_at_mut(length.saturating_mul(size_of::<T>()).div_ceil(8));
    *words = rest;
    // SAFETY: the table has room for that many, and any words make a `T`.
    unsafe { core::slice::from_raw_parts_mut(table.as_mut_ptr().cast(), length) }
}
