//! The small pieces of a page. All text gets into a page through `escaped` or through `markdown`.

use jmf_diagnostics::printable;

use super::addresses::{Addresses, mentions};
use super::model::{Entry, Link};

pub fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Only text, if there is nowhere to go.
pub fn anchor(text: &str, address: Option<&str>) -> String {
    address.map_or_else(|| escaped(text), |address| format!("<a href=\"{address}\">{}</a>", escaped(text)))
}

pub fn links(links: &[Link], addresses: &Addresses) -> String {
    let link =
        |(name, place): &Link| format!("<code>{}</code>", anchor(name, place.and_then(|it| addresses.of_place(it))));
    links.iter().map(link).collect::<Vec<_>>().join(", ")
}

/// With its own name in bold, and links for those of types.
pub fn signature(entry: &Entry, addresses: &Addresses) -> String {
    let text = &entry.signature;
    let link =
        |(range, place): (std::ops::Range<usize>, _)| (range.clone(), anchor(&text[range], addresses.of_place(place)));
    let mut marks: Vec<_> = mentions(addresses.checker, entry).into_iter().map(link).collect();
    let is_edge = |letter: Option<char>| letter.is_none_or(|it| !it.is_alphanumeric() && !"_'\"@".contains(it));
    let is_word = |&(at, name): &(usize, &str)| {
        is_edge(text[..at].chars().last()) && is_edge(text[at + name.len()..].chars().next())
    };
    let own = text.match_indices(entry.name.rsplit("::").next().unwrap_or_default()).find(is_word);
    marks.extend(own.map(|(at, name)| (at..at + name.len(), format!("<b>{}</b>", escaped(name)))));
    marks.sort_by_key(|(range, _)| range.start);
    let (mut html, mut at) = (String::new(), 0);
    for (range, marked) in marks {
        if range.start >= at {
            html += &(escaped(&text[at..range.start]) + &marked);
            at = range.end;
        }
    }
    format!("<code>{html}{}</code>", escaped(&text[at..]))
}
