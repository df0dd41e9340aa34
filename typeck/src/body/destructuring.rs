//! Taking tuples apart: `var (a, b) = e`, and the pattern `(p, q)`.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{ExprId, Name, Pattern, PatternKind};
use jmf_ir::{ClassId, KnownFunction, Prim, Value};

use super::flow::Join;
use super::{Body, Typed, Want};

impl Body<'_> {
    /// The names of a declaration, each with its value.
    pub(super) fn destructure(&mut self, pattern: &Pattern, value: ExprId) -> Vec<(Name, Typed)> {
        let span = self.span(value);
        let (mut value, mut bound) = (self.expr(value, Want::Any), Vec::new());
        // The element of a loop has no name for a message to show.
        value.place = value.place.filter(|_| span.start < span.end);
        self.distribute(pattern, value, &mut bound);
        bound
    }

    fn distribute(&mut self, pattern: &Pattern, value: Typed, bound: &mut Vec<(Name, Typed)>) {
        match &pattern.kind {
            PatternKind::Name(name) => bound.push((*name, value)),
            PatternKind::Tuple(patterns) => {
                let value = self.require_present(value, super::null_errors::Use::Destructure(pattern.span));
                let elements = match value.ty {
                    ClassId::DYN => self.elements_or_failure(value, patterns.len(), pattern.span),
                    _ => self.known_elements(value, patterns.len(), pattern.span),
                };
                patterns.iter().zip(elements).for_each(|(pattern, element)| self.distribute(pattern, element, bound));
            }
            _ => {}
        }
    }

    /// The elements for a pattern. Where the subject turns out to be no tuple of this length, it goes to `fails`.
    pub(super) fn match_tuple(&mut self, subject: Typed, length: usize, span: Span, fails: &mut Join) -> Vec<Typed> {
        let element = self.checker.upper_class(subject.ty);
        if !matches!(element, ClassId::OBJ | ClassId::DYN) {
            return self.known_elements(subject, length, span);
        }
        let operands = [self.converted(subject, ClassId::OBJ), self.constant(Value::Int(length as i64), ClassId::INT)];
        let list = self.checker.program.list_of(ClassId::OBJ);
        let mut rest = self.call_library(KnownFunction::TupleParts, &[], &operands.map(|it| it.value), list);
        let is_empty = self.is_empty_list(rest);
        let matches = self.prim(Prim::Not, &[is_empty], ClassId::BOOL);
        self.frame.branch(matches.value, fails);
        let next = |_| {
            let head = self.head(rest, element);
            rest = self.tail(rest);
            head
        };
        (0..length).map(next).collect()
    }

    fn elements_or_failure(&mut self, value: Typed, length: usize, span: Span) -> Vec<Typed> {
        let (mut fails, mut done) = (self.frame.fork(), self.frame.fork());
        let elements = self.match_tuple(value, length, span, &mut fails);
        self.frame.leave(&mut done, None);
        self.frame.resume(fails);
        self.at(span);
        let wanted = self.checker.program.heap.string(format!("a tuple of {length}"));
        let operands = [self.converted(value, ClassId::OBJ), self.constant(wanted, ClassId::STR)];
        self.call_library(KnownFunction::FailCast, &[], &operands.map(|it| it.value), ClassId::NEVER);
        self.frame.resume(done);
        elements
    }

    fn known_elements(&mut self, value: Typed, length: usize, span: Span) -> Vec<Typed> {
        match self.unpack(value) {
            Some(elements) if elements.len() == length => return elements,
            _ if value.ty == ClassId::NEVER => {
                return (0..length).map(|_| self.converted(value, ClassId::DYN)).collect();
            }
            _ if value.ty == ClassId::UNKNOWN => {}
            found => {
                let ty = self.name_of(value.ty);
                let message = format!("this pattern matches a tuple of {length}, but the value is {ty}");
                let note = match found {
                    Some(_) => Some("give it one part for each element; '_' stands for one that is not needed"),
                    None if value.ty == ClassId::OBJ => Some("say what it is, as in 'value as (Int, Str)'"),
                    None => None,
                };
                self.report(Diagnostic::error(Id::BadPattern, span, message).notes(note.map(String::from)));
            }
        }
        (0..length).map(|_| self.unknown()).collect()
    }
}
