//! Macros that define the ways into the runtime. Each adds a frame and records it, so that the stack can be walked.

macro_rules! entry {
    ($symbol:literal, $routine:path, [$($before:literal)*], [$($after:literal)*]) => {
        const _: () = {
            // SAFETY: the arguments and the result pass through untouched, and the call finds the stack aligned.
            #[unsafe(naked)]
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn entry() {
                core::arch::naked_asm!(
                    "push rbp",
                    "mov rbp, rsp",
                    "mov [r15 + {frame}], rbp",
                    "test [rsp - {room}], eax",
                    $($before,)*
                    "call {routine}",
                    $($after,)*
                    "pop rbp",
                    "ret",
                    frame = const core::mem::offset_of!($crate::abi::Thread, frame),
                    room = const $crate::native::stack::ROUTINE_ROOM,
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

/// Generated code passes its own arguments where C does, so a routine that throws needs nothing more.
pub(crate) use entries as throwing_entries;
pub(crate) use {entries, entry, preserving_entries};
