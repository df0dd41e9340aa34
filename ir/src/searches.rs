//! Indexes of the long compile-time lists that are searched by name, which answer `Op::Skip`.
//!
//! A hook searches its plan once for each slot that is used, so without them a wide class takes quadratic time.

use jmf_diagnostics::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Birth, ClassId, Hook, ObjectId, Program, Value};

const SHORTEST_INDEXED: usize = 16;
/// With this many names in them, the indexes are all dropped.
const MOST_NAMES: usize = 1 << 20;

/// The part of a list that a search has still to go through.
#[derive(Clone, Copy)]
struct Rest {
    list: Value,
    skipped: i64,
}

struct Index {
    first_matches: FxHashMap<Box<[char]>, Rest>,
    /// The end of the list, or the first element whose name is not simply there to be read.
    end: Rest,
}

#[derive(Default)]
pub(crate) struct Indexes {
    /// `None` for a list that has been searched only once.
    by_list: FxHashMap<(ObjectId, Option<Symbol>), Option<Index>>,
    elements: FxHashSet<ObjectId>,
    names: usize,
}

impl Program {
    /// The result of an `Op::Skip` of this type, and how many elements had to be looked at.
    pub fn skip_mismatches(&mut self, list: Value, slot: Option<Symbol>, wanted: Value, ty: ClassId) -> (Value, usize) {
        let (mut rest, mut work) = (Rest { list, skipped: 0 }, 0);
        if let (Value::Object(first), Value::Object(wanted)) = (list, wanted)
            && self.heap[first].birth != Birth::PROGRAM
        {
            // The count must agree with the list that was given just before, so it changes nothing.
            if ty != ClassId::INT {
                work = self.note_search(first, slot);
            }
            if let Some(Some(index)) = self.indexes.by_list.get(&(first, slot)) {
                rest = index.first_matches.get(&self.heap[wanted].text).copied().unwrap_or(index.end);
            }
        }
        (if ty == ClassId::INT { Value::Int(rest.skipped) } else { rest.list }, work)
    }

    /// Indexes a long list when it is searched for the second time, and gives the number of names that this took.
    fn note_search(&mut self, first: ObjectId, slot: Option<Symbol>) -> usize {
        if self.cells(Value::Object(first)).nth(SHORTEST_INDEXED).is_none() {
            return 0;
        }
        if self.indexes.names + self.indexes.by_list.len() > MOST_NAMES {
            self.indexes = Indexes::default();
        }
        let Some(None) = self.indexes.by_list.get(&(first, slot)) else {
            self.indexes.by_list.entry((first, slot)).or_default();
            return 0;
        };
        let index = self.index(Value::Object(first), slot);
        let names = index.end.skipped as usize;
        self.indexes.names += names;
        self.indexes.by_list.insert((first, slot), Some(index));
        names
    }

    /// Compile-time code can still store to a `const` field, and must say so.
    pub fn note_change_of_constant(&mut self, object: ObjectId) {
        if self.indexes.elements.contains(&object) {
            self.indexes = Indexes::default();
        }
    }

    /// Each element, with the list that follows it.
    fn cells(&self, list: Value) -> impl Iterator<Item = (Value, Value)> {
        let cell = |list| match list {
            Value::Object(cell) if list != Value::EMPTY_LIST => {
                Some((self.heap[cell].slots[0], self.heap[cell].slots[1]))
            }
            _ => None,
        };
        std::iter::successors(cell(list), move |&(_, tail)| cell(tail))
    }

    fn index(&mut self, list: Value, slot: Option<Symbol>) -> Index {
        let mut index = Index { first_matches: FxHashMap::default(), end: Rest { list, skipped: 0 } };
        let mut elements = Vec::new();
        for (element, tail) in self.cells(list) {
            let Value::Object(element) = element else { break };
            let Some(name) = self.constant_name(element, slot) else { break };
            index.first_matches.entry(self.heap[name].text.clone()).or_insert(index.end);
            index.end = Rest { list: tail, skipped: index.end.skipped + 1 };
            elements.push(element);
        }
        self.indexes.elements.extend(elements);
        index
    }

    /// The string in a slot that is a `const` field, and is read without a hook.
    fn constant_name(&self, element: ObjectId, slot: Option<Symbol>) -> Option<ObjectId> {
        let object = &self.heap[element];
        let Some(slot) = slot else { return (object.class == ClassId::STR).then_some(element) };
        let field = self[*self[object.class].layout.by_name.get(&slot)?];
        let is_plain = field.spec.is_const && field.spec.ty == ClassId::STR && field.spec.cells.is_none();
        match object.slots[field.slot as usize] {
            Value::Object(name) if is_plain && self.hook(object.class, Hook::Get).is_none() => Some(name),
            _ => None,
        }
    }
}
