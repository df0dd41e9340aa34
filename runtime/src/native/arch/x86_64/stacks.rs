//! Moving from one stack or frame to another.

use core::arch::{asm, naked_asm};
use core::ptr::from_ref;

use crate::abi::Thread;

/// Calls `entry` on the stack that ends at `top`, and then `finish`.
///
/// # Safety
/// `entry` is generated code that takes nothing, and nothing else runs on this stack.
pub unsafe fn run_on(top: usize, entry: usize, thread: &Thread, finish: extern "C" fn() -> !) -> ! {
    // SAFETY: nothing returns to the caller, so its registers do not matter. A zero ends the chain of frames.
    unsafe {
        asm!(
            "mov rsp, rdi", "xor ebp, ebp", "call rax", "call r12",
            in("rdi") top, in("rax") entry, in("r12") finish, in("r15") thread,
            options(noreturn),
        )
    }
}

/// Goes on at `handler` with the error, in the state that Cranelift expects: it takes every other register as lost.
///
/// # Safety
/// The two pointers are those of the handler's frame, and no frame below it owns anything.
pub unsafe fn resume_at(handler: usize, frame: usize, stack_pointer: usize, error: usize, thread: &Thread) -> ! {
    // SAFETY: the caller's promise.
    unsafe {
        asm!(
            unwind_probe!("8@%rdi 8@%rcx"),
            "mov rbp, rdi", "mov rsp, rsi", "jmp rcx",
            in("rdi") frame, in("rsi") stack_pointer, in("rcx") handler, in("rax") error, in("r15") thread,
            options(noreturn),
        )
    }
}

/// Gives the stack pointer at which `swap` starts `entry`.
///
/// # Safety
/// `top` is the aligned end of an unused stack.
pub unsafe fn prepare(top: usize, entry: usize, thread: &Thread) -> usize {
    // What `swap` pops: r15, r14, r13, r12, rbx, a zero in rbp that ends the chain of frames, and where to go.
    let registers = [from_ref(thread).addr(), 0, 0, 0, entry, 0, begin as *const () as usize];
    let stack_pointer = top - size_of_val(&registers);
    // SAFETY: the caller's promise.
    unsafe { (stack_pointer as *mut [usize; 7]).write(registers) };
    stack_pointer
}

/// Saves the stack pointer, and goes on at `target`.
///
/// # Safety
/// `target` was saved here, or made by `prepare`.
// SAFETY: it keeps the registers that a C function must, each stack holding its own.
#[unsafe(naked)]
pub unsafe extern "C" fn swap(saved: *mut usize, target: usize) {
    naked_asm!(
        ".irp r, rbp, rbx, r12, r13, r14, r15",
        r"push \r",
        ".endr",
        "mov [rdi], rsp",
        "mov rsp, rsi",
        ".irp r, r15, r14, r13, r12, rbx, rbp",
        r"pop \r",
        ".endr",
        "ret",
    )
}

// SAFETY: only `swap` goes here, with the stack empty and so aligned, and the entry in rbx.
#[unsafe(naked)]
unsafe extern "C" fn begin() {
    naked_asm!("call rbx", "ud2")
}
