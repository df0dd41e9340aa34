//! Reserves the addresses of the heap.

use core::ops::Range;

use super::settings::{SMALLEST_HEAP, Settings};
use super::{MEGABYTE, nursery};
use crate::native::{failure, os};

/// A smaller heap has no use for huge pages, and may be short of the addresses that aligning them takes.
const LEAST_WITH_HUGE_PAGES: usize = 16 * MEGABYTE;

pub struct Spaces {
    pub nursery: Range<usize>,
    pub old_start: usize,
    pub log_start: usize,
}

impl Spaces {
    /// Lowers the heap's limit until the system grants the addresses, as one that does not overcommit may not at first.
    pub fn reserve(settings: &mut Settings, image_size: usize) -> Spaces {
        loop {
            if let Some(spaces) = Spaces::try_reserve(settings, image_size) {
                return spaces;
            }
            if settings.limit < SMALLEST_HEAP {
                failure::out_of_memory();
            }
            settings.limit /= 2;
        }
    }

    fn try_reserve(settings: &Settings, image_size: usize) -> Option<Spaces> {
        // The first megabyte in use of each space has small pages, so that a small program starts fast and stays small.
        let (page, lead) =
            if settings.limit < LEAST_WITH_HUGE_PAGES { (os::PAGE, 0) } else { (os::HUGE_PAGE, MEGABYTE) };
        let nursery_size =
            settings.largest_nursery().min(nursery::LARGEST.end).next_multiple_of(page) + nursery::SMALLEST;
        // The spare pages let `Object::move_to` read and write past the last object.
        let old_offset = (nursery_size + os::PAGE).next_multiple_of(page) + lead;
        let old_size = (settings.limit + nursery_size + os::PAGE).next_multiple_of(page);
        // An object that holds a reference takes at least two words, and its entry one.
        let log_size = (old_size + image_size) / 2;

        let start = os::try_reserve(old_offset + old_size + log_size, page)?.start;
        let (nursery, old) = (start..start + nursery_size, start + old_offset..start + old_offset + old_size);
        os::prefer_huge_pages(nursery.clone());
        os::prefer_huge_pages(old.clone());
        Some(Spaces { nursery, old_start: old.start, log_start: old.end })
    }
}
