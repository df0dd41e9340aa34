//! The ways into the runtime. Each adds a frame and records it, so that the program's stack can be walked.

use core::arch::naked_asm;
use core::mem::offset_of;

use super::stack::ROUTINE_ROOM;
use super::{callbacks, coroutines, network, outside, strings, unwind};
use crate::abi::Thread;

macro_rules! entry {
    ($symbol:literal, $routine:path, [$($before:literal)*], [$($after:literal)*]) => {
        const _: () = {
            // SAFETY: the arguments and the result pass through untouched, and the call finds the stack aligned.
            #[unsafe(naked)]
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn entry() {
                naked_asm!(
                    "push rbp",
                    "mov rbp, rsp",
                    "mov [r15 + {frame}], rbp",
                    "test [rsp - {room}], eax",
                    $($before,)*
                    "call {routine}",
                    $($after,)*
                    "pop rbp",
                    "ret",
                    frame = const offset_of!(Thread, frame),
                    room = const ROUTINE_ROOM,
                    routine = sym $routine,
                )
            }
        };
    };
}

macro_rules! entries {
    ($($symbol:literal => $routine:path,)*) => { $(entry!($symbol, $routine, [], []);)* };
}

/// These also save every register that C code may change.
macro_rules! preserving_entries {
    ($($symbol:literal => $routine:path,)*) => {$(
        entry!($symbol, $routine, [
            ".irp r, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11" r"push \r" ".endr"
            "sub rsp, 264"
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15" r"movups [rsp + 16 * \n], xmm\n" ".endr"
        ], [
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15" r"movups xmm\n, [rsp + 16 * \n]" ".endr"
            "add rsp, 264"
            ".irp r, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax" r"pop \r" ".endr"
        ]);
    )*};
}

preserving_entries! {
    "jmf_refill" => super::refill,
    "jmf_set_hash" => super::set_hash,
}

entries! {
    "jmf_allocate" => super::allocate,
    "jmf_throw" => unwind::throw,
    "jmf_rethrow" => unwind::rethrow,
    "jmf_report_uncaught" => unwind::report_uncaught,
    "jmf_str_to_float" => strings::to_float,
    "jmf_str_concat" => strings::concat,
    "jmf_str_slice" => strings::slice,
    "jmf_str_from_code" => strings::from_code,
    "jmf_str_join" => strings::join,
    "jmf_str_upper" => strings::upper,
    "jmf_str_lower" => strings::lower,
    "jmf_is_letter" => strings::is_letter,
    "jmf_int_to_str" => strings::from_int,
    "jmf_float_to_str" => strings::from_float,
    "jmf_float_fixed" => strings::fixed,
    "jmf_print" => outside::print,
    "jmf_print_error" => outside::print_error,
    "jmf_read_line" => outside::read_line,
    "jmf_read_file" => outside::read_file,
    "jmf_write_file" => outside::write_file,
    "jmf_file_exists" => outside::file_exists,
    "jmf_is_same_file" => outside::is_same_file,
    "jmf_remove_file" => outside::remove_file,
    "jmf_replace_file" => outside::replace_file,
    "jmf_last_io_error" => outside::last_io_error,
    "jmf_argument_count" => outside::argument_count,
    "jmf_argument" => outside::argument,
    "jmf_environment" => outside::environment,
    "jmf_nano_time" => outside::nano_time,
    "jmf_exit" => outside::exit,
    "jmf_new_stack" => coroutines::new_stack,
    "jmf_switch_stack" => coroutines::switch_stack,
    "jmf_keep_trace" => unwind::keep_trace,
    "jmf_network" => network::network,
    "jmf_callback_address" => callbacks::callback_address,
}
