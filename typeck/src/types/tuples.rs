//! Tuple types, which are applications of the library's value classes, one for each length.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, ClassId, ClassKind, KnownClass, Value};

use crate::Checker;

const SHORTEST: usize = 2;
const BY_LENGTH: [KnownClass; 7] = {
    use KnownClass::*;
    [Tuple2, Tuple3, Tuple4, Tuple5, Tuple6, Tuple7, Tuple8]
};

impl Checker {
    pub(crate) fn tuple_of(&mut self, elements: &[ClassId], span: Span) -> ClassId {
        let Some(&known) = elements.len().checked_sub(SHORTEST).and_then(|index| BY_LENGTH.get(index)) else {
            let longest = SHORTEST + BY_LENGTH.len() - 1;
            let message = format!("a tuple has at most {longest} elements, and this has {}", elements.len());
            let diagnostic = Diagnostic::error(Id::TypeArguments, span, message);
            self.report(diagnostic.note("declare a class, whose slots have names"));
            return ClassId::UNKNOWN;
        };
        if elements.contains(&ClassId::UNKNOWN) {
            return ClassId::UNKNOWN;
        }
        let args: Vec<_> = elements.iter().copied().map(Value::Class).collect();
        self.apply(Applied::Generic(self.program.known_class(known)), &args, span).unwrap_or(ClassId::UNKNOWN)
    }

    /// The types of the elements, if this is a tuple type.
    pub(crate) fn tuple_elements(&self, ty: ClassId) -> Option<Vec<ClassId>> {
        let kind = &self.program[ty].kind;
        matches!(*kind, ClassKind::Applied(applied, _) if self.makes_tuples(applied)).then(|| self.program.parts(kind))
    }

    /// The tuple type that each of these converts to, if all are tuples of one length, or have no value.
    pub(crate) fn common_tuple(&mut self, types: impl Iterator<Item = ClassId>) -> Option<ClassId> {
        let mut types = types.filter(|&ty| ty != ClassId::NEVER);
        let first = types.next().filter(|&first| self.tuple_elements(first).is_some())?;
        types.try_fold(first, |common, ty| self.joined_tuples(common, ty))
    }

    fn joined_tuples(&mut self, a: ClassId, b: ClassId) -> Option<ClassId> {
        if a == b {
            return Some(a);
        }
        let (a, b) = self.tuple_elements(a).zip(self.tuple_elements(b)).filter(|(a, b)| a.len() == b.len())?;
        let join = |(a, b)| self.joined_tuples(a, b).unwrap_or_else(|| self.common_type(a, b));
        let elements: Vec<_> = a.into_iter().zip(b).map(join).collect();
        Some(self.tuple_of(&elements, self.here()))
    }

    pub(super) fn makes_tuples(&self, applied: Applied) -> bool {
        BY_LENGTH.iter().any(|&known| applied == Applied::Generic(self.program.known_class(known)))
    }

    /// As in a list, a narrow type means the one that it reads as.
    pub(super) fn widen_tuple_arguments(&mut self, args: &mut [Value]) {
        for arg in args {
            if let Value::Class(class) = arg {
                *class = self.read_type(*class);
            }
        }
    }
}
