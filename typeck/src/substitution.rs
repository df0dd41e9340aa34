//! Puts classes in the place of the type parameters in a type.

use jmf_ir::{ClassId, ClassKind, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Checker;

#[derive(Clone, Default)]
pub(crate) struct Substitution(SmallVec<[(ClassId, ClassId); 3]>);

impl Substitution {
    pub fn new(params: &[ClassId], args: &[ClassId]) -> Self {
        Substitution(params.iter().copied().zip(args.iter().copied()).collect())
    }

    pub fn bind(&mut self, param: ClassId, ty: ClassId) {
        self.0.push((param, ty));
    }

    pub fn get(&self, param: ClassId) -> Option<ClassId> {
        self.0.iter().find(|&&(other, _)| other == param).map(|&(_, ty)| ty)
    }
}

/// The parts that have been done. Written out, a type like `Pair(T,T)` doubles with each level.
type Replaced = FxHashMap<ClassId, ClassId>;

impl Checker {
    pub(crate) fn substitute(&mut self, ty: ClassId, substitution: &Substitution) -> ClassId {
        self.substitute_once(ty, substitution, &mut Replaced::default())
    }

    /// For the type of a value, which is never narrow.
    pub(crate) fn substitute_value(&mut self, ty: ClassId, substitution: &Substitution) -> ClassId {
        self.substitute_value_once(ty, substitution, &mut Replaced::default())
    }

    fn substitute_value_once(&mut self, ty: ClassId, substitution: &Substitution, done: &mut Replaced) -> ClassId {
        if !self.program[ty].is_generic {
            return ty;
        }
        let ty = self.substitute_once(ty, substitution, done);
        self.read_type(ty)
    }

    fn substitute_once(&mut self, ty: ClassId, substitution: &Substitution, done: &mut Replaced) -> ClassId {
        if !self.program[ty].is_generic || substitution.0.is_empty() {
            return ty;
        }
        if let Some(known) = substitution.get(ty).or_else(|| done.get(&ty).copied()) {
            return self.within_depth(known, self.here());
        }
        let made = self.rebuild(ty, substitution, done).unwrap_or(ClassId::UNKNOWN);
        let made = self.within_depth(made, self.here());
        done.insert(ty, made);
        made
    }

    fn rebuild(&mut self, ty: ClassId, substitution: &Substitution, done: &mut Replaced) -> Option<ClassId> {
        match self.program[ty].kind.clone() {
            ClassKind::List(element) => {
                let element = self.substitute_value_once(element, substitution, done);
                Some(self.program.list_of(element))
            }
            ClassKind::Function { params, result } => {
                let mut each = |checker: &mut Self, part| checker.substitute_value_once(part, substitution, done);
                let params: Vec<_> = self.program[params].clone().iter().map(|&param| each(self, param)).collect();
                let result = each(self, result);
                Some(self.program.function_of(&params, result))
            }
            ClassKind::Applied(applied, args) => {
                let args = self.substitute_arguments(args, substitution, done)?;
                self.apply(applied, &args, self.here())
            }
            ClassKind::Plain if let Some((maker, args)) = self.progress(ty).computed_by.clone() => {
                let args = self.substitute_arguments(args, substitution, done)?;
                self.computed_type(maker, args, self.here())
            }
            ClassKind::Plain | ClassKind::Closure(_) | ClassKind::Parameter { .. } => Some(ty),
        }
    }

    fn substitute_arguments(
        &mut self,
        mut args: Vec<Value>,
        substitution: &Substitution,
        done: &mut Replaced,
    ) -> Option<Vec<Value>> {
        for arg in &mut args {
            if let Value::Class(class) = arg {
                *class = self.substitute_once(*class, substitution, done);
            }
        }
        (!args.contains(&Value::Class(ClassId::UNKNOWN))).then_some(args)
    }
}
