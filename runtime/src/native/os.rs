//! Memory, signals and the process, through the C library.

use core::ffi::{CStr, c_char, c_int, c_void};
use core::ops::Range;

use super::files;

pub const PAGE: usize = 4096;
pub const HUGE_PAGE: usize = 2 << 20;

const READ_AND_WRITE: c_int = 3;
/// `MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE`.
const PRIVATE_AND_UNRESERVED: c_int = 0x4022;
const MADV_DONTNEED: c_int = 4;
const MADV_HUGEPAGE: c_int = 14;
const MADV_NOHUGEPAGE: c_int = 15;
const MADV_GUARD_INSTALL: c_int = 102;
const RLIMIT_AS: c_int = 9;
const CLOCK_MONOTONIC: c_int = 1;
const SC_PHYS_PAGES: c_int = 85;
/// `SA_SIGINFO | SA_ONSTACK`.
const WITH_CONTEXT_ON_OWN_STACK: c_int = 0x0800_0004;
const SIG_IGN: usize = 1;

pub const SIGILL: c_int = 4;
pub const SIGBUS: c_int = 7;
pub const SIGFPE: c_int = 8;
pub const SIGSEGV: c_int = 11;
pub const SIGPIPE: c_int = 13;
pub const SIGXFSZ: c_int = 25;

#[repr(C)]
struct SignalAction {
    handler: usize,
    mask: [u64; 16],
    flags: c_int,
    restorer: usize,
}

#[repr(C)]
struct SignalStack {
    start: usize,
    flags: c_int,
    size: usize,
}

/// The start of `siginfo_t`.
#[repr(C)]
pub struct SignalInfo {
    _codes: [c_int; 4],
    pub address: usize,
}

/// The start of `ucontext_t`.
#[repr(C)]
pub struct SignalContext {
    _before: [usize; 15],
    pub frame_pointer: usize,
}

unsafe extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    safe fn clock_gettime(clock: c_int, seconds_and_nanoseconds: &mut [u64; 2]) -> c_int;
    fn mmap(address: usize, size: usize, protection: c_int, flags: c_int, file: c_int, offset: i64) -> isize;
    fn mprotect(address: usize, size: usize, protection: c_int) -> c_int;
    fn madvise(address: usize, size: usize, advice: c_int) -> c_int;
    fn sigaction(signal: c_int, action: &SignalAction, earlier: *mut c_void) -> c_int;
    fn sigaltstack(stack: &SignalStack, earlier: *mut c_void) -> c_int;
    fn memmem(text: *const u8, length: usize, part: *const u8, part_length: usize) -> *const u8;
    safe fn getrlimit(resource: c_int, limits: &mut [usize; 2]) -> c_int;
    safe fn sysconf(name: c_int) -> isize;
    fn fflush(stream: *mut c_void) -> c_int;
    safe fn _exit(status: c_int) -> !;
}

pub fn exit(status: i32) -> ! {
    _exit(status)
}

pub fn flush_c_streams() {
    // SAFETY: null stands for all of them.
    unsafe { fflush(core::ptr::null_mut()) };
}

pub fn variable(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: both are C strings, and nothing changes the environment.
    unsafe {
        let value = getenv(name.as_ptr());
        (!value.is_null()).then(|| CStr::from_ptr(value).to_bytes())
    }
}

/// From an arbitrary start.
pub fn nanoseconds() -> u64 {
    let mut time = [0; 2];
    clock_gettime(CLOCK_MONOTONIC, &mut time);
    time[0] * 1_000_000_000 + time[1]
}

/// Zeroed addresses that cost memory only once they are touched, and are never given back.
pub fn reserve(size: usize, align: usize) -> Range<usize> {
    // SAFETY: a new anonymous mapping overlaps nothing.
    let address = unsafe { mmap(0, size + align, READ_AND_WRITE, PRIVATE_AND_UNRESERVED, -1, 0) };
    if address == -1 {
        super::failure::out_of_memory();
    }
    let start = (address as usize).next_multiple_of(align);
    start..start + size
}

/// Makes any access to these pages a fault.
///
/// # Safety
/// They come from `reserve`, and hold nothing.
pub unsafe fn forbid(pages: Range<usize>) {
    // SAFETY: the caller's promise.
    unsafe { mprotect(pages.start, pages.len(), 0) };
}

/// Like `forbid` for the start of one of many stacks. Since Linux 6.13 that need not use up the process's mappings.
///
/// # Safety
/// The stack comes from `reserve`, and holds nothing.
pub unsafe fn guard_stack(stack: Range<usize>, guard_size: usize) {
    // SAFETY: the caller's promise.
    let has_failed = unsafe {
        madvise(stack.start, stack.len(), MADV_NOHUGEPAGE);
        madvise(stack.start, guard_size, MADV_GUARD_INSTALL) != 0 && mprotect(stack.start, guard_size, 0) != 0
    };
    if has_failed {
        super::failure::out_of_memory();
    }
}

/// Gives the memory behind these pages back.
///
/// # Safety
/// They come from `reserve`, and hold nothing.
pub unsafe fn release(pages: Range<usize>) {
    // SAFETY: the caller's promise.
    unsafe { madvise(pages.start, pages.len(), MADV_DONTNEED) };
}

/// Asks for huge pages wherever they fit in the range, which saves most page faults.
pub fn prefer_huge_pages(range: Range<usize>) {
    let pages = range.start.next_multiple_of(HUGE_PAGE)..range.end / HUGE_PAGE * HUGE_PAGE;
    if !pages.is_empty() {
        // SAFETY: this advice changes no contents.
        unsafe { madvise(pages.start, pages.len(), MADV_HUGEPAGE) };
    }
}

pub fn address_space() -> usize {
    let mut limits = [usize::MAX; 2];
    getrlimit(RLIMIT_AS, &mut limits);
    limits[0]
}

pub fn physical_memory() -> usize {
    (sysconf(SC_PHYS_PAGES) as usize).saturating_mul(PAGE)
}

/// The memory limit of the container that the program runs in.
pub fn container_memory() -> Option<usize> {
    files::read_file("/sys/fs/cgroup/memory.max").ok()?.trim().parse().ok()
}

pub fn peak_resident_bytes() -> Option<usize> {
    let status = files::read_file("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kilobytes.trim().parse::<usize>().ok()? * 1024)
}

pub fn ignore_signals(signals: &[c_int]) {
    set_actions(signals, SIG_IGN);
}

/// The handler has a stack of its own, so it also runs when the program's is full.
pub fn handle_signals(signals: &[c_int], handler: extern "C" fn(c_int, &SignalInfo, &SignalContext) -> !) {
    let stack = reserve(64 * PAGE, PAGE);
    // SAFETY: the memory serves nothing else, and stays mapped.
    unsafe { sigaltstack(&SignalStack { start: stack.start, flags: 0, size: stack.len() }, core::ptr::null_mut()) };
    set_actions(signals, handler as usize);
}

fn set_actions(signals: &[c_int], handler: usize) {
    let action = SignalAction { handler, mask: [0; 16], flags: WITH_CONTEXT_ON_OWN_STACK, restorer: 0 };
    for &signal in signals {
        // SAFETY: both callers pass a valid handler.
        unsafe { sigaction(signal, &action, core::ptr::null_mut()) };
    }
}

pub fn find_bytes(text: &[u8], part: &[u8]) -> Option<usize> {
    // SAFETY: it reads only within the two slices.
    let found = unsafe { memmem(text.as_ptr(), text.len(), part.as_ptr(), part.len()) };
    (!found.is_null()).then(|| found.addr() - text.as_ptr().addr())
}
