//! `jmf check`

use serde_json::Value;

use crate::project::{COMPUTED_NAME, HELLO, Project, UNKNOWN_SLOT, exits, places};

const BAD_SYNTAX: &str = "x := ;\n";

#[test]
fn a_good_program_is_not_run_and_needs_no_linker() {
    let project = Project::new().with("a.jmf", HELLO);
    let finished = exits(0, project.command("check a.jmf").env("PATH", ""));
    assert_eq!((finished.out.as_str(), finished.err.as_str()), ("", ""));
}

#[test]
fn strict_shows_what_a_file_would_need_and_leaves_its_imports_alone() {
    let project = Project::new()
        .with("a.jmf", "import 'b';\nnothing():Str = null;\nprintln(other());\n")
        .with("b.jmf", "other():Str = null;\n");
    project.exits(0, "check a.jmf");
    let report = project.exits(1, "check a.jmf --strict --format short").out;
    assert!(report.starts_with("a.jmf:2:17: error[maybe-null]") && report.lines().count() == 1, "{report}");
}

#[test]
fn every_format_goes_to_standard_output() {
    let project = Project::new().with("a.jmf", UNKNOWN_SLOT);
    let shown = |format| project.exits(1, &format!("check a.jmf --format {format}"));

    let human = shown("human").out;
    assert!(human.starts_with("error[unknown-slot]") && human.contains("Point.new().z;"), "{human}");
    assert!(!human.contains('\x1B'), "colour is for terminals");
    let short = shown("short").out;
    assert!(
        short.starts_with("a.jmf:2:") && short.ends_with(": error[unknown-slot]: Point has no slot 'z'\n"),
        "{short}"
    );
    let [json] = &shown("json").json_lines()[..] else { panic!("wanted one diagnostic") };
    let keys: Vec<_> = json.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["file", "line", "column", "endLine", "endColumn", "severity", "id", "message", "notes"]);
    assert!(shown("github").out.starts_with("::error file=a.jmf,line=2,"));
    let sarif: Value = serde_json::from_str(&shown("sarif").out).unwrap();
    assert_eq!(sarif["runs"][0]["results"][0]["ruleId"], "unknown-slot");
}

#[test]
fn folders_are_searched_in_order_without_what_is_ignored() {
    let mut project = Project::new().with(".gitignore", "build/\n*.old.jmf\n");
    for name in ["z.jmf", "b/c.jmf", "a.jmf", "build/d.jmf", "e.old.jmf", "notes.txt"] {
        project = project.with(name, BAD_SYNTAX);
    }
    let found = |paths| places(&project.exits(1, &format!("check --syntax-only --format short {paths}")));
    assert_eq!(found(". ./a.jmf b"), ["a.jmf:1", "b/c.jmf:1", "z.jmf:1"]);
    assert_eq!(found("notes.txt e.old.jmf"), ["e.old.jmf:1", "notes.txt:1"]);
}

#[test]
fn finding_no_file_is_status_2() {
    assert_eq!(Project::new().with("notes.txt", "").exits(2, "check .").err, "error: found no .jmf file under .\n");
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let project = Project::new().with("b.jmf", BAD_SYNTAX);
    std::os::unix::fs::symlink("nowhere", project.path("a.jmf")).unwrap();
    let finished = project.exits(2, "check --syntax-only --format short .");
    assert_eq!(places(&finished), ["b.jmf:1"]);
    assert!(finished.err.contains("cannot read a.jmf"), "{finished:#?}");
}

#[test]
fn an_imported_error_is_reported_once() {
    let project = Project::new()
        .with("a.jmf", "import 'lib/shapes';")
        .with("app/b.jmf", "import '../lib/shapes.jmf';")
        .with("lib/shapes.jmf", UNKNOWN_SLOT);
    assert_eq!(places(&project.exits(1, "check --format short .")), ["lib/shapes.jmf:2"]);
    assert_eq!(places(&project.exits(1, "check --format short app")), ["lib/shapes.jmf:2"]);
}

#[test]
fn a_missing_import_is_an_error_in_the_program() {
    let shown = Project::new().with("a.jmf", "import 'absent';").exits(1, "check --format short a.jmf").out;
    assert!(shown.contains("error[unknown-import]") && shown.contains("absent"), "{shown}");
}

#[test]
fn syntax_only_ignores_types() {
    assert_eq!(Project::new().with("a.jmf", UNKNOWN_SLOT).exits(0, "check --syntax-only a.jmf").out, "");
}

fn with_typing_hook(statement: &str) -> Project {
    let metaclass = format!("class M extends Class {{ typeCheckGet(slot:Str):Classifier {{ {statement}; Int }} }}");
    Project::new().with("a.jmf", metaclass + "\nclass C metaclass M {}\nf(c:C):Int = c.x;\n")
}

#[test]
fn warnings_fail_only_when_denied() {
    let project = with_typing_hook("typeWarning('careful')");
    assert!(project.exits(0, "check a.jmf").out.contains("careful"));
    assert!(project.exits(1, "check --deny-warnings a.jmf").out.contains("careful"));
}

#[test]
fn hook_steps_sets_the_limit() {
    let project = with_typing_hook("var n = 0; while (n < 500000) { n += 1; }");
    assert_eq!(project.exits(0, "check a.jmf").out, "");
    assert!(project.exits(1, "check --hook-steps 400000 a.jmf").out.contains("error[evaluation-limit]"));
}

#[test]
fn a_trace_goes_to_standard_error() {
    let finished = with_typing_hook("trace('asked for ' + slot)").exits(0, "check --format json a.jmf");
    assert!(finished.out.is_empty() && finished.err.contains("asked for x\n"), "{finished:#?}");
}

#[test]
fn dynamic_accesses_fail_only_when_denied() {
    let project = Project::new().with("a.jmf", COMPUTED_NAME);
    project.exits(0, "check a.jmf");
    let finished = project.exits(1, "check --deny-dynamic --format short a.jmf");
    assert_eq!(places(&finished), ["a.jmf:3"]);
    assert!(finished.out.contains("error[dynamic-access]"), "{finished:#?}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let project = Project::new().with("a.jmf", BAD_SYNTAX);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let finished = project.command("check --syntax-only --format short a.jmf").stdout(writer).output().unwrap();
    assert_eq!((finished.status.code(), finished.stderr), (Some(1), Vec::new()));
}
