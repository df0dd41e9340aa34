//! Loads and stores, each in the alias region of what it touches.

use cranelift_codegen::ir::{self as clif, AliasRegionData, InstBuilder, MemFlagsData, Type, types};
use jmf_ir::{FieldId, GlobalId, Storage};
use jmf_runtime::abi::{FLAGS_OFFSET, LENGTH_OFFSET};

use super::{Lowering, Registers};
use crate::leaves::Leaf;

/// Cranelift's alias analysis does work for every region in every block, so the fields after this many share one.
const MOST_REGIONS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    /// What never changes once it is written: class indices, lengths, characters, boxed numbers and tables. Such loads
    /// are still not marked read-only, which would let them move past a collection.
    Constant,
    /// The flags and the hash.
    Header,
    /// The collector's: the thread's state, the log and the cards.
    Collector,
    Frame,
    Field(FieldId),
    Element(Storage),
    Global(GlobalId),
    Other,
}

impl Lowering<'_, '_> {
    /// Read anew each time. One value for the whole function would take a second register.
    pub(super) fn thread(&mut self) -> clif::Value {
        self.ins().get_pinned_reg(types::I64)
    }

    pub(super) fn image_address(&mut self, offset: u32) -> clif::Value {
        let image = self.thread();
        self.ins().iadd_imm_u(image, i64::from(offset))
    }

    pub(super) fn flags_for(&mut self, mut region: Region) -> MemFlagsData {
        if self.regions.len() >= MOST_REGIONS && !self.regions.contains_key(&region) {
            region = Region::Other;
        }
        let user_id = self.regions.len() as u32;
        let declare = || {
            let description = match region {
                Region::Field(field) => self.program.describe_field(field),
                _ => format!("{region:?}"),
            };
            self.builder.func.dfg.alias_regions.insert(AliasRegionData { user_id, description: description.into() })
        };
        MemFlagsData::new().with_notrap().with_alias_region(Some(*self.regions.entry(region).or_insert_with(declare)))
    }

    pub(super) fn load(&mut self, region: Region, ty: Type, base: clif::Value, offset: i32) -> clif::Value {
        let flags = self.flags_for(region);
        self.ins().load(ty, flags, base, offset)
    }

    pub(super) fn load_unsigned(&mut self, region: Region, ty: Type, base: clif::Value, offset: i32) -> clif::Value {
        let narrow = self.load(region, ty, base, offset);
        self.ins().uextend(types::I64, narrow)
    }

    pub(super) fn store(&mut self, region: Region, value: clif::Value, base: clif::Value, offset: i32) {
        let flags = self.flags_for(region);
        self.ins().store(flags, value, base, offset);
    }

    pub(super) fn load_leaves(&mut self, region: Region, leaves: &[Leaf], base: clif::Value) -> Registers {
        let load = |&leaf: &Leaf| {
            let (flags, offset) = (self.flags_for(region), leaf.offset as i32);
            // Cranelift would widen these a second time after a narrow load.
            match leaf.storage {
                Storage::U8 => self.ins().uload8(types::I64, flags, base, offset),
                Storage::U16 => self.ins().uload16(types::I64, flags, base, offset),
                _ => {
                    let stored = self.ins().load(memory_type(leaf), flags, base, offset);
                    self.widened(leaf, stored)
                }
            }
        };
        leaves.iter().map(load).collect()
    }

    /// From its type in memory to that in a register.
    pub(super) fn widened(&mut self, leaf: Leaf, stored: clif::Value) -> clif::Value {
        match leaf.storage {
            Storage::I8 | Storage::I16 | Storage::I32 => self.ins().sextend(types::I64, stored),
            Storage::U8 | Storage::U16 | Storage::U32 => self.ins().uextend(types::I64, stored),
            Storage::F32 => self.ins().fpromote(types::F64, stored),
            _ => stored,
        }
    }

    pub(super) fn store_leaves(&mut self, region: Region, leaves: &[Leaf], values: &[clif::Value], base: clif::Value) {
        for (&leaf, &value) in leaves.iter().zip(values) {
            let stored = match memory_type(leaf) {
                ty if ty == leaf.register_type() => value,
                types::F32 => self.ins().fdemote(types::F32, value),
                ty => self.ins().ireduce(ty, value),
            };
            self.store(region, stored, base, leaf.offset as i32);
        }
    }

    /// Of a string or a buffer.
    pub(super) fn length(&mut self, object: clif::Value) -> clif::Value {
        self.load(Region::Constant, types::I64, object, LENGTH_OFFSET as i32)
    }

    /// Not zero if the object has any of these flags.
    pub(super) fn test_flags(&mut self, object: clif::Value, mask: u8) -> clif::Value {
        let flags = self.load(Region::Header, types::I8, object, FLAGS_OFFSET as i32);
        self.ins().band_imm_u(flags, i64::from(mask))
    }

    pub(super) fn change_flags(&mut self, object: clif::Value, set: u8, cleared: u8) {
        let flags = self.load(Region::Header, types::I8, object, FLAGS_OFFSET as i32);
        let flags = self.ins().bor_imm_u(flags, i64::from(set));
        let flags = self.ins().band_imm_u(flags, i64::from(!cleared));
        self.store(Region::Header, flags, object, FLAGS_OFFSET as i32);
    }

    /// `base + index * stride`.
    pub(super) fn indexed(&mut self, base: clif::Value, index: clif::Value, stride: u32) -> clif::Value {
        let offset = self.ins().imul_imm_u(index, i64::from(stride));
        self.ins().iadd(base, offset)
    }
}

pub(super) fn memory_type(leaf: Leaf) -> Type {
    match (leaf.storage, leaf.size()) {
        (Storage::F32, _) => types::F32,
        (_, 1) => types::I8,
        (_, 2) => types::I16,
        (_, 4) => types::I32,
        _ => leaf.register_type(),
    }
}
