//! Standard output, which is buffered, and standard error, which is not.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, RawFd};

use super::os;

const BUFFER_SIZE: usize = 16 << 10;
const STANDARD_OUTPUT: RawFd = 1;
const STANDARD_ERROR: RawFd = 2;
const EBADF: i32 = 9;

#[derive(Default)]
pub struct Console {
    pending: Vec<u8>,
    is_terminal: Option<bool>,
}

fn stream(descriptor: RawFd) -> ManuallyDrop<File> {
    // SAFETY: the file is never dropped, so it only borrows the descriptor.
    ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) })
}

fn write_output(bytes: &[u8]) -> io::Result<()> {
    match stream(STANDARD_OUTPUT).write_all(bytes) {
        // The reader has seen all that it wants, as `head` does.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => os::exit(0),
        Err(error) if error.raw_os_error() == Some(EBADF) => Ok(()),
        result => result,
    }
}

pub fn write_error(text: &str) {
    // There is nowhere left to report a failure.
    let _ = stream(STANDARD_ERROR).write_all(text.as_bytes());
}

impl Console {
    pub fn print(&mut self, text: &str) -> io::Result<()> {
        if self.pending.len() + text.len() > BUFFER_SIZE {
            self.flush()?;
        }
        if text.len() > BUFFER_SIZE {
            return write_output(text.as_bytes());
        }
        self.pending.extend_from_slice(text.as_bytes());
        let is_terminal = *self.is_terminal.get_or_insert_with(|| stream(STANDARD_OUTPUT).is_terminal());
        if is_terminal { self.flush() } else { Ok(()) }
    }

    /// What could not be written is dropped, so that one failure is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        let result = write_output(&self.pending);
        self.pending.clear();
        result
    }

    /// Flushes where a failure cannot be reported. The text then stays, and fails again at a better moment.
    pub fn try_flush(&mut self) {
        if write_output(&self.pending).is_ok() {
            self.pending.clear();
        }
    }

    pub fn print_error(&mut self, text: &str) {
        self.try_flush();
        write_error(text);
    }
}
