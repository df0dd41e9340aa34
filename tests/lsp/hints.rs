//! Inlay hints, which `«»` marks in each text.

use serde_json::{Value, json};

use crate::client::{Client, list, range, rewritten};

fn with_hints(client: &mut Client, name: &str, text: &str) -> String {
    let params = json!({ "textDocument": { "uri": client.uri(name) }, "range": range((0, 0), (9999, 0)) });
    let placed = |hint: &Value| json!({ "range": { "start": hint["position"], "end": hint["position"] }, "label": hint["label"] });
    let hints: Vec<_> = list(&client.result("inlayHint", params)).iter().map(placed).collect();
    rewritten(text, &hints, |hint, _| format!("«{}»", hint["label"].as_str().unwrap()))
}

fn plain(marked: &str) -> String {
    marked.split(['«', '»']).step_by(2).collect()
}

fn shows(client: &mut Client, marked: &str) {
    client.open("a.jmf", &plain(marked));
    assert_eq!(with_hints(client, "a.jmf", &plain(marked)), marked);
}

const SHAPES: &str = "class Shape { area():Int = 0; side:Int; }\nclass Square extends Shape { area():Int = side; }\n";
const USES: &str = "measure(Shape()); measure(Square()); [Shape(), Square()].map(op(it:Shape) = measure(it));";

#[test]
fn types_are_shown_where_none_is_written() {
    shows(
        &mut Client::new(),
        "const k«:Float» = 1.5; g«:Str» := '😀'; var (é«:Int», b«:Str») = (1, 'b');\r\n\
         class V metaclass Array(Int) { names = ['u']; }\r\n\
         f(a, z:Int) { var u«:Int» = V.new().u; typed:Int = 1; var bad = oops;\r\n\
         for (i«:Int» in 0..2) { [i].map(op(n«:Int») = n); } }",
    );
}

#[test]
fn costs_come_from_the_program_that_imports_the_file() {
    let mut client = Client::with_files(&[("main.jmf", &format!("import 'a'; {USES}"))]);
    let marked = format!("{SHAPES}measure(shape:Shape):Int = shape.area«virtual»() + shape.side;");
    shows(&mut client, &marked);
    let hover = client.ask("hover", &plain(&marked).replace(".area", ".‸area"));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("**virtual**"), "{hover}");
}

#[test]
fn costs_outlive_errors() {
    shows(
        &mut Client::new(),
        &format!(
            "{SHAPES}class Bad {{ x:Missing; }}\nmeasure(shape:Shape):Int {{\n  shape.\n  ;\n  shape.area«virtual»()\n}}\n\
             unused(d:Dyn) {{ d.size«dynamic» := oops; }}\nprintln(nothing);\n{USES}"
        ),
    );
}

#[test]
fn the_types_of_a_large_program_do_not_wait_for_its_costs() {
    let mut client = Client::uninitialized();
    client
        .request("initialize", json!({ "capabilities": { "workspace": { "inlayHint": { "refreshSupport": true } } } }));
    let padding = "x".repeat(200_000);
    let marked = format!("{SHAPES}measure(s:Shape):Int = s.area«virtual»();\nvar n«:Int» = 1; {USES} // {padding}");
    let (text, uri) = (plain(&marked), client.uri("a.jmf"));
    client.open("a.jmf", &text);
    let id = client.send("textDocument/inlayHint", json!({ "textDocument": { "uri": uri } }));
    let is_awaited = |it: &Value| it["method"] == "workspace/inlayHint/refresh" || it["id"] == id;
    let both = [(); 2].map(|()| client.wait_for(is_awaited));
    assert_eq!(both.iter().find_map(|it| it.get("result")).map(|hints| list(hints).len()), Some(1));
    assert!(with_hints(&mut client, "a.jmf", &text) == marked);
}
