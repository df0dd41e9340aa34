//! Where imports lead, and dependencies of dependencies.

use std::os::unix::fs::symlink;

use super::World;

const COUNTED: &str = "class Counted extends Class { greeting():Str = embed('../greeting.txt'); }\n";

#[test]
fn a_metaclass_is_shared_through_paths_and_repositories_as_one_class() {
    let world = World::new();
    world.write("meta/src/meta.jmf", COUNTED).write("meta/greeting.txt", "hello").commit("meta");
    world.depends("shapes", "meta = { git = 'URL/meta', branch = 'main' }\ninner = { path = 'inner' }");
    world.write("shapes/inner/inner.jmf", "const SIDES = 4;");
    world.write(
        "shapes/src/flat/square.jmf",
        "import 'meta'; import 'inner';\nclass Square metaclass Counted { n:Int = SIDES; }",
    );
    world.commit("shapes");
    world.depends("near", "shapes = { git = 'URL/shapes' }");
    world.write("near/src/near.jmf", "import 'shapes/flat/square';\nsquare():Square = Square.new();");
    world.depends("app", "near = { path = '../near' }\nmeta = { git = 'URL/meta' }");
    world.write(
        "app/src/main.jmf",
        "import 'near'; import 'meta';\ns := square(); print((s.of() as Counted).greeting() + s.n);",
    );
    world.prints("hello4");
    assert!(!world.0.path("near/jmf.lock").exists() && !world.0.path("near/.jmf").exists());
    let said = world.write("app/src/main.jmf", "import 'shapes/flat/square';").exits(1, "check").out;
    assert!(said.contains("jmf.toml has no dependency shapes, only meta, near"), "{said}");
}

#[test]
fn a_file_beside_the_importer_comes_first_unless_it_is_the_importer() {
    let world = World::new();
    world.write("a/a.jmf", "print('package ');").depends("app", "a = { path = '../a' }");
    world.write("app/src/main.jmf", "import 'a';").write("app/src/a.jmf", "import 'a'; print('file');");
    world.prints("package file");
}

#[test]
fn a_cycle_is_named() {
    let world = World::new();
    world.depends("app", "a = { path = '../a' }").depends("a", "b = { path = '../b' }");
    world.depends("b", "a = { path = '../a' }").refuses("fetch", "cycle: a -> b -> a");
    world.depends("b", "top = { path = '../app' }").refuses("fetch", "cycle: app -> a -> b -> app");
    world.depends("c", "c = { git = 'URL/c' }").commit("c");
    world.depends("app", "c = { git = 'URL/c' }").refuses("update", "cycle: c -> c");
    assert!(!world.0.path("app/jmf.lock").exists());
}

#[test]
fn a_clash_names_both_sides_and_an_override_ends_it() {
    let world = World::new();
    let (old, _) = (world.publish("base", "old"), world.publish("base", "new"));
    world.depends("a", &format!("base = {{ git = 'URL/base', rev = '{old}' }}"));
    world.write("a/a.jmf", "import 'base'; print(base());").write("app/main.jmf", "import 'a';");
    world.depends("app", "a = { path = '../a' }\nbase = { git = 'URL/base' }");
    let url = world.url("base");
    let sides =
        format!("named base:\n  a takes it from {url} (rev {old})\n  app takes it from {url} (default branch)\n");
    world.refuses("check", &sides);
    world.depends("app", "a = { path = '../a' }\nbase = { git = 'URL/base', override = true }").prints("new");
}

#[test]
fn a_dependency_imports_and_embeds_only_its_own_files() {
    let world = World::new();
    world.write("app/secret.jmf", "").write("app/secret.txt", "x").depends("app", "nosy = { path = 'nosy' }");
    let nosy = "import '../secret';\nimport '../absent';\nimport 'link';\nconst A = embed('../secret.txt');\n";
    world.write("app/nosy/nosy.jmf", nosy).write("app/src/main.jmf", "import 'nosy';\nimport 'nosy/../secret';");
    symlink("../secret.jmf", world.0.path("app/nosy/link.jmf")).unwrap();
    let found = world.exits(1, "check src --format json").json_lines();
    assert!(
        found.len() == 5 && found.iter().all(|it| it["message"].as_str().unwrap().contains("is outside the")),
        "{found:#?}"
    );
    world.depends("app", "all = { path = '..' }").refuses("check", "a folder around the project needs a jmf.toml");
    world.depends("far", "up = { path = '../../..' }").commit("far");
    world.depends("app", "far = { git = 'URL/far' }").refuses("check", "outside its repository");
}
