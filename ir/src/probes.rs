//! Counters in a program that is being profiled, and what each of them stands for.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use jmf_diagnostics::{Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{ClassId, FuncId, Function, Program};

/// Changes nothing but the counters. A class is named by its position in `Probes::classes`. An instance is two
/// operands, a reference and an `Int`, whose meaning is that of the class's `Identity`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Takes the path of the file that holds the counters, and comes before all others.
    Start,
    /// One of `Probes::stretches` begins.
    Count(u32),
    /// Takes the receiver at one of `Probes::choices`.
    Receiver(u32),
    /// Takes an instance that is new.
    Made { class: u32 },
    /// Takes an instance; and then the value, if that is an `Int`, a `Float` or a `Bool`.
    Access { class: u32, slot: u32, is_write: bool },
    /// While this is on, the reads of a class count as writes.
    ReadsAreWrites { class: u32, is_on: bool },
}

/// How the instances of a class are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    /// By a number in the object's trailer.
    Object,
    /// A value that stands for an instance which lies elsewhere: by its first reference and its first `Int`.
    Handle,
    /// Not at all, if they are equal. A read gives a digest of the value; a write gives the box, which has a trailer.
    Value,
}

pub struct ProbedClass {
    pub identity: Identity,
    pub slots: IndexSet<Symbol, FxBuildHasher>,
}

/// Instructions of one function that all run when the first does, unless an error cuts a line short.
pub struct Stretch {
    pub function: FuncId,
    pub spans: Vec<Span>,
}

/// It grows as the optimiser asks for code.
#[non_exhaustive]
pub struct Probes {
    pub entry: FuncId,
    pub path: String,
    /// Without this, only stretches are counted.
    pub is_thorough: bool,
    pub stretches: Vec<Stretch>,
    /// The accesses whose receiver may be of several classes.
    pub choices: IndexSet<Span, FxBuildHasher>,
    pub classes: IndexMap<ClassId, ProbedClass, FxBuildHasher>,
    /// The slots that typing hooks give a class, with their types. They need not be attributes.
    pub hooked_slots: FxHashMap<ClassId, IndexMap<Symbol, ClassId, FxBuildHasher>>,
    /// With their probes. The evaluator never sees these.
    pub bodies: FxHashMap<FuncId, Arc<Function>>,
}

impl Probes {
    pub fn new(entry: FuncId, path: String, is_thorough: bool) -> Self {
        let (stretches, choices, classes, hooked_slots, bodies) = Default::default();
        Probes { entry, path, is_thorough, stretches, choices, classes, hooked_slots, bodies }
    }

    /// The slots that a class is known to have before any is used.
    pub fn declared_slots(&self, program: &Program, class: ClassId) -> Vec<Symbol> {
        let hooked = self.hooked_slots.get(&class).into_iter().flat_map(IndexMap::keys);
        let attributes = &program[class].attributes;
        attributes.keys().chain(hooked.filter(|&slot| !attributes.contains_key(slot))).copied().collect()
    }

    /// `None` unless it is one of the `declared_slots`.
    pub fn slot_type(&self, program: &Program, class: ClassId, slot: Symbol) -> Option<ClassId> {
        let attribute = program[class].attributes.get(&slot).map(|attribute| attribute.ty);
        attribute.or_else(|| self.hooked_slots.get(&class)?.get(&slot).copied())
    }
}

impl Program {
    /// The bytes that follow each instance in a profiled program, and start as zeros. No layout shows them.
    pub fn trailer_size(&self, class: ClassId) -> u32 {
        match self.probes.as_ref().and_then(|probes| probes.classes.get(&class)) {
            None | Some(ProbedClass { identity: Identity::Handle, .. }) => 0,
            // The instance's number, and a bit for each slot that has been written.
            Some(probed) => 8 * (1 + probed.slots.len().div_ceil(64)) as u32,
        }
    }
}
