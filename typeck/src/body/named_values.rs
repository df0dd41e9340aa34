//! `Light.Red`: a value that a closed family lists, in an expression or in a pattern.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, FieldId, KnownFunction, Op, Prim, Value};

use super::{Body, Typed};
use crate::ide::{Referent, Surroundings};
use crate::report::suggestion;

impl Body<'_> {
    /// It hides a slot of the class object, so that an enum can have a value called `open` or `name`.
    pub(super) fn named_value(&mut self, receiver: Typed, name: Name) -> Option<Typed> {
        let family = receiver.known_class().filter(|&class| self.checker.is_family(class))?;
        let Some(value) = self.checker.named_value(family, name.symbol, name.span) else {
            let is_slot = self.checker.has_slot(receiver.ty, self.checker.member_name(name));
            self.checker.notes.offer(name, || Surroundings::Member { class: receiver.ty, known: Some(family) });
            return (!is_slot && self.report_unknown_value(family, name)).then(|| self.unknown());
        };
        self.checker.mention(name, || Referent::NamedValue { family });
        Some(self.constant(value, self.checker.program.class_of(value)))
    }

    /// Reports `Light.Red := …`.
    pub(super) fn refuse_named_target(&mut self, receiver: Typed, name: Name) -> bool {
        let family =
            receiver.known_class().filter(|&it| self.checker.named_value(it, name.symbol, name.span).is_some());
        let Some(family) = family else { return false };
        let message = format!("{}.{} is a value, and cannot be assigned", self.name_of(family), name.symbol);
        self.error(Id::NotAssignable, name.span, message);
        true
    }

    /// `None` after an error.
    pub(super) fn value_in_pattern(&mut self, family: ClassId, name: Name) -> Option<Value> {
        self.checker.notes.offer(name, || Surroundings::NamedValues(family));
        let value = self.checker.named_value(family, name.symbol, name.span);
        if value.is_some() {
            self.checker.mention(name, || Referent::NamedValue { family });
        } else if family != ClassId::UNKNOWN && !self.report_unknown_value(family, name) {
            let message = format!("{} is not an enum, and lists no values for a pattern to name", self.name_of(family));
            let fix = format!("to compare, write 'x when x = {}.{}'", self.name_of(family), name.symbol);
            self.report(Diagnostic::error(Id::BadPattern, name.span, message).note(fix));
        }
        value
    }

    /// False, with nothing reported, for a class that lists no values.
    fn report_unknown_value(&mut self, family: ClassId, name: Name) -> bool {
        const MOST_LISTED: usize = 12;
        let values = self.checker.named_values(family, name.span);
        if values.is_empty() {
            return self.checker.classes.is_incomplete(family);
        }
        let message = format!("{} has no value '{}'", self.name_of(family), name.symbol);
        let listed = || values.keys().map(|it| it.as_str()).collect::<Vec<_>>().join(", ");
        let hint = suggestion(name.symbol, values.keys().copied())
            .or_else(|| (values.len() <= MOST_LISTED).then(|| format!("its values are {}", listed())));
        let diagnostic = Diagnostic::error(Id::UnknownSlot, name.span, message).notes(hint);
        self.report(self.checker.labels().with_class(diagnostic, family));
        true
    }

    /// Whether the subject is this very value, whatever its `equals` says.
    pub(super) fn is_named_value(&mut self, value: Value, subject: Typed) -> Typed {
        let class = self.checker.program.class_of(value);
        if let Some((field, number)) = self.telling_field(value).filter(|_| subject.ty == class) {
            let operands =
                [self.emit(Op::Load(field), &[subject.value], ClassId::INT), self.constant(number, ClassId::INT)];
            return self.prim(Prim::IntEqual, &operands, ClassId::BOOL);
        }
        let operands = [self.constant(value, class), subject].map(|it| self.converted(it, ClassId::OBJ));
        if self.checker.program.is_reference(class) {
            return self.prim(Prim::Identical, &operands, ClassId::BOOL);
        }
        self.call_library(KnownFunction::Same, &[], &operands.map(|it| it.value), ClassId::BOOL)
    }

    /// For a value that is only a number, as those of an enum are: its field, and the number.
    fn telling_field(&self, value: Value) -> Option<(FieldId, Value)> {
        let Value::Object(object) = value else { return None };
        let object = &self.checker.program.heap[object];
        let class = &self.checker.program[object.class];
        match (&class.layout.fields[..], &object.slots[..]) {
            (&[field], &[number @ Value::Int(_)]) if class.is_value => {
                let is_number = self.checker.program.field_type(field) == ClassId::INT;
                (is_number && self.checker.program[field].spec.cells.is_none()).then_some((field, number))
            }
            _ => None,
        }
    }
}
