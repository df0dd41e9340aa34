//! Gives every run of a program the standard input that the first one had.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::process::Stdio;
use std::sync::{Arc, Mutex, PoisonError};

use crate::failure::{Failure, Outcome};

pub struct Input(File);

/// Holds nothing once the first run is over.
type Recording = Arc<Mutex<Option<io::Result<File>>>>;

impl Input {
    /// Passes standard input on to `first_run` as it arrives. To read it all first would be to wait for ever at a
    /// pipe that nobody closes, and that the program never looks at. A terminal counts as empty.
    pub fn record<T>(first_run: impl FnOnce(Stdio) -> Outcome<T>) -> Outcome<(Self, T)> {
        let recording = Recording::new(Mutex::new(Some(tempfile::tempfile())));
        let (reader, writer) = io::pipe().map_err(trouble)?;
        if io::stdin().is_terminal() {
            drop(writer);
        } else {
            let recording = recording.clone();
            std::thread::Builder::new().spawn(move || pass_on(writer, &recording)).map_err(trouble)?;
        }
        let result = first_run(reader.into())?;
        let file = recording.lock().unwrap_or_else(PoisonError::into_inner).take();
        Ok((Self(file.unwrap_or_else(tempfile::tempfile).map_err(trouble)?), result))
    }

    pub fn replay(&self) -> Outcome<Stdio> {
        let mut file = self.0.try_clone().map_err(trouble)?;
        file.rewind().map_err(trouble)?;
        Ok(file.into())
    }
}

fn pass_on(mut program: io::PipeWriter, recording: &Recording) {
    let mut buffer = vec![0; 64 << 10];
    while let Ok(length @ 1..) = io::stdin().read(&mut buffer) {
        let bytes = &buffer[..length];
        if !keep(bytes, recording) || program.write_all(bytes).is_err() {
            return;
        }
    }
}

fn keep(bytes: &[u8], recording: &Recording) -> bool {
    let mut recording = recording.lock().unwrap_or_else(PoisonError::into_inner);
    *recording = recording.take().map(|file| file.and_then(|mut file| file.write_all(bytes).map(|()| file)));
    matches!(*recording, Some(Ok(_)))
}

fn trouble(error: io::Error) -> Failure {
    Failure::io("cannot keep standard input", &error)
}
