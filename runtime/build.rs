//! Compiles this crate a second time, with the standard library folded in, into the one object file that every JMF
//! executable links.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(native,embedded)");
    let variable = |name| env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"));
    let target = variable("TARGET");
    if !(target.starts_with("x86_64-") && target.ends_with("-linux-gnu")) {
        return;
    }
    println!("cargo::rustc-cfg=native");

    let status = Command::new(variable("RUSTC"))
        .args(["src/lib.rs", "--crate-name=jmf_runtime", "--crate-type=staticlib", "--edition=2024"])
        // The archive is not used, but asking for it is what folds the standard library into the object.
        .arg("--emit=obj,link")
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Ctarget-cpu=x86-64-v2"])
        .args(["--cfg=native", "--cfg=embedded", "--cap-lints=allow", "--target", &target])
        .args(["--out-dir", &variable("OUT_DIR")])
        .status();
    assert!(status.is_ok_and(|status| status.success()), "the runtime did not compile");

    // The standard library brings debugging sections that would double a small executable. They do no other harm,
    // so a missing `strip` is no error.
    Command::new("strip").args(["--strip-debug", "jmf_runtime.o"]).current_dir(variable("OUT_DIR")).status().ok();
}
