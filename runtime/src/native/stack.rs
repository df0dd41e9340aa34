//! The stack on which the program runs, and its chain of frame pointers.

use core::ops::Range;

use super::{arch, os};

const SIZE: usize = 128 << 20;
const COROUTINE_SIZE: usize = 16 << 20;
/// Under a limit on addresses, stacks shrink as far as this.
const SMALLEST_SIZE: usize = 256 << 10;
/// In place of a return address: the next word is the stack pointer of a function that called C.
pub const SKIPS_C: usize = 1;
/// The most stack that a routine may use. Its entry touches the address this far down, so the stack never runs out
/// halfway through a collection or inside `malloc`.
pub const ROUTINE_ROOM: usize = 48 << 10;
/// Larger than `ROUTINE_ROOM`, and than any frame that generated code makes without probing.
const GUARD_SIZE: Range<usize> = 64 << 10..256 << 10;
/// Reserving asks for no alignment but that of any mapping, and takes this much above the top.
const SLACK: usize = 1;

#[derive(Clone, Copy)]
pub struct Stack {
    guard: usize,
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
        let stack = Stack::reserve((os::address_space() / 8).clamp(SMALLEST_SIZE, SIZE));
        // SAFETY: the pages are new.
        unsafe { os::forbid(stack.guard..stack.bottom) };
        stack
    }

    /// Takes a small part of the `spare` addresses, so that under a limit a few stacks are deep and many more fit.
    pub fn for_coroutine(spare: &mut usize) -> Stack {
        let stack = Stack::reserve((*spare / 64).clamp(SMALLEST_SIZE, COROUTINE_SIZE));
        *spare = spare.saturating_sub(stack.top - stack.guard);
        // SAFETY: the pages are new.
        unsafe { os::guard_stack(stack.guard..stack.top + SLACK, stack.bottom - stack.guard) };
        stack
    }

    /// Undoes `for_coroutine`.
    ///
    /// # Safety
    /// Nothing runs on the stack again, or reads it.
    pub unsafe fn free(self, spare: &mut usize) {
        *spare += self.top - self.guard;
        // SAFETY: the caller's promise.
        unsafe { os::unreserve(self.guard..self.top + SLACK) };
    }

    fn reserve(size: usize) -> Stack {
        let memory = os::reserve(size.next_multiple_of(os::PAGE), SLACK);
        let guard_size = (size / 8).clamp(GUARD_SIZE.start, GUARD_SIZE.end).next_multiple_of(os::PAGE);
        Stack { guard: memory.start, bottom: memory.start + guard_size, top: memory.end }
    }

    pub fn top(&self) -> usize {
        self.top
    }

    pub fn is_guard(&self, address: usize) -> bool {
        (self.guard..self.bottom).contains(&address)
    }

    /// The callers of the function with this frame pointer, innermost first.
    pub fn frames(self, callee: usize) -> Frames {
        Frames { stack: self, callee }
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
        let return_address = word(arch::callbacks::place_of_return_address(record, stack_pointer))?;
        Some(Frame { return_address, stack_pointer, frame_pointer })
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
