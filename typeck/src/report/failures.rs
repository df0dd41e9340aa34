//! How an evaluation at compile time failed, in the user's terms.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_eval::{Cause, Failure, Limit, Limits};
use jmf_ir::{KnownSlot, Program, Value};
use jmf_mop::Unavailable;

use super::labels::Labels;
use crate::classes::read_slot;

pub(crate) struct FailedEvaluation<'a> {
    pub program: &'a Program,
    pub labels: Labels<'a>,
    pub failure: &'a Failure,
    /// What was evaluated, as the subject of a sentence.
    pub what: &'a str,
    /// How many steps it was allowed.
    pub steps: u64,
}

impl FailedEvaluation<'_> {
    /// `None` where the cause has been reported already.
    pub fn diagnostic(&self, span: Span) -> Option<Diagnostic> {
        let (id, message) = self.explain()?;
        let (diagnostic, place) = (Diagnostic::error(id, span, message), self.last_user_place());
        let mut diagnostic = match self.failure.cause {
            Cause::Refused(_) => self.labels.with_place_or_note(diagnostic, place, format!("refused by {}", self.what)),
            Cause::Limit(_) => self.labels.with_place(diagnostic, place, "it was stopped here"),
            _ => self.labels.with_place(diagnostic, place, "it happens here"),
        };
        if id != Id::HookError {
            diagnostic = diagnostic.notes(self.failure.short_trace());
        }
        if matches!(self.failure.cause, Cause::Limit(Limit::Steps)) {
            diagnostic = diagnostic.note("if it does end, raise the limit with --hook-steps");
        }
        Some(diagnostic)
    }

    fn explain(&self) -> Option<(Id, String)> {
        let what = self.what;
        let Limits { frames, bytes, .. } = Limits::COMPILE_TIME;
        let limit = |text: String| (Id::EvaluationLimit, format!("{what} {text}"));
        let forbidden =
            |text: String| (Id::CompileTimeEffect, format!("{what} {text}, which compile-time code cannot do"));
        Some(match &self.failure.cause {
            Cause::Refused(message) => (Id::HookError, message.clone()),
            Cause::Thrown(error) => (Id::EvaluationFailed, format!("{what} threw {}", self.describe_error(*error))),
            Cause::Limit(Limit::Steps) => limit(format!("did not end within {} steps", self.steps)),
            Cause::Limit(Limit::Frames) => limit(format!("recursed through more than {frames} frames")),
            Cause::Limit(Limit::Memory) => limit(format!("used more than {} MiB of memory", bytes >> 20)),
            Cause::Effect => forbidden(format!("calls {}", self.effectful_operation())),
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

    /// Where the user's own code was when an evaluation failed.
    fn last_user_place(&self) -> Option<Span> {
        self.failure.stack.iter().map(|&loc| self.program[loc].span).find(|&span| !self.is_library(span))
    }

    /// The library operation that the user's code called, and that led to an effect.
    fn effectful_operation(&self) -> &'static str {
        let frames = self.failure.stack.iter().map(|&loc| self.program[loc]);
        frames
            .take_while(|loc| self.is_library(loc.span))
            .last()
            .map_or("the outside world", |loc| loc.function.as_str())
    }

    fn describe_error(&self, error: Value) -> String {
        let class = self.program[self.program.class_of(error)].name.as_str();
        let message =
            read_slot(self.program, error, KnownSlot::ErrorMessage).and_then(|message| self.program.heap.text(message));
        message.filter(|message| !message.is_empty()).map_or(class.into(), |message| format!("{class}: {message}"))
    }

    fn is_library(&self, span: Span) -> bool {
        self.program.sources[span.file].is_library
    }
}
