//! Runs compile-time code, and reports what it came to.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_eval::{Cause, Evaluation, Failure, Limit, Limits, Rules};
use jmf_ir::{Access, ClassId, FuncId, Receiver, Selector, TemplateId, Value};
use jmf_mop::Unavailable;

use super::budget::ran_out_of_steps;
use crate::Checker;
use crate::report::FailedEvaluation;

impl Checker {
    pub(super) fn evaluate(&mut self, steps: u64, function: FuncId, args: &[Value], rules: Rules) -> Evaluation {
        if !self.comptime.budget.enter() {
            let failure = Failure { cause: Cause::Limit(Limit::Frames), stack: Vec::new(), trace: Vec::new() };
            return Evaluation { result: Err(failure), warnings: Vec::new() };
        }
        let limit = self.comptime.options.hook_steps;
        let is_impatient = self.comptime.budget.is_out_of_patience() && self.reporter.errors() > 0;
        let steps = if is_impatient { steps.min(limit / 100) } else { steps };
        let mut evaluation = jmf_eval::evaluate(self, function, args, rules, Limits { steps, ..Limits::COMPILE_TIME });
        let ran_out = ran_out_of_steps(&evaluation);
        self.comptime.budget.leave(ran_out && steps == limit);
        if ran_out
            && is_impatient
            && let Err(failure) = &mut evaluation.result
        {
            failure.cause = Cause::Unavailable(Unavailable::Broken);
        }
        evaluation
    }

    /// Evaluates part of a declaration, which `what` names in a message.
    pub(crate) fn run(&mut self, function: FuncId, args: &[Value], span: Span, what: &str) -> Option<Value> {
        let cycles = self.reporter.cycles();
        let steps = self.comptime.options.hook_steps;
        let evaluation = self.blaming(span, |checker| checker.evaluate(steps, function, args, Rules::Declaration));
        if self.reporter.cycles() > cycles
            && matches!(evaluation.result, Err(Failure { cause: Cause::Unavailable(_), .. }))
        {
            // Checking its code has met the cycle already.
            return None;
        }
        self.conclude(&evaluation, span, what)
    }

    pub(crate) fn run_template(&mut self, template: TemplateId) -> Option<Value> {
        let function = self.exact_instance(template, &[]);
        self.run(function, &[], self.templates[template].span, self.templates[template].name.as_str())
    }

    /// The accessor for an access to a class object with this many arguments of any type.
    pub(crate) fn class_accessor(
        &mut self,
        class: ClassId,
        access: Access,
        name: Option<&str>,
        count: usize,
    ) -> FuncId {
        let args = self.program.types(&vec![ClassId::OBJ; count]);
        let selector = self.program.selector(Selector::new(access, name.map(Into::into), args, ClassId::OBJ));
        let receiver = Receiver::Boxed(self.metaclass_of(class));
        jmf_mop::accessor(&mut self.program, receiver, selector)
    }

    /// Reports an evaluation's warnings and failure.
    pub(super) fn conclude(&mut self, evaluation: &Evaluation, span: Span, what: &str) -> Option<Value> {
        for warning in &evaluation.warnings {
            self.report(Diagnostic::warning(Id::HookWarning, span, warning).note(format!("from {what}")));
        }
        let failure = match &evaluation.result {
            Ok(value) => return Some(*value),
            Err(failure) => failure,
        };
        let steps = self.comptime.options.hook_steps;
        let failed = FailedEvaluation { program: &self.program, labels: self.labels(), failure, what, steps };
        self.report(failed.diagnostic(span)?);
        None
    }
}
