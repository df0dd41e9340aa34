//! Marks the blocks that a profile saw run seldom or never. Code generation moves them out of the way, and lets them pay
//! for keeping references across their calls.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use jmf_ir::{Args, Block, BlockId, ClassId, Executable, Function, Inst, LocId, Op, Program, Term, cfg};

use super::Guide;

/// One side of a branch is seldom taken if the other is this many times as often.
const LOPSIDED: u64 = 100;

pub(crate) fn mark_seldom_blocks(program: &Program, guide: &Guide, executable: &mut Executable) {
    for function in executable.functions.values_mut().filter(|_| !guide.is_empty()) {
        let seldom = seldom_blocks(program, guide, function);
        for block in seldom.indices().filter(|&block| seldom[block]) {
            let function = Arc::make_mut(function);
            let result = function.types.push(ClassId::NULL);
            function.blocks[block]
                .insts
                .insert(0, Inst { result, op: Op::Seldom, args: Args::new(), loc: LocId::NONE });
        }
    }
}

fn seldom_blocks(program: &Program, guide: &Guide, function: &Function) -> IndexVec<BlockId, bool> {
    let predecessors = cfg::predecessors(function);
    let mut seldom: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
    // A loop that the profile missed may still matter to another input, so it is left as it is.
    for (id, block) in function.blocks.iter_enumerated().skip(1) {
        let is_branched_to = |from: BlockId| {
            let Term::Branch { then, otherwise, .. } = &function.blocks[from].term else { return false };
            let other = if then.block == id { otherwise.block } else { then.block };
            is_outweighed(program, guide, block, &function.blocks[other])
        };
        let is_marked = |from: BlockId| function.blocks[from].insts.iter().any(|inst| inst.op == Op::Seldom);
        seldom[id] =
            predecessors[id].iter().all(|&from| from < id && (seldom[from] || is_marked(from) || is_branched_to(from)));
    }
    seldom
}

fn is_outweighed(program: &Program, guide: &Guide, block: &Block, other: &Block) -> bool {
    // A constant stands wherever it was first needed.
    let locs = |block: &'_ Block| -> Vec<_> {
        let insts = block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_)) && inst.loc != LocId::NONE);
        insts.map(|inst| inst.loc).collect()
    };
    let (ours, theirs) = (locs(block), locs(other));
    let never_ran = |locs: &[LocId]| !locs.is_empty() && locs.iter().all(|&loc| guide.never_ran(program, loc));
    let runs = |locs: &[LocId]| locs.iter().filter_map(|&loc| guide.runs.get(&program[loc].span)).max().copied();
    let is_same_call = ours.first().zip(theirs.first()).is_some_and(|(&a, &b)| program[a].caller == program[b].caller);
    let is_lopsided = runs(&ours).zip(runs(&theirs)).is_some_and(|(ours, theirs)| ours < theirs / LOPSIDED);
    never_ran(&ours) && !never_ran(&theirs) || is_same_call && is_lopsided
}
