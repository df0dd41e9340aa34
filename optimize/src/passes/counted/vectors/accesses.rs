//! The elements that a round reads and writes, and whether the rounds of a pass can get in one another's way.

use jmf_ir::{ClassId, Storage, ValueId};

use super::graph::NodeId;
use crate::passes::counted::Obstacle;
use crate::passes::counted::forms::{Form, Trend};
use crate::passes::counted::setup::{Setup, Step};

const MOST_TESTS: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub class: ClassId,
    pub storage: Storage,
    pub buffer: ValueId,
    pub index: Form,
}

pub(super) struct Access {
    pub place: Place,
    pub is_store: bool,
}

pub(super) struct Store {
    pub place: Place,
    pub mask: NodeId,
    pub value: NodeId,
}

impl Place {
    /// Whether it is the same element in every round.
    pub fn is_fixed(&self) -> bool {
        self.index.trend() == Trend::Stays
    }

    /// Whether one instruction can reach the elements for each vector of a pass.
    pub fn suits(&self, lanes: u32, rounds: u32) -> bool {
        let follows = |round: u32| self.index.offset(round) == self.index.offset(round - 1) + 1;
        self.is_fixed() || (1..rounds).all(|round| round % lanes == 0 || follows(round))
    }

    fn is_dense(&self) -> bool {
        Form::default().plus(-1, &self.index).is_some_and(|opposite| opposite.trend() == Trend::FallsByOne)
    }
}

/// A pass does all its loads, and then each store for all its rounds. That must come to the same as the order of the
/// rounds, which is that of `accesses` within each.
pub(super) fn keep_apart(accesses: &[Access], rounds: u32, setup: &mut Setup) -> Result<(), Obstacle> {
    let before = setup.steps.len();
    for (position, store) in accesses.iter().enumerate().filter(|(_, access)| access.is_store) {
        for (other_position, other) in accesses.iter().enumerate() {
            let is_done_first = !other.is_store || other_position < position;
            // A load from the very place of an earlier store is given the stored value.
            let counts_own_round = other_position > position && other.place != store.place;
            if is_done_first && other.place.storage == store.place.storage {
                separate(&store.place, &other.place, counts_own_round, rounds, setup)?;
            }
        }
    }
    if setup.steps.len() - before > MOST_TESTS { Err(Obstacle::TooLarge) } else { Ok(()) }
}

/// Sees to it that `stored` is never what `other` is in a later round of the pass.
fn separate(stored: &Place, other: &Place, or_same: bool, rounds: u32, setup: &mut Setup) -> Result<(), Obstacle> {
    let nearest = u32::from(!or_same);
    let distance = stored.index.plus(-1, &other.index);
    let unless = match distance {
        Some(distance) if distance.as_constant().is_some() => {
            let meets = |early: u32| {
                (early + nearest..rounds).any(|late| stored.index.offset(early) == other.index.offset(late))
            };
            if !(0..rounds).any(meets) {
                return Ok(());
            }
            None
        }
        Some(distance) if other.is_fixed() && distance.trend() == Trend::Rises => Some((distance, 0..=0)),
        Some(distance) if stored.is_dense() && other.is_dense() => {
            Some((distance, nearest.into()..=i64::from(rounds) - 1))
        }
        _ => None,
    };
    if stored.buffer == other.buffer && unless.is_none() {
        return Err(Obstacle::Overlaps);
    }
    setup.add(Step::Apart([stored.buffer.min(other.buffer), stored.buffer.max(other.buffer)], unless));
    Ok(())
}
