//! What the gate of a fast loop does and demands, in order.

use std::ops::RangeInclusive;

use jmf_ir::{ClassId, Inst, ValueId};

use super::forms::{ATOM_BITS, Atom, Form, Trend};
use crate::passes::intervals::Range;

#[derive(Clone, PartialEq)]
pub(super) enum Step {
    /// The steps before it make it safe.
    Hoist(Inst),
    Is(ValueId, bool),
    NotNull(ValueId),
    NotNaN(ValueId),
    /// The range's size is a power of two.
    Within(ValueId, Range),
    /// In every round of the fast loop. One that falls by one is a *limit*: that loop ends before it fails.
    NotNegative(Form),
    /// The buffers differ; or else a form, which does not fall, is outside a range in every round.
    Apart([ValueId; 2], Option<(Form, RangeInclusive<i64>)>),
    /// No cell can overflow, if each round adds a number of this many bits to one. There are no more cells than rounds.
    SmallCells {
        table: ValueId,
        class: ClassId,
        growth_bits: u32,
    },
}

#[derive(Clone, Default)]
pub(super) struct Setup {
    pub steps: Vec<Step>,
    /// Whether the loop as written comes back to the gate, at each count that is a multiple of a pass's rounds.
    pub retries: bool,
}

impl Setup {
    pub fn add(&mut self, step: Step) {
        if !self.steps.contains(&step) {
            self.steps.push(step);
        }
    }

    /// Afterwards the form does not overflow.
    pub fn bound(&mut self, form: &Form) {
        form.values().for_each(|value| self.add(Step::Within(value, Range::of_bits(ATOM_BITS))));
    }

    pub fn length_of(&mut self, buffer: ValueId) -> Form {
        self.add(Step::NotNull(buffer));
        Atom::Length(buffer).into()
    }

    /// Demands `less + gap <= greater` of every round, or says that it cannot.
    pub fn order(&mut self, less: &Form, greater: &Form, gap: i64) -> bool {
        let Some(room) = less.room_below(greater, gap).filter(|room| room.trend() != Trend::Varies) else {
            return false;
        };
        self.bound(less);
        self.bound(greater);
        if let Some(constant) = room.as_constant() {
            return constant >= 0;
        }
        let earlier = self.steps.iter_mut().find_map(|step| match step {
            Step::NotNegative(other) if other.terms == room.terms => Some(other),
            _ => None,
        });
        match earlier {
            Some(other) => other.constant = other.constant.min(room.constant),
            None => self.steps.push(Step::NotNegative(room)),
        }
        true
    }

    /// Demands that an index is in range, by its form or else by its bounds; or says that it cannot.
    pub fn index(&mut self, index: Option<&Form>, bounds: Range, length: &Form) -> bool {
        /// A buffer is seldom as long as an index of more bits could be.
        const LARGEST_TABLE: i64 = u16::MAX as i64;
        match index.filter(|index| index.trend() != Trend::Varies) {
            Some(index) => self.order(&0.into(), index, 0) && self.order(index, length, 1),
            None => {
                bounds.lies_within(Range::new(0, LARGEST_TABLE)) && self.order(&(bounds.high as i64).into(), length, 1)
            }
        }
    }

    pub fn limits(&self) -> impl Iterator<Item = &Form> {
        self.steps.iter().filter_map(|step| match step {
            Step::NotNegative(form) if form.trend() == Trend::FallsByOne => Some(form),
            _ => None,
        })
    }
}
