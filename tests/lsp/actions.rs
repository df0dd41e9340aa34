//! Faded code, and quick fixes.

use serde_json::json;

use crate::client::{Client, edited, list, range};

const PROGRAM: &str =
    "strict;\r\nimport 'std/json';\r\nf() {\r\n  print('😀'); var n = 1; [1].cons(2);\r\n  return;\r\n  f();\r\n}\r\n";

#[test]
fn unused_and_unreachable_code_is_tagged() {
    let mut client = Client::new();
    client.open("a.jmf", PROGRAM);
    let found: Vec<_> = client.diagnostics("a.jmf").iter().map(|it| json!([it["code"], it["tags"]])).collect();
    let tagged =
        json!([["unused-import", [1]], ["unused-variable", [1]], ["dropped-result", null], ["unreachable-code", [1]]]);
    assert_eq!(json!(found), tagged);
}

#[test]
fn an_arm_that_cannot_match_is_tagged() {
    let mut client = Client::new();
    client.open("a.jmf", "strict;\nf(flag:Bool):Int = case flag { _ -> 1; true -> 2 };\n");
    let [found] = &client.diagnostics("a.jmf")[..] else { panic!("wanted one diagnostic") };
    assert_eq!((&found["code"], &found["tags"]), (&json!("unreachable-arm"), &json!([1])));
}

#[test]
fn a_quick_fix_is_offered_at_its_warning_and_ends_it() {
    let mut client = Client::new();
    client.open("a.jmf", PROGRAM);
    let (uri, found) = (client.uri("a.jmf"), client.diagnostics("a.jmf"));
    let mut actions_at = |range| {
        let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
        client.request("textDocument/codeAction", params)["result"].clone()
    };
    assert_eq!(actions_at(found[2]["range"].clone()), json!([]));
    let actions = actions_at(found[1]["range"].clone());
    assert_eq!((&actions[0]["kind"], &actions[0]["diagnostics"][0]), (&json!("quickfix"), &found[1]));
    assert_eq!(actions[0]["edit"]["changes"][&uri], json!([{ "range": range((3, 15), (3, 26)), "newText": "" }]));
    client.change("a.jmf", json!({ "range": range((3, 15), (3, 26)), "text": "" }));
    assert_eq!(client.diagnostics("a.jmf").len(), 3);
}

/// The text after the fix that has this title. It must leave so many diagnostics.
fn fixed(client: &mut Client, marked: &str, title: &str, left: usize) -> String {
    let (mut params, text) = (client.open_marked("a.jmf", marked), marked.replace('‸', ""));
    params["range"] = json!({ "start": params["position"], "end": params["position"] });
    let actions = client.result("codeAction", params);
    let action = list(&actions).iter().find(|action| action["title"] == title).unwrap_or_else(|| panic!("{actions}"));
    let text = edited(&text, &action["edit"]["changes"][client.uri("a.jmf")]);
    let version = client.change("a.jmf", json!({ "text": text }));
    let published = client.wait_for(|message| message["params"]["version"] == version);
    assert_eq!(list(&published["params"]["diagnostics"]).len(), left, "{text}\n{published}");
    text
}

#[test]
fn spellings_are_mended_also_of_members_that_hooks_make() {
    let mut client = Client::new();
    let class = "class V metaclass Array(Int) { names = ['größe']; grow() {} }\n";
    for (wrong, title, right) in [
        ("println('😀' + V.new().grö‸se);", "change to 'größe'", "println('😀' + V.new().größe);"),
        ("V.new().‸gorw();", "change to 'grow'", "V.new().grow();"),
        ("f(total:Int):Int = to‸tl;", "change to 'total'", "f(total:Int):Int = total;"),
        ("f(s:Stri‸ng) {}", "change to 'Str'", "f(s:Str) {}"),
    ] {
        assert_eq!(fixed(&mut client, &format!("{class}{wrong}"), title, 0), format!("{class}{right}"));
    }
}

#[test]
fn imports_come_from_the_library_and_from_the_workspace() {
    let mut client = Client::with_files(&[("geo/shapes.jmf", "class Shape {}"), ("b.jmf", "private class Shape {}")]);
    assert_eq!(
        fixed(&mut client, "strict;\r\n// Mine.\r\nprintln(Sh‸ape.new());\r\n", "import 'geo/shapes'", 0),
        "strict;\r\nimport 'geo/shapes';\r\n// Mine.\r\nprintln(Shape.new());\r\n"
    );
    assert_eq!(
        fixed(&mut client, "class P metaclass St‸ruct {}", "import 'std/layouts'", 0),
        "import 'std/layouts';\nclass P metaclass Struct {}"
    );
}

#[test]
fn every_missing_arm_is_added() {
    let mut client = Client::new();
    let days = "enum Day { A, B, C, D, E, F, G }\nf(day:Day):Int = ‸case day {\n  Day.B -> 1\n};";
    let arms = ["A", "C", "D", "E", "F", "G"].map(|day| format!(";\n  Day.{day} -> throw Error('not written yet')"));
    let wanted = days.replace('‸', "").replace("-> 1", &format!("-> 1{}", arms.concat()));
    assert_eq!(fixed(&mut client, days, "add the missing arms", 0), wanted);
    let pair = "strict; f(b:Bool, n:Int):Int = ‸case b, n { true, 0 -> 1; };";
    assert!(fixed(&mut client, pair, "add the missing arms", 0).contains("; true, _ -> throw"));
    let trees = "sealed class T {} class L extends T {} class N extends T { next:T; N(next); }
        f(t:T) { oops; ‸case t { L() -> { println(1); } } }";
    assert!(fixed(&mut client, trees, "add the missing arm", 1).contains("}; N(_) -> throw"));
}

#[test]
fn an_error_elsewhere_takes_no_fix_away() {
    let text = fixed(&mut Client::new(), "strict;\nimport ‸'std/json';\noops;\n", "remove the import", 1);
    assert_eq!(text, "strict;\noops;\n");
}
