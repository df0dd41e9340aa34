//! The compile-time objects that the program can reach. A field of one counts only if that object can arrive at a load
//! of that field, so to name a class is not to compile everything that reflection could find in it.

use std::ops::Range;

use jmf_eval::Place;
use jmf_ir::{ClassId, FieldId, ObjectId, Value};

use super::flow::{Content, Holder, ListStep, Thing, Use};
use super::{Walk, Work};

impl Walk<'_, '_> {
    /// Puts the value in the executable, and gives the holder of it alone.
    pub(super) fn constant(&mut self, value: Value) -> Option<Holder> {
        let thing = match value {
            Value::Null => return None,
            Value::Class(class) => {
                self.optimizer.prepare(class);
                let object = self.optimizer.world.class_object(class).ok()?;
                self.keep(object);
                Thing::ClassObject(class)
            }
            Value::Object(list) if self.optimizer.program().heap[list].class == ClassId::LIST => {
                return Some(self.list(list));
            }
            Value::Object(object) => self.object(object),
            number => Thing::Instance(self.optimizer.program().class_of(number)),
        };
        Some(self.holder_of(thing))
    }

    /// Says whether the object is new to the executable.
    fn keep(&mut self, object: ObjectId) -> bool {
        self.class(self.optimizer.program().heap[object].class);
        self.executable.objects.insert(object)
    }

    fn object(&mut self, object: ObjectId) -> Thing {
        let is_new = self.keep(object);
        let class = self.optimizer.program().heap[object].class;
        let record = &self.optimizer.program()[class];
        if !record.is_value && record.layout.element.is_none() && class != ClassId::STR {
            return Thing::Object(object);
        }
        // Values are copied whole, and primitives read buffers, so these hide nothing.
        self.pending.extend((is_new && class != ClassId::STR).then_some(Work::WholeObject(object)));
        Thing::Instance(class)
    }

    pub(super) fn read_whole(&mut self, object: ObjectId) {
        let program = self.optimizer.program();
        let (class, slots) = (program.heap[object].class, program.heap[object].slots.len());
        if program[class].layout.element.is_some() {
            let elements = self.place(Place::Elements(class));
            return self.read_slots(object, 0..slots, elements);
        }
        for field in program[class].layout.fields.clone() {
            let holder = self.place(Place::Field(field));
            self.read_field(object, field, holder);
        }
    }

    /// What a field may hold: all that the program stores in it, and its values in just these compile-time objects.
    pub(super) fn load(&mut self, objects: Option<Holder>, field: FieldId) -> Option<Holder> {
        self.executable.live_fields.insert(field);
        let stored = self.place(Place::Field(field));
        let Some(objects) = objects else { return stored };
        if let Some(&known) = self.loads.get(&(objects, field)) {
            return known;
        }
        let loaded = self.new_holder(self.optimizer.program()[field].spec.ty);
        self.copy(stored, loaded);
        self.flow.add_use(objects, Use::Load(field, loaded));
        *self.loads.entry((objects, field)).or_insert(loaded)
    }

    pub(super) fn load_from(&mut self, object: Content, field: FieldId, result: Option<Holder>) {
        let program = self.optimizer.program();
        let spec = program[field].spec;
        let has_field = |class: ClassId| program[class].layout.by_name.get(&spec.name) == Some(&field);
        match object.thing {
            Thing::Instance(_) => {}
            _ if !object.class(program).is_none_or(has_field) => {}
            Thing::Crowd(crowd) => {
                let loaded = self.load(Some(crowd), field);
                self.copy(loaded, result);
            }
            Thing::Object(object) => self.read_field(object, field, result),
            Thing::ClassObject(class) => {
                if spec.cells.is_none() {
                    // A failure leaves the field as it was, and has been reported.
                    self.optimizer.world.class_slot(class, field).ok();
                }
                if let Some(object) = self.optimizer.program()[class].object {
                    self.read_field(object, field, result);
                }
            }
        }
    }

    fn read_field(&mut self, object: ObjectId, field: FieldId, result: Option<Holder>) {
        let place = self.optimizer.program()[field];
        let first = place.slot as usize;
        self.read_slots(object, first..first + place.spec.cells.unwrap_or(1) as usize, result);
    }

    fn read_slots(&mut self, object: ObjectId, slots: Range<usize>, result: Option<Holder>) {
        for slot in slots {
            let value = self.optimizer.program().heap[object].slots[slot];
            if result.is_some() || matches!(value, Value::Object(_)) {
                let constant = self.constant(value);
                self.copy(constant, result);
            }
        }
    }

    fn list(&mut self, first: ObjectId) -> Holder {
        *self.lists.entry(first).or_insert_with(|| {
            let holder = self.flow.holder(ClassId::LIST);
            self.pending.push(Work::List(first, holder));
            holder
        })
    }

    pub(super) fn read_list(&mut self, mut cell: ObjectId, list: Holder) {
        self.hold(Some(list), Thing::Instance(ClassId::LIST).into());
        self.keep(cell);
        let (mut part, rest) = (list, self.flow.holder(ClassId::LIST));
        self.step(Some(rest), ListStep::AsTail, list);
        while let [head, Value::Object(tail)] = self.optimizer.program().heap[cell].slots[..] {
            let head = self.constant(head);
            self.step(head, ListStep::AsHead, part);
            if !self.keep(tail) {
                // Many lists may share this end, so it is gone through just once more for them all.
                let end = self.list(tail);
                return self.copy(Some(end), Some(rest));
            }
            (cell, part) = (tail, rest);
        }
    }
}
