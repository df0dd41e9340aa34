//! Removes instructions and block parameters that nothing needs.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{BlockId, Function, Op, Program, Term, ValueId, cfg};

use super::ssa::Replacements;

#[derive(Clone, Copy)]
enum Definition {
    None,
    Inst(BlockId, usize),
    Param(BlockId, usize),
}

/// The entry block and handlers get their parameters from no edge.
fn fixed_blocks(function: &Function) -> IndexVec<BlockId, bool> {
    let mut is_fixed: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
    is_fixed[BlockId::ENTRY] = true;
    for block in &function.blocks {
        if let Term::Try { handler, .. } = &block.term {
            is_fixed[handler.block] = true;
        }
    }
    is_fixed
}

pub(super) fn remove(program: &Program, function: &mut Function) {
    let (predecessors, is_fixed) = (cfg::predecessors(function), fixed_blocks(function));
    let mut definitions: IndexVec<ValueId, _> = index_vec![Definition::None; function.types.len()];
    let mut pending = Vec::new();
    for (id, block) in function.blocks.iter_enumerated() {
        for (position, &param) in block.params.iter().enumerate() {
            definitions[param] = if is_fixed[id] { Definition::None } else { Definition::Param(id, position) };
        }
        for (position, inst) in block.insts.iter().enumerate() {
            definitions[inst.result] = Definition::Inst(id, position);
            // Taking a value out of its box also ends the time in which the box can be filled.
            let freezes = inst.op == Op::Convert && program[function.types[inst.result]].is_value;
            pending.extend((freezes || !inst.op.effect().is_removable()).then_some(inst.result));
        }
        pending.extend(block.term.operand());
        pending.extend(block.params.iter().filter(|_| is_fixed[id]));
    }
    let mut is_live: IndexVec<ValueId, bool> = index_vec![false; function.types.len()];
    while let Some(value) = pending.pop() {
        match definitions[value] {
            _ if std::mem::replace(&mut is_live[value], true) => {}
            Definition::None => {}
            Definition::Inst(block, position) => pending.extend(&function.blocks[block].insts[position].args),
            Definition::Param(block, position) => {
                let edges = predecessors[block].iter().flat_map(|&from| function.blocks[from].term.edges());
                pending.extend(edges.filter(|edge| edge.block == block).map(|edge| edge.args[position]));
            }
        }
    }
    function.blocks.iter_mut().for_each(|block| block.insts.retain(|inst| is_live[inst.result]));
    retain_params(function, |param| is_live[param]);
}

/// A parameter that is only ever given one value, or itself, is that value.
pub(super) fn remove_redundant_params(function: &mut Function) {
    let (predecessors, is_fixed) = (cfg::predecessors(function), fixed_blocks(function));
    let mut replacements = Replacements::default();
    loop {
        let mut has_changed = false;
        for (id, block) in function.blocks.iter_enumerated().filter(|&(id, _)| !is_fixed[id]) {
            for (position, &param) in block.params.iter().enumerate() {
                if replacements.resolve(param) != param {
                    continue;
                }
                let edges = predecessors[id].iter().flat_map(|&from| function.blocks[from].term.edges());
                let args = edges.filter(|edge| edge.block == id).map(|edge| replacements.resolve(edge.args[position]));
                let mut args = args.filter(|&arg| arg != param);
                if let Some(first) = args.next()
                    && args.all(|arg| arg == first)
                {
                    replacements.insert(param, first);
                    has_changed = true;
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    if !replacements.is_empty() {
        retain_params(function, |param| replacements.resolve(param) == param);
        replacements.apply(function);
    }
}

fn retain_params(function: &mut Function, mut keep: impl FnMut(ValueId) -> bool) {
    let mut kept: IndexVec<BlockId, Option<Vec<bool>>> = IndexVec::new();
    for block in &mut function.blocks {
        let flags = (!block.params.iter().all(|&param| keep(param)))
            .then(|| block.params.iter().map(|&param| keep(param)).collect());
        block.params.retain(|&param| keep(param));
        kept.push(flags);
    }
    for edge in function.blocks.iter_mut().flat_map(|block| block.term.edges_mut()) {
        if let Some(flags) = &kept[edge.block] {
            let mut flags = flags.iter();
            edge.args.retain(|_| flags.next() == Some(&true));
        }
    }
}
