//! Whether a power of two divides a number shows in its low bits, whatever its sign.

use jmf_ir::{Args, BlockId, ClassId, Function, Inst, Op, Prim, Value, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ssa;

/// Turns a remainder that is only compared with zero into a mask.
pub(super) fn use_masks(function: &mut Function) {
    if !function.insts().any(|inst| inst.op == Op::Prim(Prim::Remainder)) {
        return;
    }
    let constants = ssa::constants(function);
    let number =
        |value: &ValueId| if let Some(&Value::Int(number)) = constants.get(value) { Some(number) } else { None };
    let mask = |inst: &Inst| {
        let divisor = number(inst.args.get(1).filter(|_| inst.op == Op::Prim(Prim::Remainder))?)?;
        (divisor > 0 && divisor.count_ones() == 1).then(|| (inst.result, divisor - 1))
    };
    let masks: FxHashMap<_, _> = function.insts().filter_map(mask).collect();
    let tests_for_zero =
        |inst: &Inst| inst.op == Op::Prim(Prim::IntEqual) && inst.args.iter().any(|it| number(it) == Some(0));
    let operands = function.insts().filter(|inst| !tests_for_zero(inst)).flat_map(|inst| inst.args.iter().copied());
    let passed = function
        .blocks
        .iter()
        .flat_map(|block| block.term.edges().flat_map(|edge| edge.args.iter().copied()).chain(block.term.operand()));
    let is_needed: FxHashSet<_> = operands.chain(passed).filter(|value| masks.contains_key(value)).collect();

    let mut added = Vec::new();
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if let Some(&mask) = masks.get(&inst.result).filter(|_| !is_needed.contains(&inst.result)) {
            (inst.op, inst.args[1]) = (Op::Prim(Prim::And), function.types.push(ClassId::INT));
            added.push(Inst { result: inst.args[1], op: Op::Const(Value::Int(mask)), args: Args::new(), ..*inst });
        }
    }
    function.blocks[BlockId::ENTRY].insts.splice(..0, added);
}
