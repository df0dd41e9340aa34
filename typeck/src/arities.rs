//! Choosing an operation by its number of parameters, and what to say where none has that many.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_ir::{ClassId, TemplateId};

use crate::Checker;
use crate::templates::template_of;

impl Checker {
    pub(crate) fn report_no_constructor(&mut self, class: ClassId, given: usize, span: Span) {
        if !self.is_incomplete(class) {
            let constructors =
                self.program[class].order.iter().flat_map(|&ancestor| &self.program[ancestor].constructors);
            let templates: Vec<_> = constructors.filter_map(template_of).collect();
            let message =
                format!("{} has no constructor that takes {}", self.name_of(class), count_arguments(&[given]));
            let mut diagnostic = Diagnostic::error(Id::UnknownConstructor, span, message);
            if templates.is_empty() {
                diagnostic =
                    self.with_class(diagnostic, class).note("it declares no constructor, so only new() makes one");
            }
            self.report_with_candidates(diagnostic, &templates);
        }
    }

    /// The top-level operation with this many parameters.
    pub(crate) fn choose_overload(&mut self, templates: &[TemplateId], arity: usize, span: Span) -> Option<TemplateId> {
        let chosen = templates.iter().copied().find(|&template| self.templates[template].arity() == arity);
        if chosen.is_none() {
            let name: Symbol = self.templates[templates[0]].name;
            self.report_arity(name.as_str(), templates, arity, span);
        }
        chosen
    }

    pub(crate) fn report_arity(&mut self, what: &str, candidates: &[TemplateId], given: usize, span: Span) {
        let mut arities: Vec<_> = candidates.iter().map(|&template| self.templates[template].arity()).collect();
        arities.sort_unstable();
        arities.dedup();
        let message = format!("{what} takes {}, but is given {given}", count_arguments(&arities));
        self.report_with_candidates(Diagnostic::error(Id::ArgumentCount, span, message), candidates);
    }

    /// Points at the user's declarations, and quotes the library's.
    pub(crate) fn report_with_candidates(&mut self, mut diagnostic: Diagnostic, candidates: &[TemplateId]) {
        for &template in candidates {
            let (span, arity) = (self.templates[template].span, self.templates[template].arity());
            diagnostic = if self.is_library(span) {
                diagnostic.note(format!("declared as {}", self.describe_template(template)))
            } else {
                diagnostic.label(span, format!("this takes {}", count_arguments(&[arity])))
            };
        }
        self.report(diagnostic);
    }

    pub(crate) fn describe_template(&mut self, template: TemplateId) -> String {
        let declared = self.declared(template);
        let params: Vec<_> = declared.params.iter().map(|&(name, ty)| format!("{name}:{}", self.name_of(ty))).collect();
        let name = self.templates[template].operation().map_or("", |operation| operation.name.symbol.as_str());
        format!("{name}({})", params.join(", "))
    }
}

/// As in "1 or 2 arguments".
pub(crate) fn count_arguments(arities: &[usize]) -> String {
    let numbers: Vec<_> = arities.iter().map(usize::to_string).collect();
    format!("{} {}", numbers.join(" or "), if arities == [1] { "argument" } else { "arguments" })
}
