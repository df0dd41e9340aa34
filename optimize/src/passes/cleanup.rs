//! Tidies control flow. Afterwards every block is reachable and in order, and the constants are in the entry block.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{Block, BlockId, Edge, Effect, Function, Inst, Op, Program, Term, Value, ValueId, cfg};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dead_code;
use super::ssa::{self, Replacements};

const MOST_ROUNDS: usize = 4;

/// The values that are constant `Bool`s.
type Truths = FxHashMap<ValueId, bool>;

pub(crate) fn clean(program: &Program, function: &mut Function) {
    let truths = gather_constants(function);
    let mut may_have_dead_code = true;
    for round in 1.. {
        may_have_dead_code |= fold_terminators(function, &truths);
        if may_have_dead_code {
            dead_code::remove_unneeded(program, function);
        }
        if function.blocks.len() == 1 || round > MOST_ROUNDS {
            break;
        }
        let has_merged = merge_blocks(function);
        may_have_dead_code = bypass_empty_blocks(function, &truths);
        if !has_merged && !may_have_dead_code && !function.blocks.iter().any(|block| is_decided(&block.term, &truths)) {
            break;
        }
    }
    function.blocks.iter_mut().for_each(|block| block.loop_end = None);
}

fn gather_constants(function: &mut Function) -> Truths {
    let (mut first_of, mut gathered, mut replacements) = (FxHashMap::default(), Vec::new(), Replacements::default());
    for block in &mut function.blocks {
        for inst in block.insts.extract_if(.., |inst| matches!(inst.op, Op::Const(_))) {
            match *first_of.entry((inst.op, function.types[inst.result])).or_insert(inst.result) {
                first if first == inst.result => gathered.push(inst),
                first => replacements.insert(inst.result, first),
            }
        }
    }
    let truth =
        |inst: &Inst| if let Op::Const(Value::Bool(truth)) = inst.op { Some((inst.result, truth)) } else { None };
    let truths = gathered.iter().filter_map(truth).collect();
    function.blocks[BlockId::ENTRY].insts.splice(..0, gathered);
    replacements.apply(function);
    truths
}

fn is_decided(term: &Term, truths: &Truths) -> bool {
    matches!(term, Term::Branch { condition, then, otherwise } if then == otherwise || truths.contains_key(condition))
}

fn can_throw(block: &Block) -> bool {
    block.insts.iter().any(|inst| matches!(inst.op.effect(), Effect::Checks | Effect::Anything))
}

/// Turns branches that are decided, and `try`s in which nothing throws, into jumps; and drops what they led to. Says
/// whether there were any.
fn fold_terminators(function: &mut Function, truths: &Truths) -> bool {
    let mut handlers = FxHashSet::default();
    for block in &mut function.blocks {
        block.handler = block.handler.filter(|_| can_throw(block));
        handlers.extend(block.handler);
    }
    let mut has_folded = false;
    for block in &mut function.blocks {
        let only_edge = match &block.term {
            Term::Try { body, handler } if !handlers.contains(&handler.block) => body,
            term @ Term::Branch { condition, then, otherwise } if is_decided(term, truths) => {
                if truths.get(condition) == Some(&false) { otherwise } else { then }
            }
            _ => continue,
        };
        (block.term, has_folded) = (Term::Jump(only_edge.clone()), true);
    }
    let order = cfg::reverse_postorder(function);
    if !order.iter().copied().eq(function.blocks.indices()) {
        function.reorder(&order);
    }
    has_folded
}

/// Appends each block to its only predecessor, where that has no other successor.
fn merge_blocks(function: &mut Function) -> bool {
    let mut ways_in: IndexVec<BlockId, u32> = index_vec![0; function.blocks.len()];
    function.blocks.iter().flat_map(|block| block.term.edges()).for_each(|edge| ways_in[edge.block] += 1);
    let has_handlers = function.blocks.iter().any(|block| block.handler.is_some());
    // Only under a handler does it matter which instructions throw.
    let throws_to_handler = |block: &Block| has_handlers && can_throw(block);
    let (mut replacements, mut has_merged) = (Replacements::default(), false);
    for id in function.blocks.indices() {
        let mut throws = throws_to_handler(&function.blocks[id]);
        while let Term::Jump(edge) = &function.blocks[id].term
            && ways_in[edge.block] == 1
            && let next_throws = throws_to_handler(&function.blocks[edge.block])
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
fn bypass_empty_blocks(function: &mut Function, truths: &Truths) -> bool {
    let is_empty = |block: &Block| block.insts.is_empty() && block.term.edges().next().is_some();
    let mut is_passable: IndexVec<BlockId, bool> = function.blocks.iter().map(is_empty).collect();
    if !is_passable.contains(&true) {
        return false;
    }
    let homes = ssa::homes(function);
    for (id, block) in function.blocks.iter_enumerated() {
        block.uses().filter(|&value| homes[value] != id).for_each(|value| is_passable[homes[value]] = false);
        block.term.edges().filter(|edge| edge.block <= id).for_each(|edge| is_passable[edge.block] = false);
    }
    let mut has_changed = false;
    // From the end, so that each block's own edges already lead as far as they can.
    for id in function.blocks.indices().rev() {
        let term = &function.blocks[id].term;
        if matches!(term, Term::Try { .. }) || !term.edges().any(|edge| is_passable[edge.block]) {
            continue;
        }
        let mut term = term.clone();
        for edge in term.edges_mut().filter(|edge| edge.block > id && is_passable[edge.block]) {
            let empty = &function.blocks[edge.block];
            let passed = |value: ValueId| {
                empty.params.iter().position(|&param| param == value).map_or(value, |at| edge.args[at])
            };
            let onward = match &empty.term {
                Term::Jump(onward) => onward,
                Term::Branch { condition, then, otherwise } if let Some(&truth) = truths.get(&passed(*condition)) => {
                    if truth {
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
