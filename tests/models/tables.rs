//! Tables and sets, against `IndexMap` and `IndexSet`, with walks that go on while the table changes.

use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};

use indexmap::{IndexMap, IndexSet};

use crate::script::{Script, joined, list, or_index_error};

#[derive(Clone)]
struct Key {
    /// As the driver reads it.
    word: String,
    shown: String,
    /// Alike in all the keys that a table takes for the same.
    identity: String,
}

impl Key {
    fn new(word: String, shown: impl Display, identity: impl Display) -> Key {
        Key { word, shown: shown.to_string(), identity: identity.to_string() }
    }

    fn random(script: &mut Script, kind: &str, variety: i64) -> Key {
        let number = script.random.i64(..).rem_euclid(variety);
        match kind {
            "Int" => Key::new(format!("i{number}"), number, number),
            "Float" => {
                let half = number as f64 / 2.0;
                let float = script.pick(&[f64::NAN, -0.0, f64::INFINITY, half, half, half, half, half]);
                let shown = format!("{float:?}").replace("inf", "Infinity");
                let word = if float.is_nan() && script.random.bool() { "f-NaN".into() } else { format!("f{shown}") };
                Key::new(word, shown, float + 0.0)
            }
            "Str" => Key::new(format!("s{number}"), format!("s{number}"), format!("s{number}")),
            "Colliding" => Key::new(format!("c{number}"), format!("Colliding(id={number})"), format!("c{number}")),
            "Null" => Key::new("n".into(), "null", "null"),
            "List" => {
                let Key { word, shown, identity } = Key::random(script, "Obj", variety);
                Key::new(format!("l{word}"), list([shown]), list([identity]))
            }
            "Level" => {
                let Key { word, shown, identity } = Key::random(script, "Float", variety);
                Key::new(format!("v{word}"), format!("Level(height={shown})"), format!("v{identity}"))
            }
            _ => {
                let kind = script.pick(&["Int", "Float", "Str", "Colliding", "Null", "List", "Level"]);
                Key::random(script, kind, variety / 4 + 1)
            }
        }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity.hash(state);
    }
}

impl Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.shown)
    }
}

struct Entry {
    value: i64,
    /// By each of the two walks.
    is_seen: [bool; 2],
}

fn braced(items: impl IntoIterator<Item: Display>) -> String {
    format!("{{{}}}", joined(items, ","))
}

fn table_step(script: &mut Script, model: &mut IndexMap<Key, Entry>, key: Key) {
    let (word, value, walk) = (key.word.clone(), script.number(), script.random.usize(..2));
    let fresh = Entry { value, is_seen: [false; 2] };
    match script.random.u8(..100) {
        0..35 => {
            model.entry(key).or_insert(fresh).value = value;
            script.expect(format!("put {word} {value}"), model.len());
        }
        35..42 => script.expect(format!("atOrPut {word} {value}"), model.entry(key).or_insert(fresh).value),
        42..50 => {
            script.expect(format!("at {word}"), model.get(&key).map_or("KeyError".into(), |it| it.value.to_string()))
        }
        50..80 => script.expect(format!("remove {word}"), model.shift_remove(&key).is_some()),
        80 => {
            model.clear();
            script.expect("clear", "{}");
        }
        81..85 => {
            let entries = braced(model.iter().map(|(key, entry)| format!("{key}={}", entry.value)));
            script.expect("show", list([entries, list(model.keys()), list(model.values().map(|entry| entry.value))]));
        }
        85..87 => {
            model.values_mut().for_each(|entry| entry.is_seen[walk] = false);
            script.expect(format!("start {walk}"), !model.is_empty());
        }
        _ => {
            let next = model.iter_mut().find(|(_, entry)| !entry.is_seen[walk]).map(|(key, entry)| {
                entry.is_seen[walk] = true;
                key
            });
            script.expect(format!("next {walk}"), or_index_error(next));
        }
    }
}

fn set_step(script: &mut Script, kind: &str) {
    let keys = [(); 2].map(|()| Vec::from_iter((0..script.random.u8(..8)).map(|_| Key::random(script, kind, 6))));
    let [first, second] = keys.each_ref().map(|keys| list(keys.iter().map(|key| &key.word)));
    let [a, b] = keys.map(IndexSet::<Key>::from_iter);
    let sets = [braced(a.union(&b)), braced(a.intersection(&b)), braced(a.difference(&b))];
    script.expect(format!("sets {first} {second}"), list(sets.into_iter().chain([a.is_subset(&b).to_string()])));
}

#[test]
fn tables_and_sets_change_as_index_maps_do() {
    let script = Script::write(|script| {
        let (kind, variety) = (script.pick(&["Int", "Float", "Obj"]), script.pick(&[4, 20, 100]));
        script.expect(format!("new {kind}"), kind);
        let mut model = IndexMap::new();
        for _ in 0..500 {
            let key = Key::random(script, kind, variety);
            table_step(script, &mut model, key);
        }
        (0..10).for_each(|_| set_step(script, kind));
    });
    script.check(include_str!("tables.jmf"));
}
