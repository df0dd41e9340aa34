//! The record of `T?`, which no declaration describes.

use jmf_ir::{ClassId, FieldSpec};
use jmf_mop::hidden_name;

use super::making::Making;

impl Making<'_> {
    pub(super) fn settle_nullable(&mut self, element: ClassId) {
        self.checker.settle_or_presume(element);
        let read = self.checker.program.read_type(element);
        if read == element && !self.checker.program.is_reference(element) {
            return self.record_mut().is_value = true;
        }
        let nullable = self.checker.program.or_null(read);
        // Only the `T?` of a type parameter is its own erasure, and no running program has that.
        let erased = Some(self.checker.erased(nullable)).filter(|&erased| erased != self.class);
        self.record_mut().reads_as = Some(erased.unwrap_or(read));
    }

    pub(super) fn lay_out_nullable(&mut self, element: ClassId) {
        if self.record().is_value {
            let field =
                |(name, ty)| FieldSpec { name: hidden_name(name), ty, cells: None, is_const: true, is_hidden: true };
            let fields = [("_isPresent", ClassId::BOOL), ("_value", element)].map(field);
            self.record_mut().layout = self.checker.program.lay_out(self.class, &fields, None);
        }
    }
}
