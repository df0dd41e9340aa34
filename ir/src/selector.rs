//! Accesses: the operations whose meaning depends on the class of their receiver.

use jmf_diagnostics::Symbol;

use crate::{ClassId, TypeList};

index_vec::define_index_type! { pub struct SelectorId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Get,
    Set,
    /// A set that may write a `const` slot: by an initialiser, or through `self` in a constructor.
    Initialise,
    Send,
    /// A send that runs no hook: the default behind `Send`.
    Invoke,
    /// An `Invoke` that looks only after this class in the receiver's order.
    Super(ClassId),
    /// Runs a constructor; with a class, only one that comes after it in the receiver's order.
    Construct(Option<ClassId>),
    /// Runs the attributes' initialisers.
    RunInitialisers,
    Load,
    Store,
    /// A `Store` that may change a frozen field: how an open class updates its lists of members.
    Overwrite,
    LoadAt,
    StoreAt,
    /// Calls a closure.
    Call,
    Of,
}

impl Access {
    pub fn has_name(self) -> bool {
        !matches!(self, Self::Construct(_) | Self::RunInitialisers | Self::Call | Self::Of)
    }
}

/// An access with everything about it that does not depend on the receiver. Its operands are the receiver, the name
/// if that is computed, and then the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    pub access: Access,
    pub name: Option<Symbol>,
    pub type_args: TypeList,
    /// The types of the arguments, or `None` where they come as one list.
    pub args: Option<TypeList>,
    /// The result is checked against this type; `Null` drops it.
    pub result: ClassId,
}

impl Selector {
    /// The message with which a class is asked for an instance. No operation declares it.
    pub const NEW: &str = "new";

    pub fn new(access: Access, name: Option<Symbol>, args: TypeList, result: ClassId) -> Self {
        Selector { access, name, type_args: TypeList::EMPTY, args: Some(args), result }
    }

    pub fn is_new(&self) -> bool {
        self.name.is_some_and(|name| name.as_str() == Selector::NEW)
    }

    pub fn has_computed_name(&self) -> bool {
        self.access.has_name() && self.name.is_none()
    }
}

/// An access as the program's author wrote it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// `get`, `set`, `send` or `new`.
    pub kind: &'static str,
    /// `None` where it is computed.
    pub name: Option<Symbol>,
    /// The type of the receiver; for `new`, of the instance.
    pub class: ClassId,
}

/// What an accessor knows of its receiver, which is never `null`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Receiver {
    /// A reference to an instance of exactly this class.
    Boxed(ClassId),
    /// A number, `Bool` or instance of a value class, in registers.
    Unboxed(ClassId),
    /// This very class object.
    ClassObject(ClassId),
}
