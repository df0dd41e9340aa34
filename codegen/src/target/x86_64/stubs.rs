//! Leads each check's jump from its trap, which is too short to be replaced, to a stub.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::checks::{Check, Checks};
use crate::lower::Unit;
use crate::target::code::{MachineCode, message_offset, traps};

/// `lea rdi, [r15 + …]`: the first argument, from the pinned register.
const LOAD_ADDRESS_IN_IMAGE: [u8; 3] = [0x49, 0x8D, 0xBF];
/// The length of a conditional jump with a 32-bit distance.
const JUMP: usize = 6;
const CALL: u8 = 0xE8;
/// Keeps the return address inside the function.
const BREAKPOINT: u8 = 0xCC;

pub fn add(code: &mut MachineCode, unit: &Unit, compiled: &CompiledCode, checks: &Checks) -> Result<(), Error> {
    let mut traps: FxHashSet<_> = traps(compiled).collect();
    let mut stubs = FxHashMap::default();
    // The code of one source location lies within one block, and ends where an instruction does.
    for range in compiled.buffer.get_srclocs_sorted() {
        let (start, end) = (range.start as usize, range.end as usize);
        let Some(check) = checks.at(range.loc) else { continue };
        let leads_to_trap = |&end: &usize| jump_target(&code.bytes, end).is_some_and(|target| traps.remove(&target));
        let Some(end) = (start + JUMP..=end).rev().find(leads_to_trap) else { continue };
        let stub = *stubs.entry(check).or_insert_with(|| add_stub(code, unit, check));
        code.bytes[end - 4..end].copy_from_slice(&((stub - end) as u32).to_le_bytes());
    }
    if traps.is_empty() { Ok(()) } else { Err(Error::Internal("the jump of a check was not found".into())) }
}

/// Gives its offset.
fn add_stub(code: &mut MachineCode, unit: &Unit, check: Check) -> usize {
    let start = code.bytes.len();
    if let Some(offset) = message_offset(unit, check) {
        code.bytes.extend(LOAD_ADDRESS_IN_IMAGE);
        code.bytes.extend(offset.to_le_bytes());
    }
    code.bytes.extend([CALL, 0, 0, 0, 0]);
    code.note_call(unit, check, Reloc::X86CallPCRel4, -4);
    code.bytes.push(BREAKPOINT);
    start
}

/// Where the conditional jump that ends at this offset goes, if there is one.
fn jump_target(code: &[u8], end: usize) -> Option<usize> {
    let [0x0F, 0x80..=0x8F, a, b, c, d] = code[end - JUMP..end] else { return None };
    end.checked_add_signed(i32::from_le_bytes([a, b, c, d]) as isize)
}
