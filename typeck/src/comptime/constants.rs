//! The values of the `const`s in bodies, and whom to blame where one has none.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_eval::Rules;
use jmf_ir::{Class, ClassId, ClassKind, FuncId, Value};
use jmf_mop::Unavailable;
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::memo::Memo;
use crate::report::FailedEvaluation;

#[derive(Default)]
pub(super) struct Constants {
    /// By the function that works one out.
    results: FxHashMap<FuncId, Memo<Result<Value, Fault>>>,
    /// The classes that stand for values among type arguments, and the other way round.
    carried: FxHashMap<ClassId, Value>,
    carriers: FxHashMap<Value, ClassId>,
}

/// Why a constant has no value.
#[derive(Clone)]
pub(crate) enum Fault {
    Unavailable(Unavailable),
    /// The instance is needed only for reflection or for a table, where it may never run. It throws this if it does.
    Deferred(String),
}

/// What in the user's code has led to an instance.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance {
    /// The call from code that is not generic.
    pub call: Option<Span>,
    /// The attribute for which the last unrolled loop on the way had its round.
    pub attribute: Option<Span>,
}

impl Constants {
    pub fn forget_failures(&mut self) {
        self.results.retain(|_, result| matches!(result, Memo::Done(Ok(_))));
    }
}

impl super::Comptime {
    /// The value for which the argument of a constant's parameter stands.
    pub fn value_of(&self, argument: ClassId) -> Value {
        self.constants.carried.get(&argument).copied().unwrap_or(Value::Class(argument))
    }
}

impl Checker {
    pub(crate) fn carrier_of(&mut self, value: Value) -> ClassId {
        let constants = &mut self.comptime.constants;
        *constants.carriers.entry(value).or_insert_with(|| {
            let name = format!("#{}", constants.carried.len());
            let carrier = Class::new(name.into(), ClassKind::Parameter { bound: ClassId::OBJ });
            let carrier = self.program.classes.push(carrier);
            constants.carried.insert(carrier, value);
            carrier
        })
    }

    /// `span` is that of the expression, and `what` names it in a message.
    pub(crate) fn evaluate_constant(
        &mut self,
        function: FuncId,
        span: Span,
        provenance: Provenance,
        what: impl FnOnce(&Checker) -> String,
    ) -> Result<Value, Fault> {
        match self.comptime.constants.results.get(&function) {
            Some(Memo::Done(known)) => return known.clone(),
            Some(_) => return Err(Unavailable::Cycle(what(self)).into()),
            None => self.comptime.constants.results.insert(function, Memo::Asking),
        };
        let (place, steps) = (provenance.place(span), self.comptime.options.hook_steps);
        // Instances are made in no fixed order, so one must not leave anything changed for the next.
        let evaluation = self.blaming(place, |checker| checker.evaluate(steps, function, &[], Rules::Question));
        let result = match &evaluation.result {
            Ok(value) if evaluation.warnings.is_empty() || self.types.has_ended_checking() => Ok(*value),
            Ok(_) => self.conclude(&evaluation, place, &what(self)).ok_or(Unavailable::Broken.into()),
            Err(failure) => {
                let what = &what(self);
                let failed = FailedEvaluation { program: &self.program, labels: self.labels(), failure, what, steps };
                Err(failed.diagnostic(place).map_or(Unavailable::Broken.into(), |it| self.refuse(it, provenance)))
            }
        };
        self.comptime.constants.results.insert(function, Memo::Done(result.clone()));
        result
    }

    /// For a fault of an instance at `span`.
    pub(crate) fn refuse_instance(&mut self, id: Id, span: Span, provenance: Provenance, message: String) -> Fault {
        let diagnostic = Diagnostic::error(id, provenance.place(span), message);
        self.refuse(self.labels().with_place(diagnostic, Some(span), "it happens here"), provenance)
    }

    fn refuse(&mut self, diagnostic: Diagnostic, provenance: Provenance) -> Fault {
        if self.types.has_ended_checking() {
            return Fault::Deferred(diagnostic.message);
        }
        self.report(self.labels().with_place(diagnostic, provenance.call, "this use needs it"));
        Unavailable::Broken.into()
    }
}

impl Provenance {
    fn place(self, own: Span) -> Span {
        self.attribute.or(self.call).unwrap_or(own)
    }
}

impl From<Unavailable> for Fault {
    fn from(cause: Unavailable) -> Self {
        Fault::Unavailable(cause)
    }
}
