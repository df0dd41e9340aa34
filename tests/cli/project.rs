//! A folder of files in which a test runs commands.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::process::{Finished, finish, jmf, limited};

pub const HELLO: &str = "println('hello');\n";
pub const UNKNOWN_SLOT: &str = "class Point { x:Int; }\nPoint.new().z;\n";
/// Its second line has a static access, and its third a dynamic one.
pub const COMPUTED_NAME: &str =
    "class Point { x:Int = 7; }\np := Point.new(); println(p.x);\nprintln(p.get(env('SLOT')));\n";

pub struct Project(TempDir);

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, content)).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names at the top of the folder, hidden ones too.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `jmf` with the words of `line` as its arguments. Its temporary files would show in `listing`.
    pub fn command(&self, line: &str) -> Command {
        let mut command = jmf(self.0.path());
        command.args(line.split_whitespace()).env("TMPDIR", self.0.path());
        command
    }

    /// Like `command`, after a shell command such as `ulimit -v 1000000`.
    pub fn limited(&self, limits: &str, line: &str) -> Command {
        let mut command = limited(limits, env!("CARGO_BIN_EXE_jmf"), self.0.path());
        command.args(line.split_whitespace()).env("TMPDIR", self.0.path());
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, line: &str) -> Finished {
        exits(status, &mut self.command(line))
    }
}

#[track_caller]
pub fn exits(status: i32, command: &mut Command) -> Finished {
    let finished = finish(command, b"");
    assert_eq!(finished.status, Some(status), "{command:?}: {finished:#?}");
    finished
}

/// The `file:line` of each diagnostic in the short format.
pub fn places(finished: &Finished) -> Vec<String> {
    finished.out.lines().map(|line| line.split(':').take(2).collect::<Vec<_>>().join(":")).collect()
}

/// The ways in which editors save `text`.
pub fn saved_variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
    vec![
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
    ]
}
