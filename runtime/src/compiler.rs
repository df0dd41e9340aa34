//! What the compiler's own process needs in order to work within a memory limit, and to end with a sentence and no
//! signal when that is too small. It is here because it is `unsafe`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

#[cfg(native)]
use crate::native::{arch, files::STANDARD_ERROR, libc, os};

const ENVIRONMENT: i32 = 2;
const OUT_OF_MEMORY: &str = "error: jmf needs more memory than it may use; see `ulimit -v` and `ulimit -d`\n";

/// Below this limit, addresses are too scarce for an allocator that reserves them by the gigabyte.
const AMPLE: u64 = 4 << 30;

/// The most bytes that this process may reserve.
pub fn address_space() -> usize {
    #[cfg(native)]
    return os::address_space();
    #[cfg(not(native))]
    usize::MAX
}

/// Needs no memory itself.
pub fn out_of_memory() -> ! {
    end(OUT_OF_MEMORY, ENVIRONMENT)
}

#[cfg(native)]
fn end(message: &str, status: i32) -> ! {
    let _ = STANDARD_ERROR.write_all(message.as_bytes());
    os::exit(status)
}

#[cfg(not(native))]
fn end(message: &str, status: i32) -> ! {
    let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
    std::process::exit(status)
}

/// Takes over from `std`, which aborts when a stack is full, and whose threads each have a stack for this handler.
pub fn report_faults() {
    #[cfg(native)]
    os::handle_signals(&[libc::SIGSEGV], on_fault);
}

#[cfg(native)]
extern "C" fn on_fault(_: i32, info: &libc::siginfo_t, context: &libc::ucontext_t) -> ! {
    const COMPILER_BUG: i32 = 70;
    // A large frame is touched page by page, so a full stack faults close to its pointer.
    if os::fault_address(info).abs_diff(arch::stack_pointer(context)) < 64 << 10 {
        out_of_memory();
    }
    end("internal error: a bad address\nThis is a bug in jmf. Please report it, with the program.\n", COMPILER_BUG)
}

/// Allocates with `Fast` where addresses are ample, and else with the C library. A failure is `out_of_memory`.
pub struct Allocator<Fast>(pub Fast);

/// It never changes, so each block goes back to where it came from.
static IS_AMPLE: LazyLock<bool> = LazyLock::new(|| {
    let is_ample = address_space() as u64 >= AMPLE;
    #[cfg(native)]
    if !is_ample {
        // SAFETY: it has no conditions. Each further arena would reserve 64 MB.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    is_ample
});

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

// SAFETY: each call goes on unchanged, and always to the same allocator.
unsafe impl<Fast: GlobalAlloc> GlobalAlloc for Allocator<Fast> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { if *IS_AMPLE { self.0.alloc(layout) } else { System.alloc(layout) } })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { if *IS_AMPLE { self.0.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) } })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { if *IS_AMPLE { self.0.realloc(block, old, size) } else { System.realloc(block, old, size) } })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { if *IS_AMPLE { self.0.dealloc(block, layout) } else { System.dealloc(block, layout) } }
    }
}
