//! An import that supplies no name, and is not there for its statements.

use jmf_diagnostics::{Diagnostic, FileId, Id};
use jmf_grammar::ast::{ExprKind, Statement};
use rustc_hash::FxHashSet;

use super::Linter;
use crate::items::{Env, ModuleId};

impl Linter<'_> {
    pub(super) fn unused_imports(&mut self) {
        if self.checker.items.may_declare_anything(self.module) {
            return;
        }
        let (used, mut met) = (self.used_files(), FxHashSet::default());
        for &(imported, span) in &self.seen.imports {
            let path = self.text(span);
            let message = if !met.insert(imported) {
                format!("the import {path} is unused, because an earlier one loads the same file")
            } else if !used.contains(&self.checker.items[imported].file) && !self.runs_code(imported) {
                format!("the import {path} is unused")
            } else {
                continue;
            };
            let keyword = self.pieces().token_before(span.start);
            let fix = keyword.and_then(|keyword| self.removal("remove the import", &[keyword.to(span)]));
            self.warn(Diagnostic::warning(Id::UnusedImport, span, message).note("remove it"), fix);
        }
    }

    fn used_files(&self) -> FxHashSet<FileId> {
        let mut used: FxHashSet<_> = self.seen.global_uses.iter().map(|(declared, _)| declared.file).collect();
        // After an error, some names were never looked up.
        if self.checker.reporter.errors() > 0 {
            let env = Env::new(self.module, self.checker.items[self.module].scope);
            for expr in self.exprs.iter() {
                if let ExprKind::Path(path) = &expr.kind {
                    used.extend(self.checker.items.find_visible(&env, path[0].symbol).map(|it| it.span.file));
                }
            }
        }
        used
    }

    /// Whether loading the module, with all that it imports, does more than give globals their literal values.
    fn runs_code(&self, module: ModuleId) -> bool {
        let items = &self.checker.items;
        let (mut met, mut waiting) = (FxHashSet::from_iter([module]), vec![module]);
        while let Some(next) = waiting.pop() {
            let is_literal = |statement: &Statement| match statement {
                Statement::Variable(binding) => matches!(items[next].exprs[binding.value].kind, ExprKind::Literal(_)),
                _ => false,
            };
            if !items[next].statements.iter().all(is_literal) {
                return true;
            }
            waiting.extend(items.imports_of(next).iter().copied().filter(|&it| met.insert(it)));
        }
        false
    }
}
