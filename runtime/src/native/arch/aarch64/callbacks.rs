//! The ways from generated code to C and back.
//!
//! A call leaves its return address in a register, which C saves where it likes. So generated code calls C through
//! `call_c`, which notes that address, and it is the fourth word of a callback's record.

use core::arch::naked_asm;
use core::mem::offset_of;
use core::sync::atomic::AtomicUsize;

use crate::abi::Thread;
use crate::native::callbacks::{ANSWER, COUNT, THREAD};
use crate::native::stack::SKIPS_C;

pub const THUNK_SIZE: usize = 8;

/// Of the latest call to C.
static RETURN_ADDRESS: AtomicUsize = AtomicUsize::new(0);

/// Where the address lies to which C returns, for the callback with this record.
pub fn place_of_return_address(record: usize, _stack_pointer: usize) -> usize {
    record + 24
}

// SAFETY: it leaves the arguments, the stack and the return address as they are. x16 and x17 are free at any call.
#[unsafe(naked)]
#[unsafe(export_name = "jmf_call_c")]
unsafe extern "C" fn call_c() {
    naked_asm!(
        "ldr x8, [x21, #{frame_pointer}]",
        "ldr x16, [x21, #{stack_pointer}]",
        "str x29, [x21, #{frame_pointer}]",
        "mov x17, sp",
        "str x17, [x21, #{stack_pointer}]",
        "adrp x17, {return_address}",
        "str x30, [x17, :lo12:{return_address}]",
        "br x16",
        return_address = sym RETURN_ADDRESS,
        stack_pointer = const offset_of!(Thread, c_caller_stack),
        frame_pointer = const offset_of!(Thread, c_caller_frame),
    )
}

// SAFETY: each thunk changes only x9, which holds no argument, on its way to `enter`.
#[unsafe(naked)]
pub unsafe extern "C" fn thunks() {
    naked_asm!(
        ".set .Ljmf_thunk, 0",
        ".rept {count}",
        ".balign {size}",
        "movz x9, #.Ljmf_thunk",
        "b {enter}",
        ".set .Ljmf_thunk, .Ljmf_thunk + 1",
        ".endr",
        count = const COUNT,
        size = const THUNK_SIZE,
        enter = sym enter,
    )
}

/// The frame holds the record, a spare word, the arguments as `__callbackAddress` describes, and x21, x29 and x30.
// SAFETY: it keeps C's convention, the call finds the stack aligned, and the library lets no error out of `ANSWER`.
#[unsafe(naked)]
unsafe extern "C" fn enter() {
    naked_asm!(
        "sub sp, sp, #192",
        "str x21, [sp, #168]",
        "stp x29, x30, [sp, #176]",
        ".irp n, 0,1,2,3,4,5,6,7",
        r"str x\n, [sp, #(40 + 8 * \n)]",
        r"str d\n, [sp, #(104 + 8 * \n)]",
        ".endr",
        "adrp x16, {thread}",
        "ldr x21, [x16, :lo12:{thread}]",
        "ldr x0, [x21, #{frame_pointer}]",
        "mov x1, #{skips_c}",
        "ldr x2, [x21, #{stack_pointer}]",
        "adrp x16, {return_address}",
        "ldr x3, [x16, :lo12:{return_address}]",
        "stp x0, x1, [sp]",
        "stp x2, x3, [sp, #16]",
        "mov x29, sp",
        "mov x2, x9",
        "add x3, sp, #40",
        "adrp x16, {answer}",
        "ldr x16, [x16, :lo12:{answer}]",
        "blr x16",
        "ldr x0, [sp]",
        "ldp x2, x3, [sp, #16]",
        "str x0, [x21, #{frame_pointer}]",
        "str x2, [x21, #{stack_pointer}]",
        "adrp x16, {return_address}",
        "str x3, [x16, :lo12:{return_address}]",
        "ldr x0, [sp, #40]",
        "fmov d0, x0",
        "ldr x21, [sp, #168]",
        "ldp x29, x30, [sp, #176]",
        "add sp, sp, #192",
        "ret",
        thread = sym THREAD,
        answer = sym ANSWER,
        return_address = sym RETURN_ADDRESS,
        skips_c = const SKIPS_C,
        stack_pointer = const offset_of!(Thread, c_caller_stack),
        frame_pointer = const offset_of!(Thread, c_caller_frame),
    )
}
