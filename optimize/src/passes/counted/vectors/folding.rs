//! Writes the reductions: their state before the loop, in each pass, and their results after it.

use jmf_ir::{ClassId, Lanes, Op, Prim, ValueId, VectorOp};

use super::graph::NodeId;
use super::reductions::{Combining, Reduction, SUM_BITS, is_wide};
use super::writing::Writing;
use crate::passes::counted::round::Round;
use crate::passes::intervals::Range;

const ADD: VectorOp = VectorOp::Each(Prim::WrappingAdd);
/// The bits of a term's lower half, which is never looked at.
const HALF: u32 = 32;
/// The upper half of a larger term could not be told from one that was cut to fit a byte.
const WIDEST_TERM: u32 = HALF + 6;

/// To tell whether terms are small: what makes them not negative, and the bits that they then must not have.
pub(super) struct Bound {
    bias: ValueId,
    excess: ValueId,
}

impl Writing<'_> {
    /// However the terms of all rounds are ordered, no sum of some of them may have more than `SUM_BITS`. The gate
    /// sees to that for those with a small range.
    pub fn bound_terms(&mut self, sum: &Reduction) -> Option<Bound> {
        let (graph, gate) = (&self.plan.graph, &mut self.gate);
        let count = Some(sum.bounded.len()).filter(|&count| count > 0)?.next_power_of_two();
        let rounds = gate.code.compute(Prim::WrappingSubtract, gate.last, gate.first);
        // Counting a few at least leaves room for what a round adds and then drops.
        let rounds = gate.code.compute_with(Prim::Or, rounds, 15);
        let spare = gate.code.emit(Op::Prim(Prim::LeadingZeros), &[rounds], ClassId::INT);
        let bits = gate.code.plus(spare, i64::from(SUM_BITS) - i64::from(i64::BITS + count.ilog2()));
        let needed = sum.bounded.iter().map(|&term| if is_wide(graph, term) { HALF } else { graph.range(term).bits() });
        let needed = gate.code.int(needed.max()?.into());
        gate.demand_that(Prim::IntLessEqual, needed, bits);
        sum.bounded.iter().find(|&&term| is_wide(graph, term))?;

        let most = gate.code.int(WIDEST_TERM.into());
        let bits = gate.code.least(bits, most);
        let place = gate.code.plus(bits, i64::from(u8::BITS) - i64::from(HALF));
        let [bias, excess] = [1, -2].map(|number| {
            let number = self.gate.code.int(number);
            let shifted = self.gate.code.compute(Prim::ShiftLeft, number, place);
            self.emit(Lanes::I16, VectorOp::Spread, &[shifted])
        });
        Some(Bound { bias, excess })
    }

    /// Has a bit set if a term of this pass is too large. Narrowed twice, the terms of four vectors lie in one, and the
    /// upper half of each is the upper byte of an `I16`.
    pub fn excess(&mut self, sum: &Reduction, bound: Bound) -> Option<ValueId> {
        let graph = &self.plan.graph;
        let mut terms: Vec<_> =
            sum.bounded.iter().filter(|&&it| is_wide(graph, it)).flat_map(|&it| self.vectors(it)).collect();
        for lanes in [Lanes::I32, Lanes::I16] {
            terms = terms
                .chunks(2)
                .map(|pair| self.emit(lanes, VectorOp::Narrow, &[pair[0], pair[pair.len() - 1]]))
                .collect();
        }
        let biased = terms.into_iter().map(|terms| self.emit(Lanes::I16, ADD, &[terms, bound.bias])).collect();
        let seen = self.combined(biased, Lanes::Int, VectorOp::Each(Prim::Or))?;
        Some(self.emit(Lanes::Int, VectorOp::Each(Prim::And), &[seen, bound.excess]))
    }

    fn variables(&self, round: &Round, reduction: &Reduction) -> Vec<ValueId> {
        reduction.positions.iter().map(|&position| self.gate.code.name(round.path.params()[position])).collect()
    }

    pub fn initial_state(&mut self, round: &Round, reduction: &Reduction) -> Vec<ValueId> {
        match reduction.start {
            Some(start) => vec![self.vector(start, 0)],
            None if reduction.combining == Combining::Floats => {
                let variables = self.variables(round, reduction);
                self.halved(&variables, Lanes::Float, VectorOp::Pair)
            }
            None => {
                let zero = self.gate.code.int(0);
                vec![self.emit(Lanes::Int, VectorOp::Spread, &[zero])]
            }
        }
    }

    pub fn accumulate(&mut self, reduction: &Reduction, state: &mut [ValueId]) {
        if reduction.combining == Combining::Floats {
            return (0..self.plan.vectors).for_each(|vector| self.add_floats(reduction, vector, state));
        }
        let (lanes, op) = self.operation(reduction);
        for &(is_subtracted, term) in &reduction.terms {
            let vectors = if reduction.combining == Combining::Sum { self.as_ints(term) } else { self.vectors(term) };
            if let Some(all) = self.combined(vectors, lanes, op) {
                let op = if is_subtracted { VectorOp::Each(Prim::WrappingSubtract) } else { op };
                state[0] = self.emit(lanes, op, &[state[0], all]);
            }
        }
    }

    fn add_floats(&mut self, reduction: &Reduction, vector: u32, state: &mut [ValueId]) {
        let sum = &mut state[vector as usize % state.len()];
        let prim = |is_subtracted| if is_subtracted { Prim::FloatSubtract } else { Prim::FloatAdd };
        let terms: Vec<_> =
            reduction.terms.iter().map(|&(minus, term)| (prim(minus), self.vector(term, vector))).collect();
        if !reduction.is_in_order() {
            return terms
                .into_iter()
                .for_each(|(prim, term)| *sum = self.emit(Lanes::Float, VectorOp::Each(prim), &[*sum, term]));
        }
        for lane in 0..2 {
            for &(prim, term) in &terms {
                let term = self.lane(Lanes::Float, term, lane);
                *sum = self.gate.code.emit(Op::Prim(prim), &[*sum, term], ClassId::FLOAT);
            }
        }
    }

    /// Vectors of `Int`s with the same sum as the term has in this pass. It adds in narrow lanes while that is safe.
    fn as_ints(&mut self, term: NodeId) -> Vec<ValueId> {
        let (mut vectors, mut lanes, mut range) =
            (self.vectors(term), self.plan.graph.lanes, self.plan.graph.range(term));
        while lanes != Lanes::Int {
            range = Range::of_result(Prim::Add, range, range);
            if vectors.len() > 1 && range.lies_within(Range::of_lanes(lanes)) {
                vectors = self.halved(&vectors, lanes, ADD);
            } else {
                vectors = vectors.into_iter().map(|vector| self.emit(lanes, VectorOp::AddHalves, &[vector])).collect();
                lanes = lanes.doubled();
            }
        }
        vectors
    }

    fn operation(&self, reduction: &Reduction) -> (Lanes, VectorOp) {
        let lanes = self.plan.graph.lanes;
        match reduction.combining {
            Combining::Sum | Combining::Floats => (Lanes::Int, ADD),
            Combining::Bits(prim) => (lanes, VectorOp::Each(prim)),
            Combining::Min => (lanes, VectorOp::Min),
            Combining::Max => (lanes, VectorOp::Max),
        }
    }

    fn lane(&mut self, lanes: Lanes, vector: ValueId, lane: u8) -> ValueId {
        let ty = if lanes == Lanes::Float { ClassId::FLOAT } else { ClassId::INT };
        self.gate.code.emit(Op::Vector(lanes, VectorOp::Lane(lane)), &[vector], ty)
    }

    /// One for each of its variables.
    pub fn results(&mut self, round: &Round, reduction: &Reduction, state: &[ValueId]) -> Vec<ValueId> {
        if reduction.is_in_order() {
            return state.to_vec();
        } else if reduction.combining == Combining::Floats {
            return state.iter().flat_map(|&pair| [0, 1].map(|lane| self.lane(Lanes::Float, pair, lane))).collect();
        }
        let (lanes, op) = self.operation(reduction);
        let all = (0..lanes.count().ilog2()).fold(state[0], |vector, step| {
            let rotated = self.emit(lanes, VectorOp::Rotate(1 << step), &[vector]);
            self.emit(lanes, op, &[vector, rotated])
        });
        let (before, all) = (self.variables(round, reduction)[0], self.lane(lanes, all, 0));
        let code = &mut self.gate.code;
        vec![match op {
            _ if code.function.types[before] == ClassId::BOOL => {
                let zero = code.int(0);
                let is_false = code.test(Prim::IntEqual, all, zero);
                code.emit(Op::Prim(Prim::Not), &[is_false], ClassId::BOOL)
            }
            VectorOp::Each(prim) if reduction.start.is_none() => code.compute(prim, before, all),
            _ => all,
        }]
    }
}
