//! Where the values that hold references are live.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{BlockId, Function, ValueId, cfg};
use smallvec::SmallVec;

/// Positions count block starts, instructions and terminators through the whole function.
pub struct Liveness {
    /// Sorted.
    pub live_in: IndexVec<BlockId, Vec<ValueId>>,
    /// It includes what the block's handler needs.
    pub live_out: IndexVec<BlockId, Vec<ValueId>>,
    /// Each root with its position, in order.
    pub definitions: Vec<(ValueId, u32)>,
    /// The last position at which a root is live.
    pub ends: IndexVec<ValueId, u32>,
}

impl Liveness {
    /// `root_of` gives the value that holds the references of a value, if it has any.
    pub fn new(function: &Function, root_of: impl Fn(ValueId) -> Option<ValueId>) -> Liveness {
        let (values, blocks) = (function.types.len(), function.blocks.len());
        let mut liveness = Liveness {
            live_in: index_vec![Vec::new(); blocks],
            live_out: index_vec![Vec::new(); blocks],
            definitions: Vec::new(),
            ends: index_vec![0; values],
        };
        let mut defined_in: IndexVec<ValueId, _> = index_vec![BlockId::ENTRY; values];
        let mut used_in: IndexVec<ValueId, SmallVec<[BlockId; 2]>> = index_vec![SmallVec::new(); values];
        let mut block_ends: IndexVec<BlockId, u32> = IndexVec::new();
        let mut predecessors = cfg::predecessors(function);

        let mut position = 0;
        for (id, block) in function.blocks.iter_enumerated() {
            let mut step = |defined: &[ValueId], used: &[ValueId]| {
                position += 1;
                for root in used.iter().copied().filter_map(&root_of) {
                    liveness.ends[root] = position;
                    if defined_in[root] != id && used_in[root].last() != Some(&id) {
                        used_in[root].push(id);
                    }
                }
                for &value in defined.iter().filter(|&&value| root_of(value) == Some(value)) {
                    defined_in[value] = id;
                    liveness.definitions.push((value, position));
                }
            };
            step(&block.params, &[]);
            block.insts.iter().for_each(|inst| step(&[inst.result], &inst.args));
            step(&[], &terminator_uses(block).collect::<SmallVec<[_; 8]>>());
            block_ends.push(position);
            if let Some(handler) = block.handler {
                predecessors[handler].push(id);
            }
        }

        for (root, mut pending) in used_in.into_iter_enumerated() {
            while let Some(block) = pending.pop() {
                if block == defined_in[root] || liveness.live_in[block].last() == Some(&root) {
                    continue;
                }
                liveness.live_in[block].push(root);
                for &from in &predecessors[block] {
                    if liveness.live_out[from].last() != Some(&root) {
                        liveness.live_out[from].push(root);
                        liveness.ends[root] = liveness.ends[root].max(block_ends[from]);
                        pending.push(from);
                    }
                }
            }
        }
        liveness
    }
}

pub fn terminator_uses(block: &jmf_ir::Block) -> impl Iterator<Item = ValueId> {
    block.term.edges().flat_map(|edge| edge.args.iter().copied()).chain(block.term.operand())
}
