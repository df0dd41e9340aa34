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
    let is_warning = Id::ALL.iter().any(|known| known.name() == id && known.is_warning());
    assert_eq!(found[0]["severity"] == "warning", is_warning, "Id::is_warning is wrong about {id}");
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

#[test]
fn habits_from_other_languages_get_advice() {
    let cases = [
        ("var n = 1; n = 2;", "to assign, write ':='"),
        ("var n = 1; n %= 2;", "write 'n := n % …'"),
        ("[1].map(n => n);", "JMF has no '=>'"),
        ("var f = (n) -> n;", "a closure is written"),
        ("do { println(1); } while (true);", "no keyword 'do'"),
        ("import java.util.List;", "imported by its path"),
        ("class Box[T] {}", "as in 'Box(T)'"),
        ("class A { var n = 1; }", "no 'var'"),
        ("class A { class B {} }", "classes do not nest"),
        ("f() { g(n:Int):Int = n; }", "operations do not nest"),
        ("var v = VectorOf(Int)();", "'VectorOf(Int).new()'"),
        ("class Box(T) { v:T; Box(v); } Box(3);", "Box(Int).new(3)"),
        ("class A { n = 1; }", "as in n:Int = …"),
        ("class A { f() {} } A.f();", "belongs to the instances of A"),
        ("class A { n:Int; } A.n;", "belongs to the instances of A"),
        ("package P { f() {} } P.f();", "P::f"),
        ("class A { f(n:Int) {} f(s:Str) {} }", "must differ in their number of parameters"),
        ("throw Error;", "an instance is Error.new(…)"),
        ("throw 'oops';", "Error.new('…')"),
        ("Math.sqrt(2.0);", "x.sqrt()"),
    ];
    for (source, advice) in cases {
        let checked = Project::new().with("a.jmf", source).exits(1, "check a.jmf --deny-warnings --format json");
        assert!(checked.json_lines().len() == 1 && checked.out.contains(advice), "{source}: {}", checked.out);
    }
}

#[test]
fn a_type_that_doubles_with_each_level_is_checked_at_once() {
    let steps: String = (0..50).map(|n| format!("var a{} = twice(a{n});\n", n + 1)).collect();
    for result in ["Pair(T,T)", "(T)->T"] {
        let source = format!("class Pair(A,B) {{}}\ntwice[T](x:T):{result} = null;\nf[T](a0:T) {{ {steps} }}\nf(1);");
        Project::new().with("a.jmf", source).exits(0, "check a.jmf");
    }
}
