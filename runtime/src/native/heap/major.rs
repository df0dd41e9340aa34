//! Marks the old generation and slides it together, just after the nursery has been emptied.
//!
//! Every word of a live object gets a bit. An object's new address is then the number of bits before its own, so
//! headers need no room for it, and one pass both moves objects and mends their references.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::Heap;
use crate::abi::flag;
use crate::native::object::{Object, Slot};
use crate::native::tables::Tables;

const WORD: usize = 8;
const WORDS_IN_BLOCK: usize = u64::BITS as usize;

#[derive(Clone, Copy, Default)]
struct Block {
    live: u64,
    /// Where its first live word goes.
    destination: usize,
}

struct LiveMap {
    old: Range<usize>,
    blocks: Vec<Block>,
}

impl LiveMap {
    fn new(old: Range<usize>) -> LiveMap {
        LiveMap { blocks: vec![Block::default(); old.len() / (WORD * WORDS_IN_BLOCK) + 1], old }
    }

    /// The block and the bit of an address.
    fn locate(&self, address: usize) -> (usize, usize) {
        let word = (address - self.old.start) / WORD;
        (word / WORDS_IN_BLOCK, word % WORDS_IN_BLOCK)
    }

    fn is_live(&self, address: usize) -> bool {
        let (block, bit) = self.locate(address);
        self.blocks[block].live >> bit & 1 != 0
    }

    #[inline(always)]
    fn set_live(&mut self, address: usize, size: usize) {
        let ((mut block, mut bit), mut words) = (self.locate(address), size / WORD);
        while bit + words > WORDS_IN_BLOCK {
            self.blocks[block].live |= u64::MAX << bit;
            (block, words, bit) = (block + 1, words - (WORDS_IN_BLOCK - bit), 0);
        }
        self.blocks[block].live |= u64::MAX >> (WORDS_IN_BLOCK - words) << bit;
    }

    /// Gives the new end of the old generation.
    fn plan(&mut self) -> usize {
        self.blocks.iter_mut().fold(self.old.start, |destination, block| {
            block.destination = destination;
            destination + block.live.count_ones() as usize * WORD
        })
    }

    /// The first live word, or dead one, from this address on; else the end.
    fn next(&self, address: usize, is_live: bool) -> usize {
        let (first, bit) = self.locate(address);
        let mut unseen = u64::MAX << bit;
        for (index, block) in self.blocks.iter().enumerate().skip(first) {
            let found = unseen & if is_live { block.live } else { !block.live };
            if found != 0 {
                return self.old.start + (index * WORDS_IN_BLOCK + found.trailing_zeros() as usize) * WORD;
            }
            unseen = u64::MAX;
        }
        self.old.end
    }

    #[inline(always)]
    fn mend(&self, slot: Slot, moving: &Range<usize>) {
        if let Some(object) = slot.object().filter(|object| moving.contains(&object.address())) {
            let (block, bit) = self.locate(object.address());
            let Block { live, destination } = self.blocks[block];
            slot.set(destination + (live & !(u64::MAX << bit)).count_ones() as usize * WORD);
        }
    }

    /// The pending objects are on a stack of their own, so that the depth of a structure does not matter.
    fn mark_from(&mut self, root: Slot, tables: Tables, pending: &mut Vec<Object>) {
        pending.extend(root.object());
        while let Some(object) = pending.pop() {
            if self.old.contains(&object.address()) {
                if self.is_live(object.address()) {
                    continue;
                }
                self.set_live(object.address(), tables.size_of(object));
            } else if object.has(flag::LARGE) && !object.has(flag::MARKED) {
                object.set_flags(flag::MARKED);
            } else {
                continue;
            }
            tables.for_each_slot(object, |slot| {
                if let Some(inner) = slot.object() {
                    pending.push(inner);
                }
            });
        }
    }
}

impl Heap {
    pub(super) fn collect_old(&mut self, roots: &[Slot]) {
        let tables = self.tables;
        let mut map = LiveMap::new(self.old.clone());
        let mut pending = Vec::new();
        self.for_each_root(roots, |root| map.mark_from(root, tables, &mut pending));
        drop(pending);
        self.large.sweep();

        let new_end = map.plan();
        let moving = map.next(self.old.start, false)..self.old.end;
        // Nothing moves if all the dead objects are at the end.
        if moving.start < new_end {
            self.for_each_root(roots, |root| map.mend(root, &moving));
            for object in self.large.iter() {
                tables.for_each_slot(object, |slot| map.mend(slot, &moving));
            }
            self.slide(&map, &moving);
        }
        self.old.end = new_end;
    }

    fn for_each_root(&self, roots: &[Slot], mut visit: impl FnMut(Slot)) {
        roots.iter().copied().for_each(&mut visit);
        for &object in &self.written_image {
            self.tables.for_each_slot(object, &mut visit);
        }
    }

    fn slide(&self, map: &LiveMap, moving: &Range<usize>) {
        let mut destination = self.old.start;
        let mut start = map.next(self.old.start, true);
        while start < self.old.end {
            let run = start..map.next(start, false);
            for object in self.tables.objects_in(run.clone()) {
                self.tables.for_each_slot(object, |slot| map.mend(slot, moving));
            }
            if destination != start {
                // SAFETY: both ranges are in the old generation, and all that was live below this run has moved.
                unsafe { (destination as *mut u8).copy_from(start as *const u8, run.len()) };
            }
            destination += run.len();
            start = map.next(run.end, true);
        }
    }
}
