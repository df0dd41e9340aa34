//! The index that `assets/search.js` reads. It is a script, since a page from `file://` may not fetch data.

use serde_json::json;

use super::addresses::Addresses;
use super::markdown::plain;
use super::model::{Entry, Module};

pub fn index(modules: &[Module], addresses: &Addresses) -> String {
    let row = |entry: &Entry, within: &str, address: &str| {
        json!([entry.name, within, entry.kind.words().0, address, entry.signature, plain(&entry.comment)])
    };
    let mut rows = Vec::new();
    for module in modules {
        rows.push(json!([module.name, "", "module", addresses.of_module(module), "", plain(module.comment())]));
        for entry in module.entries() {
            rows.push(row(entry, &module.name, addresses.of_entry(entry)));
            rows.extend(addresses.members_of(entry).map(|(member, address)| row(member, &entry.name, address)));
        }
    }
    // It stays data even if someone puts it inside a page.
    let rows: String = rows.iter().map(|row| format!("{row},\n").replace('<', "\\u003c")).collect();
    format!("/** @type {{Row[]}} */\nconst SEARCH_INDEX = [\n{rows}];\n")
}
