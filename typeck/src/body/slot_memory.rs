//! Keeps a slot that one arm of a `case` has tested for the other arms that look at it.
//!
//! A guard or a hook could change it between two reads, and so let a value slip past arms that miss none. Where the arms
//! share one read anyway, the optimiser leaves nothing of this.

use index_vec::index_vec;
use indexmap::IndexMap;
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Body, Typed, Want};
use crate::families::{Matrix, Nullness, Part, PlaceId, Step};

#[derive(Default)]
pub(super) struct SlotMemory(FxHashMap<PlaceId, Kept>);

/// Two variables of the frame.
#[derive(Clone, Copy)]
struct Kept {
    is_read: usize,
    value: usize,
}

impl SlotMemory {
    pub fn new(body: &mut Body, matrix: &Matrix) -> SlotMemory {
        if matrix.rows.iter().flat_map(|row| &row.steps).any(|step| matches!(step, Step::Read(..))) {
            return SlotMemory::default();
        }
        let mut readers = index_vec![0; matrix.place_count()];
        let mut types = IndexMap::<PlaceId, ClassId, FxBuildHasher>::default();
        for row in &matrix.rows {
            row.bindings.iter().for_each(|&(_, place)| readers[place] += 1);
            for test in row.tests().filter(|test| matches!(matrix.part(test.place), Part::Slot(..))) {
                readers[test.place] += 1;
                let ty = if test.subject.null == Nullness::Declared { ClassId::OBJ } else { test.subject.ty };
                if *types.entry(test.place).or_insert(ty) != ty {
                    types[&test.place] = ClassId::OBJ;
                }
            }
        }
        types.retain(|&place, _| readers[place] > 1);
        SlotMemory(types.into_iter().map(|(place, ty)| (place, Kept::new(body, ty))).collect())
    }

    pub fn read(&self, body: &mut Body, place: PlaceId, owner: Typed, name: Name) -> Typed {
        let Some(&Kept { is_read, value }) = self.0.get(&place) else { return body.get(owner, name) };
        let (ty, held) = (body.matched_slot_type(owner.ty, name), body.frame.variables[value].ty);
        let is_nullable = body.checker.program.nullable_element(ty).is_some();
        if held != ClassId::OBJ && (is_nullable || body.checker.upper_class(ty) != held) {
            // Another class's slot of the same name, which no arm tests.
            return body.get(owner, name);
        }
        let (mut done, mut unread) = (body.frame.fork(), body.frame.fork());
        body.frame.branch(body.frame.variables[is_read].value, &mut unread);
        let kept = body.checked(Typed::new(body.frame.variables[value].value, held), ty);
        body.frame.leave(&mut done, Some(kept));
        body.frame.resume(unread);
        let fresh = body.get(owner, name);
        body.frame.variables[value].value = body.converted(fresh, held).value;
        body.frame.variables[is_read].value = body.constant(Value::Bool(true), ClassId::BOOL).value;
        body.frame.leave(&mut done, Some(fresh));
        body.join_results(done, Want::Any)
    }
}

impl Kept {
    /// A number or a value is kept unboxed.
    fn new(body: &mut Body, ty: ClassId) -> Kept {
        let is_plain = ty != ClassId::UNKNOWN && !body.checker.program[ty].is_generic;
        let initial = is_plain.then(|| jmf_mop::initial_value(body.checker, ty).ok()).flatten();
        let initial = initial.filter(|_| !body.checker.program.is_reference(ty));
        let empty = initial.map_or((Value::Null, ClassId::OBJ), |value| (value, ty));
        let [is_read, value] = [(Value::Bool(false), ClassId::BOOL), empty].map(|(value, ty)| {
            let value = body.constant(value, ty);
            body.new_variable(None, value)
        });
        Kept { is_read, value }
    }
}
