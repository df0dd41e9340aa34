//! Literals and lists.

use jmf_grammar::ast::{ExprId, Literal};
use jmf_ir::{Applied, ClassId, Op, Value};

use super::{Body, Demand, Purpose, Typed, Want};

impl Body<'_> {
    pub(super) fn literal(&mut self, literal: &Literal, want: Want) -> Typed {
        match *literal {
            Literal::Int(number) if want.hint() == Some(ClassId::FLOAT) => {
                self.constant(Value::float(number as f64), ClassId::FLOAT)
            }
            Literal::Int(number) => Typed { is_int_literal: true, ..self.constant(Value::Int(number), ClassId::INT) },
            Literal::Float(number) => self.constant(Value::float(number), ClassId::FLOAT),
            Literal::Bool(truth) => self.constant(Value::Bool(truth), ClassId::BOOL),
            Literal::Null => self.constant(Value::Null, ClassId::NULL),
            Literal::Str(ref text) => {
                let string = self.checker.program.heap.string(text);
                self.constant(string, ClassId::STR)
            }
        }
    }

    pub(super) fn list(&mut self, id: ExprId, elements: &[ExprId], want: Want) -> Typed {
        if let (Some(ClassId::CLASSIFIER | ClassId::CLASS), &[element]) = (want.hint(), elements) {
            return self.list_type(id, element);
        }
        let hint = want.hint().and_then(|ty| self.checker.program.element_of(ty));
        let each = match (want, hint) {
            (Want::Exactly(_), Some(ty)) => {
                Want::Exactly(Demand::new(ty, Purpose::Described("an element of this list")))
            }
            (Want::Like(ClassId::UNKNOWN), _) => want,
            _ => Want::like(hint),
        };
        let mut values: Vec<_> = elements.iter().map(|&element| self.expr(element, each)).collect();
        let mut ty = values.iter().fold(ClassId::NEVER, |ty, value| self.checker.common_type(ty, value.ty));
        if let Some(hint) = hint
            && (values.is_empty() || !self.checker.is_subtype(ty, hint))
            && values.iter().all(|&value| self.can_coerce(value, hint))
        {
            values = values
                .iter()
                .zip(elements)
                .map(|(&value, &element)| self.coerce(value, hint, self.span(element)))
                .collect();
            ty = hint;
        }
        let ty = self.checker.program.list_of(ty);
        let ty = self.checker.within_depth(ty, self.span(id));
        self.make_list(&values, ty)
    }

    pub(super) fn make_list(&mut self, elements: &[Typed], ty: ClassId) -> Typed {
        let variable = elements
            .iter()
            .rposition(|element| element.constant.is_none_or(|it| self.is_generic(it)))
            .map_or(0, |last| last + 1);
        let constants: Vec<_> = elements[variable..].iter().filter_map(|element| element.constant).collect();
        let tail = self.checker.program.heap.list(&constants);
        let tail = self.constant(tail, ty);
        elements[..variable].iter().rev().fold(tail, |tail, &head| self.cons(head, tail))
    }

    /// Such a constant differs between the instances of the template.
    fn is_generic(&self, constant: Value) -> bool {
        matches!(constant, Value::Class(class) if self.checker.program[class].is_generic)
    }

    pub(super) fn cons(&mut self, head: Typed, tail: Typed) -> Typed {
        let head = self.converted(head, ClassId::OBJ);
        self.emit(Op::Make(ClassId::LIST), &[head.value, tail.value], tail.ty)
    }

    /// `[T]` where a type is expected.
    fn list_type(&mut self, id: ExprId, element: ExprId) -> Typed {
        if self.with_shadows(|checker, env, shadows| checker.is_type(env, id, shadows)) {
            return self.type_value(id);
        }
        let element = self.check(element, ClassId::CLASSIFIER, Purpose::Described("the element of a list type"));
        self.computed_application(Applied::Metaclass(self.checker.prelude_class("ListOf")), &[element], self.span(id))
    }
}
