//! The machines that code is generated for. Only this folder knows their conventions, and how their instructions are
//! encoded.

mod aarch64;
mod code;
mod offsets;
mod x86_64;

use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use jmf_ir::Processor;
use jmf_runtime::abi::Routine;

use crate::Error;
pub use code::MachineCode;
pub use offsets::Offsets;

const FLAGS: [(&str, &str); 8] = [
    ("opt_level", "speed"),
    ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ("enable_pinned_reg", "true"),
    ("preserve_frame_pointers", "true"),
    ("unwind_info", "false"),
    // A large frame must not step over the guard below the stack.
    ("enable_probestack", "true"),
    ("probestack_strategy", "inline"),
    // A value class can have more fields than there are result registers.
    ("enable_multi_ret_implicit_sret", "true"),
];

/// A processor that runs Linux with the GNU C library.
pub struct Target {
    pub processor: Processor,
    /// Rust's name for it.
    pub triple: &'static str,
    /// The first parts of other triples that mean the same, Debian's name for the processor first.
    pub(crate) aliases: &'static [&'static str],
    /// Cranelift's settings for what every executable may use, and for what else this machine has.
    features: &'static [&'static str],
    native_features: fn() -> Vec<&'static str>,
    /// It takes arguments and gives results where C does.
    routine_convention: CallConv,
    pub(crate) c: CConvention,
    /// As DWARF numbers it.
    pub(crate) frame_pointer: gimli::Register,
    add_stubs: code::AddStubs,
    pub(crate) tighten: offsets::Tighten,
}

/// What a call to C needs, beyond what Cranelift does for its numbers and pointers.
pub(crate) struct CConvention {
    /// How many integer registers take arguments.
    pub words: usize,
    /// How many float registers can hold a result.
    pub float_results: usize,
    /// Whether the call goes through `Routine::CallC`.
    pub is_relayed: bool,
}

impl Target {
    pub const ALL: [&Target; 2] = [&x86_64::TARGET, &aarch64::TARGET];

    pub fn of(processor: Processor) -> &'static Target {
        match processor {
            Processor::X86_64 => &x86_64::TARGET,
            Processor::Aarch64 => &aarch64::TARGET,
        }
    }

    /// By its triple, or by a shorter spelling such as `aarch64-linux-gnu`, `arm64` or `linux/amd64`.
    pub fn named(name: &str) -> Option<&'static Target> {
        const ENDINGS: [&str; 5] = ["-unknown-linux-gnu", "-pc-linux-gnu", "-linux-gnu", "-unknown-linux", "-linux"];
        const BEGINNINGS: [&str; 2] = ["linux/", "linux-"];
        let name = name.to_ascii_lowercase();
        let shortened = ENDINGS.iter().find_map(|ending| name.strip_suffix(ending));
        let processor = shortened.or_else(|| BEGINNINGS.iter().find_map(|it| name.strip_prefix(it))).unwrap_or(&name);
        Target::ALL.into_iter().find(|target| target.name() == processor || target.aliases.contains(&processor))
    }

    /// The processor's, as `uname -m` gives it.
    pub fn name(&self) -> &'static str {
        self.triple.split('-').next().unwrap_or_default()
    }

    /// Whether `jmf` itself runs on it.
    pub fn is_host(&self) -> bool {
        jmf_runtime::OBJECT.is_some() && self.processor == Processor::default()
    }

    pub(crate) fn isa(&self, native_cpu: bool) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        for (name, value) in FLAGS {
            flags.set(name, value).map_err(Error::internal)?;
        }
        let mut isa = isa::lookup_by_name(self.triple).map_err(Error::internal)?;
        let further = if native_cpu { (self.native_features)() } else { Vec::new() };
        for feature in self.features.iter().chain(&further) {
            isa.enable(feature).map_err(Error::internal)?;
        }
        isa.finish(settings::Flags::new(flags)).map_err(Error::internal)
    }

    /// Whether a function of the program leaves a result of one register where C would.
    pub(crate) fn returns_like_c(&self) -> bool {
        self.routine_convention == CallConv::Tail
    }

    pub(crate) fn convention_of(&self, routine: Routine) -> CallConv {
        if routine.preserves_registers() {
            CallConv::PreserveAll
        } else if routine.throws() {
            CallConv::Tail
        } else {
            self.routine_convention
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Processor, Target};

    #[test]
    fn a_name_says_which_processor_and_no_other_system() {
        let named = |name| Target::named(name).map(|target| target.processor);
        for name in ["aarch64-unknown-linux-gnu", "aarch64-linux-gnu", "aarch64-linux", "ARM64", "linux/arm64"] {
            assert_eq!(named(name), Some(Processor::Aarch64), "{name}");
        }
        for name in ["x86_64-unknown-linux-gnu", "x86_64-pc-linux-gnu", "x86-64", "amd64", "linux-x64"] {
            assert_eq!(named(name), Some(Processor::X86_64), "{name}");
        }
        for name in ["", "arm", "linux", "aarch64-apple-darwin", "aarch64-unknown-linux-musl", "aarch64_be-linux"] {
            assert_eq!(named(name), None, "{name}");
        }
    }
}
