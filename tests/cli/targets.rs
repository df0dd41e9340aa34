//! `jmf build --target`, as far as it goes without the tools for another processor. `.ci/arm` tries the rest.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::project::{HELLO, Project, exits};

const HOST: &str = std::env::consts::ARCH;
const OTHER: &str = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };

/// A build for the other processor, with an empty cache and only these shell scripts for tools.
fn cross_build(project: &Project, tools: &[(&str, &str)]) -> Command {
    std::fs::create_dir_all(project.path("tools")).unwrap();
    for (name, script) in tools {
        let path = project.path("tools").join(name);
        std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    }
    let mut command = project.command(&format!("build a.jmf --target {OTHER}"));
    command.env("PATH", project.path("tools")).env("JMF_CACHE_DIR", project.path("cache"));
    command.env_remove("RUSTC").env_remove("RUST_SRC_PATH").env_remove("JMF_CROSS_LINKER");
    command
}

#[test]
fn naming_this_machine_changes_nothing() {
    let project = Project::new().with("a.jmf", HELLO);
    project.exits(0, "build a.jmf");
    project.exits(0, &format!("build a.jmf -o b --target {HOST}-unknown-linux-gnu"));
    assert!(project.read("a") == project.read("b"));
}

#[test]
fn impossible_targets_are_refused() {
    let project = Project::new().with("a.jmf", HELLO);
    let unknown = project.exits(2, "build a.jmf --target aarch64-apple-darwin").err;
    assert!(unknown.contains("x86_64-unknown-linux-gnu and aarch64-unknown-linux-gnu"), "{unknown}");
    let mixed = project.exits(2, &format!("build a.jmf --target-cpu native --target {OTHER}"));
    assert!(mixed.err.contains("--target-cpu native means this machine"), "{mixed:#?}");
}

#[test]
fn a_listing_needs_no_tools_and_fuses_no_multiplication() {
    let project = Project::new().with("a.jmf", "x := args().length().toFloat();\nprintln(x * x + x);\n");
    let listing = exits(0, project.command("build a.jmf --target arm64 --emit asm").env("PATH", "")).out;
    assert!(listing.contains("fmul d") && listing.contains("fadd d") && !listing.contains("fmadd"), "{listing}");
}

#[test]
fn each_missing_tool_is_named_with_its_remedy() {
    let project = Project::new().with("a.jmf", HELLO);
    let linker = format!("{OTHER}-linux-gnu-gcc");
    let says = |tools: &[(&str, &str)], wanted: &[&str]| {
        let said = exits(2, &mut cross_build(&project, tools)).err;
        assert!(wanted.iter().all(|words| said.contains(words)), "{said}");
    };
    says(&[], &[&format!("`{linker}` was not found"), "apt install gcc-", "`rustc`, which compiles the runtime"]);
    let add_target = format!("rustup target add {OTHER}-unknown-linux-gnu");
    says(
        &[(&linker, "echo crt1.o"), ("rustc", "echo /absent")],
        &["no C library", "libc6-dev-", &add_target, "rust-src"],
    );
    assert_eq!(project.listing(), ["a.jmf", "cache", "tools"]);
}

#[test]
fn the_runtime_is_compiled_once_and_a_failure_is_not_kept() {
    let project = Project::new().with("a.jmf", HELLO).with("rust/libcore-1.rlib", "");
    let linker = format!("{OTHER}-linux-gnu-gcc");
    let links = "[ $1 = -o ] || { echo /crt1.o; exit; }; read -r line <runtime.o; echo $line >program";
    let rustc = |compile: &str| {
        let libraries = project.path("rust");
        format!("[ $1 != --print=target-libdir ] || {{ echo '{}'; exit; }}\n{compile}", libraries.display())
    };

    let failed = exits(2, &mut cross_build(&project, &[(&linker, links), ("rustc", &rustc("echo ouch >&2; exit 1"))]));
    assert!(failed.err.contains("could not compile the runtime") && failed.err.contains("ouch"), "{failed:#?}");

    let compiles = "while [ $1 != --out-dir ]; do shift; done; echo first >\"$2/jmf_runtime.o\"";
    exits(0, &mut cross_build(&project, &[("rustc", &rustc(compiles))]));
    exits(0, cross_build(&project, &[("rustc", "exit 1")]).args(["-o", "b"]));
    assert_eq!([project.read("a"), project.read("b")], [b"first\n"; 2]);
    assert_eq!(project.listing(), ["a", "a.jmf", "b", "cache", "rust", "tools"]);
}
