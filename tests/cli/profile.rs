//! `jmf profile`

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::process::{Finished, finish};
use crate::project::{Project, UNKNOWN_SLOT, exits};

const SHAPES: &str = include_str!("profile/shapes.jmf");
/// Its argument says how it ends.
const ENDINGS: &str = "class Item { total:Int; idle:Str; }
var item = Item();
for (i in 0..1200) { item.total += 2; }
println('size ' + Item.instanceSize() + ', read ' + readLine());
deeper(depth:Int):Int = deeper(depth + 1) + deeper(depth + 2);
case args().head() {
  'throw' -> throw Error('gave up');
  'exit' -> exit(7);
  'recur' -> deeper(0);
  'wait' -> { eprintln('waiting'); while (true) {} }
  else 0
};";

static RECORDED: LazyLock<Finished> = LazyLock::new(|| {
    let project = Project::new().with("a.jmf", SHAPES).with("parts.jmf", include_str!("profile/parts.jmf"));
    project.exits(0, "profile a.jmf --format json")
});

fn named(list: &str, name: &str) -> Value {
    let profile: Value = serde_json::from_str(&RECORDED.out).unwrap();
    let found = profile[list].as_array().unwrap().iter().find(|it| it["name"] == name);
    found.unwrap_or_else(|| panic!("{name} is missing from {profile:#}")).clone()
}

/// The reads, the writes, the instances set and the range of each slot.
fn counts(class: &Value) -> Value {
    let slots = class["slots"].as_array().unwrap().iter();
    slots
        .map(|it| json!([it["reads"], it["writes"], it["instancesSet"], it["range"]["min"], it["range"]["max"]]))
        .collect()
}

fn endings() -> Project {
    Project::new().with("a.jmf", ENDINGS)
}

#[test]
fn every_shape_of_class_gets_the_same_counts() {
    for name in ["Plain", "Flags", "Table", "Few", "Parted", "Heir", "BoxOf(Int)", "Own", "Imported"] {
        let class = named("classes", name);
        let expected =
            json!([[200, 100, 100, 1, 100], [0, 100, 100, -49.5, -0.0], [100, 0, 0, false, false], [0, 20, 10, 7, 8]]);
        assert_eq!((counts(&class), &class["instances"]), (expected, &json!(100)), "{name}");
        let pairs = [(["x", "y"], 100), (["x", "on"], 100), (["x", "rare"], 10), (["y", "rare"], 10)];
        let pairs: Value = pairs.iter().map(|(slots, visits)| json!({ "slots": slots, "visits": visits })).collect();
        assert_eq!(class["together"], pairs, "{name}");
        assert_eq!(class["order"], json!({ "visits": 200, "sequential": 198 }), "{name}");
    }
    let imported = named("classes", "Imported");
    assert_eq!(imported["declared"], json!({ "file": "parts.jmf", "line": 1, "column": 7, "start": 6, "end": 14 }));
    assert_eq!(named("classes", "Flags")["slots"][0]["type"], "Bits(8)");
    assert!(!RECORDED.out.contains(r#""name":"Alias""#), "a plan is no part of the program's data");
}

#[test]
fn accesses_that_are_optimised_away_count_too() {
    let (vec, gone) = (named("classes", "Vec"), named("classes", "Gone"));
    assert_eq!(counts(&vec), json!([[100, 100, 50, 0, 49], [50, 50, 50, 0, 2]]));
    assert_eq!(counts(&gone), json!([[50, 50, 50, 10, 49]]));
    assert_eq!([&vec["instances"], &gone["instances"]], [50, 50]);
}

#[test]
fn slots_need_be_neither_attributes_nor_in_the_instance() {
    let (cells, record) = (named("classes", "Cells"), named("classes", "Record"));
    assert_eq!(counts(&cells), json!([[100, 100, 1, -100, 0], [0, 0, 0, null, null]]));
    assert_eq!([&cells["slots"][1]["name"], &cells["slots"][1]["type"]], ["spare", "Int"]);
    assert_eq!(counts(&record), json!([[100, 100, 50, 0, 2], [0, 0, 0, null, null]]));
    assert_eq!(record["instances"], 50);
}

#[test]
fn rows_are_counted_for_each_type_of_collection() {
    let [swept, probed] = ["ByColumn", "ByRow"].map(|it| named("collections", &format!("RowsOf(Particle,{it})")));
    let text =
        |place: &Value| &SHAPES[place["start"].as_u64().unwrap() as usize..place["end"].as_u64().unwrap() as usize];
    assert_eq!(text(&swept["written"][0]), "RowsOf(Particle, ByColumn)");
    assert_eq!(text(&swept["viewsWritten"][0]), "RowOf(Particle, ByColumn)");
    assert_eq!(swept["arguments"], json!(["Particle", "ByColumn"]));
    let expected = json!([[3000, 1000, 1000, 2.0, 2.0], [3000, 2000, 1000, 0.0, 2.0], [2000, 1000, 1000, 0, 0]]);
    assert_eq!(counts(&swept["rows"]), expected);
    assert_eq!(counts(&probed["rows"])[2], json!([1, 6001, 1001, 0, 4999]));
    assert_eq!([&swept["instances"], &swept["rows"]["instances"], &probed["rows"]["instances"]], [1, 1000, 1001]);
    assert_eq!(swept["rows"]["order"], json!({ "visits": 3000, "sequential": 2997 }));
    assert!(probed["rows"]["order"]["sequential"].as_u64().unwrap() < 1100, "{probed:#}");
}

#[test]
fn the_programs_output_keeps_out_of_json() {
    assert!(RECORDED.out.starts_with(r#"{"version":1,"program":"a.jmf","#) && RECORDED.json_lines().len() == 1);
    assert!(RECORDED.err.starts_with(&"10100\n".repeat(9)) && RECORDED.err.ends_with("\n4000\n"), "{}", RECORDED.err);
}

#[test]
fn the_table_follows_what_the_program_prints_and_it_ends_as_that_does() {
    let project = endings();
    let finished = finish(&mut project.command("profile a.jmf -- exit"), b"a line\n");
    let expected = "size 24, read a line

The program ended with status 7. This is what it did until then.

Item, metaclass Class (a.jmf:1): 1 instance

  slot   type  reads  writes  share  set in  range
  total  Int   1,200   1,200   100%       1  0 to 2400
  idle   Str       0       0     0%       0
";
    assert_eq!((finished.status, &*finished.out, &*finished.err), (Some(7), expected, ""));
    assert_eq!(project.listing(), ["a.jmf"]);
}

#[test]
fn a_program_that_fails_has_a_heat_map_or_a_profile_all_the_same() {
    let project = endings();
    let thrown = project.exits(1, "profile a.jmf -o heat.svg -- throw");
    assert!(thrown.out.starts_with("size 24") && thrown.err.contains("gave up"), "{thrown:#?}");
    let svg = String::from_utf8(project.read("heat.svg")).unwrap();
    // The busy slot and its eight bytes, and the key to the colours.
    assert!(svg.starts_with("<svg ") && svg.contains(">1,200<") && svg.matches("#f4674a").count() == 10, "{svg}");

    let overflowed = project.exits(1, "profile a.jmf --format json -- recur");
    assert!(overflowed.err.contains("StackOverflow"), "{overflowed:#?}");
    assert_eq!(overflowed.json_lines()[0]["classes"][0]["slots"][0]["reads"], 1200);
}

#[test]
fn a_program_that_is_stopped_has_a_profile() {
    let project = endings();
    let mut command = project.command("profile a.jmf -o a.json -- wait");
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.take().unwrap()).read_line(&mut String::new()).unwrap();
    exits(0, Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]));
    assert_eq!(child.wait().unwrap().code(), Some(143));
    let profile: Value = serde_json::from_slice(&project.read("a.json")).unwrap();
    assert_eq!([&profile["status"], &profile["classes"][0]["slots"][0]["writes"]], [143, 1200]);
}

#[test]
fn trouble_is_found_before_the_program_runs() {
    let project = endings().with("bad.jmf", UNKNOWN_SLOT);
    assert!(project.exits(1, "profile bad.jmf").err.contains("unknown-slot"));
    for (target, problem) in [("a.jmf", "is the name of a source file"), ("no/a.json", "the folder does not exist")] {
        let finished = project.exits(2, &format!("profile a.jmf -o {target} -- exit"));
        assert!(finished.out.is_empty() && finished.err.contains(problem), "{finished:#?}");
    }
}
