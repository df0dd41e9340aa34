//! `orNull()`, `withoutNull()` and `isNullable`, through which hooks deal with `T?`.
//!
//! They are not declared as members, so a user's member or operation of such a name keeps its meaning.

use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, KnownClass, KnownFunction};

use super::{Body, Typed};

impl Body<'_> {
    /// For a send without arguments that finds no operation.
    pub(super) fn nullability_send(&mut self, receiver: Typed, name: Name) -> Option<Typed> {
        let function = self.nullability_operation(receiver.ty, name)?;
        let ty = self.converted(receiver, ClassId::CLASSIFIER);
        self.check_not_null(ty, &format!("cannot send '{}' to null", name.symbol));
        Some(self.call_library(function, &[], &[ty.value], ClassId::CLASSIFIER))
    }

    pub(super) fn nullability_operation(&mut self, receiver: ClassId, name: Name) -> Option<KnownFunction> {
        let function = match name.symbol.as_str() {
            "orNull" => KnownFunction::OrNull,
            "withoutNull" => KnownFunction::WithoutNull,
            _ => return None,
        };
        self.checker.is_subtype(receiver, ClassId::CLASSIFIER).then_some(function)
    }

    pub(super) fn nullability_get(&mut self, receiver: Typed, name: Name) -> Option<Typed> {
        (name.symbol.as_str() == "isNullable").then_some(())?;
        let (class, attribute) = (self.class_for(receiver), self.checker.program.known_class(KnownClass::Attribute));
        let askers = [(attribute, KnownFunction::HasNullableType), (ClassId::CLASSIFIER, KnownFunction::IsNullable)];
        let (owner, function) =
            askers.into_iter().find(|&(owner, _)| self.checker.program[class].order.contains(&owner))?;
        if self.checker.type_of_get(class, name.symbol, None) != crate::comptime::Answer::Refused {
            return None;
        }
        let receiver = self.converted(receiver, owner);
        Some(self.call_library(function, &[], &[receiver.value], ClassId::BOOL))
    }
}
