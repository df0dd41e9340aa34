//! The generational heap.
//!
//! Objects start in a nursery, from which a minor collection copies the survivors to the end of the old generation.
//! A major collection slides the old generation together. Large objects have a block each and never move. Old
//! objects that were written to since the last collection, those of the image among them, are in a log.

mod large;
mod major;
mod mapped;
mod minor;
mod nursery;
mod scanner;
mod settings;
mod spaces;
mod verify;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::object::{Object, Slot};
use super::tables::Tables;
use super::{failure, os};
use crate::abi::{Thread, flag};
use large::LargeObjects;
use nursery::Nursery;
use settings::Settings;
use spaces::Spaces;

const MEGABYTE: usize = 1 << 20;
/// Objects of this size or more are large.
const LARGE_SIZE: usize = 128 << 10;
/// The least that the old generation grows between major collections.
const LEAST_GROWTH: usize = 16 * MEGABYTE;

pub struct Heap {
    tables: Tables,
    thread: &'static Thread,
    settings: Settings,
    nursery: Nursery,
    /// Where allocation began after the last collection.
    first_top: usize,
    /// The part in use.
    old: Range<usize>,
    large: LargeObjects,
    log_start: usize,
    /// The objects of the image that have ever been logged: no others can refer to the heap.
    written_image: Vec<Object>,
    /// The bytes that the last major collection left.
    live: usize,
    /// A major collection is due when old and large objects take more than this.
    threshold: usize,
    statistics: Statistics,
}

#[derive(Default)]
struct Statistics {
    allocated: usize,
    promoted: usize,
    minor_collections: usize,
    major_collections: usize,
    /// In nanoseconds, like `longest_pause`.
    time: u64,
    longest_pause: u64,
}

impl Heap {
    pub fn new(tables: Tables, thread: &'static Thread) -> Heap {
        let mut settings = Settings::from_environment();
        let Spaces { nursery, old_start, log_start } = Spaces::reserve(&mut settings, tables.image().len());
        let mut heap = Heap {
            tables,
            thread,
            first_top: nursery.end,
            nursery: Nursery::new(nursery),
            old: old_start..old_start,
            large: LargeObjects::default(),
            log_start,
            written_image: Vec::new(),
            live: 0,
            threshold: LEAST_GROWTH.min(settings.limit),
            statistics: Statistics::default(),
            settings,
        };
        thread.log_end.set(log_start);
        heap.open_nursery(heap.first_top, if heap.settings.stress { 0 } else { heap.nursery.room() });
        heap
    }

    /// Fails if a collection is due. Only a large object that is no string is zeroed.
    #[inline(always)]
    pub fn try_allocate(&mut self, header: u64, size: usize) -> Option<Object> {
        if size >= LARGE_SIZE {
            return self.try_allocate_large(header, size);
        }
        let address = Some(self.thread.top.get() - size).filter(|&address| address >= self.thread.limit.get())?;
        self.thread.top.set(address);
        // SAFETY: these bytes of the nursery were free.
        let object = unsafe { Object::at(address) };
        object.set_header(header);
        Some(object)
    }

    fn try_allocate_large(&mut self, header: u64, size: usize) -> Option<Object> {
        if self.used() + size > self.threshold {
            return None;
        }
        self.statistics.allocated += size;
        let shape = self.tables.shape(header as u32);
        let object = self.large.allocate(header, size, shape);
        if shape.references.length != 0 {
            // It starts in the log, so that filling it needs no barrier.
            let entry = self.thread.log_end.replace(self.thread.log_end.get() + size_of::<Object>());
            // SAFETY: the log has room for every object outside the nursery.
            unsafe { *(entry as *mut Object) = object };
        }
        Some(object)
    }

    fn used(&self) -> usize {
        self.old.len() + self.large.bytes()
    }

    /// Collects, so that `wanted` bytes can then be allocated. `depth` counts the frames that gave roots, and
    /// `statics` is where the runtime's own objects lie. `add_old_roots` adds those that refer to nothing young.
    pub fn collect(
        &mut self,
        roots: &mut Vec<Slot>,
        add_old_roots: impl FnOnce(&mut Vec<Slot>),
        depth: usize,
        wanted: usize,
        statics: Range<usize>,
    ) {
        let started = self.settings.statistics.then(os::nanoseconds);
        let filled = self.thread.top.get()..self.first_top;
        let before = self.old.len();
        self.collect_young(roots);
        let promoted = self.old.len() - before;
        self.statistics.allocated += filled.len();
        self.statistics.promoted += promoted;
        self.statistics.minor_collections += 1;

        let (wanted_young, wanted_large) = if wanted < LARGE_SIZE { (wanted, 0) } else { (0, wanted) };
        if wanted_large == 0 && !self.settings.stress {
            self.nursery.adapt(promoted, depth, self.live, self.settings.largest_nursery());
        }
        let is_checking = self.settings.stress && self.is_time_to_verify();
        if is_checking || self.used() + wanted_large > self.threshold {
            add_old_roots(roots);
            if is_checking {
                self.verify(roots, &statics);
            }
            let before = self.used();
            self.collect_old(roots);
            self.statistics.major_collections += 1;
            self.set_threshold(before, wanted_large);
        }
        if is_checking {
            self.verify(roots, &statics);
        }

        if self.settings.stress {
            self.open_stressed_nursery(filled, depth, wanted_young);
        } else {
            self.open_nursery(self.nursery.home.end, self.nursery.room());
        }
        if let Some(pause) = started.map(|started| os::nanoseconds() - started) {
            self.statistics.time += pause;
            self.statistics.longest_pause = self.statistics.longest_pause.max(pause);
        }
    }

    fn open_nursery(&mut self, top: usize, room: usize) {
        self.first_top = top;
        self.thread.top.set(top);
        self.thread.limit.set(top - room);
    }

    /// `before` is what was in use before the major collection.
    fn set_threshold(&mut self, before: usize, wanted: usize) {
        self.live = self.used();
        self.settings.heed_container();
        let needed = self.live + wanted;
        // Closer to the limit than this, the program would do little but collect.
        if needed > self.settings.limit - self.settings.limit / 32 {
            failure::out_of_memory();
        }
        let earlier = self.threshold;
        // A collection that frees next to nothing is wasted, and so would the next one be, soon after it.
        let was_fruitless = self.live > before - before / 8;
        let growth = if was_fruitless { 2 * needed } else { needed };
        if !was_fruitless {
            self.nursery.stop_pretenuring();
        }
        self.threshold = (needed + growth.max(LEAST_GROWTH)).min(self.settings.limit);
        let kept = (self.old.start + self.threshold).next_multiple_of(os::HUGE_PAGE);
        if self.threshold < earlier / 2 && kept < self.old.start + earlier {
            // SAFETY: this part of the old generation lies beyond its last object.
            unsafe { os::release(kept..(self.old.start + earlier) / os::PAGE * os::PAGE) };
        }
    }

    /// Empties the log.
    fn take_log(&mut self) -> impl Iterator<Item = Object> + use<> {
        let entries = self.log_start..self.thread.log_end.replace(self.log_start);
        // SAFETY: each entry is an object, and nothing is logged during a collection.
        entries.step_by(size_of::<Object>()).map(|entry| unsafe { *(entry as *const Object) })
    }

    fn note_written(&mut self, object: Object) {
        object.set_flags(flag::UNLOGGED);
        if self.tables.image().contains(&object.address()) && !object.has(flag::MARKED) {
            object.set_flags(flag::MARKED);
            self.written_image.push(object);
        }
    }

    /// The report that `JMF_GC_STATS` asks for.
    pub fn statistics(&self) -> Option<String> {
        let counts = &self.statistics;
        let lines = self.settings.statistics.then(|| {
            [
                ("bytes allocated", counts.allocated + self.first_top - self.thread.top.get()),
                ("bytes promoted", counts.promoted),
                ("minor collections", counts.minor_collections),
                ("major collections", counts.major_collections),
                ("collection microseconds", counts.time as usize / 1000),
                ("longest pause microseconds", counts.longest_pause as usize / 1000),
                ("nursery bytes", self.nursery.room()),
                ("peak rss bytes", os::peak_resident_bytes().unwrap_or(0)),
            ]
        })?;
        Some(lines.map(|(name, number)| format!("{name}: {number}\n")).concat())
    }
}
