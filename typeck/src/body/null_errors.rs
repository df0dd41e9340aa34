//! Refuses a value that may be null, and says why it may be and what to write.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::Name;
use jmf_ir::ClassId;

use super::places::Stability;
use super::{Body, Demand, Typed};

/// What cannot be done with `null`.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Slot(Name),
    Send(Name),
    Operand(&'static str, Span),
    Call(Span),
    Walk(Span),
    Destructure(Span),
}

impl Body<'_> {
    /// Whether this file has to test the value before it uses it.
    pub(super) fn may_be_null(&mut self, value: Typed) -> bool {
        !value.is_present
            && !value.is_leftover
            && value.ty != ClassId::DYN
            && self.follows(value.ty)
            && self.checker.may_be_null(value.ty)
    }

    /// The value without the `?` of its type, after an error if it may be null.
    pub(super) fn require_present(&mut self, value: Typed, used: Use) -> Typed {
        if self.may_be_null(value) {
            let (attempt, span, skip) = match used {
                Use::Slot(name) => (format!("use the slot '{}'", name.symbol), name.span, Some(name)),
                Use::Send(name) => {
                    let is_written = self.checker.program.sources.text(name.span) == name.symbol.as_str();
                    (format!("send '{}'", name.symbol), name.span, Some(name).filter(|_| is_written))
                }
                Use::Operand(operator, span) => (format!("apply {operator}"), span, None),
                Use::Call(span) => ("call it".into(), span, None),
                Use::Destructure(span) => ("take it apart".into(), span, None),
                Use::Walk(span) => ("walk through it".into(), span, None),
            };
            let subject = value.place.map_or("this value".into(), |place| format!("'{}'", self.places.text(place)));
            let message = format!("{subject} may be null, so this cannot {attempt}");
            let skip = skip.map_or(String::new(), |name| format!("write ?.{} to skip it, ", name.symbol));
            let fix = format!(
                "its type is {}: test it with != null, {skip}or give a fallback with ??",
                self.name_of(value.ty)
            );
            let diagnostic = self.explained(Diagnostic::error(Id::MaybeNull, span, message), value, fix);
            self.report(diagnostic);
        }
        match self.checker.program.nullable_element(value.ty) {
            Some(element) => Typed { is_present: true, ..self.converted(value, element) },
            None if self.is_strict && value.ty == ClassId::NULL && !value.is_leftover => self.unknown(),
            None => value,
        }
    }

    /// Reports a value that only `null` keeps from meeting the demand, and says whether it has.
    pub(super) fn refuse_null(&mut self, given: Typed, demand: Demand, span: Span) -> bool {
        if given.is_leftover || !self.follows(given.ty) {
            return false;
        }
        let takes_null = given.is_present || self.checker.program.nullable_element(demand.ty).is_some();
        let is_safe = match takes_null {
            true => self.checker.keeps_null_out_of_parts(given.ty, demand.ty),
            false => self.checker.keeps_null_out(given.ty, demand.ty),
        };
        let present = self.checker.program.without_null(given.ty);
        if is_safe || given.ty != ClassId::NULL && !self.can_coerce(Typed { ty: present, ..given }, demand.ty) {
            return false;
        }
        // The absence of a value has a message of its own.
        if given.ty == ClassId::NULL && given.constant.is_none() {
            self.report_mismatch(given, demand, span);
            return true;
        }
        let (subject, found, wanted) = (demand.purpose.subject(), self.name_of(given.ty), self.name_of(demand.ty));
        let nullable = self.checker.program.or_null(demand.ty);
        let allow = demand.origin.is_some_and(|origin| !self.checker.is_library(origin));
        let allow = allow.then(|| format!("to allow null, declare the type as {}", self.name_of(nullable)));
        let error = |message| Diagnostic::error(Id::MaybeNull, span, format!("{subject} must be {wanted}, {message}"));
        let diagnostic = if given.ty == ClassId::NULL {
            error("not null".into()).notes(allow)
        } else if takes_null || !self.checker.may_be_null(given.ty) {
            error(format!("not {found}, which differs in where null may be"))
        } else {
            let fix = "test it with != null, or give a fallback with ??".into();
            self.explained(error(format!("but this {found} may be null")), given, fix).notes(allow)
        };
        let text = format!("this declaration asks for {wanted}");
        self.report(self.checker.labels().with_place(diagnostic, demand.origin, text));
        true
    }

    /// Says why a test has not narrowed the value, if there was one; otherwise gives the usual fix.
    fn explained(&mut self, diagnostic: Diagnostic, value: Typed, usual_fix: String) -> Diagnostic {
        let Some(id) = value.place.filter(|&place| self.places[place].is_tested) else {
            let is_open_param = self.checker.program.nullable_element(value.ty).is_none() && value.ty != ClassId::NULL;
            let name = self.name_of(value.ty);
            let bound =
                is_open_param.then(|| format!("{name} may stand for a type with a ?; {name}:Obj rules that out"));
            return diagnostic.note(usual_fix).notes(bound);
        };
        let (place, text) = (self.places[id], self.places.text(id));
        let copy = format!("copy it first, as in var known = {text}, and test the copy");
        let cause = match (place.stability, place.spoilt_at) {
            (Stability::Hooked, _) => "a hook supplies it, and may answer differently each time",
            (Stability::AssignedByClosure, _) => "a closure assigns it, and may run between the test and the use",
            (Stability::AssignedByOperation, _) => "an operation assigns it, and may run between the test and the use",
            (_, Some(span)) => {
                let diagnostic = self.checker.labels().with_place(diagnostic, Some(span), "this may have changed it");
                return diagnostic.note(format!("what a test showed of '{text}' no longer holds here")).note(copy);
            }
            (Stability::Variable | Stability::Slot, None) if !self.outer_frames.is_empty() => {
                "it may have changed by the time this closure runs"
            }
            (_, None) => return diagnostic.note(usual_fix),
        };
        diagnostic.note(format!("a test does not narrow '{text}': {cause}")).note(copy)
    }
}
