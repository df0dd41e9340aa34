//! The instructions on vectors. Between them a vector is sixteen bytes, which each reads as the lanes that it needs.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{
    self as clif, ConstantData, Endianness, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, types,
};
use jmf_ir::{BUFFER_HEADER_SIZE, ClassId, Inst, Lanes, Prim, VectorOp};
use smallvec::smallvec;

use super::{Lowering, Registers};
use crate::leaves::{VECTOR_TYPE, element_type, stride};

fn vector_type(lanes: Lanes) -> Type {
    match lanes {
        Lanes::I8 | Lanes::U8 => types::I8X16,
        Lanes::I16 | Lanes::U16 => types::I16X8,
        Lanes::I32 | Lanes::U32 => types::I32X4,
        Lanes::Int => types::I64X2,
        Lanes::Float => types::F64X2,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn vector(&mut self, lanes: Lanes, op: VectorOp, inst: &Inst) -> Registers {
        let ty = vector_type(lanes);
        let operands: Registers = self.operands(&inst.args).into_iter().map(|it| self.viewed_as(ty, it)).collect();
        let result = match (op, &operands[..]) {
            (VectorOp::Spread, &[scalar]) => {
                let lane = match self.ty(inst.args[0]) {
                    ClassId::BOOL => self.ins().bmask(ty.lane_type(), scalar),
                    _ if lanes.bytes() < 8 => self.ins().ireduce(ty.lane_type(), scalar),
                    _ => scalar,
                };
                self.ins().splat(ty, lane)
            }
            (VectorOp::Pair, &[first, second]) => {
                let both = self.ins().splat(ty, first);
                self.ins().insertlane(both, second, 1)
            }
            (VectorOp::Load { buffer, offset }, &[object, index]) => {
                let place = self.elements(buffer, object, index, offset);
                self.load_lanes(lanes, buffer, place)
            }
            (VectorOp::Store { buffer, offset }, &[object, index, vector]) => {
                let (address, offset) = self.elements(buffer, object, index, offset);
                let stored = self.narrowed(lanes, buffer, vector);
                self.store(self.element_region(buffer), stored, address, offset);
                return Registers::new();
            }
            (VectorOp::Each(prim), &[a]) => self.unary_in_lanes(prim, a),
            (VectorOp::Each(prim), &[a, b]) => self.binary_in_lanes(lanes, prim, a, b),
            (VectorOp::Min, &[a, b]) if lanes.is_signed() => self.ins().smin(a, b),
            (VectorOp::Min, &[a, b]) => self.ins().umin(a, b),
            (VectorOp::Max, &[a, b]) if lanes.is_signed() => self.ins().smax(a, b),
            (VectorOp::Max, &[a, b]) => self.ins().umax(a, b),
            (VectorOp::Select, &[mask, yes, no]) => self.ins().bitselect(mask, yes, no),
            (VectorOp::AddHalves, &[a]) => {
                let (low, high) = match lanes.is_signed() {
                    true => (self.ins().swiden_low(a), self.ins().swiden_high(a)),
                    false => (self.ins().uwiden_low(a), self.ins().uwiden_high(a)),
                };
                self.ins().iadd(low, high)
            }
            (VectorOp::Rotate(places), &[a]) => {
                self.shuffled(a, |byte| (byte + u32::from(places) * lanes.bytes()) % 16)
            }
            (VectorOp::Lane(lane), &[a]) => match self.ins().extractlane(a, lane) {
                number if lanes.bytes() == 8 => number,
                narrow if lanes.is_signed() => self.ins().sextend(types::I64, narrow),
                narrow => self.ins().uextend(types::I64, narrow),
            },
            (VectorOp::Narrow, &[a, b]) => self.ins().snarrow(a, b),
            (VectorOp::Any, &[a]) => self.ins().vany_true(a),
            _ => panic!("{op:?} has the wrong operands"),
        };
        smallvec![self.viewed_as(VECTOR_TYPE, result)]
    }

    /// Leaves what is no vector as it is. A cast of a cast would hide from Cranelift how the vector was made.
    fn viewed_as(&mut self, ty: Type, mut value: clif::Value) -> clif::Value {
        let dfg = &self.builder.func.dfg;
        if !dfg.value_type(value).is_vector() {
            return value;
        }
        if let Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) =
            dfg.value_def(value).inst().map(|inst| dfg.insts[inst])
        {
            value = arg;
        }
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        if dfg.value_type(value) == ty { value } else { self.ins().bitcast(ty, flags, value) }
    }

    /// `source` says where each byte of the result comes from.
    fn shuffled(&mut self, vector: clif::Value, source: impl Fn(u32) -> u32) -> clif::Value {
        let order: ConstantData = (0..16).map(|byte| source(byte) as u8).collect();
        let (order, bytes) = (self.builder.func.dfg.immediates.push(order), self.viewed_as(types::I8X16, vector));
        self.ins().shuffle(bytes, bytes, order)
    }

    fn element_size(&self, buffer: ClassId) -> u32 {
        stride(self.program, element_type(self.program, buffer))
    }

    fn elements(&mut self, buffer: ClassId, object: clif::Value, index: clif::Value, skip: i32) -> (clif::Value, i32) {
        let size = self.element_size(buffer);
        (self.indexed(object, index, size), BUFFER_HEADER_SIZE as i32 + skip * size as i32)
    }

    fn load_lanes(&mut self, lanes: Lanes, buffer: ClassId, (address, offset): (clif::Value, i32)) -> clif::Value {
        let (region, size) = (self.element_region(buffer), self.element_size(buffer));
        // Not as `Float`s: Cranelift would fold that load into a comparison, which faults unless it is aligned.
        let Some(part) = part_type(lanes, size) else { return self.load(region, types::I64X2, address, offset) };
        let loaded = self.load(region, part, address, offset);
        let loaded = self.ins().scalar_to_vector(whole_vector_of(part), loaded);
        let Some(narrow) = Lanes::of(self.program.storage(element_type(self.program, buffer))) else {
            let singles = self.viewed_as(types::F32X4, loaded);
            return self.ins().fvpromote_low(singles);
        };
        let loaded = self.viewed_as(vector_type(narrow), loaded);
        let widen = |vector, _| match narrow.is_signed() {
            true => self.builder.ins().swiden_low(vector),
            false => self.builder.ins().uwiden_low(vector),
        };
        (0..(lanes.bytes() / size).ilog2()).fold(loaded, widen)
    }

    /// What is to be stored: the vector, or a number with the bytes of its narrow elements.
    fn narrowed(&mut self, lanes: Lanes, buffer: ClassId, vector: clif::Value) -> clif::Value {
        let size = self.element_size(buffer);
        let Some(part) = part_type(lanes, size) else { return vector };
        let packed = match lanes {
            Lanes::Float => self.ins().fvdemote(vector),
            _ => self.shuffled(vector, |byte| (byte / size * lanes.bytes() + byte % size) % 16),
        };
        let packed = self.viewed_as(whole_vector_of(part), packed);
        self.ins().extractlane(packed, 0)
    }

    fn unary_in_lanes(&mut self, prim: Prim, a: clif::Value) -> clif::Value {
        match prim {
            Prim::Not => self.ins().bnot(a),
            Prim::FloatNegate => self.ins().fneg(a),
            Prim::FloatAbs => self.ins().fabs(a),
            Prim::Sqrt => self.ins().sqrt(a),
            Prim::Floor => self.ins().floor(a),
            Prim::Ceil => self.ins().ceil(a),
            Prim::IntToFloat => self.ins().fcvt_from_sint(types::F64X2, a),
            Prim::RoundToF32 => {
                let singles = self.ins().fvdemote(a);
                self.ins().fvpromote_low(singles)
            }
            _ => panic!("{prim:?} has no vector form"),
        }
    }

    fn binary_in_lanes(&mut self, lanes: Lanes, prim: Prim, a: clif::Value, b: clif::Value) -> clif::Value {
        match prim {
            Prim::WrappingAdd => self.ins().iadd(a, b),
            Prim::WrappingSubtract => self.ins().isub(a, b),
            Prim::WrappingMultiply => self.ins().imul(a, b),
            Prim::And => self.ins().band(a, b),
            Prim::Or => self.ins().bor(a, b),
            Prim::Xor => self.ins().bxor(a, b),
            Prim::ShiftLeft => self.ins().ishl(a, b),
            Prim::ShiftRight => self.ins().sshr(a, b),
            Prim::ShiftRightUnsigned => self.ins().ushr(a, b),
            Prim::IntEqual => self.ins().icmp(IntCC::Equal, a, b),
            Prim::IntLess if lanes.is_signed() => self.ins().icmp(IntCC::SignedLessThan, a, b),
            Prim::IntLess => self.ins().icmp(IntCC::UnsignedLessThan, a, b),
            Prim::FloatAdd => self.ins().fadd(a, b),
            Prim::FloatSubtract => self.ins().fsub(a, b),
            Prim::FloatMultiply => self.ins().fmul(a, b),
            Prim::FloatDivide => self.ins().fdiv(a, b),
            Prim::FloatEqual => self.ins().fcmp(FloatCC::Equal, a, b),
            Prim::FloatLess => self.ins().fcmp(FloatCC::LessThan, a, b),
            Prim::FloatLessEqual => self.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            _ => panic!("{prim:?} has no vector form"),
        }
    }
}

/// The number as wide as one element of this size for each lane, unless those fill a vector.
fn part_type(lanes: Lanes, element_size: u32) -> Option<Type> {
    Type::int_with_byte_size((lanes.count() * element_size) as u16).filter(|_| element_size < lanes.bytes())
}

fn whole_vector_of(lane: Type) -> Type {
    lane.by(16 / lane.bytes()).unwrap_or(VECTOR_TYPE)
}
