//! A block of data that holds addresses, within itself or of other things.

use cranelift_module::{DataDescription, DataId, FuncId, Module};
use cranelift_object::ObjectModule;
use rustc_hash::FxHashMap;

use crate::Error;

#[derive(Default)]
pub struct Data {
    bytes: Vec<u8>,
    data_addresses: Vec<(u32, DataId, u32)>,
    function_addresses: Vec<(u32, FuncId)>,
}

impl Data {
    pub fn end(&self) -> u32 {
        self.bytes.len() as u32
    }

    /// Adds zeroed whole words, and gives their offset.
    pub fn reserve(&mut self, size: usize) -> u32 {
        let start = self.end();
        self.bytes.resize(self.bytes.len() + size.next_multiple_of(8), 0);
        start
    }

    pub fn append(&mut self, bytes: &[u8]) -> u32 {
        let start = self.reserve(bytes.len());
        self.write(start, bytes);
        start
    }

    pub fn write(&mut self, at: u32, bytes: &[u8]) {
        self.bytes[at as usize..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn write_word(&mut self, at: u32, word: u64) {
        self.write(at, &word.to_le_bytes());
    }

    pub fn write_address(&mut self, at: u32, data: DataId, offset: u32) {
        self.data_addresses.push((at, data, offset));
    }

    pub fn write_function(&mut self, at: u32, function: FuncId) {
        self.function_addresses.push((at, function));
    }

    pub fn define(self, module: &mut ObjectModule, id: DataId) -> Result<(), Error> {
        let mut description = DataDescription::new();
        description.define(self.bytes.into());
        description.set_align(64);
        let mut imported = FxHashMap::default();
        for (at, data, offset) in self.data_addresses {
            let base = *imported.entry(data).or_insert_with(|| module.declare_data_in_data(data, &mut description));
            description.write_data_addr(at, base, offset.into());
        }
        for (at, function) in self.function_addresses {
            let function = module.declare_func_in_data(function, &mut description);
            description.write_function_addr(at, function);
        }
        module.define_data(id, &description).map_err(Error::internal)
    }
}
