//! Takes the smallest targets out of a dispatch: class tests find them, and their code is copied in.
//!
//! Half the nodes of a tree are leaves, whose operations take less time than the calls to them. This is done last, when
//! the tables are known and all code is final.

use std::sync::Arc;

use jmf_ir::{
    Args, Block, BlockId, ClassId, Edge, Effect, Executable, FuncId, Function, Inst, Op, Program, SelectorId, Term, cfg,
};
use rustc_hash::FxHashMap;

use crate::passes;
use crate::receivers::has_type;

const LARGEST_LEAF: usize = 10;
/// Each test delays the targets that come after it.
const MOST_LEAVES: usize = 3;
/// Among more classes than this, a few tests would seldom hit.
const MOST_CLASSES: usize = 32;
const MOST_SITES_OF_A_FUNCTION: usize = 8;

/// A dispatch, by its block and its position there.
type Site = (BlockId, usize, SelectorId);
type Leaf = (ClassId, Arc<Function>);

pub(crate) fn inline(program: &mut Program, executable: &mut Executable) {
    let mut chosen: FxHashMap<(SelectorId, ClassId), Vec<Leaf>> = FxHashMap::default();
    let mut changed = Vec::new();
    for (&id, function) in &executable.functions {
        if program.is_debugged(id) {
            continue;
        }
        let mut copy = None;
        // From the end, so that the places of the others stay as they are.
        for (block, position, selector) in hot_dispatches(executable, id, function).into_iter().rev() {
            let ty = function.types[function.blocks[block].insts[position].args[0]];
            let leaves = chosen.entry((selector, ty)).or_insert_with(|| choose(program, executable, selector, ty));
            if !leaves.is_empty() {
                test_first(program, copy.get_or_insert_with(|| Function::clone(function)), block, position, leaves);
            }
        }
        changed.extend(copy.map(|copy| (id, copy)));
    }
    for (id, mut function) in changed {
        passes::clean(program, &mut function);
        passes::check(program, &function, "inlining leaves");
        executable.functions[&id] = Arc::new(function);
    }
}

/// Those in loops, and those that may lead back to the function.
fn hot_dispatches(executable: &Executable, id: FuncId, function: &Function) -> Vec<Site> {
    let mut sites = Vec::new();
    for (at, block) in function.blocks.iter_enumerated() {
        let selector_of = |inst: &Inst| if let Op::Dispatch(selector) = inst.op { Some(selector) } else { None };
        sites
            .extend(block.insts.iter().enumerate().filter_map(|(position, it)| Some((at, position, selector_of(it)?))));
    }
    if !sites.is_empty() {
        let (loops, is_cold) = (cfg::natural_loops(function), cfg::cold_blocks(function));
        let recurs = |selector| {
            let table = executable.tables.get(&selector).filter(|table| table.len() <= MOST_CLASSES);
            table.is_some_and(|table| table.iter().any(|&(_, target)| target == id))
        };
        let is_hot =
            |&(at, _, selector): &Site| !is_cold[at] && (recurs(selector) || loops.iter().any(|it| it.contains(at)));
        sites = sites.into_iter().filter(is_hot).take(MOST_SITES_OF_A_FUNCTION).collect();
    }
    sites
}

fn choose(program: &Program, executable: &Executable, selector: SelectorId, ty: ClassId) -> Vec<Leaf> {
    let table = executable.tables.get(&selector).map_or(&[][..], Vec::as_slice);
    if matches!(ty, ClassId::OBJ | ClassId::DYN) || table.len() > MOST_CLASSES {
        return Vec::new();
    }
    let entries = table.iter().filter(|&&(class, target)| has_type(program, class, ty) && !program.is_debugged(target));
    let targets = entries.map(|(class, target)| (*class, executable.functions[target].clone()));
    let mut leaves: Vec<Leaf> = targets.filter(|(_, code)| is_leaf(code)).collect();
    leaves.sort_by_key(|(_, code)| passes::size(code));
    leaves.truncate(MOST_LEAVES);
    leaves
}

fn is_leaf(function: &Function) -> bool {
    let doomed = cfg::doomed_blocks(function);
    let is_plain = |(block, &is_doomed): (&Block, &bool)| {
        block.handler.is_none() && (is_doomed || block.insts.iter().all(|inst| inst.op.effect() != Effect::Anything))
    };
    !doomed[BlockId::ENTRY]
        && passes::size(function) <= LARGEST_LEAF
        && !cfg::has_loops(function)
        && function.blocks.iter().zip(&doomed).all(is_plain)
}

/// It leaves the blocks out of order.
fn test_first(program: &mut Program, function: &mut Function, mut block: BlockId, position: usize, leaves: &[Leaf]) {
    let Block { insts, term, handler, .. } = &mut function.blocks[block];
    let (handler, rest, term) = (*handler, insts.split_off(position + 1), std::mem::take(term));
    let dispatch = insts.remove(position);
    let join =
        function.blocks.push(Block { params: vec![dispatch.result], insts: rest, term, handler, loop_end: None });
    for (class, code) in leaves {
        let then = Edge { block: copy_in(program, function, code, &dispatch, join), args: dispatch.args.clone() };
        let otherwise = function.blocks.push(Block { handler, ..Block::default() });
        let (condition, args) = (function.types.push(ClassId::BOOL), Args::from_slice(&dispatch.args[..1]));
        function.blocks[block].insts.push(Inst { result: condition, op: Op::IsExactly(*class), args, ..dispatch });
        function.blocks[block].term = Term::Branch { condition, then, otherwise: otherwise.into() };
        block = otherwise;
    }
    let result = function.types.push(function.types[dispatch.result]);
    function.blocks[block].insts.push(Inst { result, ..dispatch });
    function.blocks[block].term = Term::Jump(Edge { block: join, args: Args::from_slice(&[result]) });
}

/// Appends the callee's blocks, which return to `join`. Gives the first.
fn copy_in(program: &mut Program, function: &mut Function, callee: &Function, call: &Inst, join: BlockId) -> BlockId {
    let (first_block, first_value) = (function.blocks.next_idx(), function.types.next_idx());
    function.types.extend(callee.types.iter().copied());
    for mut block in callee.blocks.iter().cloned() {
        block.replace_uses(|value| first_value + value.index());
        block.params.iter_mut().for_each(|param| *param += first_value);
        for inst in &mut block.insts {
            (inst.result, inst.loc) = (inst.result + first_value, program.inlined_loc(inst.loc, call.loc));
        }
        block.term.edges_mut().for_each(|edge| edge.block += first_block);
        if let Term::Return(result) = block.term {
            block.term = Term::Jump(Edge { block: join, args: Args::from_slice(&[result]) });
        }
        function.blocks.push(Block { handler: function.blocks[join].handler, ..block });
    }
    first_block
}
