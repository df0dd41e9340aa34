//! Instructions.

use jmf_diagnostics::Symbol;

use crate::{
    Applied, ClassId, Effect, FieldId, FuncId, GlobalId, Lanes, ObjectId, Prim, Probe, SelectorId, Value, VectorOp,
};

/// Every instruction has a result; where it has nothing to give, that is typed `Null` and never used. The type of
/// a value fixes its representation, and an operand has the representation that its use expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // Only in generic templates.
    /// Refuses a number that does not fit this type, if it is narrow.
    Narrow(ClassId),
    /// Makes a closure of this function, which takes the operands in front of its own arguments.
    Closure(FuncId),
    /// Makes an instance of this class with every field at its initial value, as an `Obj`.
    Allocate(ClassId),

    // Only before optimisation.
    /// Throws `NullError` for a `null` receiver.
    Access(SelectorId),
    /// Converts to the result's type, or throws `CastError`, whose message may say what the value was for.
    /// A second operand is the computed name of the member that gave the value.
    Cast(Option<Symbol>),
    /// A type application whose arguments are computed.
    Apply(Applied),
    /// List, string. Passes over as many elements as it likes, from the first on, that differ from the string: in this
    /// slot, or without one in themselves. Gives the rest of the list; or, typed `Int`, how many the `Skip` just
    /// before it passed over.
    Skip(Option<Symbol>),

    /// The value in the representation of the result's type: `Int(1)` typed `Obj` is a boxed one.
    Const(Value),
    Prim(Prim),
    Call(FuncId),
    /// Calls the accessor that this selector's table holds for the class of the first operand, a reference that is
    /// not `null`.
    Dispatch(SelectorId),
    /// Converts to the result's type, which the operand is known to have. It boxes; or unboxes, which freezes the box
    /// of a value class; or, between references, does nothing. A narrowing one depends on the test that guards it.
    Convert,
    /// The operand, a reference, which a test before it has shown to be an instance of exactly this class.
    Assume(ClassId),
    /// Whether a reference is an instance of this class or a subclass. After optimisation the only list type here is
    /// `[Obj]`, and the test is on the header alone.
    Is(ClassId),
    IsExactly(ClassId),
    /// Allocates an object, with one operand for each field in `Layout::fields` that is not inline cells. Cells are
    /// zero. For a value class it makes a box that is not yet frozen.
    Make(ClassId),
    /// Like `Make`, for a value class without cells, but gives the value itself.
    Pack(ClassId),
    /// From a reference, or from a value of a value class.
    Load(FieldId),
    /// Object, value. A number has been checked, or rounded, to fit a narrow field.
    Store(FieldId),
    /// Reference, index; the index has been checked.
    LoadCell(FieldId),
    /// Reference, index, value.
    StoreCell(FieldId),
    /// Length, which is not negative; the value of every element.
    MakeBuffer(ClassId),
    BufferLength,
    /// Buffer of this class, index; the index has been checked.
    LoadElement(ClassId),
    /// Buffer, index, value.
    StoreElement(ClassId),
    LoadGlobal(GlobalId),
    StoreGlobal(GlobalId),
    /// Raises `Fault::Null` with this string.
    CheckNull(ObjectId),
    /// Raises `Fault::Frozen` with this string if the object is frozen. All objects of the image are.
    CheckMutable(ObjectId),

    /// Only in a build for a debugger.
    Debug(crate::Marker),

    /// Only in templates.
    Staged(Staged),

    /// Only in a program that is being profiled.
    Probe(Probe),
    /// Does nothing but say that a profile saw its block run seldom. Only the optimiser writes it.
    Seldom,
    /// Does nothing but stand where an expression or an operation begins. Only if `Program::marks` are kept.
    Mark,

    /// Only after optimisation.
    Vector(Lanes, VectorOp),
}

/// What is done when a template is instantiated. Each `const` of a body has a type parameter of its own, whose argument
/// stands for its value. So closures, and the functions that work out later constants, get it as they get a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Staged {
    /// Binds the parameter to the result of the function, which takes nothing.
    Define(Constant),
    /// The test of a loop that is unrolled. Binds the parameter to the next element of the list that the function gives,
    /// which is in reverse order, and says whether there was one.
    NextRound(Constant),
    Read(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub param: ClassId,
    pub function: FuncId,
    /// Whether the value is a class, and the parameter stands for that class itself.
    pub is_type: bool,
}

impl Op {
    pub fn effect(self) -> Effect {
        match self {
            Op::Prim(prim) => prim.effect(),
            Op::Vector(_, op) => op.effect(),
            Op::Const(_) | Op::Pack(_) | Op::Skip(_) | Op::Is(_) | Op::IsExactly(_) => Effect::Pure,
            Op::Staged(Staged::Read(_)) => Effect::Pure,
            Op::Staged(_) => Effect::Anything,
            Op::Probe(_) | Op::Seldom | Op::Mark => Effect::External,
            Op::Convert | Op::Assume(_) | Op::BufferLength => Effect::Guarded,
            Op::Load(_) | Op::LoadCell(_) | Op::LoadElement(_) | Op::LoadGlobal(_) => Effect::Reads,
            Op::Make(_) | Op::MakeBuffer(_) | Op::Closure(_) | Op::Allocate(_) => Effect::Allocates,
            Op::Debug(_) => Effect::External,
            Op::CheckNull(_) | Op::Narrow(_) => Effect::Checks,
            Op::Store(_) | Op::StoreCell(_) | Op::StoreElement(_) | Op::StoreGlobal(_) => Effect::Writes,
            Op::CheckMutable(_) | Op::Call(_) | Op::Dispatch(_) | Op::Access(_) | Op::Cast(_) | Op::Apply(_) => {
                Effect::Anything
            }
        }
    }
}
