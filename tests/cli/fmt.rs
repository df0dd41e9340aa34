//! `jmf fmt`

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::process::finish;
use crate::project::{Project, saved_variants};

const UNTIDY: &str = "x:=1+2 ;   // é\n\n\n";
const TIDY: &str = "x := 1 + 2; // é\n";

#[test]
fn check_lists_what_formatting_would_change() {
    let project = Project::new().with("a.jmf", TIDY).with("b/c.jmf", UNTIDY);
    assert_eq!(project.exits(1, "fmt --check .").out, "b/c.jmf\n");
    assert_eq!(project.read("b/c.jmf"), UNTIDY.as_bytes());
    project.exits(0, "fmt .");
    assert_eq!(project.read("b/c.jmf"), TIDY.as_bytes());
    assert_eq!(project.exits(0, "fmt --check .").out, "");
}

#[test]
fn a_dash_is_standard_input() {
    let formatted = |line, text: &str| {
        let finished = finish(&mut Project::new().command(line), text.as_bytes());
        (finished.status.unwrap(), finished.out)
    };
    assert_eq!(formatted("fmt -", UNTIDY), (0, TIDY.into()));
    assert_eq!(formatted("fmt -", "x := ;"), (1, String::new()));
    assert_eq!(formatted("fmt --check -", UNTIDY), (1, "<stdin>\n".into()));
}

#[test]
fn a_file_that_does_not_parse_is_left_alone() {
    let project = Project::new().with("a.jmf", "x:= ;").with("b.jmf", b"x:='\xE9';").with("c.jmf", UNTIDY);
    let shown = project.exits(1, "fmt .").err;
    assert!(shown.contains("error[syntax]") && shown.contains("error[bad-encoding]"), "{shown}");
    assert_eq!(
        ["a.jmf", "b.jmf", "c.jmf"].map(|name| project.read(name)),
        [b"x:= ;", &b"x:='\xE9';"[..], TIDY.as_bytes()]
    );
}

#[test]
fn the_encoding_and_line_ends_are_kept() {
    for (untidy, tidy) in saved_variants(UNTIDY).into_iter().zip(saved_variants(TIDY)) {
        let project = Project::new().with("a.jmf", untidy);
        project.exits(0, "fmt a.jmf");
        assert_eq!(project.read("a.jmf"), tidy);
    }
}

#[test]
fn links_and_permissions_are_kept() {
    let project = Project::new().with("script", UNTIDY);
    fs::set_permissions(project.path("script"), Permissions::from_mode(0o750)).unwrap();
    symlink("script", project.path("link.jmf")).unwrap();
    project.exits(0, "fmt link.jmf");
    assert_eq!(project.read("script"), TIDY.as_bytes());
    assert_eq!(project.path("script").metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(project.path("link.jmf").is_symlink());
    assert_eq!(project.listing(), ["link.jmf", "script"]);
}
