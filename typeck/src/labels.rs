//! The second places that explain a diagnostic. They lie only in the user's files, which the user can open and change.

use jmf_diagnostics::{Diagnostic, Span};
use jmf_eval::Failure;
use jmf_ir::{ClassId, Operation};

use crate::Checker;
use crate::inference::Callee;
use crate::templates::template_of;

impl Checker {
    fn is_worth_showing(&self, span: Span, diagnostic: &Diagnostic) -> bool {
        let primary = diagnostic.span;
        let overlaps = span.file == primary.file && span.start < primary.end && primary.start < span.end;
        !self.is_library(span) && !overlaps
    }

    pub(crate) fn labelled(&self, diagnostic: Diagnostic, span: Option<Span>, text: impl Into<String>) -> Diagnostic {
        match span.filter(|&span| self.is_worth_showing(span, &diagnostic)) {
            Some(span) => diagnostic.label(span, text),
            None => diagnostic,
        }
    }

    fn labelled_or_noted(&self, diagnostic: Diagnostic, span: Option<Span>, text: String) -> Diagnostic {
        match span.filter(|&span| self.is_worth_showing(span, &diagnostic)) {
            Some(span) => diagnostic.label(span, text),
            None => diagnostic.note(text),
        }
    }

    pub(crate) fn with_class(&self, diagnostic: Diagnostic, class: ClassId) -> Diagnostic {
        self.labelled(diagnostic, self.program[class].span, format!("{} is declared here", self.name_of(class)))
    }

    /// For a hook that answered `null`.
    pub(crate) fn with_refusal(&self, diagnostic: Diagnostic, class: ClassId, hook: &str) -> Diagnostic {
        let text = format!("{} refuses it", self.describe_hook(class, hook));
        self.labelled_or_noted(diagnostic, self.hook_span(class, hook), text)
    }

    /// For a member that is missing: the class, and a hook of the user's that might have supplied it.
    pub(crate) fn with_search(&self, diagnostic: Diagnostic, class: ClassId, hook: &str) -> Diagnostic {
        let text = format!("{} does not supply it either", self.describe_hook(class, hook));
        self.labelled(self.with_class(diagnostic, class), self.hook_span(class, hook), text)
    }

    /// Where the user's own code was when an evaluation failed.
    pub(crate) fn last_user_place(&self, failure: &Failure) -> Option<Span> {
        failure.stack.iter().map(|&loc| self.program[loc].span).find(|&span| !self.is_library(span))
    }

    /// For a call of `typeError`.
    pub(crate) fn with_type_error(&self, diagnostic: Diagnostic, failure: &Failure, what: &str) -> Diagnostic {
        self.labelled_or_noted(diagnostic, self.last_user_place(failure), format!("refused by {what}"))
    }

    pub(crate) fn param_span(&self, callee: &Callee, position: usize) -> Option<Span> {
        Some(self.templates[callee.template?].operation()?.params.get(position)?.name.span)
    }

    /// Where the metaclass of `class` overrides a hook, with any number of parameters.
    pub(crate) fn hook_span(&self, class: ClassId, hook: &str) -> Option<Span> {
        self.operation_span((0..=3).rev().find_map(|arity| self.program.find_hook(class, hook, arity))?)
    }

    pub(crate) fn operation_span(&self, operation: &Operation) -> Option<Span> {
        template_of(operation).map(|template| self.templates[template].span)
    }
}
