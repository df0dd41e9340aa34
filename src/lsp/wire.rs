//! Turns the types of `lsp_types` into JSON.
//!
//! Its `Uri` refuses some of what editors send, such as spaces and accents, and an editor knows a document only by its
//! own spelling. So a `Uri` holds that spelling escaped once more, and `json` undoes that. For the same reason, and
//! since editors leave out fields that the server has no use for, parameters are read field by field.

use lsp_types::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::Serialize;
use serde_json::Value;

pub fn uri(spelling: &str) -> Uri {
    utf8_percent_encode(spelling, NON_ALPHANUMERIC).to_string().parse().expect("letters, digits and escapes are a URI")
}

pub fn json(message: impl Serialize) -> Value {
    let mut value = serde_json::to_value(message).expect("the protocol's types are JSON");
    restore_uris(&mut value);
    value
}

fn restore_uris(value: &mut Value) {
    let spelling = |uri: &str| percent_decode_str(uri).decode_utf8_lossy().into_owned();
    if let Some(Value::String(uri)) = value.get_mut("uri") {
        *uri = spelling(uri);
    }
    if let Some(Value::Object(changes)) = value.get_mut("changes") {
        *changes = std::mem::take(changes).into_iter().map(|(uri, edits)| (spelling(&uri), edits)).collect();
    }
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(restore_uris),
        Value::Object(fields) => fields.values_mut().for_each(restore_uris),
        _ => {}
    }
}
