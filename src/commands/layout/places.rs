//! Finds the memory that an access touches, in the code that the optimiser leaves of its hooks.

use std::collections::{HashMap, HashSet};

use jmf_diagnostics::Symbol;
use jmf_ir::{Access, ClassId, FieldId, Function, Inst, Op, Program, Value, ValueId};
use jmf_typeck::Checker;

pub struct Place {
    pub label: String,
    /// `None` outside the instance.
    pub field: Option<FieldId>,
}

pub fn touched_places(checker: &mut Checker, class: ClassId, access: Access, slot: Symbol, ty: ClassId) -> Vec<Place> {
    let code = jmf_optimize::accessor_code(checker, class, access, slot, ty);
    let program = checker.ir();
    let mut places = Vec::new();
    for (index, function) in code.iter().enumerate() {
        let definitions: HashMap<_, _> = function.insts().map(|inst| (inst.result, inst)).collect();
        let private_types = private_field_types(program, function);
        let is_private = |inst: &&Inst| matches!(inst.op, Op::LoadElement(buffer) | Op::StoreElement(buffer) if private_types.contains(&buffer));
        let insts = returning_insts(function).filter(|inst| !is_private(inst));
        let found = insts.filter_map(|inst| place(program, class, inst, &definitions));
        // What a helper does inside other objects, such as a table, says nothing about this layout.
        places.extend(found.filter(|place| index == 0 || place.field.is_some()));
    }
    let mut seen = HashSet::new();
    places.retain(|place| seen.insert(place.label.clone()));
    places
}

/// The buffers inside a library collection are among these. The collection's name says more than theirs.
fn private_field_types(program: &Program, function: &Function) -> HashSet<ClassId> {
    let loaded = function.insts().filter_map(|inst| if let Op::Load(field) = inst.op { Some(field) } else { None });
    loaded.map(|field| program[field].spec).filter(|spec| spec.is_hidden).map(|spec| spec.ty).collect()
}

/// Leaves out the blocks that only build an error.
fn returning_insts(function: &Function) -> impl Iterator<Item = &Inst> {
    let blocks = function.blocks.iter().zip(jmf_ir::cfg::doomed_blocks(function));
    blocks.filter(|(_, is_doomed)| !is_doomed).flat_map(|(block, _)| &block.insts)
}

fn place(program: &Program, class: ClassId, inst: &Inst, definitions: &HashMap<ValueId, &Inst>) -> Option<Place> {
    let constant = |operand: usize| match definitions.get(inst.args.get(operand)?)?.op {
        Op::Const(value) => Some(value),
        _ => None,
    };
    let outside = |label| Some(Place { label, field: None });
    let (field, cell) = match (inst.op, constant(1)) {
        (Op::Load(field) | Op::Store(field), _) => (field, None),
        (Op::LoadCell(field) | Op::StoreCell(field), Some(Value::Int(cell))) => (field, u32::try_from(cell).ok()),
        (Op::LoadCell(field) | Op::StoreCell(field), _) => (field, None),
        (Op::LoadElement(buffer) | Op::StoreElement(buffer), _) => {
            return outside(format!("{}[…]", program[buffer].name));
        }
        _ => return None,
    };
    let name = jmf_mop::source_name(program[field].spec.name);
    let label = cell.map_or(name.to_owned(), |cell| format!("{name}[{cell}]"));
    if program[class].layout.by_name.get(&program[field].spec.name) == Some(&field) {
        return Some(Place { label, field: Some(field) });
    }
    match constant(0) {
        Some(Value::Class(holder)) => outside(format!("class {}.{label}", program[holder].name)),
        _ if program[field].spec.is_hidden => outside(program[program[field].owner].name.to_string()),
        _ => outside(format!("{}.{label}", program[program[field].owner].name)),
    }
}
