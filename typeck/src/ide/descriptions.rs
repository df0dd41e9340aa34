//! Says what a name is, in the language's own notation.

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{ClassId, Code, Hook, Operation, TemplateId};

use super::notes::Referent;
use crate::Checker;
use crate::code::{Callee, Returns, Source};
use crate::comptime::Answer;
use crate::items::Entity;

#[derive(Clone, Debug)]
pub struct Description {
    pub name: Symbol,
    pub kind: NameKind,
    /// Such as `x:Int` or `move(by:Int):Self`.
    pub signature: String,
    /// For a member that a hook makes up, the hook.
    pub declared: Option<Span>,
    /// The metaclass that makes this member up.
    pub provider: Option<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NameKind {
    Variable,
    Slot,
    Operation,
    Constructor,
    Constant,
    Function,
    Class,
    Package,
}

impl Description {
    pub(super) fn new(name: Symbol, kind: NameKind, signature: String, declared: Option<Span>) -> Self {
        Description { name, kind, signature, declared, provider: None }
    }
}

pub(super) struct Describer<'a> {
    pub checker: &'a mut Checker,
}

impl Describer<'_> {
    pub fn describe(&mut self, name: Symbol, referent: &Referent) -> Option<Description> {
        match *referent {
            Referent::Local { declared, ty } => Some(self.describe_typed(name, NameKind::Variable, ty, Some(declared))),
            Referent::Global(ref entity, declared) => self.describe_entity(name, entity, declared),
            Referent::Slot { class } => self.describe_slot(class, name),
            Referent::RefusedSend { .. } => None,
            Referent::NamedValue { family } => Some(self.describe_value(family, name)),
            Referent::Send { class, after, ref args, result } => {
                if let Some(operation) = self.checker.program.find_operation(class, after, name, args.len()).cloned() {
                    return Some(self.describe_operation(&operation));
                }
                let signature =
                    format!("{name}({}):{}", self.checker.program.type_names(args), self.checker.name_of(result));
                Some(self.provided_by(
                    class,
                    Hook::TypeCheckGenericSend,
                    Description::new(name, NameKind::Operation, signature, None),
                ))
            }
            Referent::New { class, arity } => {
                Some(match self.checker.program.find_constructor(class, None, arity).cloned() {
                    Some(constructor) => self.describe_operation(&constructor),
                    None => {
                        let signature = format!("new():{}", self.checker.name_of(class));
                        Description::new(name, NameKind::Constructor, signature, self.checker.program[class].span)
                    }
                })
            }
        }
    }

    pub fn declaration_where(&mut self, is_wanted: impl Fn(Span) -> bool) -> Option<Description> {
        let templates = &self.checker.templates;
        let operation =
            templates.ids().find(|&id| templates[id].operation().is_some() && is_wanted(templates[id].span));
        if let Some(template) = operation {
            return Some(self.describe_declared(template, &[]));
        }
        let attribute = self.checker.items.class_decls().find_map(|decl| {
            let (attribute, _) = decl.attributes.values().find(|(attribute, _)| is_wanted(attribute.name.span))?;
            Some((attribute.name.symbol, Referent::Slot { class: decl.class }))
        });
        let (name, referent) = attribute.or_else(|| {
            let (&name, found) = self.checker.items.all_definitions().find(|(_, it)| is_wanted(it.span))?;
            Some((name, Referent::Global(found.entity.clone(), found.span)))
        })?;
        self.describe(name, &referent)
    }

    pub fn describe_value(&self, family: ClassId, name: Symbol) -> Description {
        let signature = format!("{}.{name}", self.checker.name_of(family));
        let description = Description::new(name, NameKind::Constant, signature, None);
        match self.checker.families.enum_values(family).and_then(|all| all.iter().find(|it| it.symbol == name)) {
            Some(declared) => Description { declared: Some(declared.span), ..description },
            None => self.provided_by(family, Hook::Cases, description),
        }
    }

    fn describe_typed(&self, name: Symbol, kind: NameKind, ty: ClassId, declared: Option<Span>) -> Description {
        Description::new(name, kind, format!("{name}:{}", self.checker.name_of(ty)), declared)
    }

    fn describe_entity(&mut self, name: Symbol, entity: &Entity, span: Span) -> Option<Description> {
        Some(match *entity {
            Entity::Class(decl) => {
                let signature = self.class_header(self.checker.items[decl].class);
                Description::new(name, NameKind::Class, signature, Some(span))
            }
            Entity::Operations(ref templates) => {
                let overloads: Vec<_> = templates.iter().map(|&it| self.describe_declared(it, &[]).signature).collect();
                Description::new(name, NameKind::Function, overloads.join("\n"), Some(span))
            }
            Entity::Const(id) => {
                let ty = self.checker.constant(id).map_or(ClassId::UNKNOWN, |(_, ty)| ty);
                self.describe_typed(name, NameKind::Constant, ty, Some(span))
            }
            Entity::Global(global) => {
                let ty = self.checker.global_type(global);
                self.describe_typed(name, NameKind::Variable, ty, Some(span))
            }
            Entity::Package(..) => Description::new(name, NameKind::Package, format!("package {name}"), Some(span)),
            Entity::Broken => return None,
        })
    }

    /// As far as checking has worked it out: a list of completions must not evaluate every class.
    fn class_header(&self, class: ClassId) -> String {
        let record = &self.checker.program[class];
        if let Some(values) = self.checker.families.enum_values(class) {
            let names: Vec<_> = values.iter().map(|name| name.symbol.as_str()).collect();
            return format!("enum {} {{ {} }}", record.name, names.join(", "));
        }
        let keyword = if self.checker.program.is_sealed(class) { "sealed class" } else { "class" };
        let mut header = format!("{keyword} {}", record.name);
        if record.metaclass != ClassId::CLASS {
            header += &format!(" metaclass {}", self.checker.name_of(record.metaclass));
        }
        if record.supers.iter().any(|&parent| parent != ClassId::OBJ) {
            header += &format!(" extends {}", self.checker.program.type_names(&record.supers));
        }
        header
    }

    pub fn describe_slot(&mut self, class: ClassId, name: Symbol) -> Option<Description> {
        if class == ClassId::DYN {
            return Some(self.describe_typed(name, NameKind::Slot, class, None));
        }
        let Answer::Type(ty) = self.checker.type_of_get(class, name, None) else { return None };
        let description = self.describe_typed(name, NameKind::Slot, ty, None);
        Some(match self.checker.program[class].attributes.get(&name) {
            Some(attribute) => Description { declared: attribute.span, ..description },
            None => self.provided_by(class, Hook::TypeCheckGet, description),
        })
    }

    pub fn provided_by(&self, class: ClassId, hook: Hook, description: Description) -> Description {
        let Some(span) = self.checker.labels().hook_span(class, hook) else { return description };
        let provider = Some(self.checker.program[self.checker.program[class].metaclass].name);
        Description { declared: Some(span), provider, ..description }
    }

    pub fn describe_operation(&mut self, operation: &Operation) -> Description {
        if let Code::Declared { template, class_args } = operation.code {
            return self.describe_declared(template, &self.checker.program[class_args].clone());
        }
        let callee = self.checker.callee(operation);
        let signature = self.signature_text(operation.name, &callee);
        Description::new(operation.name, NameKind::Operation, signature, self.checker.program[operation.owner].span)
    }

    pub fn describe_declared(&mut self, id: TemplateId, class_args: &[ClassId]) -> Description {
        let (callee, template) = (self.checker.declared_callee(id, class_args), &self.checker.templates[id]);
        let name = template.written_name();
        let kind = match template.source {
            Source::Constructor(_) => NameKind::Constructor,
            _ if template.owner.is_some() => NameKind::Operation,
            _ => NameKind::Function,
        };
        Description::new(name, kind, self.signature_text(name, &callee), callee.span)
    }

    fn signature_text(&mut self, name: Symbol, callee: &Callee) -> String {
        let mut shown = |ty| {
            let ty = self.checker.substitute_value(ty, &callee.known);
            self.checker.name_of(ty)
        };
        let params = callee.params.iter().map(|&(param, ty)| match param.as_str() {
            "" => shown(ty).to_owned(),
            _ => format!("{param}:{}", shown(ty)),
        });
        let params = params.collect::<Vec<_>>().join(", ");
        let result = match callee.result {
            Returns::Type(ClassId::NULL) => String::new(),
            Returns::Type(ty) => format!(":{}", shown(ty)),
            Returns::Receiver => ":Self".into(),
            Returns::Instance => ":StaticSelf".into(),
        };
        match &callee.type_params[..] {
            [] => format!("{name}({params}){result}"),
            types => format!("{name}[{}]({params}){result}", self.checker.program.type_names(types)),
        }
    }
}
