//! Writes the compile-time objects, and the initial values of globals, as the running program expects them.

use jmf_ir::{BUFFER_HEADER_SIZE, ClassId, HEADER_SIZE, Object, Op, Storage, Value};
use jmf_runtime::abi::{self, flag};

use super::{BOX_SIZE, Bits, Writer, flatten, needs_box};
use crate::leaves::{leaves_at, object_size, stride};

const IMAGE_FLAGS: u8 = flag::FROZEN | flag::UNLOGGED;

fn is_wide(text: &[char]) -> bool {
    text.iter().any(|&character| u32::from(character) > 0xFF)
}

impl Writer<'_> {
    /// Objects are placed first, since they refer to one another. Boxes follow as they are needed.
    pub(super) fn write_objects(&mut self) {
        let (program, executable) = (self.program, self.executable);
        let start = self.data.end();
        for &id in &executable.objects {
            let offset = self.data.reserve(self.size_of(&program.heap[id]));
            self.image.objects.insert(id, offset);
        }
        self.image.false_box = self.data.end();
        self.add_boxes(Value::Bool(false), ClassId::OBJ);
        self.add_boxes(Value::Bool(true), ClassId::OBJ);

        for &id in &executable.objects {
            self.write_object(self.image.objects[&id], &program.heap[id]);
        }
        for (import, &symbol) in executable.outside.imports.iter().zip(&self.symbols.imports) {
            self.data.write_function(self.image.objects[&import.object] + HEADER_SIZE, symbol);
        }
        for &global in &executable.globals {
            self.write_value(self.image.globals[&global], program[global].initial, program[global].ty);
        }
        for function in executable.functions.values() {
            for inst in function.insts() {
                if let Op::Const(value) = inst.op {
                    self.add_boxes(value, function.types[inst.result]);
                }
            }
        }
        self.image.all_objects = start..self.data.end();
    }

    fn size_of(&self, object: &Object) -> usize {
        let elements = match self.program[object.class].layout.element {
            Some(element) => object.slots.len() * stride(self.program, element) as usize,
            None => object.text.len() * if is_wide(&object.text) { 4 } else { 1 },
        };
        object_size(self.program, object.class) as usize + elements
    }

    fn write_header(&mut self, at: u32, class: ClassId, hash: u32, flags: u8) {
        self.data.write_word(at, abi::header(self.classes.index(self.program, class), hash, IMAGE_FLAGS | flags));
    }

    fn write_object(&mut self, at: u32, object: &Object) {
        if object.class == ClassId::STR {
            return self.write_string(at, &object.text);
        }
        self.write_header(at, object.class, object.hash, 0);
        let program = self.program;
        let class = &program[object.class];
        if let Some(element) = class.layout.element {
            self.data.write_word(at + HEADER_SIZE, object.slots.len() as u64);
            self.write_row(at + BUFFER_HEADER_SIZE, &object.slots, element);
        }
        for field in &class.layout.fields {
            if class.is_value || self.executable.live_fields.contains(field) {
                let field = program[*field];
                let cells = &object.slots[field.slot as usize..][..field.spec.cells.unwrap_or(1) as usize];
                if cells.iter().all(|&cell| self.is_reached(cell)) {
                    self.write_row(at + field.offset, cells, field.spec.ty);
                }
            }
        }
    }

    /// A field may be read in some objects, and lead to what the program never reaches in others.
    fn is_reached(&self, value: Value) -> bool {
        match value {
            Value::Object(object) => self.image.objects.contains_key(&object),
            Value::Class(class) => self.program[class].object.is_some_and(|it| self.image.objects.contains_key(&it)),
            _ => true,
        }
    }

    fn write_string(&mut self, at: u32, text: &[char]) {
        let codes = || text.iter().map(|&character| u32::from(character));
        let (flags, bytes): (_, Vec<_>) = if is_wide(text) {
            (flag::WIDE, codes().flat_map(u32::to_le_bytes).collect())
        } else {
            (0, codes().map(|code| code as u8).collect())
        };
        self.write_header(at, ClassId::STR, jmf_runtime::text::hash(codes()), flags);
        self.data.write_word(at + HEADER_SIZE, text.len() as u64);
        self.data.write(at + BUFFER_HEADER_SIZE, &bytes);
    }

    fn write_row(&mut self, at: u32, values: &[Value], ty: ClassId) {
        let stride = stride(self.program, ty);
        for (index, &value) in (0..).zip(values) {
            self.write_value(at + index * stride, value, ty);
        }
    }

    fn write_value(&mut self, at: u32, value: Value, ty: ClassId) {
        self.add_boxes(value, ty);
        for (leaf, bits) in leaves_at(self.program, ty, at).iter().zip(self.image.constant(self.program, value, ty)) {
            match (bits, leaf.storage) {
                (Bits::Address(offset), _) => self.data.write_address(leaf.offset, self.symbols.image, offset),
                (Bits::Number(bits), Storage::F32) => {
                    self.data.write(leaf.offset, &(f64::from_bits(bits) as f32).to_le_bytes());
                }
                (Bits::Number(bits), _) => self.data.write(leaf.offset, &bits.to_le_bytes()[..leaf.size()]),
            }
        }
    }

    fn add_boxes(&mut self, value: Value, ty: ClassId) {
        for (value, storage) in flatten(self.program, value, ty) {
            if storage == Storage::Ref && needs_box(value) && !self.image.boxes.contains_key(&value) {
                let (at, class) = (self.data.reserve(BOX_SIZE as usize), self.program.class_of(value));
                self.image.boxes.insert(value, at);
                self.write_header(at, class, 0, 0);
                self.write_value(at + HEADER_SIZE, value, class);
            }
        }
    }
}
