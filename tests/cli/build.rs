//! `jmf build`

use std::process::Command;

use crate::project::{COMPUTED_NAME, HELLO, Project, UNKNOWN_SLOT, exits};

fn output_of(project: &Project, executable: &str) -> String {
    exits(0, Command::new(project.path(executable)).env_clear()).out
}

#[test]
fn the_executable_is_named_after_the_file() {
    let project = Project::new().with("src/hello.jmf", HELLO);
    assert_eq!(project.exits(0, "build src/hello.jmf").out, "");
    assert_eq!(project.listing(), ["hello", "src"]);
    assert_eq!(output_of(&project, "hello"), "hello\n");
}

#[test]
fn options_change_nothing_that_the_program_does() {
    for options in ["--no-specialize", "--target-cpu native", "--deny-dynamic"] {
        let project = Project::new().with("a.jmf", HELLO).with("bin/out", "earlier");
        project.exits(0, &format!("build a.jmf -o bin/out {options}"));
        assert_eq!(output_of(&project, "bin/out"), "hello\n");
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let project =
        Project::new().with("bad.jmf", UNKNOWN_SLOT).with("dynamic.jmf", COMPUTED_NAME).with("out", "earlier");
    let finished = project.exits(1, "build bad.jmf -o out");
    assert!(finished.out.is_empty() && finished.err.contains("error[unknown-slot]"), "{finished:#?}");
    assert!(project.exits(1, "build dynamic.jmf --deny-dynamic -o out").err.contains("error[dynamic-access]"));
    let without_linker = exits(2, project.command("build dynamic.jmf -o out").env("PATH", ""));
    assert!(without_linker.err.contains("cc"), "{without_linker:#?}");

    assert_eq!(project.read("out"), b"earlier");
    assert_eq!(project.listing(), ["bad.jmf", "dynamic.jmf", "out"]);
}

#[test]
fn a_source_is_never_overwritten() {
    let project = Project::new().with("script", HELLO).with("a.jmf", HELLO).with("other.jmf", HELLO);
    std::os::unix::fs::symlink("other.jmf", project.path("link")).unwrap();
    for line in ["script", "a.jmf -o ./a.jmf", "a.jmf -o other.jmf", "a.jmf -o link", "a.jmf --emit ir -o a.jmf"] {
        assert!(project.exits(2, &format!("build {line}")).err.contains("source file"));
    }
    for name in ["script", "a.jmf", "other.jmf"] {
        assert_eq!(project.read(name), HELLO.as_bytes());
    }
}

#[test]
fn an_impossible_output_is_named() {
    let project = Project::new().with("a.jmf", HELLO).with("a/notes.txt", "");
    assert_eq!(project.exits(2, "build a.jmf").err, "error: a is a folder; choose another output with -o\n");
    assert!(project.exits(2, "build a.jmf -o absent/a").err.starts_with("error: cannot write absent/a: "));
}

#[test]
fn a_listing_takes_the_place_of_the_executable() {
    let project = Project::new().with("a.jmf", HELLO);
    let [ir, clif, asm] = ["ir", "clif", "asm"].map(|kind| project.exits(0, &format!("build a.jmf --emit {kind}")).out);
    assert!(!ir.is_empty() && clif.contains("block0") && asm.contains("ret"));
    assert_eq!(project.listing(), ["a.jmf"]);
    project.exits(0, "build a.jmf --emit ir -o a.ir");
    assert_eq!(project.read("a.ir"), ir.as_bytes());
}

#[test]
fn timings_name_each_phase() {
    let shown = Project::new().with("a.jmf", HELLO).exits(0, "build a.jmf --timings").err;
    let phases: Vec<_> = shown.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(phases, ["check", "optimize", "codegen", "link", "total"]);
}

#[test]
fn builds_repeat_from_any_folder() {
    let [first, second] = [(); 2].map(|()| {
        let project = Project::new().with("a.jmf", COMPUTED_NAME);
        project.exits(0, "build a.jmf");
        project.read("a")
    });
    assert!(first == second, "the executables differ");
}

#[test]
fn a_debugger_can_find_the_code_of_a_line() {
    let project = Project::new().with("lines.jmf", "// One.\n// Two.\nprintln(args().length() * 3);\n");
    project.exits(0, "build lines.jmf");
    let table = exits(0, Command::new("readelf").arg("--debug-dump=decodedline").arg(project.path("lines"))).out;
    assert!(table.lines().any(|row| row.split_whitespace().take(2).eq(["lines.jmf", "3"])), "{table}");
}
