//! Copies the beginnings of loops.
//!
//! *Peeling* copies the first round, after which what does not change from round to round is simply redundant. That
//! hoists loads and checks without changing the order of any error. *Rotating* copies the test, which leaves one
//! branch in each round.

use indexmap::IndexMap;
use jmf_ir::cfg::{self, Loop};
use jmf_ir::{BlockId, Effect, Function, Inst, Op, Term, ValueId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::effects::{self, Summaries, Summary};
use super::ssa::{self, Variable};

const LARGEST_PEELED: usize = 250;
const LARGEST_ROTATED_TEST: usize = 6;
/// Each copy looks at the whole function, so a huge one with many loops is left as it is.
const MOST_WORK: usize = 1_000_000;

fn insts<'a>(function: &'a Function, of: &'a Loop) -> impl Iterator<Item = &'a Inst> {
    of.blocks.iter().flat_map(|&block| &function.blocks[block].insts)
}

fn has_try(function: &Function, of: &Loop) -> bool {
    of.blocks.iter().any(|&block| matches!(function.blocks[block].term, Term::Try { .. }))
}

pub(super) fn writes(function: &Function, of: &Loop, summaries: &Summaries) -> Summary {
    // What a callee writes on its way to an error is in no summary.
    let mut summary = if has_try(function, of) { Summary::anything() } else { Summary::default() };
    insts(function, of).for_each(|inst| summary.add(inst, summaries));
    summary
}

fn copyable_loops(function: &Function) -> Vec<Loop> {
    let mut loops = cfg::natural_loops(function);
    let is_affordable = loops.len() * function.blocks.len() <= MOST_WORK;
    loops.retain(|it| is_affordable && !has_try(function, it));
    loops
}

/// Says whether any loop was peeled.
pub(super) fn peel(summaries: &Summaries, function: &mut Function) -> bool {
    let mut loops = copyable_loops(function);
    let headers: FxHashSet<_> = loops.iter().map(|it| it.header).collect();
    let homes = ssa::homes(function);
    loops.retain(|it| {
        let is_innermost = !it.blocks[1..].iter().any(|block| headers.contains(block));
        let writes = writes(function, it, summaries);
        let is_repeated = |inst: &Inst| {
            let is_steady = effects::read_place(inst.op).map_or_else(
                || {
                    matches!(inst.op.effect(), Effect::Checks | Effect::Guarded)
                        && !matches!(inst.op, Op::Convert | Op::Assume(_))
                        || matches!(inst.op, Op::Is(_) | Op::IsExactly(_))
                },
                |place| !writes.writes(place),
            );
            is_steady && inst.args.iter().all(|&arg| !it.contains(homes[arg]))
        };
        is_innermost && insts(function, it).count() <= LARGEST_PEELED && insts(function, it).any(is_repeated)
    });
    loops.iter().for_each(|it| copy_beginning(function, it, &it.blocks));
    !loops.is_empty()
}

/// Says whether any loop was rotated.
pub(super) fn rotate(function: &mut Function) -> bool {
    let mut loops = copyable_loops(function);
    let (predecessors, doomed) = (cfg::predecessors(function), cfg::doomed_blocks(function));
    let headers: FxHashSet<_> = loops.iter().map(|it| it.header).collect();
    loops.retain(|it| {
        let header = &function.blocks[it.header];
        let (inside, outside): (Vec<_>, Vec<_>) =
            header.term.edges().map(|edge| edge.block).partition(|&next| it.contains(next));
        let is_innermost = !it.blocks[1..].iter().any(|block| headers.contains(block));
        matches!((&inside[..], &outside[..]), (&[body], &[exit]) if predecessors[body].len() == 1 && !doomed[exit])
            && is_innermost
            && header.insts.len() <= LARGEST_ROTATED_TEST
    });
    loops.iter().for_each(|it| copy_beginning(function, it, &[it.header]));
    !loops.is_empty()
}

/// Makes the edges that enter the loop lead through a copy of these blocks. It leaves the blocks out of order.
fn copy_beginning(function: &mut Function, entered: &Loop, region: &[BlockId]) {
    let first_copy = function.blocks.next_idx();
    let copies: FxHashMap<_, _> =
        region.iter().enumerate().map(|(offset, &block)| (block, first_copy + offset)).collect();
    for (_, block) in function.blocks.iter_mut_enumerated().filter(|(id, _)| !entered.contains(*id)) {
        block.term.edges_mut().filter(|edge| edge.block == entered.header).for_each(|edge| edge.block = first_copy);
    }

    let mut twins: IndexMap<ValueId, (BlockId, ValueId), FxBuildHasher> = IndexMap::default();
    for &original in region {
        let mut copy = function.blocks[original].clone();
        for value in copy.params.iter_mut().chain(copy.insts.iter_mut().map(|inst| &mut inst.result)) {
            let twin = function.types.push(function.types[*value]);
            twins.insert(std::mem::replace(value, twin), (original, twin));
        }
        copy.replace_uses(|value| twins.get(&value).map_or(value, |&(_, twin)| twin));
        for edge in copy.term.edges_mut().filter(|edge| edge.block != entered.header) {
            edge.block = copies.get(&edge.block).copied().unwrap_or(edge.block);
        }
        function.blocks.push(copy);
    }

    // Elsewhere, a use of one of the region's values now means the original or its twin, whichever came last.
    let predecessors = cfg::predecessors(function);
    let outside = function.blocks.iter_enumerated().filter(|(id, _)| *id < first_copy && !copies.contains_key(id));
    let uses = outside
        .flat_map(|(id, block)| block.uses().filter(|value| twins.contains_key(value)).map(move |value| (id, value)));
    let uses: indexmap::IndexSet<_, FxBuildHasher> = uses.collect();
    let mut variables = FxHashMap::default();
    for (block, value) in uses {
        let variable = variables.entry(value).or_insert_with(|| {
            let (mut variable, (home, twin)) = (Variable::new(function.types[value]), twins[&value]);
            variable.define(home, value);
            variable.define(copies[&home], twin);
            variable
        });
        let current = variable.value_at_start(function, &predecessors, block);
        function.blocks[block].replace_uses(|used| if used == value { current } else { used });
    }
}
