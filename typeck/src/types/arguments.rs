//! The arguments of applications and of typing hooks. Equal ones are one value, so that they can be keys.

use jmf_ir::{ClassId, Heap, Program, Value};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::stack::grow_stack;

#[derive(Default)]
pub(super) struct CanonicalLists(FxHashMap<Vec<Value>, Value>);

impl CanonicalLists {
    /// The one value that stands for all strings or lists equal to this one.
    pub fn canonical(&mut self, heap: &mut Heap, value: Value) -> Value {
        self.canonical_once(heap, value, &mut FxHashMap::default())
    }

    /// A list may hold one list many times over.
    fn canonical_once(&mut self, heap: &mut Heap, value: Value, done: &mut FxHashMap<Value, Value>) -> Value {
        if let Some(&known) = done.get(&value) {
            return known;
        }
        let canonical = if let Some(text) = heap.text(value) {
            heap.string(text)
        } else if let Some(elements) = heap.elements(value) {
            let elements = elements.into_iter().map(|it| grow_stack(|| self.canonical_once(heap, it, done))).collect();
            self.list(heap, elements)
        } else {
            return value;
        };
        done.insert(value, canonical);
        canonical
    }

    fn list(&mut self, heap: &mut Heap, elements: Vec<Value>) -> Value {
        *self.0.entry(elements).or_insert_with_key(|elements| heap.list(elements))
    }
}

impl Checker {
    pub(crate) fn type_list(&mut self, types: &[ClassId]) -> Value {
        self.types.lists.list(&mut self.program.heap, types.iter().map(|&ty| Value::Class(ty)).collect())
    }
}

/// Stops where the name would be cut off in any case.
pub(super) fn write_arguments(program: &Program, args: &[Value], text: &mut String) {
    const ENOUGH_BYTES: usize = 500;
    for (position, &arg) in args.iter().enumerate() {
        if text.len() > ENOUGH_BYTES {
            return;
        }
        text.extend((position > 0).then_some(','));
        match program.heap.elements(arg) {
            Some(elements) => {
                text.push('[');
                write_arguments(program, &elements, text);
                text.push(']');
            }
            None => text.push_str(&program.describe_value(arg).replace('\'', "")),
        }
    }
}
