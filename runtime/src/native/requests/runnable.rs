//! Finds out beforehand why a program would not start. Under an emulator the child shares no memory with its parent,
//! so `posix_spawn` cannot tell.

use alloc::ffi::CString;

use super::{Errno, INVALID, call, libc};
use crate::native::files::status_at;
use crate::native::os;

const DENIED: Errno = Errno(libc::EACCES);

/// As `posix_spawnp` would look for it, after going to `folder` unless that is empty.
pub fn check(folder: &[u8], program: &[u8]) -> Result<(), Errno> {
    let folder = if folder.is_empty() { b"." } else { folder };
    searchable(&[folder, b"/."].concat())?;
    let executable = |path: &[u8]| {
        let path = searchable(&if path.starts_with(b"/") { path.to_vec() } else { [folder, b"/", path].concat() })?;
        if status_at(libc::AT_FDCWD, &path, 0)?.st_mode & libc::S_IFMT == libc::S_IFREG { Ok(()) } else { Err(DENIED) }
    };
    if program.contains(&b'/') {
        return executable(program);
    }
    let mut error = Errno(libc::ENOENT);
    for place in os::variable(c"PATH").unwrap_or(b"/bin:/usr/bin").split(|&byte| byte == b':') {
        match executable(&[if place.is_empty() { b"." } else { place }, b"/", program].concat()) {
            Ok(()) => return Ok(()),
            Err(cause) if cause == DENIED && !program.is_empty() => error = cause,
            Err(_) => {}
        }
    }
    Err(error)
}

fn searchable(path: &[u8]) -> Result<CString, Errno> {
    let path = CString::new(path).map_err(|_| INVALID)?;
    // SAFETY: the path is a C string.
    call(|| unsafe { libc::access(path.as_ptr(), libc::X_OK) })?;
    Ok(path)
}
