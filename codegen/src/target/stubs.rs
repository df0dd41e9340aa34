//! Finishes Cranelift's code: leads each check's jump from its trap to a stub that calls the library.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_module::ModuleReloc;
use jmf_ir::{ClassId, Fault, Function, Op, Prim, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::overflow::{self, JUMP};
use crate::Error;
use crate::checks::{Check, Checks};
use crate::image::Bits;
use crate::lower::Unit;
use crate::metadata::Site;

/// `lea rdi, [r15 + …]`: the first argument, from the pinned register.
const LOAD_ADDRESS_IN_IMAGE: [u8; 3] = [0x49, 0x8D, 0xBF];
const CALL: u8 = 0xE8;
/// Keeps the return address inside the function.
const BREAKPOINT: u8 = 0xCC;

/// A function's bytes, with the calls that the stubs add.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub relocations: Vec<ModuleReloc>,
    pub sites: Vec<Site>,
}

impl MachineCode {
    /// None of Cranelift's instructions moves, so all of its offsets stay right.
    pub fn finish(unit: &Unit, function: &Function, compiled: &CompiledCode, checks: &Checks) -> Result<Self, Error> {
        let mut code = MachineCode { bytes: compiled.code_buffer().to_vec(), relocations: vec![], sites: vec![] };
        let traps = compiled.buffer.traps().iter().filter(|trap| trap.code == Checks::TRAP);
        let mut traps: FxHashSet<_> = traps.map(|trap| trap.offset as usize).collect();
        let can_overflow = |op| matches!(op, Op::Prim(Prim::Add | Prim::Subtract | Prim::Multiply));
        let arithmetic: FxHashSet<_> = function.insts().filter(|it| can_overflow(it.op)).map(|it| it.loc).collect();
        let mut stubs = FxHashMap::default();
        // The code of one source location lies within one block, and ends where an instruction does.
        for range in compiled.buffer.get_srclocs_sorted() {
            let (start, end) = (range.start as usize, range.end as usize);
            let Some(check) = checks.at(range.loc) else {
                if arithmetic.contains(&checks.loc(range.loc)) {
                    overflow::shorten(&mut code.bytes[start..end]);
                }
                continue;
            };
            let leads_to_trap =
                |&end: &usize| jump_target(&code.bytes, end).is_some_and(|target| traps.remove(&target));
            let Some(end) = (start + JUMP..=end).rev().find(leads_to_trap) else { continue };
            let stub = *stubs.entry(check).or_insert_with(|| code.add_stub(unit, check));
            code.bytes[end - 4..end].copy_from_slice(&((stub - end) as u32).to_le_bytes());
            if check.fault == Fault::Overflow {
                overflow::shorten(&mut code.bytes[..end]);
            }
        }
        if traps.is_empty() { Ok(code) } else { Err(Error::Internal("the jump of a check was not found".into())) }
    }

    /// Gives its offset.
    fn add_stub(&mut self, unit: &Unit, check: Check) -> usize {
        let start = self.bytes.len();
        let message = check.message.map(|text| unit.image.constant(unit.program, Value::Object(text), ClassId::STR)[0]);
        if let Some(Bits::Address(offset)) = message {
            self.bytes.extend(LOAD_ADDRESS_IN_IMAGE);
            self.bytes.extend(offset.to_le_bytes());
        }
        self.bytes.extend([CALL, 0, 0, 0, 0]);
        let return_offset = self.bytes.len() as u32;
        self.bytes.push(BREAKPOINT);
        let name = unit.symbols.function(unit.program, unit.executable.faults[check.fault as usize]).into();
        self.relocations.push(ModuleReloc { offset: return_offset - 4, kind: Reloc::X86CallPCRel4, name, addend: -4 });
        self.sites.push(Site { return_offset, handler: 0, frame_size: 0, references: Vec::new(), loc: check.loc });
        start
    }
}

/// Where the conditional jump that ends at this offset goes, if there is one.
fn jump_target(code: &[u8], end: usize) -> Option<usize> {
    let [0x0F, 0x80..=0x8F, a, b, c, d] = code[end - JUMP..end] else { return None };
    end.checked_add_signed(i32::from_le_bytes([a, b, c, d]) as isize)
}
