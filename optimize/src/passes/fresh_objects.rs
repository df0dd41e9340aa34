//! Delays each allocation until the object is needed, so that a constructor's stores become its first contents.

use indexmap::IndexMap;
use jmf_ir::{FieldId, Function, Inst, Op, Program, ValueId};
use rustc_hash::FxBuildHasher;

use super::ssa::Replacements;

/// Delaying more would only keep their contents in registers for longer.
const MOST_DELAYED: usize = 8;

/// Says whether a load was answered.
pub(super) fn initialise_at_once(program: &Program, function: &mut Function) -> bool {
    let mut replacements = Replacements::default();
    for block in
        function.blocks.iter_mut().filter(|block| block.insts.iter().any(|inst| matches!(inst.op, Op::Make(_))))
    {
        let mut delayed: IndexMap<ValueId, Inst, FxBuildHasher> = IndexMap::default();
        for mut inst in std::mem::take(&mut block.insts) {
            inst.args.iter_mut().for_each(|arg| *arg = replacements.resolve(*arg));
            // Behind a class test that has not been folded yet, the field may be another class's.
            let is_absorbed =
                match (inst.op, inst.args.first().and_then(|target| delayed.get(target)).map(|make| make.op)) {
                    (Op::Store(field) | Op::Load(field), Some(Op::Make(class))) => {
                        program[class].layout.by_name.get(&program[field].spec.name) == Some(&field)
                    }
                    (op, _) => matches!(op, Op::CheckMutable(_)),
                };
            let needed = &inst.args[usize::from(is_absorbed)..];
            block.insts.extend(needed.iter().filter_map(|arg| delayed.shift_remove(arg)));
            match (inst.op, inst.args.first().and_then(|target| delayed.get_mut(target))) {
                (Op::Store(field), Some(make)) => {
                    let position = operand_position(program, make.op, field);
                    make.args[position] = inst.args[1];
                }
                (Op::Load(field), Some(make)) => {
                    replacements.insert(inst.result, make.args[operand_position(program, make.op, field)])
                }
                (Op::CheckMutable(_), Some(_)) => {}
                (Op::Make(_), _) => _ = delayed.insert(inst.result, inst),
                _ => block.insts.push(inst),
            }
            if delayed.len() > MOST_DELAYED {
                block.insts.extend(delayed.shift_remove_index(0).map(|(_, make)| make));
            }
        }
        // An instruction that never returns must stay the last.
        let ends_abruptly =
            block.insts.last().is_some_and(|inst| function.types[inst.result] == jmf_ir::ClassId::NEVER);
        block.insts.extend(delayed.into_values().filter(|_| !ends_abruptly));
    }
    let has_answered = !replacements.is_empty();
    replacements.apply(function);
    has_answered
}

fn operand_position(program: &Program, make: Op, field: FieldId) -> usize {
    let Op::Make(class) = make else { unreachable!("only allocations are delayed") };
    let earlier = program[class].layout.fields.iter().take_while(|&&other| other != field);
    earlier.filter(|&&other| program[other].spec.cells.is_none()).count()
}
