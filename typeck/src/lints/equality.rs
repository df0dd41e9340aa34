//! `equals` without `hash`, which lets a set or a table hold two equal keys.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{ClassId, KnownOperation};

use super::Linter;

impl Linter<'_> {
    pub(super) fn equality_without_hash(&mut self) {
        let own = self.checker.items.class_decls().filter(|decl| decl.env.module == self.module && !decl.is_incomplete);
        let faults: Vec<_> = own.filter_map(|decl| Some((decl.name.symbol, self.lone_equals(decl.class)?))).collect();
        for (class, span) in faults {
            let message = format!("{class} declares equals but not hash, so sets and tables miss its equal instances");
            let advice = "add hash():Int, made from the slots that equals compares, as in hash():Int = [a, b].hash();";
            self.warn(Diagnostic::warning(Id::EqualsWithoutHash, span, message).note(advice), None);
        }
    }

    /// The place of the class's own `equals`, if some of its instances would be hashed as any `Obj` is.
    fn lone_equals(&self, class: ClassId) -> Option<Span> {
        let program = &self.checker.program;
        let equals =
            program[class].operations.get(&(KnownOperation::Equals.symbol(), 1)).filter(|it| !it.is_abstract)?;
        let lacks_hash = |class| {
            let hash = program.operation_in_force(class, KnownOperation::Hash.symbol(), 0);
            hash.is_some_and(|hash| hash.owner == ClassId::OBJ)
        };
        let mut concrete = self.family(class).filter(|&class| program[class].missing_operation.is_none()).peekable();
        let is_lone = lacks_hash(class) && (concrete.peek().is_none() || concrete.any(lacks_hash));
        self.checker.templates.span_of(equals).filter(|span| is_lone && span.file == self.file)
    }
}
