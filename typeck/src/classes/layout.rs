//! Asks for a class's fields, refuses those that cannot exist, and places the others.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, Attribute, ClassId, ClassKind, FieldSpec, KnownClass, Value};
use jmf_mop::Outcome;
use rustc_hash::FxHashSet;

use crate::Checker;

const LARGEST_INSTANCE: u64 = 1 << 20;
/// Values are copied wherever they go.
const LARGEST_VALUE: u64 = 1 << 12;

impl Checker {
    pub(crate) fn buffer_element(&self, class: ClassId) -> Option<ClassId> {
        match &self.program[class].kind {
            ClassKind::Applied(Applied::Generic(generic), _)
                if *generic == self.program.known_class(KnownClass::BufferOf) =>
            {
                self.class_args(class).pop()
            }
            _ => (class == ClassId::LATE).then_some(ClassId::OBJ),
        }
    }

    /// A field needs the size of its type only where that is a value class.
    pub(crate) fn prepare_field_type(&mut self, ty: ClassId) -> Outcome<()> {
        self.settle_class(ty)?;
        let ty = self.program.read_type(ty);
        if self.program[ty].is_value { self.finish_class(ty) } else { Ok(()) }
    }

    pub(super) fn lay_out(&mut self, class: ClassId) {
        if let Some(element) = self.buffer_element(class) {
            // A value class may hold a buffer of itself, whose layout does not depend on the element's size.
            self.prepare_field_type(element).ok();
            self.program[class].layout.element = Some(element);
        }
        if !matches!(self.program[class].kind, ClassKind::Plain | ClassKind::Applied(..))
            || self.buffer_element(class).is_some()
        {
            return;
        }
        let span = self.declaration_span(class);
        let limit = if self.program[class].is_value { LARGEST_VALUE } else { LARGEST_INSTANCE };
        let (mut specs, mut names, mut size) = (Vec::new(), FxHashSet::default(), 0);
        for field in self.fields_of(class, span) {
            let spec = self.field_spec(class, &field).and_then(|spec| {
                size += self.program.field_size(spec).max(spec.cells.unwrap_or(0).into());
                if !names.insert(spec.name) {
                    Err(format!("has two fields named '{}'", spec.name))
                } else if size > limit {
                    Err(format!(
                        "would be larger than {limit} bytes with its field '{}'; keep the data in a BufferOf",
                        spec.name
                    ))
                } else {
                    Ok(spec)
                }
            });
            match spec {
                Ok(spec) => specs.push(spec),
                Err(problem) => {
                    let diagnostic =
                        Diagnostic::error(Id::BadLayout, span, format!("{} {problem}", self.name_of(class)));
                    self.report(self.labelled(
                        diagnostic,
                        self.hook_span(class, "layout"),
                        "this hook chooses the fields",
                    ));
                    self.progress(class).is_broken = true;
                }
            }
        }
        let parent = self.program[class].supers.first().copied().filter(|&parent| self.finish_class(parent).is_ok());
        self.program[class].layout = self.program.lay_out(class, &specs, parent);
    }

    fn fields_of(&mut self, class: ClassId, span: Span) -> Vec<Attribute> {
        let mut fields: Vec<_> = self.program[class].attributes.values().map(|it| Attribute::clone(it)).collect();
        if !self.has_own_hook(class, "layout") {
            return fields;
        }
        fields.retain(|field| field.is_hidden);
        let answer = self.consult(class, "layout", &[], Some(span));
        let listed = answer.and_then(|list| self.program.heap.elements(list));
        if let (Some(answer), None) = (answer, &listed) {
            self.report_wrong_answer(class, "layout", answer, "a list of attributes", span);
        }
        match listed.and_then(|objects| {
            objects.into_iter().map(|it| self.read_attribute(class, it)).collect::<Option<Vec<_>>>()
        }) {
            Some(listed) => fields.extend(listed),
            None => self.progress(class).is_broken = true,
        }
        fields
    }

    /// An error completes a sentence about the class.
    fn field_spec(&mut self, class: ClassId, field: &Attribute) -> Result<FieldSpec, String> {
        let name = field.name;
        let (ty, cells) = match self.inline_parts(field.ty) {
            None => (field.ty, None),
            Some((Value::Class(element), Value::Int(count))) if self.inline_parts(element).is_none() => {
                if count < 0 {
                    return Err(format!("cannot have {count} cells in its Inline field '{name}'"));
                }
                (element, Some(u32::try_from(count).unwrap_or(u32::MAX)))
            }
            Some(_) => return Err(format!("needs a plain type for the cells of its Inline field '{name}'")),
        };
        match self.prepare_field_type(ty) {
            Ok(()) => Ok(FieldSpec { name, ty, cells, is_const: field.is_const, is_hidden: field.is_hidden }),
            Err(_) if self.program[class].is_value => {
                Err(format!("is a value class, and would contain itself through '{name}'"))
            }
            Err(_) => Err(format!("is needed to make {}, the type of its own field '{name}'", self.name_of(ty))),
        }
    }

    fn inline_parts(&mut self, ty: ClassId) -> Option<(Value, Value)> {
        let (metaclass, inline) = (self.metaclass_of(ty), self.program.known_class(KnownClass::Inline));
        if metaclass == ClassId::CLASS || !self.program.is_subtype(metaclass, inline) {
            return None;
        }
        self.link_class(ty).ok()?;
        self.field_value(Value::Class(ty), "element").zip(self.field_value(Value::Class(ty), "count"))
    }
}
