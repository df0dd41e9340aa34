//! TCP sockets that never block, for executables and the interpreter alike. `__network` describes the requests.

use core::ffi::c_int;
use core::ptr::null_mut;

use super::files::{Errno, Stream, attempt};
use super::object::Object;
use super::{libc, runtime};
use crate::abi::request;

const NEVER_BLOCKING: c_int = libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC;
const BACKLOG: c_int = 1024;
const WATCH_SIZE: usize = size_of::<libc::pollfd>();
const ADDRESS_SIZE: u32 = size_of::<libc::sockaddr_in>() as u32;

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
        request::ACCEPT => {
            // SAFETY: it is given nowhere to write.
            attempt(|| unsafe { libc::accept4(number, null_mut(), null_mut(), NEVER_BLOCKING) } as isize)
        }
        // SAFETY: it reads only the slice.
        request::SEND => attempt(|| unsafe { libc::send(number, start.cast(), size, libc::MSG_NOSIGNAL) }),
        // SAFETY: it writes only the slice.
        request::RECEIVE => attempt(|| unsafe { libc::recv(number, start.cast(), size, 0) }),
        request::CLOSE => attempt(|| Stream(number).close() as isize),
        request::PORT => port_of(number),
        // SAFETY: it touches only the slice, and the kernel asks for no alignment.
        request::WAIT => attempt(|| unsafe { libc::poll(start.cast(), (size / WATCH_SIZE) as u64, number) } as isize),
        _ => Ok(bytes.iter_mut().zip(Errno(number).describe().bytes()).map(|(cell, byte)| *cell = byte).count()),
    };
    result.map_or_else(|error| -i64::from(error.0), |value| value as i64)
}

/// The port and the host are in the network's byte order, as the structure has them.
fn address_of(port_and_host: &[u8]) -> libc::sockaddr_in {
    let bytes = port_and_host;
    libc::sockaddr_in {
        sin_family: libc::AF_INET as u16,
        sin_port: u16::from_ne_bytes([bytes[0], bytes[1]]),
        sin_addr: libc::in_addr { s_addr: u32::from_ne_bytes([bytes[2], bytes[3], bytes[4], bytes[5]]) },
        sin_zero: [0; 8],
    }
}

fn open(is_listener: bool, port_and_host: &[u8]) -> Result<usize, Errno> {
    let (address, on): (_, c_int) = (address_of(port_and_host), 1);
    let (address, on) = ((&raw const address).cast(), (&raw const on).cast());
    // SAFETY: it touches no memory.
    let new = attempt(|| unsafe { libc::socket(libc::AF_INET, libc::SOCK_STREAM | NEVER_BLOCKING, 0) } as isize)?;
    let socket = new as c_int;
    // SAFETY: the value has the size that is given.
    let enable = |level, option| unsafe { libc::setsockopt(socket, level, option, on, size_of::<c_int>() as u32) };
    // Accepted sockets inherit it.
    enable(libc::IPPROTO_TCP, libc::TCP_NODELAY);
    // SAFETY: the address has the size that is given.
    let result = unsafe {
        if is_listener {
            enable(libc::SOL_SOCKET, libc::SO_REUSEADDR);
            attempt(|| libc::bind(socket, address, ADDRESS_SIZE) as isize)
                .and_then(|_| attempt(|| libc::listen(socket, BACKLOG) as isize))
        } else {
            attempt(|| libc::connect(socket, address, ADDRESS_SIZE) as isize)
        }
    };
    match result {
        Ok(_) | Err(Errno::IN_PROGRESS) => Ok(new),
        Err(error) => {
            Stream(socket).close();
            Err(error)
        }
    }
}

fn port_of(socket: c_int) -> Result<usize, Errno> {
    let (mut address, mut size) = (address_of(&[0; 6]), ADDRESS_SIZE);
    // SAFETY: the address has the size that is given.
    attempt(|| unsafe { libc::getsockname(socket, (&raw mut address).cast(), &mut size) } as isize)?;
    Ok(u16::from_be(address.sin_port).into())
}
