//! Which classes are profiled, and how their instances are told apart.

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{Applied, ClassId, ClassKind, Function, Hook, Identity, Op, Probe, ProbedClass, Program, Value};

use super::{instruction, probes_of};

/// Whether the user's files declare the class, or are the reason that compile-time code made it.
pub fn is_written_by_user(program: &Program, class: ClassId) -> bool {
    let written = match program[class].kind {
        ClassKind::Plain | ClassKind::Applied(Applied::Metaclass(_), _) => class,
        ClassKind::Applied(Applied::Generic(generic), _) => generic,
        _ => return false,
    };
    program[written].span.is_some_and(|span| !is_library(program, span))
}

fn is_library(program: &Program, span: Span) -> bool {
    program.sources[span.file].is_library
}

/// `None` for a class that is not profiled. It must be finished.
pub fn identity_of(program: &Program, class: ClassId) -> Option<Identity> {
    let record = &program[class];
    let has_instances = record.layout.element.is_none() && record.reads_as.is_none() && !program.is_union(class);
    if !has_instances || !is_written_by_user(program, class) || program.is_metaclass(class) {
        return None;
    }
    let has_hook = |hook| program.hook(class, hook).is_some();
    // Since a value cannot change, one whose slots can must keep them elsewhere.
    let can_change = record.attributes.values().any(|attribute| !attribute.is_const);
    Some(match record.is_value {
        false => Identity::Object,
        true if has_hook(Hook::Get) && (can_change || has_hook(Hook::Allocate) || has_hook(Hook::Instantiate)) => {
            Identity::Handle
        }
        true => Identity::Value,
    })
}

/// The class's number in probes, which it gets now if it has none.
pub(super) fn enrol(program: &mut Program, class: ClassId) -> Option<(u32, Identity)> {
    if let Some((number, _, known)) = probes_of(program).classes.get_full(&class) {
        return Some((number as u32, known.identity));
    }
    let identity = identity_of(program, class)?;
    let slots = counted_slots(program, class).into_iter().collect();
    Some((probes_of(program).classes.insert_full(class, ProbedClass { identity, slots }).0 as u32, identity))
}

pub(super) fn counted_slots(program: &Program, class: ClassId) -> Vec<Symbol> {
    let declared = program.probes.iter().flat_map(|probes| probes.declared_slots(program, class));
    declared.filter(|&slot| is_counted(program, class, slot)).collect()
}

/// The library's own slots in a type like `RowsOf(T, mapping)` are not.
pub(super) fn is_counted(program: &Program, class: ClassId, slot: Symbol) -> bool {
    let is_application = matches!(program[class].kind, ClassKind::Applied(Applied::Metaclass(_), _));
    let span = program[class].attributes.get(&slot).and_then(|attribute| attribute.span);
    !(crate::is_hidden(slot.as_str()) || is_application && span.is_some_and(|span| is_library(program, span)))
}

/// Objects are counted where they are allocated. Values are where their initialisers run, as hooks make many in passing.
pub(super) fn count_objects(program: &mut Program, function: &mut Function) {
    for block in function.blocks.indices() {
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let (op, object) = (inst.op, inst.result);
            function.blocks[block].insts.push(inst);
            if let Op::Make(made) = op
                && let Some((class, Identity::Object)) = enrol(program, made)
            {
                let zero = instruction(function, Op::Const(Value::Int(0)), &[], ClassId::INT);
                let probe = Op::Probe(Probe::Made { class });
                let probe = instruction(function, probe, &[object, zero.result], ClassId::NULL);
                function.blocks[block].insts.extend([zero, probe]);
            }
        }
    }
}
