//! Macros that define the ways into the runtime. Each adds a frame and records it, so that the stack can be walked.

macro_rules! entry {
    ($symbol:literal, $routine:path, [$($before:literal)*], [$($after:literal)*]) => {
        const _: () = {
            // SAFETY: the arguments and the result pass through untouched, and the call finds the stack aligned.
            #[unsafe(naked)]
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn entry() {
                core::arch::naked_asm!(
                    "stp x29, x30, [sp, #-16]!",
                    "mov x29, sp",
                    "str x29, [x21, #{frame}]",
                    "sub x16, sp, #{room}",
                    "ldr x16, [x16]",
                    $($before,)*
                    "bl {routine}",
                    $($after,)*
                    "ldp x29, x30, [sp], #16",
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

/// These are called like generated code, with one argument.
macro_rules! throwing_entries {
    ($($symbol:literal => $routine:path,)*) => { $(entry!($symbol, $routine, ["mov x0, x2"], []);)* };
}

/// These also save every register that C code may change. Of v8 to v15 it keeps only the lower halves.
macro_rules! preserving_entries {
    ($($symbol:literal => $routine:path,)*) => {$(
        entry!($symbol, $routine, [
            "sub sp, sp, #640"
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15" r"str x\n, [sp, #(512 + 8 * \n)]" ".endr"
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
            r"str q\n, [sp, #(16 * \n)]" ".endr"
        ], [
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
            r"ldr q\n, [sp, #(16 * \n)]" ".endr"
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15" r"ldr x\n, [sp, #(512 + 8 * \n)]" ".endr"
            "add sp, sp, #640"
        ]);
    )*};
}

pub(crate) use {entries, entry, preserving_entries, throwing_entries};
