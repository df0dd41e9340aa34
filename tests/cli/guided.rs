//! `jmf build --profile`

use std::process::Command;

use crate::project::{HELLO, Project, exits, saved_variants};

const PROGRAM: &str = include_str!("profile/guided.jmf");
/// As the first release of the format wrote it, for `PROGRAM`. It is never recorded again.
const VERSION_1: &str = include_str!("profile/guided.json");

fn project() -> Project {
    Project::new().with("a.jmf", PROGRAM).with("a.json", VERSION_1)
}

/// What the executable prints for the input that was profiled, and for the other.
fn behaviour(project: &Project, flags: &str) -> [String; 2] {
    assert_eq!(project.exits(0, &format!("build a.jmf {flags}")).err, "");
    [&[][..], &["odd"]].map(|args| exits(0, Command::new(project.path("a")).args(args).env("JMF_GC_STRESS", "1")).out)
}

#[test]
fn a_profile_orders_dispatch_and_sets_cold_code_aside() {
    let project = project();
    project.exits(0, "profile a.jmf -o new.json");
    let default = project.exits(0, "build a.jmf --emit ir").out;
    let guided = project.exits(0, "build a.jmf --emit ir --profile new.json").out;
    assert!(!default.contains("seldom") && guided.contains("seldom"), "{guided}");
    let tested = guided.lines().filter_map(|line| line.split("isExactly ").nth(1)?.split_whitespace().next());
    let shapes: Vec<_> = tested.filter(|class| ["Square", "Strip", "Dot", "Hole", "Flaw"].contains(class)).collect();
    assert_eq!(shapes[..2], ["Square", "Strip"], "{guided}");
}

#[test]
fn no_profile_changes_what_a_program_does() {
    let lies = VERSION_1.replace("Square", "Flaw").replace("Strip", "Str").replace(",1000]", ",0]");
    let project = project().with("lies.json", lies.replace(",750]", ",18446744073709551615]"));
    let expected = behaviour(&project, "");
    assert_ne!(expected[0], expected[1]);
    assert_eq!(behaviour(&project, "--profile a.json"), expected);
    assert_eq!(behaviour(&project, "--profile lies.json"), expected);
}

#[test]
fn a_profile_outlasts_moving_the_program_but_not_editing_it() {
    let project = project().with("moved/b.jmf", PROGRAM).with("a.jmf", format!("{PROGRAM}println(1);"));
    let project = project.with("utf16.json", &saved_variants(VERSION_1)[0]);
    assert!(project.exits(0, "build moved/b.jmf --emit ir --profile utf16.json").out.contains("seldom"));
    let stale = project.exits(0, "build a.jmf --emit ir --profile a.json");
    let warning =
        "warning: a.json is stale: a.jmf has changed since it was recorded, and is built without its guidance\n";
    assert_eq!(stale.err, warning);
    assert_eq!(stale.out, project.exits(0, "build a.jmf --emit ir").out);
}

#[test]
fn what_is_no_profile_of_the_program_is_refused() {
    let project = project().with("b.jmf", HELLO).with("cut.json", &VERSION_1[..VERSION_1.len() / 2]);
    let project = project.with("new.json", r#"{"version":2,"files":7}"#).with("other.json", r#"{"version":1}"#);
    for (line, problem) in [
        ("b.jmf --profile a.json", "a.json is a profile of a.jmf, not of b.jmf"),
        ("b.jmf --profile cut.json", "cut.json is not a profile, or is damaged"),
        ("b.jmf --profile other.json", "other.json is not a profile, or is damaged"),
        ("b.jmf --profile new.json", "new.json is a profile of version 2, but this jmf reads only up to version 1"),
        ("b.jmf --profile absent.json", "cannot read absent.json"),
        ("a.jmf --profile a.json -o a.json", "a.json is also an input"),
    ] {
        let finished = project.exits(2, &format!("build {line}"));
        assert!(finished.err.contains(problem), "{finished:#?}");
    }
    assert_eq!(project.listing(), ["a.jmf", "a.json", "b.jmf", "cut.json", "new.json", "other.json"]);
}
