//! Workspace symbols, and semantic tokens.

use serde_json::{Value, json};

use crate::client::{Client, list, offset, range};

#[test]
fn symbols_come_from_closed_files_from_open_ones_and_from_hooks() {
    let mut client = Client::with_files(&[
        ("deep/v.jmf", "class Vector metaclass Array(Int) { names = ['width']; }\nbroken( {"),
        ("a.jmf", "class Widget {}"),
    ]);
    client.open("a.jmf", "class Window { wide():Bool = true; }");
    let found = client.request("workspace/symbol", json!({ "query": "WID" }))["result"].clone();
    let shown = |it: &Value| json!([it["name"], it["containerName"], client.name_in(&it["location"]["uri"])]);
    assert_eq!(
        json!(list(&found).iter().map(shown).collect::<Vec<_>>()),
        json!([["wide", "Window", "a.jmf"], ["width", "Vector", "deep/v.jmf"], ["Window", null, "a.jmf"]])
    );
    assert_eq!(found[1]["location"]["range"], range((0, 46), (0, 51)));
}

#[test]
fn tokens_say_what_each_name_is() {
    let mut client = Client::uninitialized();
    let introduction = client.request("initialize", json!({}));
    let legend = &introduction["result"]["capabilities"]["semanticTokensProvider"]["legend"];
    let text = "enum E { A }\r\nclass V metaclass Array(Int) { names = ['u']; }\r\n\
        f[T](é:V, d:Dyn) {\r\n  var n = '😀' + é.u + d.z + E.A;\r\n  n.length() + ;\r\n}";
    let mut params = client.open_marked("a.jmf", text);
    let mut decoded = |method, params| {
        let (data, mut line, mut start, mut shown) = (client.result(method, params)["data"].clone(), 0, 0, Vec::new());
        for token in list(&data).chunks(5) {
            let [down, right, length, kind, bits] = std::array::from_fn(|at| token[at].as_u64().unwrap() as usize);
            (line, start) = (line + down, right + if down == 0 { start } else { 0 });
            let [from, to] = [start, start + length].map(|it| offset(text, &json!({ "line": line, "character": it })));
            let modifiers = list(&legend["tokenModifiers"]).iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
            let words = [&legend["tokenTypes"][kind]].into_iter().chain(modifiers.map(|(_, word)| word));
            shown.push(format!(
                "{} {}",
                &text[from..to],
                words.filter_map(Value::as_str).collect::<Vec<_>>().join(".")
            ));
        }
        shown.join(", ")
    };
    assert_eq!(
        decoded("semanticTokens/full", params.clone()),
        "E enum.declaration, A enumMember.declaration.readonly, V class.declaration, Array class.defaultLibrary, \
         Int class.defaultLibrary, names property.defaultLibrary, f function.declaration, T typeParameter.declaration, \
         é parameter.declaration, V class, d parameter.declaration, Dyn class.defaultLibrary, n variable.declaration, \
         é parameter, u property.generated, d parameter, z property.dynamic, E enum, A enumMember.readonly, \
         n variable, length method.defaultLibrary"
    );
    params["range"] = range((4, 0), (5, 0));
    assert_eq!(decoded("semanticTokens/range", params), "n variable, length method.defaultLibrary");
}
