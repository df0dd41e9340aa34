//! The fast loop without vectors: copies of what is left of a round, one after the other.

use jmf_ir::{Args, BlockId, Edge, Effect, Function, Op, Prim, Term, ValueId};
use rustc_hash::FxHashMap;

use super::Surroundings;
use super::gate::{Gate, Pass};
use super::round::Round;

/// The most instructions that a round may have, for so many rounds to a pass.
const SIZES: [(usize, u32); 3] = [(5, 8), (10, 4), (16, 2)];
/// A branch on data may be mispredicted, which hides any gain.
const BRANCH: usize = 5;
/// A larger round is still copied once, if that spares it this many checks.
const CHECKS_WORTH_A_COPY: usize = 4;

/// How many rounds a pass should have, if it pays: when counting and checking are much of the work.
pub(super) fn rounds(around: &Surroundings, round: &Round) -> Option<u32> {
    let path = &round.path;
    let walks_buffer = path.insts().any(|inst| {
        let is_access = matches!(inst.op, Op::LoadElement(_) | Op::StoreElement(_) | Op::Prim(Prim::Read8));
        is_access && round.is_invariant(inst.args[0]) && round.forms.contains_key(&inst.args[1])
    });
    // A round that is handed back must not have written anything.
    let (mut has_written, mut size) = (false, 0);
    for block in path.blocks.values() {
        for inst in &block.insts {
            has_written |= inst.op.effect() == Effect::Writes;
            size += weight(around, inst.op, &inst.args);
        }
        size += if path.exit(&block.term).is_some() { 1 } else { block.term.operand().map_or(0, |_| BRANCH) };
        (!has_written || path.exit(&block.term).is_none()).then_some(())?;
    }
    let unrolled = SIZES.into_iter().find(|&(largest, _)| size <= largest).map(|(_, rounds)| rounds);
    let rounds = unrolled
        .or((round.checks_spared >= CHECKS_WORTH_A_COPY).then_some(1))
        .filter(|_| walks_buffer && round.checks_spared > 0)?;
    Some(rounds.min(round.longest_pass))
}

/// An instruction that takes long, or is much code, leaves nothing to gain.
fn weight(around: &Surroundings, op: Op, args: &[ValueId]) -> usize {
    use Prim::*;
    const HEAVY: usize = 32;
    let is_reference = |&value: &ValueId| around.program.is_reference(around.function.types[value]);
    match op {
        Op::Prim(Divide | Remainder) if around.int(args[1]).is_some() => 4,
        Op::Prim(Add | Subtract | Multiply | CheckIndex | WrappingAdd | WrappingSubtract | WrappingMultiply)
        | Op::Prim(And | Or | Xor | ShiftLeft | ShiftRight | ShiftRightUnsigned | BitCount | Not | Identical)
        | Op::Prim(IntEqual | IntLess | IntLessEqual | BoolEqual | FloatEqual | FloatLess | FloatLessEqual)
        | Op::Prim(FloatAdd | FloatSubtract | FloatMultiply | FloatNegate | FloatAbs | IntToFloat | RoundToF32)
        | Op::Prim(Read8) => 1,
        Op::Prim(FloatToInt | Floor | Ceil) => 4,
        Op::Prim(_) => HEAVY,
        _ if op.effect() == Effect::Writes && args.last().is_some_and(is_reference) => HEAVY,
        _ => 1,
    }
}

pub(super) fn write(function: &mut Function, round: &Round, rounds: u32) {
    let mut gate = Gate::open(function, round, &round.setup, rounds);
    let initial: Vec<_> = round.carried().map(|(_, param)| gate.code.name(param)).collect();
    let pass = gate.enter(&initial);
    let mut copier = Copier { gate, round, pass: &pass, rounds, current: 0 };
    let state = (0..rounds).fold(pass.state.clone(), |state, current| {
        copier.current = current;
        copier.copy_round(&state)
    });
    let (counter, state) = copier.gate.repeat(&pass, &state);
    copier.gate.close(counter, round.carried().map(|(position, _)| position).zip(state));
}

struct Copier<'a, 'b> {
    gate: Gate<'a>,
    round: &'a Round,
    pass: &'b Pass,
    rounds: u32,
    current: u32,
}

impl Copier<'_, '_> {
    /// Gives the state for the next round.
    fn copy_round(&mut self, state: &[ValueId]) -> Vec<ValueId> {
        let (round, code) = (self.round, &mut self.gate.code);
        code.names.extend(round.carried().map(|(_, param)| param).zip(state.iter().copied()));
        let (start, (end, next_state)) = (code.block, code.new_block(state));
        let mut copies = FxHashMap::from_iter([(round.path.header, end)]);
        for (&id, block) in round.path.blocks.iter().skip(1) {
            let (copy, params) = code.new_block(&block.params);
            code.names.extend(block.params.iter().copied().zip(params));
            copies.insert(id, copy);
        }
        for (&id, block) in &round.path.blocks {
            self.gate.code.block = if id == round.path.header { start } else { copies[&id] };
            self.gate.code.function.blocks[self.gate.code.block].handler = block.handler;
            for inst in &block.insts {
                let args = self.values(inst.args.iter().copied());
                self.gate.code.copy(inst, &args);
            }
            let mut term = block.term.clone();
            term.edges_mut().for_each(|edge| *edge = self.edge(edge, &copies, state));
            if let Term::Branch { condition, .. } = &mut term {
                *condition = self.gate.code.name(*condition);
            }
            self.gate.code.terminate(term);
        }
        self.gate.code.block = end;
        next_state
    }

    fn edge(&mut self, edge: &Edge, copies: &FxHashMap<BlockId, BlockId>, state: &[ValueId]) -> Edge {
        let round = self.round;
        match copies.get(&edge.block) {
            Some(&block) if edge.block == round.path.header => {
                Edge { block, args: self.values(round.carried().map(|(position, _)| edge.args[position])) }
            }
            Some(&block) => Edge { block, args: self.values(edge.args.iter().copied()) },
            None => self.pass.leave(self.gate.code.plus(self.pass.counter, self.current.into()), state),
        }
    }

    fn values(&mut self, originals: impl Iterator<Item = ValueId>) -> Args {
        let code = &mut self.gate.code;
        let value = |original| match self.round.forms.get(&original) {
            Some(form) => {
                let base = code.evaluate(&form.base(self.rounds), self.pass.counter);
                code.plus(base, form.offset(self.current))
            }
            None => code.name(original),
        };
        originals.map(value).collect()
    }
}
