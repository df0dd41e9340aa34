//! Carries out requests to the operating system, for executables and the interpreter alike.

mod clock;
mod handles;
mod paths;
mod processes;
mod runnable;

use core::ffi::c_int;

use super::files::{Errno, attempt};
use super::object::Object;
use super::strings::to_str;
use super::{libc, runtime};
use crate::request::{Kind, Request};
use crate::stray_bytes;

type Outcome = Result<usize, Errno>;

const INVALID: Errno = Errno(libc::EINVAL);

pub extern "C" fn system(kind: i64, a: i64, b: i64, c: i64, text: Object, bytes: Object) -> i64 {
    let text = to_str(text);
    let request = Request::new(kind, [a, b, c], &text);
    if request.follows_output() {
        runtime().console.try_flush();
    }
    // SAFETY: the operand is a buffer of bytes, and nothing moves meanwhile.
    perform(request, &mut unsafe { &mut *bytes.elements() }[request.window(bytes.length())])
}

pub extern "C" fn system_text(bytes: Object, from: usize, count: usize) -> Object {
    // SAFETY: the operand is a buffer of bytes, which is no longer borrowed when the string is allocated.
    let text = stray_bytes::to_text(&unsafe { &*bytes.elements() }[from..from + count]);
    runtime().string(&text)
}

/// `bytes` is the request's window. A failure gives the system's error number, negated.
pub fn perform(request: Request, bytes: &mut [u8]) -> i64 {
    let (text, [a, b, c]) = (&*stray_bytes::to_bytes(request.text), request.numbers);
    let handle = a as c_int;
    let outcome = match request.kind {
        Kind::Describe => Ok(offer(Errno(handle).describe().as_bytes(), bytes)),
        Kind::Encode => Ok(offer(text, bytes)),
        Kind::Open => paths::open(handle, text, b as c_int, c as u32),
        Kind::Close => handles::close(handle),
        Kind::Read => handles::read(handle, bytes),
        Kind::Write => handles::write(handle, bytes),
        Kind::Seek => handles::seek(handle, b, c as c_int),
        Kind::Sync => handles::sync(handle),
        Kind::Truncate => handles::truncate(handle, b),
        Kind::IsTerminal => Ok(super::files::Stream(handle).is_terminal().into()),
        Kind::SetPermissions => paths::set_permissions(handle, text, b as u32),
        Kind::SetModified => paths::set_modified(handle, text, libc::timespec { tv_sec: b, tv_nsec: c }),
        Kind::List => handles::list(handle, bytes),
        Kind::Status => paths::status(handle, text, b as c_int, bytes),
        Kind::MakeFolder => paths::make_folder(handle, text, b as u32),
        Kind::Remove => paths::remove(handle, text, b as c_int),
        Kind::Rename => paths::rename(text),
        Kind::MakeLink => paths::make_link(text),
        Kind::ReadLink => paths::read_link(handle, text, bytes),
        Kind::Resolve => paths::resolve(text, bytes),
        Kind::Pipe => handles::pipe(bytes),
        Kind::Poll => handles::poll(bytes, a as c_int),
        Kind::Spawn => processes::spawn(text, a as usize, bytes),
        Kind::Wait => processes::wait(a as c_int, b != 0),
        Kind::Kill => processes::kill(a as c_int),
        Kind::Environment => Ok(offer(&processes::environment(), bytes)),
        Kind::Clock => Ok(clock::now(bytes)),
        Kind::Sleep => clock::sleep(libc::timespec { tv_sec: a, tv_nsec: b }),
        Kind::LocalOffset => clock::local_offset(a, bytes),
    };
    outcome.map_or_else(|error| -i64::from(error.0), |value| value as i64)
}

/// `attempt`, for a function whose result is C's `int`.
fn call(mut function: impl FnMut() -> c_int) -> Outcome {
    attempt(|| function() as isize)
}

/// Copies as much as fits, and gives the length of it all.
fn offer(answer: &[u8], room: &mut [u8]) -> usize {
    let fitting = answer.len().min(room.len());
    room[..fitting].copy_from_slice(&answer[..fitting]);
    answer.len()
}

fn offer_words(words: &[i64], room: &mut [u8]) -> usize {
    room.as_chunks_mut().0.iter_mut().zip(words).for_each(|(cell, word)| *cell = word.to_le_bytes());
    0
}
