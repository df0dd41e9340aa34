//! A file cut into *units*, one for each top-level declaration or statement, which can be checked by themselves.
//!
//! The *face* of a unit is its text without its bodies: all that other code can depend on, unless that runs them.

use std::ops::Range;

use jmf_diagnostics::{FileId, Symbol};
use jmf_grammar::ast::{
    Class, Declaration, ExprId, ExprKind, Item, Member, Name, Operation, Pattern, PatternKind, Statement,
};
use rustc_hash::FxHashMap;

use super::parses::Parsed;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct UnitId {
    pub file: FileId,
    pub index: usize,
}

/// The units hold all of the text between them, and there is at least one.
pub(super) struct Outline {
    pub units: Vec<Unit>,
}

pub(super) struct Unit {
    pub kind: UnitKind,
    pub range: Range<u32>,
    /// The top-level names that it declares.
    pub names: Vec<Symbol>,
    /// Of a class. Each has the text from the end of the one before.
    pub members: Vec<(Name, Range<u32>)>,
    /// In order.
    pub bodies: Vec<Range<u32>>,
    /// What a class extends by name.
    pub supers: Vec<Symbol>,
    pub is_generic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnitKind {
    Class,
    /// Of an operation or a constant.
    Declaration,
    Statement,
    /// An import or `strict;`, which may change all of its file.
    Directive,
    /// What follows the last item.
    Rest,
}

impl Unit {
    fn new(kind: UnitKind) -> Unit {
        let (names, members, bodies, supers) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        Unit { kind, range: 0..0, names, members, bodies, supers, is_generic: false }
    }

    pub fn text<'t>(&self, file: &'t str) -> &'t str {
        &file[self.range.start as usize..self.range.end as usize]
    }

    pub fn is_in_face(&self, offset: u32) -> bool {
        let next = self.bodies.partition_point(|body| body.end <= offset);
        self.bodies.get(next).is_none_or(|body| offset < body.start)
    }

    /// Of the whole unit, or of one member.
    pub fn face(&self, file: &str, range: &Range<u32>) -> String {
        let (mut face, mut at) = (String::new(), range.start);
        let first = self.bodies.partition_point(|body| body.start < range.start);
        for body in self.bodies[first..].iter().take_while(|body| body.end <= range.end) {
            face += file.get(at as usize..body.start as usize).unwrap_or_default();
            at = body.end;
        }
        face + file.get(at as usize..range.end as usize).unwrap_or_default()
    }
}

impl Outline {
    pub fn of(parsed: &Parsed) -> Outline {
        let mut cutter = Cutter { parsed, units: Vec::new() };
        parsed.items.iter().for_each(|item| cutter.item(item));
        cutter.push(Unit::new(UnitKind::Rest), parsed.text.len() as u32);
        Outline { units: cutter.units }
    }

    pub fn index_at(&self, offset: u32) -> usize {
        self.units.partition_point(|unit| unit.range.end <= offset).min(self.units.len() - 1)
    }

    pub fn unit_at(&self, offset: u32) -> &Unit {
        &self.units[self.index_at(offset)]
    }
}

struct Cutter<'a> {
    parsed: &'a Parsed,
    units: Vec<Unit>,
}

impl Cutter<'_> {
    /// A unit takes the `;` and the comment that may end its line.
    fn push(&mut self, unit: Unit, end: u32) {
        let (start, text) = (self.units.last().map_or(0, |last| last.range.end), &self.parsed.text);
        let mut rest = text.get(end as usize..).unwrap_or_default().trim_start_matches([';', ' ', '\t']);
        if rest.starts_with("//") || rest.starts_with('\n') {
            rest = rest.split_once('\n').map_or("", |(_, rest)| rest);
        }
        self.units.push(Unit { range: start..start.max((text.len() - rest.len()) as u32), ..unit });
    }

    fn range(&self, expr: ExprId) -> Range<u32> {
        self.parsed.exprs[expr].span.start..self.parsed.exprs[expr].span.end
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Import { span, .. } | Item::Strict(span) => self.push(Unit::new(UnitKind::Directive), span.end),
            Item::Declaration(declaration) => self.declaration(declaration),
            Item::Statement(statement) | Item::PrivateVariable(statement) => self.statement(statement),
            Item::Package { name, declarations } => {
                self.push(Unit { names: vec![name.symbol], ..Unit::new(UnitKind::Declaration) }, name.span.end);
                declarations.iter().for_each(|declaration| self.declaration(declaration));
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let (mut unit, exprs) = (Unit::new(UnitKind::Statement), &self.parsed.exprs);
        match statement {
            Statement::Variable(binding) => unit.names.push(binding.name.symbol),
            Statement::Destructure { pattern, .. } => bound_names(pattern, &mut unit.names),
            // This may declare a global.
            &Statement::Expr(expr) => {
                if let ExprKind::Assign { target, operator: None, .. } = exprs[expr].kind
                    && let ExprKind::Path(path) = &exprs[target].kind
                {
                    unit.names.push(path[0].symbol);
                }
            }
        }
        self.push(unit, self.range(value_of(statement)).end);
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let mut unit = Unit::new(UnitKind::Declaration);
        let (name, end) = match declaration {
            Declaration::Private(inner) => return self.declaration(inner),
            Declaration::Broken(name) => (name, name.span.end),
            Declaration::Const(constant) => (&constant.name, self.range(constant.value).end),
            Declaration::Operation(operation) => (&operation.name, self.operation(&mut unit, operation)),
            Declaration::Class(class) | Declaration::SealedClass(class) | Declaration::Enum { class, .. } => {
                unit = self.class(class);
                (&class.name, class.span.end)
            }
        };
        self.push(Unit { names: vec![name.symbol], ..unit }, end);
    }

    /// Gives its end.
    fn operation(&self, unit: &mut Unit, operation: &Operation) -> u32 {
        unit.is_generic |= !operation.type_params.is_empty();
        unit.bodies.extend(operation.body.map(|body| self.range(body)));
        operation.span.end
    }

    fn class(&self, class: &Class) -> Unit {
        let mut unit = Unit { is_generic: !class.type_params.is_empty(), ..Unit::new(UnitKind::Class) };
        for &parent in &class.supers {
            let exprs = &self.parsed.exprs;
            let named = if let ExprKind::Call { callee, .. } = exprs[parent].kind { callee } else { parent };
            if let ExprKind::Path(path) = &exprs[named].kind {
                unit.supers.extend(path.last().map(|name| name.symbol));
            }
        }
        class.members.iter().for_each(|member| self.member(&mut unit, member, class.name.span.end));
        unit
    }

    fn member(&self, unit: &mut Unit, member: &Member, first_start: u32) {
        let (name, end) = match member {
            Member::Private(inner) => return self.member(unit, inner, first_start),
            Member::Broken(None) => return,
            Member::Broken(Some(name)) => (*name, name.span.end),
            Member::Slot { name, value } => (*name, self.range(*value).end),
            Member::Operation(operation) => (operation.name, self.operation(unit, operation)),
            Member::Attribute(attribute) => {
                unit.bodies.extend(attribute.initialiser.map(|value| self.range(value)));
                (attribute.name, self.range(attribute.initialiser.unwrap_or(attribute.ty)).end)
            }
        };
        let start = unit.members.last().map_or(first_start, |(_, range)| range.end);
        unit.members.push((name, start..end.max(start)));
    }
}

pub(super) fn value_of(statement: &Statement) -> ExprId {
    match statement {
        Statement::Expr(value) | Statement::Destructure { value, .. } => *value,
        Statement::Variable(binding) => binding.value,
    }
}

fn bound_names(pattern: &Pattern, names: &mut Vec<Symbol>) {
    match &pattern.kind {
        PatternKind::Name(name) => names.push(name.symbol),
        PatternKind::Tuple(parts) => parts.iter().for_each(|part| bound_names(part, names)),
        _ => {}
    }
}

/// For each name, the units of a file that spell it, with whether they do so in their faces.
pub(super) struct Users(FxHashMap<Symbol, Vec<(usize, bool)>>);

impl Users {
    pub fn of(parsed: &Parsed) -> Users {
        let (outline, mut users) = (parsed.outline(), FxHashMap::<_, Vec<_>>::default());
        let mut index = 0;
        let mut add = |name: &Name| {
            if !outline.units[index].range.contains(&name.span.start) {
                index = outline.index_at(name.span.start);
            }
            let (user, all) =
                ((index, outline.units[index].is_in_face(name.span.start)), users.entry(name.symbol).or_default());
            if all.last() != Some(&user) {
                all.push(user);
            }
        };
        for expr in parsed.exprs.iter() {
            match &expr.kind {
                ExprKind::Path(path) => path.iter().for_each(&mut add),
                ExprKind::Get { name, .. } | ExprKind::Send { name, .. } | ExprKind::Super { name: Some(name), .. } => {
                    add(name)
                }
                _ => {}
            }
        }
        outline.units.iter().flat_map(|unit| &unit.members).for_each(|(name, _)| add(name));
        Users(users)
    }

    pub fn of_name(&self, name: Symbol) -> &[(usize, bool)] {
        self.0.get(&name).map_or(&[], Vec::as_slice)
    }
}
