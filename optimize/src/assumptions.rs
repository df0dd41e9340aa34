//! What is known of the whole program, and what optimised code takes for granted about it.
//!
//! Code is optimised in hope: a slot is constant until a store to it is seen, and a type has only the classes seen so
//! far. What the program then turns out to reach is added to the knowledge, and code that hoped wrongly is redone.

use std::sync::Arc;

use indexmap::IndexMap;
use jmf_eval::Place;
use jmf_ir::{ClassId, FieldId, GlobalId, KnownSlot, LocId, ObjectId, Program};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::optimizer::Compiled;
use crate::reachability::Reached;
use crate::receivers::ClassSet;

/// It only grows, so the rounds come to an end.
#[derive(Default)]
pub(crate) struct Knowledge {
    /// False until the program has been walked once.
    pub has_classes: bool,
    /// The classes that have instances.
    pub classes: ClassSet,
    /// Each with one store to it.
    pub written: IndexMap<Place, LocId, FxBuildHasher>,
    /// The compile-time objects that the program can reach.
    pub image: FxHashSet<ObjectId>,
    /// For each global that is given an object, its class; `None` if there may be several.
    pub global_classes: FxHashMap<GlobalId, Option<ClassId>>,
    pub casts_to_functions: bool,
    pub makes_classes: bool,
    /// Without this, no instance of a class that the program makes is itself a class.
    pub makes_metaclasses: bool,
    /// Whether code looks at the list of some class's operations.
    pub reads_operations: bool,
    /// Where there is no program to walk: takes everything but a list or a class to be changed by it.
    pub distrusts_variables: bool,
}

impl Knowledge {
    /// Adds what a walk has found, with the records of the functions that it reached.
    pub fn learn(&mut self, program: &Program, reached: &Reached, records: &[Arc<Compiled>]) {
        let executable = &reached.executable;
        self.makes_metaclasses |= reached.makes_metaclasses;
        for &class in executable.classes.iter().chain(records.iter().flat_map(|compiled| &compiled.record.classes)) {
            self.classes.insert(program, class);
        }
        let read_ahead =
            records.iter().flat_map(|compiled| &compiled.record.assumptions).filter_map(
                |assumption| match assumption {
                    Assumption::Unchanged(_, Place::Field(field)) => Some(field),
                    _ => None,
                },
            );
        let lists_operations = |&field: &FieldId| program.is_known_field(field, KnownSlot::ClassOperations);
        self.reads_operations |= executable.live_fields.iter().chain(read_ahead).any(lists_operations);
        for &(global, class) in records.iter().flat_map(|compiled| &compiled.record.global_classes) {
            let known = self.global_classes.entry(global).or_insert(class);
            *known = class.filter(|_| *known == class);
        }
        self.casts_to_functions |= records.iter().any(|compiled| compiled.record.casts_to_functions);
        self.makes_classes |= records.iter().any(|compiled| compiled.record.makes_classes);
        self.image.extend(&executable.objects);
        for inst in executable.functions.values().flat_map(|function| function.insts()) {
            if let Some(place) = crate::passes::written_place(inst.op) {
                self.written.entry(place).or_insert(inst.loc);
            }
        }
        self.has_classes = true;
    }

    /// Whether a value of a type that the class has can really be one of its instances.
    pub fn can_reach(&self, program: &Program, class: ClassId, ty: ClassId) -> bool {
        if class == ClassId::LATE {
            return self.makes_metaclasses || !program.is_metaclass(ty);
        }
        self.casts_to_functions || !program[class].is_untyped_closure || !program.is_function_type(ty)
    }

    /// What `can_reach` goes by. A walk must be repeated if this has changed.
    pub fn reach_rules(&self) -> (bool, bool) {
        (self.casts_to_functions, self.makes_metaclasses)
    }

    pub fn may_change(&self, object: ObjectId, place: Place) -> bool {
        self.written.contains_key(&place) && self.image.contains(&object)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Assumption {
    /// Better code can be made once the classes of the globals are known.
    ClassesUnknown,
    /// No other class has this type.
    Final(ClassId),
    /// Just this many classes have this type.
    Receivers(ClassId, usize),
    Unchanged(ObjectId, Place),
    GlobalClass(GlobalId, Option<ClassId>),
    MakesNoClasses,
    ReadsNoOperations,
}
