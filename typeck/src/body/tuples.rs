//! `(a, b)`, and the conversion of one tuple type to another.

use jmf_diagnostics::Span;
use jmf_grammar::ast::{ExprId, ExprKind, Literal};
use jmf_ir::{ClassId, Op, Value};

use super::{Body, Demand, Purpose, Typed, Want};

impl Typed {
    fn has_null_at(self, position: usize) -> bool {
        self.null_elements >> position & 1 == 1
    }
}

impl Body<'_> {
    pub(super) fn tuple(&mut self, id: ExprId, elements: &[ExprId], want: Want) -> Typed {
        if matches!(want.hint(), Some(ClassId::CLASSIFIER | ClassId::CLASS))
            && self.with_shadows(|checker, env, shadows| checker.is_type(env, id, shadows))
        {
            return self.type_value(id);
        }
        let hints = want.hint().and_then(|ty| self.checker.tuple_elements(self.checker.program.without_null(ty)));
        let hints = hints.filter(|hints| hints.len() == elements.len()).unwrap_or_default();
        let values: Vec<_> = (elements.iter().enumerate())
            .map(|(position, &element)| self.written_element(element, hints.get(position).copied(), want))
            .collect();
        let is_null =
            |element: ExprId| hints.is_empty() && matches!(self.exprs[element].kind, ExprKind::Literal(Literal::Null));
        let null_elements = elements.iter().rev().fold(0, |bits, &element| bits << 1 | u8::from(is_null(element)));
        Typed { null_elements, ..self.pack(&values, self.span(id)) }
    }

    /// An element has the type that is hoped for, if it can.
    fn written_element(&mut self, element: ExprId, hint: Option<ClassId>, whole: Want) -> Typed {
        if let (Want::Exactly(demand), Some(ty)) = (whole, hint) {
            let each = Demand::new(ty, Purpose::Described("this element of the tuple"));
            return self.expr(element, Want::Exactly(each.declared_at(demand.origin)));
        }
        let value = self.expr(element, Want::like(hint));
        let hint = hint.filter(|&hint| !self.is_strict || self.checker.keeps_null_out(value.ty, hint));
        let ty = hint.filter(|&hint| self.can_coerce(value, hint)).unwrap_or_else(|| self.checker.widened(value.ty));
        self.coerce(value, ty, self.span(element))
    }

    fn pack(&mut self, elements: &[Typed], span: Span) -> Typed {
        let (types, values): (Vec<_>, Vec<_>) = elements.iter().map(|element| (element.ty, element.value)).unzip();
        let ty = self.checker.tuple_of(&types, span);
        if ty == ClassId::UNKNOWN || self.checker.finish_class(ty).is_err() {
            return self.unknown();
        }
        self.emit(Op::Pack(ty), &values, ty)
    }

    /// The elements of a value, if its type is a tuple's.
    pub(super) fn unpack(&mut self, tuple: Typed) -> Option<Vec<Typed>> {
        let class = self.checker.upper_class(tuple.ty);
        let types = self.checker.tuple_elements(class)?;
        if self.checker.finish_class(class).is_err() {
            return Some(types.iter().map(|_| self.unknown()).collect());
        }
        let (tuple, fields) = (self.converted(tuple, class), self.checker.program[class].layout.fields.clone());
        Some(fields.iter().zip(types).map(|(&field, ty)| self.emit(Op::Load(field), &[tuple.value], ty)).collect())
    }

    /// The type that each of these can be repacked as, if all that have a value are tuples of one length.
    pub(super) fn common_tuple(&mut self, values: impl Iterator<Item = Typed>) -> Option<ClassId> {
        let mut values = values.filter(|value| value.ty != ClassId::NEVER);
        let first = values.next()?;
        let (mut common, mut are_alike) = (self.telling_elements(first)?, true);
        for value in values {
            are_alike &= value.ty == first.ty;
            let elements = self.telling_elements(value)?;
            common = self.checker.common_elements(common, elements)?;
        }
        if are_alike {
            return Some(first.ty);
        }
        let common: Vec<_> = common.into_iter().map(|ty| self.checker.widened(ty)).collect();
        Some(self.checker.tuple_of(&common, self.checker.here()))
    }

    fn telling_elements(&self, tuple: Typed) -> Option<Vec<ClassId>> {
        let types = self.checker.tuple_elements(tuple.ty)?.into_iter().enumerate();
        Some(types.map(|(position, ty)| if tuple.has_null_at(position) { ClassId::NULL } else { ty }).collect())
    }

    /// Whether both are tuple types, and each element of the one may be used as that of the other.
    pub(super) fn fits_by_element(&mut self, given: ClassId, wanted: ClassId) -> bool {
        let wanted = self.checker.program.without_null(wanted);
        let Some((given, wanted)) = self.checker.tuple_elements(given).zip(self.checker.tuple_elements(wanted)) else {
            return false;
        };
        given.len() == wanted.len()
            && (given.into_iter().zip(wanted))
                .all(|(given, wanted)| self.checker.fits(given, wanted) || self.fits_by_element(given, wanted))
    }

    /// A cast of a tuple to another type of the same length casts each element.
    pub(super) fn checked_by_element(&mut self, tuple: Typed, ty: ClassId) -> Option<Typed> {
        let types = self.checker.tuple_elements(self.checker.program.without_null(ty))?;
        let elements = self.unpack(tuple).filter(|elements| elements.len() == types.len())?;
        let cast = |(element, ty): (Typed, ClassId)| {
            if self.is_strict && self.may_be_null(element) && !self.checker.may_be_null(ty) {
                self.throw_if_null(element, &format!("expected {}, found null", self.name_of(ty)));
            }
            self.checked(element, ty)
        };
        let elements: Vec<_> = elements.into_iter().zip(types).map(cast).collect();
        let packed = self.pack(&elements, self.checker.here());
        Some(self.converted(packed, ty))
    }

    /// Tuples of different types are laid out differently, so the elements are converted and packed again.
    pub(super) fn repacked(&mut self, tuple: Typed, ty: ClassId, span: Span) -> Typed {
        let Some((mut elements, types)) = self.unpack(tuple).zip(self.checker.tuple_elements(ty)) else { return tuple };
        for (_, element) in elements.iter_mut().enumerate().filter(|&(position, _)| tuple.has_null_at(position)) {
            *element = self.constant(Value::Null, ClassId::NULL);
        }
        let elements: Vec<_> = elements.into_iter().zip(types).map(|(it, ty)| self.coerce(it, ty, span)).collect();
        self.pack(&elements, span)
    }
}
