//! Copies what is alive in the nursery to the old generation.

use alloc::vec::Vec;

use super::{Heap, large};
use crate::abi::flag;
use crate::native::object::{Object, Slot};
use crate::native::tables::Tables;

/// It goes depth first, so that an object lands beside those that it refers to, and a list needs no stack.
struct Evacuation {
    tables: Tables,
    nursery_start: usize,
    nursery_length: usize,
    old_end: usize,
    /// Slots that refer to young objects.
    pending: Vec<Slot>,
}

impl Evacuation {
    /// The rotation makes an immediate, which is odd, too large to pass.
    #[inline(always)]
    fn is_young(&self, slot: Slot) -> bool {
        slot.bits().wrapping_sub(self.nursery_start).rotate_right(1) < self.nursery_length / 2
    }

    #[inline(always)]
    fn visit_root(&mut self, slot: Slot) {
        if self.is_young(slot) {
            self.evacuate_from(slot);
        }
    }

    fn evacuate_from(&mut self, root: Slot) {
        let (tables, mut old_end) = (self.tables, self.old_end);
        let mut pending = core::mem::take(&mut self.pending);
        let mut next = Some(root);
        while let Some(slot) = next.take().or_else(|| pending.pop()) {
            // SAFETY: the slot was found to refer to a young object.
            let object = unsafe { Object::at(slot.bits()) };
            let copy = object.forwarded().unwrap_or_else(|| {
                let size = tables.size_of(object);
                // SAFETY: the old generation has addresses for a whole nursery beyond its limit.
                let copy = unsafe { object.move_to(old_end, size) };
                old_end += size;
                tables.for_each_slot(copy, |inner| {
                    if self.is_young(inner)
                        && let Some(later) = next.replace(inner)
                    {
                        pending.push(later);
                    }
                });
                copy
            });
            slot.set(copy.address());
        }
        (self.old_end, self.pending) = (old_end, pending);
    }
}

impl Heap {
    pub(super) fn collect_young(&mut self, roots: &[Slot]) {
        let tables = self.tables;
        let mut evacuation = Evacuation {
            tables,
            nursery_start: self.nursery.start,
            nursery_length: self.nursery.len(),
            old_end: self.old.end,
            pending: Vec::new(),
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
        self.old.end = evacuation.old_end;
    }
}
