//! `T?`, which is the application of a built-in metaclass to `T`.
//!
//! Where `T` is a reference, `T?` reads as `T`: only the checker tells them apart. Otherwise it is a value of its own,
//! a flag beside an unboxed `T`. Boxed, either is `null` or a `T`, so `T?` is never the class of an object.

use crate::{Applied, ClassId, ClassKind, FieldId, KnownClass, Program, Value};

/// How a `T?` lies in registers and memory, where `T` is a number or a value class.
#[derive(Clone, Copy, Debug)]
pub struct Flagged {
    pub element: ClassId,
    pub is_present: FieldId,
    pub value: FieldId,
}

impl Program {
    /// `T`, for `T?`.
    pub fn nullable_element(&self, ty: ClassId) -> Option<ClassId> {
        match &self[ty].kind {
            ClassKind::Applied(Applied::Metaclass(metaclass), args)
                if let [Value::Class(element)] = args[..]
                    && self.known_classes.get(&KnownClass::Nullable) == Some(metaclass) =>
            {
                Some(element)
            }
            _ => None,
        }
    }

    pub fn without_null(&self, ty: ClassId) -> ClassId {
        self.nullable_element(ty).unwrap_or(ty)
    }

    pub fn or_null(&mut self, ty: ClassId) -> ClassId {
        match ty {
            ClassId::NEVER => ClassId::NULL,
            ClassId::NULL | ClassId::DYN | ClassId::UNKNOWN => ty,
            _ if self.nullable_element(ty).is_some() => ty,
            _ => {
                let maker = Applied::Metaclass(self.known_class(KnownClass::Nullable));
                self.class_of_kind(ClassKind::Applied(maker, vec![Value::Class(ty)]), |program| {
                    let name = program[ty].name;
                    if program.is_function_type(ty) { format!("({name})?") } else { format!("{name}?") }
                })
            }
        }
    }

    /// The type must be finished.
    pub fn flagged(&self, ty: ClassId) -> Option<Flagged> {
        let &[is_present, value] = &self[ty].layout.fields[..] else { return None };
        self.nullable_element(ty).map(|element| Flagged { element, is_present, value })
    }

    /// Whether a running program lets `null` have this type, which must be settled.
    pub fn holds_null(&self, ty: ClassId) -> bool {
        self.is_reference(ty) && ty != ClassId::NEVER || self.nullable_element(ty).is_some()
    }
}
