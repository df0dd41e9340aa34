//! `jmf run`

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};

use signal_hook::consts::{SIGINT, SIGKILL};

use crate::process::finish;
use crate::project::{HELLO, Project, UNKNOWN_SLOT, exits};

const RUNS: [&str; 2] = ["run", "run --interpret"];

#[test]
fn arguments_streams_and_the_status_are_the_programs() {
    let source = "println(args()); println(readLine() + env('WHO')); eprintln('aside'); exit(7);";
    let project = Project::new().with("a.jmf", source);
    for command in ["run", "run --no-specialize", "run --interpret", ""] {
        let finished =
            finish(project.command(&format!("{command} a.jmf -- --help é")).env("WHO", "you"), b"\xEF\xBB\xBFhi \r\n");
        assert_eq!((finished.status, &*finished.out, &*finished.err), (Some(7), "[--help,é]\nhi you\n", "aside\n"));
        assert_eq!(project.listing(), ["a.jmf"]);
    }
}

#[test]
fn a_script_needs_no_extension() {
    let project = Project::new().with("script", "#!/usr/bin/env jmf\nprintln(args());");
    assert_eq!(project.exits(0, "./script one two").out, "[one,two]\n");
}

#[test]
fn a_program_with_errors_does_not_start() {
    let project = Project::new().with("a.jmf", HELLO.to_owned() + UNKNOWN_SLOT);
    for command in RUNS {
        let finished = project.exits(1, &format!("{command} a.jmf"));
        assert!(finished.out.is_empty() && finished.err.contains("error[unknown-slot]"), "{finished:#?}");
    }
}

#[test]
fn interpreting_needs_no_linker() {
    let project = Project::new().with("a.jmf", HELLO);
    assert_eq!(exits(0, project.command("run --interpret a.jmf").env("PATH", "")).out, "hello\n");
    assert!(exits(2, project.command("run a.jmf").env("PATH", "")).err.contains("cc"));
}

#[test]
fn files_are_relative_to_the_current_folder() {
    for command in RUNS {
        let project = Project::new().with("src/a.jmf", "writeFile('out', readFile('in') + '!');").with("in", "text");
        project.exits(0, &format!("{command} src/a.jmf"));
        assert_eq!(project.read("out"), b"text!");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let project = Project::new().with("a.jmf", "for (i in 0..100000) { println(i); } eprintln('went on');");
    for command in RUNS {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let finished = project.command(&format!("{command} a.jmf")).stdout(writer).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&finished.stderr), "");
    }
}

#[test]
fn a_stopped_run_leaves_no_process_or_file() {
    let project = Project::new().with("a.jmf", "eprintln('started'); readLine();");
    for signal in [SIGINT, SIGKILL] {
        let mut run = project.command("run a.jmf");
        let mut child = run.process_group(0).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _open_input = child.stdin.take();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let first = lines.next();
        exits(0, Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(first.unwrap().unwrap(), "started");
        // A process that lived on would keep the pipe open.
        assert!(lines.next().is_none());
        assert_eq!(project.listing(), ["a.jmf"]);
    }
}

#[test]
fn ctrl_c_while_linking_leaves_no_file() {
    // Like a terminal, this linker interrupts its whole process group.
    let project = Project::new().with("a.jmf", HELLO).with("bin/cc", "#!/bin/sh\n: >program\nkill -INT 0\nexit 1\n");
    std::fs::set_permissions(project.path("bin/cc"), PermissionsExt::from_mode(0o755)).unwrap();
    for command in ["run a.jmf", "build a.jmf"] {
        let finished = project.command(command).process_group(0).env("PATH", project.path("bin")).output().unwrap();
        assert_eq!((finished.status.signal(), &*finished.stderr), (Some(SIGINT), &b""[..]));
        assert_eq!(project.listing(), ["a.jmf", "bin"]);
    }
}
