//! Lists the checks in each loop, before and after the last passes, for `jmf explain`.

use index_vec::{IndexVec, index_vec};
use jmf_ir::cfg::{self, Loop};
use jmf_ir::{BlockId, Function, Inst, LocId, Op, Prim, Term, ValueId};
use rustc_hash::FxHashSet;

use super::counted::{Decision, Outcome};
use super::ssa::Definitions;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum CheckKind {
    Index,
    /// Of an index that was loaded from memory.
    LoadedIndex,
    Overflow,
    Division,
    Null,
    /// A branch to an error.
    Throw,
}

pub(crate) struct LoopRecord {
    /// Of its test.
    pub loc: LocId,
    pub outcome: Outcome,
    pub checks: Vec<(LocId, CheckKind)>,
    depth: usize,
}

/// One loop, without those inside it.
pub(super) struct Entry {
    loc: LocId,
    depth: usize,
    /// Each with its result or condition.
    checks: Vec<(ValueId, (LocId, CheckKind))>,
}

pub(super) fn take(function: &Function, loops: &[Loop]) -> Vec<Entry> {
    let doomed = cfg::doomed_blocks(function);
    let definitions = Definitions::of(function);
    let test_of = |block: BlockId| definitions.get(function.blocks[block].term.operand()?);
    let mut innermost: IndexVec<BlockId, Option<usize>> = index_vec![None; function.blocks.len()];
    let mut entries: Vec<Entry> = Vec::new();
    for found in loops {
        let depth = innermost[found.header].map_or(1, |outer| entries[outer].depth + 1);
        found.blocks.iter().for_each(|&block| innermost[block] = Some(entries.len()));
        let first = || found.blocks.iter().find_map(|&block| function.blocks[block].insts.first());
        let loc = test_of(found.header).or_else(first).map_or(LocId::NONE, |inst| inst.loc);
        entries.push(Entry { loc, depth, checks: Vec::new() });
    }
    for (id, block) in function.blocks.iter_enumerated() {
        let Some(position) = innermost[id] else { continue };
        let check = |inst: &Inst| Some((inst.result, (inst.loc, kind_of(inst, &definitions)?)));
        let entry = &mut entries[position];
        entry.checks.extend(block.insts.iter().filter_map(check));
        if let (Term::Branch { then, otherwise, .. }, Some(test)) = (&block.term, test_of(id))
            && doomed[then.block] != doomed[otherwise.block]
        {
            entry.checks.push((test.result, (test.loc, CheckKind::Throw)));
        }
    }
    entries
}

fn kind_of(inst: &Inst, definitions: &Definitions) -> Option<CheckKind> {
    let source = |operand: usize| definitions.get(inst.args[operand]).map(|inst| inst.op);
    Some(match inst.op {
        Op::Prim(Prim::CheckIndex) if matches!(source(0), Some(Op::LoadElement(_))) => CheckKind::LoadedIndex,
        Op::Prim(Prim::CheckIndex) => CheckKind::Index,
        Op::Prim(Prim::Add | Prim::Subtract | Prim::Multiply) => CheckKind::Overflow,
        Op::Prim(Prim::Divide | Prim::Remainder) => match source(1) {
            Some(Op::Const(jmf_ir::Value::Int(..-1 | 1..))) => return None,
            _ => CheckKind::Division,
        },
        Op::CheckNull(_) => CheckKind::Null,
        _ => return None,
    })
}

pub(super) fn records(entries: Vec<Entry>, decisions: Vec<Decision>) -> Vec<LoopRecord> {
    let record = |(entry, Decision { outcome, checks }): (Entry, Decision)| {
        let left = entry.checks.iter().filter(|(value, _)| checks.as_ref().is_none_or(|kept| kept.contains(value)));
        // The loop's own test is no check, even where only an error can follow the loop.
        let checks = left.map(|&(_, check)| check).filter(|&check| check != (entry.loc, CheckKind::Throw)).collect();
        LoopRecord { loc: entry.loc, outcome, checks, depth: entry.depth }
    };
    entries.into_iter().zip(decisions).map(record).collect()
}

/// Drops the checks that later passes have removed, or moved out of their loops.
pub(super) fn update(records: &mut [LoopRecord], function: &Function) {
    if records.iter().all(|record| record.checks.is_empty()) {
        return;
    }
    let entries = take(function, &cfg::natural_loops(function));
    let left = entries.iter().flat_map(|entry| entry.checks.iter().map(|&(_, check)| (check, entry.depth)));
    let left: FxHashSet<_> = left.collect();
    records.iter_mut().for_each(|record| record.checks.retain(|&check| left.contains(&(check, record.depth))));
}
