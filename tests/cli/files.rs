//! Source files as people save and name them.

use std::os::unix::fs::symlink;

use jmf_diagnostics::MAX_SOURCE_BYTES;

use crate::project::{HELLO, Project, exits, places, saved_variants};

#[test]
fn encodings_and_line_ends_change_nothing() {
    let variants = saved_variants("#!/usr/bin/env jmf\n// größe\n\tprintln('é😀');");
    for bytes in variants {
        let project = Project::new().with("a.jmf", "import 'b';").with("b.jmf", bytes);
        assert_eq!(project.exits(0, "run --interpret a.jmf").out, "é😀\n");
    }
}

#[test]
fn places_count_lines_and_characters_in_any_encoding() {
    for bytes in saved_variants("1;\n'é😀' + §;\n") {
        let shown = Project::new().with("a.jmf", bytes).exits(1, "check --syntax-only --format short a.jmf").out;
        assert!(shown.starts_with("a.jmf:2:8: "), "{shown}");
    }
}

#[test]
fn a_legacy_encoding_is_named_as_the_cause() {
    let project = Project::new().with("a.jmf", "import 'b';").with("b.jmf", b"1;\nprintln('caf\xE9');");
    for line in ["a.jmf", "b.jmf", "--syntax-only b.jmf"] {
        let finished = project.exits(1, &format!("check --format short {line}"));
        assert_eq!(places(&finished), ["b.jmf:2"]);
        assert!(finished.out.contains("error[bad-encoding]"), "{finished:#?}");
    }
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let project = Project::new().with("a.jmf", vec![b' '; MAX_SOURCE_BYTES + 1]);
    assert!(project.exits(1, "check a.jmf").out.starts_with("error[file-too-large]"));
}

#[test]
fn paths_may_have_spaces_accents_and_dashes() {
    let project = Project::new().with("-mon été/-à b.jmf", "import 'c d';").with("-mon été/c d.jmf", HELLO);
    exits(0, project.command("build").args(["--", "-mon été/-à b.jmf"]));
    assert_eq!(exits(0, &mut std::process::Command::new(project.path("-à b"))).out, "hello\n");
}

#[test]
fn a_file_imported_by_several_spellings_runs_once() {
    let project = Project::new()
        .with("a.jmf", "import 'lib/b'; import './lib/../lib/b.jmf'; import 'link';")
        .with("lib/b.jmf", HELLO);
    symlink("lib/b.jmf", project.path("link.jmf")).unwrap();
    assert_eq!(project.exits(0, "run --interpret a.jmf").out, "hello\n");
}

#[test]
fn a_linked_file_imports_from_where_it_really_is() {
    let project = Project::new().with("real/a.jmf", "import 'b';").with("real/b.jmf", HELLO);
    symlink("real/a.jmf", project.path("link.jmf")).unwrap();
    assert_eq!(project.exits(0, "run --interpret link.jmf").out, "hello\n");
}
