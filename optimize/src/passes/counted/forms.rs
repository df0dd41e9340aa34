//! Numbers that move in step with a loop's counter.

use jmf_ir::ValueId;
use smallvec::{SmallVec, smallvec};

/// Where no atom has more bits than this, no form overflows.
pub(super) const ATOM_BITS: u32 = 48;
const LARGEST_WEIGHT: u64 = 1 << 13;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Atom {
    Counter,
    /// The counter's remainder by this: the place of a row within its block.
    Within(i64),
    /// As it was at the gate.
    Value(ValueId),
    /// Of a buffer that stays the same.
    Length(ValueId),
}

/// A constant, plus multiples of atoms, which are in order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub constant: i64,
    pub terms: SmallVec<[(Atom, i64); 3]>,
}

/// What a form does from one round to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trend {
    Stays,
    Rises,
    Falls,
    FallsByOne,
    Varies,
}

impl From<i64> for Form {
    fn from(constant: i64) -> Form {
        Form { constant, terms: SmallVec::new() }
    }
}

impl From<Atom> for Form {
    fn from(atom: Atom) -> Form {
        Form { constant: 0, terms: smallvec![(atom, 1)] }
    }
}

impl Form {
    /// `self + factor * other`, unless that could overflow.
    pub fn plus(&self, factor: i64, other: &Form) -> Option<Form> {
        let constant = self.constant.checked_add(factor.checked_mul(other.constant)?)?;
        let mut terms = self.terms.clone();
        for &(atom, weight) in &other.terms {
            let weight = factor.checked_mul(weight).filter(|it| it.unsigned_abs() <= LARGEST_WEIGHT)?;
            match terms.binary_search_by_key(&atom, |&(atom, _)| atom) {
                Ok(position) => terms[position].1 += weight,
                Err(position) => terms.insert(position, (atom, weight)),
            }
        }
        terms.retain(|(_, weight)| *weight != 0);
        let weight: u64 = terms.iter().map(|(_, weight)| weight.unsigned_abs()).sum();
        (weight <= LARGEST_WEIGHT && constant.unsigned_abs() <= 1 << ATOM_BITS).then_some(Form { constant, terms })
    }

    /// What is not negative just if `self + gap <= other`.
    pub fn room_below(&self, other: &Form, gap: i64) -> Option<Form> {
        other.plus(-1, self)?.plus(-1, &gap.into())
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn values(&self) -> impl Iterator<Item = ValueId> {
        self.terms.iter().filter_map(|term| if let (Atom::Value(value), _) = *term { Some(value) } else { None })
    }

    pub fn trend(&self) -> Trend {
        let step = self.terms.iter().find(|(atom, _)| *atom == Atom::Counter).map_or(0, |&(_, weight)| weight);
        let withins = || self.terms.iter().filter(|(atom, _)| matches!(atom, Atom::Within(_))).map(|term| term.1);
        // Inside a block it moves by this much, and at the block's end further the same way.
        let inside = step + withins().sum::<i64>();
        match step {
            0 if withins().count() == 0 => Trend::Stays,
            -1 if withins().count() == 0 => Trend::FallsByOne,
            _ if inside >= 0 && withins().all(|weight| weight < 0) => Trend::Rises,
            _ if inside <= 0 && withins().all(|weight| weight > 0) => Trend::Falls,
            _ => Trend::Varies,
        }
    }

    /// The part that is worked out once for a pass of this many rounds. With blocks, a pass starts at a multiple of
    /// that number, and so either covers whole blocks or lies inside one.
    pub fn base(&self, rounds: u32) -> Form {
        let is_zero = |atom| matches!(atom, Atom::Within(size) if size <= rounds.into());
        Form { constant: 0, terms: self.terms.iter().copied().filter(|&(atom, _)| !is_zero(atom)).collect() }
    }

    /// How far it is above its `base` in this round of a pass.
    pub fn offset(&self, round: u32) -> i64 {
        let moved = |&(atom, weight): &(Atom, i64)| match atom {
            Atom::Counter => weight * i64::from(round),
            Atom::Within(size) => weight * (i64::from(round) % size),
            Atom::Value(_) | Atom::Length(_) => 0,
        };
        self.constant + self.terms.iter().map(moved).sum::<i64>()
    }
}
