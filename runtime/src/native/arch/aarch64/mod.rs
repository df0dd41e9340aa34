//! Generated code keeps the `Thread` in x21 and a frame pointer in x29. It passes its own arguments from x2 on, and
//! keeps nothing in x16 and x17 across a call.

pub mod callbacks;
pub mod entry;
pub mod stacks;

use crate::native::libc;

/// Kernels have pages of 4, 16 or 64 KB.
pub const LARGEST_PAGE: usize = 64 << 10;

/// The frame pointer of the code that a signal interrupted.
pub fn frame_pointer(context: &libc::ucontext_t) -> usize {
    context.uc_mcontext.regs[29] as usize
}

#[cfg(not(embedded))]
pub fn stack_pointer(context: &libc::ucontext_t) -> usize {
    context.uc_mcontext.sp as usize
}

/// Starts to bring this address into the cache.
#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: it reads nothing, and no address makes it fault.
    unsafe { core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nomem, nostack, preserves_flags)) }
}
