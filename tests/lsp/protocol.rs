//! The life of the server, and messages that are wrong.

use serde_json::{Value, json};

use crate::client::Client;

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut client = Client::uninitialized();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(client.request("initialize", json!({}))["result"]["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert_eq!(client.exit_status(), Some(0));
    assert_eq!(Client::new().exit_status(), Some(1));
}

#[test]
fn malformed_messages_get_errors_and_the_server_lives_on() {
    let mut client = Client::new();
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], Value, i32); 6] = [
        (b"{not json", Value::Null, -32700),
        (b"\"\xFF\"", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[1, \"shutdown\"]", Value::Null, -32600),
        (br#"{"id": 77, "method": 5}"#, json!(77), -32600),
        (br#"{"id": {}, "method": "shutdown"}"#, Value::Null, -32600),
    ];
    for (body, id, code) in bodies {
        client.write_frame(body);
        let reply = client.wait_for(|_| true);
        assert_eq!((&reply["id"], &reply["error"]["code"]), (&id, &json!(code)), "{reply}");
    }
    for header in ["Content-Length: many", "Content-Length: 99999999999999", "Hello"] {
        client.write_raw(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_eq!(client.wait_for(|_| true)["error"]["code"], -32700);
    }
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!([1]))["error"]["code"], -32602);
    client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert_eq!(client.wait_for(|_| true)["method"], "window/logMessage");
    client.open("a.jmf", "oops;");
    assert_eq!(client.diagnostics("a.jmf").len(), 1);
}

#[test]
fn every_beginning_of_a_program_gets_answers() {
    let program =
        "class P metaclass Sparse { x:Int; f[T](t:T):T = t; }\nfor (p in [P()]) { p.x += p.f('é😀').length(); }";
    let mut client = Client::new();
    for (end, _) in program.char_indices().step_by(2) {
        let marked = format!("{}‸", &program[..end]);
        assert!(client.ask("completion", &marked).is_array() && client.ask("documentSymbol", &marked).is_array());
        assert!(!client.ask("definition", &marked).is_array());
    }
}

#[test]
fn a_document_keeps_its_uri_and_version_however_odd() {
    let mut client = Client::new();
    for uri in ["file:///no such/größe [1].jmf", "file:///c%3A/%c3%a9%20100%.jmf", "untitled:Untitled-1", ""] {
        let document = json!({ "uri": uri, "version": 1u64 << 40, "text": "class P {}\nP.new().z;" });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let published = &client.wait_for(|_| true)["params"];
        assert_eq!((&published["uri"], &published["version"]), (&document["uri"], &document["version"]));
        assert_eq!(published["diagnostics"][0]["relatedInformation"][0]["location"]["uri"], uri);
        let params = json!({ "textDocument": { "uri": uri }, "position": { "line": 1, "character": 0 } });
        assert_eq!(client.request("textDocument/definition", params)["result"]["uri"], uri);
    }
}
