//! Passes over one function. None of them asks the checker anything.

mod boxes;
mod census;
mod choices;
mod cleanup;
mod counted;
mod counters;
mod dead_code;
mod effects;
mod escape;
mod fresh_objects;
mod globals;
mod intervals;
mod loops;
mod ranges;
mod redundancy;
mod remainders;
mod reversals;
mod sinking;
mod ssa;
#[cfg(test)]
mod tests;
mod threading;

use jmf_ir::{Function, Inst, Op, Program, Term, cfg};

pub(crate) use census::{CheckKind, LoopRecord};
pub(crate) use cleanup::clean;
pub(crate) use counted::Outcome;
pub(crate) use effects::{Summaries, Summary, summaries_used, written_place};
pub(crate) use globals::{localise, sole_users};
pub(crate) use ssa::renumber;

/// Removes objects, loads and tests. Says whether that made values known that were not, which is worth folding again.
pub(crate) fn improve(program: &Program, summaries: &Summaries, function: &mut Function) -> bool {
    check(program, function, "specialising");
    let count = function.insts().count();
    let mut has_learnt = fresh_objects::initialise_at_once(program, function);
    let has_dissolved = escape::dissolve_objects(program, function);
    has_learnt |= has_dissolved;
    if has_learnt {
        clean(program, function);
    }
    check(program, function, "dissolving objects");
    if has_dissolved {
        threading::remove_flags(program, function);
        if counters::merge(function) {
            clean(program, function);
        }
        check(program, function, "removing flags and counters");
    }
    has_learnt |= redundancy::remove(program, summaries, function);
    if has_learnt || function.insts().count() != count {
        clean(program, function);
    }
    check(program, function, "removing redundancy");
    has_learnt
}

/// The passes that would only be in the way of inlining.
pub(crate) fn polish(program: &Program, summaries: &Summaries, function: &mut Function) -> Vec<LoopRecord> {
    if reversals::remove(program, function) {
        clean(program, function);
        check(program, function, "removing reversals");
    }
    boxes::reuse(function);
    remainders::use_masks(function);
    let mut records = counted::add_fast_loops(program, function);
    let has_fast_loops = records.iter().any(|record| !matches!(record.outcome, Outcome::Unchanged(_)));
    if has_fast_loops {
        clean(program, function);
        check(program, function, "adding fast loops");
    }
    if loops::peel(summaries, function) || has_fast_loops {
        clean(program, function);
        check(program, function, "peeling");
        redundancy::remove(program, summaries, function);
        clean(program, function);
    }
    ranges::remove_checks(program, function);
    clean(program, function);
    if choices::remove_branches(function) {
        clean(program, function);
    }
    sinking::sink_allocations(program, function);
    check(program, function, "sinking");
    if loops::rotate(function) {
        clean(program, function);
    }
    check(program, function, "rotating");
    census::update(&mut records, function);
    records
}

/// A measure of how much code a function is. Paths that end in an error count less.
pub(crate) fn size(function: &Function) -> usize {
    /// An object with more fields than this is more than one instruction to make.
    const FEW_FIELDS: usize = 32;
    let weight = |inst: &Inst| match inst.op {
        Op::Const(_) | Op::Assume(_) | Op::Convert => 0,
        _ => 1 + inst.args.len().saturating_sub(FEW_FIELDS),
    };
    let quarters = function.blocks.iter().zip(cfg::doomed_blocks(function)).map(|(block, is_doomed)| {
        let count =
            block.insts.iter().map(weight).sum::<usize>() + usize::from(matches!(block.term, Term::Branch { .. }));
        if is_doomed { count } else { 4 * count }
    });
    quarters.sum::<usize>() / 4
}

pub(crate) fn check(program: &Program, function: &Function, pass: &str) {
    if cfg!(debug_assertions)
        && let Err(problem) = jmf_ir::verify(program, function)
    {
        panic!("after {pass}, {problem}\n{}", function.display(program));
    }
}
