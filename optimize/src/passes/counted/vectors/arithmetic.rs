//! The primitives as nodes, and the doubts that stand for their checks.

use jmf_ir::{ClassId, Effect, Inst, Lanes, Prim, ValueId};

use super::flattening::Flat;
use super::graph::{Node, NodeId};
use super::reductions::{self, Reduction};
use crate::passes::counted::Obstacle;
use crate::passes::counted::setup::Step;
use crate::passes::intervals::{ANY, Range, wrapping};

/// A result that may not fit its lane.
pub(super) struct Overflow {
    pub node: NodeId,
    pub mask: NodeId,
    /// The instruction, if that throws where the result does not fit an `Int`.
    pub check: Option<ValueId>,
}

impl Flat<'_> {
    pub fn primitive(&mut self, prim: Prim, inst: &Inst) -> Result<NodeId, Obstacle> {
        use Prim::*;
        let operands: Vec<_> = inst.args.iter().map(|&arg| self.node(arg)).collect();
        let graph = &mut self.graph;
        Ok(match (prim, &operands[..]) {
            (Not, &[a]) => graph.not(a),
            (FloatNegate | FloatAbs | Sqrt | Floor | Ceil | IntToFloat | RoundToF32, &[a]) => {
                graph.add(Node::Unary(prim, a), ClassId::FLOAT, ANY)
            }
            (FloatAdd | FloatSubtract | FloatMultiply | FloatDivide, &[a, b]) => {
                graph.add(Node::Binary(prim, a, b), ClassId::FLOAT, ANY)
            }
            (IntEqual | FloatEqual | FloatLess | FloatLessEqual, &[a, b]) => graph.mask(prim, a, b),
            (BoolEqual, &[a, b]) => graph.mask(IntEqual, a, b),
            (IntLess, &[a, b]) => graph.less(a, b),
            (IntLessEqual, &[a, b]) => {
                let is_greater = graph.less(b, a);
                graph.not(is_greater)
            }
            (And | Or | Xor, &[a, b]) => self.bits(prim, a, b),
            (Multiply | WrappingMultiply, _) if graph.lanes.bytes() == 1 => return Err(Obstacle::TooNarrow),
            (Add | Subtract | Multiply | WrappingAdd | WrappingSubtract | WrappingMultiply, &[a, b]) => {
                self.number(wrapping(prim), a, b, (prim.effect() == Effect::Checks).then_some(inst.result))
            }
            (ShiftLeft | ShiftRight | ShiftRightUnsigned, &[a, count]) => self.shift(prim, a, count)?,
            (Divide | Remainder, &[a, b])
                if let Some(divisor @ 2..) = graph.as_int(b)
                    && divisor.count_ones() == 1 =>
            {
                self.divide(prim, a, divisor)?
            }
            _ => return Err(Obstacle::of(inst.op)),
        })
    }

    fn bits(&mut self, prim: Prim, a: NodeId, b: NodeId) -> NodeId {
        let range = Range::of_result(prim, self.graph.range(a), self.graph.range(b));
        self.graph.add(Node::Binary(prim, a, b), ClassId::INT, range)
    }

    fn number(&mut self, prim: Prim, a: NodeId, b: NodeId, check: Option<ValueId>) -> NodeId {
        let lanes = self.graph.lanes;
        let [left, right] = [a, b].map(|operand| match self.graph[operand] {
            // A factor for narrow numbers is seldom large. Where it is, vectors of `Int`s would gain nothing.
            Node::Invariant(factor) if prim == Prim::WrappingMultiply && lanes == Lanes::I32 => {
                self.setup.add(Step::Within(factor, Range::of_lanes(Lanes::I16)));
                Range::of_lanes(Lanes::I16)
            }
            _ => self.graph.range(operand),
        });
        let (exact, room) = (Range::of_result(prim, left, right), Range::of_lanes(lanes));
        let wraps = lanes == Lanes::Int && check.is_none();
        let is_carried = self.graph.facts[a].is_carried || self.graph.facts[b].is_carried;
        let range = match exact.lies_within(room) {
            true => exact,
            false if wraps || is_carried => ANY,
            false => exact.clamped_to(room),
        };
        let node = self.graph.add(Node::Binary(prim, a, b), ClassId::INT, range);
        if !exact.lies_within(room) && !wraps {
            self.overflows.push(Overflow { node, mask: self.mask, check: check.filter(|_| !exact.fits()) });
        }
        node
    }

    fn shift(&mut self, prim: Prim, a: NodeId, count: NodeId) -> Result<NodeId, Obstacle> {
        let lanes = self.graph.lanes;
        let count = match self.graph[count] {
            _ if let Some(count) = self.graph.as_int(count) => match count & 63 {
                0 => return Ok(a),
                count if count < i64::from(8 * lanes.bytes()) => self.graph.int(count),
                _ => return Err(Obstacle::TooNarrow),
            },
            Node::Invariant(_) if lanes == Lanes::Int => count,
            Node::Invariant(_) => return Err(Obstacle::TooNarrow),
            _ => return Err(Obstacle::NoVectorForm(prim)),
        };
        let is_unsigned = prim == Prim::ShiftRight && self.graph.range(a).low >= 0;
        Ok(self.number(if is_unsigned { Prim::ShiftRightUnsigned } else { prim }, a, count, None))
    }

    /// By a power of two. A negative number is first raised, so that the quotient is rounded towards zero.
    fn divide(&mut self, prim: Prim, a: NodeId, divisor: i64) -> Result<NodeId, Obstacle> {
        let (zero, ones) = (self.graph.int(0), self.graph.int(divisor - 1));
        let is_negative = self.graph.less(a, zero);
        let raise = self.graph.select(is_negative, ones, zero);
        // That keeps it within its range, or makes it less than the divisor.
        let range = self.graph.range(a).joined(self.graph.range(raise));
        let raised = if raise == zero {
            a
        } else {
            self.graph.add(Node::Binary(Prim::WrappingAdd, a, raise), ClassId::INT, range)
        };
        if prim == Prim::Divide {
            let count = self.graph.int(divisor.ilog2().into());
            return self.shift(Prim::ShiftRight, raised, count);
        }
        let rest = self.bits(Prim::And, raised, ones);
        Ok(if raise == zero { rest } else { self.number(Prim::WrappingSubtract, rest, raise, None) })
    }

    /// Leaves the overflows of running sums to those, and makes doubts of the others.
    pub fn settle_overflows(&mut self, reductions: &mut [Reduction]) -> Result<(), Obstacle> {
        for overflow in std::mem::take(&mut self.overflows) {
            if !reductions::take_overflow(self, reductions, &overflow) {
                let doubt = self.doubt_of(overflow.node)?;
                self.doubt_where(overflow.mask, doubt, overflow.check);
            }
        }
        Ok(())
    }

    fn doubt_of(&mut self, result: NodeId) -> Result<NodeId, Obstacle> {
        let Node::Binary(prim, a, b) = self.graph[result] else { return Err(Obstacle::TooNarrow) };
        let is_offset =
            |a: NodeId, b: NodeId| matches!(self.graph[a], Node::Invariant(_)) && self.graph.range(b).bits() < 10;
        // Narrow lanes are only right where what does not fit them is likely to be an error.
        let is_seldom = match self.graph.lanes {
            Lanes::Int => true,
            Lanes::I32 => !self.stores.is_empty(),
            Lanes::I16 => is_offset(a, b) || is_offset(b, a),
            _ => false,
        };
        match prim {
            Prim::WrappingAdd | Prim::WrappingSubtract if is_seldom => {
                // The result lies on the wrong side of the first operand. No range may decide that.
                let is_swapped = prim == Prim::WrappingAdd && self.graph.range(a).low >= 0;
                let (a, b) = if is_swapped { (b, a) } else { (a, b) };
                let (less, greater) = if prim == Prim::WrappingAdd { (result, a) } else { (a, result) };
                let (is_back, zero) = (self.graph.mask(Prim::IntLess, less, greater), self.graph.int(0));
                let is_negative = self.graph.less(b, zero);
                Ok(match self.graph.as_truth(is_negative) {
                    Some(false) => is_back,
                    _ => self.graph.mask(Prim::Xor, is_back, is_negative),
                })
            }
            Prim::WrappingMultiply if self.graph.lanes == Lanes::Int => {
                const PRODUCT_BITS: u32 = 62;
                let (a, b) = if self.graph.range(a).bits() <= self.graph.range(b).bits() { (a, b) } else { (b, a) };
                let bits = self.graph.range(a).bits().min(PRODUCT_BITS / 2);
                let doubts = [self.exceeds(a, bits), self.exceeds(b, PRODUCT_BITS - bits)];
                Ok(self.graph.or(doubts[0], doubts[1]))
            }
            _ => Err(Obstacle::TooNarrow),
        }
    }

    fn exceeds(&mut self, number: NodeId, bits: u32) -> NodeId {
        let (low, high) = (self.graph.int(-1 << bits), self.graph.int((1 << bits) - 1));
        let (is_below, is_above) = (self.graph.less(number, low), self.graph.less(high, number));
        self.graph.or(is_below, is_above)
    }
}
