//! `JMF_GC_STRESS`: collects so often that a missing root or barrier shows, and checks the heap.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Heap, nursery};
use crate::abi::flag;
use crate::native::failure::internal_fault;
use crate::native::object::{Object, Slot};

/// As a header it names no class, and as a reference it is even and no address.
const POISON: u8 = 0x6A;
/// The heap is verified once for each collection while it is smaller than this, and less often as it grows.
const BYTES_VERIFIED_PER_COLLECTION: usize = 8 << 10;

impl Heap {
    pub(super) fn is_time_to_verify(&self) -> bool {
        let bytes = self.used() + self.tables.image().len();
        self.statistics.minor_collections.is_multiple_of((bytes / BYTES_VERIFIED_PER_COLLECTION).next_power_of_two())
    }

    /// At first each allocation collects. The gaps then widen, so that a long or deep program still ends.
    pub(super) fn open_stressed_nursery(&mut self, filled: Range<usize>, depth: usize, wanted: usize) {
        // SAFETY: this part of the nursery has just been emptied.
        unsafe { (filled.start as *mut u8).write_bytes(POISON, filled.len()) };
        let gap = self.statistics.minor_collections / 512 + depth / 64 * 32;
        let room = wanted + (gap * 8).min(nursery::SMALLEST / 2);
        // Going on downwards keeps stale references pointing at poison for longer.
        let has_room = filled.start - room >= self.nursery.home.end - nursery::SMALLEST;
        self.open_nursery(if has_room { filled.start } else { self.nursery.home.end }, room);
    }

    /// The nursery is empty, so every reference must lead to the start of an object outside it.
    pub(super) fn verify(&self, roots: &[Slot], statics: &Range<usize>) {
        let tables = &self.tables;
        let spaces = [tables.image(), self.old.clone()];
        let packed = || spaces.iter().flat_map(|space| tables.objects_in(space.clone()));
        let mut starts: Vec<_> = packed().chain(self.large.iter()).map(Object::address).collect();
        starts.sort_unstable();

        let check = |slot: Slot, holder: Option<Object>| {
            let Some(address) = slot.object().map(Object::address) else { return };
            if starts.binary_search(&address).is_err() && !statics.contains(&address) {
                let holder = holder.map_or("a root".into(), |object| format!("an object of class {}", object.class()));
                let target = if self.nursery.home.contains(&address) { "the emptied nursery" } else { "no object" };
                internal_fault(&format!("{holder} refers to {target}, at {address:#x}"));
            }
        };
        roots.iter().for_each(|&root| check(root, None));
        for object in packed().chain(self.large.iter()) {
            tables.for_each_slot(object, |slot| {
                if !object.has(flag::UNLOGGED) {
                    internal_fault(&format!("writes to an old object of class {} are not watched", object.class()));
                }
                check(slot, Some(object));
            });
        }
    }
}
