//! An `enum` is a class whose metaclass is the library's `EnumOf`, which does all the rest.

use jmf_diagnostics::Symbol;
use jmf_grammar::ast::Name;
use jmf_ir::{Applied, ClassId, KnownClass, Value};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::items::Env;
use crate::report::duplicate;

impl Checker {
    pub(crate) fn declare_enum(&mut self, class: ClassId, mut values: Vec<Name>) {
        let mut seen = FxHashMap::default();
        values.retain(|&name| {
            let first = *seen.entry(name.symbol).or_insert(name.span);
            if first != name.span {
                self.report(duplicate(name, first));
            }
            first == name.span
        });
        self.families.enums.insert(class, values);
    }

    pub(crate) fn enum_metaclass(&mut self, class: ClassId) -> ClassId {
        let generic = Applied::Generic(self.program.known_class(KnownClass::EnumOf));
        let metaclass = self.apply(generic, &[Value::Class(class)], self.class_span(class));
        metaclass.filter(|&metaclass| self.link_class(metaclass).is_ok()).unwrap_or(ClassId::CLASS)
    }

    /// For an unknown name that is a value of an enum in sight.
    pub(crate) fn hint_for_bare_value(&self, env: &Env, name: Symbol) -> Option<String> {
        let has_value = |(&class, values): (_, &Vec<Name>)| values.iter().any(|it| it.symbol == name).then_some(class);
        let is_in_sight = |&class: &ClassId| self.items.find_visible(env, self.program[class].name).is_some();
        let owner = self.name_of(self.families.enums.iter().filter_map(has_value).filter(is_in_sight).min()?);
        Some(format!("the value of the enum {owner} is written {owner}.{name}"))
    }

    /// For an `enum`, the list of its values' names.
    pub(crate) fn enum_names(&mut self, class: ClassId) -> Option<Value> {
        let values = self.families.enum_values(class)?;
        let names: Vec<_> = values.iter().map(|name| self.program.heap.string(name.symbol)).collect();
        Some(self.program.heap.list(&names))
    }
}
