//! Takes out of a loop's usual path all that a gate can do once, and all that follows from the counter.

use jmf_eval::Place;
use jmf_ir::cfg::Loop;
use jmf_ir::{Args, ClassId, Effect, Inst, Op, Prim, Term, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::{Atom, Form, Trend};
use super::round::Round;
use super::setup::Step;
use super::{Obstacle, Surroundings};
use crate::passes::effects;
use crate::passes::intervals::{ANY, Range, wrapping};

const FEWEST_ROUNDS: i64 = 8;
const LARGEST_BLOCK: i64 = 1 << 20;

struct Survey<'a> {
    around: &'a Surroundings<'a>,
    round: Round,
    written: FxHashSet<Place>,
    hoisted: FxHashMap<(Op, Args, ClassId), ValueId>,
    comparisons: FxHashMap<ValueId, (Prim, [ValueId; 2])>,
    /// Whether a branch that always goes the same way has been passed. It may be a test that a conversion needs.
    has_forked: bool,
}

pub(super) fn simplify(around: &Surroundings, round: Round, found: &Loop) -> Result<Round, Obstacle> {
    let written = round.path.insts().filter_map(|inst| effects::written_place(inst.op)).collect();
    let (hoisted, comparisons) = (FxHashMap::default(), FxHashMap::default());
    Survey { around, round, written, hoisted, comparisons, has_forked: false }.run(found)
}

impl Survey<'_> {
    fn run(mut self, found: &Loop) -> Result<Round, Obstacle> {
        for id in self.round.path.blocks.keys().copied().collect::<Vec<_>>() {
            let mut block = self.round.path.blocks[&id].clone();
            block.insts.retain_mut(|inst| self.keeps(inst));
            block.replace_uses(|value| self.resolved(value));
            if let Some(exit) = self.round.path.exit(&block.term) {
                if self.rules_out(exit.condition, exit.stays_if) {
                    let is_check = self.around.doomed[exit.target] && !self.round.is_invariant(exit.condition);
                    self.round.checks_spared += usize::from(is_check);
                    block.term = Term::Jump(exit.onward.clone());
                } else if !self.around.doomed[exit.target] {
                    let is_first = self.round.setup.limits().next().is_none();
                    let ending = if is_first { Obstacle::NotCounted } else { Obstacle::LeavesEarly };
                    return Err(self.round.path.detour.filter(|_| found.contains(exit.target)).unwrap_or(ending));
                }
            } else if let Some(condition) = block.term.operand() {
                self.has_forked |= self.round.is_invariant(condition);
                // What only some rounds do may be out of range in the first ones, as in `if i > 0 then a[i - 1]`.
                self.round.setup.retries |= self.compares_counter(condition);
            }
            self.round.path.blocks.insert(id, block);
        }
        self.drop_unused();
        self.drop_evident();
        self.round.setup.limits().next().ok_or(Obstacle::NotCounted)?;
        match self.most_rounds() {
            Some(..FEWEST_ROUNDS) => return Err(Obstacle::FewRounds),
            Some(rounds) => self.round.longest_pass = self.round.longest_pass.min(1 << (rounds / 2).ilog2().min(31)),
            None => {}
        }
        Ok(self.round)
    }

    fn resolved(&self, value: ValueId) -> ValueId {
        self.round.same.get(&value).copied().unwrap_or(value)
    }

    fn form(&self, value: ValueId) -> Option<Form> {
        self.round.form(self.around, value)
    }

    fn keeps(&mut self, inst: &mut Inst) -> bool {
        inst.args.iter_mut().for_each(|arg| *arg = self.resolved(*arg));
        if let (Op::Prim(prim), &[a, b]) = (inst.op, &inst.args[..]) {
            let [left, right] = [a, b].map(|operand| self.round.range(self.around, operand));
            let range = Range::of_result(prim, left, right);
            match prim {
                Prim::IntLess | Prim::IntLessEqual | Prim::IntEqual => {
                    self.comparisons.insert(inst.result, (prim, [a, b]));
                }
                Prim::CheckIndex if let Some(length) = self.form(b) => {
                    // Who cuts an index down to a size has a buffer of that size. A type's bounds say less.
                    let is_cut = |inst: &Inst| matches!(inst.op, Op::Prim(Prim::And | Prim::Remainder));
                    let is_telling =
                        length.as_constant().is_some() || self.around.definitions.get(a).is_some_and(is_cut);
                    let index = self.form(a);
                    if self.round.setup.index(index.as_ref(), if is_telling { left } else { ANY }, &length) {
                        self.round.checks_spared += usize::from(!self.round.is_invariant(a));
                        return false;
                    }
                }
                _ if range.fits() && range != ANY => drop(self.round.ranges.insert(inst.result, range)),
                _ => {}
            }
        }
        if inst.args.iter().all(|&arg| self.round.is_invariant(arg)) && self.hoists(inst) {
            return false;
        }
        match self.form_of_result(inst) {
            Some(form) => self.round.forms.insert(inst.result, form).is_some(),
            None => self.round.varying.insert(inst.result),
        }
    }

    /// The gate runs it even where no round would, so nothing that the loop tests can be trusted.
    fn hoists(&mut self, inst: &Inst) -> bool {
        let (around, args) = (self.around, &inst.args);
        let origins = args.iter().map(|&arg| self.round.origin(around, arg)).collect::<Args>();
        let key = (inst.op, origins.clone(), around.function.types[inst.result]);
        if let Some(&earlier) = self.hoisted.get(&key) {
            self.round.same.insert(inst.result, earlier);
            return true;
        }
        let forms: Vec<_> = args.iter().map(|&arg| self.form(arg)).collect();
        let (setup, mut op) = (&mut self.round.setup, inst.op);
        match inst.op {
            _ if self.has_forked && may_need_test(around, inst) => return false,
            _ if effects::read_place(op).is_some_and(|place| self.written.contains(&place)) => return false,
            Op::CheckNull(_) => {
                setup.add(Step::NotNull(origins[0]));
                return true;
            }
            Op::Load(_) if around.program.is_reference(around.function.types[args[0]]) => {
                setup.add(Step::NotNull(origins[0]));
            }
            Op::BufferLength | Op::Prim(Prim::StrLength | Prim::IsUnmapped) => setup.add(Step::NotNull(origins[0])),
            Op::LoadElement(_) => {
                let length = setup.length_of(origins[0]);
                if !setup.index(forms[1].as_ref(), ANY, &length) {
                    return false;
                }
            }
            Op::Prim(prim @ (Prim::Add | Prim::Subtract | Prim::Multiply)) => {
                let range = Range::of_bits(if prim == Prim::Multiply { 31 } else { 61 });
                args.iter().for_each(|&arg| setup.add(Step::Within(arg, range)));
                op = Op::Prim(wrapping(prim));
            }
            Op::Prim(Prim::Divide | Prim::Remainder)
                if forms[1].as_ref().is_some_and(|divisor| setup.order(&0.into(), divisor, 1)) => {}
            Op::Load(_) | Op::LoadGlobal(_) | Op::Convert | Op::Assume(_) => {}
            _ if op.effect() == Effect::Pure => {}
            _ => return false,
        }
        setup.add(Step::Hoist(Inst { op, ..inst.clone() }));
        self.hoisted.insert(key, inst.result);
        true
    }

    fn form_of_result(&mut self, inst: &Inst) -> Option<Form> {
        let (Op::Prim(prim), &[a, b]) = (inst.op, &inst.args[..]) else { return None };
        let (a, b, zero) = (self.form(a)?, self.form(b)?, Form::default());
        let form = match wrapping(prim) {
            Prim::WrappingAdd => a.plus(1, &b)?,
            Prim::WrappingSubtract => a.plus(-1, &b)?,
            Prim::WrappingMultiply if let Some(factor) = a.as_constant() => zero.plus(factor, &b)?,
            Prim::WrappingMultiply => zero.plus(b.as_constant()?, &a)?,
            Prim::And | Prim::Remainder if a == Atom::Counter.into() => {
                let size = b.as_constant()?.checked_add((prim == Prim::And).into())?;
                return self.place_in_block(size, prim == Prim::Remainder);
            }
            _ => return None,
        };
        if prim.effect() == Effect::Checks {
            [&a, &b].into_iter().for_each(|operand| self.round.setup.bound(operand));
        }
        Some(form)
    }

    fn place_in_block(&mut self, size: i64, is_remainder: bool) -> Option<Form> {
        let is_power = size.count_ones() == 1;
        ((2..=LARGEST_BLOCK).contains(&size) && (is_power || is_remainder && size % 2 == 0)).then_some(())?;
        if !is_power {
            self.round.longest_pass = self.round.longest_pass.min(1 << size.trailing_zeros());
        }
        self.round.setup.retries = true;
        self.round.setup.order(&0.into(), &Atom::Counter.into(), 0).then(|| Atom::Within(size).into())
    }

    fn compared_forms(&self, condition: ValueId) -> Option<(Prim, Form, Form)> {
        let &(prim, [a, b]) = self.comparisons.get(&condition)?;
        Some((prim, self.form(a)?, self.form(b)?))
    }

    fn compares_counter(&self, condition: ValueId) -> bool {
        !self.round.is_invariant(condition) && self.compared_forms(condition).is_some()
    }

    /// Has the gate make sure that no round of the fast loop takes an exit, if it can.
    fn rules_out(&mut self, condition: ValueId, stays_if: bool) -> bool {
        if self.round.is_invariant(condition) {
            self.round.setup.add(Step::Is(condition, stays_if));
            return true;
        }
        let Some((prim, a, b)) = self.compared_forms(condition) else { return false };
        let setup = &mut self.round.setup;
        match (prim, stays_if) {
            (Prim::IntEqual, true) => false,
            (Prim::IntEqual, false) if b.trend() == Trend::Stays => setup.order(&a, &b, 1),
            (Prim::IntEqual, false) => setup.order(&b, &a, 1),
            (_, true) => setup.order(&a, &b, (prim == Prim::IntLess).into()),
            (_, false) => setup.order(&b, &a, (prim == Prim::IntLessEqual).into()),
        }
    }

    fn drop_unused(&mut self) {
        let mut used = FxHashSet::default();
        for block in self.round.path.blocks.values_mut().rev() {
            used.extend(block.term.edges().flat_map(|edge| edge.args.iter().copied()).chain(block.term.operand()));
            for position in (0..block.insts.len()).rev() {
                let inst = &block.insts[position];
                if used.contains(&inst.result) || !inst.op.effect().is_removable() {
                    used.extend(inst.args.iter().copied());
                } else {
                    block.insts.remove(position);
                }
            }
        }
    }

    fn drop_evident(&mut self) {
        let first = self.first_count().map_or(ANY, |first| Range::new(first, first));
        let mut steps = std::mem::take(&mut self.round.setup.steps);
        steps.retain(|step| match *step {
            Step::Within(value, range) if value == self.round.counter => !first.lies_within(range),
            Step::Within(value, range) => !self.round.range(self.around, value).lies_within(range),
            _ => true,
        });
        self.round.setup.steps = steps;
    }

    /// Where the loop always starts from one constant.
    fn first_count(&self) -> Option<i64> {
        let Round { path, sources, counter, .. } = &self.round;
        let position = path.params().iter().position(|param| param == counter)?;
        let entries = sources.iter().filter(|&&source| source < path.header);
        let edges = entries.flat_map(|&source| self.around.function.blocks[source].term.edges());
        let firsts = edges.filter(|edge| edge.block == path.header).map(|edge| self.around.int(edge.args[position]));
        firsts.reduce(|a, b| a.filter(|_| a == b))?
    }

    /// Where the source gives both ends of the count.
    fn most_rounds(&self) -> Option<i64> {
        let constant_limits = self.round.setup.limits().filter(|limit| limit.terms.len() == 1);
        (constant_limits.map(|limit| limit.constant).min()? + 1).checked_sub(self.first_count()?)
    }
}

/// Whether it may be safe only after a test of its operand's class.
fn may_need_test(around: &Surroundings, inst: &Inst) -> bool {
    let (program, operand) = (around.program, inst.args.first().map(|&operand| around.function.types[operand]));
    match (inst.op, operand) {
        (Op::Load(field), Some(ty)) => !program.is_reference(ty) || !program.is_subtype(ty, program[field].owner),
        (Op::BufferLength | Op::LoadElement(_) | Op::Prim(Prim::IsUnmapped), Some(ty)) => {
            program[ty].layout.element.is_none()
        }
        (op, _) => op.effect() == Effect::Guarded,
    }
}
