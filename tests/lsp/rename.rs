//! Rename. In each text, `«»` marks what must get the new name.

use serde_json::{Value, json};

use crate::client::{Client, edited, list, range};

fn rename(client: &mut Client, name: &str, marked: &str, new: &str) -> Value {
    let mut params = client.open_marked(name, &marked.replace(['«', '»'], ""));
    params["newName"] = json!(new);
    client.request("textDocument/rename", params)
}

/// Opens only the first file.
fn renames(client: &mut Client, files: &[(&str, &str)]) {
    let plain = |text: &str| text.replace(['«', '»', '‸'], "");
    files.iter().for_each(|(name, text)| client.save(name, &plain(text)));
    let response = rename(client, files[0].0, files[0].1, "größer");
    for (name, text) in files {
        let pieces = text.split(['«', '»']).enumerate().map(|(at, piece)| if at % 2 == 1 { "größer" } else { piece });
        let edits = response["result"]["changes"].get(client.uri(name)).unwrap_or_else(|| panic!("{text}\n{response}"));
        assert_eq!(edited(&plain(text), edits), pieces.collect::<String>());
    }
}

#[test]
fn it_reaches_importers_that_are_not_open() {
    let main = "import 'lib/p';\r\nclass Q extends P { Q(«x»); «x»:Int; }\r\nprintln('😀 x' + Q(1).«x» + 'x');";
    renames(&mut Client::with_files(&[]), &[("lib/p.jmf", "class P { «‸x»:Int; P(«x»); }"), ("main.jmf", main)]);
}

#[test]
fn a_project_is_a_workspace_and_its_dependencies_are_not() {
    let mut client = Client::new();
    client.save("shop/jmf.toml", "[dependencies]\nunits = { path = \"../units\" }");
    client.save("units/units.jmf", "strict; class Metre {} private unused() {}");
    renames(&mut client, &[("shop/src/shop.jmf", "«‸sell»() {}"), ("shop/tests/t.jmf", "import 'shop'; «sell»();")]);
    let refusal = rename(&mut client, "shop/src/b.jmf", "import 'units'; ‸Metre();", "Yard");
    assert!(refusal["error"]["message"].as_str().unwrap().ends_with("units.jmf belongs to a dependency"), "{refusal}");
    let mut params = client.open_marked("shop/src/c.jmf", "‸Metre();");
    params["range"] = range((0, 0), (0, 0));
    let titles: Vec<_> = list(&client.result("codeAction", params)).iter().map(|it| it["title"].clone()).collect();
    assert_eq!(titles, ["import 'units'"]);
}

#[test]
fn each_kind_of_name_can_have_another() {
    let mut client = Client::new();
    for text in [
        "class A { «f»():Int = 1; } class B extends A { «‸f»():Int = super.«f»(); } class C { f() {} }",
        "class «P» { x:Int; «P»(x); } f(p:«P»):Int = case p { «‸P»(x) -> x };",
        "f(«‸a»:Int):Int = «a» + (let a = 2 in a);",
        "«count» := 0; f() { «‸count» += 1; }",
        "enum Light { «‸Red» } println(Light.«Red»);",
        "class P { «‸x»:Int; P(«x»:Int) { self.«x» := «x»; } } case P(1) { P(a) -> a };",
        "class P { «‸x»:Int; }\nf(p:P) {\n  oops;\n  p.«x» + ;\n}",
        "class Inner { «‸n»:Int; }
        class Like extends Class { typeCheckGet(slot:Str):Classifier = Inner.typeCheckGet(slot); }
        class Outer metaclass Like {} Outer().«n»;",
    ] {
        renames(&mut client, &[("a.jmf", text)]);
    }
}

#[test]
fn it_refuses_what_would_change_the_program() {
    let mut client =
        Client::with_files(&[("user.jmf", "import 'a'; import 'third'; taken();"), ("third.jmf", "taken() {}")]);
    let hook = "class M extends Class { set(o:Obj, slot:Str, v:Obj):Self = if slot = KEY then self else super.set(o, slot, v); }";
    for (text, new, reason) in [
        ("f(‸a:Int) {}", "class", "is a keyword"),
        ("class ‸P {}", "Self", "is a keyword"),
        ("f(‸a:Int) {}", "b c", "not a name"),
        ("f(‸a:Int, b:Int) {}", "b", "declared twice"),
        ("var b = 1; f(‸a:Int):Int = a + b;", "b", "would then mean"),
        ("class P { ‸x:Int; f(y:Int):Int = x; }", "y", "would then mean"),
        ("class A { g() {} } class B extends A { ‸f() {} }", "g", "would then mean"),
        ("‸f(a:Obj) {} println(1);", "println", "would then mean"),
        ("‸f() {}", "taken", "two imported files"),
        ("‸println(1);", "say", "belongs to the library"),
        ("class P { ‸asString():Str = 'p'; }", "text", "overrides a member of the library"),
        ("class V metaclass Array(Int) { names = ['u']; } V.new().‸u;", "w", "a hook makes it"),
        (&format!("const KEY = 'x'; {hook} class P metaclass M {{ ‸x:Int; }}"), "y", "names 'x' in a string"),
        (&format!("const KEY = 'y'; {hook} class P metaclass M {{ ‸x:Int; }}"), "y", "names 'y' in a string"),
        ("class P { ‸x:Int; } println(P().get('x'));", "y", "names 'x' in a string"),
        ("class P { ‸x:Int; } f(d:Dyn) { d.x; }", "y", "its receiver is a Dyn"),
        ("import 'std/data'; class P metaclass Data { ‸x:Int; P(x); } P(1).withX(2);", "y", "withX"),
    ] {
        let response = rename(&mut client, "a.jmf", text, new);
        assert!(response["error"]["message"].as_str().is_some_and(|it| it.contains(reason)), "{text}\n{response}");
    }
}

#[test]
fn preparing_gives_the_name_or_the_reason() {
    let mut client = Client::new();
    let prepared = client.ask("prepareRename", "print('😀'); var gr‸öße = 1;");
    assert_eq!(prepared, json!({ "range": range((0, 17), (0, 22)), "placeholder": "größe" }));
    assert_eq!(client.ask("prepareRename", "1 ‸+ 2;"), Value::Null);
    for text in ["[1].len‸gth();", "class P { ‸x:Int; } P().set('x', 1);"] {
        let params = client.open_marked("a.jmf", text);
        assert_eq!(client.request("textDocument/prepareRename", params)["error"]["code"], -32803, "{text}");
    }
}
