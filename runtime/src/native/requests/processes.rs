//! Requests about other programs.

use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int};
use core::mem::zeroed;
use core::ptr::null_mut;

use super::{Errno, INVALID, Outcome, call, libc, runnable};
use crate::native::os;

/// No status of an ended process is as large.
const STILL_RUNNING: usize = 1 << 16;

/// `text` holds the folder, `argument_count` arguments and the environment, each with a zero after it. `streams` holds
/// the handles that become the three standard streams.
pub fn spawn(text: &[u8], argument_count: usize, streams: &[u8]) -> Outcome {
    let strings: Vec<*mut c_char> =
        text.split_inclusive(|&byte| byte == 0).map(|string| string.as_ptr().cast_mut().cast()).collect();
    if text.last() != Some(&0) || !(1..strings.len()).contains(&argument_count) {
        return Err(INVALID);
    }
    if os::is_emulated() {
        let mut names = text.split(|&byte| byte == 0);
        runnable::check(names.next().unwrap_or_default(), names.next().unwrap_or_default())?;
    }
    let folder = (text[0] != 0).then_some(strings[0]);
    let (arguments, variables) = strings[1..].split_at(argument_count);
    let [arguments, variables] = [arguments, variables].map(|list| [list, &[null_mut()]].concat());
    let mut child = 0;
    // SAFETY: every string ends in a zero and both lists in null. The structures are set up before they are used, and
    // the attributes own nothing.
    let error = unsafe {
        let (mut actions, mut attributes, mut signals) = (zeroed(), zeroed(), zeroed());
        libc::posix_spawn_file_actions_init(&mut actions);
        libc::posix_spawnattr_init(&mut attributes);
        // The runtime ignores these two, which the child would inherit.
        libc::sigaddset(&mut signals, libc::SIGPIPE);
        libc::sigaddset(&mut signals, libc::SIGXFSZ);
        libc::posix_spawnattr_setsigdefault(&mut attributes, &signals);
        libc::posix_spawnattr_setflags(&mut attributes, libc::POSIX_SPAWN_SETSIGDEF as i16);
        let mut error = folder.map_or(0, |folder| libc::posix_spawn_file_actions_addchdir_np(&mut actions, folder));
        for (stream, &word) in (0..3).zip(streams.as_chunks().0) {
            let handle = i64::from_le_bytes(word) as c_int;
            if error == 0 && handle != stream {
                error = libc::posix_spawn_file_actions_adddup2(&mut actions, handle, stream);
            }
        }
        if error == 0 {
            error = libc::posix_spawnp(
                &mut child,
                arguments[0],
                &actions,
                &attributes,
                arguments.as_ptr(),
                variables.as_ptr(),
            );
        }
        libc::posix_spawn_file_actions_destroy(&mut actions);
        error
    };
    if error == 0 { Ok(child as usize) } else { Err(Errno(error)) }
}

/// The exit status, or 256 plus the signal that ended the child.
pub fn wait(child: c_int, blocks: bool) -> Outcome {
    let mut status = 0;
    // SAFETY: it writes only `status`.
    let ended = call(|| unsafe { libc::waitpid(child, &mut status, if blocks { 0 } else { libc::WNOHANG }) })?;
    Ok(match status as usize & 0x7F {
        _ if ended == 0 => STILL_RUNNING,
        0 => status as usize >> 8 & 0xFF,
        signal => 256 + signal,
    })
}

pub fn kill(child: c_int) -> Outcome {
    // Other numbers stand for whole groups of processes.
    if child <= 0 {
        return Err(INVALID);
    }
    // SAFETY: it touches no memory.
    call(|| unsafe { libc::kill(child, libc::SIGKILL) })
}

/// Each `NAME=value`, with a zero after it.
pub fn environment() -> Vec<u8> {
    let mut all = Vec::new();
    // SAFETY: it is null or a list of C strings that ends in null, and nothing changes the environment.
    unsafe {
        let mut next = libc::environ;
        while !next.is_null() && !(*next).is_null() {
            all.extend_from_slice(CStr::from_ptr(*next).to_bytes_with_nul());
            next = next.add(1);
        }
    }
    all
}
