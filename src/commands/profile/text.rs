//! A profile as tables.

use jmf_diagnostics::printable;

use crate::output::{Align::*, columns, grouped};
use crate::profile::format::{ClassProfile, Collection, Place, Profile, Range};

/// JSON has all of them.
const MOST_PAIRS: usize = 8;

pub fn describe(profile: &Profile) -> String {
    let classes = profile.classes.iter().map(|class| {
        let (name, metaclass, place) = (&class.name, &class.metaclass, line(&class.declared));
        let title = format!("{name}, metaclass {metaclass} ({place}): {}", amount(class.instances, "instance"));
        (class.accesses(), format!("{}\n{}", printable(&title), tables(class)))
    });
    let collections = profile.collections.iter().map(|it| (it.rows.accesses(), describe_collection(it)));
    let mut parts: Vec<_> = classes.chain(collections).collect();
    parts.sort_by_key(|&(accesses, _)| std::cmp::Reverse(accesses));
    let mut parts: Vec<_> = parts.into_iter().map(|(_, text)| text).collect();
    if parts.is_empty() {
        parts.push("The program used no instances of classes of its own.\n".into());
    }
    if profile.status != 0 {
        parts.insert(0, format!("The program ended with status {}. This is what it did until then.\n", profile.status));
    }
    parts.join("\n")
}

fn describe_collection(collection: &Collection) -> String {
    let mut places: Vec<_> = collection.written.iter().map(line).collect();
    places.dedup();
    let places = if places.is_empty() { String::new() } else { format!(" ({})", places.join(", ")) };
    let title = format!("{}{places}: {}", collection.name, amount(collection.instances, "collection"));
    if collection.rows.handle {
        format!("{}, {}\n{}", printable(&title), amount(collection.rows.instances, "row"), tables(&collection.rows))
    } else {
        printable(&format!("{title}, whose rows are copied, and so counted under {}", collection.rows.name)) + "\n"
    }
}

fn tables(class: &ClassProfile) -> String {
    if class.slots.is_empty() {
        return String::new();
    }
    let mut slots = vec![["slot", "type", "reads", "writes", "share", "set in", "range"].map(String::from)];
    for slot in &class.slots {
        slots.push([
            slot.name.clone(),
            slot.ty.clone(),
            grouped(slot.reads),
            grouped(slot.writes),
            percent(slot.reads + slot.writes, class.accesses()),
            grouped(slot.instances_set),
            slot.range.map(range).unwrap_or_default(),
        ]);
    }
    let mut text = format!("\n{}", columns("  ", [Left, Left, Right, Right, Right, Right, Left], &slots));
    let order = class.order;
    if !class.together.is_empty() {
        let mut pairs = vec![["used together", "visits", ""].map(String::from)];
        let shown = class.together.iter().take(MOST_PAIRS);
        pairs.extend(shown.map(|it| [it.slots.join(", "), grouped(it.visits), percent(it.visits, order.visits)]));
        text += &format!("\n{}", columns("  ", [Left, Right, Right], &pairs));
        if let more @ 1.. = class.together.len().saturating_sub(MOST_PAIRS) {
            text += &format!("  and {}\n", amount(more as u64, "more pair"));
        }
    }
    if class.instances > 1 && order.visits > 0 && (class.handle || !class.value) {
        let share = percent(order.sequential, order.visits);
        text += &format!("\n  {}, {share} of them to the next instance in order\n", amount(order.visits, "visit"));
    }
    text
}

/// `1 row` or `1,000 rows`.
pub fn amount(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

fn line(place: &Place) -> String {
    format!("{}:{}", place.file, place.line)
}

/// Only none is 0%, and only all is 100%.
fn percent(part: u64, whole: u64) -> String {
    match (100.0 * part as f64 / whole.max(1) as f64).round() {
        0.0 if part > 0 => "<1%".into(),
        100.0 if part < whole => ">99%".into(),
        share => format!("{share}%"),
    }
}

fn range(range: Range) -> String {
    let [min, max] = match range {
        Range::Bool { min, max } => [min, max].map(|it| it.to_string()),
        Range::Int { min, max } => [min, max].map(|it| it.to_string()),
        // Six digits say enough of a range.
        Range::Float { min, max } => [min, max].map(|it| format!("{:?}", format!("{it:.5e}").parse().unwrap_or(it))),
    };
    if min == max { min } else { format!("{min} to {max}") }
}
