//! Moving from one stack or frame to another.

use core::arch::{asm, naked_asm};
use core::ptr::from_ref;

use crate::abi::Thread;

/// What `swap` leaves on a stack: x19 to x30, and d8 to d15.
type Saved = [usize; 20];

/// Calls `entry` on the stack that ends at `top`, and then `finish`.
///
/// # Safety
/// `entry` is generated code that takes nothing, and nothing else runs on this stack.
pub unsafe fn run_on(top: usize, entry: usize, thread: &Thread, finish: extern "C" fn() -> !) -> ! {
    // SAFETY: nothing returns to the caller, so its registers do not matter. A zero ends the chain of frames.
    unsafe {
        asm!(
            "mov sp, x0", "mov x29, xzr", "blr x1", "blr x20",
            in("x0") top, in("x1") entry, in("x20") finish, in("x21") thread,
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
            unwind_probe!("8@x1 8@x3"),
            "mov x29, x1", "mov sp, x2", "br x3",
            in("x0") error, in("x1") frame, in("x2") stack_pointer, in("x3") handler, in("x21") thread,
            options(noreturn),
        )
    }
}

/// Gives the stack pointer at which `swap` starts `entry`.
///
/// # Safety
/// `top` is the aligned end of an unused stack.
pub unsafe fn prepare(top: usize, entry: usize, thread: &Thread) -> usize {
    // The zero in x29 ends the chain of frames.
    let mut saved = Saved::default();
    for (register, value) in [(19, entry), (21, from_ref(thread).addr()), (30, begin as *const () as usize)] {
        saved[register - 19] = value;
    }
    let stack_pointer = top - size_of::<Saved>();
    // SAFETY: the caller's promise.
    unsafe { (stack_pointer as *mut Saved).write(saved) };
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
        "sub sp, sp, #{size}",
        ".irp n, 19,20,21,22,23,24,25,26,27,28,29,30", r"str x\n, [sp, #(8 * (\n - 19))]", ".endr",
        ".irp n, 8,9,10,11,12,13,14,15", r"str d\n, [sp, #(96 + 8 * (\n - 8))]", ".endr",
        "mov x2, sp",
        "str x2, [x0]",
        "mov sp, x1",
        ".irp n, 19,20,21,22,23,24,25,26,27,28,29,30", r"ldr x\n, [sp, #(8 * (\n - 19))]", ".endr",
        ".irp n, 8,9,10,11,12,13,14,15", r"ldr d\n, [sp, #(96 + 8 * (\n - 8))]", ".endr",
        "add sp, sp, #{size}",
        "ret",
        size = const size_of::<Saved>(),
    )
}

// SAFETY: only `swap` goes here, with the stack empty and so aligned, and the entry in x19.
#[unsafe(naked)]
unsafe extern "C" fn begin() {
    naked_asm!("blr x19", "udf #0")
}
