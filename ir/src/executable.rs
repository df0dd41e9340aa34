//! A whole optimised program: all that the code generator needs beside the `Program`.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{ClassId, FieldId, FuncId, Function, GlobalId, KnownFunction, ObjectId, Prim, SelectorId};

/// A check that an instruction makes by itself. When it fails, a library operation that never returns is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// Takes the message.
    Null,
    /// Takes the message.
    Frozen,
    /// Takes the index and the length.
    Index,
    Overflow,
    DivisionByZero,
}

impl Fault {
    pub const ALL: [Fault; 5] = [Fault::Null, Fault::Frozen, Fault::Index, Fault::Overflow, Fault::DivisionByZero];

    /// The name of its `function`.
    pub fn operation(self) -> &'static str {
        self.function().name()
    }

    pub fn function(self) -> KnownFunction {
        match self {
            Fault::Null => KnownFunction::FailNull,
            Fault::Frozen => KnownFunction::FailFrozen,
            Fault::Index => KnownFunction::FailIndex,
            Fault::Overflow => KnownFunction::FailOverflow,
            Fault::DivisionByZero => KnownFunction::FailDivision,
        }
    }
}

pub struct Executable {
    /// Takes nothing, and catches every error.
    pub entry: FuncId,
    pub functions: IndexMap<FuncId, Arc<Function>, FxBuildHasher>,
    /// By `Fault as usize`.
    pub faults: [FuncId; Fault::ALL.len()],
    /// The classes that can have instances. `Int`, `Float`, `Bool`, `Str` and `[Obj]` are always among them.
    pub classes: IndexSet<ClassId, FxBuildHasher>,
    /// For each selector that is dispatched, the accessor of every class that can be its receiver.
    pub tables: IndexMap<SelectorId, Vec<(ClassId, FuncId)>, FxBuildHasher>,
    /// The compile-time objects that the program can reach. An instance of a value class is here also where it lies
    /// inside another object.
    pub objects: IndexSet<ObjectId, FxBuildHasher>,
    /// The fields that some code reads. In `objects`, every other field is left zero, and so is one that refers to
    /// an object that is not there. All fields of a value class count as read.
    pub live_fields: FxHashSet<FieldId>,
    pub globals: IndexSet<GlobalId, FxBuildHasher>,
    pub outside: Outside,
}

/// The program's ties to code that is not its own.
#[derive(Default)]
pub struct Outside {
    /// The function for each `Prim::upcall` in use.
    pub upcalls: IndexMap<Prim, FuncId, FxBuildHasher>,
    pub imports: Vec<Import>,
}

/// A symbol whose address the linker writes over the first word of an object.
pub struct Import {
    pub object: ObjectId,
    pub name: String,
    /// Empty if it needs none.
    pub library: String,
}
