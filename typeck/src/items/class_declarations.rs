//! A class's declaration, with a template for each member.

use std::rc::Rc;

use indexmap::IndexMap;
use jmf_diagnostics::Symbol;
use jmf_grammar::ast::{self, ExprId, Member, Name};
use jmf_ir::{Applied, Class, ClassId, ClassKind, KnownClass, TemplateId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::declarations::Declarer;
use super::scopes::{Entity, Env, ScopeId};
use crate::code::Source;
use crate::report::{duplicate, same_arity};

index_vec::define_index_type! { pub(crate) struct ClassDeclId = u32; }

pub(crate) struct ClassDecl {
    pub name: Name,
    /// For a generic class, its application to its own parameters.
    pub class: ClassId,
    pub env: Env,
    pub params: Vec<ClassId>,
    pub metaclass: Option<ExprId>,
    pub supers: Vec<ExprId>,
    /// Each with its initialiser.
    pub attributes: IndexMap<Symbol, (ast::Attribute, Option<TemplateId>), FxBuildHasher>,
    pub slots: Vec<(Name, TemplateId)>,
    pub operations: Vec<TemplateId>,
    pub constructors: Vec<TemplateId>,
    /// Whether a member did not parse.
    pub is_incomplete: bool,
}

impl Declarer<'_> {
    pub(super) fn declare_class(&mut self, env: &Env, ast: ast::Class) -> ClassId {
        let is_prelude = env.scope == ScopeId::PRELUDE;
        let kernel = ClassId::KERNEL.iter().find(|&&(_, name)| is_prelude && name == ast.name.symbol.as_str());
        let fresh = || Class::new(ast.name.symbol, ClassKind::Plain);
        let class = kernel.map_or_else(|| self.checker.program.classes.push(fresh()), |&(class, _)| class);
        self.checker.program[class].span = Some(ast.name.span);
        let known = KnownClass::ALL.iter().copied().find(|it| is_prelude && it.name() == ast.name.symbol.as_str());
        if let Some(known) = known {
            self.checker.program.declare_known_class(known, class);
        }

        let (params, mut env) = self.checker.declare_type_params(env, &ast.type_params);
        if !params.is_empty() {
            self.checker.program[class].name =
                format!("{}({})", ast.name.symbol, self.checker.program.type_names(&params)).into();
            let args = params.iter().map(|&param| Value::Class(param)).collect();
            self.checker.program.set_kind(class, ClassKind::Applied(Applied::Generic(class), args));
        }
        env.self_type = Some(match known {
            Some(KnownClass::List) => self.checker.program.list_of(params[0]),
            Some(KnownClass::Value | KnownClass::Function) => ClassId::OBJ,
            _ => class,
        });

        if ast.supers.len() > 1 {
            self.checker.families.note_multiple_inheritance(env.module);
        }
        let mut decl = ClassDecl {
            name: ast.name,
            class,
            env,
            params,
            metaclass: ast.metaclass,
            supers: ast.supers,
            attributes: IndexMap::default(),
            slots: Vec::new(),
            operations: Vec::new(),
            constructors: Vec::new(),
            is_incomplete: false,
        };
        let mut seen = FxHashMap::default();
        for member in ast.members {
            match member_key(&member).and_then(|(name, key)| Some((name, seen.insert(key, name.span)?))) {
                Some((name, first)) if matches!(member, Member::Operation(_)) => {
                    self.checker.report(same_arity(name, first))
                }
                Some((name, first)) => self.checker.report(duplicate(name, first)),
                None => self.declare_member(&mut decl, member),
            }
        }
        let scope = decl.env.scope;
        let id = self.checker.items.classes.push(Rc::new(decl));
        self.checker.classes.declare(class, id);
        self.bind(scope, ast.name, Entity::Class(id));
        class
    }

    fn declare_member(&mut self, decl: &mut ClassDecl, member: Member) {
        let mut template = |name: Name, source| {
            let template = self.checker.templates.add_member(decl, self.checker.items.classes.next_idx(), name, source);
            self.set_flags(template, Some(decl.name), name);
            template
        };
        match member {
            Member::Private(inner) => {
                self.declare_private_member(decl, &inner);
                self.declare_member(decl, *inner);
            }
            Member::Broken(_) => decl.is_incomplete = true,
            Member::Slot { name, value } => decl.slots.push((name, template(name, Source::ClassSlot { name, value }))),
            Member::Attribute(attribute) => {
                let source = attribute.initialiser.map(|value| Source::Initialiser { ty: attribute.ty, value });
                let initialiser = source.map(|source| template(attribute.name, source));
                decl.attributes.insert(attribute.name.symbol, (attribute, initialiser));
            }
            Member::Operation(operation) if operation.name.symbol == decl.name.symbol => {
                decl.constructors.push(template(operation.name, Source::Constructor(Rc::new(operation))));
            }
            Member::Operation(operation) => {
                decl.operations.push(template(operation.name, Source::Operation(Rc::new(operation))));
            }
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum MemberKey {
    Attribute(Symbol),
    ClassSlot(Symbol),
    Operation(Symbol, usize),
}

fn member_key(member: &Member) -> Option<(Name, MemberKey)> {
    Some(match member {
        Member::Attribute(attribute) => (attribute.name, MemberKey::Attribute(attribute.name.symbol)),
        Member::Slot { name, .. } => (*name, MemberKey::ClassSlot(name.symbol)),
        Member::Operation(it) => (it.name, MemberKey::Operation(it.name.symbol, it.params.len())),
        Member::Private(inner) => return member_key(inner),
        Member::Broken(_) => return None,
    })
}
