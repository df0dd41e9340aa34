//! Writes random programs that are well typed, that end, and whose output the language fixes.
//!
//! They end because loops and recursions are counted, an operation sends only operations with lower numbers, and constructors and
//! hooks send none.

mod calls;
mod classes;
mod everyday;
mod expressions;
mod metaclasses;
mod model;
mod objects;
mod statements;
mod template;

use fastrand::Rng;

use crate::Match;
use crate::modes::MAY_FAIL;
use model::{Attribute, Class, Context, Signature, Type, Variable};

const MOST_SCENARIOS: usize = 4;
const RUNS_OF_A_SCENARIO: usize = 5;

struct Generator {
    random: Rng,
    text: String,
    /// Whether to use `Dyn`, computed names, and open and late classes, which make an executable much larger.
    is_reflective: bool,
    /// A name means the same type in every class, so any two classes can be inherited together.
    attributes: Vec<Attribute>,
    operations: Vec<Signature>,
    classes: Vec<Class>,
    hook_metaclasses: usize,
    variables: Vec<Variable>,
    context: Context,
    /// How many more sends the body that is being written may have.
    sends_left: usize,
    /// The chance that an expression has no parts. Where most have none, whole blocks cannot throw.
    plainness: usize,
    names: usize,
}

pub fn generate(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let is_reflective = random.usize(..40) == 0;
    let mut generator = Generator {
        random,
        text: include_str!("support.jmf").into(),
        is_reflective,
        attributes: Default::default(),
        operations: Default::default(),
        classes: Default::default(),
        hook_metaclasses: 0,
        variables: Default::default(),
        context: Default::default(),
        sends_left: 0,
        plainness: 20,
        names: 0,
    };
    generator.program();
    generator.text
}

impl Generator {
    fn program(&mut self) {
        self.line("total:Int = 3;\nlabel:Str = 'g';\nshared:BufferOf(Int) = BufferOf(Int).new(4);");
        self.declare("total", Type::Int, true);
        self.declare("label", Type::Str, true);
        self.declare("shared", Type::Buffer("Int"), false);
        // A third have no classes of their own, which leaves more room for numbers and loops.
        if self.chance(67) {
            self.plan_classes();
            self.write_metaclasses();
            self.write_classes();
        }
        (0..self.random.usize(1..=MOST_SCENARIOS)).for_each(|number| self.scenario(number));
        (0..self.random.usize(..3)).for_each(|_| self.calls_of_functions());
        if self.chance(25) {
            self.walks_of_trees();
        }
        if self.chance(30) {
            self.text += &Match::new(self.random.u64(..)).into_statements();
        }
        if self.chance(40) {
            self.sends_left = 3;
            let context = Context { sendable: self.operations.len(), ..Context::WITH_OBJECTS };
            let statements = self.within(context, Self::unguarded_statements);
            self.line(&format!("println('{MAY_FAIL}');\n{statements}"));
        }
    }

    fn scenario(&mut self, number: usize) {
        (self.sends_left, self.plainness) = (6, self.one_of(&[15, 20, 50]));
        let context = Context { result: Some(Type::Int), sendable: self.operations.len(), ..Context::WITH_OBJECTS };
        let body = self.within(context, |this| {
            this.declare("p", Type::Int, true);
            this.declare("q", Type::Int, false);
            this.scenario_body()
        });
        self.line(&format!("scenario{number}(p:Int, q:Int):Int {{\n{body}}}"));
        for _ in 0..RUNS_OF_A_SCENARIO {
            let [a, b] = [(); 2].map(|()| self.int_literal());
            self.line(&format!("attempt(op(a:Int, b:Int):Int = scenario{number}(a, b), {a}, {b});"));
        }
    }

    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.random.usize(..100) < percent
    }

    fn any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.random.choice(choices).cloned()
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        self.any(choices).expect("something to choose from")
    }

    fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn declare(&mut self, name: &str, ty: Type, is_assignable: bool) {
        self.variables.push(Variable { name: name.into(), ty, is_assignable });
    }

    /// What `write` declares is forgotten afterwards.
    fn within<T>(&mut self, context: Context, write: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, variables) = (std::mem::replace(&mut self.context, context), self.variables.len());
        let written = write(self);
        self.variables.truncate(variables);
        self.context = outer;
        written
    }
}

#[cfg(test)]
mod tests {
    /// Among these are values whose arguments hold backtick strings.
    #[test]
    fn every_seed_gives_a_program() {
        assert!((900_000..901_000).all(|seed| super::generate(seed).contains("println")));
    }
}
