//! Runs the `jmf` under test, and the programs that it builds.

use std::ffi::OsStr;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only there to end a process that hangs; no test comes near it.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Debug)]
pub struct Finished {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Finished {
    pub fn json_lines(&self) -> Vec<Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error} in {self:#?}"));
        self.out.lines().map(parse).collect()
    }
}

pub fn jmf(folder: &Path) -> Command {
    isolated(Command::new(env!("CARGO_BIN_EXE_jmf")), folder)
}

/// `limits` is a shell command, such as `ulimit -v 1000000`.
#[allow(dead_code, reason = "not every test that shares this file sets limits")]
pub fn limited(limits: &str, program: impl AsRef<OsStr>, folder: &Path) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{limits} && exec \"$0\" \"$@\"")]).arg(program);
    isolated(shell, folder)
}

/// Without the cache each run compiles, and the user's own is left alone.
fn isolated(mut command: Command, folder: &Path) -> Command {
    command.current_dir(folder).env("JMF_NO_CACHE", "1");
    for setting in ["JMF_GC_STRESS", "JMF_GC_STATS", "JMF_MAX_HEAP"] {
        command.env_remove(setting);
    }
    command
}

/// The streams are files, which unlike pipes never fill up.
pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap().code();
    let [out, err] = [stdout, stderr].map(|mut stream| {
        let mut bytes = Vec::new();
        stream.rewind().and_then(|()| stream.read_to_end(&mut bytes)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Finished { status, out, err }
}
