//! The machine that programs are built for: this one, or the one that `TEST_TARGET` and `TEST_EMULATOR` name.

use std::path::Path;
use std::process::Command;

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// A whole triple.
pub fn target() -> Option<String> {
    setting("TEST_TARGET")
}

/// For `jmf build`.
pub fn flags() -> Vec<String> {
    Vec::from_iter(target().map(|triple| format!("--target={triple}")))
}

pub fn executable(path: &Path) -> Command {
    let Some(emulator) = setting("TEST_EMULATOR") else { return Command::new(path) };
    let mut words = emulator.split_whitespace();
    let mut command = Command::new(words.next().expect("TEST_EMULATOR is a command"));
    command.args(words).arg(path);
    command
}

/// `native` for this machine, or else this one of the GNU tools for the target.
#[allow(dead_code, reason = "not every test that shares this file compiles C")]
pub fn tool(native: &str, gnu: &str) -> Command {
    Command::new(target().map_or(native.into(), |triple| format!("{}-{gnu}", triple.replace("-unknown", ""))))
}
