//! Signature help.

use serde_json::{Value, json};

use crate::client::{Client, list};

const DECLARATIONS: &str = "import 'lib';
class P { x:Int; y:Int; P(x, y); move(by:(Int,Int), twice:Bool) {} }
class Greeter extends Class {
  pseudoOperations():[Str] = ['greet(whom:Str, times:Int):Str'];
}
class G metaclass Greeter {}
";

#[test]
fn the_call_around_the_cursor_is_shown_with_its_parameter() {
    let mut client = Client::with_files(&[("lib.jmf", "add(a:Int):Int = a;\nadd(a:Int, b:Int):Int = a + b;")]);
    for (code, label, parameter) in [
        ("add(‸", "add(a:Int):Int", "a:Int"),
        ("add(‸1, 2);", "add(a:Int, b:Int):Int", "a:Int"),
        ("f() {\n  println(add(add(1, 2), ‸\n}", "add(a:Int, b:Int):Int", "b:Int"),
        ("f(p:P) { p.move((1, ‸2), true); }", "move(by:(Int,Int), twice:Bool)", "by:(Int,Int)"),
        ("P('😀,', ‸);", "P(x:Int, y:Int)", "y:Int"),
        ("var p = P.new(‸", "P(x:Int, y:Int)", "x:Int"),
        ("class Q extends P { Q() { super(1, ‸ } }", "P(x:Int, y:Int)", "y:Int"),
        ("G().greet('you', ‸", "greet(whom:Str, times:Int):Str", "times:Int"),
        ("f(g:(Int,Str)->Int) { g(1, 'a‸'); }", "g:(Int,Str)->Int", "Str"),
    ] {
        let help = client.ask("signatureHelp", &format!("{DECLARATIONS}{code}"));
        let at = |key: &str| help[key].as_u64().unwrap_or_else(|| panic!("{code}: {help}")) as usize;
        let signature = &help["signatures"][at("activeSignature")];
        let shown = [&signature["label"], &signature["parameters"][at("activeParameter")]["label"]];
        assert_eq!(shown, [label, parameter], "{code}");
    }
    for code in ["add(1)‸;", "add(op() { ‸ });", "while (‸true) {}"] {
        assert_eq!(client.ask("signatureHelp", &format!("{DECLARATIONS}{code}")), Value::Null, "{code}");
    }
}

#[test]
fn parameters_are_given_by_their_offsets_if_the_editor_takes_those() {
    let mut client = Client::uninitialized();
    let help = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    client.request("initialize", json!({ "capabilities": { "textDocument": { "signatureHelp": help } } }));
    let help = client.ask("signatureHelp", "// Grows.\ngrößer(a:Int, b:Int) {}\ngrößer(‸");
    let [signature] = list(&help["signatures"]) else { panic!("{help}") };
    assert_eq!(signature["parameters"], json!([{ "label": [7, 12] }, { "label": [14, 19] }]));
    assert_eq!(signature["documentation"]["value"], "Grows.");
}
