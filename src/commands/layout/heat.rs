//! How much each slot was used, as colours for the picture of a layout.

use crate::output::grouped;

pub struct Heat {
    pub title: String,
    pub note: String,
    /// Whether the class is only that of the views through which rows are used.
    pub is_of_rows: bool,
    pub slots: Vec<SlotHeat>,
}

pub struct SlotHeat {
    pub name: String,
    pub reads: u64,
    pub writes: u64,
}

const UNUSED_FILL: &str = "#dbe9f6";
/// Each holds up to this share of the accesses to the class's busiest slot. Dark text can be read on all of them.
const SCALE: [(f64, &str, &str); 5] = [
    (0.01, "#fffbd6", "1%"),
    (0.1, "#feeda0", "10%"),
    (0.3, "#fdcb6e", "30%"),
    (0.6, "#fb9d4b", "60%"),
    (1.0, "#f4674a", "100% of the busiest slot's accesses"),
];

pub fn legend() -> impl Iterator<Item = (&'static str, &'static str)> {
    [(UNUSED_FILL, "unused")].into_iter().chain(SCALE.map(|(_, fill, meaning)| (fill, meaning)))
}

impl Heat {
    fn slot(&self, name: &str) -> Option<&SlotHeat> {
        self.slots.iter().find(|slot| slot.name == name)
    }

    /// For the memory that these slots share.
    pub fn fill<'a>(&self, slots: impl IntoIterator<Item = &'a str>) -> &'static str {
        let accesses = |slot: &SlotHeat| slot.reads + slot.writes;
        let total: u64 = slots.into_iter().filter_map(|name| self.slot(name)).map(accesses).sum();
        let share = total as f64 / self.slots.iter().map(accesses).max().unwrap_or(0) as f64;
        let step = SCALE.into_iter().find(|&(most, ..)| share.min(1.0) <= most).filter(|_| total > 0);
        step.map_or(UNUSED_FILL, |(_, fill, _)| fill)
    }

    /// The reads and the writes.
    pub fn counts(&self, slot: &str) -> [String; 2] {
        self.slot(slot).map_or([0, 0], |slot| [slot.reads, slot.writes]).map(grouped)
    }
}
