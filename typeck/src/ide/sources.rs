//! What the commands ask about a checked program as a whole.

use jmf_diagnostics::{FileId, Sources, Span};
use jmf_ir::Program;

use crate::Checker;

impl Checker {
    /// The text of every file, which spans refer to.
    pub fn sources(&self) -> &Sources {
        &self.program.sources
    }

    /// For showing diagnostics after the checker is done with. It can report nothing more.
    pub fn take_sources(&mut self) -> Sources {
        std::mem::take(&mut self.program.sources)
    }

    /// What optimised code refers to, for whoever prints, reads or compiles that code.
    pub fn ir(&self) -> &Program {
        &self.program
    }

    /// The user's files that have classes: the root first, then in the order in which they were read.
    pub fn files_with_classes(&self) -> Vec<FileId> {
        let spans = self.program.classes.iter().filter_map(|class| class.span);
        let mut files: Vec<_> = spans.filter(|&span| !self.is_library(span)).map(|span| span.file).collect();
        files.sort_by_key(|&file| (file != self.root_file(), file));
        files.dedup();
        files
    }

    /// Whether a get, set, send or `new` that the user wrote starts with this name.
    pub fn is_access(&self, name: Span) -> bool {
        self.program.sites.keys().any(|site| (site.file, site.start) == (name.file, name.start))
    }
}
