//! A layout as two tables.

use jmf_diagnostics::printable;

use super::map::{ClassMap, Content};
use super::places::Place;
use crate::output::{Align::*, columns};

pub fn describe(map: &ClassMap) -> String {
    let mut bytes = vec![["offset", "size", "field", "type", ""].map(String::from)];
    for region in &map.regions {
        let (name, ty, note) = match &region.content {
            Content::Header => ("(header)", "", ""),
            Content::Padding => ("(padding)", "", ""),
            Content::Field { name, ty, has_pointers, .. } => {
                (*name, ty.as_str(), if *has_pointers { "pointer" } else { "" })
            }
        };
        bytes.push([region.offset.to_string(), region.size.to_string(), name.into(), ty.into(), note.into()]);
    }
    let title = printable(&format!("{}, metaclass {}: {}", map.name, map.metaclass, map.summary()));
    let mut text = format!("{title}\n\n{}", columns("  ", [Right, Right, Left, Left, Left], &bytes));
    if !map.slots.is_empty() {
        let mut slots = vec![["slot", "type", "get touches", "set touches"].map(String::from)];
        slots.extend(map.slots.iter().map(|it| [it.name.into(), it.ty.into(), listed(&it.get), listed(&it.set)]));
        text += &format!("\n{}", columns("  ", [Left; 4], &slots));
    }
    text
}

fn listed(places: &[Place]) -> String {
    let labels: Vec<_> = places.iter().map(|place| place.label.as_str()).collect();
    if labels.is_empty() { "-".into() } else { labels.join(", ") }
}
