//! The machine that code is generated for. Only this folder knows how its instructions are encoded.

mod overflow;
mod stubs;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::Error;
pub use stubs::MachineCode;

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

const X86_64_V2: [&str; 5] = ["has_sse3", "has_ssse3", "has_sse41", "has_sse42", "has_popcnt"];

pub fn isa(native_cpu: bool) -> Result<OwnedTargetIsa, Error> {
    jmf_runtime::OBJECT.ok_or(Error::UnsupportedPlatform)?;
    let mut flags = settings::builder();
    for (name, value) in FLAGS {
        flags.set(name, value).map_err(Error::internal)?;
    }
    let mut isa = isa::lookup_by_name("x86_64-unknown-linux-gnu").map_err(Error::internal)?;
    for feature in X86_64_V2.into_iter().chain(if native_cpu { native_features() } else { Vec::new() }) {
        isa.enable(feature).map_err(Error::internal)?;
    }
    isa.finish(settings::Flags::new(flags)).map_err(Error::internal)
}

fn native_features() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let features = [
        ("has_avx", is_x86_feature_detected!("avx")),
        ("has_avx2", is_x86_feature_detected!("avx2")),
        ("has_bmi1", is_x86_feature_detected!("bmi1")),
        ("has_bmi2", is_x86_feature_detected!("bmi2")),
        ("has_lzcnt", is_x86_feature_detected!("lzcnt")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let features: [(&str, bool); 0] = [];
    features.into_iter().filter_map(|(name, is_present)| is_present.then_some(name)).collect()
}
