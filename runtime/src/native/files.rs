//! Files and streams, through the C library. A failure is the text that a program shows, as in `system`.

use alloc::ffi::CString;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int};
use core::mem::MaybeUninit;

use super::libc;
use crate::encoding::decode;
use crate::stray_bytes;

pub const STANDARD_INPUT: Stream = Stream(libc::STDIN_FILENO);
pub const STANDARD_OUTPUT: Stream = Stream(libc::STDOUT_FILENO);
pub const STANDARD_ERROR: Stream = Stream(libc::STDERR_FILENO);

const LEAST_READ: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Errno(pub c_int);

impl Errno {
    const INTERRUPTED: Errno = Errno(libc::EINTR);
    pub const NOT_OPEN: Errno = Errno(libc::EBADF);
    const NO_ROOM: [Errno; 3] = [Errno(libc::EFBIG), Errno(libc::ENOSPC), Errno(libc::EDQUOT)];
    pub const BROKEN_PIPE: Errno = Errno(libc::EPIPE);
    pub const IN_PROGRESS: Errno = Errno(libc::EINPROGRESS);

    pub fn describe(self) -> String {
        // SAFETY: it gives a C string for any number.
        unsafe { CStr::from_ptr(libc::strerror(self.0)) }.to_string_lossy().into_owned()
    }
}

/// Makes a call that gives -1 on failure, again if it is interrupted.
pub fn attempt(mut call: impl FnMut() -> isize) -> Result<usize, Errno> {
    loop {
        // SAFETY: every thread has an `errno`.
        match usize::try_from(call()).map_err(|_| Errno(unsafe { *libc::__errno_location() })) {
            Err(Errno::INTERRUPTED) => {}
            result => return result,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stream(pub c_int);

impl Stream {
    pub fn is_terminal(self) -> bool {
        // SAFETY: it touches no memory.
        unsafe { libc::isatty(self.0) == 1 }
    }

    pub fn close(self) -> c_int {
        // SAFETY: it touches no memory.
        unsafe { libc::close(self.0) }
    }

    /// Appends some bytes, and tells whether there were any left.
    pub fn read_more(self, bytes: &mut Vec<u8>) -> Result<bool, Errno> {
        bytes.reserve(LEAST_READ);
        let spare = bytes.spare_capacity_mut();
        // SAFETY: it writes only to the spare capacity.
        let count = attempt(|| unsafe { libc::read(self.0, spare.as_mut_ptr().cast(), spare.len()) })?;
        // SAFETY: that many bytes were written.
        unsafe { bytes.set_len(bytes.len() + count) };
        Ok(count > 0)
    }

    pub fn write_all(self, mut bytes: &[u8]) -> Result<(), Errno> {
        while !bytes.is_empty() {
            // SAFETY: it reads only the slice.
            bytes = &bytes[attempt(|| unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) })?..];
        }
        Ok(())
    }

    /// Reserves the room first, so that a full disk leaves the earlier contents as they were. A pipe or a device
    /// can neither reserve nor be cut, and is just written to.
    fn replace_contents(self, bytes: &[u8]) -> Result<(), Errno> {
        let (file, length) = (self.0, bytes.len() as i64);
        // SAFETY: these calls touch no memory.
        unsafe {
            let earlier_length = libc::lseek(file, 0, libc::SEEK_END);
            libc::lseek(file, 0, libc::SEEK_SET);
            if let Err(cause) = attempt(|| libc::fallocate(file, 0, 0, length) as isize)
                && Errno::NO_ROOM.contains(&cause)
            {
                libc::ftruncate(file, earlier_length);
                return Err(cause);
            }
            libc::ftruncate(file, length);
        }
        self.write_all(bytes)
    }
}

fn c_path(path: &str) -> Result<CString, String> {
    CString::new(&*stray_bytes::to_bytes(path)).map_err(|_| "file name contained an unexpected NUL byte".into())
}

/// Makes a call that takes a path, and gives -1 on failure.
fn with_path(path: &str, call: impl Fn(*const c_char) -> c_int) -> Result<(), String> {
    let path = c_path(path)?;
    attempt(|| call(path.as_ptr()) as isize).map(drop).map_err(Errno::describe)
}

fn with_file<T>(path: &str, flags: c_int, work: impl FnOnce(Stream) -> Result<T, Errno>) -> Result<T, String> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and the mode that `O_CREAT` needs is there.
    let file =
        attempt(|| unsafe { libc::open(path.as_ptr(), flags, 0o666) } as isize).map_err(Errno::describe)? as c_int;
    let result = work(Stream(file));
    Stream(file).close();
    result.map_err(Errno::describe)
}

pub fn read_file(path: &str) -> Result<String, String> {
    decode(with_file(path, libc::O_RDONLY, |file| {
        let mut bytes = Vec::new();
        while file.read_more(&mut bytes)? {}
        Ok(bytes)
    })?)
}

pub fn write_file(path: &str, text: &str) -> Result<(), String> {
    with_file(path, libc::O_WRONLY | libc::O_CREAT, |file| file.replace_contents(text.as_bytes()))
}

pub fn file_exists(path: &str) -> bool {
    // SAFETY: the path is a C string.
    with_path(path, |path| unsafe { libc::access(path, libc::F_OK) }).is_ok()
}

pub fn is_same_file(first: &str, second: &str) -> bool {
    let identity = |path| status(path, 0).map(|file| (file.st_dev, file.st_ino));
    identity(first).is_some_and(|it| identity(second) == Some(it))
}

pub fn remove_file(path: &str) -> Result<(), String> {
    // SAFETY: the path is a C string.
    with_path(path, |path| unsafe { libc::unlink(path) })
}

/// Writes a draft beside the file, and renames it. A link, a pipe or a device would be lost so, and is written to.
pub fn replace_file(path: &str, text: &str) -> Result<(), String> {
    let (target, mode) = (c_path(path)?, status(path, libc::AT_SYMLINK_NOFOLLOW).map(|file| file.st_mode));
    match mode {
        Some(mode) if mode & libc::S_IFMT != libc::S_IFREG => return write_file(path, text),
        // SAFETY: the path is a C string.
        Some(_) => with_path(path, |path| unsafe { libc::access(path, libc::W_OK) })?,
        None => {}
    }
    let folder = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let draft = format!("{folder}.jmf-draft-{}", super::os::nanoseconds());
    let written = with_file(&draft, libc::O_WRONLY | libc::O_CREAT | libc::O_EXCL, |file| {
        if let Some(mode) = mode {
            // SAFETY: it touches no memory.
            unsafe { libc::fchmod(file.0, mode & 0o777) };
        }
        // SAFETY: it touches no memory.
        Ok(file.write_all(text.as_bytes()).and_then(|()| attempt(|| unsafe { libc::fsync(file.0) } as isize)))
    })?;
    written
        .map_err(Errno::describe)
        // SAFETY: both paths are C strings.
        .and_then(|_| with_path(&draft, |draft| unsafe { libc::rename(draft, target.as_ptr()) }))
        .inspect_err(|_| drop(remove_file(&draft)))
}

fn status(path: &str, flags: c_int) -> Option<libc::stat> {
    status_at(libc::AT_FDCWD, &c_path(path).ok()?, flags).ok()
}

/// Older C libraries export no function for this.
pub fn status_at(folder: c_int, path: &CStr, flags: c_int) -> Result<libc::stat, Errno> {
    let mut status = MaybeUninit::<libc::stat>::uninit();
    // SAFETY: the path is a C string, and on both processors the kernel's structure is the C library's.
    attempt(|| unsafe {
        libc::syscall(libc::SYS_newfstatat, i64::from(folder), path.as_ptr(), status.as_mut_ptr(), i64::from(flags))
    } as isize)?;
    // SAFETY: the call has filled it in.
    Ok(unsafe { status.assume_init() })
}
