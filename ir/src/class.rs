//! The private record of a class. Casts, dispatch and storage trust this, never the class object's slots.

use std::sync::Arc;

use indexmap::IndexMap;
use jmf_diagnostics::{Span, Symbol};
use rustc_hash::FxBuildHasher;

use crate::{FuncId, Layout, ObjectId, TypeList, Value};

index_vec::define_index_type! {
    /// A class, and so a type.
    pub struct ClassId = u32;
}

index_vec::define_index_type! {
    /// A piece of source that is checked once, and instantiated for each list of type arguments.
    pub struct TemplateId = u32;
}

macro_rules! kernel_classes {
    ($($(#[$doc:meta])* $constant:ident = $index:literal $name:literal,)*) => {
        impl ClassId {
            $($(#[$doc])* pub const $constant: ClassId = ClassId::from_raw_unchecked($index);)*

            /// The classes that the compiler knows, with the names under which the library declares them.
            pub const KERNEL: &[(ClassId, &str)] = &[$((ClassId::$constant, $name),)*];
        }
    };
}

kernel_classes! {
    OBJ = 0 "Obj",
    DYN = 1 "Dyn",
    NULL = 2 "Null",
    /// The type of an expression that never has a value.
    NEVER = 3 "_Nothing",
    /// The type of an expression with an error that has been reported. It fits everything, both ways.
    UNKNOWN = 4 "_Unknown",
    INT = 5 "Int",
    FLOAT = 6 "Float",
    BOOL = 7 "Bool",
    STR = 8 "Str",
    CLASSIFIER = 9 "Classifier",
    CLASS = 10 "Class",
    ERROR = 11 "Error",
    /// Stands for every class that a running program makes. An instance is a buffer of `Obj`: its class's shape,
    /// then its fields.
    LATE = 12 "_LateInstance",
    I8 = 13 "I8",
    U8 = 14 "U8",
    I16 = 15 "I16",
    U16 = 16 "U16",
    I32 = 17 "I32",
    U32 = 18 "U32",
    F32 = 19 "F32",
    /// Stands for the class of a closure in every access but `Call` and `Of`, so that all closures share those.
    FUNCTION = 20 "_Function",
    /// The class of every list cell, whatever the list's type.
    LIST = 21 "[Obj]",
}

impl ClassId {
    /// The type of what `Op::Vector` works on: a value class that no source can name.
    pub const VECTOR: ClassId = ClassId::from_raw_unchecked(ClassId::KERNEL.len() as u32);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ClassKind {
    Plain,
    List(ClassId),
    Function {
        params: TypeList,
        result: ClassId,
    },
    /// A type parameter, while generic code is being checked.
    Parameter {
        bound: ClassId,
    },
    /// The exact class of the closures of one function. Its fields are what they capture.
    Closure(FuncId),
    /// The result of a type application.
    Applied(Applied, Vec<Value>),
}

/// What a type application applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Applied {
    /// A generic class, named by its application to its own parameters.
    Generic(ClassId),
    Metaclass(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Only the identity exists.
    Reserved,
    /// The superclasses and members are known.
    Linked,
    /// The layout is known too, and the record no longer changes.
    Finished,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Symbol,
    pub ty: ClassId,
    pub is_const: bool,
    /// Private to the library: always a field, never seen by a hook or by reflection.
    pub is_hidden: bool,
    /// Takes the new instance.
    pub initialiser: Option<FuncId>,
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub name: Symbol,
    pub arity: usize,
    pub owner: ClassId,
    pub code: Code,
    pub is_abstract: bool,
    pub is_hidden: bool,
    /// Compiled anew for each class that inherits it, so that it can reflect on that class for free.
    pub is_per_class: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Declared {
        template: TemplateId,
        class_args: TypeList,
    },
    /// Added by compile-time code: a closure that takes the receiver first.
    Closure(ObjectId),
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Symbol,
    pub kind: ClassKind,
    pub stage: Stage,
    pub span: Option<Span>,
    pub metaclass: ClassId,
    pub supers: Vec<ClassId>,
    /// The class and its superclasses in lookup order.
    pub order: Vec<ClassId>,
    pub own_attributes: Vec<Arc<Attribute>>,
    /// Inherited attributes too, superclasses' first.
    pub attributes: IndexMap<Symbol, Arc<Attribute>, FxBuildHasher>,
    /// The class's own operations, by name and arity.
    pub operations: IndexMap<(Symbol, usize), Operation, FxBuildHasher>,
    pub constructors: Vec<Operation>,
    pub layout: Layout,
    /// The type as which a slot of this type reads, where that is not the class itself.
    pub reads_as: Option<ClassId>,
    pub is_value: bool,
    pub is_open: bool,
    /// An operation that nothing implements, which leaves the class without instances.
    pub missing_operation: Option<Symbol>,
    /// For the closure through which reflection offers a member: it has only ever been held as an `Obj`, so a call
    /// of a function type cannot meet it unless the program casts to one.
    pub is_untyped_closure: bool,
    pub has_subclasses: bool,
    /// Whether a subclass is open or a metaclass, which a running program can extend.
    pub has_late_subclasses: bool,
    /// How deeply type applications nest in this type.
    pub depth: u32,
    /// Whether a type parameter occurs in this type.
    pub is_generic: bool,
    /// The storage of the class object, once something has needed it.
    pub object: Option<ObjectId>,
}

impl Class {
    pub fn new(name: Symbol, kind: ClassKind) -> Self {
        Class {
            name,
            is_generic: matches!(kind, ClassKind::Parameter { .. }),
            kind,
            stage: Stage::Reserved,
            span: None,
            metaclass: ClassId::CLASS,
            supers: Vec::new(),
            order: Vec::new(),
            own_attributes: Vec::new(),
            attributes: IndexMap::default(),
            operations: IndexMap::default(),
            constructors: Vec::new(),
            layout: Layout::default(),
            reads_as: None,
            is_value: false,
            is_open: false,
            missing_operation: None,
            is_untyped_closure: false,
            has_subclasses: false,
            has_late_subclasses: false,
            depth: 0,
            object: None,
        }
    }
}
