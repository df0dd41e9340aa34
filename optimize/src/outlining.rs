//! Cuts a huge function into pieces that call one another, since code generation takes more than linear time.
//!
//! A piece is all that one block dominates, where nothing leaves that but a return or an error.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use jmf_ir::cfg::{self, Dominators};
use jmf_ir::{
    Args, Block, BlockId, ClassId, Executable, FuncId, Function, FunctionInfo, Inst, LocId, Op, Program, Term, ValueId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::passes;

/// In instructions and blocks.
const SMALLEST_PIECE: usize = 1_500;
/// A longer block is divided, to give places for a cut. A prime, so that they fall all over a repeating pattern.
const LONGEST_BLOCK: usize = 97;
const MOST_ARGUMENTS: usize = 100;

/// What one block dominates, less the pieces that have been cut out of it.
#[derive(Default)]
struct Region {
    blocks: Vec<BlockId>,
    size: usize,
    /// The values that it uses and does not define, constants apart.
    needs: FxHashSet<ValueId>,
}

pub(crate) fn cut_huge_functions(program: &mut Program, executable: &mut Executable) {
    let mut pieces = Vec::new();
    for (&id, function) in &mut executable.functions {
        if function.blocks.iter().map(size).sum::<usize>() > 2 * SMALLEST_PIECE && !program.is_debugged(id) {
            cut(Arc::make_mut(function), |piece| {
                let info = FunctionInfo { signature: None, body: None, ..program[id] };
                let piece_id = program.functions.push(info);
                pieces.push((piece_id, Arc::new(piece)));
                piece_id
            });
        }
    }
    pieces.iter().for_each(|(_, piece)| passes::check(program, piece, "outlining"));
    executable.functions.extend(pieces);
}

fn size(block: &Block) -> usize {
    1 + block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))).count()
}

fn cut(function: &mut Function, mut define: impl FnMut(Function) -> FuncId) {
    divide_long_blocks(function);
    let constants = function.insts().filter(|inst| matches!(inst.op, Op::Const(_)));
    let constants: FxHashMap<_, _> = constants.map(|inst| (inst.result, inst.clone())).collect();
    let dominators = Dominators::new(function);
    let is_closed = closed_regions(function, &dominators);
    let mut regions: IndexVec<BlockId, _> = function.blocks.iter().map(|_| Region::default()).collect();
    for id in function.blocks.indices().skip(1).rev() {
        let (mut region, block) = (std::mem::take(&mut regions[id]), &function.blocks[id]);
        region.blocks.push(id);
        region.size += size(block);
        region.needs.extend(block.uses().filter(|value| !constants.contains_key(value)));
        for defined in block.params.iter().chain(block.insts.iter().map(|inst| &inst.result)) {
            region.needs.remove(defined);
        }
        if is_closed[id] && region.size >= SMALLEST_PIECE && region.needs.len() <= MOST_ARGUMENTS {
            let (params, mut args) = (block.params.clone(), Args::from_iter(region.needs.iter().copied()));
            args.sort_unstable();
            args.extend_from_slice(&params);
            region.blocks.sort_unstable();
            let piece = define(extract(function, &region.blocks, &args, &constants));
            function.blocks[id] = Block { params, ..block_that_calls(function, piece, args) };
            (region.blocks, region.size) = (vec![id], 1);
        }
        regions[dominators.parent[id]].absorb(region);
    }
    function.reorder(&cfg::reverse_postorder(function));
}

impl Region {
    /// The smaller goes into the larger, which keeps a long chain linear.
    fn absorb(&mut self, mut other: Region) {
        if other.blocks.len() > self.blocks.len() {
            std::mem::swap(self, &mut other);
        }
        self.blocks.extend(other.blocks);
        self.size += other.size;
        self.needs.extend(other.needs);
    }
}

fn divide_long_blocks(function: &mut Function) {
    for id in function.blocks.indices() {
        while function.blocks[id].insts.len() > LONGEST_BLOCK {
            let (rest, block) = (function.blocks.next_idx(), &mut function.blocks[id]);
            let insts = block.insts.split_off(block.insts.len() - LONGEST_BLOCK);
            let (term, handler) = (std::mem::replace(&mut block.term, Term::Jump(rest.into())), block.handler);
            function.blocks.push(Block { insts, term, handler, ..Block::default() });
        }
    }
    function.reorder(&cfg::reverse_postorder(function));
}

/// For each block, whether every edge and handler of the blocks that it dominates is another of those.
fn closed_regions(function: &Function, dominators: &Dominators) -> IndexVec<BlockId, bool> {
    // The dominator of a target also dominates the source, so the order of blocks tells which of two is higher.
    let mut highest: IndexVec<BlockId, _> = function.blocks.indices().collect();
    let mut is_closed = index_vec![false; function.blocks.len()];
    for (id, block) in function.blocks.iter_enumerated().rev() {
        let targets = block.term.edges().map(|edge| edge.block).chain(block.handler);
        let reached = targets.map(|target| dominators.parent[target]).fold(highest[id], BlockId::min);
        is_closed[id] = reached == id;
        let parent = dominators.parent[id];
        highest[parent] = highest[parent].min(reached);
    }
    is_closed
}

fn block_that_calls(function: &mut Function, piece: FuncId, args: Args) -> Block {
    let result = function.types.push(function.result);
    let term = if function.result == ClassId::NEVER { Term::Unreachable } else { Term::Return(result) };
    // Without a location, the call adds no line to a stack trace.
    Block { insts: vec![Inst { result, op: Op::Call(piece), args, loc: LocId::NONE }], term, ..Block::default() }
}

/// Moves these blocks, which are in order, to a function of their own.
fn extract(
    from: &mut Function,
    blocks: &[BlockId],
    params: &[ValueId],
    constants: &FxHashMap<ValueId, Inst>,
) -> Function {
    let (mut types, mut new_values, mut used_constants) = (IndexVec::new(), FxHashMap::default(), Vec::new());
    let mut rename = |value: ValueId| {
        *new_values.entry(value).or_insert_with(|| {
            let result = types.push(from.types[value]);
            used_constants.extend(constants.get(&value).map(|constant| Inst { result, ..constant.clone() }));
            result
        })
    };
    let new_block = |old: BlockId| BlockId::new(blocks.partition_point(|&other| other < old));
    from.blocks[blocks[0]].params = params.to_vec();
    let mut moved: IndexVec<BlockId, _> = blocks.iter().map(|&id| std::mem::take(&mut from.blocks[id])).collect();
    for block in &mut moved {
        block.insts.retain(|inst| !constants.contains_key(&inst.result));
        block.replace_uses(&mut rename);
        let defined = block.params.iter_mut().chain(block.insts.iter_mut().map(|inst| &mut inst.result));
        defined.for_each(|value| *value = rename(*value));
        let named = block.term.edges_mut().map(|edge| &mut edge.block).chain(&mut block.handler);
        named.for_each(|id| *id = new_block(*id));
    }
    moved[BlockId::ENTRY].insts.splice(..0, used_constants);
    Function { blocks: moved, types, result: from.result, has_receiver: false }
}
