//! Memory, signals and the process, through the C library.

use core::ffi::{CStr, c_int, c_void};
use core::ops::Range;
use core::ptr::null_mut;
use core::sync::atomic::{AtomicBool, Ordering};

use super::{arch, files, libc};

/// A multiple of the size of this machine's pages.
pub const PAGE: usize = arch::LARGEST_PAGE;
pub const HUGE_PAGE: usize = 2 << 20;

/// Of Linux 6.13.
const MADV_GUARD_INSTALL: c_int = 102;

pub type SignalHandler = extern "C" fn(c_int, &libc::siginfo_t, &libc::ucontext_t) -> !;

pub fn exit(status: i32) -> ! {
    // SAFETY: it has no conditions.
    unsafe { libc::_exit(status) }
}

pub fn flush_c_streams() {
    // SAFETY: null stands for all of them.
    unsafe { libc::fflush(null_mut()) };
}

pub fn variable(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: both are C strings, and nothing changes the environment.
    unsafe {
        let value = libc::getenv(name.as_ptr());
        (!value.is_null()).then(|| CStr::from_ptr(value).to_bytes())
    }
}

/// From an arbitrary start.
pub fn nanoseconds() -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes only `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// Zeroed addresses that cost memory only once they are touched.
pub fn try_reserve(size: usize, align: usize) -> Option<Range<usize>> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: a new anonymous mapping overlaps nothing.
    let address = unsafe { libc::mmap(null_mut(), size + align, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
    let start = (address != libc::MAP_FAILED).then(|| (address as usize).next_multiple_of(align))?;
    Some(start..start + size)
}

pub fn reserve(size: usize, align: usize) -> Range<usize> {
    try_reserve(size, align).unwrap_or_else(|| super::failure::out_of_memory())
}

/// Gives these addresses back.
///
/// # Safety
/// They are mapped for the caller, and nothing uses them again.
pub unsafe fn unreserve(pages: Range<usize>) {
    // SAFETY: the caller's promise.
    unsafe { libc::munmap(pages.start as *mut c_void, pages.len()) };
}

/// Makes any access to these pages a fault, and tells whether it could.
///
/// # Safety
/// They come from `reserve`, and hold nothing.
pub unsafe fn forbid(pages: Range<usize>) -> bool {
    // SAFETY: the caller's promise.
    unsafe { libc::mprotect(pages.start as *mut c_void, pages.len(), libc::PROT_NONE) == 0 }
}

/// # Safety
/// If the advice changes contents, the pages come from `reserve` and hold nothing.
unsafe fn advise(pages: Range<usize>, advice: c_int) -> bool {
    // SAFETY: the caller's promise.
    unsafe { libc::madvise(pages.start as *mut c_void, pages.len(), advice) == 0 }
}

/// `qemu-user` accepts any advice about memory, even what it does not follow. A kernel refuses what it does not know.
pub fn is_emulated() -> bool {
    const NONSENSE: c_int = -1;
    static HAS_REFUSED: AtomicBool = AtomicBool::new(false);
    // SAFETY: the range is empty.
    let refuses = HAS_REFUSED.load(Ordering::Relaxed) || !unsafe { advise(0..0, NONSENSE) };
    HAS_REFUSED.store(refuses, Ordering::Relaxed);
    !refuses
}

/// Like `forbid` for the start of one of many stacks. Since Linux 6.13 that need not use up the process's mappings.
///
/// # Safety
/// The stack comes from `reserve`, and holds nothing.
pub unsafe fn guard_stack(stack: Range<usize>, guard_size: usize) {
    let guard = stack.start..stack.start + guard_size;
    // SAFETY: the caller's promise.
    let is_guarded = unsafe {
        advise(stack, libc::MADV_NOHUGEPAGE);
        (!is_emulated() && advise(guard.clone(), MADV_GUARD_INSTALL)) || forbid(guard)
    };
    if !is_guarded {
        super::failure::out_of_memory();
    }
}

/// Gives the memory behind these pages back.
///
/// # Safety
/// They come from `reserve`, and hold nothing.
pub unsafe fn release(pages: Range<usize>) {
    // SAFETY: the caller's promise.
    unsafe { advise(pages, libc::MADV_DONTNEED) };
}

/// Asks for huge pages wherever they fit in the range, which saves most page faults.
pub fn prefer_huge_pages(range: Range<usize>) {
    let pages = range.start.next_multiple_of(HUGE_PAGE)..range.end / HUGE_PAGE * HUGE_PAGE;
    if !pages.is_empty() {
        // SAFETY: this advice changes no contents.
        unsafe { advise(pages, libc::MADV_HUGEPAGE) };
    }
}

/// Has `free` keep up to 32 MB for later blocks that are too small for huge pages. New pages cost more than filling them.
pub fn keep_freed_memory() {
    // SAFETY: these settings change no block.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * HUGE_PAGE as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}

/// How much the process may reserve. `ulimit -d` counts untouched addresses as `ulimit -v` does, if they are writable.
pub fn address_space() -> usize {
    let limit = |resource| {
        let mut limits = libc::rlimit { rlim_cur: u64::MAX, rlim_max: u64::MAX };
        // SAFETY: it writes only `limits`.
        unsafe { libc::getrlimit(resource, &mut limits) };
        limits.rlim_cur as usize
    };
    limit(libc::RLIMIT_AS).min(limit(libc::RLIMIT_DATA))
}

pub fn physical_memory() -> usize {
    // SAFETY: it has no conditions.
    let [count, size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) } as usize);
    count.saturating_mul(size)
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
    set_actions(signals, libc::SIG_IGN);
}

/// Gives this thread's handlers a stack of their own, so that they also run when the program's is full.
pub fn reserve_signal_stack() {
    let memory = reserve(256 << 10, PAGE);
    let stack = libc::stack_t { ss_sp: memory.start as *mut c_void, ss_flags: 0, ss_size: memory.len() };
    // SAFETY: the memory serves nothing else, and stays mapped.
    unsafe { libc::sigaltstack(&stack, null_mut()) };
}

pub fn handle_signals(signals: &[c_int], handler: SignalHandler) {
    set_actions(signals, handler as usize);
}

fn set_actions(signals: &[c_int], handler: usize) {
    // SAFETY: zeros are an empty mask, and no restorer.
    let mut action: libc::sigaction = unsafe { core::mem::zeroed() };
    (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_SIGINFO | libc::SA_ONSTACK);
    for &signal in signals {
        // SAFETY: both callers pass a valid handler.
        unsafe { libc::sigaction(signal, &action, null_mut()) };
    }
}

pub fn fault_address(info: &libc::siginfo_t) -> usize {
    // SAFETY: for any signal, this word is a plain number.
    unsafe { info.si_addr() as usize }
}

pub fn find_bytes(text: &[u8], part: &[u8]) -> Option<usize> {
    // SAFETY: it reads only within the two slices.
    let found = unsafe { libc::memmem(text.as_ptr().cast(), text.len(), part.as_ptr().cast(), part.len()) };
    (!found.is_null()).then(|| found.addr() - text.as_ptr().addr())
}

pub fn find_code(text: &[u32], code: u32) -> Option<usize> {
    // SAFETY: it reads only within the slice.
    let found = unsafe { libc::wmemchr(text.as_ptr().cast(), code as libc::wchar_t, text.len()) };
    (!found.is_null()).then(|| (found.addr() - text.as_ptr().addr()) / size_of::<u32>())
}
