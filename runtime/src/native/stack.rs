//! The stack on which the program runs, and its chain of frame pointers.

use core::arch::asm;

use super::os;
use crate::abi::Thread;

const SIZE: usize = 128 << 20;
const COROUTINE_SIZE: usize = 16 << 20;
/// In place of a return address: the next word is the stack pointer of a function that called C.
pub const SKIPS_C: usize = 1;
/// The most stack that a routine may use. Its entry touches the address this far down, so the stack never runs out
/// halfway through a collection or inside `malloc`.
pub const ROUTINE_ROOM: usize = 48 << 10;
/// Larger than `ROUTINE_ROOM`, and than any frame that generated code makes without probing.
const GUARD_SIZE: usize = 256 << 10;

#[derive(Clone, Copy)]
pub struct Stack {
    bottom: usize,
    top: usize,
}

/// A function that is in the middle of a call.
#[derive(Clone, Copy)]
pub struct Frame {
    pub return_address: usize,
    pub stack_pointer: usize,
    pub frame_pointer: usize,
}

#[derive(Clone)]
pub struct Frames {
    stack: Stack,
    callee: usize,
}

impl Stack {
    pub fn new() -> Stack {
        let memory = os::reserve(SIZE.min(os::address_space() / 4).next_multiple_of(os::PAGE), os::PAGE);
        let bottom = memory.start + GUARD_SIZE;
        // SAFETY: the pages are new.
        unsafe { os::forbid(memory.start..bottom) };
        Stack { bottom, top: memory.end }
    }

    pub fn for_coroutine() -> Stack {
        let memory = os::reserve(COROUTINE_SIZE, 1);
        // SAFETY: the pages are new.
        unsafe { os::guard_stack(memory.start..memory.end + os::PAGE, GUARD_SIZE) };
        Stack { bottom: memory.start + GUARD_SIZE, top: memory.end }
    }

    pub fn top(&self) -> usize {
        self.top
    }

    pub fn is_guard(&self, address: usize) -> bool {
        (self.bottom - GUARD_SIZE..self.bottom).contains(&address)
    }

    /// The callers of the function with this frame pointer, innermost first.
    pub fn frames(self, callee: usize) -> Frames {
        Frames { stack: self, callee }
    }

    /// Calls `entry` on this stack, and then `finish`.
    ///
    /// # Safety
    /// `entry` is generated code that takes nothing, and nothing else runs on this stack.
    pub unsafe fn run(self, entry: usize, thread: &Thread, finish: extern "C" fn() -> !) -> ! {
        // SAFETY: nothing returns to the caller, so its registers do not matter. A zero ends the chain of frames.
        unsafe {
            asm!(
                "mov rsp, rdi", "xor ebp, ebp", "call rax", "call r12",
                in("rdi") self.top, in("rax") entry, in("r12") finish, in("r15") thread,
                options(noreturn),
            )
        }
    }
}

impl Frames {
    #[cold]
    fn caller_of_c(&self, record: usize, frame_pointer: usize) -> Option<Frame> {
        let word = |address: usize| {
            let is_inside = (record..self.stack.top).contains(&address) && address.is_multiple_of(8);
            // SAFETY: the word is aligned, and within the stack.
            is_inside.then(|| unsafe { *(address as *const usize) })
        };
        let stack_pointer = word(record + 16).filter(|_| frame_pointer > record)?;
        Some(Frame { return_address: word(stack_pointer.wrapping_sub(8))?, stack_pointer, frame_pointer })
    }
}

impl Iterator for Frames {
    type Item = Frame;

    /// After a fault in the C library the register may hold anything, so each link is checked.
    fn next(&mut self) -> Option<Frame> {
        let callee = self.callee;
        if !(self.stack.bottom..=self.stack.top - 16).contains(&callee) || !callee.is_multiple_of(8) {
            return None;
        }
        // SAFETY: both words are aligned, and within the stack.
        let [frame_pointer, return_address] = unsafe { *(callee as *const [usize; 2]) };
        self.callee = frame_pointer;
        if return_address == SKIPS_C {
            return self.caller_of_c(callee, frame_pointer);
        }
        (frame_pointer > callee).then_some(Frame { return_address, stack_pointer: callee + 16, frame_pointer })
    }
}
