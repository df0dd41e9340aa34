//! What every format shows of one class: its bytes, and its logical slots.

use jmf_ir::{Access, ClassId, FieldId};
use jmf_typeck::{Checker, ClassLayout, FieldLayout};

use super::bits::{BitArea, areas};
use super::places::{Place, touched_places};
use crate::output::counted;

pub struct ClassMap {
    pub name: &'static str,
    pub metaclass: &'static str,
    /// Of a value class, without the header that only its box has.
    pub size: u32,
    pub is_value: bool,
    /// They cover the instance, in order.
    pub regions: Vec<Region>,
    pub slots: Vec<SlotMap>,
    pub bits: Vec<BitArea>,
}

pub struct Region {
    pub offset: u32,
    pub size: u32,
    pub content: Content,
}

pub enum Content {
    Header,
    Padding,
    Field { id: FieldId, name: &'static str, ty: String, has_pointers: bool },
}

pub struct SlotMap {
    pub name: &'static str,
    pub ty: &'static str,
    pub get: Vec<Place>,
    pub set: Vec<Place>,
}

impl ClassMap {
    pub fn new(checker: &mut Checker, class: ClassId) -> Self {
        let mut slots = Vec::new();
        for (name, ty) in checker.logical_slots(class) {
            let declared = checker.slot_declaration(class, name, ty);
            let write = if declared.is_const { Access::Initialise } else { Access::Set };
            let [get, set] = [Access::Get, write].map(|access| touched_places(checker, class, access, name, ty));
            slots.push(SlotMap { name: name.as_str(), ty: declared.ty.as_str(), get, set });
        }
        let layout = checker.layout_of(class);
        Self {
            name: layout.name.as_str(),
            metaclass: layout.metaclass.as_str(),
            size: layout.size,
            is_value: layout.is_value,
            regions: regions(layout),
            slots,
            bits: areas(checker.bit_ranges(class)),
        }
    }

    /// Keeps only where each slot is read from, without the view's own fields and what else all slots go through.
    pub fn look_past_view(&mut self) {
        let is_shared = |label: &String| self.slots.iter().all(|slot| slot.get.iter().any(|it| it.label == *label));
        let labels = self.slots.iter().take(1).flat_map(|slot| &slot.get).map(|place| place.label.clone());
        let shared: Vec<_> = labels.filter(|label| self.slots.len() > 1 && is_shared(label)).collect();
        for slot in &mut self.slots {
            slot.get.retain(|place| place.field.is_none() && !shared.contains(&place.label));
            slot.set.clear();
        }
        self.regions.clear();
    }

    /// As in `24 bytes, 3 of them padding`.
    pub fn summary(&self) -> String {
        let gaps = self.regions.iter().filter(|region| matches!(region.content, Content::Padding));
        let padding = match gaps.map(|region| region.size).sum() {
            0 => String::new(),
            bytes => format!(", {bytes} of them padding"),
        };
        format!("{}{}{padding}", if self.is_value { "a value of " } else { "" }, counted(self.size as usize, "byte"))
    }
}

fn regions(layout: ClassLayout) -> Vec<Region> {
    let header = (!layout.is_value).then_some(Region { offset: 0, size: layout.header_size, content: Content::Header });

    let (mut regions, mut end) = (Vec::new(), 0);
    for region in header.into_iter().chain(layout.fields.into_iter().map(field_region)) {
        regions.extend(padding(end, region.offset));
        end = region.offset + region.size;
        regions.push(region);
    }
    regions.extend(padding(end, layout.size));
    regions
}

fn padding(from: u32, to: u32) -> Option<Region> {
    (from < to).then(|| Region { offset: from, size: to - from, content: Content::Padding })
}

fn field_region(FieldLayout { id, name, ty, offset, size, has_pointers, .. }: FieldLayout) -> Region {
    Region { offset, size, content: Content::Field { id, name, ty, has_pointers } }
}
