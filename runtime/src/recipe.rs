//! How this crate becomes the one object file that every JMF executable links, with Rust's library folded in.
//!
//! `build.rs` follows it for the machine that `jmf` runs on, and `jmf` itself for any other.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

/// The file that it makes.
pub const OBJECT_NAME: &str = "jmf_runtime.o";

/// `root` is this crate's folder.
pub fn compilation(rustc: &OsStr, triple: &str, root: &Path, output_folder: &Path) -> Command {
    let mut command = Command::new(rustc);
    command
        .arg(root.join("src/lib.rs"))
        .args(["--crate-name=jmf_runtime", "--crate-type=staticlib", "--edition=2024"])
        // The archive is not used, but asking for it is what folds the standard library into the object.
        .arg("--emit=obj,link")
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1"])
        .args(triple.starts_with("x86_64-").then_some("-Ctarget-cpu=x86-64-v2"))
        .args(["--cfg=native", "--cfg=embedded", "--cap-lints=allow", "--target", triple])
        .arg("--out-dir")
        .arg(output_folder);
    command
}

/// The standard library brings debugging sections that would double a small executable. They do no other harm, so a
/// missing `strip` is no error.
pub fn strip(triple: &str, output_folder: &Path) {
    let processor = triple.split('-').next().unwrap_or_default();
    for program in ["strip".to_owned(), format!("{processor}-linux-gnu-strip")] {
        let ended = Command::new(program).args(["--strip-debug", OBJECT_NAME]).current_dir(output_folder).output();
        if ended.is_ok_and(|ended| ended.status.success()) {
            return;
        }
    }
}
