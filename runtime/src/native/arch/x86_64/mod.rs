//! Generated code keeps the `Thread` in r15 and a frame pointer in rbp.

pub mod callbacks;
pub mod entry;
pub mod stacks;

use crate::native::libc;

pub const LARGEST_PAGE: usize = 4 << 10;

/// The frame pointer of the code that a signal interrupted.
pub fn frame_pointer(context: &libc::ucontext_t) -> usize {
    context.uc_mcontext.gregs[libc::REG_RBP as usize] as usize
}

#[cfg(not(embedded))]
pub fn stack_pointer(context: &libc::ucontext_t) -> usize {
    context.uc_mcontext.gregs[libc::REG_RSP as usize] as usize
}

/// Starts to bring this address into the cache.
#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: it reads nothing, and no address makes it fault.
    unsafe { core::arch::x86_64::_mm_prefetch(address as *const i8, core::arch::x86_64::_MM_HINT_T0) }
}
