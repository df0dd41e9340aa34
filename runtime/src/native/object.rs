//! Objects, and the places that refer to them.

use core::cell::Cell;
use core::num::NonZeroUsize;

use crate::abi::{ELEMENTS_OFFSET, FLAGS_OFFSET, HASH_OFFSET, LENGTH_OFFSET, flag};

const FLAGS_SHIFT: usize = 8 * FLAGS_OFFSET;

/// The address of an object. It is valid until the next collection, unless that has it as a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Object(NonZeroUsize);

impl Object {
    /// # Safety
    /// The memory there belongs to an object.
    pub unsafe fn at(address: usize) -> Object {
        // SAFETY: no object lies at 0.
        Object(unsafe { NonZeroUsize::new_unchecked(address) })
    }

    pub fn address(self) -> usize {
        self.0.get()
    }

    pub fn header(self) -> u64 {
        // SAFETY: every object starts with a header.
        unsafe { *(self.address() as *const u64) }
    }

    pub fn set_header(self, header: u64) {
        // SAFETY: every object starts with a header, and nothing borrows it.
        unsafe { *(self.address() as *mut u64) = header }
    }

    pub fn class(self) -> u32 {
        self.header() as u32
    }

    pub fn has(self, flags: u8) -> bool {
        (self.header() >> FLAGS_SHIFT) as u8 & flags != 0
    }

    pub fn set_flags(self, flags: u8) {
        self.set_header(self.header() | u64::from(flags) << FLAGS_SHIFT);
    }

    pub fn clear_flags(self, flags: u8) {
        self.set_header(self.header() & !(u64::from(flags) << FLAGS_SHIFT));
    }

    /// For an object that has none yet.
    pub fn set_hash(self, hash: u32) {
        self.set_header(self.header() | u64::from(hash) << (8 * HASH_OFFSET));
    }

    pub fn forwarded(self) -> Option<Object> {
        // SAFETY: `move_to` put the address of the copy there.
        self.has(flag::FORWARDED).then(|| unsafe { Object::at(self.header() as usize & ((1 << FLAGS_SHIFT) - 1)) })
    }

    /// Copies a young object, which is then forwarded, to the old generation.
    ///
    /// # Safety
    /// `size` is the object's, and that many bytes are free at `address`. It may read and write 32 bytes even so.
    #[inline(always)]
    pub unsafe fn move_to(self, address: usize, size: usize) -> Object {
        let header = self.header();
        // SAFETY: the caller's promise.
        let copy = unsafe {
            let (from, to) = (self.address() as *const u8, address as *mut u8);
            // Most objects are this small, and a copy of a fixed size is a few instructions.
            to.copy_from_nonoverlapping(from, 32);
            if size > 32 {
                to.add(32).copy_from_nonoverlapping(from.add(32), size - 32);
            }
            Object::at(address)
        };
        copy.set_header(header | u64::from(flag::UNLOGGED) << FLAGS_SHIFT);
        self.set_header(address as u64 | u64::from(flag::FORWARDED) << FLAGS_SHIFT);
        copy
    }

    /// Zeroes a new object of this size, except for its header.
    pub fn clear(self, size: usize) {
        // SAFETY: the caller has just allocated these bytes.
        unsafe { ((self.address() + 8) as *mut u8).write_bytes(0, size - 8) }
    }

    /// Of a string or a buffer, like `set_length` and `elements`.
    pub fn length(self) -> usize {
        // SAFETY: the length follows the header.
        unsafe { *((self.address() + LENGTH_OFFSET) as *const usize) }
    }

    pub fn set_length(self, length: usize) {
        // SAFETY: the length follows the header.
        unsafe { *((self.address() + LENGTH_OFFSET) as *mut usize) = length }
    }

    pub fn elements<T>(self) -> *mut [T] {
        core::ptr::slice_from_raw_parts_mut((self.address() + ELEMENTS_OFFSET) as *mut T, self.length())
    }
}

/// A word that holds a reference: in an object, a frame, a global or the runtime.
#[derive(Clone, Copy, Debug)]
pub struct Slot(*mut usize);

impl Slot {
    /// # Safety
    /// The word holds a reference for as long as the slot is used.
    pub unsafe fn at(address: usize) -> Slot {
        Slot(address as *mut usize)
    }

    /// The slot must not outlive the cell.
    pub fn of(cell: &Cell<Object>) -> Slot {
        Slot(cell.as_ptr().cast())
    }

    pub fn bits(self) -> usize {
        // SAFETY: the promise of whoever made the slot.
        unsafe { *self.0 }
    }

    /// `None` for `null` and for an immediate.
    pub fn object(self) -> Option<Object> {
        NonZeroUsize::new(self.bits()).filter(|bits| bits.get() & 1 == 0).map(Object)
    }

    pub fn set(self, address: usize) {
        // SAFETY: the promise of whoever made the slot.
        unsafe { *self.0 = address }
    }
}
