//! Type parameters and their bounds.

use jmf_diagnostics::Id;
use jmf_grammar::ast::Param;
use jmf_ir::{Applied, Class, ClassId, ClassKind};

use super::substitution::Substitution;
use crate::Checker;
use crate::items::Env;

impl Checker {
    /// Their bounds are resolved when first needed, since they may mention anything.
    pub(crate) fn declare_type_params(&mut self, env: &Env, params: &[Param]) -> (Vec<ClassId>, Env) {
        let new = |param: &Param| Class::new(param.name.symbol, ClassKind::Parameter { bound: ClassId::OBJ });
        let classes: Vec<_> = params.iter().map(|param| self.program.classes.push(new(param))).collect();
        let env = env.with_types(params.iter().map(|param| param.name.symbol).zip(classes.iter().copied()));
        for (&class, param) in classes.iter().zip(params) {
            self.program[class].span = Some(param.name.span);
            if param.ty.is_none() {
                self.types.nullability.open(class);
            }
            self.types.written_bounds.extend(param.ty.map(|bound| (class, (bound, env.clone()))));
        }
        self.check_distinct(params);
        (classes, env)
    }

    pub(crate) fn bound_of(&mut self, param: ClassId) -> ClassId {
        if let Some((written, env)) = self.types.written_bounds.remove(&param) {
            let admitted = self.value_type(&env, written);
            let bound = self.program.without_null(admitted);
            if bound != admitted {
                self.types.nullability.open(param);
            }
            if self.upper_chain_reaches(bound, param) {
                let message = format!("{} is its own bound", self.name_of(param));
                self.error(Id::Cycle, self.items.span_of(&env, written), message);
            } else {
                self.program[param].kind = ClassKind::Parameter { bound };
            }
        }
        if let ClassKind::Parameter { bound } = self.program[param].kind { bound } else { param }
    }

    fn upper_chain_reaches(&mut self, mut ty: ClassId, param: ClassId) -> bool {
        while ty != param && matches!(self.program[ty].kind, ClassKind::Parameter { .. }) {
            ty = self.bound_of(ty);
        }
        ty == param
    }

    /// The class whose members a value of this type has, unless it is null: for a type parameter, its bound.
    pub(crate) fn upper_class(&mut self, ty: ClassId) -> ClassId {
        let mut ty = self.program.without_null(ty);
        while matches!(self.program[ty].kind, ClassKind::Parameter { .. }) {
            ty = self.bound_of(ty);
        }
        ty
    }

    /// For a type argument of which nothing is known: its bound, as far as that can be written without it.
    pub(crate) fn default_argument(&mut self, param: ClassId) -> ClassId {
        let bound = self.bound_of(param);
        if self.program[bound].is_generic { ClassId::OBJ } else { bound }
    }

    /// Whether each type argument fits the bound of its parameter; if not, the reason.
    pub(crate) fn check_bounds(&mut self, params: &[ClassId], substitution: &Substitution) -> Result<(), String> {
        for &param in params {
            let bound = self.bound_of(param);
            let (given, bound) =
                (self.substitute_value(param, substitution), self.substitute_value(bound, substitution));
            let is_marked = self.program.nullable_element(given).is_some();
            let brings_null =
                is_marked || self.types.nullability.is_strict() && given != ClassId::DYN && self.may_be_null(given);
            if !self.is_subtype(given, bound) || brings_null && !self.may_be_null(param) {
                let [param, given, bound] = [param, given, bound].map(|ty| self.name_of(ty));
                return Err(format!("the type argument {given} does not fit {bound}, the bound of {param}"));
            }
        }
        Ok(())
    }

    pub(crate) fn check_class_arguments(&mut self, class: ClassId) {
        if let (ClassKind::Applied(Applied::Generic(_), _), Some(decl)) =
            (self.program[class].kind.clone(), self.decl_of(class))
            && let substitution = Substitution::new(&decl.params, &self.program.class_args(class))
            && let Err(message) = self.with_strictness(false, |it| it.check_bounds(&decl.params, &substitution))
        {
            self.error(Id::TypeArguments, self.class_span(class), message);
        }
    }
}
