//! The `jmf` command as scripts see it: flags, formats, exit statuses and files.

mod build;
mod cache;
mod check;
mod code_size;
mod collector;
mod compare;
mod copies;
mod debugging;
mod diagram;
mod doc;
mod embed;
mod errors;
mod examples;
mod expand;
mod explain;
mod failing;
mod files;
mod fix;
mod fmt;
mod foreign;
mod guided;
mod layout;
mod library;
mod loops;
#[path = "../support/machine.rs"]
mod machine;
mod memory;
mod packages;
#[path = "../support/process.rs"]
mod process;
mod profile;
mod project;
mod remote;
mod repl;
mod rows;
mod run;
mod streams;
mod structs;
mod system;
mod targets;
mod test;
mod tune;
mod wire;

use project::Project;

#[test]
fn wrong_usage_is_status_2() {
    let project = Project::new();
    for line in ["", "frobnicate", "check", "check --format xml a.jmf", "run --interpret --no-specialize a.jmf"] {
        let finished = project.exits(2, line);
        assert!(finished.out.is_empty() && finished.err.contains("--help"), "{finished:#?}");
    }
}

#[test]
fn help_has_examples_and_the_version_is_shown() {
    assert!(Project::new().exits(0, "--help").out.contains("Examples:"));
    assert_eq!(Project::new().exits(0, "--version").out, concat!("jmf ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Project::new().exits(0, &format!("completions {shell}")).out.contains("deny-warnings"));
    }
}

#[test]
fn a_missing_file_is_one_sentence_and_status_2() {
    for command in ["check", "build", "run", "explain", "fmt", "test", ""] {
        let finished = Project::new().exits(2, &format!("{command} absent.jmf"));
        assert_eq!(finished.err, "error: cannot read absent.jmf: No such file or directory\n");
    }
}
