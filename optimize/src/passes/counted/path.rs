//! The usual path through a loop: a copy of the blocks that lead round without a call or an allocation.

use std::collections::BTreeMap;

use jmf_ir::cfg::Loop;
use jmf_ir::{Block, BlockId, Edge, Effect, Inst, Op, Prim, Term, Value, ValueId};
use rustc_hash::FxHashMap;

use super::{Obstacle, Surroundings};

const MOST_INSTRUCTIONS: usize = 160;
const MOST_BLOCKS: usize = 40;
const LONGEST_STEP: i64 = 64;

/// An edge to any other block is an *exit*.
pub(super) struct Path {
    pub header: BlockId,
    pub blocks: BTreeMap<BlockId, Block>,
    /// Why some of the loop's blocks are left out.
    pub detour: Option<Obstacle>,
}

/// How a block with an exit ends.
pub(super) struct Exit<'a> {
    pub condition: ValueId,
    pub stays_if: bool,
    pub onward: &'a Edge,
    pub target: BlockId,
}

impl Path {
    /// `flags` are parameters of the header, each with the value that it is taken to have.
    pub fn of(around: &Surroundings, found: &Loop, flags: &[(ValueId, bool)]) -> Result<Path, Obstacle> {
        let mut path = Path { header: found.header, blocks: BTreeMap::new(), detour: None };
        for &id in found.blocks.iter().rev() {
            let block = &around.function.blocks[id];
            let term = match &block.term {
                Term::Try { .. } => return Err(Obstacle::HasTry),
                Term::Branch { condition, then, otherwise }
                    if let Some(&(_, truth)) = flags.iter().find(|(flag, _)| flag == condition) =>
                {
                    &Term::Jump(if truth { then } else { otherwise }.clone())
                }
                term => term,
            };
            if let Some(inst) = block.insts.iter().find(|inst| is_detour(around, inst)) {
                path.detour = Some(Obstacle::of(inst.op));
            } else if term.edges().any(|edge| edge.block == path.header || path.contains(edge.block)) {
                path.blocks.insert(id, Block { term: term.clone(), ..block.clone() });
            }
        }
        if !path.contains(path.header) {
            return Err(path.detour.unwrap_or(Obstacle::NotCounted));
        }
        if path.blocks.len() > MOST_BLOCKS || path.insts().count() > MOST_INSTRUCTIONS {
            return Err(Obstacle::TooLarge);
        }
        path.drop_unreached();
        Ok(path)
    }

    /// Also replaces each parameter for which only one value is left.
    fn drop_unreached(&mut self) {
        let mut same = FxHashMap::default();
        for id in self.blocks.keys().copied().skip(1).collect::<Vec<_>>() {
            let ways_in: Vec<_> = self.edges_to(id).collect();
            if ways_in.is_empty() {
                self.blocks.remove(&id);
                continue;
            }
            for (position, &param) in self.blocks[&id].params.iter().enumerate() {
                let given = |edge: &&Edge| same.get(&edge.args[position]).copied().unwrap_or(edge.args[position]);
                if ways_in.iter().all(|edge| given(edge) == given(&ways_in[0])) {
                    same.insert(param, given(&ways_in[0]));
                }
            }
        }
        self.blocks.values_mut().for_each(|block| block.replace_uses(|value| *same.get(&value).unwrap_or(&value)));
    }

    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.contains_key(&block)
    }

    pub fn params(&self) -> &[ValueId] {
        &self.blocks[&self.header].params
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    fn edges_to(&self, target: BlockId) -> impl Iterator<Item = &Edge> {
        self.blocks.values().flat_map(|block| block.term.edges()).filter(move |edge| edge.block == target)
    }

    pub fn exit<'a>(&self, term: &'a Term) -> Option<Exit<'a>> {
        let &Term::Branch { condition, ref then, ref otherwise } = term else { return None };
        let stays_if = self.contains(then.block);
        let (onward, other) = if stays_if { (then, otherwise) } else { (otherwise, then) };
        (!self.contains(other.block)).then_some(Exit { condition, stays_if, onward, target: other.block })
    }

    /// The results of its checks, and the conditions of its exits.
    pub fn tested(&self) -> Vec<ValueId> {
        let checks = self.insts().filter(|inst| inst.op.effect() == Effect::Checks).map(|inst| inst.result);
        checks.chain(self.blocks.values().filter_map(|block| Some(self.exit(&block.term)?.condition))).collect()
    }

    /// All that a parameter of the header can be in the next round.
    fn next_values(&self, position: usize) -> Vec<ValueId> {
        let mut values: Vec<_> = self.edges_to(self.header).map(|edge| edge.args[position]).collect();
        for (&id, block) in self.blocks.iter().skip(1).rev() {
            for (position, param) in block.params.iter().enumerate() {
                if values.contains(param) {
                    values.retain(|value| value != param);
                    values.extend(self.edges_to(id).map(|edge| edge.args[position]));
                }
            }
        }
        values
    }

    /// The constant by which a parameter of the header grows in every round.
    pub fn step(&self, around: &Surroundings, position: usize) -> Option<i64> {
        let step_to = |next: ValueId| {
            let inst = around.definitions.get(next).filter(|inst| inst.args.len() == 2)?;
            let amount = around.int(inst.args[1]).filter(|_| inst.args[0] == self.params()[position])?;
            match inst.op {
                _ if !(-LONGEST_STEP..=LONGEST_STEP).contains(&amount) => None,
                Op::Prim(Prim::Add | Prim::WrappingAdd) => Some(amount),
                Op::Prim(Prim::Subtract | Prim::WrappingSubtract) => Some(-amount),
                _ => None,
            }
        };
        self.next_values(position).into_iter().map(step_to).reduce(|a, b| a.filter(|_| a == b))?
    }

    /// The `Bool`s among the header's parameters that are only ever set to one value, with that value.
    pub fn one_way_flags(&self, around: &Surroundings) -> Vec<(ValueId, bool)> {
        let settled = |(position, &param): (usize, &ValueId)| {
            let others = self.next_values(position).into_iter().filter(|&next| next != param);
            let constant = others.map(|next| around.constant(next)).reduce(|a, b| a.filter(|_| a == b))??;
            if let Value::Bool(truth) = constant { Some((param, truth)) } else { None }
        };
        self.params().iter().enumerate().filter_map(settled).collect()
    }
}

fn is_detour(around: &Surroundings, inst: &Inst) -> bool {
    match (inst.op, inst.op.effect()) {
        (Op::Convert, _) => !around.is_alias(inst),
        (Op::Prim(_), Effect::Writes) => true,
        (_, effect) => matches!(effect, Effect::Allocates | Effect::External | Effect::Anything),
    }
}
