//! Files and streams, through the C library. A failure is the text that a program shows, as in `system`.

use alloc::ffi::CString;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int};

use crate::encoding::decode;

pub const STANDARD_INPUT: Stream = Stream(0);
pub const STANDARD_OUTPUT: Stream = Stream(1);
pub const STANDARD_ERROR: Stream = Stream(2);

const READ_ONLY: c_int = 0;
/// `O_WRONLY | O_CREAT`.
const WRITE_OR_CREATE: c_int = 0o101;
const FROM_START: c_int = 0;
const FROM_END: c_int = 2;
/// `O_WRONLY | O_CREAT | O_EXCL`.
const CREATE_NEW: c_int = 0o301;
const EXISTS: c_int = 0;
const IS_WRITABLE: c_int = 2;
const SYS_STAT: i64 = 4;
const SYS_LSTAT: i64 = 6;
const KIND_BITS: u32 = 0o170000;
const REGULAR_FILE: u32 = 0o100000;
const LEAST_READ: usize = 16 << 10;

unsafe extern "C" {
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn read(stream: c_int, buffer: *mut u8, size: usize) -> isize;
    fn write(stream: c_int, bytes: *const u8, size: usize) -> isize;
    safe fn lseek(stream: c_int, offset: i64, origin: c_int) -> i64;
    safe fn fallocate(stream: c_int, mode: c_int, offset: i64, length: i64) -> c_int;
    safe fn ftruncate(stream: c_int, length: i64) -> c_int;
    fn access(path: *const c_char, mode: c_int) -> c_int;
    fn rename(from: *const c_char, to: *const c_char) -> c_int;
    fn unlink(path: *const c_char) -> c_int;
    fn syscall(number: i64, ...) -> i64;
    safe fn fchmod(stream: c_int, mode: u32) -> c_int;
    safe fn fsync(stream: c_int) -> c_int;
    safe fn close(stream: c_int) -> c_int;
    safe fn isatty(stream: c_int) -> c_int;
    safe fn strerror(number: c_int) -> *const c_char;
    safe fn __errno_location() -> *const c_int;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Errno(pub c_int);

impl Errno {
    const INTERRUPTED: Errno = Errno(4);
    pub const NOT_OPEN: Errno = Errno(9);
    /// `EFBIG`, `ENOSPC` and `EDQUOT`.
    const NO_ROOM: [Errno; 3] = [Errno(27), Errno(28), Errno(122)];
    pub const BROKEN_PIPE: Errno = Errno(32);
    pub const IN_PROGRESS: Errno = Errno(115);

    pub fn describe(self) -> String {
        // SAFETY: it gives a C string for any number.
        unsafe { CStr::from_ptr(strerror(self.0)) }.to_string_lossy().into_owned()
    }
}

/// Makes a call that gives -1 on failure, again if it is interrupted.
pub fn attempt(mut call: impl FnMut() -> isize) -> Result<usize, Errno> {
    loop {
        // SAFETY: every thread has an `errno`.
        match usize::try_from(call()).map_err(|_| Errno(unsafe { *__errno_location() })) {
            Err(Errno::INTERRUPTED) => {}
            result => return result,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stream(c_int);

impl Stream {
    pub fn is_terminal(self) -> bool {
        isatty(self.0) == 1
    }

    /// Appends some bytes, and tells whether there were any left.
    pub fn read_more(self, bytes: &mut Vec<u8>) -> Result<bool, Errno> {
        bytes.reserve(LEAST_READ);
        let spare = bytes.spare_capacity_mut();
        // SAFETY: it writes only to the spare capacity.
        let count = attempt(|| unsafe { read(self.0, spare.as_mut_ptr().cast(), spare.len()) })?;
        // SAFETY: that many bytes were written.
        unsafe { bytes.set_len(bytes.len() + count) };
        Ok(count > 0)
    }

    pub fn write_all(self, mut bytes: &[u8]) -> Result<(), Errno> {
        while !bytes.is_empty() {
            // SAFETY: it reads only the slice.
            bytes = &bytes[attempt(|| unsafe { write(self.0, bytes.as_ptr(), bytes.len()) })?..];
        }
        Ok(())
    }

    /// Reserves the room first, so that a full disk leaves the earlier contents as they were. A pipe or a device
    /// can neither reserve nor be cut, and is just written to.
    fn replace_contents(self, bytes: &[u8]) -> Result<(), Errno> {
        let (earlier_length, length) = (lseek(self.0, 0, FROM_END), bytes.len() as i64);
        lseek(self.0, 0, FROM_START);
        if let Err(cause) = attempt(|| fallocate(self.0, 0, 0, length) as isize)
            && Errno::NO_ROOM.contains(&cause)
        {
            ftruncate(self.0, earlier_length);
            return Err(cause);
        }
        ftruncate(self.0, length);
        self.write_all(bytes)
    }
}

fn c_path(path: &str) -> Result<CString, String> {
    CString::new(path).map_err(|_| "file name contained an unexpected NUL byte".into())
}

/// Makes a call that takes a path, and gives -1 on failure.
fn with_path(path: &str, call: impl Fn(*const c_char) -> c_int) -> Result<(), String> {
    let path = c_path(path)?;
    attempt(|| call(path.as_ptr()) as isize).map(drop).map_err(Errno::describe)
}

fn with_file<T>(path: &str, flags: c_int, work: impl FnOnce(Stream) -> Result<T, Errno>) -> Result<T, String> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and the mode that `O_CREAT` needs is there.
    let file = attempt(|| unsafe { open(path.as_ptr(), flags, 0o666) } as isize).map_err(Errno::describe)? as c_int;
    let result = work(Stream(file));
    close(file);
    result.map_err(Errno::describe)
}

pub fn read_file(path: &str) -> Result<String, String> {
    decode(with_file(path, READ_ONLY, |file| {
        let mut bytes = Vec::new();
        while file.read_more(&mut bytes)? {}
        Ok(bytes)
    })?)
}

pub fn write_file(path: &str, text: &str) -> Result<(), String> {
    with_file(path, WRITE_OR_CREATE, |file| file.replace_contents(text.as_bytes()))
}

pub fn file_exists(path: &str) -> bool {
    // SAFETY: the path is a C string.
    with_path(path, |path| unsafe { access(path, EXISTS) }).is_ok()
}

pub fn is_same_file(first: &str, second: &str) -> bool {
    let identity = |path| Status::of(path, SYS_STAT).map(|status| (status.device, status.inode));
    identity(first).is_some_and(|it| identity(second) == Some(it))
}

pub fn remove_file(path: &str) -> Result<(), String> {
    // SAFETY: the path is a C string.
    with_path(path, |path| unsafe { unlink(path) })
}

/// Writes a draft beside the file, and renames it. A link, a pipe or a device would be lost so, and is written to.
pub fn replace_file(path: &str, text: &str) -> Result<(), String> {
    let (target, mode) = (c_path(path)?, Status::of(path, SYS_LSTAT).map(|status| status.mode));
    match mode {
        Some(mode) if mode & KIND_BITS != REGULAR_FILE => return write_file(path, text),
        // SAFETY: the path is a C string.
        Some(_) => with_path(path, |path| unsafe { access(path, IS_WRITABLE) })?,
        None => {}
    }
    let folder = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let draft = format!("{folder}.jmf-draft-{}", super::os::nanoseconds());
    let written = with_file(&draft, CREATE_NEW, |file| {
        if let Some(mode) = mode {
            fchmod(file.0, mode & 0o777);
        }
        Ok(file.write_all(text.as_bytes()).and_then(|()| attempt(|| fsync(file.0) as isize)))
    })?;
    written
        .map_err(Errno::describe)
        // SAFETY: both paths are C strings.
        .and_then(|_| with_path(&draft, |draft| unsafe { rename(draft, target.as_ptr()) }))
        .inspect_err(|_| drop(remove_file(&draft)))
}

/// The kernel's `struct stat`.
#[derive(Default)]
#[repr(C)]
struct Status {
    device: u64,
    inode: u64,
    _links: u64,
    mode: u32,
    _rest: [u32; 29],
}

impl Status {
    /// `SYS_STAT` follows a link and `SYS_LSTAT` does not. Older C libraries export no function for either.
    fn of(path: &str, system_call: i64) -> Option<Status> {
        let mut status = Status::default();
        let room = &raw mut status;
        // SAFETY: the path is a C string, and `Status` has the 144 bytes that both calls fill in.
        with_path(path, |path| unsafe { syscall(system_call, path, room) } as c_int).ok()?;
        Some(status)
    }
}
