//! Facts about a function's control flow.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::{BlockId, Function};

/// One entry for each edge, so a block can appear twice.
pub fn predecessors(function: &Function) -> IndexVec<BlockId, SmallVec<[BlockId; 2]>> {
    let mut predecessors: IndexVec<BlockId, SmallVec<_>> = function.blocks.iter().map(|_| SmallVec::new()).collect();
    for (id, block) in function.blocks.iter_enumerated() {
        for edge in block.term.edges() {
            predecessors[edge.block].push(id);
        }
    }
    predecessors
}

/// The reachable blocks, each before its successors except along back edges, and a first edge's before a second's.
pub fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    let mut seen: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
    let (mut order, mut stack) = (Vec::with_capacity(seen.len()), Vec::with_capacity(seen.len()));
    stack.push(BlockId::ENTRY);
    seen[BlockId::ENTRY] = true;
    while let Some(&block) = stack.last() {
        match function.blocks[block].term.edges().map(|edge| edge.block).filter(|&next| !seen[next]).last() {
            Some(next) => {
                seen[next] = true;
                stack.push(next);
            }
            None => order.extend(stack.pop()),
        }
    }
    order.reverse();
    order
}

/// The dominator tree of a function whose blocks are all reachable.
pub struct Dominators {
    /// The entry block is its own parent.
    pub parent: IndexVec<BlockId, BlockId>,
    /// The blocks that a block dominates have the numbers in its range, the first of which is its own.
    numbers: IndexVec<BlockId, std::ops::Range<u32>>,
}

impl Dominators {
    /// One pass is enough: loops are structured, so back edges change no dominator.
    pub fn new(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut parent: IndexVec<BlockId, BlockId> = index_vec![BlockId::ENTRY; count];
        for (block, predecessors) in predecessors(function).iter_enumerated() {
            // Latest first, so that the many edges into the end of an `else if` chain climb it only once.
            let forward = predecessors.iter().rev().copied().filter(|&predecessor| predecessor < block);
            let common = forward.reduce(|mut a, mut b| {
                while a != b {
                    if a > b { a = parent[a] } else { b = parent[b] }
                }
                a
            });
            parent[block] = common.unwrap_or(BlockId::ENTRY);
        }

        let mut sizes: IndexVec<BlockId, u32> = index_vec![1; count];
        for block in function.blocks.indices().skip(1).rev() {
            sizes[parent[block]] += sizes[block];
        }
        let mut numbers: IndexVec<BlockId, _> = index_vec![0..count as u32; count];
        let mut next_free: IndexVec<BlockId, u32> = index_vec![1; count];
        for block in function.blocks.indices().skip(1) {
            let first = next_free[parent[block]];
            next_free[parent[block]] += sizes[block];
            next_free[block] = first + 1;
            numbers[block] = first..first + sizes[block];
        }
        Dominators { parent, numbers }
    }

    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.numbers[above].contains(&self.numbers[below].start)
    }
}

pub fn has_loops(function: &Function) -> bool {
    function.blocks.iter_enumerated().any(|(id, block)| block.term.edges().any(|edge| edge.block <= id))
}

pub struct Loop {
    pub header: BlockId,
    /// In order.
    pub blocks: Vec<BlockId>,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}

/// Inner loops come after the loops around them. A block that only throws is in the loop that its handler is in.
pub fn natural_loops(function: &Function) -> Vec<Loop> {
    if !has_loops(function) {
        return Vec::new();
    }
    let mut predecessors = predecessors(function);
    let latches = |(header, sources): (BlockId, &SmallVec<[BlockId; 2]>)| {
        let latches: Vec<_> = sources.iter().copied().filter(|&from| from >= header).collect();
        (!latches.is_empty()).then_some((header, latches))
    };
    let headers: Vec<_> = predecessors.iter_enumerated().filter_map(latches).collect();
    for (id, block) in function.blocks.iter_enumerated() {
        if let Some(handler) = block.handler {
            predecessors[handler].push(id);
        }
    }
    let gather = |(header, mut pending): (BlockId, Vec<BlockId>)| {
        let mut inside = FxHashSet::from_iter([header]);
        while let Some(block) = pending.pop() {
            if inside.insert(block) {
                pending.extend(&predecessors[block]);
            }
        }
        let mut blocks: Vec<_> = inside.into_iter().collect();
        blocks.sort_unstable();
        Loop { header, blocks }
    };
    headers.into_iter().map(gather).collect()
}

/// The blocks from which every path ends in an instruction that never returns.
pub fn doomed_blocks(function: &Function) -> IndexVec<BlockId, bool> {
    let mut doomed: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
    for (id, block) in function.blocks.iter_enumerated().rev() {
        let returns = matches!(block.term, crate::Term::Return(_));
        doomed[id] = !returns && block.term.edges().all(|edge| edge.block > id && doomed[edge.block]);
    }
    doomed
}

/// The doomed blocks, those entered only by an error, and those that a profile has marked.
pub fn cold_blocks(function: &Function) -> IndexVec<BlockId, bool> {
    let mut cold = doomed_blocks(function);
    for handler in function.blocks.iter().filter_map(|block| block.handler) {
        cold[handler] = true;
    }
    for (is_cold, block) in cold.iter_mut().zip(&function.blocks) {
        *is_cold |= block.insts.iter().any(|inst| inst.op == crate::Op::Seldom);
    }
    cold
}
