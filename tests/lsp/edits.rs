//! Diagnostics after edits in a program that is too large to check whole each time.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, list};

const BASE: &str = "strict;
class Short extends Class {
  typeCheckGet(slot:Str):Classifier? = if slot = 'n' then Int else super.typeCheckGet(slot);
}
class Item metaclass Short {
  price:Int;
  Item(price);
  cost():Int = price * 2;
}
sealed class Shape {}
class Dot extends Shape {}
class Ring extends Shape {}
const LIMIT = 3;
make():Item = Item(1);
twice[T](it:T):[T] = [it, it];
";

const MIDDLE: &str = "strict;
import 'base';
total():Int {
  var item = make();
  item.cost() + item.n + LIMIT
}
rank(shape:Shape):Int = case shape { Dot() -> 1; Ring() -> 2 };
private spare():Int = twice(1).length();
old():Int {
  var unused = 1;
  'an old error'
}
";

const MAIN: &str = "import 'middle';\nvar sum = total();\nprintln(sum + 1);\n";

/// Each diagnostic as its file, line, column, id and message.
type Summary = Vec<String>;

struct Project {
    client: Client,
    texts: BTreeMap<&'static str, String>,
    shown: BTreeMap<String, Vec<Value>>,
}

impl Project {
    /// The padding makes each file too large to be checked whole for an edit in it.
    fn new(middle: &str) -> Project {
        let padding = format!("\n/* {} */\n", "-".repeat(70_000));
        let texts = BTreeMap::from(
            [("base.jmf", BASE), ("middle.jmf", middle), ("main.jmf", MAIN)]
                .map(|(name, text)| (name, format!("{text}{padding}"))),
        );
        let mut client = Client::new();
        for (name, text) in &texts {
            client.save(name, text);
            client.open(name, text);
        }
        let mut project = Project { client, texts, shown: BTreeMap::new() };
        while project.shown.len() < project.texts.len() {
            project.receive();
        }
        project
    }

    /// Gives the file.
    fn receive(&mut self) -> String {
        let params = &self.client.wait_for(|message| message["method"] == "textDocument/publishDiagnostics")["params"];
        let name = self.client.name_in(&params["uri"]);
        self.shown.insert(name.clone(), list(&params["diagnostics"]).to_vec());
        name
    }

    fn edit(&mut self, name: &'static str, text: String) {
        self.client.save(name, &text);
        self.client.change(name, json!({ "text": text }));
        self.texts.insert(name, text);
    }

    fn shown(&self) -> Summary {
        let line = |name: &str, it: &Value| {
            let (start, message) = (&it["range"]["start"], it["message"].as_str().unwrap().lines().next().unwrap());
            let [line, column] = ["line", "character"].map(|key| start[key].as_u64().unwrap() + 1);
            format!("{name}:{line}:{column} {} {}", it["code"], json!(message))
        };
        sorted(self.shown.iter().flat_map(|(name, all)| all.iter().map(move |it| line(name, it))))
    }

    fn cold_check(&self) -> Summary {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jmf"));
        let output =
            command.args(["check", "--format", "json", "."]).current_dir(self.client.folder.path()).output().unwrap();
        let found = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map(Result::unwrap);
        sorted(found.map(|it| {
            format!("{}:{}:{} {} {}", it["file"].as_str().unwrap(), it["line"], it["column"], it["id"], it["message"])
        }))
    }

    /// Ends the test if the server goes quiet with anything else.
    fn await_cold_check(&mut self) {
        let cold = self.cold_check();
        while self.shown() != cold {
            eprintln!("shown: {:#?}\nwanted: {cold:#?}", self.shown());
            self.receive();
        }
    }
}

fn sorted(lines: impl Iterator<Item = String>) -> Summary {
    lines.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_first_answer_follows_an_edit_to_what_depends_on_it() {
    let mut project = Project::new(MIDDLE);
    let base = project.texts["base.jmf"].clone();
    for (old, new, id) in [
        ("cost():Int = price * 2", "cost():Str = ''", "type-mismatch"),
        ("slot = 'n'", "slot = 'm'", "unknown-slot"),
        ("const LIMIT", "class Star extends Shape {}\nconst LIMIT", "missed-case"),
        ("twice[T]", "thrice[T]", "unknown-name"),
    ] {
        project.edit("base.jmf", base.replace(old, new));
        let first =
            project.client.wait_for(|it| it["params"]["uri"].as_str().is_some_and(|uri| uri.ends_with("middle.jmf")));
        let codes: Vec<_> = list(&first["params"]["diagnostics"]).iter().map(|it| it["code"].clone()).collect();
        assert!(codes.len() == 3 && codes.contains(&json!(id)), "{new}: {codes:?}");
    }
}

#[test]
fn what_a_forecast_leaves_out_comes_later() {
    let callers: String = (0..40).map(|it| format!("f{it}():Item = make(); // {}\n", "-".repeat(1_000))).collect();
    let mut project = Project::new(&format!("{MIDDLE}{callers}"));
    project.edit("base.jmf", project.texts["base.jmf"].replace("make():Item = Item(1)", "make():Int = 1"));
    while project.receive() != "middle.jmf" {}
    assert!((5..40).contains(&project.shown["middle.jmf"].len()), "{:#?}", project.shown());
    project.await_cold_check();
}

#[test]
fn random_edits_end_as_a_cold_check_does() {
    const WORDS: [&str; 14] =
        ["Int", "Str", "Item", "price", "make", "'n'", "1", ";", "{", "}", "(", "\n", "", "private"];
    let seed = std::env::var("EDITS_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut project, mut random) = (Project::new(MIDDLE), fastrand::Rng::with_seed(seed));
    let originals = project.texts.clone();
    for _ in 0..12 {
        for _ in 0..random.usize(1..=2) {
            let name = random.choice(["base.jmf", "middle.jmf", "main.jmf"]).unwrap();
            let mut text = if random.bool() { &originals } else { &project.texts }[name].clone();
            let start = random.usize(..text.find("/*").unwrap());
            let start = text[..start].trim_end_matches(char::is_alphanumeric).len();
            let end = text.len() - text[start..].trim_start_matches(char::is_alphanumeric).len();
            text.replace_range(start..end, random.choice(WORDS).unwrap());
            project.edit(name, text);
        }
        project.await_cold_check();
    }
}

#[test]
fn a_file_that_is_not_open_shows_what_an_edit_does_to_it() {
    let mut client = Client::with_files(&[("main.jmf", "import 'lib/a'; f();"), ("lib/a.jmf", "f() {}")]);
    client.open("lib/a.jmf", "g() {}");
    assert_eq!(client.diagnostics("main.jmf")[0]["code"], "unknown-name");
    client.save("main.jmf", "import 'lib/a'; g();");
    assert!(client.diagnostics("main.jmf").is_empty());
}
