//! Mark and sweep over the objects of an interpreted program. Compile-time objects are never freed.

use jmf_ir::{Birth, ClassId, Object, ObjectId, Value};

use crate::machine::Machine;
use crate::memory::charge;

const SMALLEST_THRESHOLD: usize = 8 << 20;

#[derive(Default)]
pub(crate) struct Collector {
    pub free: Vec<ObjectId>,
    /// The bytes at which the next collection is due.
    threshold: usize,
}

impl Machine<'_, '_> {
    /// Runs between blocks, where every live value is in a register.
    pub(crate) fn collect_if_due(&mut self) {
        if self.bytes > self.collector.threshold && self.is_program() {
            self.collect();
        }
    }

    /// Compile-time code that runs after a program has may find the program's objects, and the compiler will hold on
    /// to what it gives.
    pub(crate) fn keep(&mut self, value: Value) {
        let heap = &mut self.world.program_mut().heap;
        if matches!(value, Value::Object(object) if heap[object].birth == Birth::PROGRAM) {
            heap.list(&[value]);
        }
    }

    pub(crate) fn collect(&mut self) {
        let objects = &mut self.world.program_mut().heap.objects;
        let mut is_live: Vec<_> = objects.iter().map(|object| object.birth != Birth::PROGRAM).collect();
        let older = objects.iter().filter(|object| object.birth != Birth::PROGRAM).flat_map(|object| &object.slots);
        let mut pending: Vec<_> = older.chain(&self.registers).chain(self.globals.values()).copied().collect();
        pending.extend(self.coroutines.registers());
        while let Some(value) = pending.pop() {
            if let Value::Object(id) = value
                && !std::mem::replace(&mut is_live[id.index()], true)
            {
                pending.extend(objects[id].slots.iter().filter(|slot| matches!(slot, Value::Object(_))));
            }
        }

        self.traces.retain(|error, _| matches!(error, Value::Object(id) if is_live[id.index()]));
        self.collector.free.clear();
        self.bytes = 0;
        for (id, object) in objects.iter_mut_enumerated().filter(|(_, object)| object.birth == Birth::PROGRAM) {
            if is_live[id.index()] {
                self.bytes += charge(object);
            } else {
                *object = Object::new(ClassId::OBJ, Vec::new(), Birth::PROGRAM);
                self.collector.free.push(id);
            }
        }
        let usual = SMALLEST_THRESHOLD + 2 * (self.bytes + 16 * self.registers.len());
        // Garbage must not be what fills the heap, nor a heap that is nearly full be collected without end.
        let room = (self.limits.bytes.saturating_sub(self.bytes) / 2).max(self.limits.bytes / 16);
        self.collector.threshold = usual.min(self.bytes + room);
    }
}
