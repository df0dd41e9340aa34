//! Copies what is alive in the nursery to the old generation.

use alloc::vec::Vec;
use core::mem::take;

use super::scanner::Scanner;
use super::{Heap, large, nursery};
use crate::abi::flag;
use crate::native::arch;
use crate::native::object::{Object, Slot};

/// So many roots are scouted together.
const BATCH: usize = 32;
/// The objects that are scouted for each root, on average. A batch's fit the first-level cache.
const SCOUTED_A_ROOT: usize = 12;
/// In bytes. What a larger object refers to might not fit the cache.
const LARGEST_SCOUTED: usize = 256;

#[derive(Clone, Copy)]
struct Young {
    start: usize,
    length: usize,
}

impl Young {
    /// The rotation makes an immediate, which is odd, too large to pass.
    #[inline(always)]
    fn holds_target_of(self, slot: Slot) -> bool {
        slot.bits().wrapping_sub(self.start).rotate_right(1) < self.length / 2
    }
}

/// It goes depth first, so that an object lands beside those that it refers to, and a list needs no stack.
struct Evacuation {
    scanner: Scanner,
    young: Young,
    old_end: usize,
    /// Slots that refer to young objects.
    pending: Vec<Slot>,
    /// Whether the nursery is too large for the cache, so that scouting pays.
    scouts: bool,
    scouted: Vec<Slot>,
}

impl Evacuation {
    #[inline(always)]
    fn visit_root(&mut self, slot: Slot) {
        if self.young.holds_target_of(slot) {
            self.pending.push(slot);
            if self.pending.len() == BATCH {
                self.evacuate_pending();
            }
        }
    }

    /// Depth first, each object would wait for memory in its turn. So this goes ahead breadth first, and fetches many
    /// at once.
    fn scout(&mut self) {
        let (mut scanner, young, queue) = (self.scanner, self.young, &mut self.scouted);
        queue.clone_from(&self.pending);
        queue.iter().copied().for_each(fetch_target_of);
        for position in 0..SCOUTED_A_ROOT * queue.len() {
            let Some(object) = queue.get(position).and_then(|slot| slot.object()) else { return };
            if object.forwarded().is_none() && scanner.look_at(object) <= LARGEST_SCOUTED {
                scanner.for_each_slot(object, |inner| {
                    if young.holds_target_of(inner) {
                        fetch_target_of(inner);
                        queue.push(inner);
                    }
                });
            }
        }
    }

    fn evacuate_pending(&mut self) {
        if self.scouts {
            self.scout();
        }
        let (mut scanner, young, mut old_end) = (self.scanner, self.young, self.old_end);
        let (mut next, mut pending) = (None, take(&mut self.pending));
        // Copies lie in the order of their roots.
        pending.reverse();
        while let Some(slot) = next.take().or_else(|| pending.pop()) {
            // SAFETY: the slot was found to refer to a young object, and is pending only once.
            let object = unsafe { Object::at(slot.bits()) };
            let copy = object.forwarded().unwrap_or_else(|| {
                let size = scanner.look_at(object);
                // SAFETY: the old generation has addresses for a whole nursery beyond its limit.
                let copy = unsafe { object.move_to(old_end, size) };
                old_end += size;
                scanner.for_each_slot(copy, |inner| {
                    if young.holds_target_of(inner)
                        && let Some(later) = next.replace(inner)
                    {
                        pending.push(later);
                    }
                });
                copy
            });
            slot.set(copy.address());
        }
        (self.scanner, self.old_end, self.pending) = (scanner, old_end, pending);
    }
}

/// The first four words of an object may lie in two lines of the cache.
#[inline(always)]
fn fetch_target_of(slot: Slot) {
    arch::prefetch(slot.bits());
    arch::prefetch(slot.bits() + 24);
}

impl Heap {
    pub(super) fn collect_young(&mut self, roots: &[Slot]) {
        let tables = self.tables;
        let mut evacuation = Evacuation {
            scanner: Scanner::new(tables),
            young: Young { start: self.nursery.home.start, length: self.nursery.home.len() },
            old_end: self.old.end,
            pending: Vec::new(),
            scouts: self.nursery.room() > nursery::SMALLEST,
            scouted: Vec::new(),
        };
        for &root in roots {
            evacuation.visit_root(root);
        }
        for object in self.take_log() {
            self.note_written(object);
            if object.has(flag::CARDED) {
                large::take_cards(object, |indices| {
                    tables.for_each_element_slot(object, indices, |slot| evacuation.visit_root(slot));
                });
            } else {
                tables.for_each_slot(object, |slot| evacuation.visit_root(slot));
            }
        }
        evacuation.evacuate_pending();
        self.old.end = evacuation.old_end;
    }
}
