//! Writes what every fast loop has: its gate, its count, and the way on to the loop as it was written.

use std::ops::RangeInclusive;

use jmf_ir::{BlockId, ClassId, Edge, Effect, Function, Op, Prim, Term, Value, ValueId};
use rustc_hash::FxHashMap;

use super::forms::{ATOM_BITS, Atom, Form, Trend};
use super::round::Round;
use super::setup::{Setup, Step};
use super::tables::CELL_BITS;
use super::writer::{Writer, edge};
use crate::passes::intervals::Range;

pub(super) struct Gate<'a> {
    pub code: Writer<'a>,
    round: &'a Round,
    /// Of a pass.
    rounds: u32,
    /// The header's parameters, as they arrive.
    arrivals: Vec<ValueId>,
    /// Leads past the fast loop.
    closed: BlockId,
    /// Not zero if a number is outside its range. Those tests share one branch, which Cranelift compiles faster.
    excess: Option<ValueId>,
    /// The counter in the first round, and in the last that the fast loop may do.
    pub first: ValueId,
    pub last: ValueId,
}

/// The fast loop, whose parameters are the counter and then its *state*.
pub(super) struct Pass {
    block: BlockId,
    /// Takes the same parameters.
    exit: BlockId,
    /// The counter after the last pass.
    end: ValueId,
    pub counter: ValueId,
    pub state: Vec<ValueId>,
}

impl Pass {
    /// Hands over to the loop as it was written, which does the round with this counter next.
    pub fn leave(&self, counter: ValueId, state: &[ValueId]) -> Edge {
        edge(self.exit, &[&[counter], state].concat())
    }
}

impl<'a> Gate<'a> {
    /// Goes on where all demands are met, and there are rounds enough for a pass.
    pub fn open(function: &'a mut Function, round: &'a Round, setup: &Setup, rounds: u32) -> Gate<'a> {
        let (header, params) = (round.path.header, round.path.params());
        let mut code = Writer { function, block: header, loc: super::location(round), names: FxHashMap::default() };
        let ((entry, arrivals), (closed, _)) = (code.new_block(params), code.new_block(&[]));
        let retries = setup.retries && rounds > 1;
        for &source in round.sources.iter().filter(|&&source| source < header || retries) {
            let edges = code.function.blocks[source].term.edges_mut();
            edges.filter(|edge| edge.block == header).for_each(|edge| edge.block = entry);
        }
        code.function.blocks[closed].term = Term::Jump(edge(header, &arrivals));
        code.names.extend(params.iter().copied().zip(arrivals.iter().copied()));
        code.block = entry;

        let first = code.name(round.counter);
        let mut gate = Gate { code, round, rounds, arrivals, closed, excess: None, first, last: first };
        if retries {
            let excess = gate.code.compute_with(Prim::And, first, (rounds - 1).into());
            gate.demand_zero(excess);
        }
        gate.take_steps(setup);
        gate
    }

    fn take_steps(&mut self, setup: &Setup) {
        let needs_last = |step: &&Step| match step {
            Step::NotNegative(form) => form.trend() == Trend::Falls,
            other => matches!(other, Step::Apart(..) | Step::SmallCells { .. }),
        };
        let mut limits = 0;
        for step in setup.steps.iter().filter(|step| !needs_last(step)) {
            match step {
                Step::NotNegative(form) if form.trend() == Trend::FallsByOne => {
                    let terms = form.terms.iter().copied().filter(|&(atom, _)| atom != Atom::Counter).collect();
                    let last = self.code.evaluate(&Form { terms, ..*form }, self.first);
                    self.last = if limits == 0 { last } else { self.code.least(self.last, last) };
                    limits += 1;
                    // The first limit is the loop's own, and spares a short loop the rest of the gate.
                    if limits == 1 {
                        self.demand_room();
                    }
                }
                other => self.take(other),
            }
        }
        if limits > 1 {
            self.demand_room();
        }
        self.note_excess(self.last, Range::of_bits(ATOM_BITS));
        self.demand_no_excess();
        setup.steps.iter().filter(needs_last).for_each(|step| self.take(step));
    }

    fn take(&mut self, step: &Step) {
        match *step {
            Step::Hoist(ref inst) => {
                // What arithmetic makes of a number that is out of range is harmless until memory is read by it.
                if inst.op.effect() != Effect::Pure {
                    self.demand_no_excess();
                }
                let args: Vec<_> = inst.args.iter().map(|&arg| self.code.name(arg)).collect();
                self.code.copy(inst, &args);
            }
            Step::Is(condition, truth) => self.demand(self.code.name(condition), truth),
            Step::NotNull(reference) => {
                let null = self.code.emit(Op::Const(Value::Null), &[], ClassId::NULL);
                let is_null = self.code.test(Prim::Identical, self.code.name(reference), null);
                self.demand(is_null, false);
            }
            Step::NotNaN(number) => self.demand_that(Prim::FloatEqual, self.code.name(number), self.code.name(number)),
            Step::Within(number, range) => self.note_excess(self.code.name(number), range),
            Step::NotNegative(ref form) => {
                let worst = if form.trend() == Trend::Falls { self.last } else { self.first };
                let (zero, least) = (self.code.int(0), self.code.evaluate(form, worst));
                self.demand_that(Prim::IntLessEqual, zero, least);
            }
            Step::Apart(buffers, ref distance) => self.demand_apart(buffers, distance.as_ref()),
            Step::SmallCells { table, class, growth_bits } => self.demand_small_cells(table, class, growth_bits),
        }
    }

    fn demand_apart(&mut self, [a, b]: [ValueId; 2], distance: Option<&(Form, RangeInclusive<i64>)>) {
        let (apart, _) = self.code.new_block(&[]);
        let are_same = self.code.test(Prim::Identical, self.code.name(a), self.code.name(b));
        self.code.leave_if(are_same, false, apart.into());
        if let Some((form, near)) = distance {
            let (least, most) = (self.code.evaluate(form, self.first), self.code.evaluate(form, self.last));
            let (low, high) = (self.code.int(*near.start()), self.code.int(*near.end()));
            for (less, greater) in [(high, least), (most, low)] {
                let is_far = self.code.test(Prim::IntLess, less, greater);
                self.code.leave_if(is_far, true, apart.into());
            }
        }
        self.code.terminate(Term::Jump(self.closed.into()));
        self.code.block = apart;
    }

    fn demand_small_cells(&mut self, table: ValueId, class: ClassId, growth_bits: u32) {
        let (table, zero) = (self.code.name(table), self.code.int(0));
        let length = self.code.emit(Op::BufferLength, &[table], ClassId::INT);
        let rounds = self.code.compute(Prim::WrappingSubtract, self.last, self.first);
        self.demand_that(Prim::IntLessEqual, length, rounds);
        self.demand_within(rounds, Range::of_bits(CELL_BITS - growth_bits));

        let ((scan, index), (done, _)) = (self.code.new_block(&[zero]), self.code.new_block(&[]));
        self.code.terminate(Term::Jump(edge(scan, &[zero])));
        self.code.block = scan;
        let has_more = self.code.test(Prim::IntLess, index[0], length);
        self.code.leave_if(has_more, false, done.into());
        let cell = self.code.emit(Op::LoadElement(class), &[table, index[0]], ClassId::INT);
        self.demand_within(cell, Range::of_bits(CELL_BITS));
        let next = self.code.plus(index[0], 1);
        self.code.terminate(Term::Jump(edge(scan, &[next])));
        self.code.block = done;
    }

    fn demand(&mut self, condition: ValueId, truth: bool) {
        self.code.leave_if(condition, !truth, self.closed.into());
    }

    pub fn demand_that(&mut self, comparison: Prim, a: ValueId, b: ValueId) {
        let holds = self.code.test(comparison, a, b);
        self.demand(holds, true);
    }

    /// Of a number that is not negative, in a way that the ranges can decide.
    fn demand_zero(&mut self, number: ValueId) {
        let one = self.code.int(1);
        self.demand_that(Prim::IntLess, number, one);
    }

    fn note_excess(&mut self, number: ValueId, range: Range) {
        let (above, bits) = (self.code.plus(number, -range.low as i64), (range.high - range.low + 1).ilog2());
        let excess = self.code.compute_with(Prim::ShiftRightUnsigned, above, bits.into());
        self.excess = Some(self.excess.map_or(excess, |earlier| self.code.compute(Prim::Or, earlier, excess)));
    }

    fn demand_no_excess(&mut self) {
        self.excess.take().into_iter().for_each(|excess| self.demand_zero(excess));
    }

    fn demand_within(&mut self, number: ValueId, range: Range) {
        self.note_excess(number, range);
        self.demand_no_excess();
    }

    fn demand_room(&mut self) {
        let end_of_pass = self.code.plus(self.first, (self.rounds - 1).into());
        self.demand_that(Prim::IntLessEqual, end_of_pass, self.last);
    }

    /// Goes on at the start of a pass.
    pub fn enter(&mut self, state: &[ValueId]) -> Pass {
        // Cranelift would add a mere constant anew in every pass.
        let after = self.code.plus(self.last, 1);
        let count = self.code.compute(Prim::WrappingSubtract, after, self.first);
        let left_over = self.code.compute_with(Prim::And, count, (self.rounds - 1).into());
        let end = self.code.compute(Prim::WrappingSubtract, after, left_over);
        let args = [&[self.first], state].concat();
        let ((block, params), (exit, _)) = (self.code.new_block(&args), self.code.new_block(&args));
        self.code.terminate(Term::Jump(edge(block, &args)));
        self.code.block = block;
        Pass { block, exit, end, counter: params[0], state: params[1..].to_vec() }
    }

    /// Ends a pass, and goes on after the fast loop. Gives the counter and the state as they are there.
    pub fn repeat(&mut self, pass: &Pass, state: &[ValueId]) -> (ValueId, Vec<ValueId>) {
        let next = self.code.plus(pass.counter, self.rounds.into());
        let condition = self.code.test(Prim::IntLess, next, pass.end);
        let otherwise = pass.leave(next, state);
        self.code.terminate(Term::Branch { condition, then: edge(pass.block, &otherwise.args), otherwise });
        self.code.block = pass.exit;
        let params = &self.code.function.blocks[pass.exit].params;
        (params[0], params[1..].to_vec())
    }

    /// `changed` has new values for some of the header's parameters, by position.
    pub fn close(mut self, counter: ValueId, changed: impl IntoIterator<Item = (usize, ValueId)>) {
        let mut args = self.arrivals;
        changed.into_iter().for_each(|(position, value)| args[position] = value);
        for (arg, param) in args.iter_mut().zip(self.round.path.params()) {
            if let Some(form) = self.round.forms.get(param) {
                *arg = self.code.evaluate(form, counter);
            }
        }
        self.code.terminate(Term::Jump(edge(self.round.path.header, &args)));
    }
}
