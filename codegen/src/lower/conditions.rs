//! The tests that branch as they go: those on classes, and the equality of strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use jmf_ir::{ClassId, Inst, Op, Prim, Value, ValueId};
use jmf_runtime::abi::Routine;

use super::Lowering;
use super::control::Target;
use super::memory::Region;
use crate::classes::ClassTest;
use crate::roots::Source;

pub fn is_condition(inst: &Inst) -> bool {
    matches!(inst.op, Op::Is(_) | Op::IsExactly(_) | Op::Prim(Prim::StrEqual))
}

impl Lowering<'_, '_> {
    pub(super) fn may_be_null(&self, value: ValueId) -> bool {
        if let Source::Constant(constant, _) = self.roots.sources[value] {
            return constant == Value::Null;
        }
        let known_in = self.not_null.get(&self.roots.sources.original(value));
        !known_in.is_some_and(|&block| self.dominators.dominates(block, self.block))
    }

    fn may_be_immediate(&self, value: ValueId) -> bool {
        let is_general = |value| matches!(self.ty(value), ClassId::OBJ | ClassId::DYN);
        is_general(value) && is_general(self.roots.sources.original(value))
    }

    /// Goes on only if `bits`, which holds `value`, is the address of an object.
    pub(super) fn leave_unless_object(&mut self, value: ValueId, bits: clif::Value, null: &Target, immediate: &Target) {
        if self.may_be_immediate(value) {
            let tag = self.ins().band_imm_u(bits, 1);
            self.leave_if(tag, immediate);
        }
        if self.may_be_null(value) {
            self.leave_unless(bits, null);
        }
    }

    /// Of a reference that is not `null`.
    pub(super) fn class_index(&mut self, value: ValueId) -> clif::Value {
        let bits = self.scalar(value);
        if !self.may_be_immediate(value) {
            return self.load_unsigned(Region::Constant, types::I32, bits, 0);
        }
        let known = self.next_block();
        let index = self.builder.append_block_param(known, types::I64);
        let (tag, int) =
            (self.ins().band_imm_u(bits, 1), self.int(self.unit.classes.index(self.program, ClassId::INT)));
        self.leave_if(tag, &Target::with(known, &[int]));
        let stored = self.load_unsigned(Region::Constant, types::I32, bits, 0);
        self.jump(&Target::with(known, &[stored]));
        self.enter(known);
        index
    }

    pub(super) fn condition_value(&mut self, inst: &Inst) -> clif::Value {
        if let Op::Is(_) | Op::IsExactly(_) = inst.op
            && !self.may_be_null(inst.args[0])
            && !self.may_be_immediate(inst.args[0])
        {
            let object = self.scalar(inst.args[0]);
            return self.test_header(inst.op, object);
        }
        let done = self.next_block();
        let truth = self.builder.append_block_param(done, types::I8);
        let [no, yes] = [0, 1].map(|truth| Target::with(done, &[self.ins().iconst(types::I8, truth)]));
        self.branch_on(inst, &yes, &no);
        self.enter(done);
        truth
    }

    pub(super) fn branch_on(&mut self, inst: &Inst, yes: &Target, no: &Target) {
        let operands = self.operands(&inst.args);
        let is_true = match inst.op {
            Op::Is(class) | Op::IsExactly(class) => {
                let admits_int =
                    class == ClassId::INT || inst.op == Op::Is(class) && self.program.is_subtype(ClassId::INT, class);
                self.leave_unless_object(inst.args[0], operands[0], no, if admits_int { yes } else { no });
                self.test_header(inst.op, operands[0])
            }
            _ => {
                let is_same = self.ins().icmp(IntCC::Equal, operands[0], operands[1]);
                self.leave_if(is_same, yes);
                let lengths = [self.length(operands[0]), self.length(operands[1])];
                let differ = self.ins().icmp(IntCC::NotEqual, lengths[0], lengths[1]);
                self.leave_if(differ, no);
                let compare = self.routine_callee(Routine::StrEqual, &operands, Some(types::I8));
                self.call(compare, &operands, &[], None)[0]
            }
        };
        self.branch(is_true, yes, no);
    }

    fn test_header(&mut self, op: Op, object: clif::Value) -> clif::Value {
        let test = match op {
            Op::Is(ty) => self.unit.image.subtype_tests[&ty],
            Op::IsExactly(class) => self.unit.classes.exact_test(class),
            _ => unreachable!("{op:?} is not a class test"),
        };
        let index = self.load(Region::Constant, types::I32, object, 0);
        match test {
            ClassTest::Range { first, count: 1 } => self.ins().icmp_imm_u(IntCC::Equal, index, i64::from(first)),
            ClassTest::Range { first, count } => {
                let distance = self.ins().iadd_imm_s(index, -i64::from(first));
                self.ins().icmp_imm_u(IntCC::UnsignedLessThan, distance, i64::from(count))
            }
            ClassTest::Table(table) => {
                let (image, index) = (self.thread(), self.ins().uextend(types::I64, index));
                let entry = self.ins().iadd(image, index);
                self.load(Region::Constant, types::I8, entry, table as i32)
            }
        }
    }
}
