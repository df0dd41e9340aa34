//! Instructions on vectors of 16 bytes. Only the optimiser's last passes write them.

use crate::{ClassId, Effect, Prim, Storage};

const VECTOR_BYTES: u32 = 16;

/// How an instruction divides a vector. A *mask* has all bits set in the lanes where something is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanes {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    Int,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// A number in every lane; or a `Bool` as a mask.
    Spread,
    /// Two lanes, from two `Int`s.
    Pair,
    /// Buffer of this class, index. The elements from `index + offset` on, each widened to a lane; they all exist.
    Load {
        buffer: ClassId,
        offset: i32,
    },
    /// Buffer, index, vector. Each lane is cut, or rounded, to fit its element.
    Store {
        buffer: ClassId,
        offset: i32,
    },
    /// The primitive, which checks nothing, in each lane. A comparison gives a mask, and a shift's count is an `Int`.
    Each(Prim),
    Min,
    Max,
    /// Mask, the lanes for where it is true, and those for where it is not.
    Select,
    /// The lanes of one half added to those of the other, in lanes twice as wide.
    AddHalves,
    /// The lanes of two vectors in one, each half as wide: the nearest number that fits.
    Narrow,
    /// Moves each lane down by this many places, round and round.
    Rotate(u8),
    /// The number in this lane.
    Lane(u8),
    /// Whether any bit is set.
    Any,
}

impl Lanes {
    /// Those that are just as wide as such an element. `F32` has none, since all arithmetic is on `Float`s.
    pub fn of(storage: Storage) -> Option<Lanes> {
        Some(match storage {
            Storage::I8 => Lanes::I8,
            Storage::U8 | Storage::Bool => Lanes::U8,
            Storage::I16 => Lanes::I16,
            Storage::U16 => Lanes::U16,
            Storage::I32 => Lanes::I32,
            Storage::U32 => Lanes::U32,
            Storage::Int => Lanes::Int,
            Storage::Float => Lanes::Float,
            Storage::F32 | Storage::Ref | Storage::Value(_) => return None,
        })
    }

    pub fn bytes(self) -> u32 {
        match self {
            Lanes::I8 | Lanes::U8 => 1,
            Lanes::I16 | Lanes::U16 => 2,
            Lanes::I32 | Lanes::U32 => 4,
            Lanes::Int | Lanes::Float => 8,
        }
    }

    pub fn count(self) -> u32 {
        VECTOR_BYTES / self.bytes()
    }

    pub fn is_signed(self) -> bool {
        !matches!(self, Lanes::U8 | Lanes::U16 | Lanes::U32)
    }

    /// Those that `AddHalves` gives.
    pub fn doubled(self) -> Lanes {
        match self.bytes() {
            1 => Lanes::I16,
            2 => Lanes::I32,
            _ => Lanes::Int,
        }
    }
}

impl VectorOp {
    pub fn effect(self) -> Effect {
        match self {
            VectorOp::Load { .. } => Effect::Reads,
            VectorOp::Store { .. } => Effect::Writes,
            _ => Effect::Pure,
        }
    }

    pub(crate) fn describe(self, lanes: Lanes) -> String {
        let name = match self {
            VectorOp::Load { offset, .. } => format!("load{offset:+}"),
            VectorOp::Store { offset, .. } => format!("store{offset:+}"),
            VectorOp::Each(prim) => prim.name().into(),
            VectorOp::AddHalves => "addHalves".into(),
            other => format!("{other:?}").to_lowercase(),
        };
        format!("{lanes:?}x{}.{name}", lanes.count())
    }
}
