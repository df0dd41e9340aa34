//! C function pointers that lead into the program.
//!
//! C code need not keep frame pointers, so each callback starts with a record that links it to the generated code that
//! called C: that frame's frame pointer, `stack::SKIPS_C`, and its stack pointer.

use core::ptr::from_ref;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::arch::callbacks::{THUNK_SIZE, thunks};
use super::runtime;

pub const COUNT: usize = 4096;

pub static THREAD: AtomicUsize = AtomicUsize::new(0);
pub static ANSWER: AtomicUsize = AtomicUsize::new(0);

/// 0 if there are not that many. `answer` is generated code that takes the index and the address of the arguments.
pub extern "C" fn callback_address(index: usize, answer: usize) -> usize {
    THREAD.store(from_ref(runtime().thread).addr(), Ordering::Relaxed);
    ANSWER.store(answer, Ordering::Relaxed);
    let first = (thunks as *const () as usize).next_multiple_of(THUNK_SIZE);
    if index < COUNT { first + index * THUNK_SIZE } else { 0 }
}
