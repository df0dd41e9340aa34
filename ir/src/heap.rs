//! The heap on which compile-time code runs. What a program can reach of it becomes part of the executable.

use index_vec::IndexVec;
use jmf_diagnostics::Symbol;
use rustc_hash::FxHashMap;

use crate::ClassId;

index_vec::define_index_type! { pub struct ObjectId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Null,
    Bool(bool),
    Int(i64),
    /// The bits of a double, so that values can be keys.
    Float(u64),
    /// Also a string, a list, a closure, or an instance of a value class.
    Object(ObjectId),
    /// A class is a value from the moment that it is reserved, before its object exists.
    Class(ClassId),
}

impl Value {
    pub const EMPTY_LIST: Value = Value::Object(ObjectId::from_raw_unchecked(0));

    pub fn float(number: f64) -> Value {
        Value::Float(number.to_bits())
    }
}

/// The evaluation that made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Birth(u32);

impl Birth {
    pub const COMPILER: Birth = Birth(0);
    /// The program itself, under the interpreter.
    pub const PROGRAM: Birth = Birth(u32::MAX);
}

#[derive(Clone, Debug)]
pub struct Object {
    pub class: ClassId,
    /// Fields, by `Field::slot`, or the elements of a buffer.
    pub slots: Vec<Value>,
    /// The characters of a string.
    pub text: Box<[char]>,
    pub birth: Birth,
    /// Whether its `const` fields, or all fields of a value class, refuse a store.
    pub is_frozen: bool,
    /// The identity hash, or 0 until something asks for it.
    pub hash: u32,
}

impl Object {
    pub fn new(class: ClassId, slots: Vec<Value>, birth: Birth) -> Self {
        Object { class, slots, text: Box::default(), birth, is_frozen: false, hash: 0 }
    }

    pub fn string(text: Box<[char]>, birth: Birth) -> Self {
        Object { text, ..Object::new(ClassId::STR, Vec::new(), birth) }
    }
}

pub struct Heap {
    pub objects: IndexVec<ObjectId, Object>,
    /// How many identity hashes have been given out.
    pub hashes: u32,
    strings: FxHashMap<Symbol, ObjectId>,
    evaluations: u32,
}

impl Default for Heap {
    fn default() -> Self {
        let empty_list = Object::new(ClassId::LIST, vec![Value::Null; 2], Birth::COMPILER);
        Heap { objects: index_vec::index_vec![empty_list], hashes: 0, strings: FxHashMap::default(), evaluations: 0 }
    }
}

impl Heap {
    pub fn begin_evaluation(&mut self) -> Birth {
        self.evaluations += 1;
        Birth(self.evaluations)
    }

    /// The one string constant with this text.
    pub fn intern(&mut self, text: impl Into<Symbol>) -> ObjectId {
        let symbol = text.into();
        let make = || self.objects.push(Object::string(symbol.as_str().chars().collect(), Birth::COMPILER));
        *self.strings.entry(symbol).or_insert_with(make)
    }

    pub fn string(&mut self, text: impl Into<Symbol>) -> Value {
        Value::Object(self.intern(text))
    }

    pub fn text(&self, value: Value) -> Option<String> {
        match value {
            Value::Object(id) if self[id].class == ClassId::STR => Some(self[id].text.iter().collect()),
            _ => None,
        }
    }

    pub fn list(&mut self, elements: &[Value]) -> Value {
        elements.iter().rev().fold(Value::EMPTY_LIST, |tail, &head| {
            Value::Object(self.objects.push(Object::new(ClassId::LIST, vec![head, tail], Birth::COMPILER)))
        })
    }

    /// The elements of a list, or `None` for any other value.
    pub fn elements(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut elements = Vec::new();
        while list != Value::EMPTY_LIST {
            let Value::Object(cell) = list else { return None };
            let (ClassId::LIST, &[head, tail]) = (self[cell].class, &self[cell].slots[..]) else { return None };
            elements.push(head);
            list = tail;
        }
        Some(elements)
    }
}

impl std::ops::Index<ObjectId> for Heap {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id]
    }
}

impl std::ops::IndexMut<ObjectId> for Heap {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id]
    }
}
