//! Tidies control flow. Afterwards every block is reachable and in order, and the constants are in the entry block.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{Block, BlockId, Edge, Effect, Function, Op, Program, Term, Value, ValueId, cfg};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dead_code;
use super::ssa::{self, Replacements};

const MOST_ROUNDS: usize = 4;

pub(crate) fn clean(program: &Program, function: &mut Function) {
    gather_constants(function);
    for _ in 0..MOST_ROUNDS {
        let constants = ssa::constants(function);
        fold_terminators(function, &constants);
        if function.blocks.len() == 1 {
            return dead_code::remove(program, function);
        }
        dead_code::remove_redundant_params(function);
        dead_code::remove(program, function);
        let has_changed = merge_blocks(function) | bypass_empty_blocks(function, &constants);
        if !has_changed {
            break;
        }
    }
    fold_terminators(function, &FxHashMap::default());
    function.blocks.iter_mut().for_each(|block| block.loop_end = None);
}

fn gather_constants(function: &mut Function) {
    let (mut first_of, mut gathered, mut replacements) = (FxHashMap::default(), Vec::new(), Replacements::default());
    for block in &mut function.blocks {
        for inst in block.insts.extract_if(.., |inst| matches!(inst.op, Op::Const(_))) {
            match *first_of.entry((inst.op, function.types[inst.result])).or_insert(inst.result) {
                first if first == inst.result => gathered.push(inst),
                first => replacements.insert(inst.result, first),
            }
        }
    }
    function.blocks[BlockId::ENTRY].insts.splice(..0, gathered);
    replacements.apply(function);
}

fn can_throw(block: &Block) -> bool {
    block.insts.iter().any(|inst| matches!(inst.op.effect(), Effect::Checks | Effect::Anything))
}

/// Turns branches that are decided, and `try`s in which nothing throws, into jumps; and drops what they led to.
fn fold_terminators(function: &mut Function, constants: &FxHashMap<ValueId, Value>) {
    let mut handlers = FxHashSet::default();
    for block in &mut function.blocks {
        block.handler = block.handler.filter(|_| can_throw(block));
        handlers.extend(block.handler);
    }
    for block in &mut function.blocks {
        block.term = match std::mem::take(&mut block.term) {
            Term::Try { body, handler } if !handlers.contains(&handler.block) => Term::Jump(body),
            Term::Branch { then, otherwise, .. } if then == otherwise => Term::Jump(then),
            Term::Branch { condition, then, otherwise } if let Some(&truth) = constants.get(&condition) => {
                Term::Jump(if truth == Value::Bool(true) { then } else { otherwise })
            }
            other => other,
        };
    }
    function.reorder(&cfg::reverse_postorder(function));
}

/// Appends each block to its only predecessor, where that has no other successor.
fn merge_blocks(function: &mut Function) -> bool {
    let predecessors = cfg::predecessors(function);
    let (mut replacements, mut has_merged) = (Replacements::default(), false);
    for id in function.blocks.indices() {
        let mut throws = can_throw(&function.blocks[id]);
        while let Term::Jump(edge) = &function.blocks[id].term
            && predecessors[edge.block].len() == 1
            && let next_throws = can_throw(&function.blocks[edge.block])
            && (!throws || !next_throws || function.blocks[edge.block].handler == function.blocks[id].handler)
        {
            let Edge { block: target, args } = edge.clone();
            let next = std::mem::take(&mut function.blocks[target]);
            next.params.into_iter().zip(args).for_each(|(param, arg)| replacements.insert(param, arg));
            let block = &mut function.blocks[id];
            if next_throws {
                block.handler = next.handler;
            }
            block.insts.extend(next.insts);
            block.term = next.term;
            (throws, has_merged) = (throws || next_throws, true);
        }
    }
    replacements.apply(function);
    has_merged
}

/// Leads edges past blocks that only jump on, or only branch on something that the edge makes constant.
fn bypass_empty_blocks(function: &mut Function, constants: &FxHashMap<ValueId, Value>) -> bool {
    let homes = ssa::homes(function);
    let mut is_passable: IndexVec<BlockId, bool> = index_vec![true; function.blocks.len()];
    for (id, block) in function.blocks.iter_enumerated() {
        is_passable[id] &= block.insts.is_empty();
        block.uses().filter(|&value| homes[value] != id).for_each(|value| is_passable[homes[value]] = false);
        block.term.edges().filter(|edge| edge.block <= id).for_each(|edge| is_passable[edge.block] = false);
    }
    let mut has_changed = false;
    // From the end, so that each block's own edges already lead as far as they can.
    for id in function.blocks.indices().rev() {
        let mut term = function.blocks[id].term.clone();
        if matches!(term, Term::Try { .. }) {
            continue;
        }
        for edge in term.edges_mut().filter(|edge| edge.block > id && is_passable[edge.block]) {
            let empty = &function.blocks[edge.block];
            let passed = |value: ValueId| {
                empty.params.iter().position(|&param| param == value).map_or(value, |at| edge.args[at])
            };
            let onward = match &empty.term {
                Term::Jump(onward) => onward,
                Term::Branch { condition, then, otherwise }
                    if let Some(&truth) = constants.get(&passed(*condition)) =>
                {
                    if truth == Value::Bool(true) {
                        then
                    } else {
                        otherwise
                    }
                }
                _ => continue,
            };
            *edge = Edge { block: onward.block, args: onward.args.iter().map(|&arg| passed(arg)).collect() };
            has_changed = true;
        }
        function.blocks[id].term = term;
    }
    has_changed
}
