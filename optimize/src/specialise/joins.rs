//! Where paths meet: what they agree on stays known, and the rest becomes block parameters.

use jmf_ir::{Args, BlockId, ClassId, Value, ValueId};

use super::Specialiser;
use super::facts::{Fact, Shape};

/// A path that waits, in an unfinished block, for its target to be copied.
pub(super) struct Arrival {
    pub block: BlockId,
    pub args: Args,
}

impl Specialiser<'_, '_> {
    pub fn arrive(&mut self, arrivals: &mut Vec<Arrival>, args: Args) {
        arrivals.extend(self.code.suspend().map(|block| Arrival { block, args }));
    }

    pub fn enter_with_params(&mut self, block: BlockId, arrivals: Vec<Arrival>, types: &[ClassId]) -> Args {
        for arrival in arrivals {
            self.code.resume(arrival.block);
            self.code.jump(block, &arrival.args);
        }
        self.code.enter(block);
        types.iter().map(|&ty| self.code.param(block, ty)).collect()
    }

    /// Goes on where the paths meet, keeping what they agree on.
    pub fn merge(&mut self, mut arrivals: Vec<Arrival>, types: &[ClassId]) -> Args {
        match &mut arrivals[..] {
            [] => return types.iter().map(|&ty| self.code.function.types.push(ty)).collect(),
            [only] if self.code.function.blocks[only.block].handler == self.code.handler => {
                self.code.resume(only.block);
                return std::mem::take(&mut only.args);
            }
            _ => {}
        }
        let block = self.code.block();
        let mut passed: Vec<Args> = vec![Args::new(); arrivals.len()];
        let mut results = Vec::new();
        for (position, &ty) in types.iter().enumerate() {
            let values: Vec<_> = arrivals.iter().map(|arrival| arrival.args[position]).collect();
            if values.iter().all(|&value| value == values[0]) {
                results.push((values[0], None));
            } else if let Some(constant) = self.agreed(&values, Self::constant_of) {
                results.push((values[0], Some(constant)));
            } else {
                let unboxed = self.agreed(&values, Self::boxed_type);
                for ((args, arrival), &value) in passed.iter_mut().zip(&arrivals).zip(&values) {
                    self.code.resume(arrival.block);
                    args.push(if unboxed.is_some() { self.unboxed(value) } else { value });
                }
                results.push((self.merged_param(block, &values, unboxed.unwrap_or(ty)), None));
            }
        }
        let arrivals = arrivals.into_iter().zip(passed).map(|(arrival, args)| Arrival { args, ..arrival }).collect();
        self.enter_with_params(block, arrivals, &[]);
        let finished = results.into_iter().zip(types).map(|((value, constant), &ty)| match constant {
            Some(constant) => self.constant(constant, ty),
            None => self.convert(value, ty),
        });
        finished.collect()
    }

    pub fn agreed<T: PartialEq>(&self, values: &[ValueId], know: impl Fn(&Self, ValueId) -> Option<T>) -> Option<T> {
        know(self, *values.first()?)
            .filter(|first| values.iter().all(|&value| know(self, value).as_ref() == Some(first)))
    }

    fn merged_param(&mut self, block: BlockId, values: &[ValueId], ty: ClassId) -> ValueId {
        if !self.program().is_reference(ty) {
            return self.code.param(block, ty);
        }
        let objects: Vec<_> =
            values.iter().copied().filter(|&value| self.constant_of(value) != Some(Value::Null)).collect();
        let narrowest = self.agreed(&objects, |this, value| Some(this.code.ty(value)));
        let param = self.code.param(block, narrowest.filter(|&it| self.program().is_subtype(it, ty)).unwrap_or(ty));
        let is_not_null = values.iter().all(|&value| self.is_not_null(value));
        *self.fact_mut(param) =
            Fact { shape: Shape::Unknown, exact: self.agreed(&objects, Self::exact_class), is_not_null };
        param
    }
}
