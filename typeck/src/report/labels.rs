//! The second places that explain a diagnostic. They lie only in the user's files, which the user can open and change.

use jmf_diagnostics::{Diagnostic, Span};
use jmf_ir::{ClassId, Hook, Program};

use crate::code::Templates;

#[derive(Clone, Copy)]
pub(crate) struct Labels<'a> {
    program: &'a Program,
    templates: &'a Templates,
}

impl<'a> Labels<'a> {
    pub(super) fn new(program: &'a Program, templates: &'a Templates) -> Self {
        Labels { program, templates }
    }

    fn is_worth_showing(&self, span: Span, diagnostic: &Diagnostic) -> bool {
        let primary = diagnostic.span;
        let overlaps = span.file == primary.file && span.start < primary.end && primary.start < span.end;
        !self.program.sources[span.file].is_library && !overlaps
    }

    pub fn with_place(&self, diagnostic: Diagnostic, span: Option<Span>, text: impl Into<String>) -> Diagnostic {
        match span.filter(|&span| self.is_worth_showing(span, &diagnostic)) {
            Some(span) => diagnostic.label(span, text),
            None => diagnostic,
        }
    }

    pub fn with_place_or_note(&self, diagnostic: Diagnostic, span: Option<Span>, text: String) -> Diagnostic {
        match span.filter(|&span| self.is_worth_showing(span, &diagnostic)) {
            Some(span) => diagnostic.label(span, text),
            None => diagnostic.note(text),
        }
    }

    pub fn with_class(&self, diagnostic: Diagnostic, class: ClassId) -> Diagnostic {
        self.with_place(diagnostic, self.program[class].span, format!("{} is declared here", self.program[class].name))
    }

    /// For a hook that answered `null`.
    pub fn with_refusal(&self, diagnostic: Diagnostic, class: ClassId, hook: Hook) -> Diagnostic {
        let text = format!("{} refuses it", self.describe_hook(class, hook));
        self.with_place_or_note(diagnostic, self.hook_span(class, hook), text)
    }

    /// For a member that is missing: the class, and a hook of the user's that might have supplied it.
    pub fn with_search(&self, diagnostic: Diagnostic, class: ClassId, hook: Hook) -> Diagnostic {
        let text = format!("{} does not supply it either", self.describe_hook(class, hook));
        self.with_place(self.with_class(diagnostic, class), self.hook_span(class, hook), text)
    }

    pub fn describe_hook(&self, class: ClassId, hook: Hook) -> String {
        format!("the hook {}.{}", self.program[self.program[class].metaclass].name, hook.name())
    }

    /// Where the metaclass of `class` overrides a hook, or another form of it.
    pub fn hook_span(&self, class: ClassId, hook: Hook) -> Option<Span> {
        let mut forms = Hook::ALL.iter().rev().chain([&hook]).filter(|form| form.name() == hook.name());
        self.templates.span_of(forms.find_map(|&form| self.program.hook(class, form))?)
    }
}
