//! Decides where a function keeps its references while objects may move.
//!
//! Each reference has a *home*: a word of the frame, shared by references whose lives do not overlap. One that is
//! live across an ordinary call is *resident*: written to its home once, when it is made, and read again at its first
//! use after each call. Any other stays in a register, and visits its home only around rare calls, such as the slow
//! path of an allocation. Cranelift's own scheme would make those resident too, and read them at every use.

mod liveness;
mod safepoints;
mod sources;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use jmf_ir::{BlockId, Function, Program, ValueId, cfg};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use safepoints::{Demand, demand};
pub use sources::{Source, Sources};

use crate::leaves::leaves;
use liveness::Liveness;

/// With more references than this in registers, saving them all in each slow path would take too much code.
const MOST_RESTORED: usize = 10;

/// An instruction during which objects may move.
pub struct Safepoint {
    pub live: Vec<ValueId>,
    /// Whether the references that were in registers are put back straight afterwards.
    pub restores: bool,
    /// The bytes that it takes from the nursery, for itself and for the allocations that follow it.
    pub reservation: u32,
}

pub struct Roots {
    pub sources: Sources,
    /// One for each leaf that is a reference.
    pub homes: IndexVec<ValueId, SmallVec<[u32; 1]>>,
    pub home_count: u32,
    pub is_resident: IndexVec<ValueId, bool>,
    /// By the instruction's result.
    pub safepoints: FxHashMap<ValueId, Safepoint>,
    /// Sorted.
    pub live_in: IndexVec<BlockId, Vec<ValueId>>,
    /// For each loop header, the resident references that stay in registers all around the loop.
    pub loops: FxHashMap<BlockId, Vec<ValueId>>,
    /// How many loops each block is in.
    pub loop_depths: IndexVec<BlockId, u32>,
    pub is_cold: IndexVec<BlockId, bool>,
    pub predecessors: IndexVec<BlockId, SmallVec<[BlockId; 2]>>,
}

impl Roots {
    pub fn new(program: &Program, function: &Function) -> Roots {
        let sources = Sources::new(program, function);
        let count = |(value, &ty)| match sources[value] {
            Source::Own => leaves(program, ty).iter().filter(|leaf| leaf.is_reference()).count(),
            Source::Same(_) | Source::Constant(..) => 0,
        };
        let references: IndexVec<ValueId, usize> = function.types.iter_enumerated().map(count).collect();
        let root_of = |value| Some(sources.original(value)).filter(|&original| references[original] > 0);
        let liveness = Liveness::new(function, root_of);

        let mut is_cold = cfg::cold_blocks(function);
        if is_cold[BlockId::ENTRY] {
            is_cold.iter_mut().for_each(|is_cold| *is_cold = false);
        }
        let mut safepoints = FxHashMap::default();
        for (id, block) in function.blocks.iter_enumerated() {
            let live_out = liveness.live_out[id].iter().copied().collect();
            let demands: Vec<_> = block.insts.iter().map(|inst| demand(program, function, &sources, inst)).collect();
            safepoints.extend(safepoints::in_block(block, &demands, live_out, is_cold[id], root_of));
        }

        let mut is_resident = index_vec![false; function.types.len()];
        let across_calls = safepoints.values().filter(|safepoint| !safepoint.restores).map(|safepoint| &safepoint.live);
        let is_crowded = |live: &&Vec<ValueId>| live.len() > MOST_RESTORED;
        let crowded = safepoints.values().map(|safepoint| &safepoint.live).filter(is_crowded);
        let handlers: FxHashSet<_> = handlers(function).collect();
        let in_handlers = handlers.iter().map(|&handler| &liveness.live_in[handler]);
        for &value in across_calls.chain(crowded).chain(in_handlers).flatten() {
            is_resident[value] = true;
        }

        let (homes, home_count) = assign_homes(&liveness, &references);
        let mut roots = Roots {
            sources,
            homes,
            home_count,
            is_resident,
            safepoints,
            live_in: liveness.live_in,
            loops: FxHashMap::default(),
            loop_depths: index_vec![0; function.blocks.len()],
            is_cold,
            predecessors: cfg::predecessors(function),
        };
        for found in cfg::natural_loops(function) {
            found.blocks.iter().for_each(|&block| roots.loop_depths[block] += 1);
            roots.loops.insert(found.header, roots.kept_in_registers(function, &found));
        }
        roots
    }

    pub fn is_live_in(&self, block: BlockId, value: ValueId) -> bool {
        self.live_in[block].binary_search(&value).is_ok()
    }

    /// The resident references that a loop uses, unless it makes ordinary calls, after which they are read anyway.
    fn kept_in_registers(&self, function: &Function, around: &cfg::Loop) -> Vec<ValueId> {
        let blocks = || around.blocks.iter().map(|&block| &function.blocks[block]);
        let mut safepoints =
            blocks().flat_map(|block| &block.insts).filter_map(|inst| self.safepoints.get(&inst.result));
        if safepoints.any(|safepoint| !safepoint.restores) {
            return Vec::new();
        }
        let used: FxHashSet<_> =
            blocks().flat_map(|block| block.uses()).map(|used| self.sources.original(used)).collect();
        self.live_in[around.header]
            .iter()
            .copied()
            .filter(|&value| self.is_resident[value] && used.contains(&value))
            .collect()
    }
}

/// Also those whose region holds nothing that can throw.
pub fn handlers(function: &Function) -> impl Iterator<Item = BlockId> {
    function.blocks.iter().filter_map(|block| match &block.term {
        jmf_ir::Term::Try { handler, .. } => Some(handler.block),
        _ => None,
    })
}

fn assign_homes(
    liveness: &Liveness,
    references: &IndexVec<ValueId, usize>,
) -> (IndexVec<ValueId, SmallVec<[u32; 1]>>, u32) {
    let mut homes: IndexVec<ValueId, SmallVec<_>> = index_vec![SmallVec::new(); references.len()];
    // Every home, the one that falls free soonest first.
    let mut by_end: BinaryHeap<Reverse<(u32, u32)>> = BinaryHeap::new();
    for &(value, start) in &liveness.definitions {
        for _ in 0..references[value] {
            let is_free = by_end.peek().is_some_and(|&Reverse((end, _))| end < start);
            let reused = if is_free { by_end.pop().map(|Reverse((_, home))| home) } else { None };
            let home = reused.unwrap_or(by_end.len() as u32);
            by_end.push(Reverse((liveness.ends[value].max(start), home)));
            homes[value].push(home);
        }
    }
    (homes, by_end.len() as u32)
}
