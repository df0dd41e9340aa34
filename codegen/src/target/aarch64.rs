//! Armv8.0-A, under its procedure call standard, AAPCS64.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::CallConv;
use jmf_ir::Processor;
use rustc_hash::FxHashMap;

use super::code::{MachineCode, message_offset, traps};
use super::{CConvention, Target};
use crate::Error;
use crate::checks::{Check, Checks};
use crate::lower::Unit;

pub const TARGET: Target = Target {
    processor: Processor::Aarch64,
    triple: "aarch64-unknown-linux-gnu",
    aliases: &["arm64"],
    features: &[],
    // What later versions add, such as atomics, is of no use to generated code.
    native_features: Vec::new,
    // Cranelift's name for AAPCS64. `Tail` starts at x2.
    routine_convention: CallConv::SystemV,
    c: CConvention { words: 8, float_results: 4, is_relayed: true },
    frame_pointer: gimli::AArch64::X29,
    add_stubs,
    tighten: |_, _, _| None,
};

/// `movz x2, …` and `movk x2, …, lsl 16`: the first argument of generated code. Each takes 16 bits, from bit 5.
const MOVE_LOW: u32 = 0xD280_0002;
const MOVE_HIGH: u32 = 0xF2A0_0002;
/// `add x2, x21, x2`, from the pinned register.
const ADD_IMAGE: u32 = 0x8B02_02A2;
/// `b`, which takes a distance in instructions.
const BRANCH: u32 = 0x1400_0000;
const BRANCH_RANGE: usize = 128 << 20;
const CALL: u32 = 0x9400_0000;
/// Keeps the return address inside the function.
const BREAKPOINT: u32 = 0xD420_0000;

/// A conditional branch reaches only 1 MB, and Cranelift keeps its trap that near. So the trap itself becomes a branch.
fn add_stubs(code: &mut MachineCode, unit: &Unit, compiled: &CompiledCode, checks: &Checks) -> Result<(), Error> {
    let (ranges, mut stubs) = (compiled.buffer.get_srclocs_sorted(), FxHashMap::default());
    for trap in traps(compiled) {
        let range = ranges.get(ranges.partition_point(|range| range.end as usize <= trap));
        let check = range.filter(|range| range.start as usize <= trap).and_then(|range| checks.at(range.loc));
        let check = check.ok_or_else(|| Error::Internal("the check of a trap was not found".into()))?;
        let distance = *stubs.entry(check).or_insert_with(|| add_stub(code, unit, check)) - trap;
        if distance >= BRANCH_RANGE {
            return Err(Error::Internal("a function is too large for its branches".into()));
        }
        code.bytes[trap..trap + 4].copy_from_slice(&(BRANCH | (distance / 4) as u32).to_le_bytes());
    }
    Ok(())
}

/// Gives its offset.
fn add_stub(code: &mut MachineCode, unit: &Unit, check: Check) -> usize {
    // Constants may end the code.
    let start = code.bytes.len().next_multiple_of(4);
    code.bytes.resize(start, 0);
    let argument = message_offset(unit, check)
        .map(|offset| [MOVE_LOW | (offset & 0xFFFF) << 5, MOVE_HIGH | (offset >> 16) << 5, ADD_IMAGE]);
    code.bytes.extend(argument.into_iter().flatten().chain([CALL]).flat_map(u32::to_le_bytes));
    code.note_call(unit, check, Reloc::Arm64Call, 0);
    code.bytes.extend(BREAKPOINT.to_le_bytes());
    start
}
