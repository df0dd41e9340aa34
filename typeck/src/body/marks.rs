//! Marks where each piece of the user's code begins, in a program whose coverage is measured.

use jmf_diagnostics::Span;
use jmf_ir::{ClassId, Loc, LocId, Op};

use super::Body;

impl Body<'_> {
    /// It leaves the place of what follows as it was.
    pub(super) fn mark(&mut self, code: Span) {
        if self.checker.program.marks.is_none() || self.checker.is_library(code) {
            return;
        }
        let (program, span) = (&mut self.checker.program, Span { end: code.start, ..code });
        program.marks.get_or_insert_default().entry(span).or_default();
        let loc = program.loc(Loc { span, function: self.frame.name, caller: LocId::NONE, is_site: false });
        let outer = std::mem::replace(&mut self.frame.code.loc, loc);
        self.frame.code.emit(Op::Mark, &[], ClassId::NULL);
        self.frame.code.loc = outer;
    }
}
