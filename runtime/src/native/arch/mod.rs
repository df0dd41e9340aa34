//! All that is written for one processor in particular. Each folder offers the same names.

/// The probe by which gdb learns where an error will be caught, so that `next` over a throw stops there. gdb knows it
/// under this name only. The operands are the catching frame and the handler, and it adds no instruction.
macro_rules! unwind_probe {
    ($operands:literal) => {
        concat!(
            "990:\n",
            ".pushsection .stapsdt.base, \"aR\", %progbits\n",
            "991: .space 1\n",
            ".popsection\n",
            ".pushsection .note.stapsdt, \"\", %note\n",
            ".balign 4\n",
            ".4byte 8, 993f - 992f, 3\n",
            ".asciz \"stapsdt\"\n",
            "992: .8byte 990b, 991b, 0\n",
            ".asciz \"libgcc\", \"unwind\", \"",
            $operands,
            "\"\n",
            "993: .balign 4\n",
            ".popsection",
        )
    };
}

#[cfg(target_arch = "aarch64")]
mod aarch64;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(target_arch = "aarch64")]
pub use aarch64::*;
#[cfg(target_arch = "x86_64")]
pub use x86_64::*;
