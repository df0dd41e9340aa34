//! x86-64-v2, under the System V ABI.

mod stubs;
mod tighten;

use cranelift_codegen::isa::CallConv;
use jmf_ir::Processor;

use super::{CConvention, Target};

pub const TARGET: Target = Target {
    processor: Processor::X86_64,
    triple: "x86_64-unknown-linux-gnu",
    aliases: &["amd64", "x86-64", "x64"],
    features: &["has_sse3", "has_ssse3", "has_sse41", "has_sse42", "has_popcnt"],
    native_features,
    // Every routine takes its arguments in registers, where it and C agree.
    routine_convention: CallConv::Tail,
    c: CConvention { words: 6, float_results: 2, is_relayed: false },
    frame_pointer: gimli::X86_64::RBP,
    add_stubs: stubs::add,
    tighten: tighten::function,
};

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
