//! The integer operations that check their operands or results.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use jmf_ir::{Fault, Inst, Prim};

use super::Lowering;
use super::control::Target;
use super::faults::Fails;

impl Lowering<'_, '_> {
    pub(super) fn checked(&mut self, prim: Prim, inst: &Inst, a: clif::Value, b: clif::Value) -> clif::Value {
        let constants = [0, 1].map(|operand| self.roots.sources.constant_int(inst.args[operand]));
        let (result, overflows) = match (prim, constants) {
            (Prim::Add, _) => self.ins().sadd_overflow(a, b),
            (Prim::Subtract, _) => self.ins().ssub_overflow(a, b),
            (_, [_, Some(2)]) => self.ins().sadd_overflow(a, a),
            (_, [Some(2), _]) => self.ins().sadd_overflow(b, b),
            _ => self.ins().smul_overflow(a, b),
        };
        self.check(Fails::If(overflows), Fault::Overflow, None, inst);
        result
    }

    pub(super) fn divide(&mut self, prim: Prim, inst: &Inst, a: clif::Value, b: clif::Value) -> clif::Value {
        let is_quotient = prim == Prim::Divide;
        let usual = |this: &mut Self| if is_quotient { this.ins().sdiv(a, b) } else { this.ins().srem(a, b) };
        if self.roots.sources.constant_int(inst.args[1]).is_some_and(|divisor| !matches!(divisor, 0 | -1)) {
            return usual(self);
        }
        // The processor faults on 0 and can on -1, and one comparison finds both.
        let shifted = self.ins().iadd_imm_u(b, 1);
        let is_special = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, shifted, 2);
        self.unless_rare(is_special, usual, |this| {
            this.check(Fails::Unless(b), Fault::DivisionByZero, None, inst);
            let zero = this.int(0);
            if !is_quotient {
                return zero;
            }
            let (negated, overflows) = this.ins().ssub_overflow(zero, a);
            this.check(Fails::If(overflows), Fault::Overflow, None, inst);
            negated
        })
    }

    pub(super) fn check_index(&mut self, inst: &Inst, index: clif::Value, length: clif::Value) {
        let is_outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        let fault = self.fault(Fault::Index, None, inst);
        self.leave_if(is_outside, &Target::with(fault, &[index, length]));
    }
}
