//! Requests that name a file. A relative path starts at the open `folder`, where there is one.

use alloc::ffi::CString;
use core::ffi::{CStr, c_int};

use super::{INVALID, Outcome, attempt, call, handles, libc, offer, offer_words};
use crate::native::files::{Errno, status_at};

fn c_path(path: &[u8]) -> Result<CString, Errno> {
    CString::new(path).map_err(|_| INVALID)
}

/// One zero stands between them. Any other is in a path, which is then refused.
fn two_paths(text: &[u8]) -> Result<(CString, CString), Errno> {
    let between = text.iter().position(|&byte| byte == 0).ok_or(INVALID)?;
    Ok((c_path(&text[..between])?, c_path(&text[between + 1..])?))
}

/// The library has the numbers of x86-64, of which these two differ between processors.
fn native_flags(flags: c_int) -> c_int {
    const FOLDER_ONLY: c_int = 0x10000;
    const NO_LINK: c_int = 0x20000;
    let moved = |from, to| if flags & from == 0 { 0 } else { to };
    flags & !(FOLDER_ONLY | NO_LINK) | moved(FOLDER_ONLY, libc::O_DIRECTORY) | moved(NO_LINK, libc::O_NOFOLLOW)
}

pub fn open(folder: c_int, path: &[u8], flags: c_int, permissions: u32) -> Outcome {
    let (path, flags) = (c_path(path)?, native_flags(flags));
    // SAFETY: the path is a C string, and the mode that `O_CREAT` needs is there.
    call(|| unsafe { libc::openat(folder, path.as_ptr(), flags | libc::O_CLOEXEC, permissions) })
        .and_then(handles::above_standard_streams)
}

pub fn status(folder: c_int, path: &[u8], flags: c_int, room: &mut [u8]) -> Outcome {
    let file = status_at(folder, &c_path(path)?, flags)?;
    let [device, inode] = [file.st_dev, file.st_ino].map(u64::cast_signed);
    let links = file.st_nlink as i64;
    let words =
        [device, inode, links, file.st_mode.into(), file.st_size, file.st_blocks, file.st_mtime, file.st_mtime_nsec];
    Ok(offer_words(&words, room))
}

pub fn set_permissions(folder: c_int, path: &[u8], permissions: u32) -> Outcome {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    call(|| unsafe { libc::fchmodat(folder, path.as_ptr(), permissions, 0) })
}

pub fn set_modified(folder: c_int, path: &[u8], time: libc::timespec) -> Outcome {
    let (path, times) = (c_path(path)?, [libc::timespec { tv_sec: 0, tv_nsec: libc::UTIME_OMIT }, time]);
    // SAFETY: the path is a C string, and both times are there.
    call(|| unsafe { libc::utimensat(folder, path.as_ptr(), times.as_ptr(), 0) })
}

pub fn make_folder(folder: c_int, path: &[u8], permissions: u32) -> Outcome {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    call(|| unsafe { libc::mkdirat(folder, path.as_ptr(), permissions) })
}

pub fn remove(folder: c_int, path: &[u8], flags: c_int) -> Outcome {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    call(|| unsafe { libc::unlinkat(folder, path.as_ptr(), flags) })
}

pub fn rename(paths: &[u8]) -> Outcome {
    let (from, to) = two_paths(paths)?;
    // SAFETY: both are C strings.
    call(|| unsafe { libc::rename(from.as_ptr(), to.as_ptr()) })
}

pub fn make_link(paths: &[u8]) -> Outcome {
    let (target, link) = two_paths(paths)?;
    // SAFETY: both are C strings.
    call(|| unsafe { libc::symlink(target.as_ptr(), link.as_ptr()) })
}

pub fn read_link(folder: c_int, path: &[u8], room: &mut [u8]) -> Outcome {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and it writes only the slice.
    attempt(|| unsafe { libc::readlinkat(folder, path.as_ptr(), room.as_mut_ptr().cast(), room.len()) })
}

pub fn resolve(path: &[u8], room: &mut [u8]) -> Outcome {
    let (path, mut resolved) = (c_path(path)?, alloc::vec![0u8; libc::PATH_MAX as usize]);
    // SAFETY: the path is a C string, and there is room for the longest result.
    call(|| if unsafe { libc::realpath(path.as_ptr(), resolved.as_mut_ptr().cast()) }.is_null() { -1 } else { 0 })?;
    Ok(offer(CStr::from_bytes_until_nul(&resolved).unwrap_or_default().to_bytes(), room))
}
