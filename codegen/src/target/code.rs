//! Finishes Cranelift's code: leads each check from its trap to a stub that calls the library.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::{Addend, Reloc};
use cranelift_module::ModuleReloc;
use jmf_ir::{ClassId, Value};

use crate::Error;
use crate::checks::{Check, Checks};
use crate::image::Bits;
use crate::lower::Unit;
use crate::metadata::Site;

/// None of Cranelift's instructions moves, so all of its offsets stay right.
pub(super) type AddStubs = fn(&mut MachineCode, &Unit, &CompiledCode, &Checks) -> Result<(), Error>;

/// A function's bytes, with the calls that the stubs add.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub relocations: Vec<ModuleReloc>,
    pub sites: Vec<Site>,
}

impl MachineCode {
    pub fn finish(unit: &Unit, compiled: &CompiledCode, checks: &Checks) -> Result<Self, Error> {
        let mut code = MachineCode { bytes: compiled.code_buffer().to_vec(), relocations: vec![], sites: vec![] };
        (unit.target.add_stubs)(&mut code, unit, compiled, checks)?;
        Ok(code)
    }

    /// The code so far ends in a stub's call, whose last four bytes the linker is to fill in.
    pub(super) fn note_call(&mut self, unit: &Unit, check: Check, kind: Reloc, addend: Addend) {
        let return_offset = self.bytes.len() as u32;
        let name = unit.symbols.function(unit.program, unit.executable.faults[check.fault as usize]).into();
        self.relocations.push(ModuleReloc { offset: return_offset - 4, kind, name, addend });
        self.sites.push(Site { return_offset, handler: 0, frame_size: 0, references: Vec::new(), loc: check.loc });
    }
}

/// Where the message that a stub passes lies in the image.
pub(super) fn message_offset(unit: &Unit, check: Check) -> Option<u32> {
    match unit.image.constant(unit.program, Value::Object(check.message?), ClassId::STR)[0] {
        Bits::Address(offset) => Some(offset),
        Bits::Number(_) => None,
    }
}

/// The offsets of the traps that checks were given as, in order.
pub(super) fn traps(compiled: &CompiledCode) -> impl Iterator<Item = usize> {
    compiled.buffer.traps().iter().filter(|trap| trap.code == Checks::TRAP).map(|trap| trap.offset as usize)
}
