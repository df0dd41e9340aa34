//! Hover, definitions, symbols and formatting.

use serde_json::{Value, json};

use crate::client::{Client, range};

fn hover(marked: &str) -> String {
    Client::new().ask("hover", marked)["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn hover_has_the_type_and_the_comment() {
    assert_eq!(hover("f() { var n = [1]; ‸n; }"), "```jmf\nn:[Int]\n```");
    assert_eq!(
        hover("// Doubles.\ntwice(n:Int):Int = n * 2;\ntw‸ice(1);"),
        "```jmf\ntwice(n:Int):Int\n```\n\nDoubles."
    );
    assert_eq!(hover("class ‸P metaclass Sparse {}"), "```jmf\nclass P metaclass Sparse\n```");
    assert_eq!(hover("1 + ‸ 2;"), "");
}

#[test]
fn hover_tells_how_an_access_is_compiled() {
    let text = hover("class V metaclass Array(Int) { names = ['u']; }\nprintln(V.new().‸u);");
    assert!(["u:Int", "`Array(Int)`", "get on `V` is **static**"].iter().all(|part| text.contains(part)), "{text}");
    let text = hover("class P { x:Int; }\nprintln(P.new().‸x); oops;");
    assert!(text.contains("x:Int") && text.contains("no errors"), "{text}");
}

#[test]
fn definitions_of_each_kind_of_name() {
    let mut client = Client::new();
    let declarations = "class A { x:Int; A(x); f() {} }\nclass B extends A {}\n";
    let uses = [
        ("B(1).‸x := 2;", range((0, 10), (0, 11))),
        ("B(1).f‸();", range((0, 23), (0, 24))),
        ("A.‸new(1);", range((0, 17), (0, 18))),
        ("b:‸B = null;", range((1, 6), (1, 7))),
        ("g(n:Int):Int = ‸n;", range((2, 2), (2, 3))),
        ("class C extends A { f() { super.‸f(); } }", range((0, 23), (0, 24))),
    ];
    for (code, wanted) in uses {
        assert_eq!(client.ask("definition", &format!("{declarations}{code}"))["range"], wanted, "{code}");
    }
}

#[test]
fn a_definition_may_lie_in_an_import_or_in_the_library() {
    let mut client = Client::new();
    client.open("lib.jmf", "class P metaclass Sparse {}");
    assert_eq!(client.ask("definition", "import 'lib'; ‸P.new();")["uri"], client.uri("lib.jmf"));
    let hook = client.ask("definition", "import 'lib'; P.new().‸clear();");
    let text = std::fs::read_to_string(hook["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
    let line = text.lines().nth(hook["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap();
    assert!(line.contains("typeCheckSend"), "{line}");
}

#[test]
fn symbols_nest_and_outlive_syntax_errors() {
    fn names(symbols: &Value) -> String {
        let name = |it: &Value| format!("{}[{}]", it["name"].as_str().unwrap(), names(&it["children"]));
        symbols.as_array().unwrap().iter().map(name).collect()
    }
    let symbols = Client::new().ask("documentSymbol", "package K { class P { x:Int; f() { 1 + ; } } }\nconst c = 1;");
    assert_eq!(names(&symbols), "K[P[x[]f[]]]c[]");
}

#[test]
fn formatting_keeps_line_ends_and_leaves_broken_text_alone() {
    let mut client = Client::new();
    let edits = client.ask("formatting", "x:=1;\r\n");
    assert_eq!(edits, json!([{ "range": range((0, 0), (1, 0)), "newText": "x := 1;\r\n" }]));
    assert_eq!(client.ask("formatting", "x:=;"), json!([]));
}

#[test]
fn closed_families_are_described() {
    let light = "enum Light { Red, Green }\n";
    assert_eq!(hover(&format!("{light}println(Li‸ght.Red);")), "```jmf\nenum Light { Red, Green }\n```");
    assert_eq!(hover(&format!("{light}println(Light.R‸ed);")), "```jmf\nLight.Red\n```");
    assert_eq!(hover("sealed class Tr‸ee {}"), "```jmf\nsealed class Tree\n```");
    let in_pattern = format!("{light}f(light:Light):Int = case light {{ Light.Gr‸een -> 1 else 2 }};");
    assert_eq!(Client::new().ask("definition", &in_pattern)["range"], range((0, 18), (0, 23)));
}
