//! Building programs that call C and C++.

use std::process::Command;

use crate::machine;
use crate::project::{Project, exits};

const SHAPES: &str = include_str!("foreign/shapes.jmf");
const CALLS_TWICE: &str =
    "import 'std/foreign';\nclass C metaclass Foreign { twice(n:I32):I32; }\nprintln(C().twice(21));\n";

fn run_tool(project: &Project, tool: &str, args: &[&str]) {
    exits(0, Command::new(tool).args(args).current_dir(project.path("")));
}

/// Links the program with what the compiler makes of the other source, and holds it to its `//>` comments.
fn prints_as_marked(program: &str, mut compiler: Command, name: &str, source: &str) {
    let project = Project::new().with("a.jmf", program).with(name, source);
    exits(0, compiler.args(["-O2", "-c", name, "-o", "other.o"]).current_dir(project.path("")));
    exits(0, project.command("build a.jmf other.o").args(machine::flags()));
    let expected: Vec<_> = program.lines().filter_map(|line| Some(line.split_once("//> ")?.1)).collect();
    for stress in ["0", "1"] {
        let finished = exits(0, machine::executable(&project.path("a")).env("JMF_GC_STRESS", stress));
        assert_eq!(finished.out.lines().collect::<Vec<_>>(), expected);
    }
}

#[test]
fn objects_of_both_languages_call_each_other() {
    prints_as_marked(SHAPES, machine::tool("c++", "g++"), "shapes.cpp", include_str!("foreign/shapes.cpp"));
}

#[test]
fn arguments_go_on_where_registers_run_out() {
    let (program, source) = (include_str!("foreign/registers.jmf"), include_str!("foreign/registers.c"));
    prints_as_marked(program, machine::tool("cc", "gcc"), "registers.c", source);
}

#[test]
fn libraries_are_found_by_name_and_folder() {
    let folder = "-a, $folder";
    let project = Project::new().with("a.jmf", CALLS_TWICE).with("twice.c", "int twice(int n) { return 2 * n; }\n");
    let project = project.with(&format!("{folder}/other"), "");
    run_tool(&project, "cc", &["-c", "twice.c"]);
    run_tool(&project, "ar", &["rc", &format!("./{folder}/libtwice.a"), "twice.o"]);

    let unlinked = project.exits(2, "build a.jmf").err;
    assert!(unlinked.contains("twice") && unlinked.contains("libraries with -l"), "{unlinked}");
    assert!(project.exits(2, "build a.jmf absent.o").err.contains("cannot read absent.o"));
    assert!(project.exits(2, "build a.jmf twice.o -o twice.o").err.contains("is also an input"));

    exits(0, project.command("build a.jmf -l twice").arg(format!("-L./{folder}")));
    assert_eq!(exits(0, &mut Command::new(project.path("a"))).out, "42\n");
}

#[test]
fn the_interpreter_says_that_it_cannot_call_c() {
    let finished = Project::new().with("a.jmf", CALLS_TWICE).exits(1, "run --interpret a.jmf");
    assert!(finished.err.contains("the interpreter cannot call C"), "{finished:#?}");
}
