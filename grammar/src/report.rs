//! The diagnostics of one file.

use jmf_diagnostics::{Diagnostic, FileId, Id, Span};

/// A file with this many syntax errors is not JMF, and listing the rest would help nobody.
const MAX_ERRORS: usize = 200;

pub struct Report {
    file: FileId,
    diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn new(file: FileId) -> Self {
        Self { file, diagnostics: Vec::new() }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end }
    }

    pub fn error(&mut self, id: Id, start: u32, end: u32, message: impl Into<String>) {
        if !self.is_full() {
            self.diagnostics.push(Diagnostic::error(id, self.span(start, end), message));
        }
    }

    pub fn has(&self, id: Id) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.id == id)
    }

    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_ERRORS
    }

    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        if self.is_full()
            && let Some(last) = self.diagnostics.last_mut()
        {
            last.notes.push(format!("only {MAX_ERRORS} syntax errors are shown for one file"));
        }
        self.diagnostics
    }
}
