//! `jmf test`

use crate::project::{HELLO, Project, UNKNOWN_SLOT};

const MIXED: &str = "\
count := 0;
forever(n:Int):Int = 1 + forever(n + 1);
@Test changesAGlobal() { count += 1; assertEqual(count, 1); println('unseen'); }
@Test fails() {
  println('a <clue>');
  assertEqual(1 + 1, 3);
}
@Test overflows():Int = forever(0);
@Test leaves() { exit(0); }
@Test seesAFreshGlobal() { assertEqual(count, 0); }
";

fn verdicts(out: &str) -> Vec<&str> {
    out.lines().filter(|line| line.starts_with("ok") || line.starts_with("FAIL")).collect()
}

fn survives_failures(flags: &str) {
    let project = Project::new().with("a.jmf", MIXED).with("b.jmf", HELLO);
    let out = project.exits(1, &format!("test . {flags}")).out;
    let expected = [
        "ok    a.jmf::changesAGlobal",
        "FAIL  a.jmf::fails",
        "FAIL  a.jmf::overflows",
        "FAIL  a.jmf::leaves",
        "ok    a.jmf::seesAFreshGlobal",
    ];
    assert_eq!(verdicts(&out), expected, "{out}");
    let parts =
        ["a.jmf:6: AssertionError: 2 does not equal 3", "│ assertEqual(1 + 1, 3);", "a <clue>", "StackOverflow"];
    assert!(parts.iter().all(|part| out.contains(part)) && !out.contains("unseen"), "{out}");
    assert!(out.ends_with("\n2 passed, 3 failed\n"), "{out}");
    assert_eq!(project.listing(), ["a.jmf", "b.jmf"]);
}

#[test]
fn native_tests_survive_one_another() {
    survives_failures("");
}

#[test]
fn interpreted_tests_survive_one_another() {
    survives_failures("--interpret");
}

#[test]
fn a_filter_picks_tests_and_must_match_one() {
    let project = Project::new().with("a.jmf", MIXED);
    assert_eq!(verdicts(&project.exits(0, "test a.jmf --interpret --filter Global").out).len(), 2);
    assert!(project.exits(2, "test a.jmf --filter absent").err.contains("found no test"));
}

#[test]
fn a_test_without_end_is_stopped() {
    let project = Project::new().with("a.jmf", "@Test spins() { while (true) {} }");
    assert!(project.exits(1, "test a.jmf --interpret --timeout 1").out.contains("a.jmf:1: still running after 1 s"));
}

#[test]
fn junit_has_failures_and_files_that_do_not_compile() {
    let project = Project::new().with("a.jmf", MIXED).with("b.jmf", UNKNOWN_SLOT);
    project.exits(1, "test . --interpret --filter fails --junit report.xml");
    let xml = String::from_utf8(project.read("report.xml")).unwrap();
    let parts = [
        "<testsuites tests=\"2\" failures=\"2\"",
        "<testcase name=\"fails\" classname=\"a.jmf\" file=\"a.jmf\" line=\"4\"",
        "<failure message=\"AssertionError: 2 does not equal 3\">a.jmf:6",
        "<system-out>a &lt;clue&gt;</system-out>",
        "error[unknown-slot]",
    ];
    assert!(parts.iter().all(|part| xml.contains(part)), "{xml}");
}

#[test]
fn a_test_that_cannot_run_is_an_error() {
    let project = Project::new().with("a.jmf", "@Test takes(n:Int) {}\nclass C { @Test inner() {} }");
    let err = project.exits(1, "test a.jmf").err;
    assert!(err.contains("it has parameters") && err.contains("it belongs to a class"), "{err}");
}

#[test]
fn a_failed_comparison_shows_where_the_values_differ() {
    let project = Project::new().with("a.jmf", include_str!("test/unequal.jmf"));
    let out = project.exits(1, "test a.jmf").out;
    assert_eq!(out, project.exits(1, "test a.jmf --interpret").out);
    let is_about_values = |line: &&str| !line.contains("  at ") && !line.contains('│');
    insta::assert_snapshot!(out.lines().filter(is_about_values).collect::<Vec<_>>().join("\n"));
}

#[test]
fn coverage_adds_up_over_imports_and_files_of_tests() {
    let shapes = include_str!("test/shapes.jmf");
    let first = "import 'lib/shapes';\n@Test signs() { sign(-1); sign(1); }\n@Test divides() { fails(0); }";
    let second = "import 'lib/shapes';
        @Test others() { assertEqual([sign(2), firstEven[Str]([1, 3, 4]), Square(2).side], ['positive', 4, 4]); }";
    let project = Project::new().with("lib/shapes.jmf", shapes).with("a.jmf", first).with("b.jmf", second);
    let project = project.with("unused.jmf", "idle() {\n  println(1);\n}");
    let out = project.exits(1, "test . --coverage lcov.info").out;
    assert!(out.ends_with("2 passed, 1 failed\n19 of 29 lines ran (65.5%)\n"), "{out}");

    let lcov = String::from_utf8(project.read("lcov.info")).unwrap();
    let record = |name: &str| {
        let start = format!("SF:{}\n", project.path(name).canonicalize().unwrap().display());
        lcov.split_once(&start).and_then(|(_, rest)| rest.split_once("end_of_record\n")).unwrap().0
    };
    let counts =
        (1..).zip(shapes.lines()).filter_map(|(line, text)| Some(format!("DA:{line},{}", text.split_once(" // ")?.1)));
    let lines: Vec<_> = record("lib/shapes.jmf").lines().filter(|line| line.starts_with("DA:")).collect();
    assert_eq!(lines, counts.collect::<Vec<_>>());
    assert!(record("lib/shapes.jmf").contains("FNDA:3,sign/1\nFNDA:1,firstEven/1\nFNDA:0,neverCalled/1\n"), "{lcov}");
    assert_eq!(record("unused.jmf"), "FN:1,idle/0\nFNDA:0,idle/0\nFNF:1\nFNH:0\nDA:1,0\nDA:2,0\nLF:2\nLH:0\n");
    assert!(project.exits(2, "test . --coverage a.jmf").err.contains("source file"));
}
