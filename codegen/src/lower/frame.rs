//! Reads and defines values, moving references to and from their homes as `roots` has planned.

use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::{self as clif, InstBuilder, UserStackMapEntry, types};
use jmf_ir::{ClassId, Value, ValueId};

use super::memory::Region;
use super::{Lowering, Registers};
use crate::image::Bits;
use crate::leaves::{Leaf, leaves};
use crate::roots::{Safepoint, Source};

/// Lists longer than this forget their oldest entries, which only costs a load or a barrier.
const MOST_REMEMBERED: usize = 32;

/// What is known at one point of the function.
#[derive(Clone, Default)]
pub struct State {
    /// The resident references whose register copies are up to date.
    pub loaded: Vec<ValueId>,
    /// The objects made since the last safepoint, which need no write barrier.
    pub fresh: Vec<ValueId>,
}

impl State {
    pub fn meet(mut self, other: &State) -> State {
        self.loaded.retain(|value| other.loaded.contains(value));
        self.fresh.retain(|value| other.fresh.contains(value));
        self
    }
}

pub fn remember(list: &mut Vec<ValueId>, value: ValueId) {
    if list.len() >= MOST_REMEMBERED {
        list.remove(0);
    }
    list.push(value);
}

impl Lowering<'_, '_> {
    pub(super) fn define(&mut self, value: ValueId, mut registers: Registers) {
        if self.roots.sources[value] != Source::Own {
            return;
        }
        let leaves = leaves(self.program, self.ty(value));
        let register_types = registers.iter().map(|&register| self.builder.func.dfg.value_type(register));
        if !register_types.eq(leaves.iter().map(|leaf| leaf.register_type())) {
            // Only what cannot be reached gives something else: a conversion after a test that must fail, or a call
            // that never returns.
            registers = self.constant(Value::Null, self.ty(value));
        }
        let references = leaves.iter().zip(&registers).filter(|(leaf, _)| leaf.is_reference());
        for ((_, &register), &home) in references.zip(&self.roots.homes[value]) {
            self.builder.def_var(self.variables[home as usize], register);
        }
        self.registers[value] = registers;
        if self.roots.is_resident[value] {
            self.save(value);
            remember(&mut self.state.loaded, value);
        }
    }

    /// It may read the value's home, so it must not be called in just one arm of a branch within an instruction.
    pub(super) fn operand(&mut self, value: ValueId) -> Registers {
        if let Source::Constant(constant, ty) = self.roots.sources[value] {
            return self.constant(constant, ty);
        }
        let value = self.roots.sources.original(value);
        self.ensure_loaded(value);
        let mut registers = self.registers[value].clone();
        let leaves = leaves(self.program, self.ty(value));
        let references = leaves.iter().zip(&mut registers).filter(|(leaf, _)| leaf.is_reference());
        for ((_, register), &home) in references.zip(&self.roots.homes[value]) {
            *register = self.builder.use_var(self.variables[home as usize]);
        }
        registers
    }

    pub(super) fn operands(&mut self, values: &[ValueId]) -> Registers {
        values.iter().flat_map(|&value| self.operand(value)).collect()
    }

    /// A number, a `Bool` or a reference.
    pub(super) fn scalar(&mut self, value: ValueId) -> clif::Value {
        self.operand(value)[0]
    }

    pub(super) fn constant(&mut self, value: Value, ty: ClassId) -> Registers {
        let parts = leaves(self.program, ty).into_iter().zip(self.unit.image.constant(self.program, value, ty));
        let register = |(leaf, bits): (Leaf, Bits)| match (bits, leaf.register_type()) {
            (Bits::Address(offset), _) => self.image_address(offset),
            (Bits::Number(bits), types::F64) => self.ins().f64const(Ieee64::with_bits(bits)),
            (Bits::Number(bits), ty) => self.ins().iconst(ty, bits as i64),
        };
        parts.map(register).collect()
    }

    fn is_in_registers(&self, value: ValueId) -> bool {
        !self.roots.is_resident[value] || self.state.loaded.contains(&value)
    }

    pub(super) fn ensure_loaded(&mut self, value: ValueId) {
        if !self.is_in_registers(value) {
            self.reload(value);
            remember(&mut self.state.loaded, value);
        }
    }

    fn home_address(&mut self, home: u32) -> clif::Value {
        let (homes, offset) = (self.homes, 8 * home);
        // The frame grows only as homes are used: most references never leave their registers.
        let size = &mut self.builder.func.sized_stack_slots[homes].size;
        *size = (*size).max(offset + 8);
        self.ins().stack_addr(types::I64, homes, offset as i32)
    }

    fn save(&mut self, value: ValueId) {
        for &home in &self.roots.homes[value] {
            let (register, address) = (self.builder.use_var(self.variables[home as usize]), self.home_address(home));
            self.store(Region::Frame, register, address, 0);
        }
    }

    fn reload(&mut self, value: ValueId) {
        for &home in &self.roots.homes[value] {
            let address = self.home_address(home);
            let register = self.load(Region::Frame, types::I64, address, 0);
            self.builder.def_var(self.variables[home as usize], register);
        }
    }

    pub(super) fn before_safepoint(&mut self, safepoint: &Safepoint) {
        for &value in safepoint.live.iter().filter(|&&value| !self.roots.is_resident[value]) {
            self.save(value);
        }
    }

    pub(super) fn after_safepoint(&mut self, safepoint: &Safepoint) {
        self.state.fresh.clear();
        if !safepoint.restores {
            self.state.loaded.clear();
        }
        for &value in &safepoint.live {
            if self.is_in_registers(value) {
                self.reload(value);
            }
        }
    }

    /// Tells the collector which homes are in use during a call.
    pub(super) fn map_homes(&mut self, call: clif::Inst, live: &[ValueId]) {
        for &home in live.iter().flat_map(|&value| &self.roots.homes[value]) {
            let entry = UserStackMapEntry { ty: types::I64, slot: self.homes, offset: 8 * home };
            self.builder.func.dfg.append_user_stack_map_entry(call, entry);
        }
        self.map_shadows(call);
    }
}
