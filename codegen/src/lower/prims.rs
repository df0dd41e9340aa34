//! The primitives: a few instructions each, or a call into the runtime.

mod bytes;
mod foreign;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use jmf_ir::{Inst, Prim};
use jmf_runtime::abi::{ELEMENTS_OFFSET, FLAGS_OFFSET, HASH_MASK, HASH_OFFSET, Routine, flag};
use smallvec::smallvec;

use super::memory::Region;
use super::{Lowering, Registers};
use crate::leaves::leaves;

/// The routine that does all of a primitive's work, if there is one.
pub fn routine_of(prim: Prim) -> Option<Routine> {
    macro_rules! same_names {
        ($($name:ident)*) => {
            match prim {
                $(Prim::$name => Some(Routine::$name),)*
                _ => None,
            }
        };
    }
    same_names! {
        FloatRemainder Sin Cos Tan Atan2 Exp Log Pow Asin Acos Atan Sinh Cosh Tanh Log2 Log10 Log1p Expm1 Hypot
        StrCompare StrIndexOf StrToFloat StrConcat StrSlice StrFromCode StrJoin StrUpper StrLower
        IsLetter IntToStr FloatToStr FloatFixed
        FileExists IsSameFile RemoveFile ReplaceFile
        Print PrintError ReadLine ReadFile WriteFile LastIoError ArgumentCount Argument Environment NanoTime Exit
        FindByte FindBytes CompareBytes CopyBytes Utf8Prefix Utf8Size ReadUtf8 ReadFloat WriteUtf8 WriteInt WriteFloat
        MapFile UnmapFile FreeStack UnreadInput
        Throw Rethrow ReportUncaught
        NewStack SwitchStack KeepTrace Network CallbackAddress System SystemText
    }
}

impl Lowering<'_, '_> {
    pub(super) fn prim(&mut self, prim: Prim, inst: &Inst) -> Registers {
        if let Some(routine) = routine_of(prim) {
            return self.call_routine(routine, prim, inst);
        }
        if let Some(result) = self.foreign_prim(prim, inst).or_else(|| self.bytes_prim(prim, inst)) {
            return result;
        }
        match (prim, &self.operands(&inst.args)[..]) {
            (Prim::StrEqual, _) => return smallvec![self.condition_value(inst)],
            (Prim::MadeByProgram, &[object]) => return smallvec![object],
            (Prim::Freeze, _) => self.freeze(inst.args[0]),
            (Prim::CheckIndex, &[index, length]) => self.check_index(inst, index, length),
            (_, &[a]) => return smallvec![self.unary(prim, a)],
            (_, &[a, b]) => return smallvec![self.binary(prim, inst, a, b)],
            _ => panic!("{prim:?} is left after optimisation"),
        }
        Registers::new()
    }

    fn call_routine(&mut self, routine: Routine, prim: Prim, inst: &Inst) -> Registers {
        let mut args = self.operands(&inst.args);
        args.extend(self.upcall_address(prim));
        let result = leaves(self.program, self.ty(inst.result)).first().map(|leaf| leaf.register_type());
        let callee = self.routine_callee(routine, &args, result);
        match routine {
            _ if routine.throws() => self.call_at_safepoint(callee, &args, inst, self.handler()),
            _ if routine.collects() => self.call_at_safepoint(callee, &args, inst, None),
            _ => self.call(callee, &args, &[], None),
        }
    }

    fn unary(&mut self, prim: Prim, a: clif::Value) -> clif::Value {
        match prim {
            Prim::BitCount => self.ins().popcnt(a),
            Prim::LeadingZeros => self.ins().clz(a),
            Prim::TrailingZeros => self.ins().ctz(a),
            Prim::SwapBytes => self.ins().bswap(a),
            Prim::Not => self.negate(a),
            Prim::FloatNegate => self.ins().fneg(a),
            Prim::IntToFloat => self.ins().fcvt_from_sint(types::F64, a),
            Prim::FloatToInt => self.ins().fcvt_to_sint_sat(types::I64, a),
            Prim::FloatBits => self.ins().bitcast(types::I64, MemFlagsData::new(), a),
            Prim::FloatFromBits => self.ins().bitcast(types::F64, MemFlagsData::new(), a),
            Prim::RoundToF32 => {
                let narrow = self.ins().fdemote(types::F32, a);
                self.ins().fpromote(types::F64, narrow)
            }
            Prim::SingleBits => {
                let single = self.ins().fdemote(types::F32, a);
                let bits = self.ins().bitcast(types::I32, MemFlagsData::new(), single);
                self.ins().uextend(types::I64, bits)
            }
            Prim::SingleFromBits => {
                let bits = self.ins().ireduce(types::I32, a);
                let single = self.ins().bitcast(types::F32, MemFlagsData::new(), bits);
                self.ins().fpromote(types::F64, single)
            }
            Prim::FloatAbs => self.ins().fabs(a),
            Prim::Sqrt => self.ins().sqrt(a),
            Prim::Floor => self.ins().floor(a),
            Prim::Ceil => self.ins().ceil(a),
            Prim::StrLength => self.length(a),
            Prim::StrHash | Prim::IdentityHash => self.hash(a),
            _ => panic!("{prim:?} is left after optimisation"),
        }
    }

    fn binary(&mut self, prim: Prim, inst: &Inst, a: clif::Value, b: clif::Value) -> clif::Value {
        match prim {
            Prim::Add | Prim::Subtract | Prim::Multiply => self.checked(prim, inst, a, b),
            Prim::Divide | Prim::Remainder => self.divide(prim, inst, a, b),
            Prim::WrappingAdd => self.ins().iadd(a, b),
            Prim::WrappingSubtract => self.ins().isub(a, b),
            Prim::WrappingMultiply => self.ins().imul(a, b),
            Prim::And => self.ins().band(a, b),
            Prim::Or => self.ins().bor(a, b),
            Prim::Xor => self.ins().bxor(a, b),
            Prim::ShiftLeft => self.ins().ishl(a, b),
            Prim::ShiftRight => self.ins().sshr(a, b),
            Prim::ShiftRightUnsigned => self.narrow_swap(a, inst.args[1]).unwrap_or_else(|| self.ins().ushr(a, b)),
            Prim::IntEqual | Prim::BoolEqual | Prim::Identical => self.ins().icmp(IntCC::Equal, a, b),
            Prim::IntLess => self.ins().icmp(IntCC::SignedLessThan, a, b),
            Prim::IntLessEqual => self.ins().icmp(IntCC::SignedLessThanOrEqual, a, b),
            Prim::FloatAdd => self.ins().fadd(a, b),
            Prim::FloatSubtract => self.ins().fsub(a, b),
            Prim::FloatMultiply => self.ins().fmul(a, b),
            Prim::FloatDivide => self.ins().fdiv(a, b),
            Prim::FloatEqual => self.ins().fcmp(FloatCC::Equal, a, b),
            Prim::FloatLess => self.ins().fcmp(FloatCC::LessThan, a, b),
            Prim::FloatLessEqual => self.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            Prim::StrCodeAt => self.code_at(a, b),
            _ => panic!("{prim:?} is left after optimisation"),
        }
    }

    fn hash(&mut self, object: clif::Value) -> clif::Value {
        let read = |this: &mut Self| {
            let bits = this.load_unsigned(Region::Header, types::I32, object, HASH_OFFSET as i32);
            this.ins().band_imm_u(bits, i64::from(HASH_MASK))
        };
        let hash = read(self);
        let is_missing = self.ins().icmp_imm_u(IntCC::Equal, hash, 0);
        let compute = |this: &mut Self| {
            let set_hash = this.routine_callee(Routine::SetHash, &[object], None);
            this.call(set_hash, &[object], &[], None);
            read(this)
        };
        self.unless_rare(is_missing, |_| hash, compute)
    }

    fn code_at(&mut self, string: clif::Value, index: clif::Value) -> clif::Value {
        let flags = self.load(Region::Constant, types::I8, string, FLAGS_OFFSET as i32);
        let is_wide = self.ins().band_imm_u(flags, i64::from(flag::WIDE));
        let read = |ty: clif::Type| {
            move |this: &mut Self| {
                let address = this.indexed(string, index, ty.bytes());
                this.load_unsigned(Region::Constant, ty, address, ELEMENTS_OFFSET as i32)
            }
        };
        self.unless_rare(is_wide, read(types::I8), read(types::I32))
    }
}
