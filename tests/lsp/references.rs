//! References. In each text, `«»` marks what must be found.

use serde_json::json;

use crate::client::{Client, list, rewritten};

/// Opens only the file that has the cursor.
fn finds(files: &[(&str, &str)]) {
    let plain = |text: &str| text.replace(['«', '»', '‸'], "");
    let mut client = Client::with_files(&[]);
    files.iter().for_each(|(name, text)| client.save(name, &plain(text)));
    let (name, marked) = files.iter().find(|(_, text)| text.contains('‸')).unwrap();
    let params = client.open_marked(name, &marked.replace(['«', '»'], ""));
    let found = client.result("references", params);
    for (name, text) in files {
        let own: Vec<_> = list(&found).iter().filter(|it| it["uri"] == client.uri(name)).cloned().collect();
        assert_eq!(rewritten(&plain(text), &own, |_, old| format!("«{old}»")), text.replace('‸', ""));
    }
}

#[test]
fn they_reach_files_that_are_not_open_and_follow_overrides() {
    finds(&[
        ("lib/shape.jmf", "class Shape { «ar‸ea»():Int; area(scale:Int):Int = «area»() * scale; }"),
        ("lib/plot.jmf", "class Plot { «area»():Int = 0; }\nclass Room { area():Int = 1; }"),
        (
            "my main.jmf",
            "\u{FEFF}\r\nimport 'lib/shape'; import 'lib/plot';\r\nclass Square extends Shape, Plot { «area»():Int = 4; }\r\n\
             println('é😀 area' + Square().«area»() + Room().area()); // area",
        ),
        ("other.jmf", "class Shape { area():Int = 2; } Shape().area();"),
    ]);
}

#[test]
fn each_kind_of_name_has_its_own() {
    for text in [
        "f(«n»:Int):Int { var g = op(n:Int) = n; println(`${«‸n»}`); g(«n») } var n = 1;",
        "class P { «x»:Int; P(«x»); f(x:Int):Int = x + self.«‸x»; g():Int = «x»; }\ncase P(1) { P(x) -> x };",
        "class «P» { «P»() {} } class Q extends «‸P» {} p:[«P»] = [«P»()];",
        "class Box(«T») { item:«T»; f[T](t:T) {} g():[«‸T»] = [item]; }",
        "«f»(a:Int) {} f(a:Int, b:Int) { «‸f»(a); } f(1, 2);",
        "enum Light { «Red», Green } case Light.«R‸ed» { Light.«Red» -> 1; _ -> 2 };",
        "package K { const «c» = 1; const d = «c»; } println(K::«‸c»);",
        "class Taxed metaclass Static { «rate»:Int; } class Item metaclass Taxed { «rate» = 1; f():Int = «‸rate»; }",
    ] {
        finds(&[("a.jmf", text)]);
    }
}

#[test]
fn members_that_hooks_make_belong_to_their_class() {
    finds(&[(
        "a.jmf",
        "class V metaclass Array(Int) { names = [«'u'»]; f():Int = «u»; }
        class W metaclass Array(Int) { names = ['u']; }
        V.new().«‸u» := W.new().u;",
    )]);
    finds(&[(
        "a.jmf",
        "import 'std/data'; class A metaclass Data { n:Int; A(n); } class B metaclass Data { n:Int; B(n); }
        A(1).«with‸N»(2).«withN»(3); B(1).withN(2);",
    )]);
}

#[test]
fn statements_that_do_not_parse_count() {
    finds(&[("a.jmf", "class P { «‸x»:Int; } class Q { x:Int; }\nf(p:P, q:Q) {\n  p.«x» + q.x + ;\n  p.«x»;\n}")]);
    finds(&[("a.jmf", "f(«‸p»:Int) {\n  println(«p» + ;\n  «p».nothing(«p»);\n}")]);
}

#[test]
fn the_declaration_can_be_left_out() {
    let mut client = Client::new();
    let mut params = client.open_marked("a.jmf", "f() {}\n‸f();");
    params["context"] = json!({ "includeDeclaration": false });
    assert_eq!(list(&client.result("references", params)).len(), 1);
}
