//! A profile, as `jmf profile --format json` writes it. docs/profiling.md is the manual of this format.

use serde::{Deserialize, Serialize};

/// Goes up when a reader of the older format would misunderstand the newer.
pub const VERSION: u32 = 1;

/// What one run of a program did.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Profile {
    pub version: u32,
    /// The root file, as it was named.
    pub program: String,
    pub arguments: Vec<String>,
    /// The program's exit status; 128 and the number of the signal if one ended it.
    pub status: u8,
    /// The classes declared outside the library whose instances were made or used, the busiest first.
    pub classes: Vec<ClassProfile>,
    /// The types like `RowsOf(Particle, ByColumn)` that hold instances of those classes as rows.
    pub collections: Vec<Collection>,
    /// The user's source files, and those of the library in which a receiver was counted.
    pub files: Vec<FileProfile>,
}

/// The slots of one class, either in its own instances or in the rows of one type of collection.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ClassProfile {
    pub name: String,
    /// Where the name stands in the declaration.
    pub declared: Place,
    /// Whether compile-time code made the class. It then has no declaration, and `declared` is what led to it.
    pub generated: bool,
    pub metaclass: String,
    /// Whether it is a value class, whose instances have no identity.
    pub value: bool,
    /// Whether it is a value that only stands for an instance which lies elsewhere, such as in columns.
    pub handle: bool,
    /// The bytes of one instance.
    pub size: u32,
    /// How many were made; for a collection, how many rows were added.
    pub instances: u64,
    /// In the order of declaration, inherited ones first.
    pub slots: Vec<SlotProfile>,
    /// The pairs of slots that were used together, the most frequent first.
    pub together: Vec<Affinity>,
    pub order: Order,
}

impl ClassProfile {
    pub fn accesses(&self) -> u64 {
        self.slots.iter().map(|slot| slot.reads + slot.writes).sum()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SlotProfile {
    pub name: String,
    /// As declared: `Int`, `U8`, `Str?`, `Bits(3)`.
    #[serde(rename = "type")]
    pub ty: String,
    pub reads: u64,
    /// Those of initialisers and constructors too.
    pub writes: u64,
    /// How many instances had it written at least once.
    pub instances_set: u64,
    /// Of the values that were read or written, if they are numbers or `Bool`s and there were any.
    pub range: Option<Range>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Range {
    Bool {
        min: bool,
        max: bool,
    },
    Int {
        min: i64,
        max: i64,
    },
    /// Of the finite values.
    Float {
        min: f64,
        max: f64,
    },
}

/// A *visit* is a run of accesses to one instance, as `jmf_runtime::tallies::Visits` tells them apart.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Affinity {
    pub slots: [String; 2],
    /// The visits that used both.
    pub visits: u64,
}

/// How the program goes from one instance to another.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Order {
    pub visits: u64,
    /// The visits to the instance that was made just after or before the last one visited, or to the next row.
    /// All others are jumps. Values that are not handles have no order, and so none of these.
    pub sequential: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Collection {
    /// `RowsOf(Particle,ByColumn)`.
    pub name: String,
    /// The arguments of the type: `Particle` and `ByColumn`.
    pub arguments: Vec<String>,
    /// Each place outside the library where the whole type is written.
    pub written: Vec<Place>,
    /// The same for the type of its views, `RowOf(Particle, ByColumn)`.
    pub views_written: Vec<Place>,
    /// How many collections of the type were made.
    pub instances: u64,
    /// The use of its rows. The name is that of the rows' class, and these accesses are not among that class's own.
    /// But rows of a value class are used as copies: then this is not a `handle`, and repeats that class's profile.
    pub rows: ClassProfile,
}

/// Places in it are offsets, like those of a `Place`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileProfile {
    pub name: String,
    pub library: bool,
    /// Of the decoded text: XXH3's 128 bits, in hexadecimal.
    pub digest: String,
    /// The start and the end of each expression, and how often it ran. The library's files have none.
    pub runs: Vec<(u32, u32, u64)>,
    pub choices: Vec<Choice>,
}

/// An access whose receiver may be of several classes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Choice {
    pub start: u32,
    pub end: u32,
    pub total: u64,
    /// How often each came, the most frequent first.
    pub classes: Vec<(String, u64)>,
}

/// A piece of source. `start` and `end` count bytes of the decoded text; `line` and `column` count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub start: u32,
    pub end: u32,
}
