//! The code that starts a program, which has no source.

use jmf_diagnostics::Span;
use jmf_ir::{Builder, ClassId, FuncId, FunctionFlags, KnownFunction, Op, TemplateId, Term, Value};
use jmf_mop::World;

use super::template::Source;
use crate::Checker;
use crate::items::{Env, ModuleId};

impl Checker {
    /// The function that runs the whole program.
    pub fn entry(&self) -> FuncId {
        self.templates.entry.unwrap_or(FuncId::new(0))
    }

    pub(crate) fn check_statements(&mut self, module: ModuleId) -> TemplateId {
        let span = Span { file: self.items[module].file, start: 0, end: 0 };
        let main = self.templates.add("<top level>", span, &Env::new(module, self.items[module].scope), Source::Main);
        self.templates.set_flags(&mut self.program, main, FunctionFlags::RUNS_ONCE);
        self.template_body(main).ok();
        main
    }
}

/// Makes the entry that runs these statements, each those of one file.
pub(crate) fn start_with_statements(checker: &mut Checker, statements: Vec<TemplateId>) {
    checker.templates.statements = statements;
    start_with_tests(checker, &[]);
}

/// Makes the entry that runs the statements, and then whichever of these operations the library picks.
pub(crate) fn start_with_tests(checker: &mut Checker, tests: &[TemplateId]) {
    let thunks: Vec<_> = tests.iter().map(|&test| without_result(checker, test)).collect();
    let statements = checker.templates.statements.clone();
    let mut program = Builder::new(&[], ClassId::NULL);
    for &file in &statements {
        program.emit(Op::Call(checker.exact_instance(file, &[])), &[], ClassId::NULL);
    }
    for (index, thunk) in (0..).zip(thunks) {
        let index = program.constant(Value::Int(index), ClassId::INT);
        let test = program.emit(Op::Closure(thunk), &[], checker.program.function_of(&[], ClassId::NULL));
        program.emit(Op::Call(checker.known_function(KnownFunction::RunTest, &[])), &[index, test], ClassId::NULL);
    }
    let root = statements[statements.len() - 1];
    let program = synthesise(checker, "<program>", root, program);

    let mut entry = Builder::new(&[], ClassId::NULL);
    let closure = entry.emit(Op::Closure(program), &[], checker.program.function_of(&[], ClassId::NULL));
    entry.emit(Op::Call(checker.known_function(KnownFunction::Run, &[])), &[closure], ClassId::NULL);
    checker.templates.entry = Some(synthesise(checker, "<entry>", root, entry));
}

fn without_result(checker: &mut Checker, test: TemplateId) -> FuncId {
    let mut code = Builder::new(&[], ClassId::NULL);
    let result = checker.declared(test).result_type();
    code.emit(Op::Call(checker.exact_instance(test, &[])), &[], result);
    synthesise(checker, "<test>", test, code)
}

/// Makes a function of the code, as if it stood where `like` does.
fn synthesise(checker: &mut Checker, name: &str, like: TemplateId, mut code: Builder) -> FuncId {
    let nothing = code.null();
    code.terminate(Term::Return(nothing));
    let (span, env) = (checker.templates[like].span, checker.templates[like].env.clone());
    let template = checker.templates.add(name, span, &env, Source::Closure { captures: 0 });
    checker.templates.set_flags(&mut checker.program, template, FunctionFlags::RUNS_ONCE);
    checker.templates.define_closure(template, &[], code.finish(), true);
    checker.exact_instance(template, &[])
}
