//! The hooks that complete a class: `finish()`, `isValue()` and `readType()`.

use jmf_diagnostics::{Id, Symbol};
use jmf_ir::{Access, ClassId, Stage, Value};
use jmf_mop::{Outcome, Unavailable};

use crate::Checker;
use crate::memo::Memo;

impl Checker {
    /// While `finish()` runs, the class counts as it stands.
    pub(super) fn run_finish_hook(&mut self, class: ClassId) -> Outcome<()> {
        self.link_class(class)?;
        if self.progress(class).finish_hook != Memo::Unasked {
            return Ok(());
        }
        self.progress(class).finish_hook = Memo::Asking;
        if self.has_own_hook(class, "finish") {
            let (function, span) =
                (self.class_accessor(class, Access::Invoke, Some("finish"), 0), self.declaration_span(class));
            self.run(function, &[Value::Class(class)], span, &self.describe_hook(class, "finish"));
            self.refresh_members(class);
        }
        if let Some(object) = self.program[class].object {
            self.program.heap[object].is_frozen = true;
        }
        self.program[class].missing_operation = self.missing_operation(class);
        self.progress(class).finish_hook = Memo::Done(());
        Ok(())
    }

    pub(super) fn has_own_hook(&mut self, class: ClassId, hook: &str) -> bool {
        self.progress(class).is_evaluated
            && !self.progress(class).is_broken
            && self.program.find_hook(class, hook, 0).is_some()
    }

    fn refresh_members(&mut self, class: ClassId) {
        if self.program[class].stage < Stage::Finished {
            self.read_members(class);
            self.record_attributes(class);
            self.record_extensibility(class);
        }
    }

    fn missing_operation(&self, class: ClassId) -> Option<Symbol> {
        let record = &self.program[class];
        let inherits_one = record.supers.iter().any(|&parent| self.program[parent].missing_operation.is_some());
        let searched = if inherits_one { &record.order[..] } else { &record.order[..1] };
        let operations = searched.iter().flat_map(|&ancestor| self.program[ancestor].operations.values());
        let is_missing = |name, arity| self.operation_in_force(class, name, arity).is_some_and(|it| it.is_abstract);
        operations.filter(|it| it.is_abstract).find(|it| is_missing(it.name, it.arity)).map(|it| it.name)
    }

    /// Finds out how values of the class are represented.
    pub(crate) fn settle_class(&mut self, class: ClassId) -> Outcome<()> {
        if self.progress(class).settle == Memo::Done(()) || self.is_plainly_reference(class) {
            return Ok(());
        }
        self.run_finish_hook(class)?;
        match self.progress(class).settle {
            Memo::Done(()) => return Ok(()),
            Memo::Asking => {
                return Err(Unavailable::Cycle(format!("to know whether {} is a value class", self.name_of(class))));
            }
            Memo::Unasked => self.progress(class).settle = Memo::Asking,
        }
        self.ask_is_value(class);
        self.ask_read_type(class);
        self.progress(class).settle = Memo::Done(());
        Ok(())
    }

    fn ask_own_hook(&mut self, class: ClassId, hook: &'static str) -> Option<Value> {
        let span = self.declaration_span(class);
        self.has_own_hook(class, hook).then(|| self.consult(class, hook, &[], Some(span)))?
    }

    fn ask_is_value(&mut self, class: ClassId) {
        if self.ask_own_hook(class, "isValue") != Some(Value::Bool(true)) || self.comes_too_late(class, "isValue") {
            return;
        }
        let obstacle = if self.program.can_change(class) {
            "open"
        } else if self.program.is_metaclass(class) {
            "a metaclass"
        } else if self.program[class].has_subclasses {
            "a superclass"
        } else {
            return self.program[class].is_value = true;
        };
        let span = self.declaration_span(class);
        self.error(Id::BadLayout, span, format!("the value class {} cannot be {obstacle}", self.name_of(class)));
    }

    fn ask_read_type(&mut self, class: ClassId) {
        if let Some(Value::Class(read)) = self.ask_own_hook(class, "readType")
            && read != class
            && self.settle_class(read).is_ok()
            && !self.comes_too_late(class, "readType")
        {
            self.program[class].reads_as = Some(self.program.read_type(read));
        }
    }

    /// Reports a hook that would change the representation of a class that code has been checked against.
    fn comes_too_late(&mut self, class: ClassId, hook: &str) -> bool {
        let is_late = self.progress(class).is_presumed_plain;
        if is_late {
            let (span, what) = (self.declaration_span(class), self.describe_hook(class, hook));
            let message = format!(
                "{what} depends on its own answer: code that runs before it uses {} as an ordinary class",
                self.name_of(class)
            );
            self.error(Id::Cycle, span, message);
        }
        is_late
    }

    /// Whether the metaclass leaves the representation alone, so that the class need not be looked into.
    fn is_plainly_reference(&mut self, class: ClassId) -> bool {
        let metaclass = self.metaclass_of(class);
        if metaclass != ClassId::CLASS && self.run_finish_hook(metaclass).is_err() {
            return false;
        }
        self.progress(class).metaclass == Memo::Done(())
            && ["isValue", "readType"].iter().all(|hook| self.program.find_hook(class, hook, 0).is_none())
    }

    pub(crate) fn finish_class(&mut self, class: ClassId) -> Outcome<()> {
        if self.program[class].stage == Stage::Finished {
            return Ok(());
        }
        self.run_finish_hook(class)?;
        self.settle_class(class)?;
        match self.progress(class).layout {
            Memo::Done(()) => return Ok(()),
            Memo::Asking => return Err(Unavailable::Cycle(format!("the layout of {}", self.name_of(class)))),
            Memo::Unasked => self.progress(class).layout = Memo::Asking,
        }
        if self.progress(class).finish_hook == Memo::Asking {
            // Its own `finish()` wants an instance, so what that has added so far is all that there will be.
            self.refresh_members(class);
        }
        if self.progress(class).is_evaluated {
            // The `finish()` of a superclass that looked at this class may have gone on to add members.
            self.record_attributes(class);
            self.program[class].missing_operation = self.missing_operation(class);
        }
        self.blaming(self.class_span(class), |checker| checker.lay_out(class));
        self.progress(class).layout = Memo::Done(());
        self.program[class].stage = Stage::Finished;
        Ok(())
    }
}
