//! `jmf check --fix`, and the fixes in the formats for tools.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::project::{Project, places, saved_variants};

const UNTIDY: &str = "strict;
import 'std/json';
import 'std/layouts'; // é😀
shout(text:Str):Str { println(text); text }
work():Int {
  var kind = Packed;
  var kinds = [kind];
  var said = shout('😀');
  return 1;
  println('never');
  // This stays.
  2
}
println(work());
";

const TIDY: &str = "strict;
// é😀
shout(text:Str):Str { println(text); text }
work():Int {
  shout('😀');
  return 1;
  // This stays.
}
println(work());
";

#[test]
fn fixes_are_applied_until_none_is_left_and_the_program_does_the_same() {
    let project = Project::new().with("a.jmf", UNTIDY);
    let before = project.exits(0, "run --interpret a.jmf").out;
    let fixed = project.exits(0, "check --fix --deny-warnings a.jmf");
    assert_eq!((&*fixed.out, &*fixed.err), ("", "Fixed 6 warnings in a.jmf.\n"));
    assert_eq!(String::from_utf8(project.read("a.jmf")).unwrap(), TIDY);
    assert_eq!(project.exits(0, "run --interpret a.jmf").out, before);
    assert_eq!(project.listing(), ["a.jmf"]);

    let inode = || project.path("a.jmf").metadata().unwrap().ino();
    let first = inode();
    assert_eq!((&*project.exits(0, "check --fix a.jmf").err, inode()), ("", first));
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let mixed = |text: &str| text.replace("{\n", "{\r\n").replace("strict;\n", "strict;\r\n").into_bytes();
    let variants = saved_variants(UNTIDY).into_iter().zip(saved_variants(TIDY)).chain([(mixed(UNTIDY), mixed(TIDY))]);
    for (untidy, tidy) in variants {
        let project = Project::new().with("café menu/a.jmf", untidy);
        project.exits(0, "check --fix .");
        assert_eq!(project.read("café menu/a.jmf"), tidy);
    }
}

#[test]
fn permissions_and_links_are_kept() {
    let project = Project::new().with("a.jmf", UNTIDY);
    fs::set_permissions(project.path("a.jmf"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink("a.jmf", project.path("link.jmf")).unwrap();
    project.exits(0, "check --fix link.jmf a.jmf");
    assert_eq!(project.read("a.jmf"), TIDY.as_bytes());
    assert_eq!(project.path("a.jmf").metadata().unwrap().mode() & 0o777, 0o750);
    assert!(project.path("link.jmf").is_symlink());
}

#[test]
fn what_could_change_the_program_or_lose_a_comment_stays() {
    for body in [
        "var n = 1 / zero; 0",
        "n:Int = loose; 0",
        "n:Int = loose.size(); 0",
        "var n = 1; n := 2; 0",
        "var n = 'a'.length(); 0",
        "var cell = (loose as VectorOf(Error)).removeLast(); 0",
        "var reset = op() { zero := 0; }; zero",
        "var n = [1, /* why */ 2]; 0",
        "var value = { print(''); zero + 1; var n = 2; }; println(value); 0",
        "println([1].map(op(n) { throw Error.new('no'); n })); 0",
        "println(exit(1)); 0",
        "if zero = 0 { print(''); }\n var n = 1;\n -1",
    ] {
        let program = format!("strict;\nf(zero:Int, loose:Dyn):Int {{ {body} }}\n");
        let project = Project::new().with("a.jmf", &program);
        let found = project.exits(0, "check --fix --format json a.jmf").json_lines();
        assert!(!found.is_empty() && found.iter().all(|it| it.get("fix").is_none()), "{body}: {found:#?}");
        assert_eq!(project.read("a.jmf"), program.as_bytes(), "{body}");
    }
}

#[test]
fn only_named_strict_files_without_errors_are_changed() {
    let files = [
        ("main.jmf", "import 'untidy';\n".to_owned()),
        ("untidy.jmf", UNTIDY.into()),
        ("loose.jmf", UNTIDY.replace("strict;", "")),
        ("broken.jmf", format!("{UNTIDY}oops;\n")),
        ("silenced.jmf", "strict;\nimport 'std/json'; // jmf:allow(unused-import)\n".into()),
    ];
    let project = files.iter().fold(Project::new(), |project, (name, text)| project.with(name, text));
    let checked = project.exits(1, "check --fix --format short main.jmf loose.jmf broken.jmf silenced.jmf");
    assert!(places(&checked).contains(&"untidy.jmf:2".into()) && checked.err.is_empty(), "{checked:#?}");
    let as_strict = project.exits(0, "check --strict --format json loose.jmf").json_lines();
    assert!(!as_strict.is_empty() && as_strict.iter().all(|it| it.get("fix").is_none()), "{as_strict:#?}");
    for (name, text) in files {
        assert_eq!(project.read(name), text.as_bytes(), "{name}");
    }
}

#[test]
fn a_failed_write_leaves_the_file_as_it_was() {
    let program = format!("{UNTIDY}// {}\n", "long ".repeat(2_000));
    let project = Project::new().with("a.jmf", &program);
    let finished = crate::project::exits(2, &mut project.limited("ulimit -f 1", "check --fix a.jmf"));
    assert!(finished.err.contains("cannot write a.jmf"), "{finished:#?}");
    assert_eq!((project.read("a.jmf"), project.listing()), (program.into_bytes(), vec!["a.jmf".into()]));
}

#[test]
fn json_and_sarif_carry_the_edits() {
    let project = Project::new().with("a.jmf", "strict;\nimport 'std/json';\n[1].cons(2);\n");
    let found = project.exits(0, "check a.jmf --format json").json_lines();
    let edit = json!({ "line": 2, "column": 1, "endLine": 3, "endColumn": 1, "text": "" });
    assert_eq!(found[0]["fix"], json!({ "title": "remove the import", "edits": [edit] }));
    assert_eq!(found[1].get("fix"), None);

    let log: Value = serde_json::from_str(&project.exits(0, "check a.jmf --format sarif").out).unwrap();
    let results = &log["runs"][0]["results"];
    let region = json!({ "startLine": 2, "startColumn": 1, "endLine": 3, "endColumn": 1 });
    let replacement = json!({ "deletedRegion": region, "insertedContent": { "text": "" } });
    let change = json!({ "artifactLocation": { "uri": "a.jmf" }, "replacements": [replacement] });
    assert_eq!(
        results[0]["fixes"],
        json!([{ "description": { "text": "remove the import" }, "artifactChanges": [change] }])
    );
    assert_eq!(results[1].get("fixes"), None);
}
