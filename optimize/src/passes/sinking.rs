//! Moves the making of boxes, list cells and strings to where they are needed, which is often only an error's path.

use index_vec::{IndexVec, index_vec};
use jmf_ir::cfg::{Dominators, natural_loops};
use jmf_ir::{BlockId, ClassId, Effect, Function, Inst, Op, Prim, Program, ValueId};

/// What is moved keeps its operands alive, so moving a long chain to its end would keep all of them at once.
const MOST_MOVED_TO_A_BLOCK: usize = 32;

pub(super) fn sink_allocations(program: &Program, function: &mut Function) {
    let types = function.types.clone();
    let is_movable = |inst: &Inst| match inst.op {
        Op::Convert => !program.is_reference(types[inst.args[0]]),
        Op::Make(class) => !program[class].is_value,
        Op::Prim(prim) => prim.effect() == Effect::Allocates && prim != Prim::StrJoin,
        _ => false,
    } && types[inst.result] != ClassId::NEVER;
    if function.blocks.len() == 1 || !function.insts().any(is_movable) {
        return;
    }
    let dominators = Dominators::new(function);
    let mut innermost: IndexVec<BlockId, Option<BlockId>> = index_vec![None; function.blocks.len()];
    for found in natural_loops(function) {
        found.blocks.iter().for_each(|&block| innermost[block] = Some(found.header));
    }
    // The lowest block that dominates all the uses of each value that have been seen.
    let mut needed_in: IndexVec<ValueId, Option<BlockId>> = index_vec![None; types.len()];
    let need = |needed_in: &mut IndexVec<ValueId, Option<BlockId>>, value: ValueId, block: BlockId| {
        let mut common = needed_in[value].unwrap_or(block);
        while !dominators.dominates(common, block) {
            common = dominators.parent[common];
        }
        needed_in[value] = Some(common);
    };
    let mut moved: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
    for id in function.blocks.indices().rev() {
        let term = &function.blocks[id].term;
        term.edges()
            .flat_map(|edge| edge.args.iter().copied())
            .chain(term.operand())
            .for_each(|value| need(&mut needed_in, value, id));
        let mut kept = Vec::new();
        for inst in std::mem::take(&mut function.blocks[id].insts).into_iter().rev() {
            let mut target = needed_in[inst.result].filter(|_| is_movable(&inst)).unwrap_or(id);
            // Inside a loop that it did not stand in, it would be made again in every round.
            while let Some(header) = innermost[target].filter(|&header| header > id) {
                target = dominators.parent[header];
            }
            if moved[target] >= MOST_MOVED_TO_A_BLOCK {
                target = id;
            }
            moved[target] += usize::from(target != id);
            inst.args.iter().for_each(|&arg| need(&mut needed_in, arg, target));
            if target == id { kept.push(inst) } else { function.blocks[target].insts.insert(0, inst) }
        }
        kept.reverse();
        function.blocks[id].insts = kept;
    }
}
