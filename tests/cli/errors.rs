//! `jmf errors`. Its examples are compiled as it prints them, and each has a snapshot of what `jmf check` says.

use std::process::Command;

use jmf_diagnostics::Id;

use crate::process::finish;
use crate::project::Project;

/// The indented blocks of an explanation, each with the line that introduces it.
fn blocks(explanation: &str) -> Vec<(&str, String)> {
    let paragraphs: Vec<_> = explanation.split("\n\n").collect();
    let unindented = |code: &str| code.lines().map(|line| format!("{}\n", &line[4..])).collect();
    paragraphs
        .windows(2)
        .filter(|pair| pair[1].starts_with("    "))
        .map(|pair| (pair[0], unindented(pair[1])))
        .collect()
}

fn check_explanation(id: &str) {
    let mut project = Project::new();
    let explanation = project.exits(0, &format!("errors {id}")).out;
    let (mut flags, mut shown, mut corrected) = ("", String::new(), None);
    for (heading, code) in blocks(&explanation) {
        let quoted = heading.split('`').nth(1);
        match heading.split([',', ':']).next().unwrap() {
            "Corrected" => {
                corrected = Some(code);
                continue;
            }
            "Beside it" => project = project.with(quoted.unwrap(), &code),
            "Example" if heading.contains("shell command") => {
                let mut shell = Command::new("sh");
                assert_eq!(finish(shell.args(["-c", &code]).current_dir(project.path("")), b"").status, Some(0));
            }
            "Example" => (project, flags) = (project.with("example.jmf", &code), quoted.unwrap_or("")),
            _ => panic!("{id} has a block under {heading:?}"),
        }
        shown += &format!("----- {heading}\n{code}\n");
    }
    let check = format!("check example.jmf --deny-warnings {flags}");
    let found = project.exits(1, &format!("{check} --format json")).json_lines();
    assert!(!found.is_empty() && found.iter().all(|diagnostic| diagnostic["id"] == id), "{id}: {found:#?}");
    insta::assert_snapshot!(id, format!("{shown}----- Output:\n{}", project.exits(1, &check).out), "");
    if let Some(code) = corrected {
        project.with("example.jmf", code).exits(0, &check);
    }
}

#[test]
fn each_example_gives_its_own_diagnostic_and_each_correction_none() {
    let fails = |id: &&str| std::panic::catch_unwind(|| check_explanation(id)).is_err();
    assert_eq!(Id::ALL.iter().map(|id| id.name()).filter(fails).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_list_has_a_summary_for_each_id() {
    let list = Project::new().exits(0, "errors").out;
    assert_eq!(list.lines().count(), Id::ALL.len());
    assert!(list.lines().all(|line| line.ends_with('.')), "{list}");
}

#[test]
fn a_misspelt_id_gets_a_suggestion() {
    assert!(Project::new().exits(2, "errors unknown-slat").err.contains("'unknown-slot'"));
}

#[test]
fn a_looping_hook_is_reported_once_and_runs_to_its_limit_once() {
    let hook =
        "typeCheckGet(slot:Str):Classifier { var n = 0; while (true) { n += 1; if n = 2000 then trace('far'); } Int }";
    let accesses: String = (0..50).map(|n| format!("P.new().slot{n};\n")).collect();
    let project = Project::new()
        .with("a.jmf", format!("class M extends Class {{ {hook} }}\nclass P metaclass M {{}}\n{accesses}"));
    let finished = project.exits(1, "check a.jmf --hook-steps 200000 --format short");
    assert_eq!((finished.out.lines().count(), finished.err.matches("far").count()), (1, 1), "{finished:#?}");
}
