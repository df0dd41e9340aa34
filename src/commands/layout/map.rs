//! What every format shows of one class: its bytes, and its logical slots.

use jmf_ir::{Access, BUFFER_HEADER_SIZE, ClassId, FieldId, HEADER_SIZE, Program, Storage};
use jmf_typeck::Checker;

use super::places::{Place, touched_places};
use crate::output::counted;

pub struct ClassMap {
    pub name: &'static str,
    pub metaclass: &'static str,
    /// Of a value class, without the header that only its box has.
    pub size: u32,
    pub is_value: bool,
    /// They cover the instance, in order.
    pub regions: Vec<Region>,
    pub slots: Vec<SlotMap>,
}

pub struct Region {
    pub offset: u32,
    pub size: u32,
    pub content: Content,
}

pub enum Content {
    Header,
    Padding,
    Field { id: FieldId, name: &'static str, ty: String, has_pointers: bool },
}

pub struct SlotMap {
    pub name: &'static str,
    pub ty: &'static str,
    pub get: Vec<Place>,
    pub set: Vec<Place>,
}

impl ClassMap {
    pub fn new(checker: &mut Checker, class: ClassId) -> Self {
        let mut slots = Vec::new();
        for (name, ty) in checker.logical_slots(class) {
            let attribute = checker.program[class].attributes.get(&name).cloned();
            let write = if attribute.as_ref().is_some_and(|it| it.is_const) { Access::Initialise } else { Access::Set };
            let [get, set] = [Access::Get, write].map(|access| touched_places(checker, class, access, name, ty));
            let declared = attribute.map(|it| it.ty).filter(|&it| checker.program.read_type(it) == ty).unwrap_or(ty);
            slots.push(SlotMap { name: name.as_str(), ty: checker.program[declared].name.as_str(), get, set });
        }
        let (program, record) = (&checker.program, &checker.program[class]);
        let size = instance_size(program, class);
        Self {
            name: record.name.as_str(),
            metaclass: program[record.metaclass].name.as_str(),
            size,
            is_value: record.is_value,
            regions: regions(program, class, size),
            slots,
        }
    }

    /// As in `24 bytes, 3 of them padding`.
    pub fn summary(&self) -> String {
        let gaps = self.regions.iter().filter(|region| matches!(region.content, Content::Padding));
        let padding = match gaps.map(|region| region.size).sum() {
            0 => String::new(),
            bytes => format!(", {bytes} of them padding"),
        };
        format!("{}{}{padding}", if self.is_value { "a value of " } else { "" }, counted(self.size as usize, "byte"))
    }
}

/// What one instance takes where it is stored.
pub fn instance_size(program: &Program, class: ClassId) -> u32 {
    if program[class].is_value { program.size_and_align(class).0 } else { program[class].layout.size() }
}

fn regions(program: &Program, class: ClassId, size: u32) -> Vec<Region> {
    let record = &program[class];
    let missing_header = if record.is_value { HEADER_SIZE } else { 0 };
    let mut fields = record.layout.fields.clone();
    fields.sort_by_key(|&field| program[field].offset);
    let header_size = if record.layout.element.is_some() { BUFFER_HEADER_SIZE } else { HEADER_SIZE };
    let header = (!record.is_value).then_some(Region { offset: 0, size: header_size, content: Content::Header });

    let (mut regions, mut end) = (Vec::new(), 0);
    for region in header.into_iter().chain(fields.into_iter().map(|id| field_region(program, id, missing_header))) {
        regions.extend(padding(end, region.offset));
        end = region.offset + region.size;
        regions.push(region);
    }
    regions.extend(padding(end, size));
    regions
}

fn padding(from: u32, to: u32) -> Option<Region> {
    (from < to).then(|| Region { offset: from, size: to - from, content: Content::Padding })
}

fn field_region(program: &Program, id: FieldId, missing_header: u32) -> Region {
    let spec = program[id].spec;
    let element = program[spec.ty].name;
    let ty = spec.cells.map_or(element.to_string(), |cells| format!("Inline({element},{cells})"));
    let content =
        Content::Field { id, name: field_name(program, id), ty, has_pointers: has_pointers(program, spec.ty) };
    Region { offset: program[id].offset - missing_header, size: program.field_size(spec) as u32, content }
}

/// As it is written in the source.
pub fn field_name(program: &Program, field: FieldId) -> &'static str {
    jmf_mop::source_name(program[field].spec.name)
}

fn has_pointers(program: &Program, ty: ClassId) -> bool {
    match program.storage(ty) {
        Storage::Ref => true,
        Storage::Value(class) => {
            program[class].layout.fields.iter().any(|&field| has_pointers(program, program[field].spec.ty))
        }
        _ => false,
    }
}
