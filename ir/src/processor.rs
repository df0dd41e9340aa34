//! The processors that programs are compiled for.

/// Layouts and optimisation are the same for all. Only the code generator and the library's calls to C ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Processor {
    X86_64,
    Aarch64,
}

/// This machine's, if it is one of them.
impl Default for Processor {
    fn default() -> Self {
        if cfg!(target_arch = "aarch64") { Processor::Aarch64 } else { Processor::X86_64 }
    }
}
