//! Writes a value that a `case` misses, as a pattern that would catch it.

use index_vec::IndexVec;
use jmf_diagnostics::Symbol;
use jmf_ir::{ClassId, Value};

use super::cases::Case;
use super::{Check, Matrix, Part, PlaceId};
use crate::Checker;
use crate::stack::grow_stack;

/// For a type with literals, one that no arm names. Any other case stands for itself.
pub(super) fn sample(checker: &mut Checker, case: Case, is_named: impl Fn(Check) -> bool) -> Case {
    let mut literals = (0..).map_while(|number: i64| match case {
        Case::Open(ClassId::INT) => Some(Value::Int(number)),
        Case::Open(ClassId::FLOAT) => Some(Value::float(number as f64 + 0.5)),
        Case::Open(ClassId::STR) if number == 0 => Some(checker.program.heap.string("")),
        Case::Open(ClassId::STR) => Some(checker.program.heap.string(format!("text {number}"))),
        _ => None,
    });
    literals.find(|&value| !is_named(Check::Literal(value))).map_or(case, Case::Literal)
}

pub(super) struct Example<'a> {
    pub checker: &'a mut Checker,
    pub matrix: &'a Matrix,
    pub decided: &'a IndexVec<PlaceId, Option<Case>>,
}

impl Example<'_> {
    pub fn text(&mut self) -> String {
        const LONGEST: usize = 200;
        let subjects: Vec<_> = (0..self.matrix.subjects.len()).map(|it| self.show(Part::Subject(it))).collect();
        let mut text = subjects.join(", ");
        if text.len() > LONGEST {
            text.replace_range(text.floor_char_boundary(LONGEST).., "…");
        }
        text
    }

    fn decision(&self, part: Part) -> Option<(PlaceId, Case)> {
        let place = self.matrix.find(part)?;
        Some((place, self.decided[place]?))
    }

    fn show(&mut self, part: Part) -> String {
        let Some((place, case)) = self.decision(part) else { return "_".into() };
        grow_stack(|| match case {
            Case::Literal(Value::Null) => "null".into(),
            Case::Literal(Value::Bool(truth)) => truth.to_string(),
            Case::Literal(Value::Int(number)) => number.to_string(),
            Case::Literal(Value::Float(bits)) => format!("{:?}", f64::from_bits(bits)),
            Case::Literal(text) => format!("'{}'", self.checker.program.heap.text(text).unwrap_or_default()),
            Case::Named { family, name, .. } => format!("{}.{name}", self.checker.name_of(family)),
            Case::Empty | Case::NotEmpty => self.list(part),
            Case::Tuple(length) => {
                format!(
                    "({})",
                    (0..length).map(|it| self.show(Part::Element(place, it))).collect::<Vec<_>>().join(", ")
                )
            }
            Case::Open(class) if !self.checker.is_closed(class) && !self.is_taken_apart(place, class) => "_".into(),
            Case::Exactly(class) | Case::Open(class) => self.instance(place, class),
        })
    }

    fn list(&mut self, mut rest: Part) -> String {
        let mut elements = Vec::new();
        while let Some((place, Case::NotEmpty)) = self.decision(rest) {
            elements.push(self.show(Part::Head(place)));
            rest = Part::Tail(place);
        }
        if self.decision(rest).is_some() {
            return format!("[{}]", elements.join(", "));
        }
        let enclosed = |element: String| if element.ends_with(":_") { format!("({element}):") } else { element + ":" };
        elements.into_iter().map(enclosed).collect::<String>() + "_"
    }

    fn decided_slots(&self, place: PlaceId, slots: &[Symbol]) -> usize {
        slots.iter().filter(|&&slot| self.decision(Part::Slot(place, slot)).is_some()).count()
    }

    fn is_taken_apart(&mut self, place: PlaceId, class: ClassId) -> bool {
        let slots = self.telling_slots(place, class);
        self.decided_slots(place, &slots) > 0
    }

    /// The parameters of the constructor that shows most of what has been decided.
    fn telling_slots(&mut self, place: PlaceId, class: ClassId) -> Vec<Symbol> {
        let program = &self.checker.program;
        let all = program[class].order.iter().flat_map(|&ancestor| &program[ancestor].constructors);
        let in_force: Vec<_> = all.filter_map(|it| program.find_constructor(class, None, it.arity).cloned()).collect();
        let slots = |constructor| self.checker.callee(constructor).params.iter().map(|&(name, _)| name).collect();
        let choices: Vec<Vec<_>> = in_force.iter().rev().map(slots).collect();
        choices.into_iter().max_by_key(|slots| self.decided_slots(place, slots)).unwrap_or_default()
    }

    fn instance(&mut self, place: PlaceId, class: ClassId) -> String {
        let slots = self.telling_slots(place, class);
        let args: Vec<_> = slots.into_iter().map(|slot| self.show(Part::Slot(place, slot))).collect();
        let name = self.checker.decl_of(class).map_or(self.checker.name_of(class), |decl| decl.name.symbol.as_str());
        format!("{name}({})", args.join(", "))
    }
}
