//! `jmf repl`, with its entries from a pipe.

mod terminal;

use crate::process::{Finished, finish};
use crate::project::{Project, saved_variants};

/// In the script, `//> text` is the next line of standard output, and `//! text` is in the next error.
#[track_caller]
fn converse(project: &Project, flags: &str, script: &str) -> Finished {
    let finished = finish(project.command(&format!("repl {flags}")).env("JMF_MAX_HEAP", "16M"), script.as_bytes());
    let marked = |mark| script.lines().filter_map(move |line| Some(line.split_once(mark)?.1));
    assert_eq!(finished.out.lines().collect::<Vec<_>>(), marked("//> ").collect::<Vec<_>>(), "{}", finished.err);
    let errors = format!("\n{}", finished.err);
    let errors: Vec<_> = errors.split("\nerror").skip(1).collect();
    assert_eq!(errors.len(), marked("//! ").count(), "{}", finished.err);
    for (error, wanted) in errors.iter().zip(marked("//! ")) {
        assert!(error.contains(wanted), "no {wanted:?} in error{error}");
    }
    assert_eq!(finished.status, Some(0), "{}", finished.err);
    finished
}

#[test]
fn entries_build_on_one_another_and_run_once() {
    converse(&Project::new(), "", include_str!("entries.txt"));
}

#[test]
fn what_is_declared_again_leaves_earlier_code_and_values_as_they_were() {
    converse(&Project::new(), "", include_str!("again.txt"));
}

#[test]
fn an_error_loses_nothing() {
    converse(&Project::new(), "--hook-steps 100000", include_str!("errors.txt"));
}

#[test]
fn files_are_imported_once_and_read_again_when_they_change() {
    let project = Project::new()
        .with("first.jmf", "import 'lib/shapes';\nprivate twice(n:Int):Int = 2 * n;\n41;\n")
        .with("lib/shapes.jmf", "println('shapes');\nclass Square { side:Int = 3; }\n")
        .with("note.txt", "embedded")
        .with("a b.jmf", "broken():Int = 'one';\n");
    let script = "\
        //> shapes
        twice(Square.new().side) //> 6
        import 'lib/shapes';
        embed('note.txt') //> 'embedded'
        :load a b.jmf
        //! a b.jmf:1
        import 'a b'; //! a b.jmf:1
        writeFile('a b.jmf', 'broken():Int = 1;')
        import 'a b';
        broken() //> 1
        writeFile('lib/shapes.jmf', 'class Square { side:Int = 5; }')
        :load first
        twice(Square.new().side) //> 10
        :load absent.jmf
        //! cannot read absent.jmf
        import 'absent'; //! cannot read absent.jmf
        Square.new() //> Square(side=5)";
    converse(&project, "first.jmf", script);
    project.exits(2, "repl absent.jmf");
}

#[test]
fn questions_are_answered_without_running_anything() {
    let script = "\
        import 'std/layouts';
        class Point metaclass Struct { x:I32; y:I32; }
        class Shape { area():Int = 0; }
        class Square extends Shape { side:Int; area():Int = side * side; }
        shapes:[Shape] = [Shape.new(), Square.new()]
        size(shape:Shape):Int = shape.area()
        :type [(1, println('ran'), 2.5)].length()
        :t size
        :layout Point
        :layout shapes.head()
        :explain for (shape in shapes) { println(size(shape)); }
        :explain Point.new().get(readLine())
        :help
        :quit
        println('ran')";
    let Finished { out, err, status } = finish(&mut Project::new().command("repl"), script.as_bytes());
    assert_eq!((status, &*err), (Some(0), ""));
    assert!(out.starts_with("Int\n(Shape)->Int\nPoint") && !out.contains("ran\n"), "{out}");
    for wanted in ["8 bytes", "\nShape", "virtual send Shape.area", "dynamic get Point", ":explain CODE"] {
        assert!(out.contains(wanted), "no {wanted:?} in {out}");
    }
}

#[test]
fn the_program_shares_the_input_and_chooses_the_exit_status() {
    let script = "var name = readLine()\nAda\nprintln(name + 'é')\nexit(3)\nprintln('late')\n";
    for bytes in saved_variants(script).into_iter().filter(|bytes| bytes.contains(&b'\n')) {
        let finished = finish(&mut Project::new().command("repl"), &bytes);
        assert_eq!((finished.status, &*finished.out, &*finished.err), (Some(3), "Adaé\n", ""));
    }
}

#[test]
fn a_thousand_entries_can_each_use_the_one_before() {
    let entry = |n: usize| format!("f{n}():Int = f{}() + 1; last := f{n}\n", n - 1);
    let script = format!("f0():Int = 0\n{}last() //> 1000", (1..=1000).map(entry).collect::<String>());
    converse(&Project::new(), "", &script);
}

#[test]
fn the_manual_shows_what_happens() {
    let page = include_str!("../../../docs/repl.md");
    for transcript in page.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next()) {
        let (typed, shown): (Vec<_>, Vec<_>) =
            transcript.lines().partition(|line| line.starts_with("jmf> ") || line.starts_with("...> "));
        let input: String = typed.iter().map(|line| format!("{}\n", &line["jmf> ".len()..])).collect();
        let finished = finish(&mut Project::new().command("repl"), input.as_bytes());
        assert_eq!((finished.out.lines().collect::<Vec<_>>(), &*finished.err), (shown, ""));
    }
}
