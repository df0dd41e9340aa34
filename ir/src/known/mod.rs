//! Everything in the library that the compiler needs by name. No other Rust code spells such a name, and a test
//! resolves each of these against the library.

mod hooks;
mod items;

pub use hooks::Hook;
pub use items::{KnownClass, KnownFunction, KnownOperation, KnownSlot};

use jmf_diagnostics::Symbol;

use crate::{ClassId, FieldId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KnownItem {
    Class(KnownClass),
    Function(KnownFunction),
    Slot(KnownSlot),
    Operation(KnownOperation),
    Hook(Hook),
}

impl KnownItem {
    pub fn all() -> impl Iterator<Item = KnownItem> {
        let classes = KnownClass::ALL.iter().copied().map(KnownItem::Class);
        classes
            .chain(KnownFunction::ALL.iter().copied().map(KnownItem::Function))
            .chain(KnownSlot::ALL.iter().copied().map(KnownItem::Slot))
            .chain(KnownOperation::ALL.iter().copied().map(KnownItem::Operation))
            .chain(Hook::ALL.iter().copied().map(KnownItem::Hook))
    }
}

impl KnownSlot {
    pub fn symbol(self) -> Symbol {
        self.name().into()
    }

    /// The slot that a member of `class` with this name is. A class that only has a slot of the same name has none.
    pub fn of(program: &Program, class: ClassId, name: Symbol) -> Option<KnownSlot> {
        let name = name.as_str();
        let mut named = KnownSlot::ALL.iter().copied().filter(|slot| slot.name() == name);
        named.find(|slot| program.inherits_known(class, slot.owner()))
    }
}

impl KnownOperation {
    pub fn symbol(self) -> Symbol {
        self.name().into()
    }
}

impl Program {
    /// Records what the library has declared under a known name.
    pub fn declare_known_class(&mut self, known: KnownClass, class: ClassId) {
        self.known_classes.insert(known, class);
    }

    /// For a generic class, its application to its own parameters.
    pub fn known_class(&self, known: KnownClass) -> ClassId {
        *self.known_classes.get(&known).unwrap_or_else(|| panic!("the prelude declares the class {}", known.name()))
    }

    fn inherits_known(&self, class: ClassId, known: KnownClass) -> bool {
        self[class].order.contains(&self.known_class(known))
    }

    /// `None` where the class's metaclass keeps the slot somewhere else.
    pub fn known_field(&self, class: ClassId, slot: KnownSlot) -> Option<FieldId> {
        self[class].layout.by_name.get(&slot.symbol()).copied()
    }

    pub fn is_known_field(&self, field: FieldId, slot: KnownSlot) -> bool {
        self[field].spec.name.as_str() == slot.name() && self.inherits_known(self[field].owner, slot.owner())
    }
}
