//! A layout as a picture: the slots on the left, joined to the bytes that they touch on the right.

use super::bits::{BitArea, LINE_BITS};
use super::heat::{self, Heat};
use super::map::{ClassMap, Content, Region, SlotMap};
use super::places::Place;
use crate::svg::{Area, FAINT_INK, INK, LINE_HEIGHT, Picture, Tone, text_width};

const ROW: f64 = 30.0;
const PADDING: f64 = 10.0;
/// Between the slots and the bytes, for the lines that join them.
const GAP: f64 = 120.0;
const BYTE: f64 = 14.0;
const WORD: u32 = 8;
const BIT: f64 = 20.0;

const SLOT_FILL: &str = "#f4f1fb";
const LINK_INK: &str = "#6d4fc2";
const HEADER_FILL: &str = "#cbd2d9";
const DATA_FILL: &str = "#9ccbf0";
const POINTER_FILL: &str = "#f9c779";
const PADDING_FILL: &str = "#fbe3e3";
const OUTSIDE_FILL: &str = "#c9ebd2";
const LEGEND: [(&str, &str); 5] = [
    (HEADER_FILL, "header"),
    (DATA_FILL, "data"),
    (POINTER_FILL, "pointer"),
    (PADDING_FILL, "padding"),
    (OUTSIDE_FILL, "outside the instance"),
];

/// The widths within the box of a slot.
#[derive(Clone, Copy)]
struct SlotBox {
    width: f64,
    /// Of each of the two columns of counts at its right.
    count: f64,
}

const COUNTS: [&str; 2] = ["reads", "writes"];

/// `heats` is empty, or has one for each map.
pub fn draw(maps: &[ClassMap], heats: &[Heat]) -> String {
    let mut picture = Picture::default();
    let labels = maps.iter().flat_map(|map| &map.slots).map(slot_label);
    let counts = heats.iter().flat_map(|heat| heat.slots.iter().flat_map(|slot| heat.counts(&slot.name)));
    let count = counts.map(|it| text_width(&it).max(text_width(COUNTS[1])) + 2.0 * PADDING).fold(0.0, f64::max);
    let width = labels.map(|label| text_width(&label)).fold(80.0, f64::max) + 2.0 * (PADDING + count);
    let mut top = 0.0;
    for (index, map) in maps.iter().enumerate() {
        let heat = heats.get(index);
        draw_class(&mut picture, map, heat, top, SlotBox { width, count });
        map.bits.iter().for_each(|area| draw_bits(&mut picture, area, heat));
        top = picture.bottom() + ROW;
    }
    if heats.is_empty() {
        draw_legend(&mut picture, top, LEGEND.into_iter());
    } else {
        draw_legend(&mut picture, top, heat::legend());
    }
    picture.finish()
}

fn slot_label(slot: &SlotMap) -> String {
    format!("{}:{}", slot.name, slot.ty)
}

fn places(slot: &SlotMap) -> impl Iterator<Item = &Place> {
    slot.get.iter().chain(&slot.set)
}

fn draw_title(picture: &mut Picture, map: &ClassMap, heat: Option<&Heat>, middle: f64) {
    let title = heat.map_or(map.name, |heat| &heat.title);
    let class = format!("metaclass {}, {}", map.metaclass, map.summary());
    let subtitle = match heat {
        Some(Heat { note, is_of_rows: true, .. }) => note.clone(),
        Some(Heat { note, .. }) => format!("{class}, {note}"),
        None => class,
    };
    picture.text(0.0, middle, title, Tone::Strong);
    picture.text(text_width(title) + PADDING, middle, &subtitle, Tone::Faint);
}

fn draw_counts(picture: &mut Picture, counts: [&str; 2], slot_box: SlotBox, middle: f64, tone: Tone) {
    for (text, room_behind) in counts.into_iter().zip([slot_box.count, 0.0]) {
        picture.text(slot_box.width - PADDING - room_behind - text_width(text), middle, text, tone);
    }
}

fn draw_class(picture: &mut Picture, map: &ClassMap, heat: Option<&Heat>, mut top: f64, slot_box: SlotBox) {
    draw_title(picture, map, heat, top + LINE_HEIGHT / 2.0);
    // A slot stands level with its field where the order allows, so the header's row stays empty.
    let first_row = usize::from(!map.is_value);
    if heat.is_some() && !map.slots.is_empty() {
        top += if map.is_value { LINE_HEIGHT } else { 0.0 };
        draw_counts(picture, COUNTS, slot_box, top + (first_row + 1) as f64 * ROW - LINE_HEIGHT / 2.0, Tone::Faint);
    }
    let fill_of = |is_it: &dyn Fn(&Place) -> bool| {
        Some(heat?.fill(map.slots.iter().filter(|slot| places(slot).any(is_it)).map(|slot| slot.name)))
    };

    let (slot_width, left) = (slot_box.width, slot_box.width + GAP);
    let row_top = |row: usize| top + (row + 1) as f64 * ROW;
    for (row, region) in map.regions.iter().enumerate() {
        draw_region(picture, region, fill_of(&|place| holds(region, place)), left, row_top(row));
    }
    let mut outside: Vec<&str> = Vec::new();
    for (index, slot) in map.slots.iter().enumerate() {
        let (y, fill) = (row_top(first_row + index), heat.map_or(SLOT_FILL, |heat| heat.fill([slot.name])));
        picture.rectangle(Area { x: 0.0, y: y + 3.0, width: slot_width, height: ROW - 6.0 }, fill, LINK_INK);
        picture.text(PADDING, y + ROW / 2.0, &slot_label(slot), Tone::Plain);
        if let Some([reads, writes]) = heat.map(|heat| heat.counts(slot.name)) {
            draw_counts(picture, [&reads, &writes], slot_box, y + ROW / 2.0, Tone::Plain);
        }
        let mut rows: Vec<_> = places(slot).map(|place| row_of(map, place, &mut outside)).collect();
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            let (from, to, bend) = (y + ROW / 2.0, row_top(row) + ROW / 2.0, slot_width + GAP / 2.0);
            picture.curve(
                &[(slot_width, from), (bend, from), (bend, to), (left, to)],
                LINK_INK,
                row >= map.regions.len(),
            );
        }
    }
    for (index, label) in outside.into_iter().enumerate() {
        let (y, width) = (row_top(map.regions.len() + index), text_width(label) + 2.0 * PADDING);
        let fill = fill_of(&|place| place.field.is_none() && place.label == label).unwrap_or(OUTSIDE_FILL);
        picture.rectangle(Area { x: left, y: y + 5.0, width, height: ROW - 8.0 }, fill, FAINT_INK);
        picture.text(left + PADDING, y + ROW / 2.0 + 1.0, label, Tone::Plain);
    }
}

fn holds(region: &Region, place: &Place) -> bool {
    matches!(region.content, Content::Field { id, .. } if Some(id) == place.field)
}

/// Places outside the instance get rows below it, as they are met.
fn row_of<'a>(map: &ClassMap, place: &'a Place, outside: &mut Vec<&'a str>) -> usize {
    map.regions.iter().position(|region| holds(region, place)).unwrap_or_else(|| {
        let known = outside.iter().position(|label| *label == place.label).unwrap_or(outside.len());
        if known == outside.len() {
            outside.push(&place.label);
        }
        map.regions.len() + known
    })
}

/// One square for each byte, at its place in the word. A longer region shows as one word, with its size beside it.
fn draw_region(picture: &mut Picture, region: &Region, heat: Option<&str>, left: f64, y: f64) {
    let (fill, label, tone) = match &region.content {
        Content::Header => (HEADER_FILL, "header".into(), Tone::Faint),
        Content::Padding => (heat.map_or(PADDING_FILL, |_| "white"), "padding".into(), Tone::Faint),
        Content::Field { name, ty, has_pointers, .. } => {
            (heat.unwrap_or(if *has_pointers { POINTER_FILL } else { DATA_FILL }), format!("{name}:{ty}"), Tone::Plain)
        }
    };
    let word = Area { x: left, y, width: f64::from(WORD) * BYTE, height: ROW };
    picture.rectangle(word, "white", "none");
    for byte in (region.offset..region.offset + region.size).take(WORD as usize) {
        picture.rectangle(Area { x: left + f64::from(byte % WORD) * BYTE, width: BYTE, ..word }, fill, "white");
    }
    picture.rectangle(word, "none", INK);
    let (x, middle) = (left + word.width + PADDING, y + ROW / 2.0);
    if region.size > WORD {
        let size = format!("{} bytes", region.size);
        picture.text(left + (word.width - text_width(&size)) / 2.0, middle, &size, Tone::Strong);
    }
    let offset = format!("+{}", region.offset);
    picture.text(x, middle, &offset, Tone::Faint);
    picture.text(x + text_width(&offset).max(text_width("+000")) + PADDING, middle, &label, tone);
}

/// Below all that is there. A slot whose place or width depends on the data gets a line of text instead of a box.
fn draw_bits(picture: &mut Picture, area: &BitArea, heat: Option<&Heat>) {
    let (left, mut y) = (text_width("+000000") + PADDING, picture.bottom() + ROW);
    picture.text(0.0, y, &format!("bits in {}", area.field), Tone::Plain);
    y += LINE_HEIGHT;
    for bit in (0..LINE_BITS).step_by(4) {
        picture.text(left + bit as f64 * BIT, y, &bit.to_string(), Tone::Faint);
    }
    y += LINE_HEIGHT / 2.0;
    for line in area.lines() {
        let span =
            |from: u64, to: u64| Area { x: left + from as f64 * BIT, y, width: (to - from) as f64 * BIT, height: ROW };
        let offset = line.offset.map_or("or".into(), |offset| format!("+{offset}"));
        picture.text(0.0, y + ROW / 2.0, &offset, Tone::Faint);
        (0..LINE_BITS)
            .for_each(|bit| picture.rectangle(span(bit, bit + 1), heat.map_or(PADDING_FILL, |_| HEADER_FILL), "white"));
        for cell in &line.cells {
            let place = span(cell.from, cell.to);
            let label = cell.label((place.width / text_width("m")) as usize);
            picture.rectangle(place, heat.map_or(DATA_FILL, |heat| heat.fill([cell.slot])), INK);
            picture.text(place.x + (place.width - text_width(&label)) / 2.0, y + ROW / 2.0, &label, Tone::Plain);
        }
        y += ROW;
    }
    for range in area.ranges.iter().filter(|range| range.start.is_none() || range.width.is_none()) {
        let offset = range.start.map_or("+?".into(), |start| format!("+{}", start / 8));
        picture.text(0.0, y + ROW / 2.0, &offset, Tone::Faint);
        picture.text(left, y + ROW / 2.0, &format!("{}:{}  {}", range.slot, range.ty, range.note), Tone::Plain);
        y += ROW;
    }
}

fn draw_legend(picture: &mut Picture, y: f64, keys: impl Iterator<Item = (&'static str, &'static str)>) {
    let mut x = 0.0;
    for (fill, meaning) in keys {
        picture.rectangle(Area { x, y, width: BYTE, height: BYTE }, fill, FAINT_INK);
        picture.text(x + BYTE + 6.0, y + BYTE / 2.0, meaning, Tone::Faint);
        x += BYTE + text_width(meaning) + 24.0;
    }
}
