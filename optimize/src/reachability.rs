//! Walks what the program can reach: code, classes, and the compile-time objects behind the fields that code reads.

use indexmap::IndexMap;
use jmf_eval::Place;
use jmf_ir::{ClassId, Executable, Fault, FieldId, FuncId, Function, Inst, KnownSlot, ObjectId, Op, SelectorId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::assumptions::Assumption;
use crate::optimizer::Optimizer;
use crate::receivers::{ClassSet, has_type, is_structural};

enum Work {
    Function(FuncId),
    Value(Value),
    Class(ClassId),
    Field(FieldId),
    /// A dispatch on receivers of this type.
    Dispatch(SelectorId, ClassId),
}

struct Walk<'a, 'w> {
    optimizer: &'a mut Optimizer<'w>,
    executable: Executable,
    pending: Vec<Work>,
    /// By field, the objects to go on with once some code reads it.
    unread: FxHashMap<FieldId, Vec<(Value, ObjectId)>>,
    dispatches: IndexMap<ClassId, Vec<SelectorId>, FxBuildHasher>,
    classes: ClassSet,
    entries: FxHashSet<(SelectorId, ClassId)>,
}

/// Adds what it finds to the optimiser's knowledge, which stays as it is until the walk is over.
pub(crate) fn reach(optimizer: &mut Optimizer, entry: FuncId) -> Executable {
    let faults = Fault::ALL.map(|fault| optimizer.world.known_function(fault.function(), &[]));
    let (functions, classes, tables, objects, live_fields, globals, outside) = Default::default();
    let executable = Executable { entry, functions, faults, classes, tables, objects, live_fields, globals, outside };
    let mut pending: Vec<_> = faults.into_iter().chain([entry]).map(Work::Function).collect();
    pending.extend([ClassId::INT, ClassId::FLOAT, ClassId::BOOL, ClassId::STR, ClassId::LIST].map(Work::Class));
    pending.extend([Work::Field(FieldId::HEAD), Work::Field(FieldId::TAIL), Work::Value(Value::EMPTY_LIST)]);

    let (unread, dispatches, classes, entries) = Default::default();
    let mut walk = Walk { optimizer, executable, pending, unread, dispatches, classes, entries };
    while let Some(work) = walk.pending.pop() {
        match work {
            Work::Function(function) => walk.function(function),
            Work::Value(value) => walk.value(value),
            Work::Class(class) => walk.class(class),
            Work::Field(field) => walk.field(field),
            Work::Dispatch(selector, ty) => walk.dispatch(selector, ty),
        }
    }
    let executable = walk.executable;
    learn(optimizer, &executable);
    executable
}

fn learn(optimizer: &mut Optimizer, executable: &Executable) {
    let records = optimizer.records(executable);
    let (program, knowledge) = (optimizer.world.program(), &mut optimizer.knowledge);
    for &class in executable.classes.iter().chain(records.iter().flat_map(|compiled| &compiled.record.classes)) {
        knowledge.classes.insert(program, class);
    }
    let read_ahead =
        records.iter().flat_map(|compiled| &compiled.record.assumptions).filter_map(|assumption| match assumption {
            Assumption::Unchanged(_, Place::Field(field)) => Some(field),
            _ => None,
        });
    let lists_operations = |&field: &FieldId| program.is_known_field(field, KnownSlot::ClassOperations);
    knowledge.reads_operations |= executable.live_fields.iter().chain(read_ahead).any(lists_operations);
    for &(global, class) in records.iter().flat_map(|compiled| &compiled.record.global_classes) {
        let known = knowledge.global_classes.entry(global).or_insert(class);
        *known = class.filter(|_| *known == class);
    }
    knowledge.casts_to_functions |= records.iter().any(|compiled| compiled.record.casts_to_functions);
    knowledge.makes_classes |= records.iter().any(|compiled| compiled.record.makes_classes);
    knowledge.image.extend(&executable.objects);
    for inst in executable.functions.values().flat_map(|function| function.insts()) {
        if let Some(place) = crate::passes::written_place(inst.op) {
            knowledge.written.entry(place).or_insert(inst.loc);
        }
    }
}

impl Walk<'_, '_> {
    fn function(&mut self, id: FuncId) {
        if self.executable.functions.contains_key(&id) {
            return;
        }
        let Some(compiled) = self.optimizer.compiled(id) else { return };
        self.executable.functions.insert(id, compiled.function.clone());
        compiled.function.insts().for_each(|inst| self.instruction(&compiled.function, inst));
    }

    fn instruction(&mut self, function: &Function, inst: &Inst) {
        let program = self.optimizer.program();
        let operand_type = || function.types[inst.args[0]];
        self.pending.push(match inst.op {
            Op::Call(callee) => Work::Function(callee),
            Op::Prim(prim) if let Some(known) = prim.upcall_function() => {
                let function = self.optimizer.world.known_function(known, &[]);
                Work::Function(*self.executable.outside.upcalls.entry(prim).or_insert(function))
            }
            Op::Const(value) => Work::Value(value),
            Op::CheckNull(message) | Op::CheckMutable(message) => Work::Value(Value::Object(message)),
            Op::Make(class) | Op::MakeBuffer(class) | Op::IsExactly(class) => Work::Class(class),
            Op::Convert if program[operand_type()].is_value => Work::Class(operand_type()),
            Op::Load(field) | Op::LoadCell(field) => Work::Field(field),
            Op::Dispatch(selector) => Work::Dispatch(selector, operand_type()),
            Op::LoadGlobal(global) | Op::StoreGlobal(global) if self.executable.globals.insert(global) => {
                Work::Value(program[global].initial)
            }
            _ => return,
        });
    }

    fn value(&mut self, value: Value) {
        let object = match value {
            Value::Object(object) => object,
            Value::Class(class) => {
                self.optimizer.prepare(class);
                let Ok(object) = self.optimizer.world.class_object(class) else { return };
                object
            }
            _ => return,
        };
        if !self.executable.objects.insert(object) {
            return;
        }
        let program = self.optimizer.program();
        let class = program.heap[object].class;
        self.pending.push(Work::Class(class));
        if program[class].layout.element.is_some() || program[class].is_value {
            let slots =
                program.heap[object].slots.iter().filter(|slot| matches!(slot, Value::Object(_) | Value::Class(_)));
            return self.pending.extend(slots.copied().map(Work::Value));
        }
        for field in program[class].layout.fields.clone() {
            if self.executable.live_fields.contains(&field) {
                self.read(value, object, field);
            } else {
                self.unread.entry(field).or_default().push((value, object));
            }
        }
    }

    fn field(&mut self, field: FieldId) {
        if self.executable.live_fields.insert(field) {
            for (value, object) in self.unread.remove(&field).unwrap_or_default() {
                self.read(value, object, field);
            }
        }
    }

    fn read(&mut self, value: Value, object: ObjectId, field: FieldId) {
        let place = self.optimizer.program()[field];
        if let (Value::Class(class), None) = (value, place.spec.cells) {
            // A failure leaves the field as it was, and has been reported.
            self.optimizer.world.class_slot(class, field).ok();
        }
        let slots = &self.optimizer.program().heap[object].slots[place.slot as usize..];
        self.pending.extend(slots[..place.spec.cells.unwrap_or(1) as usize].iter().copied().map(Work::Value));
    }

    fn class(&mut self, class: ClassId) {
        if !self.executable.classes.insert(class) {
            return;
        }
        self.optimizer.world.link(class).ok();
        self.optimizer.prepare(class);
        if self.optimizer.program()[class].is_value {
            self.pending.extend(self.optimizer.program()[class].layout.fields.iter().copied().map(Work::Field));
        }
        let program = self.optimizer.program();
        self.classes.insert(program, class);
        let types: Vec<_> = if is_structural(program, class) {
            self.dispatches
                .keys()
                .copied()
                .filter(|&ty| has_type(program, class, ty) && self.optimizer.knowledge.can_reach(program, class, ty))
                .collect()
        } else {
            program[class].order.iter().copied().chain([ClassId::DYN]).collect()
        };
        for selector in types.iter().filter_map(|ty| self.dispatches.get(ty)).flatten().copied().collect::<Vec<_>>() {
            self.add_entry(selector, class);
        }
    }

    fn dispatch(&mut self, selector: SelectorId, ty: ClassId) {
        let selectors = self.dispatches.entry(ty).or_default();
        if selectors.contains(&selector) {
            return;
        }
        selectors.push(selector);
        self.executable.tables.entry(selector).or_default();
        for class in self.classes.of_type(self.optimizer.program(), ty) {
            if self.optimizer.knowledge.can_reach(self.optimizer.program(), class, ty) {
                self.add_entry(selector, class);
            }
        }
    }

    fn add_entry(&mut self, selector: SelectorId, class: ClassId) {
        if self.entries.insert((selector, class)) {
            let function = self.optimizer.table_entry(class, selector);
            self.executable.tables.entry(selector).or_default().push((class, function));
            self.pending.push(Work::Function(function));
        }
    }
}
