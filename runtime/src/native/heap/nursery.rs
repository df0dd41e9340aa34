//! Decides how much room new objects get.

use core::ops::Range;

use super::MEGABYTE;
use crate::native::os;

/// It fits the second-level cache. The nursery grows only while much of it survives.
pub const SMALLEST: usize = MEGABYTE;
/// It fits the last-level cache. Beyond this, each byte allocated costs about a quarter of a byte promoted.
const CACHED: usize = 8 * MEGABYTE;
/// The nursery may grow to the size of the live heap, within this range.
pub const LARGEST: Range<usize> = 32 * MEGABYTE..128 * MEGABYTE;
/// Walking a frame takes about as long as copying this many bytes.
const FRAME_COST: usize = 64;

pub struct Nursery {
    /// All that it can grow to. It uses the top.
    pub home: Range<usize>,
    size: usize,
    /// Whether nearly everything survives even a large nursery. Then the smallest serves better, since copying out of
    /// the cache takes a fraction of the time.
    is_pretenuring: bool,
}

impl Nursery {
    pub fn new(home: Range<usize>) -> Nursery {
        Nursery { home, size: SMALLEST, is_pretenuring: false }
    }

    pub fn room(&self) -> usize {
        if self.is_pretenuring { SMALLEST } else { self.size }
    }

    /// For when what was promoted turns out to die.
    pub fn stop_pretenuring(&mut self) {
        self.is_pretenuring = false;
    }

    /// Takes the bytes and frames that a minor collection went through, what the last major one left, and the room that
    /// the heap's limit allows.
    pub fn adapt(&mut self, promoted: usize, frames: usize, live: usize, most: usize) {
        let (work, room) = (promoted + frames * FRAME_COST, self.room());
        // Each collection walks the whole stack, so a deep one needs them to be rare.
        let is_nearly_all = promoted > room / 4 * 3 && frames * FRAME_COST < SMALLEST / 8;
        let was_pretenuring = core::mem::replace(&mut self.is_pretenuring, is_nearly_all && self.size >= LARGEST.start);
        if was_pretenuring || self.is_pretenuring {
            return;
        }
        let wanted = if work > room / if room < CACHED { 64 } else { 4 } {
            room * 2
        } else if room > CACHED && work < room / 10 {
            (room / 2).max(CACHED)
        } else {
            room
        };
        let largest = live.clamp(LARGEST.start, LARGEST.end).min(most);
        self.size = wanted.min(largest).max(SMALLEST) / os::PAGE * os::PAGE;
    }
}
