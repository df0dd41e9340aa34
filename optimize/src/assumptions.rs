//! What is known of the whole program, and what optimised code takes for granted about it.
//!
//! Code is optimised in hope: a slot is constant until a store to it is seen, and a type has only the classes seen so
//! far. What the program then turns out to reach is added to the knowledge, and code that hoped wrongly is redone.

use indexmap::IndexMap;
use jmf_eval::Place;
use jmf_ir::{ClassId, GlobalId, LocId, ObjectId, Program};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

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
    /// Whether code looks at the list of some class's operations.
    pub reads_operations: bool,
    /// Where there is no program to walk: takes everything but a list or a class to be changed by it.
    pub distrusts_variables: bool,
}

impl Knowledge {
    /// Whether a value of a type that the class has can really be one of its instances.
    pub fn can_reach(&self, program: &Program, class: ClassId, ty: ClassId) -> bool {
        self.casts_to_functions || !program[class].is_untyped_closure || !program.is_function_type(ty)
    }

    pub fn may_change(&self, object: ObjectId, place: Place) -> bool {
        self.written.contains_key(&place) && self.image.contains(&object)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Assumption {
    /// Better code can be made once the classes are known.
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
