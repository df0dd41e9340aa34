//! What a reference manual says of a program: the members that each class ends up with, and where they come from.

use indexmap::IndexSet;
use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_ir::{ClassId, Hook, Operation, TemplateId};

use super::descriptions::{Describer, NameKind};
use crate::Checker;
use crate::code::template_of;
use crate::items::{Entity, Env, MemberKind};

#[non_exhaustive]
pub struct PublicMember {
    pub name: Symbol,
    pub kind: NameKind,
    /// With the types that it has in this class.
    pub signature: String,
    /// The class that declares or adds it.
    pub owner: ClassId,
    /// Its name in the source. A member that a hook has replaced keeps that of the original.
    pub declared: Option<Span>,
    /// Whether compile-time code made it, or changed its type.
    pub is_made: bool,
}

impl Checker {
    /// The class of each declaration, by the place of its name. A generic one is applied to its own parameters.
    pub fn classes_by_declaration(&self) -> Vec<(Span, ClassId)> {
        let classes = self.items.class_decls().map(|decl| (decl.name.span, decl.env.self_type.unwrap_or(decl.class)));
        classes.filter(|&(span, class)| self.decl_of(class).is_some_and(|decl| decl.name.span == span)).collect()
    }

    /// Where the top-level name is declared that a file means by this one.
    pub fn declaration_seen_from(&self, file: FileId, name: Symbol) -> Option<Span> {
        Some(self.items.find_visible(&self.top_level_of(file)?, name)?.span)
    }

    /// Of a constant or a global that the file declares.
    pub fn type_of_top_level(&mut self, file: FileId, name: Symbol) -> Option<Symbol> {
        let ty = match self.items.definitions(self.top_level_of(file)?.scope).get(&name)?.entity {
            Entity::Const(id) => self.constant(id)?.1,
            Entity::Global(global) => self.global_type(global),
            _ => return None,
        };
        Some(self.class_name(ty))
    }

    /// The library's too, in the order in which they were read.
    pub fn source_files(&self) -> Vec<FileId> {
        self.items.files().collect()
    }

    pub fn files_imported_by(&self, file: FileId) -> Vec<FileId> {
        let imports = self.items.module_of(file).map_or(&[][..], |module| self.items.imports_of(module));
        imports.iter().map(|&module| self.items[module].file).collect()
    }

    fn top_level_of(&self, file: FileId) -> Option<Env> {
        self.items.module_of(file).map(|module| Env::new(module, self.items[module].scope))
    }

    /// All that code outside the class can use, inherited or not.
    pub fn public_members(&mut self, class: ClassId) -> Vec<PublicMember> {
        if self.finish_class(class).is_err() {
            return Vec::new();
        }
        let mut lister = Lister { checker: self, class, members: Vec::new() };
        lister.values();
        lister.constructors();
        lister.slots();
        lister.operations();
        lister.members
    }
}

struct Lister<'a> {
    checker: &'a mut Checker,
    class: ClassId,
    members: Vec<PublicMember>,
}

impl Lister<'_> {
    fn values(&mut self) {
        let (class, span) = (self.class, self.checker.class_span(self.class));
        for name in self.checker.named_values(class, span).keys().copied() {
            let value = Describer { checker: self.checker }.describe_value(class, name);
            let declared = value.declared.filter(|_| self.checker.families.enum_values(class).is_some());
            let (kind, signature, is_made) = (value.kind, value.signature, declared.is_none());
            self.members.push(PublicMember { name, kind, signature, owner: class, declared, is_made });
        }
    }

    fn constructors(&mut self) {
        let program = &self.checker.program;
        let all = program[self.class].order.iter().flat_map(|&ancestor| &program[ancestor].constructors);
        let arities: IndexSet<_> = all.map(|constructor| constructor.arity).collect();
        for arity in arities {
            if let Some(constructor) = self.checker.program.find_constructor(self.class, None, arity).cloned() {
                self.operation(&constructor, MemberKind::Constructor(arity));
            }
        }
    }

    fn slots(&mut self) {
        for (name, ty) in self.checker.logical_slots(self.class) {
            if self.checker.is_private_slot(self.class, name) {
                continue;
            }
            let program = &self.checker.program;
            let declares = |&owner: &ClassId| program[owner].own_attributes.iter().any(|it| it.name == name);
            let owner = program[self.class].order.iter().copied().find(declares).unwrap_or(self.class);
            let written = self.checker.decl_of(owner).and_then(|decl| {
                let (attribute, _) = decl.attributes.get(&name)?;
                let env = decl.env_for(&self.checker.program, owner);
                Some((attribute.name.span, self.checker.resolve_type(&env, attribute.ty)))
            });
            let slot = self.checker.slot_declaration(self.class, name, ty);
            let signature = format!("{}{name}:{}", if slot.is_const { "const " } else { "" }, slot.ty);
            let is_made = written.is_none_or(|(_, ty)| self.checker.class_name(ty) != slot.ty);
            let declared = written.map(|(span, _)| span);
            self.members.push(PublicMember { name, kind: NameKind::Slot, signature, owner, declared, is_made });
        }
    }

    fn operations(&mut self) {
        let keys: IndexSet<_> = self.checker.program.operation_keys(self.class).collect();
        for (name, arity) in keys {
            if let Some(operation) = self.checker.program.operation_in_force(self.class, name, arity).cloned() {
                self.operation(&operation, MemberKind::Operation(name, arity));
            }
        }
        for signature in self.checker.listed(self.class, Hook::PseudoOperations) {
            let (name, kind) = (crate::comptime::name_in(signature.as_str()), NameKind::Operation);
            let (signature, owner) = (signature.to_string(), self.class);
            self.members.push(PublicMember { name, kind, signature, owner, declared: None, is_made: true });
        }
    }

    fn operation(&mut self, operation: &Operation, member: MemberKind) {
        let &Operation { owner, arity, .. } = operation;
        if operation.is_hidden || self.checker.private_declaration(owner, member).is_some() {
            return;
        }
        let (decl, templates) = (self.checker.decl_of(owner), &self.checker.templates);
        let (kind, written) = match member {
            MemberKind::Constructor(_) => (NameKind::Constructor, decl.as_ref().map(|decl| &decl.constructors)),
            _ => (NameKind::Operation, decl.as_ref().map(|decl| &decl.operations)),
        };
        let is_namesake = |&it: &TemplateId| {
            templates[it].arity() == arity
                && (kind == NameKind::Constructor || templates[it].written_name() == operation.name)
        };
        let original = written.into_iter().flatten().copied().find(is_namesake);
        let is_made = original.is_none() || original != template_of(operation);
        let declared = template_of(operation).or(original).map(|template| templates[template].span);
        let described = Describer { checker: self.checker }.describe_operation(operation);
        let (name, signature) = (described.name, described.signature);
        self.members.push(PublicMember { name, kind, signature, owner, declared, is_made });
    }
}
