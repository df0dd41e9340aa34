//! Inlines a recursive function into itself, so that it makes fewer calls.
//!
//! Inlined calls keep their lines in a stack trace, and an endless recursion still runs out of stack. Neither would
//! hold if calls became jumps.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{Args, Block, BlockId, Effect, FuncId, Function, Inst, LocId, Op, Program, Term, cfg};

use crate::optimizer::{Optimizer, Record};
use crate::{passes, specialise};

/// A function up to this size is inlined into itself.
const LARGEST_UNFOLDED: usize = 40;
/// That is repeated while it stays within this size.
const LARGEST_REPEATED: usize = 64;
const MOST_UNFOLDINGS: usize = 3;
/// The size of a function's base cases, times the number of calls that they are copied to.
const MOST_FOR_BASE_CASES: usize = 240;
const LARGEST_BASE_CASES: usize = 16;

impl Optimizer<'_> {
    pub fn unfold_recursion(&mut self, id: FuncId, function: &mut Function, record: &mut Record) {
        let (own_size, calls) = (passes::size(function), |function: &Function| count_calls(id, function.insts()));
        if calls(function) == 0 {
            return;
        }
        let own = function.clone();
        let mut unfold = |this: &mut Self, function: &mut Function, body: &Function| {
            *function = specialise::unfold(this, id, function, body, record);
            this.simplify(id, function, record);
        };
        for round in 0..MOST_UNFOLDINGS {
            let grown = passes::size(function) + calls(function) * own_size;
            if own_size > LARGEST_UNFOLDED || round > 0 && grown > LARGEST_REPEATED {
                break;
            }
            unfold(self, function, &own);
        }
        // Where a recursion branches, half of its calls or more are for base cases.
        if branches(id, &own)
            && let Some(base_cases) = base_cases(self.program(), id, &own)
            && passes::size(&base_cases) <= LARGEST_BASE_CASES
            && calls(function) * passes::size(&base_cases) <= MOST_FOR_BASE_CASES
        {
            unfold(self, function, &base_cases);
        }
    }
}

fn count_calls<'a>(id: FuncId, insts: impl IntoIterator<Item = &'a Inst>) -> usize {
    insts.into_iter().filter(|inst| inst.op == Op::Call(id)).count()
}

/// Whether one run of the function may call it more than once.
fn branches(id: FuncId, function: &Function) -> bool {
    let mut ahead: IndexVec<BlockId, usize> = index_vec![0; function.blocks.len()];
    for (at, block) in function.blocks.iter_enumerated().rev() {
        ahead[at] = count_calls(id, &block.insts) + block.term.edges().map(|edge| ahead[edge.block]).max().unwrap_or(0);
    }
    let mut in_loops = cfg::natural_loops(function).into_iter().flat_map(|found| found.blocks);
    ahead[BlockId::ENTRY] > 1 || in_loops.any(|block| count_calls(id, &function.blocks[block].insts) > 0)
}

/// The paths of a function that return without a call or a loop. Where another path leaves them it calls the whole
/// function, which starts again, so nothing before that point may have had an effect.
fn base_cases(program: &Program, id: FuncId, function: &Function) -> Option<Function> {
    let loops = cfg::natural_loops(function);
    let mut is_cut: IndexVec<BlockId, bool> = index_vec![false; function.blocks.len()];
    loops.iter().flat_map(|found| &found.blocks).for_each(|&block| is_cut[block] = true);
    let mut may_be_cut = is_cut.clone();
    for (at, block) in function.blocks.iter_enumerated().rev() {
        let effects = || block.insts.iter().map(|inst| inst.op.effect());
        let is_repeatable = |effect: Effect| effect.is_removable() || effect == Effect::Checks;
        may_be_cut[at] |= block.term.edges().any(|edge| may_be_cut[edge.block]);
        is_cut[at] |= match block.term {
            Term::Try { .. } | Term::Unreachable => true,
            _ if effects().any(|effect| effect == Effect::Anything) => true,
            Term::Return(_) => false,
            _ => block.term.edges().all(|edge| is_cut[edge.block]) || may_be_cut[at] && !effects().all(is_repeatable),
        };
        may_be_cut[at] |= is_cut[at];
    }
    if is_cut[BlockId::ENTRY] {
        return None;
    }
    let mut kept = function.clone();
    let result = kept.types.push(function.result);
    let call = Inst { result, op: Op::Call(id), args: Args::from_slice(function.params()), loc: LocId::NONE };
    let whole = kept.blocks.next_idx();
    let edges = kept.blocks.iter_mut().flat_map(|block| block.term.edges_mut());
    edges.filter(|edge| is_cut[edge.block]).for_each(|edge| *edge = whole.into());
    kept.blocks.push(Block { insts: vec![call], term: Term::Return(result), ..Block::default() });
    passes::clean(program, &mut kept);
    Some(kept)
}
