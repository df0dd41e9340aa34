//! `jmf tune`. Its statistics are tested beside them, on a simulated machine.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::process::finish;
use crate::project::{Project, UNKNOWN_SLOT, exits};

const MAIN: &str = "\
import 'lib/my cells';
var count = readLine().toInt();
var cells = (0..count).map(op(i) = Cell(i << 40));
println('sum ' + cells.map(op(cell) = cell.read()).sum() + ' at ' + nanoTime());
exit(3);";

/// Takes a few hundredths of a second.
const BUSY: &str = "var n = 3; for (_ in 0..30_000_000) { n := n.wrappingMul(n).wrappingAdd(7); } println(n);";

#[test]
fn wrong_candidates_are_rejected_and_the_winner_is_a_patch() {
    let cells = format!("\u{FEFF}{}", include_str!("tune/cells.jmf").replace('\n', "\r\n"));
    let project = Project::new().with("a.jmf", MAIN).with("lib/my cells.jmf", &cells);
    let finished = finish(&mut project.command("tune a.jmf"), b"400\n");
    assert_eq!(finished.status, Some(0), "{finished:#?}");
    let row = |name: &str| finished.out.lines().find(|line| line.contains(name)).unwrap_or_default();
    for (candidate, verdict) in [
        ("metaclass Wrong", "output differs: line 1 has 'sum 0 at"),
        ("metaclass Leaving", "ends with exit status: 4"),
        ("metaclass Endless", "far slower, so it was stopped"),
        ("metaclass Absent", "does not compile"),
        ("metaclass HotCold", "wins, only for this input"),
    ] {
        assert!(row(candidate).contains(verdict), "{verdict} in {}", finished.out);
    }
    for part in ["Gain: ", "Noise: ±", "holds only for this input", "* 400 cells", "were not compared (line 1)"] {
        assert!(finished.out.contains(part), "{part} in {}", finished.out);
    }
    assert!(finished.err.contains("Cell: building 1 of 5") && finished.err.contains("Cell: round 1"), "{finished:#?}");
    assert_eq!(
        (project.listing(), project.read("lib/my cells.jmf")),
        (vec!["a.jmf".into(), "lib".into()], cells.clone().into())
    );

    let expected = cells
        .replace("import 'std/tuning';", "import 'std/layouts';\r\nimport 'std/tuning';")
        .replace("metaclass Slow {\r\n  private", "metaclass HotCold {\r\n  @Cold private");
    for tool in [["patch", "-p1"], ["git", "apply"]] {
        let copy = Project::new().with("lib/my cells.jmf", &cells);
        let applied = finish(Command::new(tool[0]).arg(tool[1]).current_dir(copy.path("")), finished.out.as_bytes());
        assert_eq!(applied.status, Some(0), "{applied:#?}");
        assert_eq!(String::from_utf8(copy.read("lib/my cells.jmf")).unwrap(), expected);
    }
}

#[test]
fn the_library_proposes_what_the_profile_suggests() {
    let project = Project::new().with("a.jmf", include_str!("tune/proposals.jmf"));
    insta::assert_snapshot!(project.exits(0, "run a.jmf --interpret").out);
}

#[test]
fn it_says_when_nothing_wins() {
    let slower = "class Cell metaclass Plain { n:Int; Cell(n); } class Plain extends Class { finish() {} }
        class Slow extends Class { get(target:Obj, slot:Str):Obj { for (_ in 0..3) { n := busy(n); } super.get(target, slot) } }
        class Worse extends Advisor { propose(usage:Usage):[Proposal] = [usage.underMetaclass('Slow')]; }
        busy(n:Int):Int = (0..1_000_000).fold(n, op(n, _) = n.wrappingMul(n).wrappingAdd(7));
        println((0..20).map(op(i) = Cell(i).n).sum());";
    let project = Project::new().with("a.jmf", format!("import 'std/tuning'; {BUSY} {slower}"));
    let report = &project.exits(0, "tune a.jmf --any-input --format json").json_lines()[0];
    assert!(report["winner"].is_null() && report["reason"].as_str().unwrap().contains("no candidate"), "{report}");
    let [contest] = &report["contests"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(contest["candidates"][1]["title"], "metaclass Slow");
    assert!(Project::new().with("a.jmf", BUSY).exits(0, "tune a.jmf").out.starts_with("Nothing wins: the profile"));
}

#[test]
fn a_program_that_cannot_be_judged_is_refused() {
    for (source, complaint) in [
        (UNKNOWN_SLOT, "error[unknown-slot]"),
        ("throw Error('no input');", "no input"),
        ("println(nanoTime());", "--ignore"),
    ] {
        let finished = Project::new().with("a.jmf", source).exits(1, "tune a.jmf");
        assert!(finished.out.is_empty() && finished.err.contains(complaint), "{finished:#?}");
    }
}

/// Standard input stays open, and is never written to.
#[test]
fn an_interruption_ends_the_running_program_too() {
    let source = "writeFile('id', readFile('/proc/self/stat')); while (true) {}";
    let project = Project::new().with("a.jmf", source);
    let mut tune = project.command("tune a.jmf").stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let program = loop {
        assert!(tune.try_wait().unwrap().is_none());
        match std::fs::read_to_string(project.path("id")).unwrap_or_default().split_once(' ') {
            Some((id, _)) => break id.to_owned(),
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    };
    exits(0, Command::new("sh").args(["-c", &format!("kill -INT {}", tune.id())]));
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&tune.wait().unwrap()), Some(2));
    assert!(!std::path::Path::new("/proc").join(program).exists());
    assert_eq!(project.listing(), ["a.jmf", "id"]);
}
