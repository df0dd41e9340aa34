//! Programs whose surroundings let them down.

use std::fs::File;
use std::process::Command;

use crate::process::finish;
use crate::project::{Project, exits, saved_variants};

const RUNS: [&str; 2] = ["run", "run --interpret"];
const HOARDER: &str = "println('before');\nxs:[Str] = [];\n\
                       try { while (true) { xs := xs.cons('item ' + xs.isEmpty()); } } catch (e:Error) { println('caught'); }";

#[test]
fn a_full_heap_ends_the_program_after_its_output() {
    let project = Project::new().with("a.jmf", HOARDER);
    project.exits(0, "build a.jmf");
    let (mut limited, mut starved) = (Command::new(project.path("a")), Command::new("sh"));
    limited.env("JMF_MAX_HEAP", "16M");
    starved.args(["-c", "ulimit -v 800000; exec \"$0\""]).arg(project.path("a"));
    for command in [&mut limited, &mut starved] {
        let finished = exits(1, command);
        assert!(finished.out == "before\n" && finished.err.starts_with("error: OutOfMemory"), "{finished:#?}");
    }
    assert!(exits(2, limited.env("JMF_MAX_HEAP", "lots")).err.contains("JMF_MAX_HEAP"));
}

#[test]
fn an_interpreted_program_has_a_limited_heap_too() {
    let litterer = "n := 0; for (i in 0..200000) { n += ('item ' + i).length(); } println(n);";
    let doubler = "println('before'); s := 'x'; while (true) { s := s + s; }";
    let project = Project::new().with("a.jmf", HOARDER).with("b.jmf", litterer).with("c.jmf", doubler);
    let limited =
        |status, size, file| exits(status, project.command("run --interpret").arg(file).env("JMF_MAX_HEAP", size));
    let starved = |file| exits(1, project.limited("ulimit -v 2500000", "run --interpret").arg(file));
    for finished in [limited(1, "1M", "a.jmf"), starved("a.jmf"), starved("c.jmf")] {
        assert!(finished.out == "before\n" && finished.err.starts_with("error: OutOfMemory"), "{finished:#?}");
    }
    assert_eq!(limited(0, "1M", "b.jmf").out, "2088890\n");
    assert!(limited(2, "lots", "a.jmf").err.contains("JMF_MAX_HEAP"));
}

#[test]
fn output_is_flushed_before_an_error_is_shown() {
    let project = Project::new().with("a.jmf", "print('before '); 1 / args().length();");
    for line in RUNS {
        let both = File::create(project.path("both")).unwrap();
        let status = project.command(&format!("{line} a.jmf")).stdout(both.try_clone().unwrap()).stderr(both).status();
        assert_eq!(status.unwrap().code(), Some(1));
        assert!(project.read("both").starts_with(b"before error: ArithmeticError"));
    }
}

#[test]
fn a_full_disk_is_an_io_error() {
    let project = Project::new()
        .with("file.jmf", "try { writeFile('/dev/full', 'x'); } catch (e:IOError) { println(e.message); }")
        .with("short.jmf", "println('x');")
        .with("long.jmf", "while (true) { println('x'); }");
    for line in RUNS {
        assert!(project.exits(0, &format!("{line} file.jmf")).out.contains("No space left"));
        for program in ["short.jmf", "long.jmf"] {
            let full = File::options().write(true).open("/dev/full").unwrap();
            let finished = project.command(&format!("{line} {program}")).stdout(full).output().unwrap();
            assert!(
                finished.status.code() == Some(1) && finished.stderr.starts_with(b"error: IOError"),
                "{finished:?}"
            );
        }
    }
}

#[test]
fn a_file_that_cannot_grow_keeps_what_it_held() {
    let writer = "writeFile('data', 'a longer text'); writeFile('data', 'earlier');\n\
                  var text = 'x'; for (i in 0..24) { text := text + text; } writeFile('data', text);";
    let project = Project::new().with("a.jmf", writer);
    for line in RUNS {
        // A limit on the size of files stands in for a full disk.
        assert!(exits(1, project.limited("ulimit -f 8192", line).arg("a.jmf")).err.starts_with("error: IOError"));
        assert_eq!(project.read("data"), b"earlier");
    }
}

#[test]
fn standard_input_is_read_however_it_was_saved() {
    let reader =
        "var line = readLine(); while (line != null) { println(line.length() + ' ' + line); line := readLine(); }";
    let project = Project::new().with("a.jmf", reader).with("b.jmf", "print(readFile('/dev/stdin').length());");
    project.exits(0, "build a.jmf");
    // The long line spans several reads, and with the mark in front, a surrogate pair spans each two.
    let long = "😀".repeat(20_000);
    let text = format!("{long}\ngröße\n\n\u{A05}\u{100}");
    for bytes in &saved_variants(&text)[..4] {
        for command in [&mut Command::new(project.path("a")), &mut project.command("run --interpret a.jmf")] {
            assert!(
                finish(command, bytes).out == format!("20000 {long}\n5 größe\n0 \n2 \u{A05}\u{100}\n"),
                "{command:?}"
            );
        }
        assert_eq!(finish(&mut project.command("run --interpret b.jmf"), bytes).out, "20013");
    }
}

#[test]
fn data_is_read_however_it_was_saved() {
    let reader = "import 'std/json';\nfor (path in args()) { println(fromJson[[Str]](readFile(path))); }";
    let variants = saved_variants("[\n  \"größe\",\n  \"😀\"\n]");
    let names: Vec<_> = (0..variants.len()).map(|number| format!("{number}.json")).collect();
    let project = Project::new().with("a.jmf", reader).with("legacy.json", b"[\n\"caf\xE9\"]");
    let project = names.iter().zip(variants).fold(project, |project, (name, bytes)| project.with(name, bytes));
    for line in RUNS {
        let finished = project.exits(1, &format!("{line} a.jmf {} legacy.json", names.join(" ")));
        assert_eq!(finished.out, "[größe,😀]\n".repeat(names.len()));
        assert!(finished.err.starts_with("error: IOError") && finished.err.contains("UTF-8"), "{finished:#?}");
    }
}
