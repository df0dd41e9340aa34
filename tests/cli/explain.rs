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
    assert!(shown.starts_with("1 │ class Point") && shown.contains("static  get Point.x"), "{shown}");
    assert!(shown.ends_with("Accesses: 2 static, 0 virtual, 1 dynamic.\n"), "{shown}");
}

#[test]
fn a_program_with_errors_has_no_explanation() {
    let finished = Project::new().with("a.jmf", UNKNOWN_SLOT).exits(1, "explain --format json a.jmf");
    assert!(finished.out.is_empty() && finished.err.contains("error[unknown-slot]"), "{finished:#?}");
}
