//! Files that are mapped into memory. Each is a large buffer of bytes, whose header ends a page in front of the file.

use alloc::string::String;
use core::ops::Range;
use core::ptr::null_mut;

use super::Heap;
use crate::abi::{self, ELEMENTS_OFFSET, SPARE_BYTES, flag};
use crate::native::libc;
use crate::native::object::Object;
use crate::native::os::{self, PAGE};

/// What a mapping counts for in the heap. It is more than its one page, as a process may have only so many.
pub const CHARGE: usize = 16 << 10;

pub struct Mapping {
    pub object: Object,
    pages: Range<usize>,
    path: String,
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are this mapping's, and no live object refers to it.
        unsafe { os::unreserve(self.pages.clone()) }
    }
}

impl Heap {
    pub fn map_file(
        &mut self,
        handle: i32,
        length: usize,
        is_shared: bool,
        path: String,
        class: u32,
    ) -> Option<Object> {
        let size = PAGE + (length + SPARE_BYTES).next_multiple_of(PAGE);
        let map = |address, size, flags, handle| {
            let protection = libc::PROT_READ | libc::PROT_WRITE;
            // SAFETY: the first call takes new addresses, and the second replaces some of those.
            let start = unsafe { libc::mmap(address, size, protection, flags | libc::MAP_NORESERVE, handle, 0) };
            (start != libc::MAP_FAILED).then_some(start)
        };
        let start = map(null_mut(), size, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1)?;
        // SAFETY: the end of the first page is for the object's header and length.
        let object = unsafe { Object::at(start.addr() + PAGE - ELEMENTS_OFFSET) };
        let mapping = Mapping { object, pages: start.addr()..start.addr() + size, path };
        let sharing = if is_shared { libc::MAP_SHARED } else { libc::MAP_PRIVATE };
        map(start.wrapping_byte_add(PAGE), length, sharing | libc::MAP_FIXED, handle)?;
        object.set_header(abi::header(class, 0, flag::LARGE));
        object.set_length(length + SPARE_BYTES);
        self.large.mappings.push(mapping);
        Some(object)
    }

    /// The header stays for as long as anything refers to it, to say that the bytes are gone.
    pub fn unmap_file(&mut self, buffer: Object) {
        buffer.set_flags(flag::UNMAPPED);
        if let Some(Mapping { pages, .. }) = self.large.mappings.iter_mut().rfind(|it| it.object == buffer) {
            let file = pages.start + PAGE..pages.end;
            pages.end = file.start;
            // SAFETY: the pages are this mapping's, and the library tests the flag before it touches them.
            unsafe { os::unreserve(file) };
        }
    }

    pub fn file_mapped_at(&self, address: usize) -> Option<&str> {
        self.large.mappings.iter().find(|it| it.pages.contains(&address)).map(|it| &*it.path)
    }
}
