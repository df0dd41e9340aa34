//! Reads the sizes and the references of one object after another.

use crate::abi::STRING_CLASS;
use crate::native::object::{Object, Slot};
use crate::native::tables::Tables;

/// It remembers the latest class. The next object usually has that too, and the processor then goes on to its
/// references without waiting for three loads that each need the one before.
#[derive(Clone, Copy)]
pub struct Scanner {
    tables: Tables,
    class: u32,
    /// 0 for a string or a buffer.
    fixed_size: usize,
    references: &'static [u32],
}

impl Scanner {
    pub fn new(tables: Tables) -> Scanner {
        Scanner { tables, class: STRING_CLASS, fixed_size: 0, references: &[] }
    }

    /// Gives the object's size.
    #[inline(always)]
    pub fn look_at(&mut self, object: Object) -> usize {
        if object.class() != self.class {
            let shape = self.tables.shape(object.class());
            self.class = object.class();
            self.fixed_size = if shape.element_size == 0 { shape.size as usize } else { 0 };
            self.references = self.tables.offsets(shape.references);
        }
        if self.fixed_size == 0 { self.tables.size_of(object) } else { self.fixed_size }
    }

    /// Visits the references, last first, in the object that was looked at last or in a copy of it.
    #[inline(always)]
    pub fn for_each_slot(&self, object: Object, mut visit: impl FnMut(Slot)) {
        if self.fixed_size != 0 {
            for &offset in self.references.iter().rev() {
                // SAFETY: the object has the class whose offsets these are.
                visit(unsafe { Slot::at(object.address() + offset as usize) });
            }
        } else if !self.references.is_empty() {
            self.tables.for_each_element_slot(object, 0..object.length(), visit);
        }
    }
}
