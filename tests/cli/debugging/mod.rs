//! `jmf build --debug`, as `gdb` sees it.

use std::process::Command;
use std::sync::LazyLock;

use crate::process::finish;
use crate::project::{Project, exits};

const FILES: [(&str, &str); 2] =
    [("program.jmf", include_str!("program.jmf")), ("shapes.jmf", include_str!("shapes.jmf"))];

/// It is never dropped, so it lies among Cargo's files.
static EXECUTABLE: LazyLock<String> = LazyLock::new(|| {
    let executable = concat!(env!("CARGO_TARGET_TMPDIR"), "/debugged");
    exits(0, in_source_folder("build --debug program.jmf -o").arg(executable));
    executable.into()
});

fn in_source_folder(line: &str) -> Command {
    let mut command = crate::process::jmf(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/debugging").as_ref());
    command.args(line.split_whitespace());
    command
}

/// The `file:line` of the line that ends in this comment.
fn place(comment: &str) -> String {
    let line = |text: &str| text.lines().position(|line| line.ends_with(&format!("// {comment}")));
    FILES.iter().find_map(|&(name, text)| Some(format!("{name}:{}", line(text)? + 1))).unwrap()
}

/// Each command comes with what its output must contain. `@comment` at the end of a command is a place.
#[track_caller]
fn debug(safe_path: &str, script: &[(&str, &str)]) {
    const SEPARATOR: &str = "=====\n";
    let elsewhere = Project::new();
    let mut gdb = Command::new("sh");
    gdb.args([
        "-c",
        "exec gdb \"$@\" 2>&1",
        "gdb",
        "-nx",
        "-batch",
        "-iex",
        &format!("set auto-load safe-path {safe_path}"),
    ]);
    gdb.current_dir(elsewhere.path("")).env("LC_ALL", "C.UTF-8").env_remove("DEBUGINFOD_URLS");
    for (command, _) in script {
        let command =
            command.split_once('@').map_or(command.to_string(), |(start, end)| start.to_owned() + &place(end));
        gdb.args(["-ex", &format!("echo {}", SEPARATOR.escape_default()), "-ex", &command]);
    }
    let out = finish(gdb.arg(&*EXECUTABLE), b"").out;
    let answers: Vec<_> = out.split(SEPARATOR).skip(1).collect();
    assert_eq!(answers.len(), script.len(), "{out}");
    for ((command, wanted), answer) in script.iter().zip(answers) {
        assert!(answer.contains(wanted), "{command}: no {wanted:?} in {answer:?}\n\n{out}");
    }
}

const WITHOUT_PRINTERS: &str = "/nowhere";

#[test]
fn steps_follow_the_source() {
    debug(
        WITHOUT_PRINTERS,
        &[
            ("tbreak '<top level>'", ""),
            ("run", "// first\n"),
            ("next", "// second\n"),
            ("next", "// call sum\n"),
            ("step", "sum (limit=4) at program.jmf"),
            ("print total", "No symbol"),
            ("next", "// round\n"),
            ("print total", "= 0\n"),
            ("next", "// test\n"),
            ("next", "// odd\n"),
            ("next", "// round\n"),
            ("print total", "= -1\n"),
            ("next", "// test\n"),
            ("print i", "= 2\n"),
            ("next", "// even\n"),
            ("step", "square (n=2)"),
            ("step", "// give\n"),
            ("bt", &format!("in sum (limit=4) at {}\n#2", place("even"))),
            ("bt", &format!("in <top level> () at {}\n", place("call sum"))),
            ("finish", "// even\n"),
            ("next", "// round\n"),
            ("next", "// test\n"),
            ("next", "// odd\n"),
            ("next", "// round\n"),
            ("next", "// while\n"),
            ("step", "// lessen\n"),
            ("step", "// while\n"),
            ("step", "// sum\n"),
            ("info locals", "total = 1\n"),
            ("step", "// make\n"),
            ("step", "// call values\n"),
            ("tbreak @call area", ""),
            ("continue", "// call area\n"),
            ("step", "// circle\n"),
            ("print self.radius", "= 2\n"),
            ("break Square.area", ""),
            ("continue", "// whole\n"),
            ("next", "// converted\n"),
            ("print whole", "= 25\n"),
            ("tbreak @map", ""),
            ("continue", "// map\n"),
            ("step", "op in closures (n=10)"),
            ("tbreak @call hook", ""),
            ("continue", "// call hook\n"),
            ("step", "// hook\n"),
            ("print slot", "= \"level\"\n"),
        ],
    );
}

#[test]
fn breakpoints_are_met_in_closures_and_on_the_ways_of_errors() {
    debug(
        WITHOUT_PRINTERS,
        &[
            ("tbreak @scale", ""),
            ("condition 1 n == 20", ""),
            ("run", "// scale\n"),
            ("info locals", "name = \"inner\"\ncalls = 2\nfactor = 3\n"),
            ("tbreak @counted", ""),
            ("continue", "// counted\n"),
            ("info locals", "name = \"outer\"\ncalls = 2\n"),
            ("break @finally", ""),
            ("continue", "risky (n=2)"),
            ("tbreak @divide", ""),
            ("continue", "risky (n=0)"),
            ("next", "// divide\n"),
            ("next", "// caught\n"),
            ("print error.message", "= \"division by zero\"\n"),
            ("continue", "// finally\n"),
            ("print visits", "= 1\n"),
        ],
    );
}

/// It stops after many collections, and looks at the frame of the caller.
fn print_values(safe_path: &str, answers: &[(&str, &str)]) {
    let prints: Vec<_> = answers.iter().map(|(value, _)| format!("print {value}")).collect();
    let mut script = vec![("break @churned", ""), ("run", "churn (rounds=3000)"), ("up", "// values\n")];
    script.extend(prints.iter().zip(answers).map(|(print, (_, answer))| (print.as_str(), *answer)));
    debug(safe_path, &script);
}

#[test]
fn values_are_shown_with_no_set_up() {
    print_values(
        WITHOUT_PRINTERS,
        &[
            ("title", "= \"title\"\n"),
            ("made", "= \"title1\"\n"),
            ("empty", "= \"\"\n"),
            ("nobody", "<not associated>"),
            ("greeting", "= \"hello\"\n"),
            ("ratio", "= 2.5\n"),
            ("isBig", "= true\n"),
            ("*shape", "= {class = Circle, name = \"disc\", radius = 2}\n"),
            ("*box", "= {class = Square, name = \"box2\", side = 3, inner = 0x"),
            ("box.inner.name", "= \"disc\"\n"),
            ("box->inner == round", "= 1\n"),
            ("pair", "= {count = 7, label = \"title1\"}\n"),
            ("reading", "= {class = Exact, value = 1.5, unit = \"kg\"}\n"),
            ("numbers.tail.head.value", "= -2\n"),
            ("words.tail.head", "= \"title1\"\n"),
            ("shapes._cells.elements[1].side", "= 3\n"),
            ("maybe", "value = 4}"),
            ("anything", "value = 12}"),
            ("something.object.radius", "= 2\n"),
        ],
    );
}

#[test]
fn the_printers_show_whole_values() {
    let disc = "Circle {name = \"disc\", radius = 2}";
    print_values(
        "/",
        &[
            ("latin", "= \"café\"\n"),
            ("wide", "= \"a€世\"\n"),
            ("empty", "= \"\"\n"),
            ("shapes", &format!("= [{disc}, Square {{name = \"box2\", side = 3, inner = {disc}}}]\n")),
            ("numbers", "= [1, -2, 3]\n"),
            ("words", "= [\"a\", \"title1\"]\n"),
            ("ages", "= {\"Ada\": 36}\n"),
            ("maybe", "= 4\n"),
            ("anything", "= 12\n"),
            ("something", &format!("= {disc}\n")),
        ],
    );
}

#[test]
fn a_debug_build_prints_what_any_other_does() {
    let usual = exits(1, &mut in_source_folder("run --interpret program.jmf"));
    let debugged = exits(1, Command::new(&*EXECUTABLE).env("JMF_GC_STRESS", "1"));
    assert!(usual.err.contains("at square (program.jmf:"), "{usual:#?}");
    assert_eq!((debugged.out, debugged.err), (usual.out, usual.err));
}
