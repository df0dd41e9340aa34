//! Writes the tables from which the runtime learns about classes and calls.

use std::mem::offset_of;

use cranelift_module::FuncId;
use jmf_ir::{ClassId, LocId, Program};
use jmf_runtime::abi::{self, NO_LINE, Run};
use rustc_hash::FxHashMap;

use crate::data::Data;
use crate::leaves::{Leaves, leaves, object_leaves, object_size, stride};
use crate::lower::Unit;

/// A call in compiled code; `abi::Site` describes the fields.
pub struct Site {
    pub return_offset: u32,
    pub handler: u32,
    pub frame_size: u32,
    pub references: Vec<u32>,
    pub loc: LocId,
}

/// The entries of a table, each as its 32-bit fields in the order in which `abi` declares them.
type Rows<const FIELDS: usize> = Vec<[u32; FIELDS]>;

#[derive(Default)]
pub struct Metadata {
    functions: Vec<(FuncId, Run)>,
    sites: Rows<{ size_of::<abi::Site>() / 4 }>,
    lines: Rows<{ size_of::<abi::Line>() / 4 }>,
    offsets: Vec<u32>,
    text: String,
    known_offsets: FxHashMap<Vec<u32>, Run>,
    known_texts: FxHashMap<String, u32>,
    known_lines: FxHashMap<[u32; 3], u32>,
    known_locs: FxHashMap<LocId, u32>,
}

impl Metadata {
    /// Functions must come in the order of their addresses.
    pub fn add_function(&mut self, program: &Program, function: FuncId, sites: Vec<Site>) {
        let start = self.sites.len() as u32;
        for site in sites {
            let (line, references) = (self.line(program, site.loc), self.offsets(site.references));
            if line != NO_LINE || references.length != 0 || site.handler != 0 {
                let Site { return_offset, handler, frame_size, .. } = site;
                self.sites.push([return_offset, handler, frame_size, line, references.start, references.length]);
            }
        }
        self.functions.push((function, Run { start, length: self.sites.len() as u32 - start }));
    }

    fn offsets(&mut self, offsets: Vec<u32>) -> Run {
        *self.known_offsets.entry(offsets).or_insert_with_key(|offsets| {
            self.offsets.extend(offsets);
            Run { start: (self.offsets.len() - offsets.len()) as u32, length: offsets.len() as u32 }
        })
    }

    fn line(&mut self, program: &Program, loc: LocId) -> u32 {
        *self.known_locs.entry(loc).or_insert_with(|| {
            let texts: Vec<_> = program.trace_lines(loc).collect();
            texts.into_iter().rev().fold(NO_LINE, |caller, text| {
                let length = text.len() as u32;
                let start = *self.known_texts.entry(text).or_insert_with_key(|text| {
                    self.text += text;
                    self.text.len() as u32 - length
                });
                *self.known_lines.entry([start, length, caller]).or_insert_with_key(|&line| {
                    self.lines.push(line);
                    self.lines.len() as u32 - 1
                })
            })
        })
    }

    fn shape(&mut self, program: &Program, class: ClassId) -> [u32; size_of::<abi::Shape>() / 4] {
        let (element_size, leaves) = match (class, program[class].layout.element) {
            (ClassId::STR, _) => (1, Leaves::new()),
            (ClassId::INT | ClassId::FLOAT | ClassId::BOOL, _) => (0, Leaves::new()),
            (_, Some(element)) => (stride(program, element), leaves(program, element)),
            (_, None) => (0, object_leaves(program, class)),
        };
        let references =
            self.offsets(leaves.iter().filter(|leaf| leaf.is_reference()).map(|leaf| leaf.offset).collect());
        [object_size(program, class), element_size, references.start, references.length]
    }

    /// An `abi::Program`, followed by its tables.
    pub fn finish(mut self, unit: &Unit) -> Data {
        let Unit { program, image, symbols, .. } = unit;
        let shapes: Vec<_> = unit.classes.in_order.iter().map(|&class| self.shape(program, class)).collect();
        let bytes = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();

        let mut data = Data::default();
        data.reserve(size_of::<abi::Program>());
        data.write_address(offset_of!(abi::Program, thread) as u32, symbols.image, 0);
        data.write_function(offset_of!(abi::Program, entry) as u32, symbols.function(program, unit.executable.entry));
        data.write_word(offset_of!(abi::Program, hashes) as u32, program.heap.hashes.into());

        let functions = data.end();
        for &(function, sites) in &self.functions {
            let at = data.reserve(size_of::<abi::Function>());
            data.write_function(at + offset_of!(abi::Function, address) as u32, function);
            data.write(at + offset_of!(abi::Function, sites) as u32, &bytes(&[sites.start, sites.length]));
        }
        let mut append = |words: &[u32], length| (symbols.metadata, data.append(&bytes(words)), length);
        let tables = [
            (offset_of!(abi::Program, objects), (symbols.image, image.all_objects.start, image.all_objects.len())),
            (offset_of!(abi::Program, functions), (symbols.metadata, functions, self.functions.len())),
            (offset_of!(abi::Program, globals), append(&image.global_references, image.global_references.len())),
            (offset_of!(abi::Program, shapes), append(shapes.as_flattened(), shapes.len())),
            (offset_of!(abi::Program, sites), append(self.sites.as_flattened(), self.sites.len())),
            (offset_of!(abi::Program, offsets), append(&self.offsets, self.offsets.len())),
            (offset_of!(abi::Program, lines), append(self.lines.as_flattened(), self.lines.len())),
            (offset_of!(abi::Program, text), (symbols.metadata, data.append(self.text.as_bytes()), self.text.len())),
        ];
        for (field, (block, start, length)) in tables {
            data.write_address(field as u32, block, start);
            data.write_word((field + offset_of!(abi::Table<u8>, length)) as u32, length as u64);
        }
        data
    }
}
