//! Syntax trees that outlive one checker.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use jmf_diagnostics::{Diagnostic, FileId};
use jmf_grammar::ast::Item;
use rustc_hash::FxHashMap;

use super::units::{Outline, Users};
use crate::items::Exprs;

/// The latest tree of each file of a program. A clone is the same cache.
///
/// Spans hold the number of their file, which goes by the order of imports, so each program needs a cache of its own.
#[derive(Clone, Default)]
pub struct Parses(Arc<Mutex<FxHashMap<FileId, Arc<Parsed>>>>);

pub(super) struct Parsed {
    pub text: String,
    pub items: Vec<Item>,
    pub exprs: Exprs,
    pub diagnostics: Vec<Diagnostic>,
    outline: OnceLock<Outline>,
    users: OnceLock<Users>,
}

impl Parses {
    fn files(&self) -> MutexGuard<'_, FxHashMap<FileId, Arc<Parsed>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For texts that no editor holds, and that should not push out those that one does.
    pub(super) fn fork(&self) -> Parses {
        Parses(Arc::new(Mutex::new(self.files().clone())))
    }

    pub(super) fn parse(&self, file: FileId, text: &str) -> Arc<Parsed> {
        let known = self.files().get(&file).cloned();
        known.filter(|known| known.text == text).unwrap_or_else(|| {
            let (ast, diagnostics) = jmf_grammar::parse(file, text);
            let (text, items, exprs) = (text.to_owned(), ast.items, ast.exprs.into());
            let parsed =
                Arc::new(Parsed { text, items, exprs, diagnostics, outline: OnceLock::new(), users: OnceLock::new() });
            let _freed_outside_the_lock = self.files().insert(file, parsed.clone());
            parsed
        })
    }
}

impl Parsed {
    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::of(self))
    }

    pub fn users(&self) -> &Users {
        self.users.get_or_init(|| Users::of(self))
    }
}
