//! Strings that name a declaration for a hook or for reflection. No checker can follow those.

use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_grammar::ast::{ExprId, ExprKind, Literal};
use jmf_ir::ClassId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::units::{UnitId, UnitKind};
use crate::Checker;
use crate::comptime::name_in;

/// Who may be looking for a name.
struct Audience {
    /// The classes that have the member. None for a name that is no member.
    holders: FxHashSet<ClassId>,
    holder_names: FxHashSet<Symbol>,
    /// The declarations of their metaclasses.
    hooks: FxHashSet<UnitId>,
}

impl Checker {
    /// Also signatures, as `pseudoOperations` lists them.
    fn strings_of(&self, file: FileId, name: Symbol) -> Vec<(ExprId, Span)> {
        let Some(parsed) = self.errand.parsed(file).filter(|it| it.text.contains(name.as_str())) else {
            return Vec::new();
        };
        let is_name = |text: &str| text.starts_with(name.as_str()) && !text.ends_with(' ') && name_in(text) == name;
        let mut found = Vec::new();
        let mut interpolated = FxHashSet::default();
        for (id, expr) in parsed.exprs.iter_enumerated() {
            match &expr.kind {
                ExprKind::Literal(Literal::Str(text)) if is_name(text) => found.push((id, expr.span)),
                ExprKind::Interpolation(parts) if parts.len() > 1 => {
                    interpolated.extend(parts.iter().step_by(2).copied())
                }
                _ => {}
            }
        }
        found.retain(|(id, _)| !interpolated.contains(id));
        found
    }

    /// Those in the header, the class slots and the annotations of the class whose name is at `class`.
    pub(super) fn strings_in_face(&self, class: Span, name: Symbol) -> Vec<Span> {
        let Some(unit) = self.errand.outline(class.file).map(|it| it.unit_at(class.start)) else { return Vec::new() };
        let strings = self.strings_of(class.file, name).into_iter().map(|(_, span)| span);
        strings.filter(|it| unit.range.contains(&it.start) && unit.is_in_face(it.start)).collect()
    }

    /// A string through which code may find one of these declarations, if that had this name.
    pub(super) fn string_that_names(&self, name: Symbol, declarations: &[Span], is_member: bool) -> Option<Span> {
        let audience = self.audience(declarations, is_member);
        let mut files: Vec<_> =
            audience.hooks.iter().map(|unit| unit.file).chain(self.paths().iter().map(|it| it.0)).collect();
        files.sort();
        files.dedup();
        files.into_iter().find_map(|file| {
            let strings = self.strings_of(file, name);
            let asked = if is_member && !strings.is_empty() {
                self.reflected_strings(file, &audience)
            } else {
                FxHashSet::default()
            };
            let is_heard = |&(id, span): &(ExprId, Span)| asked.contains(&id) || self.is_heard(span, &audience);
            strings.into_iter().find(is_heard).map(|(_, span)| span)
        })
    }

    fn unit_id(&self, Span { file, start, .. }: Span) -> Option<UnitId> {
        Some(UnitId { file, index: self.errand.outline(file)?.index_at(start) })
    }

    fn audience(&self, declarations: &[Span], is_member: bool) -> Audience {
        let homes: FxHashSet<_> = declarations.iter().filter_map(|&it| self.unit_id(it)).collect();
        let units: FxHashMap<_, _> = (self.items.class_decls().filter(|decl| !decl.env.is_in_prelude()))
            .filter_map(|decl| Some((decl.class, self.unit_id(decl.name.span)?)))
            .collect();
        let lineage = |class: ClassId| {
            self.program[class].order.iter().filter_map(|&it| units.get(&self.program.declared_class(it)).copied())
        };
        let holders: FxHashSet<_> =
            units.keys().copied().filter(|&class| is_member && lineage(class).any(|it| homes.contains(&it))).collect();
        let hooks = if is_member {
            // A metaclass may name its own members too.
            let makers = holders.iter().flat_map(|&class| [self.program[class].metaclass, class]);
            makers.filter(|&class| self.program.is_metaclass(class)).flat_map(lineage).collect()
        } else {
            let own = units
                .iter()
                .filter(|&(&class, unit)| self.program.is_metaclass(class) && !self.sources()[unit.file].is_library);
            own.map(|(_, &unit)| unit).collect()
        };
        let holder_names = holders.iter().filter_map(|&class| Some(self.decl_of(class)?.name.symbol)).collect();
        Audience { holders, holder_names, hooks }
    }

    /// Whether a hook holds this place, is handed it by a class's declaration, or uses the declaration that holds it.
    fn is_heard(&self, string: Span, audience: &Audience) -> bool {
        let mut waiting = Vec::from_iter(self.unit_id(string).map(|id| (id, self.is_in_face(string))));
        let mut met = FxHashSet::default();
        while let Some((id, is_in_face)) = waiting.pop() {
            let Some(parsed) = self.errand.parsed(id.file).filter(|_| met.insert((id, is_in_face))) else { continue };
            let unit = &parsed.outline().units[id.index];
            let is_about = |&holder: &Symbol| {
                unit.names.contains(&holder) || parsed.users().of_name(holder).contains(&(id.index, true))
            };
            match unit.kind {
                _ if audience.hooks.contains(&id) => return true,
                _ if self.sources()[id.file].is_library => {}
                UnitKind::Class if is_in_face && audience.holder_names.iter().any(is_about) => return true,
                UnitKind::Declaration => {
                    for (file, parsed) in self.paths().iter().filter_map(|it| Some((it.0, self.errand.parsed(it.0)?))) {
                        let users = unit.names.iter().flat_map(|&name| parsed.users().of_name(name));
                        waiting.extend(users.map(|&(index, is_in_face)| (UnitId { file, index }, is_in_face)));
                    }
                }
                _ => {}
            }
        }
        false
    }

    fn is_in_face(&self, span: Span) -> bool {
        self.errand.outline(span.file).is_some_and(|outline| outline.unit_at(span.start).is_in_face(span.start))
    }

    /// The first arguments of `get`, `set` and `send` on what may be a holder, and of any send to a class.
    fn reflected_strings(&self, file: FileId, audience: &Audience) -> FxHashSet<ExprId> {
        let Some(parsed) = self.errand.parsed(file) else { return FxHashSet::default() };
        let reflected = parsed.exprs.iter().filter_map(|expr| {
            let (name, args) = match &expr.kind {
                ExprKind::Send { name, args, .. } => (name, args),
                ExprKind::Call { callee, args, .. } if let ExprKind::Path(path) = &parsed.exprs[*callee].kind => {
                    (&path[0], args)
                }
                _ => return None,
            };
            let site = self.program.sites.get(&name.span).filter(|site| site.kind != "new")?;
            let class = self.program.declared_class(self.program.without_null(site.class));
            let is_below = |&holder: &ClassId| {
                self.program[holder].order.iter().any(|&it| self.program.declared_class(it) == class)
            };
            let may_hold =
                self.decl_of(class).is_none() || class == ClassId::DYN || audience.holders.iter().any(is_below);
            let is_primitive = matches!(name.symbol.as_str(), "get" | "set" | "send");
            args.first().copied().filter(|_| if is_primitive { may_hold } else { self.program.is_metaclass(class) })
        });
        reflected.collect()
    }
}
