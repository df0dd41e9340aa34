//! Runs compile-time code, and explains how it failed.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_eval::{Cause, Evaluation, Failure, Limit, Limits, Rules};
use jmf_ir::{Access, ClassId, FuncId, Receiver, Selector, TemplateId, Value};
use jmf_mop::Unavailable;

use crate::Checker;

/// Evaluations nest where one needs a class whose declaration must be evaluated first.
const DEEPEST_NESTING: usize = 200;
/// After this many evaluations have run out of steps, the others get less time, so that checking ends soon.
const PATIENCE: u32 = 3;

impl Checker {
    pub(crate) fn evaluate(&mut self, function: FuncId, args: &[Value], rules: Rules) -> Evaluation {
        self.evaluate_within(self.options.hook_steps, function, args, rules)
    }

    pub(crate) fn evaluate_within(&mut self, steps: u64, function: FuncId, args: &[Value], rules: Rules) -> Evaluation {
        if self.nested_evaluations >= DEEPEST_NESTING {
            let failure = Failure { cause: Cause::Limit(Limit::Frames), stack: Vec::new(), trace: Vec::new() };
            return Evaluation { result: Err(failure), warnings: Vec::new() };
        }
        let is_impatient = self.exhausted_evaluations >= PATIENCE && self.errors > 0;
        let steps = if is_impatient { steps.min(self.options.hook_steps / 100) } else { steps };
        self.nested_evaluations += 1;
        let mut evaluation = jmf_eval::evaluate(self, function, args, rules, Limits { steps, ..Limits::COMPILE_TIME });
        self.nested_evaluations -= 1;
        if let Err(failure @ Failure { cause: Cause::Limit(Limit::Steps), .. }) = &mut evaluation.result {
            self.exhausted_evaluations += u32::from(steps == self.options.hook_steps);
            if is_impatient {
                failure.cause = Cause::Unavailable(Unavailable::Broken);
            }
        }
        evaluation
    }

    /// Evaluates part of a declaration, which `what` names in a message.
    pub(crate) fn run(&mut self, function: FuncId, args: &[Value], span: Span, what: &str) -> Option<Value> {
        let cycles = self.cycles;
        let evaluation = self.blaming(span, |checker| checker.evaluate(function, args, Rules::Declaration));
        if self.cycles > cycles && matches!(evaluation.result, Err(Failure { cause: Cause::Unavailable(_), .. })) {
            // Checking its code has met the cycle already.
            return None;
        }
        self.conclude(&evaluation, span, what)
    }

    pub(crate) fn run_template(&mut self, template: TemplateId) -> Option<Value> {
        let function = self.function_of(template, &[]);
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
    pub(crate) fn conclude(&mut self, evaluation: &Evaluation, span: Span, what: &str) -> Option<Value> {
        for warning in &evaluation.warnings {
            self.report(Diagnostic::warning(Id::HookWarning, span, warning).note(format!("from {what}")));
        }
        let failure = match &evaluation.result {
            Ok(value) => return Some(*value),
            Err(failure) => failure,
        };
        let (id, message) = self.explain(failure, what)?;
        let mut diagnostic = Diagnostic::error(id, span, message);
        diagnostic = match failure.cause {
            Cause::Refused(_) => self.with_type_error(diagnostic, failure, what),
            Cause::Limit(_) => self.labelled(diagnostic, self.last_user_place(failure), "it was stopped here"),
            _ => self.labelled(diagnostic, self.last_user_place(failure), "it happens here"),
        };
        if id != Id::HookError {
            diagnostic = diagnostic.notes(failure.short_trace());
        }
        if matches!(failure.cause, Cause::Limit(Limit::Steps)) {
            diagnostic = diagnostic.note("if it does end, raise the limit with --hook-steps");
        }
        self.report(diagnostic);
        None
    }

    fn explain(&self, failure: &Failure, what: &str) -> Option<(Id, String)> {
        let Limits { frames, bytes, .. } = Limits::COMPILE_TIME;
        let limit = |text: String| (Id::EvaluationLimit, format!("{what} {text}"));
        let forbidden =
            |text: String| (Id::CompileTimeEffect, format!("{what} {text}, which compile-time code cannot do"));
        Some(match &failure.cause {
            Cause::Refused(message) => (Id::HookError, message.clone()),
            Cause::Thrown(error) => (Id::EvaluationFailed, format!("{what} threw {}", self.describe_error(*error))),
            Cause::Limit(Limit::Steps) => limit(format!("did not end within {} steps", self.options.hook_steps)),
            Cause::Limit(Limit::Frames) => limit(format!("recursed through more than {frames} frames")),
            Cause::Limit(Limit::Memory) => limit(format!("used more than {} MiB of memory", bytes >> 20)),
            Cause::Effect => forbidden(format!("calls {}", self.effectful_operation(failure))),
            Cause::Global(name) => forbidden(format!("uses the global variable '{name}'")),
            Cause::Mutation(object) => {
                (Id::CompileTimeEffect, format!("{what} changes {object}, but may change only objects that it made"))
            }
            Cause::Unavailable(Unavailable::Cycle(subject)) => {
                (Id::Cycle, format!("{what} depends on its own answer: it needs {subject}, which needs it"))
            }
            Cause::Unavailable(Unavailable::Broken) | Cause::NotConstant | Cause::Exit(_) | Cause::Switch(_) => {
                return None;
            }
        })
    }

    /// The library operation that the user's code called, and that led to an effect.
    fn effectful_operation(&self, failure: &Failure) -> &'static str {
        let frames = failure.stack.iter().map(|&loc| self.program[loc]);
        frames
            .take_while(|loc| self.is_library(loc.span))
            .last()
            .map_or("the outside world", |loc| loc.function.as_str())
    }

    fn describe_error(&self, error: Value) -> String {
        let class = self.name_of(self.program.class_of(error));
        let message = self.field_value(error, "message").and_then(|message| self.program.heap.text(message));
        message.filter(|message| !message.is_empty()).map_or(class.into(), |message| format!("{class}: {message}"))
    }
}
