//! How much code the programs of `tests/programs/budgets` become.

use crate::project::Project;

/// The most functions, and the most kilobytes beyond those of `hello`. Each is about a fifth above what it takes.
const BUDGETS: [(&str, usize, u64); 15] = [
    ("hello", 18, 0),
    ("printing_an_object", 32, 18),
    ("word_count", 48, 38),
    ("closures_over_lists", 26, 16),
    ("virtual_sends", 26, 40),
    ("comparing_values", 25, 12),
    ("catching", 24, 12),
    ("layouts", 48, 60),
    ("computed_slot", 29, 12),
    ("json", 180, 215),
    ("unknown_class", 72, 38),
    ("computed_send", 58, 30),
    ("computed_sends_to_collections", 1600, 1580),
    ("class_made_at_run_time", 240, 228),
    ("json_of_a_class_made_at_run_time", 560, 620),
];

fn budgeted(name: &str) -> Project {
    let path = format!("{}/tests/programs/budgets/{name}.jmf", env!("CARGO_MANIFEST_DIR"));
    Project::new().with("a.jmf", std::fs::read_to_string(path).unwrap())
}

fn kilobytes(project: &Project) -> u64 {
    project.exits(0, "build a.jmf");
    std::fs::metadata(project.path("a")).unwrap().len() / 1024
}

#[test]
fn typical_programs_keep_to_their_budgets() {
    let hello = kilobytes(&budgeted("hello"));
    let overspent = BUDGETS.into_iter().filter_map(|(name, most_functions, most_kilobytes)| {
        let project = budgeted(name);
        let listing = project.exits(0, "build a.jmf --emit ir").out;
        let functions = listing.lines().filter(|line| line.starts_with("function ")).count();
        let added = kilobytes(&project) - hello;
        let is_within = (1..=most_functions).contains(&functions) && added <= most_kilobytes;
        (!is_within).then(|| format!("{name} takes {functions} functions and {added} KB"))
    });
    assert_eq!(overspent.collect::<Vec<_>>(), [""; 0]);
    assert!(hello <= 180, "hello takes {hello} KB");
}

#[test]
fn json_for_a_known_type_has_no_accessor_for_a_computed_name() {
    let has_one = |program: &str| {
        let listing = Project::new().with("a.jmf", program).exits(0, "build a.jmf --emit ir").out;
        listing.lines().any(|line| line.starts_with("function ") && line.contains(" ?("))
    };
    assert!(!has_one(include_str!("../programs/json/every_layout.jmf")));
    assert!(has_one("class Cat { age:Int; }\nCat.new().set(args().head(), 1);"));
}

#[test]
fn timings_name_the_line_that_made_a_program_large() {
    let program = "class Cat { greet():Str = 'purr'; }\nvalues:[Obj] = [Cat.new(), 'text', [1]];\n\
        println(values.length());\nfor (value in values) { value.send[Obj](args().head(), args()); }\n";
    let shown = Project::new().with("a.jmf", program).exits(0, "build a.jmf --timings").err;
    let blame: Vec<_> = shown.lines().nth(5).unwrap().split(' ').collect();
    let [place, "brings", "in", share, "of", "the", total, "functions"] = blame[..] else { panic!("{shown}") };
    assert_eq!(place, "a.jmf:4");
    assert!(2 * share.parse::<usize>().unwrap() > total.parse().unwrap(), "{shown}");
}
