//! TCP sockets that never block, for executables and the interpreter alike. `__network` describes the requests.

use core::ffi::{c_int, c_void};
use core::ptr::null_mut;

use super::files::{Errno, attempt};
use super::object::Object;
use super::runtime;
use crate::abi::request;

const INTERNET: u16 = 2;
/// `SOCK_NONBLOCK | SOCK_CLOEXEC`.
const NEVER_BLOCKING: c_int = 0o2004000;
const STREAM: c_int = 1;
/// A level and an option, like `NO_DELAY`.
const REUSE_ADDRESS: (c_int, c_int) = (1, 2);
const NO_DELAY: (c_int, c_int) = (6, 1);
const NO_SIGNAL: c_int = 0x4000;
const BACKLOG: c_int = 1024;
const WATCH_SIZE: usize = 8;

/// `sockaddr_in`.
#[repr(C)]
#[derive(Default)]
struct Address {
    family: u16,
    /// Both big-endian.
    port_and_host: [u8; 6],
    padding: [u8; 8],
}

const ADDRESS_SIZE: u32 = size_of::<Address>() as u32;

unsafe extern "C" {
    safe fn socket(family: c_int, kind: c_int, protocol: c_int) -> c_int;
    safe fn listen(socket: c_int, backlog: c_int) -> c_int;
    safe fn close(socket: c_int) -> c_int;
    fn setsockopt(socket: c_int, level: c_int, option: c_int, value: &c_int, size: u32) -> c_int;
    fn bind(socket: c_int, address: &Address, size: u32) -> c_int;
    fn connect(socket: c_int, address: &Address, size: u32) -> c_int;
    fn getsockname(socket: c_int, address: &mut Address, size: &mut u32) -> c_int;
    fn accept4(socket: c_int, address: *mut c_void, size: *mut u32, flags: c_int) -> c_int;
    fn send(socket: c_int, bytes: *const u8, size: usize, flags: c_int) -> isize;
    fn recv(socket: c_int, bytes: *mut u8, size: usize, flags: c_int) -> isize;
    fn poll(watches: *mut u8, count: usize, milliseconds: c_int) -> c_int;
}

pub extern "C" fn network(kind: i64, number: i64, bytes: Object, count: usize) -> i64 {
    if kind == request::WAIT {
        // Someone may be waiting for what the program has printed.
        runtime().console.try_flush();
    }
    // SAFETY: the operand is a buffer of bytes, and nothing moves meanwhile.
    perform(kind, number, &mut unsafe { &mut *bytes.elements() }[..count])
}

/// A failure gives the system's error number, negated.
pub fn perform(kind: i64, number: i64, bytes: &mut [u8]) -> i64 {
    let (number, start, size) = (number as c_int, bytes.as_mut_ptr(), bytes.len());
    let result = match kind {
        request::LISTEN | request::CONNECT => open(kind == request::LISTEN, bytes),
        // SAFETY: it is given nowhere to write.
        request::ACCEPT => attempt(|| unsafe { accept4(number, null_mut(), null_mut(), NEVER_BLOCKING) } as isize),
        // SAFETY: it reads only the slice.
        request::SEND => attempt(|| unsafe { send(number, start, size, NO_SIGNAL) }),
        // SAFETY: it writes only the slice.
        request::RECEIVE => attempt(|| unsafe { recv(number, start, size, 0) }),
        request::CLOSE => attempt(|| close(number) as isize),
        request::PORT => port_of(number),
        // SAFETY: it touches only the slice, and the kernel asks for no alignment.
        request::WAIT => attempt(|| unsafe { poll(start, size / WATCH_SIZE, number) } as isize),
        _ => Ok(bytes.iter_mut().zip(Errno(number).describe().bytes()).map(|(cell, byte)| *cell = byte).count()),
    };
    result.map_or_else(|error| -i64::from(error.0), |value| value as i64)
}

fn open(is_listener: bool, port_and_host: &[u8]) -> Result<usize, Errno> {
    let mut address = Address { family: INTERNET, ..Address::default() };
    address.port_and_host.copy_from_slice(port_and_host);
    let new = attempt(|| socket(INTERNET.into(), STREAM | NEVER_BLOCKING, 0) as isize)? as c_int;
    // SAFETY: the value has the size that is given.
    let enable = |(level, option)| unsafe { setsockopt(new, level, option, &1, size_of::<c_int>() as u32) };
    // Accepted sockets inherit it.
    enable(NO_DELAY);
    let result = if is_listener {
        enable(REUSE_ADDRESS);
        // SAFETY: the address has the size that is given.
        attempt(|| unsafe { bind(new, &address, ADDRESS_SIZE) } as isize)
            .and_then(|_| attempt(|| listen(new, BACKLOG) as isize))
    } else {
        // SAFETY: the address has the size that is given.
        attempt(|| unsafe { connect(new, &address, ADDRESS_SIZE) } as isize)
    };
    match result {
        Ok(_) | Err(Errno::IN_PROGRESS) => Ok(new as usize),
        Err(error) => {
            close(new);
            Err(error)
        }
    }
}

fn port_of(socket: c_int) -> Result<usize, Errno> {
    let (mut address, mut size) = (Address::default(), ADDRESS_SIZE);
    // SAFETY: the address has the size that is given.
    attempt(|| unsafe { getsockname(socket, &mut address, &mut size) } as isize)?;
    Ok(u16::from_be_bytes([address.port_and_host[0], address.port_and_host[1]]).into())
}
