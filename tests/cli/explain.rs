//! `jmf explain`

use crate::project::{COMPUTED_NAME, Project, UNKNOWN_SLOT};

#[test]
fn json_lists_the_files_own_accesses_in_order() {
    let project = Project::new().with("a.jmf", COMPUTED_NAME.to_owned() + "import 'b';").with("b.jmf", "Obj.new();");
    let sites = project.exits(0, "explain --format json a.jmf").json_lines();
    let summary: Vec<_> =
        sites.iter().map(|it| format!("{} {} {}", it["line"], it["kind"], it["resolution"])).collect();
    assert_eq!(summary, [r#"2 "new" "static""#, r#"2 "get" "static""#, r#"3 "get" "dynamic""#]);
    let keys: Vec<_> = sites[0].as_object().unwrap().keys().collect();
    assert_eq!(keys, ["line", "column", "kind", "name", "class", "resolution", "reason"]);
    assert_eq!((&sites[1]["class"], &sites[1]["name"]), (&"Point".into(), &"x".into()));
    assert_ne!(sites[2]["reason"], "");
}

#[test]
fn people_see_the_source_with_its_accesses() {
    let shown = Project::new().with("a.jmf", COMPUTED_NAME).exits(0, "explain a.jmf").out;
    assert!(
        shown.starts_with("1 │ class Point")
            && shown.contains("\n  ·                             └ static get Point.x\n"),
        "{shown}"
    );
    assert!(shown.ends_with("Accesses: 2 static, 0 virtual, 1 dynamic.\n"), "{shown}");
}

#[test]
fn a_program_with_errors_has_no_explanation() {
    let finished = Project::new().with("a.jmf", UNKNOWN_SLOT).exits(1, "explain --format json a.jmf");
    assert!(finished.out.is_empty() && finished.err.contains("error[unknown-slot]"), "{finished:#?}");
}

#[test]
fn one_line_comes_with_the_code_that_is_left_of_its_hooks() {
    let source = "class P metaclass Array(Int) { names = ['x', 'y']; }\nvar p = P.new();\nprintln(p.y);\n";
    let project = Project::new().with("a.jmf", source);
    let shown = project.exits(0, "explain a.jmf --line 3").out;
    assert!(shown.starts_with("3 │ println(p.y);") && shown.contains("cells") && !shown.contains("call"), "{shown}");
    assert_eq!(project.exits(0, "explain a.jmf --line 3 --format json").json_lines().len(), 1);
    assert!(project.exits(0, "explain a.jmf --line 1").out.contains("no access"));
    assert_eq!(project.exits(2, "explain a.jmf --line 4").err, "error: a.jmf has no line 4: it has 3 lines\n");
}
