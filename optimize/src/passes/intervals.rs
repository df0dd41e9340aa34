//! The bounds of numbers, and what arithmetic does to them.

use jmf_ir::{Lanes, Op, Prim, Program, Storage, Value};

/// No buffer or string is longer than the address space.
pub(super) const LONGEST: i128 = 1 << 48;

/// With both ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub low: i128,
    pub high: i128,
}

pub(super) const ANY: Range = Range { low: i64::MIN as i128, high: i64::MAX as i128 };

/// The twin of a checked primitive that wraps round instead; any other primitive itself.
pub(super) fn wrapping(prim: Prim) -> Prim {
    match prim {
        Prim::Add => Prim::WrappingAdd,
        Prim::Subtract => Prim::WrappingSubtract,
        Prim::Multiply => Prim::WrappingMultiply,
        other => other,
    }
}

impl Range {
    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Range {
        Range { low: low.into(), high: high.into() }
    }

    /// The numbers that this many bits hold, and one more for the sign.
    pub fn of_bits(bits: u32) -> Range {
        Range::new(-1i128 << bits, (1i128 << bits) - 1)
    }

    pub fn of_lanes(lanes: Lanes) -> Range {
        let bits = 8 * lanes.bytes();
        if lanes.is_signed() { Range::of_bits(bits - 1) } else { Range::new(0, (1i128 << bits) - 1) }
    }

    pub fn of_storage(storage: Storage) -> Range {
        Lanes::of(storage).map_or(ANY, Range::of_lanes)
    }

    /// For an instruction whose result has bounds whatever its operands are.
    pub fn given_by(program: &Program, op: Op) -> Option<Range> {
        Some(match op {
            Op::Const(Value::Int(number)) => Range::new(number, number),
            Op::BufferLength | Op::Prim(Prim::StrLength) => Range::new(0, LONGEST),
            Op::Load(field) | Op::LoadCell(field) => Range::of_storage(program.storage(program[field].spec.ty)),
            Op::LoadElement(class) => Range::of_storage(program.storage(program[class].layout.element?)),
            Op::Prim(Prim::StrCodeAt | Prim::StrHash | Prim::IdentityHash) => Range::new(0, 1 << 24),
            Op::Prim(Prim::BitCount | Prim::LeadingZeros | Prim::TrailingZeros) => Range::new(0, 64),
            Op::Prim(prim) if let Some(width @ ..8) = prim.bytes_read() => Range::new(0, (1i64 << (8 * width)) - 1),
            Op::Prim(Prim::MaskOf | Prim::MaskBelow) => Range::new(0, u16::MAX),
            _ => return None,
        })
    }

    /// Before any wrapping, so it may not fit an `Int`.
    pub fn of_result(prim: Prim, a: Range, b: Range) -> Range {
        let shift = b.only().map(|count| count & 63);
        let at_corners = |combine: fn(i128, i128) -> i128| {
            let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            corners.into_iter().map(|(a, b)| combine(a, b)).map(|it| Range::new(it, it)).reduce(Range::joined)
        };
        match wrapping(prim) {
            Prim::WrappingAdd => Range::new(a.low + b.low, a.high + b.high),
            Prim::WrappingSubtract => Range::new(a.low - b.high, a.high - b.low),
            Prim::WrappingMultiply => at_corners(|a, b| a * b).unwrap_or(ANY),
            Prim::Divide if b.low > 0 => at_corners(|a, b| a / b).unwrap_or(ANY),
            Prim::Remainder => {
                let most = (b.low.abs().max(b.high.abs()) - 1).max(0);
                Range::new(a.low.clamp(-most, 0), a.high.clamp(0, most))
            }
            Prim::And if a.low >= 0 || b.low >= 0 => {
                Range::new(0, [a, b].iter().filter(|it| it.low >= 0).map(|it| it.high).fold(ANY.high, i128::min))
            }
            Prim::Or | Prim::Xor if a.low >= 0 && b.low >= 0 => Range::new(0, Range::of_bits(a.joined(b).bits()).high),
            Prim::And | Prim::Or | Prim::Xor => Range::of_bits(a.joined(b).bits()),
            Prim::ShiftRight if let Some(count) = shift => Range::new(a.low >> count, a.high >> count),
            Prim::ShiftRightUnsigned if let Some(count @ 1..) = shift => {
                Range::new(0, if a.low >= 0 { a.high } else { u64::MAX.into() } >> count)
            }
            Prim::ShiftLeft if let Some(count) = shift => Range::new(a.low << count, a.high << count),
            _ => ANY,
        }
    }

    /// The one number in it, if that is all.
    pub fn only(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// The fewest for which it lies within `of_bits`.
    pub fn bits(self) -> u32 {
        i128::BITS - self.high.max(!self.low).max(0).leading_zeros()
    }

    pub fn joined(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn lies_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn fits(self) -> bool {
        self.lies_within(ANY)
    }

    pub fn clamped_to(self, other: Range) -> Range {
        Range::new(self.low.clamp(other.low, other.high), self.high.clamp(other.low, other.high))
    }

    pub fn clamped(self) -> Range {
        self.clamped_to(ANY)
    }
}
