//! C function pointers that lead into the program.
//!
//! C code need not keep frame pointers, so each callback starts with a record that links it to the generated code that
//! called C: that frame's frame pointer, `stack::SKIPS_C`, and its stack pointer.

use core::arch::naked_asm;
use core::mem::offset_of;
use core::ptr::from_ref;
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::abi::Thread;
use crate::native::runtime;
use crate::native::stack::SKIPS_C;

const COUNT: usize = 4096;
const THUNK_SIZE: usize = 16;

static THREAD: AtomicUsize = AtomicUsize::new(0);
static ANSWER: AtomicUsize = AtomicUsize::new(0);

/// 0 if there are not that many. `answer` is generated code that takes the index and the address of the arguments.
pub extern "C" fn callback_address(index: usize, answer: usize) -> usize {
    THREAD.store(from_ref(runtime().thread).addr(), Ordering::Relaxed);
    ANSWER.store(answer, Ordering::Relaxed);
    let first = (thunks as *const () as usize).next_multiple_of(THUNK_SIZE);
    if index < COUNT { first + index * THUNK_SIZE } else { 0 }
}

// SAFETY: each thunk changes only r11, which holds no argument, on its way to `enter`.
#[unsafe(naked)]
unsafe extern "C" fn thunks() {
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
