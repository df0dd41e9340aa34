//! Printing and writing graphs with cycles and shared parts, against a plain recursion.

use serde_json::{Value, json};

use crate::script::{Script, list};

/// A part is the position of a node, or else a number.
struct Node {
    kind: &'static str,
    parts: [usize; 2],
}

fn printed(nodes: &[Node], position: usize, enclosing: &[usize]) -> String {
    let Some(Node { kind, parts }) = nodes.get(position) else { return position.to_string() };
    let text = if enclosing.contains(&position) {
        if matches!(*kind, "Vector" | "Table") { "...".into() } else { format!("{kind}(...)") }
    } else {
        let [left, right] = parts.map(|part| printed(nodes, part, &[enclosing, &[position]].concat()));
        match *kind {
            "Vector" => format!("[{left},[{right}]]"),
            "Table" => format!("{{left={left},right=[{right}]}}"),
            _ => format!("{kind}(left={left},right=[{right}])"),
        }
    };
    if *kind == "Wrapped" { format!("<{text}>") } else { text }
}

/// `None` if there is a cycle.
fn written(nodes: &[Node], position: usize, enclosing: &[usize]) -> Option<Value> {
    let Some(Node { kind, parts }) = nodes.get(position) else { return Some(position.into()) };
    if enclosing.contains(&position) {
        return None;
    }
    let [left, right] = parts.map(|part| written(nodes, part, &[enclosing, &[position]].concat()));
    Some(if *kind == "Vector" { json!([left?, [right?]]) } else { json!({"left": left?, "right": [right?]}) })
}

fn random_graph(script: &mut Script) -> Vec<Node> {
    let (count, has_cycles) = (script.random.usize(1..12), script.random.bool());
    let node = |position| Node {
        kind: script.pick(&["Pair", "Thin", "Wrapped", "Vector", "Table"]),
        parts: [(); 2].map(|()| script.random.usize(if has_cycles { 0 } else { position + 1 }..count + 2)),
    };
    (0..count).map(node).collect()
}

#[test]
fn a_cycle_is_cut_where_it_closes() {
    let script = Script::write(|script| {
        for _ in 0..5 {
            let nodes = random_graph(script);
            let [lefts, rights] = [0, 1].map(|side| list(nodes.iter().map(|node| node.parts[side])));
            let graph = format!("{} {lefts} {rights}", list(nodes.iter().map(|node| node.kind)));
            script.expect(format!("print {graph}"), printed(&nodes, 0, &[]));
            script.expect(
                format!("json {graph}"),
                written(&nodes, 0, &[]).map_or("JsonError".into(), |it| it.to_string()),
            );
        }
    });
    script.check(include_str!("printing.jmf"));
}
