//! `jmf new`, and the commands without arguments.

use std::fs;
use std::process::Command;

use super::World;
use crate::project::{Project, exits, places, saved_variants};

#[test]
fn a_new_project_passes_its_own_ci_from_any_of_its_folders() {
    let world = World(Project::new());
    exits(0, &mut world.command("", "new café-1"));
    let inside = |line: &str| exits(0, &mut world.command("café-1/tests", line));
    let ci = world.read("café-1/.github/workflows/ci.yml");
    let steps: Vec<_> =
        ci.lines().filter_map(|line| line.split_once("run: jmf ")).map(|(_, step)| inside(step)).collect();
    assert!(steps.len() == 4 && steps[3].out.contains("1 passed, 0 failed"), "{steps:#?}");
    assert!(world.read("café-1/src/main.jmf").starts_with("strict;"));
    assert_eq!(inside("build").err, "Built ../build/café-1\n");
    assert_eq!(exits(0, &mut Command::new(world.0.path("café-1/build/café-1"))).out, "Hello from café-1!\n");
    assert_eq!(exits(0, &mut world.command("", "run --interpret café-1")).out, "Hello from café-1!\n");
}

#[test]
fn new_takes_an_empty_folder_and_spoils_no_other() {
    let project = Project::new().with("full/notes", "mine").with("empty/.git/HEAD", "");
    for line in ["new full", "new full/notes", "new std", "new main", "new it's", "new a --name ../b"] {
        project.exits(2, line);
    }
    assert_eq!((project.listing(), project.read("full/notes")), (vec!["empty".into(), "full".into()], b"mine".into()));
    project.exits(0, "new empty --name shop");
    assert!(project.path("empty/src/shop.jmf").exists() && project.path("empty/.git/HEAD").exists());
}

#[test]
fn a_first_value_is_not_taken_for_the_file_where_it_cannot_be_one() {
    let world = World::new();
    world.write("app/jmf.toml", "main = 'tool.jmf'").write("app/other.jmf", "print('other' + args());");
    world.write("app/tool.jmf", "class Point { x:Int; }\nprint(args());");
    assert_eq!(world.exits(0, "run --interpret -- other.jmf -x").out, "[other.jmf,-x]");
    assert_eq!(world.exits(0, "run --interpret other.jmf -- -x").out, "other[-x]");
    for line in ["layout", "layout Point", "expand Point", "expand tool.jmf Point", "diagram", "explain"] {
        assert!(world.exits(0, line).out.contains("Point"), "{line}");
    }
    assert!(!world.exits(0, "diagram --kernel").out.contains("Point"));
}

#[test]
fn outside_a_project_the_usage_error_says_what_is_missing() {
    for line in ["run", "fmt", "update", "add ../a"] {
        assert!(Project::new().exits(2, line).err.contains("no jmf.toml in this folder or above it"), "{line}");
    }
}

#[test]
fn a_dependency_is_not_checked_formatted_fixed_or_tested() {
    let world = World::new();
    let untidy = "strict;\nf( ):Int { var unused = 1; 2 }\n@Test fails() { assertEqual(1, 2); }\n";
    for package in ["app/vendor/near", "far"] {
        world.write(&format!("{package}/untidy.jmf"), untidy).write(&format!("{package}/broken.jmf"), "class {");
    }
    world.commit("far");
    world.depends("app", "near = { path = 'vendor/near' }\nfar = { git = 'URL/far' }");
    world.write("app/src/main.jmf", "import 'near/untidy';\nimport 'far/untidy';\n\n@Test passes() {}\n");
    for line in ["check --deny-warnings", "check . --fix", "fmt", "fmt --check .", "fmt .jmf/git src"] {
        assert_eq!(world.exits(0, line).out, "", "{line}");
    }
    assert!(world.exits(0, "test --interpret").out.contains("1 passed, 0 failed"));
    assert_eq!(world.read("app/vendor/near/untidy.jmf"), untidy);
    assert!(places(&world.exits(1, "check vendor/near --format short")).contains(&"vendor/near/broken.jmf:1".into()));
}

#[test]
fn a_faulty_manifest_is_reported_once_with_its_line() {
    let world = World::new();
    world.write("app/a.jmf", "").write("app/b.jmf", "");
    for (text, reason) in [
        ("\nname = 3", "jmf.toml:2: invalid type: integer"),
        ("name = 'a/b'", "jmf.toml:1: 'a/b' cannot name a package"),
        ("[dependencies\n", "jmf.toml:1: unclosed table"),
        ("[dependencies]\nstd = { path = '.' }", "jmf.toml:2: the dependency std: 'std' is the name of the standard"),
        ("[dependencies]\na = '1.0'", "there is no registry"),
        ("[dependencies]\na = { git = 'x', tga = 'v1' }", "there is no setting `tga`"),
        ("[dependencies]\na = { git = 'x', tag = 'v', rev = 'abcd' }", "give only one of"),
        ("[dependencies]\na = { git = 'x', path = 'y' }", "give either `path` or `git`"),
        ("[dependencies]\na = { path = 'absent' }", "cannot take a from the folder absent: No such file"),
    ] {
        let said = world.write("app/jmf.toml", text).exits(2, "check").err;
        assert!(said.contains(reason) && said.lines().count() == 1, "{text}: {said}");
    }
    let said = world.write("app/jmf.toml", "[dependancies]").exits(0, "check").err;
    assert!(said.starts_with("warning: jmf.toml has no setting `dependancies`"), "{said}");
}

#[test]
fn add_and_remove_change_one_line_however_the_manifest_was_saved() {
    let world = World::new();
    world.write("a \"b\"/x.jmf", "").write("old/x.jmf", "").write("app/src/main.jmf", "");
    let before = "# mine\n[dependencies] # too\nold = { path = '../old' }\n\n# the end\n";
    let after = before.replace("}\n", "}\n\"é\" = { path = '../a \"b\"' }\n");
    for (before, after) in saved_variants(before).into_iter().zip(saved_variants(&after)) {
        fs::write(world.0.path("app/jmf.toml"), &before).unwrap();
        exits(0, world.command("app/src", "add é --path").arg("../../a \"b\""));
        assert_eq!(world.0.read("app/jmf.toml"), after);
        world.exits(0, "remove é");
        assert_eq!(world.0.read("app/jmf.toml"), before);
    }
    let unusual = "[dependencies.old]\npath = '../old'\n";
    world.write("app/jmf.toml", unusual).refuses("remove old", "cannot edit jmf.toml");
    world.refuses("add URL/absent", "cannot fetch absent");
    world.refuses("remove absent", "has no dependency absent");
    assert_eq!(world.read("app/jmf.toml"), unusual);
}
