//! Boxing and unboxing.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use jmf_ir::{ClassId, HEADER_SIZE, Inst, Storage, Value};
use jmf_runtime::abi::flag;
use smallvec::smallvec;

use super::control::Target;
use super::memory::Region;
use super::{Lowering, Registers};
use crate::image::BOX_SIZE;
use crate::leaves::{Leaves, field_leaves};

const PAYLOAD: i32 = HEADER_SIZE as i32;

impl Lowering<'_, '_> {
    pub(super) fn convert(&mut self, inst: &Inst) -> Registers {
        let (from, to) = (self.program.storage(self.ty(inst.args[0])), self.program.storage(self.ty(inst.result)));
        match (from, to) {
            (Storage::Ref, Storage::Value(class)) if let Some(flagged) = self.program.flagged(class) => {
                self.unbox_unless_null(inst, flagged.element)
            }
            (Storage::Value(class), Storage::Ref) if let Some(flagged) = self.program.flagged(class) => {
                // An absent value is all zeros, which are boxed like any others, and dropped.
                let object = self.boxed(self.program.storage(flagged.element), inst);
                let (is_present, null) = (self.operand(inst.args[0])[0], self.int(0));
                smallvec![self.ins().select(is_present, object, null)]
            }
            (Storage::Ref, _) => {
                let object = self.scalar(inst.args[0]);
                self.unbox(object, to)
            }
            (_, Storage::Ref) => {
                self.not_null.insert(inst.result, self.block);
                smallvec![self.boxed(from, inst)]
            }
            (Storage::Value(case), Storage::Value(union)) if self.program.is_union(union) => {
                let values = self.operand(inst.args[0]);
                self.pack_case(union, case, &values)
            }
            (Storage::Value(union), Storage::Value(case)) if self.program.is_union(union) => {
                let packed = self.operand(inst.args[0]);
                self.unpack_case(union, case, &packed)
            }
            _ => self.operand(inst.args[0]),
        }
    }

    /// The operand of a boxing, without the flag of a `T?`.
    pub(super) fn payload(&mut self, inst: &Inst) -> Registers {
        let is_flagged = self.program.flagged(self.ty(inst.args[0])).is_some();
        self.operand(inst.args[0]).into_iter().skip(is_flagged.into()).collect()
    }

    fn unbox_unless_null(&mut self, inst: &Inst, element: ClassId) -> Registers {
        let (object, absent) = (self.scalar(inst.args[0]), self.constant(Value::Null, self.ty(inst.result)));
        let done = self.next_block();
        let types: Vec<_> = absent.iter().map(|&zero| self.builder.func.dfg.value_type(zero)).collect();
        let result = types.into_iter().map(|ty| self.builder.append_block_param(done, ty)).collect();
        self.leave_unless(object, &Target::with(done, &absent));
        let mut present = self.unbox(object, self.program.storage(element));
        present.insert(0, self.ins().iconst(types::I8, 1));
        self.jump(&Target::with(done, &present));
        self.enter(done);
        result
    }

    fn boxed(&mut self, storage: Storage, inst: &Inst) -> clif::Value {
        match storage {
            Storage::Value(union) if self.program.is_union(union) => self.box_union(union, inst),
            Storage::Value(class) => {
                let object = self.allocate(class, flag::FROZEN, inst);
                let values = self.payload(inst);
                self.fill_box(class, object, values);
                object
            }
            Storage::Bool => {
                let (truth, false_box) = (self.payload(inst)[0], self.image_address(self.unit.image.false_box));
                let index = self.ins().uextend(types::I64, truth);
                self.indexed(false_box, index, BOX_SIZE)
            }
            Storage::Float | Storage::F32 => {
                let number = self.payload(inst)[0];
                self.box_number(ClassId::FLOAT, number, inst)
            }
            _ => {
                let number = self.payload(inst)[0];
                let (doubled, is_too_large) = self.ins().sadd_overflow(number, number);
                let tag = |this: &mut Self| this.ins().iadd_imm_u(doubled, 1);
                self.unless_rare(is_too_large, tag, |this| this.box_number(ClassId::INT, number, inst))
            }
        }
    }

    pub(super) fn fill_box(&mut self, class: ClassId, object: clif::Value, values: Registers) {
        let mut values = values.into_iter();
        for &field in &self.program[class].layout.fields {
            let leaves: Leaves = field_leaves(self.program, field).collect();
            let part: Registers = values.by_ref().take(leaves.len()).collect();
            self.store_leaves(Region::Field(field), &leaves, &part, object);
        }
    }

    fn box_number(&mut self, class: ClassId, number: clif::Value, inst: &Inst) -> clif::Value {
        let object = self.allocate(class, 0, inst);
        self.store(Region::Constant, number, object, PAYLOAD);
        object
    }

    pub(super) fn unbox(&mut self, object: clif::Value, storage: Storage) -> Registers {
        match storage {
            Storage::Value(union) if self.program.is_union(union) => self.unbox_union(union, object),
            Storage::Value(class) => {
                self.change_flags(object, flag::FROZEN, 0);
                let program = self.program;
                let load = |&field| {
                    self.load_leaves(Region::Field(field), &field_leaves(program, field).collect::<Leaves>(), object)
                };
                program[class].layout.fields.iter().flat_map(load).collect()
            }
            Storage::Bool => smallvec![self.load(Region::Constant, types::I8, object, PAYLOAD)],
            Storage::Float | Storage::F32 => smallvec![self.load(Region::Constant, types::F64, object, PAYLOAD)],
            _ => {
                let tag = self.ins().band_imm_u(object, 1);
                let is_boxed = self.ins().icmp_imm_u(IntCC::Equal, tag, 0);
                let untag = |this: &mut Self| this.ins().sshr_imm_u(object, 1);
                let load = |this: &mut Self| this.load(Region::Constant, types::I64, object, PAYLOAD);
                smallvec![self.unless_rare(is_boxed, untag, load)]
            }
        }
    }
}
