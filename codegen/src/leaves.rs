//! Flattens types into the numbers and references that registers and memory hold.

use cranelift_codegen::ir::{Type, types};
use jmf_ir::{ClassId, FieldId, HEADER_SIZE, Program, Storage};
use smallvec::SmallVec;

pub const VECTOR_TYPE: Type = types::I8X16;

/// One number or reference within a value; or a vector, which is the only leaf whose storage is `Storage::Value`.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub storage: Storage,
    pub offset: u32,
}

pub type Leaves = SmallVec<[Leaf; 2]>;

impl Leaf {
    pub fn is_reference(self) -> bool {
        self.storage == Storage::Ref
    }

    pub fn register_type(self) -> Type {
        match self.storage {
            Storage::F32 | Storage::Float => types::F64,
            Storage::Bool => types::I8,
            Storage::Value(_) => VECTOR_TYPE,
            _ => types::I64,
        }
    }

    pub fn size(self) -> usize {
        match self.storage {
            Storage::I8 | Storage::U8 | Storage::Bool => 1,
            Storage::I16 | Storage::U16 => 2,
            Storage::I32 | Storage::U32 | Storage::F32 => 4,
            _ => 8,
        }
    }
}

/// The leaves of a value of this type that lies at `offset`, in the order of the fields' slots.
pub fn leaves_at(program: &Program, ty: ClassId, offset: u32) -> Leaves {
    match program.storage(ty) {
        Storage::Value(class) if class != ClassId::VECTOR => {
            let mut leaves = object_leaves(program, class);
            leaves.iter_mut().for_each(|leaf| leaf.offset = leaf.offset - HEADER_SIZE + offset);
            leaves
        }
        storage => smallvec::smallvec![Leaf { storage, offset }],
    }
}

pub fn leaves(program: &Program, ty: ClassId) -> Leaves {
    leaves_at(program, ty, 0)
}

/// The leaves of a field, or of all its cells, from the start of the object.
pub fn field_leaves(program: &Program, field: FieldId) -> impl Iterator<Item = Leaf> {
    let field = program[field];
    let size = stride(program, field.spec.ty);
    (0..field.spec.cells.unwrap_or(1))
        .flat_map(move |cell| leaves_at(program, field.spec.ty, field.offset + cell * size))
}

pub fn object_leaves(program: &Program, class: ClassId) -> Leaves {
    program[class].layout.fields.iter().flat_map(|&field| field_leaves(program, field)).collect()
}

/// The distance between cells or elements of this type.
pub fn stride(program: &Program, ty: ClassId) -> u32 {
    program.size_and_align(ty).0
}

/// The size of an instance or a box, without any elements.
pub fn object_size(program: &Program, class: ClassId) -> u32 {
    match class {
        ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR => HEADER_SIZE + 8,
        _ => program[class].layout.size() + program.trailer_size(class),
    }
}

pub fn element_type(program: &Program, buffer: ClassId) -> ClassId {
    program[buffer].layout.element.unwrap_or_else(|| panic!("{} is not a buffer", program[buffer].name))
}
