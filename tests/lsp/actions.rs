//! Faded code, and quick fixes.

use serde_json::json;

use crate::client::{Client, range};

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
