//! The part of the `libc` crate that the runtime uses, for the copy in executables, which is compiled without Cargo.
//!
//! Cargo's own build of the runtime uses the crate itself. Each declaration here comes with a test that compares it
//! with the crate's.

#![allow(dead_code, non_camel_case_types, non_upper_case_globals, clippy::upper_case_acronyms)]

use core::ffi::{c_char, c_int, c_long, c_void};

macro_rules! constants {
    ($($type:ty { $($name:ident = $value:expr),* $(,)? })*) => {
        $($(pub const $name: $type = $value;)*)*

        #[test]
        fn constants_are_the_crates() {
            $($(assert_eq!($name, ::libc::$name, stringify!($name));)*)*
        }
    };
}

/// Each field has the crate's name, type and offset. What follows `=>` or `..` only fills the structure up.
macro_rules! structures {
    ($($name:ident { $($field:ident: $type:ty $(=> $gap:ident: $filler:ty)?,)* $(.. $rest:ty)? })*) => {
        $(#[repr(C)] pub struct $name { $(pub $field: $type, $($gap: $filler,)?)* $(_rest: $rest)? })*

        #[test]
        fn structures_are_the_crates() {
            use core::{alloc::Layout, mem::offset_of};
            $(
                assert_eq!(Layout::new::<$name>(), Layout::new::<::libc::$name>(), stringify!($name));
                $(assert_eq!(offset_of!($name, $field), offset_of!(::libc::$name, $field), stringify!($field));)*
            )*
            use ::libc as theirs;
            {
                use theirs::*;
                $($(let _: fn(&$name) -> &$type = |structure| &structure.$field;)*)*
            }
        }
    };
}

macro_rules! functions {
    ($(fn $name:ident $parameters:tt $(-> $result:ty)?;)*) => {
        unsafe extern "C" { $(pub fn $name $parameters $(-> $result)?;)* }

        /// Compiles only if each signature, read with the crate's structures, is the crate's.
        #[cfg(test)]
        const _: () = {
            use ::libc::*;
            $(let _: unsafe extern "C" fn $parameters $(-> $result)? = ::libc::$name;)*
        };
    };
}

#[cfg_attr(target_arch = "aarch64", path = "arch/aarch64/libc.rs")]
#[cfg_attr(target_arch = "x86_64", path = "arch/x86_64/libc.rs")]
mod processor;
#[cfg_attr(test, allow(unused_imports))]
pub use processor::*;

constants! {
    c_int {
        EINTR = 4, EBADF = 9, EFBIG = 27, ENOSPC = 28, EPIPE = 32, EINPROGRESS = 115, EDQUOT = 122,
        STDIN_FILENO = 0, STDOUT_FILENO = 1, STDERR_FILENO = 2,
        O_RDONLY = 0, O_WRONLY = 1, O_CREAT = 0o100, O_EXCL = 0o200, SEEK_SET = 0, SEEK_END = 2, F_OK = 0, W_OK = 2,
        PROT_NONE = 0, PROT_READ = 1, PROT_WRITE = 2, MAP_PRIVATE = 2, MAP_ANONYMOUS = 0x20, MAP_NORESERVE = 0x4000,
        MAP_SHARED = 1, MAP_FIXED = 0x10,
        MADV_DONTNEED = 4, MADV_HUGEPAGE = 14, MADV_NOHUGEPAGE = 15, CLOCK_MONOTONIC = 1, _SC_PHYS_PAGES = 85,
        _SC_PAGESIZE = 30, M_TRIM_THRESHOLD = -1, M_MMAP_THRESHOLD = -3,
        SIGILL = 4, SIGBUS = 7, SIGFPE = 8, SIGSEGV = 11, SIGPIPE = 13, SIGXFSZ = 25,
        SA_SIGINFO = 4, SA_ONSTACK = 0x0800_0000,
        AF_INET = 2, SOCK_STREAM = 1, SOCK_NONBLOCK = 0o4000, SOCK_CLOEXEC = 0o2000000, MSG_NOSIGNAL = 0x4000,
        SOL_SOCKET = 1, SO_REUSEADDR = 2, IPPROTO_TCP = 6, TCP_NODELAY = 1,
        EAGAIN = 11, EINVAL = 22, O_CLOEXEC = 0o2000000, F_DUPFD_CLOEXEC = 1030, PATH_MAX = 4096, CLOCK_REALTIME = 0,
        ENOENT = 2, EACCES = 13, X_OK = 1,
        SIGKILL = 9, WNOHANG = 1, POSIX_SPAWN_SETSIGDEF = 4, AT_FDCWD = -100, AT_SYMLINK_NOFOLLOW = 0x100,
    }
    c_long { UTIME_OMIT = (1 << 30) - 2 }
    i16 { POLLIN = 1, POLLOUT = 4 }
    u32 { S_IFMT = 0o170000, S_IFREG = 0o100000, RLIMIT_DATA = 2, RLIMIT_AS = 9 }
    usize { SIG_IGN = 1 }
    *mut c_void { MAP_FAILED = usize::MAX as *mut c_void }
}

structures! {
    timespec { tv_sec: i64, tv_nsec: i64, }
    rlimit { rlim_cur: u64, rlim_max: u64, }
    tm {
        tm_sec: c_int, tm_min: c_int, tm_hour: c_int, tm_mday: c_int, tm_mon: c_int, tm_year: c_int, tm_wday: c_int,
        tm_yday: c_int, tm_isdst: c_int, tm_gmtoff: c_long, ..usize
    }
    posix_spawn_file_actions_t { ..[u64; 10] }
    posix_spawnattr_t { ..[u64; 42] }
    sigset_t { ..[u64; 16] }
    sigaction { sa_sigaction: usize, sa_mask: sigset_t, sa_flags: c_int, ..usize }
    stack_t { ss_sp: *mut c_void, ss_flags: c_int, ss_size: usize, }
    siginfo_t { ..[usize; 16] }
    in_addr { s_addr: u32, }
    sockaddr { ..[u16; 8] }
    sockaddr_in { sin_family: u16, sin_port: u16, sin_addr: in_addr, sin_zero: [u8; 8], }
    pollfd { fd: c_int, events: i16, revents: i16, }
}

pub enum FILE {}

unsafe extern "C" {
    pub static mut environ: *mut *mut c_char;
}

impl siginfo_t {
    /// # Safety
    /// None is needed; the crate's is unsafe.
    pub unsafe fn si_addr(&self) -> *mut c_void {
        self._rest[2] as *mut c_void
    }
}

#[test]
fn the_address_of_a_fault_is_where_the_crate_finds_it() {
    let ours = siginfo_t { _rest: core::array::from_fn(|index| index) };
    // SAFETY: both are plain words, of one size and alignment.
    unsafe { assert_eq!(ours.si_addr(), (*(&raw const ours).cast::<::libc::siginfo_t>()).si_addr()) };
}

functions! {
    fn malloc(size: usize) -> *mut c_void;
    fn calloc(count: usize, size: usize) -> *mut c_void;
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
    fn memchr(text: *const c_void, byte: c_int, length: usize) -> *mut c_void;
    fn memmem(text: *const c_void, length: usize, part: *const c_void, part_length: usize) -> *mut c_void;
    fn wmemchr(text: *const wchar_t, code: wchar_t, length: usize) -> *mut wchar_t;
    fn mmap(address: *mut c_void, size: usize, protection: c_int, flags: c_int, file: c_int, at: i64) -> *mut c_void;
    fn munmap(address: *mut c_void, size: usize) -> c_int;
    fn mprotect(address: *mut c_void, size: usize, protection: c_int) -> c_int;
    fn madvise(address: *mut c_void, size: usize, advice: c_int) -> c_int;
    fn mallopt(setting: c_int, value: c_int) -> c_int;

    fn getenv(name: *const c_char) -> *mut c_char;
    fn clock_gettime(clock: c_int, time: *mut timespec) -> c_int;
    fn getrlimit(resource: u32, limits: *mut rlimit) -> c_int;
    fn sysconf(name: c_int) -> c_long;
    fn sigaction(signal: c_int, action: *const sigaction, earlier: *mut sigaction) -> c_int;
    fn sigaltstack(stack: *const stack_t, earlier: *mut stack_t) -> c_int;
    fn syscall(number: c_long, ...) -> c_long;
    fn strerror(number: c_int) -> *mut c_char;
    fn __errno_location() -> *mut c_int;
    fn _exit(status: c_int) -> !;

    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn read(file: c_int, buffer: *mut c_void, size: usize) -> isize;
    fn write(file: c_int, bytes: *const c_void, size: usize) -> isize;
    fn lseek(file: c_int, offset: i64, origin: c_int) -> i64;
    fn fallocate(file: c_int, mode: c_int, offset: i64, length: i64) -> c_int;
    fn ftruncate(file: c_int, length: i64) -> c_int;
    fn fchmod(file: c_int, mode: u32) -> c_int;
    fn fsync(file: c_int) -> c_int;
    fn isatty(file: c_int) -> c_int;
    fn close(file: c_int) -> c_int;
    fn access(path: *const c_char, mode: c_int) -> c_int;
    fn rename(from: *const c_char, to: *const c_char) -> c_int;
    fn unlink(path: *const c_char) -> c_int;
    fn fflush(stream: *mut FILE) -> c_int;

    fn openat(folder: c_int, path: *const c_char, flags: c_int, ...) -> c_int;
    fn fcntl(file: c_int, command: c_int, ...) -> c_int;
    fn fchmodat(folder: c_int, path: *const c_char, mode: u32, flags: c_int) -> c_int;
    fn utimensat(folder: c_int, path: *const c_char, times: *const timespec, flags: c_int) -> c_int;
    fn mkdirat(folder: c_int, path: *const c_char, mode: u32) -> c_int;
    fn unlinkat(folder: c_int, path: *const c_char, flags: c_int) -> c_int;
    fn symlink(target: *const c_char, link: *const c_char) -> c_int;
    fn readlinkat(folder: c_int, path: *const c_char, buffer: *mut c_char, size: usize) -> isize;
    fn realpath(path: *const c_char, resolved: *mut c_char) -> *mut c_char;
    fn nanosleep(time: *const timespec, rest: *mut timespec) -> c_int;
    fn localtime_r(second: *const i64, local: *mut tm) -> *mut tm;

    fn pipe2(ends: *mut c_int, flags: c_int) -> c_int;
    fn waitpid(child: c_int, status: *mut c_int, options: c_int) -> c_int;
    fn kill(process: c_int, signal: c_int) -> c_int;
    fn sigaddset(signals: *mut sigset_t, signal: c_int) -> c_int;
    fn posix_spawnattr_init(attributes: *mut posix_spawnattr_t) -> c_int;
    fn posix_spawnattr_setflags(attributes: *mut posix_spawnattr_t, flags: i16) -> c_int;
    fn posix_spawnattr_setsigdefault(attributes: *mut posix_spawnattr_t, signals: *const sigset_t) -> c_int;
    fn posix_spawn_file_actions_init(actions: *mut posix_spawn_file_actions_t) -> c_int;
    fn posix_spawn_file_actions_destroy(actions: *mut posix_spawn_file_actions_t) -> c_int;
    fn posix_spawn_file_actions_adddup2(actions: *mut posix_spawn_file_actions_t, from: c_int, to: c_int) -> c_int;
    fn posix_spawn_file_actions_addchdir_np(actions: *mut posix_spawn_file_actions_t, path: *const c_char) -> c_int;
    fn posix_spawnp(
        child: *mut c_int,
        program: *const c_char,
        actions: *const posix_spawn_file_actions_t,
        attributes: *const posix_spawnattr_t,
        arguments: *const *mut c_char,
        variables: *const *mut c_char
    ) -> c_int;

    fn socket(family: c_int, kind: c_int, protocol: c_int) -> c_int;
    fn setsockopt(socket: c_int, level: c_int, option: c_int, value: *const c_void, size: u32) -> c_int;
    fn bind(socket: c_int, address: *const sockaddr, size: u32) -> c_int;
    fn listen(socket: c_int, backlog: c_int) -> c_int;
    fn connect(socket: c_int, address: *const sockaddr, size: u32) -> c_int;
    fn getsockname(socket: c_int, address: *mut sockaddr, size: *mut u32) -> c_int;
    fn accept4(socket: c_int, address: *mut sockaddr, size: *mut u32, flags: c_int) -> c_int;
    fn send(socket: c_int, bytes: *const c_void, size: usize, flags: c_int) -> isize;
    fn recv(socket: c_int, bytes: *mut c_void, size: usize, flags: c_int) -> isize;
    fn poll(watches: *mut pollfd, count: u64, milliseconds: c_int) -> c_int;
}
