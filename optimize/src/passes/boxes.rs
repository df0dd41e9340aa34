//! A number that was taken out of a box goes back into the same one. Until inlining is over, a box that is made in
//! plain sight is worth more.

use jmf_ir::{ClassId, Function, Op};
use rustc_hash::FxHashMap;

use super::ssa::Replacements;

pub(super) fn reuse(function: &mut Function) {
    let (mut boxes, mut replacements) = (FxHashMap::default(), Replacements::default());
    for inst in function.insts().filter(|inst| inst.op == Op::Convert) {
        match (function.types[inst.args[0]], function.types[inst.result]) {
            (ClassId::OBJ, ClassId::INT | ClassId::FLOAT) => _ = boxes.insert(inst.result, inst.args[0]),
            (_, ClassId::OBJ) if let Some(&old) = boxes.get(&inst.args[0]) => replacements.insert(inst.result, old),
            _ => {}
        }
    }
    replacements.apply(function);
}
