//! Counts gets and sets. That is done in their accessors, through which each goes, whatever its receiver's type and
//! metaclass, and whether or not its name is computed. An access that throws is not counted.

use jmf_ir::{
    Access, Builder, ClassId, FuncId, Function, Hook, Identity, KnownFunction, Op, Origin, Prim, Probe, Program,
    Receiver, Selector, Storage, Term, TypeList, Value, ValueId,
};

use super::classes::{counted_slots, enrol, is_counted};
use super::probes_of;
use crate::World;
use crate::stub::Stub;

/// Stands for the computed names that a hook answers to, though the class declares no such slot.
const OTHER_SLOTS: &str = "(other)";
/// A digest of a value goes by no more numbers than this.
const MOST_DIGESTED: usize = 8;

/// What an accessor counts when it returns.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    probe: Probe,
    identity: Identity,
    number: Option<ClassId>,
}

/// `Int`, `Float` or `Bool`, for the type of a slot that has a range.
pub fn number_type(program: &Program, ty: ClassId) -> Option<ClassId> {
    let ty = program.read_type(program.without_null(program.read_type(ty)));
    matches!(ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL).then_some(ty)
}

impl Stub<'_> {
    /// Comes before the rest of the accessor is written.
    pub fn start_watching(&mut self) {
        let (access, receiver) = (self.selector.access, self.class);
        let hook = match access {
            Access::Get => Hook::Get,
            Access::Set | Access::Initialise => Hook::Set,
            Access::RunInitialisers => return self.count_value(),
            _ => return,
        };
        let Some((class, identity)) = enrol(self.program(), receiver) else { return };
        let name = match self.selector.name {
            Some(name) if is_counted(self.world.program(), receiver, name) => name,
            // Without a hook, a computed name leads to the accessor of that name anyway.
            None if self.hook(hook).is_some() => {
                self.switch_on_name(counted_slots(self.world.program(), receiver));
                OTHER_SLOTS.into()
            }
            _ => return,
        };
        let slot = probes_of(self.program()).classes[class as usize].slots.insert_full(name).0 as u32;
        let probe = Probe::Access { class, slot, is_write: access != Access::Get };
        let program = self.world.program();
        let number =
            program.probes.as_ref().and_then(|it| number_type(program, it.slot_type(program, receiver, name)?));
        self.watch = Some(Watch { probe, identity, number });
    }

    fn count_value(&mut self) {
        let receiver = self.class;
        if let Some((class, identity @ (Identity::Handle | Identity::Value))) = enrol(self.program(), receiver)
            && (identity == Identity::Handle || matches!(self.receiver, Receiver::Boxed(_)))
        {
            let instance = self.instance(identity, true);
            self.code.emit(Op::Probe(Probe::Made { class }), &instance, ClassId::NULL);
        }
    }

    /// Comes just before the accessor returns this.
    pub fn count_access(&mut self, result: ValueId) {
        let Some(Watch { probe, identity, number }) = self.watch.filter(|_| self.code.current().is_some()) else {
            return;
        };
        let is_write = self.selector.access != Access::Get;
        let ([owner, position], value) = (self.instance(identity, is_write), *self.args.first().unwrap_or(&result));
        let count = |code: &mut Builder, operands: &[ValueId]| code.emit(Op::Probe(probe), operands, ClassId::NULL);
        match number {
            Some(ty) if self.code.ty(value) == ty => _ = count(&mut self.code, &[owner, position, value]),
            Some(ty) => {
                let (boxed, done) = (self.code.convert(value, ClassId::OBJ), self.code.block());
                let is_number = self.code.emit(Op::Is(ty), &[boxed], ClassId::BOOL);
                let otherwise = self.code.branch(is_number);
                let number = self.code.convert(boxed, ty);
                count(&mut self.code, &[owner, position, number]);
                self.code.jump(done, &[]);
                self.code.enter_if_any(otherwise);
                count(&mut self.code, &[owner, position]);
                self.code.jump(done, &[]);
                self.code.enter(done);
            }
            None => _ = count(&mut self.code, &[owner, position]),
        }
    }

    fn instance(&mut self, identity: Identity, is_write: bool) -> [ValueId; 2] {
        let is_boxed = matches!(self.receiver, Receiver::Boxed(_));
        let (program, code) = (self.world.program(), &mut self.code);
        match identity {
            Identity::Object => [self.target, code.int(0)],
            Identity::Value if is_write && is_boxed => [self.target, code.int(0)],
            Identity::Value if is_write => [code.constant(Value::Null, ClassId::OBJ), code.int(0)],
            Identity::Handle | Identity::Value => place_of(program, code, self.target, self.class, identity),
        }
    }
}

/// The two operands that stand for a value.
fn place_of(program: &Program, code: &mut Builder, value: ValueId, class: ClassId, identity: Identity) -> [ValueId; 2] {
    let mut parts = Vec::new();
    load_parts(program, code, value, class, &mut parts);
    let first = |storage| parts.iter().copied().find(|&part| program.storage(code.ty(part)) == storage);
    let (owner, position) = (first(Storage::Ref), first(Storage::Int).filter(|_| identity == Identity::Handle));
    let owner = owner.unwrap_or_else(|| code.constant(Value::Null, ClassId::OBJ));
    [owner, position.unwrap_or_else(|| digest(code, &parts))]
}

/// The first numbers and references within a value.
fn load_parts(program: &Program, code: &mut Builder, value: ValueId, class: ClassId, parts: &mut Vec<ValueId>) {
    for &field in program[class].layout.fields.iter().filter(|&&field| program[field].spec.cells.is_none()) {
        let ty = program.field_type(field);
        let is_opaque = program.is_union(ty) || program.flagged(ty).is_some();
        if parts.len() < MOST_DIGESTED && !is_opaque {
            let part = code.emit(Op::Load(field), &[value], ty);
            if program[ty].is_value { load_parts(program, code, part, ty, parts) } else { parts.push(part) }
        }
    }
}

fn digest(code: &mut Builder, parts: &[ValueId]) -> ValueId {
    let (mut digest, factor) = (code.int(0), code.int(0x5851_F42D_4C95_7F2D));
    for &part in parts {
        let bits = match code.ty(part) {
            ClassId::INT => part,
            ClassId::FLOAT => code.prim(Prim::FloatBits, &[part], ClassId::INT),
            _ => continue,
        };
        let sum = code.prim(Prim::WrappingAdd, &[digest, bits], ClassId::INT);
        let scattered = code.prim(Prim::WrappingMultiply, &[sum, factor], ClassId::INT);
        digest = code.prim(Prim::SwapBytes, &[scattered], ClassId::INT);
    }
    digest
}

/// The code of an operation by which a metaclass tells what it has done past its hooks. Without probes that is empty.
pub(super) fn notice(world: &mut dyn World, function: FuncId) -> Option<Function> {
    let Origin::Instance { type_args, .. } = world.program()[function].origin else { return None };
    let &[ty] = &world.program()[type_args][..] else { return None };
    if !super::is_written_by_user(world.program(), ty) {
        return None;
    }
    let notices = [KnownFunction::CountAsNew, KnownFunction::CountReads, KnownFunction::CountWrites];
    let notice = notices.into_iter().find(|&known| world.known_function(known, &[ty]) == function)?;
    world.finish(ty).ok()?;
    let program = world.program_mut();
    let (class, identity) = enrol(program, ty).filter(|_| program[ty].is_value)?;

    let mut code = Builder::new(&[ty], ClassId::NULL);
    let instance = code.function.params()[0];
    if notice != KnownFunction::CountAsNew {
        let is_write = notice == KnownFunction::CountWrites;
        code.emit(Op::Probe(Probe::ReadsAreWrites { class, is_on: is_write }), &[], ClassId::NULL);
        for slot in counted_slots(program, ty) {
            let get = program.selector(Selector::new(Access::Get, Some(slot), TypeList::EMPTY, ClassId::NULL));
            code.emit(Op::Access(get), &[instance], ClassId::NULL);
        }
        code.emit(Op::Probe(Probe::ReadsAreWrites { class, is_on: false }), &[], ClassId::NULL);
    } else if identity == Identity::Handle {
        let place = place_of(program, &mut code, instance, ty, identity);
        code.emit(Op::Probe(Probe::Made { class }), &place, ClassId::NULL);
    }
    let nothing = code.null();
    code.terminate(Term::Return(nothing));
    Some(code.finish())
}
