//! Packs the dispatch tables into one array, each in the gaps of the others.

/// How many places a table tries before it goes to the end, which keeps packing linear.
const ATTEMPTS: usize = 256;

/// No entry is checked when it is used, since a table covers every class that can reach it.
pub struct Packer<T> {
    pub entries: Vec<Option<T>>,
    first_gap: usize,
}

impl<T: Copy + PartialEq> Packer<T> {
    pub fn new() -> Self {
        Packer { entries: Vec::new(), first_gap: 0 }
    }

    /// Adds a table of class indices and targets, and gives the number to add to a class index to find its entry.
    pub fn add(&mut self, table: &[(u32, T)]) -> i64 {
        let lowest = table.iter().map(|&(class, _)| class).min().unwrap_or(0);
        let places =
            |start: usize| table.iter().map(move |&(class, target)| (start + (class - lowest) as usize, target));
        let is_free =
            |(at, target): (usize, T)| self.entries.get(at).copied().flatten().is_none_or(|old| old == target);
        let earliest = self.first_gap.max(self.entries.len().saturating_sub(ATTEMPTS));
        let start = (earliest..self.entries.len()).find(|&start| places(start).all(is_free));
        let start = start.unwrap_or(self.entries.len());

        for (at, target) in places(start) {
            self.entries.resize(self.entries.len().max(at + 1), None);
            self.entries[at] = Some(target);
        }
        self.first_gap += self.entries[self.first_gap..].iter().take_while(|entry| entry.is_some()).count();
        start as i64 - i64::from(lowest)
    }
}

#[cfg(test)]
mod tests {
    use super::Packer;

    #[test]
    fn tables_fill_the_gaps_of_others() {
        let tables: [&[(u32, char)]; 4] = [&[(10, 'a'), (14, 'b')], &[(3, 'c'), (4, 'd')], &[], &[(7, 'e'), (9, 'f')]];
        let mut packer = Packer::new();
        let bases = tables.map(|table| packer.add(table));
        for (table, base) in tables.into_iter().zip(bases) {
            for &(class, target) in table {
                assert_eq!(packer.entries[(base + i64::from(class)) as usize], Some(target));
            }
        }
        assert_eq!(packer.entries.len(), 6);
    }
}
