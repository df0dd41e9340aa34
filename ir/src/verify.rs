//! Checks the rules that every pass relies on and must keep.

use index_vec::{IndexVec, index_vec};

use crate::cfg::{Dominators, reverse_postorder};
use crate::{BlockId, ClassId, Function, Inst, Op, Program, Term, ValueId};

/// Says which rule a function breaks, if any.
pub fn verify(program: &Program, function: &Function) -> Result<(), String> {
    if reverse_postorder(function).len() != function.blocks.len() {
        return Err("a block is unreachable".into());
    }
    let dominators = Dominators::new(function);
    let mut definitions: IndexVec<ValueId, Option<BlockId>> = index_vec![None; function.types.len()];
    let represented_as = |value: ValueId, ty: ClassId| program.storage(function.types[value]) == program.storage(ty);

    for (id, block) in function.blocks.iter_enumerated() {
        let fail = |rule: String| Err(format!("b{}: {rule}", id.index()));
        let is_visible = |definitions: &IndexVec<ValueId, Option<BlockId>>, value: ValueId| {
            definitions[value].is_some_and(|home| dominators.dominates(home, id))
        };
        for &param in &block.params {
            definitions[param] = Some(id);
        }
        for inst in &block.insts {
            if !inst.args.iter().all(|&arg| is_visible(&definitions, arg)) {
                return fail(format!("an operand of {:?} is not defined here", inst.op));
            }
            if definitions[inst.result].replace(id).is_some() {
                return fail(format!("the result of {:?} is defined twice", inst.op));
            }
            if let Some(types) = operand_types(program, inst)
                && (types.len() != inst.args.len()
                    || !inst.args.iter().zip(types).all(|(&arg, ty)| represented_as(arg, ty)))
            {
                return fail(format!("the operands of {:?} have the wrong representation", inst.op));
            }
        }
        if !block.uses().all(|value| is_visible(&definitions, value)) {
            return fail("an operand of the terminator is not defined here".into());
        }
        match &block.term {
            Term::Return(value) if !represented_as(*value, function.result) => {
                return fail("the result has the wrong representation".into());
            }
            Term::Branch { condition, .. } if !represented_as(*condition, ClassId::BOOL) => {
                return fail("the condition is not a Bool".into());
            }
            _ => {}
        }
        let with_arguments = if matches!(block.term, Term::Try { .. }) { 1 } else { 2 };
        for edge in block.term.edges().take(with_arguments) {
            let params = &function.blocks[edge.block].params;
            if params.len() != edge.args.len()
                || !edge.args.iter().zip(params).all(|(&arg, &param)| represented_as(arg, function.types[param]))
            {
                return fail(format!("the arguments for b{} do not match its parameters", edge.block.index()));
            }
            if edge.block <= id && !dominators.dominates(edge.block, id) {
                return fail(format!("the edge to b{} points backwards, but not to a loop header", edge.block.index()));
            }
        }
        if block.handler.is_some_and(|handler| !dominators.dominates(dominators.parent[handler], id)) {
            return fail("the block is outside the try of its handler".into());
        }
    }
    Ok(())
}

fn operand_types(program: &Program, inst: &Inst) -> Option<Vec<ClassId>> {
    let element = |buffer: ClassId| program[buffer].layout.element.map(|element| program.read_type(element));
    Some(match inst.op {
        Op::Call(function) => program[program[function].signature?.params].to_vec(),
        Op::Is(_) | Op::IsExactly(_) | Op::Assume(_) | Op::BufferLength | Op::CheckNull(_) | Op::CheckMutable(_) => {
            vec![ClassId::OBJ]
        }
        Op::Make(class) | Op::Pack(class) => {
            let fields = program[class].layout.fields.iter().filter(|&&field| program[field].spec.cells.is_none());
            fields.map(|&field| program.field_type(field)).collect()
        }
        Op::Store(field) => vec![ClassId::OBJ, program.field_type(field)],
        Op::LoadCell(_) | Op::LoadElement(_) => vec![ClassId::OBJ, ClassId::INT],
        Op::StoreCell(field) => vec![ClassId::OBJ, ClassId::INT, program.field_type(field)],
        Op::MakeBuffer(buffer) => vec![ClassId::INT, element(buffer)?],
        Op::StoreElement(buffer) => vec![ClassId::OBJ, ClassId::INT, element(buffer)?],
        Op::StoreGlobal(global) => vec![program[global].ty],
        _ => return None,
    })
}
