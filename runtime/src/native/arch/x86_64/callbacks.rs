//! The way from C back to generated code.

use core::arch::naked_asm;
use core::mem::offset_of;

use crate::abi::Thread;
use crate::native::callbacks::{ANSWER, COUNT, THREAD};
use crate::native::stack::SKIPS_C;

pub const THUNK_SIZE: usize = 16;

/// Where the address lies to which C returns, for the callback with this record.
pub fn place_of_return_address(_record: usize, stack_pointer: usize) -> usize {
    stack_pointer.wrapping_sub(8)
}

// SAFETY: each thunk changes only r11, which holds no argument, on its way to `enter`.
#[unsafe(naked)]
pub unsafe extern "C" fn thunks() {
    naked_asm!(
        ".set .Ljmf_thunk, 0",
        ".rept {count}",
        ".balign {size}",
        "mov r11d, offset .Ljmf_thunk",
        "jmp {enter}",
        ".set .Ljmf_thunk, .Ljmf_thunk + 1",
        ".endr",
        count = const COUNT,
        size = const THUNK_SIZE,
        enter = sym enter,
    )
}

/// The arguments lie as `__callbackAddress` describes.
// SAFETY: it keeps C's convention, the call finds the stack aligned, and the library lets no error out of `ANSWER`.
#[unsafe(naked)]
unsafe extern "C" fn enter() {
    naked_asm!(
        "push rbp",
        "push r15",
        "sub rsp, 64",
        ".irp n, 0,1,2,3,4,5,6,7",
        r"movsd [rsp + 8 * \n], xmm\n",
        ".endr",
        ".irp r, r9, r8, rcx, rdx, rsi, rdi",
        r"push \r",
        ".endr",
        "mov rsi, rsp",
        "mov edi, r11d",
        "mov r15, [rip + {thread}]",
        "push [r15 + {stack_pointer}]",
        "push {skips_c}",
        "push [r15 + {frame_pointer}]",
        "mov rbp, rsp",
        "call [rip + {answer}]",
        "pop [r15 + {frame_pointer}]",
        "pop rax",
        "pop [r15 + {stack_pointer}]",
        "mov rax, [rsp]",
        "movq xmm0, rax",
        "add rsp, 112",
        "pop r15",
        "pop rbp",
        "ret",
        thread = sym THREAD,
        answer = sym ANSWER,
        skips_c = const SKIPS_C,
        stack_pointer = const offset_of!(Thread, c_caller_stack),
        frame_pointer = const offset_of!(Thread, c_caller_frame),
    )
}
