//! Marks the old generation and slides it together, just after the nursery has been emptied.
//!
//! Every word of a live object gets a bit. An object's new address is then the number of bits before its own, so
//! headers need no room for it, and one pass both moves objects and mends their references. A start that is nearly all
//! alive stays where it is, gaps and all.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::Heap;
use super::scanner::Scanner;
use crate::abi::flag;
use crate::native::object::{Object, Slot};

const WORD: usize = 8;
const WORDS_IN_BLOCK: usize = u64::BITS as usize;
/// The part that stays has at least this many words for each dead one.
const DENSITY: usize = 32;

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

    /// The number of blocks at the start whose gaps are not worth closing.
    fn dense_blocks(&self) -> usize {
        let (mut dense, mut dead_words) = (0, 0);
        for (count, block) in (1..self.blocks.len()).zip(&self.blocks) {
            dead_words += block.live.count_zeros() as usize;
            if block.live != 0 && dead_words * DENSITY <= count * WORDS_IN_BLOCK {
                dense = count;
            }
        }
        dense
    }

    /// Gives the new addresses of what follows so many blocks.
    fn plan(&mut self, staying: usize) -> Range<usize> {
        let start = self.old.start + staying * WORDS_IN_BLOCK * WORD;
        start..self.blocks[staying..].iter_mut().fold(start, |destination, block| {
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
    fn destination(&self, address: usize) -> usize {
        let (block, bit) = self.locate(address);
        let Block { live, destination } = self.blocks[block];
        destination + (live & !(u64::MAX << bit)).count_ones() as usize * WORD
    }

    #[inline(always)]
    fn mend(&self, slot: Slot, moving: &Range<usize>) {
        if let Some(object) = slot.object().filter(|object| moving.contains(&object.address())) {
            slot.set(self.destination(object.address()));
        }
    }

    /// The pending objects are on a stack of their own, so that the depth of a structure does not matter.
    #[inline(never)]
    fn mark_from(&mut self, root: Object, mut scanner: Scanner, spare: &mut Vec<Object>) {
        let (mut next, mut pending) = (Some(root), core::mem::take(spare));
        while let Some(object) = next.take().or_else(|| pending.pop()) {
            if self.old.contains(&object.address()) {
                if self.is_live(object.address()) {
                    continue;
                }
                self.set_live(object.address(), scanner.look_at(object));
            } else if object.has(flag::LARGE) && !object.has(flag::MARKED) {
                object.set_flags(flag::MARKED);
                scanner.look_at(object);
            } else {
                continue;
            }
            scanner.for_each_slot(object, |slot| {
                if let Some(later) = slot.object().and_then(|inner| next.replace(inner)) {
                    pending.push(later);
                }
            });
        }
        *spare = pending;
    }
}

impl Heap {
    pub(super) fn collect_old(&mut self, roots: &[Slot]) {
        let tables = self.tables;
        let mut map = LiveMap::new(self.old.clone());
        let mut pending = Vec::new();
        self.for_each_root(roots, |root| {
            root.object().into_iter().for_each(|object| map.mark_from(object, Scanner::new(tables), &mut pending));
        });
        drop(pending);
        self.large.sweep();

        // Gaps would count against the heap's limit, and verifying walks from each object to the next.
        let may_keep_gaps = !self.settings.stress && self.used() < self.settings.limit / 2;
        let Range { start, end: new_end } = map.plan(if may_keep_gaps { map.dense_blocks() } else { 0 });
        let moving = map.next(start, false)..self.old.end;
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
        let mut scanner = Scanner::new(self.tables);
        let mut start = map.next(self.old.start, true);
        while start < self.old.end {
            let run = start..map.next(start, false);
            let mut address = start;
            while address < run.end {
                // SAFETY: live objects lie one after another in the run.
                let object = unsafe { Object::at(address) };
                address += scanner.look_at(object);
                scanner.for_each_slot(object, |slot| map.mend(slot, moving));
            }
            if start >= moving.start {
                // SAFETY: both ranges are in the old generation, and all that was live below this run has moved.
                unsafe { (map.destination(start) as *mut u8).copy_from(start as *const u8, run.len()) };
            }
            start = map.next(run.end, true);
        }
    }
}
