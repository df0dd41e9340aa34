//! Blocks and their terminators.

use std::cmp::Reverse;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, InstructionData, TrapCode};
use index_vec::{IndexVec, index_vec};
use jmf_ir::{BlockId, ClassId, Edge, Inst, Op, Term, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::conditions::is_condition;
use super::frame::State;
use super::{Lowering, Registers};
use crate::leaves::leaves;
use crate::roots::handlers;

/// Where a branch goes.
#[derive(Clone)]
pub struct Target {
    pub block: clif::Block,
    pub args: SmallVec<[BlockArg; 4]>,
    /// Whether its code should come straight after the branch.
    pub follows: bool,
}

impl Target {
    pub fn with(block: clif::Block, args: &[clif::Value]) -> Target {
        Target { block, args: args.iter().map(|&arg| arg.into()).collect(), follows: false }
    }
}

impl From<clif::Block> for Target {
    fn from(block: clif::Block) -> Target {
        Target::with(block, &[])
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn lower_blocks(&mut self) {
        let function = self.function;
        let mut use_counts: IndexVec<ValueId, u32> = index_vec![0; function.types.len()];
        for (id, block) in function.blocks.iter_enumerated() {
            block.uses().for_each(|value| use_counts[value] += 1);
            for leaf in block.params.iter().flat_map(|&param| leaves(self.program, function.types[param])) {
                self.builder.append_block_param(self.blocks[id], leaf.register_type());
            }
        }
        if function.has_receiver {
            self.not_null.extend(function.params().first().map(|&receiver| (receiver, BlockId::ENTRY)));
        }

        let handlers: FxHashSet<_> = handlers(function).collect();
        let mut exits: IndexVec<BlockId, State> = IndexVec::new();
        let mut absorbed: FxHashMap<BlockId, BlockId> = FxHashMap::default();
        for (id, block) in function.blocks.iter_enumerated() {
            if let Some(&head) = absorbed.get(&id) {
                exits.push(exits[head].clone());
                continue;
            }
            self.start_block(id, handlers.contains(&id), &exits);
            if let Some(chain) = self.chain_from(id, &use_counts) {
                absorbed.extend(chain.absorbed().map(|link| (link, id)));
                self.lower_chain(&chain);
                exits.push(std::mem::take(&mut self.state));
                continue;
            }
            // A test that only decides the branch is not made into a `Bool` first.
            let last = block.insts.iter().rfind(|inst| !matches!(inst.op, Op::Const(_)));
            let decider = last.filter(|inst| {
                let decides = matches!(block.term, Term::Branch { condition, .. } if condition == inst.result);
                decides && is_condition(inst) && use_counts[inst.result] == 1
            });
            for inst in block.insts.iter().filter(|inst| decider.is_none_or(|decider| decider.result != inst.result)) {
                self.lower_inst(inst);
            }
            self.lower_terminator(&block.term, decider);
            exits.push(std::mem::take(&mut self.state));
        }
    }

    fn start_block(&mut self, id: BlockId, is_handler: bool, exits: &IndexVec<BlockId, State>) {
        let (roots, block) = (self.roots, self.blocks[id]);
        self.block = id;
        self.builder.switch_to_block(block);
        if roots.is_cold[id] {
            self.builder.set_cold_block(block);
        }
        self.state = match roots.loops.get(&id) {
            _ if is_handler => State::default(),
            Some(kept) => State { loaded: kept.clone(), fresh: Vec::new() },
            None => {
                self.builder.seal_block(block);
                let mut states = roots.predecessors[id].iter().map(|&from| &exits[from]);
                states.next().map(|first| states.fold(first.clone(), State::meet)).unwrap_or_default()
            }
        };
        self.state.loaded.retain(|&value| roots.is_live_in(id, value));

        self.clear_shadows(id);
        let mut registers = Registers::from_slice(self.builder.block_params(self.blocks[id])).into_iter();
        for &param in &self.function.blocks[id].params {
            let count = leaves(self.program, self.ty(param)).len();
            self.define(param, registers.by_ref().take(count).collect());
        }
    }

    fn lower_terminator(&mut self, term: &Term, decider: Option<&'a Inst>) {
        match term {
            Term::Jump(edge) | Term::Try { body: edge, .. } => {
                let target = self.target(edge);
                self.jump(&target);
            }
            Term::Branch { condition, then, otherwise } if self.only_chooses_integers(then, otherwise) => {
                let (yes, no) = (self.operands(&then.args), self.operands(&otherwise.args));
                let condition = match decider {
                    Some(test) => self.condition_value(test),
                    None => self.scalar(*condition),
                };
                let chosen =
                    yes.into_iter().zip(no).map(|(a, b)| if a == b { a } else { self.ins().select(condition, a, b) });
                let chosen: Registers = chosen.collect();
                self.jump(&Target::with(self.blocks[then.block], &chosen));
            }
            Term::Branch { condition, then, otherwise } => {
                // Staying in a loop is likelier than leaving it. Otherwise the optimiser's order stands.
                let rank = |edge: &Edge| (Reverse(self.roots.loop_depths[edge.block]), edge.block);
                let follows = rank(then) < rank(otherwise);
                let (yes, no) = (Target { follows, ..self.target(then) }, self.target(otherwise));
                if let Some(test) = decider {
                    self.branch_on(test, &yes, &no);
                } else {
                    let condition = self.scalar(*condition);
                    self.branch(condition, &yes, &no);
                }
            }
            Term::Return(value) => {
                let result = self.operand(*value);
                self.ins().return_(&result);
            }
            Term::Unreachable => self.unreachable(),
        }
    }

    /// As `min` and `max` do. A conditional move cannot be mispredicted.
    fn only_chooses_integers(&self, then: &Edge, otherwise: &Edge) -> bool {
        const MOST_MOVES: usize = 2;
        let choices = || then.args.iter().zip(&otherwise.args).filter(|(a, b)| a != b);
        then.block == otherwise.block
            && !self.roots.loops.contains_key(&then.block)
            && choices().count() <= MOST_MOVES
            && choices().all(|(&value, _)| matches!(self.ty(value), ClassId::INT | ClassId::BOOL))
    }

    pub(super) fn target(&mut self, edge: &Edge) -> Target {
        for &value in self.roots.loops.get(&edge.block).into_iter().flatten() {
            self.ensure_loaded(value);
        }
        Target::with(self.blocks[edge.block], &self.operands(&edge.args))
    }

    pub(super) fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(super) fn jump(&mut self, target: &Target) {
        self.ins().jump(target.block, &target.args);
    }

    /// Cranelift lays the second target of a branch out first.
    pub(super) fn branch(&mut self, condition: clif::Value, yes: &Target, no: &Target) {
        let (condition, first, second) =
            if yes.follows { (self.negate(condition), no, yes) } else { (condition, yes, no) };
        self.ins().brif(condition, first.block, &first.args, second.block, &second.args);
    }

    pub(super) fn negate(&mut self, condition: clif::Value) -> clif::Value {
        let dfg = &self.builder.func.dfg;
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            // Cranelift turns a comparison of integers round by itself, but not one of floats.
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => self.ins().fcmp(cond.complement(), a, b),
            _ => self.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        }
    }

    /// Leaves for `target` if the condition is not zero, and otherwise goes on in a new block.
    pub(super) fn leave_if(&mut self, condition: clif::Value, target: &Target) {
        let next = self.next_block();
        self.branch(condition, target, &next.into());
        self.enter(next);
    }

    pub(super) fn leave_unless(&mut self, condition: clif::Value, target: &Target) {
        let next = self.next_block();
        self.branch(condition, &Target { follows: true, ..next.into() }, target);
        self.enter(next);
    }

    /// A block that is as cold as the current one.
    pub(super) fn next_block(&mut self) -> clif::Block {
        let is_cold = self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.builder.create_block() }
    }

    pub(super) fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block to which nothing more will branch.
    pub(super) fn enter(&mut self, block: clif::Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    /// Gives `usual`, unless the condition is not zero: then `rare` works the result out, away from the hot code.
    pub(super) fn unless_rare(
        &mut self,
        is_rare: clif::Value,
        usual: impl FnOnce(&mut Self) -> clif::Value,
        rare: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (slow, join) = (self.cold_block(), self.next_block());
        self.leave_if(is_rare, &slow.into());
        let result = usual(self);
        let ty = self.builder.func.dfg.value_type(result);
        let joined = self.builder.append_block_param(join, ty);
        self.jump(&Target::with(join, &[result]));
        self.enter(slow);
        let result = rare(self);
        self.jump(&Target::with(join, &[result]));
        self.enter(join);
        joined
    }
}
