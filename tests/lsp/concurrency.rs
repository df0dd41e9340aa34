//! A hook that never ends holds up only what needs its answer, and that can be cancelled.

use serde_json::{Value, json};

use crate::client::{Client, list};

const ENDLESS: &str = "class M extends Class { typeCheckGet(slot:Str):Classifier { while (true) {} Int } }
class P metaclass M {}
quick(n:Int):Int = n;
stuck(p:P) { p.slot; }";

fn patient_client() -> Client {
    let mut client = Client::with_hook_steps(1 << 60);
    client.request("initialize", json!({}));
    client
}

#[test]
fn other_requests_and_other_documents_go_on() {
    let mut client = patient_client();
    let at_rest = client.threads();
    let stuck = client.open_marked("a.jmf", &ENDLESS.replace("p.slot", "p.‸slot"));
    let hover = client.send("textDocument/hover", stuck.clone());
    let quick = json!({ "textDocument": stuck["textDocument"], "position": { "line": 2, "character": 19 } });
    assert_eq!(client.result("hover", quick.clone())["contents"]["value"], "```jmf\nn:Int\n```");
    assert_eq!(list(&client.result("references", quick)).len(), 2);
    client.open("b.jmf", "oops;");
    assert_eq!(client.diagnostics("b.jmf").len(), 1);

    client.notify("$/cancelRequest", json!({ "id": hover }));
    assert_eq!(client.wait_for(|message| message["id"] == hover)["error"]["code"], -32800);
    let hints = client.send("textDocument/inlayHint", stuck);
    client.change("a.jmf", json!({ "text": ENDLESS.replace("while (true) {}", "") }));
    assert_eq!(client.wait_for(|message| message["id"] == hints)["error"]["code"], -32801);
    assert!(client.diagnostics("a.jmf").is_empty());
    client.await_threads(at_rest);
}

#[test]
fn requests_that_came_before_shutdown_are_answered_first() {
    let mut client = patient_client();
    let params = client.open_marked("a.jmf", "var ‸n = 1;");
    let (hover, shutdown) = (client.send("textDocument/hover", params), client.send("shutdown", Value::Null));
    let answers = [(); 2].map(|()| client.wait_for(|message| message.get("result").is_some())["id"].clone());
    assert_eq!(answers, [hover, shutdown]);
}
