//! Finds a file's `@Test` operations, and makes the program that runs one of them.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_ir::{Builder, ClassId, FuncId, KnownClass, KnownFunction, Op, TemplateId, Value};
use jmf_mop::World;

use crate::Checker;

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
        for template in self.templates.indices() {
            let (name, span) = (self.templates[template].name, self.templates[template].span);
            if span.file != file || !self.is_marked_as_test(template) {
                continue;
            }
            match self.why_no_test(template) {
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

    fn why_no_test(&self, template: TemplateId) -> Option<&'static str> {
        let template = &self.templates[template];
        let operation = template.operation()?;
        let has_parameters = !operation.params.is_empty() || !operation.type_params.is_empty();
        template.owner.map(|_| "it belongs to a class").or(has_parameters.then_some("it has parameters"))
    }

    /// Replaces the entry. The new one runs the statements, and then the test that the library's `_runTest` picks.
    pub fn enter_through_tests(&mut self, tests: &[Test]) {
        let thunks: Vec<_> = tests.iter().map(|test| self.without_result(test.template)).collect();
        let mut program = self.calls_of_statements();
        for (index, thunk) in (0..).zip(thunks) {
            let index = program.constant(Value::Int(index), ClassId::INT);
            let test = program.emit(Op::Closure(thunk), &[], self.program.function_of(&[], ClassId::NULL));
            program.emit(Op::Call(self.known_function(KnownFunction::RunTest, &[])), &[index, test], ClassId::NULL);
        }
        self.entry = Some(self.make_entry(program));
    }

    fn without_result(&mut self, test: TemplateId) -> FuncId {
        let mut code = Builder::new(&[], ClassId::NULL);
        let result = self.declared(test).result_type();
        code.emit(Op::Call(self.function_of(test, &[])), &[], result);
        self.synthesise("<test>", test, code)
    }
}
