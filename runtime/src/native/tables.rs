//! Reads what the compiler recorded about classes and calls.

use core::ops::Range;

use super::object::{Object, Slot};
use super::stack::Frame;
use crate::abi::{self, ELEMENTS_OFFSET, Run, Shape, Site, Table, flag};

#[derive(Clone, Copy)]
pub struct Tables {
    program: &'static abi::Program,
    shapes: &'static [Shape],
    offsets: &'static [u32],
}

fn slice<T>(table: &Table<T>) -> &'static [T] {
    // SAFETY: the code generator points each table at that many aligned entries, which never change.
    unsafe { core::slice::from_raw_parts(table.start, table.length) }
}

fn part<T>(table: &[T], run: Run) -> &[T] {
    &table[run.start as usize..][..run.length as usize]
}

/// A size that overflows becomes one that no heap can hold.
pub fn size_with_elements(fixed: u32, length: usize, element_size: usize) -> usize {
    (length.saturating_mul(element_size).min(usize::MAX / 4) + fixed as usize).next_multiple_of(8)
}

impl Tables {
    pub fn new(program: &'static abi::Program) -> Tables {
        Tables { program, shapes: slice(&program.shapes), offsets: slice(&program.offsets) }
    }

    pub fn image(&self) -> Range<usize> {
        let start = self.program.objects.start as usize;
        start..start + self.program.objects.length
    }

    #[inline(always)]
    pub fn shape(&self, class: u32) -> &'static Shape {
        &self.shapes[class as usize]
    }

    #[inline(always)]
    pub fn size_of(&self, object: Object) -> usize {
        let shape = self.shape(object.class());
        if shape.element_size == 0 {
            return shape.size as usize;
        }
        let element_size = if object.has(flag::WIDE) { 4 } else { shape.element_size as usize };
        (ELEMENTS_OFFSET + object.length() * element_size).next_multiple_of(8)
    }

    /// Visits the references in an object, last first.
    #[inline(always)]
    pub fn for_each_slot(&self, object: Object, mut visit: impl FnMut(Slot)) {
        let shape = self.shape(object.class());
        if shape.element_size == 0 {
            for slot in self.slots(object.address(), shape.references).rev() {
                visit(slot);
            }
        } else if shape.references.length != 0 {
            self.for_each_element_slot(object, 0..object.length(), visit);
        }
    }

    #[inline(always)]
    pub fn for_each_element_slot(&self, buffer: Object, indices: Range<usize>, mut visit: impl FnMut(Slot)) {
        let shape = self.shape(buffer.class());
        for index in indices.rev() {
            let element = buffer.address() + ELEMENTS_OFFSET + index * shape.element_size as usize;
            if shape.element_size == 8 {
                // SAFETY: an element that is one word and holds a reference is a reference.
                visit(unsafe { Slot::at(element) });
            } else {
                for slot in self.slots(element, shape.references) {
                    visit(slot);
                }
            }
        }
    }

    /// The objects that lie one after another in this range.
    pub fn objects_in(&self, range: Range<usize>) -> impl Iterator<Item = Object> {
        // SAFETY: callers pass the image, or a part of the old generation that has no gaps.
        let at = move |address| (address < range.end).then(|| unsafe { Object::at(address) });
        core::iter::successors(at(range.start), move |&object| at(object.address() + self.size_of(object)))
    }

    pub fn globals(&self) -> impl Iterator<Item = Slot> {
        let image = self.program.thread as usize;
        // SAFETY: the table lists the references in globals.
        slice(&self.program.globals).iter().map(move |&offset| unsafe { Slot::at(image + offset as usize) })
    }

    pub fn references_in(&self, frame: Frame) -> impl Iterator<Item = Slot> {
        let references = self.site(frame.return_address).map(|(_, site)| site.references);
        self.slots(frame.stack_pointer, references.unwrap_or_default())
    }

    #[inline(always)]
    pub fn offsets(&self, references: Run) -> &'static [u32] {
        part(self.offsets, references)
    }

    #[inline(always)]
    fn slots(&self, base: usize, references: Run) -> impl DoubleEndedIterator<Item = Slot> + use<> {
        // SAFETY: each caller passes the base that these offsets of references count from.
        self.offsets(references).iter().map(move |&offset| unsafe { Slot::at(base + offset as usize) })
    }

    /// The call that returns to this address, after the address of its function.
    pub fn site(&self, return_address: usize) -> Option<(usize, &'static Site)> {
        let functions = slice(&self.program.functions);
        let function = &functions[functions.partition_point(|next| next.address < return_address).checked_sub(1)?];
        let sites = part(slice(&self.program.sites), function.sites);
        let offset = return_address - function.address;
        let found = sites.binary_search_by_key(&offset, |site| site.return_offset as usize).ok()?;
        Some((function.address, &sites[found]))
    }

    /// What a stack trace shows for a call, innermost first.
    pub fn lines(self, site: &Site) -> impl Iterator<Item = &'static str> + use<> {
        let lines = slice(&self.program.lines);
        core::iter::successors(lines.get(site.line as usize), |line| lines.get(line.caller as usize))
            .map(move |line| str::from_utf8(part(slice(&self.program.text), line.text)).unwrap_or_default())
    }
}
