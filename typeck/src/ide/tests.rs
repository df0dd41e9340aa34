//! Finds a file's `@Test` operations, and has the program run one of them.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_ir::{KnownClass, TemplateId};

use crate::Checker;
use crate::code::{Template, start_with_tests};

#[derive(Clone, Copy)]
pub struct Test {
    pub name: Symbol,
    pub span: Span,
    template: TemplateId,
}

impl Checker {
    /// Those of the root file, in source order. One that could never run is an error, lest it seem to pass.
    pub fn tests(&mut self) -> Vec<Test> {
        let (file, mut tests) = (self.root_file(), Vec::new());
        for template in self.templates.ids() {
            let (name, span) = (self.templates[template].name, self.templates[template].span);
            if span.file != file || !self.is_marked_as_test(template) {
                continue;
            }
            match why_no_test(&self.templates[template]) {
                None => tests.push(Test { name, span, template }),
                Some(reason) => {
                    let diagnostic =
                        Diagnostic::error(Id::Misplaced, span, format!("{name} cannot be a test: {reason}"));
                    self.report(diagnostic.note("@Test marks a top-level operation without parameters"));
                }
            }
        }
        tests
    }

    fn is_marked_as_test(&mut self, template: TemplateId) -> bool {
        let mark = self.program.known_class(KnownClass::Test);
        self.annotations_of(template).into_iter().any(|it| self.program.is_subtype(self.program.class_of(it), mark))
    }

    /// Replaces the entry. The new one runs the statements, and then the test that the library's `_runTest` picks.
    pub fn enter_through_tests(&mut self, tests: &[Test]) {
        start_with_tests(self, &tests.iter().map(|test| test.template).collect::<Vec<_>>());
    }
}

fn why_no_test(template: &Template) -> Option<&'static str> {
    let operation = template.operation()?;
    let has_parameters = !operation.params.is_empty() || !operation.type_params.is_empty();
    template.owner.map(|_| "it belongs to a class").or(has_parameters.then_some("it has parameters"))
}
