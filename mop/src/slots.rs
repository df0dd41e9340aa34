//! Reading and writing: slots through the hooks, and fields without them.

use jmf_diagnostics::Symbol;
use jmf_ir::{Access, ClassId, Field, FieldId, Hook, KnownFunction, Op, Prim, Program, TypeList, ValueId};

use crate::stub::Stub;
use crate::{Outcome, narrow, source_name};

impl Stub<'_> {
    pub fn get(&mut self) -> Outcome<()> {
        let Some(hook) = self.hook(Hook::Get) else { return self.touch_field() };
        let args = [self.class_constant(self.class), self.exact_target(), self.name()];
        let value = self.call_operation(&hook, TypeList::EMPTY, &args);
        self.give(value);
        Ok(())
    }

    pub fn set(&mut self) -> Outcome<()> {
        let hook = self.hook(Hook::Set);
        match self.selector.name {
            Some(name) => self.guard_const_slot(name),
            None if hook.is_none() => return self.touch_field(),
            None => {
                let attributes = self.world.program()[self.class].attributes.values();
                let names = attributes.filter(|attribute| attribute.is_const).map(|attribute| attribute.name).collect();
                self.switch_on_name(names);
            }
        }
        if self.selector.access == Access::Set && self.may_have_added_slot() {
            let args = [self.target, self.name()];
            self.call_library(KnownFunction::GuardAddedSlot, &args);
        }
        let Some(hook) = hook else { return self.touch_field() };
        let args = [self.class_constant(self.class), self.exact_target(), self.name(), self.args[0]];
        self.call_operation(&hook, TypeList::EMPTY, &args);
        self.give_nothing();
        Ok(())
    }

    fn may_have_added_slot(&self) -> bool {
        let program = self.world.program();
        program.can_change(self.class)
            && self.selector.name.is_none_or(|name| !program[self.class].attributes.contains_key(&name))
    }

    fn guard_const_slot(&mut self, name: Symbol) {
        let program = self.world.program();
        let is_const = program[self.class].attributes.get(&name).is_some_and(|attribute| attribute.is_const);
        if !is_const || self.selector.access != Access::Set {
            return;
        }
        if program.is_metaclass(self.class) {
            self.check_mutable(name);
        } else {
            let message = self.frozen_message(name);
            let message = self.string(message);
            self.call_library(KnownFunction::FailFrozen, &[message]);
        }
    }

    fn frozen_message(&self, name: Symbol) -> String {
        let class = &self.world.program()[self.class];
        let is_const = class.attributes.get(&name).is_none_or(|attribute| attribute.is_const);
        let reason = if is_const { "it is const" } else { "it is part of a value" };
        // The class that declares the slot is named, so that its subclasses can share the accessor.
        let program = self.world.program();
        let declares =
            |&&owner: &&ClassId| program[owner].own_attributes.iter().any(|attribute| attribute.name == name);
        let owner = class.order.iter().find(declares).map_or(class, |&owner| &program[owner]);
        format!("cannot change '{}' of {}: {reason}", source_name(name), owner.name)
    }

    fn check_mutable(&mut self, name: Symbol) {
        let message = self.frozen_message(name);
        let message = self.program().heap.intern(message);
        let object = self.boxed_target();
        self.code.emit(Op::CheckMutable(message), &[object], ClassId::NULL);
    }

    /// The default behind every access to a slot or a field.
    pub fn touch_field(&mut self) -> Outcome<()> {
        let wants_cells = matches!(self.selector.access, Access::LoadAt | Access::StoreAt);
        let program = self.world.program();
        let layout = &program[self.class].layout;
        let suits = |field: &FieldId| program[*field].spec.cells.is_some() == wants_cells;
        match self.selector.name {
            Some(name) => {
                if let Some(field) = layout.by_name.get(&name).copied().filter(suits)
                    && program[field].spec.is_hidden == self.is_hidden()
                {
                    return self.touch(field);
                }
            }
            None => {
                let fields = layout.fields.iter().copied().filter(suits).map(|field| program[field].spec);
                self.switch_on_name(fields.filter(|spec| !spec.is_hidden).map(|spec| spec.name).collect());
            }
        }
        self.touch_missing_field(wants_cells);
        Ok(())
    }

    fn touch_missing_field(&mut self, wants_cells: bool) {
        let name = self.name();
        if wants_cells || !self.world.program().can_change(self.class) {
            self.call_library(
                if wants_cells { KnownFunction::FailNoCells } else { KnownFunction::FailNoSlot },
                &[self.target, name],
            );
        } else if let Some(&value) = self.args.first() {
            self.call_library(KnownFunction::StoreAdded, &[self.target, name, value]);
            self.give_nothing();
        } else {
            let value = self.call_library(KnownFunction::LoadAdded, &[self.target, name]);
            self.give(value);
        }
    }

    fn touch(&mut self, field: FieldId) -> Outcome<()> {
        let spec = self.program()[field].spec;
        let ty = self.program().field_type(field);
        let mut operands = vec![self.target];
        if let Some(cells) = spec.cells {
            let (index, cells) = (self.args[0], self.code.int(cells.into()));
            self.code.prim(Prim::CheckIndex, &[index, cells], ClassId::NULL);
            operands = vec![self.boxed_target(), index];
        }
        if matches!(self.selector.access, Access::Get | Access::Load | Access::LoadAt) {
            let load = if spec.cells.is_some() { Op::LoadCell(field) } else { Op::Load(field) };
            let value = self.code.emit(load, &operands, ty);
            self.give(value);
            return Ok(());
        }
        if (spec.is_const || self.world.program()[self.class].is_value) && self.selector.access != Access::Overwrite {
            self.check_mutable(spec.name);
        }
        operands[0] = self.boxed_target();
        operands.push(self.stored_value(field));
        let store = if spec.cells.is_some() { Op::StoreCell(field) } else { Op::Store(field) };
        self.code.emit(store, &operands, ClassId::NULL);
        self.give_nothing();
        Ok(())
    }

    fn stored_value(&mut self, field: FieldId) -> ValueId {
        let (Field { spec, owner, .. }, ty) = (self.program()[field], self.program().field_type(field));
        let purpose = |program: &Program| format!("for '{}' of {}", spec.name, program[owner].name);
        let value = self.coerce(self.args[self.args.len() - 1], ty, purpose);
        narrow(self.world, &mut self.code, value, spec.ty)
    }
}
