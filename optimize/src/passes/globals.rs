//! Turns the globals that only one file's top-level statements use into plain values.

use indexmap::IndexMap;
use jmf_ir::{Args, BlockId, Executable, FuncId, Function, GlobalId, Inst, LocId, Op, Program, cfg};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ssa::{Replacements, Variable};

/// Each global may be live through all blocks, so beyond this they stay in memory.
const MOST_WORK: usize = 200_000;
/// More would only move from their place in the image to one in the frame.
const MOST_GLOBALS: usize = 256;

/// For each global, the one function that uses it, if there is only one.
pub(crate) fn sole_users(executable: &Executable) -> FxHashMap<GlobalId, Option<FuncId>> {
    let mut users = FxHashMap::default();
    for (&id, function) in &executable.functions {
        for global in function.insts().filter_map(|inst| global_of(inst.op)) {
            let user = users.entry(global).or_insert(Some(id));
            *user = user.filter(|&other| other == id);
        }
    }
    users
}

fn global_of(op: Op) -> Option<GlobalId> {
    if let Op::LoadGlobal(global) | Op::StoreGlobal(global) = op { Some(global) } else { None }
}

/// The function must run at most once.
pub(crate) fn localise(program: &Program, function: &mut Function, is_private: impl Fn(GlobalId) -> bool) {
    let globals = function.insts().filter_map(|inst| global_of(inst.op)).filter(|&global| is_private(global));
    let mut variables: IndexMap<_, _, FxBuildHasher> =
        globals.map(|global| (global, Variable::new(program[global].ty))).collect();
    // A handler could not tell which of the stores under it had happened.
    let has_try = function.blocks.iter().any(|block| block.handler.is_some());
    if !(1..=MOST_GLOBALS).contains(&variables.len()) || has_try || variables.len() * function.blocks.len() > MOST_WORK
    {
        return;
    }
    for (&global, variable) in &mut variables {
        let result = function.types.push(program[global].ty);
        let initial = Inst { result, op: Op::Const(program[global].initial), args: Args::new(), loc: LocId::NONE };
        function.blocks[BlockId::ENTRY].insts.insert(0, initial);
        variable.define(BlockId::ENTRY, result);
    }
    let (mut replacements, mut reads) = (Replacements::default(), Vec::new());
    for (id, block) in function.blocks.iter_mut_enumerated() {
        block.insts.retain(|inst| {
            let Some((&global, variable)) = global_of(inst.op).and_then(|global| variables.get_key_value_mut(&global))
            else {
                return true;
            };
            match (inst.op, variable.defined_in(id)) {
                (Op::StoreGlobal(_), _) => variable.define(id, inst.args[0]),
                (_, Some(value)) => replacements.insert(inst.result, value),
                (_, None) => reads.push((global, id, inst.result)),
            }
            false
        });
    }
    let predecessors = cfg::predecessors(function);
    for (global, block, result) in reads {
        replacements.insert(result, variables[&global].value_at_start(function, &predecessors, block));
    }
    replacements.apply(function);
    super::clean(program, function);
}
