//! Tests and conversions of a value's class.

use jmf_diagnostics::Symbol;
use jmf_ir::{ClassId, KnownFunction, Value};

use crate::machine::{Machine, Step};
use crate::{Cause, Rules};

impl Machine<'_, '_> {
    /// Every value is boxed here, so all that a conversion does is end the time in which a value can be filled.
    pub(crate) fn convert(&mut self, value: Value, ty: ClassId) -> Value {
        let program = self.world.program_mut();
        if let Value::Object(object) = value
            && program[ty].is_value
        {
            program.heap[object].is_frozen = true;
        }
        value
    }

    pub(crate) fn cast(&mut self, operands: &[Value], ty: ClassId, purpose: Option<Symbol>) -> Step<Value> {
        let value = operands[0];
        if self.fits(value, ty)? {
            return Ok(value);
        }
        let name = self.program().describe_expectation(ty, purpose);
        let name = self.world.program_mut().heap.string(name);
        match operands.get(1) {
            Some(&member) => self.call_library(KnownFunction::FailCastFrom, &[value, name, member]),
            None => self.call_library(KnownFunction::FailCast, &[value, name]),
        }
    }

    fn fits(&mut self, value: Value, ty: ClassId) -> Step<bool> {
        if value != Value::Null {
            return self.is_instance(value, ty);
        }
        self.world.settle(ty)?;
        Ok(self.program().holds_null(ty))
    }

    pub(crate) fn is_instance(&mut self, value: Value, ty: ClassId) -> Step<bool> {
        let (class, ty) = (self.class_of(value), self.program().without_null(ty));
        if value == Value::Null || class == ty || matches!(ty, ClassId::OBJ | ClassId::DYN) {
            return Ok(value != Value::Null);
        }
        if class == ClassId::LATE {
            let is_possible = self.program().admits_late_instances(ty);
            return Ok(is_possible
                && self.call_library(KnownFunction::LateIs, &[value, Value::Class(ty)])? == Value::Bool(true));
        }
        if let (ClassId::LIST, Some(element)) = (class, self.program().element_of(ty)) {
            let elements = self.program().heap.elements(value).unwrap_or_default();
            self.spend(elements.len())?;
            for value in elements {
                if !self.fits(value, element)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        self.world.link(class)?;
        if self.program().is_function_type(ty) {
            self.world.link(ty)?;
            match self.rules {
                Rules::Folding(_) if self.program()[class].is_untyped_closure => return Err(Cause::NotConstant.into()),
                _ => self.world.program_mut()[class].is_untyped_closure = false,
            }
        }
        Ok(self.program().is_subtype(class, ty))
    }
}
