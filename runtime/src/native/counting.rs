//! The routines behind the probes of a profiled program.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::object::{Object, Slot};
use super::strings::to_str;
use super::{console, libc, os};
use crate::abi::{HASH_MASK, HASH_OFFSET, STRING_CLASS};
use crate::tallies::{self, Tallies, access, identity};

/// Neighbouring handles have their trailers made together.
const PAGE_LENGTH: i64 = 16;

struct Counters {
    tallies: Tallies<'static>,
    /// What objects have behind them, for the instances that handles stand for.
    trailers: Vec<u64>,
    /// Where in `trailers` each page starts.
    pages: BTreeMap<Page, usize>,
    /// For each class, the entry of `pages` that was last asked for.
    latest_pages: Vec<Option<(Page, usize)>>,
    owners: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Page {
    number: i64,
    owner: u64,
    class: usize,
}

#[derive(Clone, Copy)]
struct Instance {
    /// Its class's identity.
    kind: usize,
    class: usize,
    reference: usize,
    /// What positions are counted within.
    owner: u64,
    position: i64,
}

static mut COUNTERS: MaybeUninit<Counters> = MaybeUninit::uninit();

fn counters() -> &'static mut Counters {
    // SAFETY: `start` fills it before any other probe runs. There is one thread, and no routine holds this twice.
    unsafe { &mut *(&raw mut COUNTERS).cast() }
}

pub extern "C" fn start(path: Object) {
    let Some(words) = map(&to_str(path)) else {
        console::write_error("error: the program cannot map the file of its counters\n");
        os::exit(2)
    };
    let tallies = Tallies::over(words);
    let latest_pages = alloc::vec![None; tallies.classes.len()];
    let state = Counters { tallies, trailers: Vec::new(), pages: BTreeMap::new(), latest_pages, owners: 0 };
    // SAFETY: nothing has read the static yet.
    unsafe { (&raw mut COUNTERS).write(MaybeUninit::new(state)) };
}

fn map(path: &str) -> Option<&'static mut [u64]> {
    const READ_AND_WRITE: i32 = 2;
    let (path, wanted) = (format!("{path}\0"), tallies::ADDRESS as *mut _);
    // SAFETY: the path ends in a zero. The address is only a wish, so the mapping overlaps nothing; and it stays.
    unsafe {
        let file = libc::open(path.as_ptr().cast(), READ_AND_WRITE);
        let size = usize::try_from(libc::lseek(file, 0, libc::SEEK_END)).ok()?;
        let start = libc::mmap(wanted, size, libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED, file, 0);
        libc::close(file);
        (start == wanted).then(|| core::slice::from_raw_parts_mut(start.cast(), size / 8))
    }
}

/// `None` for `null` and for an immediate.
fn object(reference: usize) -> Option<Object> {
    // SAFETY: generated code passed a reference, and the slot does not outlive this copy of it.
    unsafe { Slot::at((&raw const reference).expose_provenance()) }.object()
}

pub extern "C" fn receiver(choice: usize, reference: usize) {
    let tally = &mut counters().tallies.choices[choice];
    match object(reference) {
        Some(object) => tally.add(object.class()),
        None => tally.total += 1,
    }
}

pub extern "C" fn made(class: usize, reference: usize, position: i64) {
    let counters = counters();
    let kind = counters.tallies.classes[class].identity;
    let instance = counters.instance(kind, class, reference, position);
    let (trailer, instances) = counters.trailer(instance);
    if kind == identity::HANDLE {
        // Another instance may have had this place.
        trailer.fill(0);
    }
    enrol(trailer, instances);
}

pub extern "C" fn reads_are_writes(class: usize, is_on: u64) {
    counters().tallies.classes[class].reads_are_writes = is_on;
}

/// Most of a profiled program's time goes here, so each identity has code of its own.
pub extern "C" fn access(class: usize, code: usize, reference: usize, position: i64, number: i64) {
    let count = match counters().tallies.classes[class].identity {
        identity::OBJECT => access_of::<{ identity::OBJECT }>,
        identity::HANDLE => access_of::<{ identity::HANDLE }>,
        _ => access_of::<{ identity::VALUE }>,
    };
    count(class, code, reference, position, number);
}

#[inline(never)]
extern "C" fn access_of<const KIND: usize>(class: usize, code: usize, reference: usize, position: i64, number: i64) {
    let (counters, slot) = (counters(), code >> access::SLOT_SHIFT);
    let mut instance = counters.instance(KIND, class, reference, position);
    let tally = &counters.tallies.classes[class];
    let index = tally.first_slot + slot;
    let is_write = code & access::WRITE != 0 || KIND != identity::OBJECT && tally.reads_are_writes != 0;

    let mut is_first_write = is_write;
    if KIND != identity::VALUE || code & access::WRITE != 0 && reference != 0 {
        let (trailer, instances) = counters.trailer(instance);
        enrol(trailer, instances);
        if KIND == identity::OBJECT {
            instance.position = trailer[0] as i64;
        }
        if is_write {
            let (word, bit) = (&mut trailer[1 + slot / 64], 1 << (slot % 64));
            is_first_write = *word & bit == 0;
            *word |= bit;
        }
    }

    let Tallies { classes, slots, pairs, .. } = &mut counters.tallies;
    let tally = &mut slots[index];
    if is_write {
        tally.writes += 1;
        tally.instances_set += u64::from(is_first_write);
    } else {
        tally.reads += 1;
    }
    if code & access::WITH_INT != 0 {
        tally.include(number);
    } else if code & access::WITH_FLOAT != 0 && f64::from_bits(number as u64).is_finite() {
        tally.include(tallies::ordered(number));
    }
    // A value is written only while it is made, which says nothing of how it is used.
    if KIND != identity::VALUE || !is_write {
        classes[class].visits.add(instance.owner, instance.position, slot, pairs);
    }
}

/// An instance gets its number when it is first seen.
#[inline(always)]
fn enrol(trailer: &mut [u64], instances: &mut u64) {
    if trailer[0] == 0 {
        *instances += 1;
        trailer[0] = *instances;
    }
}

impl Counters {
    #[inline(always)]
    fn instance(&mut self, kind: usize, class: usize, reference: usize, position: i64) -> Instance {
        let owner = match kind {
            identity::OBJECT => 0,
            identity::HANDLE if let Some(holder) = object(reference) => self.lasting_number(holder).into(),
            _ => reference as u64,
        };
        Instance { kind, class, reference, owner, position }
    }

    /// An address would not outlast a collection, but a hash does. These are not drawn from the program's own series.
    #[inline(always)]
    fn lasting_number(&mut self, holder: Object) -> u32 {
        let hash = || (holder.header() >> (8 * HASH_OFFSET)) as u32 & HASH_MASK;
        if holder.class() == STRING_CLASS {
            return super::strings::hash(holder);
        }
        if hash() == 0 {
            self.owners = self.owners % HASH_MASK + 1;
            holder.set_hash(self.owners);
        }
        hash()
    }

    /// Also gives the class's count of instances.
    #[inline(always)]
    fn trailer(&mut self, Instance { kind, class, reference, owner, position }: Instance) -> (&mut [u64], &mut u64) {
        let tally = &self.tallies.classes[class];
        let length = 1 + tally.visits.slot_count.div_ceil(64);
        let trailer = if kind == identity::HANDLE {
            let page = Page { number: position.div_euclid(PAGE_LENGTH), owner, class };
            let start = match self.latest_pages[class] {
                Some((latest, start)) if latest == page => start,
                _ => self.find_page(page, length),
            };
            &mut self.trailers[start + position.rem_euclid(PAGE_LENGTH) as usize * length..][..length]
        } else {
            // SAFETY: generated code passed an object of this class, and made it with a trailer of this length.
            unsafe { core::slice::from_raw_parts_mut((reference + tally.trailer) as *mut u64, length) }
        };
        (trailer, &mut self.tallies.classes[class].instances)
    }

    #[inline(never)]
    fn find_page(&mut self, page: Page, trailer_length: usize) -> usize {
        let start = *self.pages.entry(page).or_insert_with(|| {
            let end = self.trailers.len();
            self.trailers.resize(end + PAGE_LENGTH as usize * trailer_length, 0);
            end
        });
        self.latest_pages[page.class] = Some((page, start));
        start
    }
}
