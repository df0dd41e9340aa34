//! From a name in the source to what it means, with an error where that is unclear.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::TemplateId;
use jmf_mop::hidden_name;

use super::scopes::{Definition, Entity, Env, Visibility};
use crate::Checker;
use crate::ide::{Referent, Surroundings};
use crate::report::{report_arity, suggestion};

impl Checker {
    pub(crate) fn lookup(&mut self, env: &Env, name: Name) -> Option<Entity> {
        self.notes.offer(name, || Surroundings::Bare { env: env.clone(), locals: Vec::new(), class: None });
        let (definition, rival) = self.items.find_with_rival(env, name.symbol)?;
        let Definition { entity, span, .. } =
            self.items.superseded(env, name, definition).unwrap_or(definition).clone();
        self.mention(name, || Referent::Global(entity.clone(), span));
        self.lints.use_global(env.module, span, name.span);
        let Some(rival) = rival else { return Some(entity) };
        self.lints.use_global(env.module, rival, name.span);
        let message = format!("two imported files declare '{}'", name.symbol);
        let diagnostic = Diagnostic::error(Id::AmbiguousName, name.span, message);
        self.report(
            diagnostic
                .label(span, "one is here")
                .label(rival, "and one here")
                .note("rename one of them, or put it in a package"),
        );
        Some(Entity::Broken)
    }

    /// Looks up `a` or `P::Q::a`. Only a plain name can be missing without an error.
    pub(crate) fn lookup_path(&mut self, env: &Env, path: &[Name]) -> Option<Entity> {
        let Some(mut entity) = self.lookup(env, path[0]) else {
            return (path.len() > 1).then(|| {
                self.report_unknown_name(env, path[0], Id::UnknownName, "package", Vec::new());
                Entity::Broken
            });
        };
        for (outer, name) in path.iter().zip(&path[1..]) {
            let scope = match entity {
                Entity::Package(_, scope) => scope,
                Entity::Broken => break,
                _ => {
                    self.error(Id::UnknownName, outer.span, format!("'{}' is not a package", outer.symbol));
                    return Some(Entity::Broken);
                }
            };
            self.notes.offer(*name, || Surroundings::Package(env.clone(), scope));
            let found = self.items.find_in(scope, name.symbol, env).cloned();
            if let Some(Definition { entity, span, .. }) = &found {
                self.mention(*name, || Referent::Global(entity.clone(), *span));
            }
            entity = found.map(|definition| definition.entity).unwrap_or_else(|| {
                if let Some(declared) = self.items.private_in(scope, name.symbol, env) {
                    self.report_private_name(*name, declared);
                    return Entity::Broken;
                }
                let message = format!("the package {} has no '{}'", outer.symbol, name.symbol);
                let hint = suggestion(name.symbol, self.items.definitions(scope).keys().copied());
                self.report(Diagnostic::error(Id::UnknownName, name.span, message).notes(hint));
                Entity::Broken
            });
        }
        Some(entity)
    }

    /// The top-level operation with this many parameters.
    pub(crate) fn choose_overload(&mut self, templates: &[TemplateId], arity: usize, span: Span) -> Option<TemplateId> {
        let chosen = templates.iter().copied().find(|&template| self.templates[template].arity() == arity);
        if chosen.is_none() {
            let name = self.templates[templates[0]].name;
            report_arity(self, name.as_str(), templates, arity, span);
        }
        chosen
    }

    /// How the member that this source calls `name` is filed.
    pub(crate) fn member_name(&self, name: Name) -> Symbol {
        match Visibility::of(name, &self.program.sources) {
            Visibility::Public | Visibility::File(_) => name.symbol,
            Visibility::Library => hidden_name(name.symbol.as_str()),
        }
    }
}
