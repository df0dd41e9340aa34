//! `jmf compare`

use crate::project::Project;

const COUNTER: &str =
    "class Counter { count:Int; step:Int; }\nvar c = Counter.new();\nc.count += 2;\nprintln(c.count);";

/// The words of the table's row for a metaclass.
fn row<'a>(table: &'a str, metaclass: &str) -> Vec<&'a str> {
    let mut rows = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.find(|words| words.first() == Some(&metaclass)).unwrap_or_else(|| panic!("{metaclass} in {table}"))
}

#[test]
fn each_metaclass_gets_a_row_and_no_file_changes() {
    let project = Project::new().with("a.jmf", COUNTER);
    let table = project.exits(0, "compare a.jmf --class Counter --metaclass Class,Columns --runs 2").out;
    assert!(row(&table, "Class").ends_with(&["24", "B"]) && row(&table, "Columns").ends_with(&["8", "B"]), "{table}");
    assert!(!row(&table, "Class").contains(&"-") && table.ends_with("The outputs agree.\n"), "{table}");
    assert_eq!((project.listing(), project.read("a.jmf")), (vec!["a.jmf".into()], COUNTER.into()));
}

#[test]
fn a_variant_with_errors_does_not_stop_the_others() {
    let line = "compare a.jmf --class Counter --metaclass Struct,Absent,Class --runs 1";
    let finished = Project::new().with("a.jmf", COUNTER).exits(1, line);
    for part in ["With metaclass Struct:", "error[const-slot]", "a.jmf:3:", "With metaclass Absent:"] {
        assert!(finished.err.contains(part), "{part} in {finished:#?}");
    }
    assert!(row(&finished.out, "Struct").ends_with(&["does", "not", "compile"]), "{finished:#?}");
    assert!(row(&finished.out, "Class").contains(&"1.00"), "{finished:#?}");
}

#[test]
fn different_output_and_failed_runs_are_reported() {
    let source = "class Cell metaclass Sparse { n:Int; }
        class Broken extends Class { instantiate(args:[Obj]):Obj = throw Error.new('out of order'); }
        println(Cell.new());";
    let line = "compare a.jmf --class Cell --metaclass Class,Sparse,Broken --runs 1";
    let finished = Project::new().with("a.jmf", source).exits(1, line);
    assert!(
        finished.out.contains("The outputs differ: Sparse") && finished.err.contains("out of order"),
        "{finished:#?}"
    );
    assert!(row(&finished.out, "Broken").contains(&"failed"), "{finished:#?}");
}

#[test]
fn the_class_may_be_imported_and_generic_and_the_program_takes_arguments() {
    let project = Project::new()
        .with("box.jmf", "class Base {}\npackage P { class BoxOf(T:Obj) extends Base { item:T; } }")
        .with("a.jmf", "import 'box';\nassertEqual(args(), ['-x']);\nprintln(P::BoxOf(Int).new().item);");
    let table = project.exits(0, "compare a.jmf --class BoxOf --metaclass Class,Watched --runs 1 -- -x").out;
    assert!(row(&table, "Watched").ends_with(&["24", "B"]) && table.ends_with("agree.\n"), "{table}");
}

#[test]
fn an_unknown_class_or_an_empty_name_is_wrong_usage() {
    let project = Project::new().with("a.jmf", COUNTER);
    assert!(project.exits(2, "compare a.jmf --class Absent --metaclass Class").err.contains("no class Absent"));
    assert!(project.exits(2, "compare a.jmf --class Counter --metaclass Class,").err.contains("--metaclass"));
}

#[test]
fn mappings_are_compared_in_every_file_and_written_as_json() {
    let cards =
        "import 'std/rows';\nclass Card { rank:Int; Card(rank); }\nrankOf(card:RowOf(Card, ByRow)):Int = card.rank;";
    let main = "import 'cards'; import 'std/rows';\nprintln(rankOf(RowsOf(Card, ByRow).new().add(Card(9))[0]));";
    let project = Project::new().with("cards.jmf", cards).with("a.jmf", main);
    let line = "compare a.jmf --class Card --mapping ByColumn,Narrow(Int,Bits(3),ByRow) --runs 2 --format json";
    let finished = project.exits(1, line);
    assert!(finished.err.contains("9 does not fit rank, which is stored as Bits(3)"), "{finished:#?}");
    let report = &finished.json_lines()[0];
    let [fine, narrow] = &report["variants"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&report["version"], &report["varied"], &fine["ratio"]), (&1.into(), &"mapping".into(), &1.0.into()));
    assert_eq!((&fine["name"], fine["runs"].as_array().unwrap().len()), (&"ByColumn".into(), 2));
    assert_eq!(narrow["error"], "failed (exit status: 1)");
    let plain = Project::new().with("a.jmf", COUNTER);
    assert!(plain.exits(2, "compare a.jmf --class Counter --mapping ByRow").err.contains("no RowsOf(Counter"));
}

#[test]
fn the_chart_names_each_variant_as_text() {
    let project = Project::new().with("a.jmf", COUNTER);
    project.exits(1, "compare a.jmf --class Counter --metaclass Class,A<B --runs 1 --format svg -o chart.svg");
    let chart = String::from_utf8(project.read("chart.svg")).unwrap();
    for part in [">Class<", " ms (1.00)<", ">A&lt;B<", ">does not compile<"] {
        assert!(chart.contains(part), "{part} in {chart}");
    }
}
