//! The JMF intermediate representation, class model and compile-time heap.

mod builder;
mod class;
mod debugging;
mod executable;
mod flags;
mod function;
mod heap;
mod known;
mod layout;
mod lookup;
mod namesakes;
mod nullable;
mod op;
mod prim;
mod print;
mod probes;
mod processor;
mod program;
mod searches;
mod selector;
mod types;
mod unions;
mod vectors;
mod verify;

pub mod cfg;

pub use builder::{Builder, Checkpoint};
pub use class::{Applied, Attribute, Class, ClassId, ClassKind, Code, Operation, Stage, TemplateId};
pub use debugging::{Debugging, Local, LocalId, Marker};
pub use executable::{Executable, Fault, Import, Outside};
pub use flags::FunctionFlags;
pub use function::{Args, Block, BlockId, Edge, Function, Inst, Term, ValueId};
pub use heap::{Birth, Heap, Object, ObjectId, Value};
pub use known::{Hook, KnownClass, KnownFunction, KnownItem, KnownOperation, KnownSlot};
pub use layout::{BUFFER_HEADER_SIZE, Field, FieldId, FieldSpec, HEADER_SIZE, Layout, Storage};
pub use nullable::Flagged;
pub use op::{Constant, Op, Staged};
pub use prim::{Effect, Prim};
pub use probes::{Identity, Probe, ProbedClass, Probes, Stretch};
pub use processor::Processor;
pub use program::{FuncId, FunctionInfo, Global, GlobalId, Loc, LocId, Origin, Program, Signature};
pub use selector::{Access, Receiver, Selector, SelectorId, Site};
pub use types::TypeList;
pub use vectors::{Lanes, VectorOp};
pub use verify::verify;
