//! Changes to a source that answer a diagnostic, and that cannot change what the program does.

use std::collections::HashMap;

use crate::{Diagnostic, Id, Span};

/// Replaces a piece of a source's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, as a menu would say it.
    pub title: String,
    /// In order and apart, and all in the diagnostic's file.
    pub edits: Vec<Edit>,
}

/// The fixes for the diagnostics of one program.
#[derive(Default)]
pub struct Fixes(HashMap<(Span, Id), Fix>);

impl Fixes {
    pub fn insert(&mut self, diagnostic: &Diagnostic, fix: Fix) {
        self.0.insert((diagnostic.span, diagnostic.id), fix);
    }

    pub fn of(&self, diagnostic: &Diagnostic) -> Option<&Fix> {
        self.0.get(&(diagnostic.span, diagnostic.id))
    }
}
