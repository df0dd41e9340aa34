//! What a Rust program must supply where it has no `std`: an allocator and an end to panics.

#![cfg_attr(not(embedded), allow(dead_code))]

use alloc::string::ToString;
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::c_void;

use super::{failure, libc};

const MALLOC_ALIGNMENT: usize = 16;

/// The C library's, except that a failure is the program's `OutOfMemory`.
struct Allocator;

#[cfg_attr(embedded, global_allocator)]
static ALLOCATOR: Allocator = Allocator;

fn checked(block: *mut c_void, layout: Layout) -> *mut u8 {
    assert!(layout.align() <= MALLOC_ALIGNMENT);
    if block.is_null() { failure::out_of_memory() } else { block.cast() }
}

// SAFETY: the C functions keep the same contract for the alignments that `checked` lets through.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: it has no conditions.
        checked(unsafe { libc::malloc(layout.size()) }, layout)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: it has no conditions.
        checked(unsafe { libc::calloc(1, layout.size()) }, layout)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block came from here.
        checked(unsafe { libc::realloc(block.cast(), size) }, layout)
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller promises that the block came from here.
        unsafe { libc::free(block.cast()) }
    }
}

#[cfg_attr(embedded, panic_handler)]
fn on_panic(panic: &core::panic::PanicInfo) -> ! {
    failure::internal_fault(&panic.to_string())
}

/// The precompiled `alloc` names this, but nothing here ever unwinds.
#[cfg_attr(embedded, unsafe(no_mangle))]
extern "C" fn rust_eh_personality() {}
