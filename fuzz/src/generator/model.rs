//! What the generator remembers of the program that it is writing.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Str,
    List,
    Obj,
    Closure,
    /// A plain object with identity, which may be kept in a global or thrown.
    Pair,
    /// Of `Int`, or of a narrow type that reads as one.
    Buffer(&'static str),
    Instance(usize),
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => out.write_str("Int"),
            Type::Float => out.write_str("Float"),
            Type::Bool => out.write_str("Bool"),
            Type::Str => out.write_str("Str"),
            Type::List => out.write_str("[Int]"),
            Type::Obj => out.write_str("Obj"),
            Type::Closure => out.write_str("(Int)->Int"),
            Type::Pair => out.write_str("Pair"),
            Type::Buffer(element) => write!(out, "BufferOf({element})"),
            Type::Instance(class) => write!(out, "K{class}"),
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub is_assignable: bool,
}

#[derive(Clone, Copy)]
pub struct Attribute {
    pub ty: Type,
    pub narrow: Option<&'static str>,
}

#[derive(Clone)]
pub struct Signature {
    pub params: Vec<Type>,
    pub result: Type,
}

/// The lists hold numbers, and include what is inherited.
#[derive(Clone, Default)]
pub struct Class {
    pub layout: &'static str,
    pub is_value: bool,
    pub is_open: bool,
    pub parents: Vec<usize>,
    /// With the class itself.
    pub ancestors: Vec<usize>,
    pub own_attributes: Vec<usize>,
    pub attributes: Vec<usize>,
    pub own_operations: Vec<usize>,
    pub operations: Vec<usize>,
    pub hooks: Vec<usize>,
}

impl Class {
    pub fn is_mutable(&self) -> bool {
        !self.is_value || self.layout == "Columns"
    }
}

/// What the code that is being written may do.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub depth: usize,
    pub loops: usize,
    pub can_break: bool,
    pub result: Option<Type>,
    pub uses_objects: bool,
    /// Operations below this number may be sent.
    pub sendable: usize,
}

impl Context {
    pub const WITH_OBJECTS: Context =
        Context { depth: 0, loops: 0, can_break: false, result: None, uses_objects: true, sendable: 0 };
}
