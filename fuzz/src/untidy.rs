//! Writes random strict programs that are full of unused and unreachable code, for `jmf check --fix` to work on.
//!
//! The values that nothing uses print, count, fail and decide inferred types, so that a wrong fix shows.

use fastrand::Rng;

const SUPPORT: &str = "strict;
import 'std/json';
import 'std/math'; import 'std/queues'; // seldom used
var calls = 0;
count():Int { calls += 1; calls }
say(text:Str):Str { println(text); text }
show[T](value:T) { println(T.name + ' ' + value); }
";

const SCENARIOS: usize = 8;
const DEEPEST: usize = 3;

struct Writer {
    random: Rng,
    /// The `Int` variables in scope.
    numbers: Vec<String>,
    names: usize,
}

pub fn untidy_program(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), numbers: vec!["n".into()], names: 0 };
    let mut program = SUPPORT.to_owned();
    for number in 0..SCENARIOS {
        program += &format!("scenario{number}(n:Int, loose:Dyn):Int {}\n", writer.block(0, true));
        program += &format!(
            "for (n in 0..3) {{
  try {{ println(scenario{number}(n, if n = 1 then 'a' else n)); }} catch (error:Error) {{ println(error); }}
}}\n"
        );
    }
    program + "println(calls);\n"
}

impl Writer {
    fn block(&mut self, depth: usize, has_value: bool) -> String {
        let (in_scope, mut text) = (self.numbers.len(), "{ ".to_owned());
        for _ in 0..self.random.usize(1..5) {
            let statement = self.statement(depth);
            let endings = [";\n", "; ", " ;\n\n", "; // why\n", "; /* so */ ", ";\t"];
            let may_omit = statement.ends_with('}') && statement.starts_with(['i', 'f', 't']) && self.random.bool();
            text += &(statement + if may_omit { "\n" } else { endings[self.random.usize(..endings.len())] });
        }
        if has_value {
            text += &self.number();
        }
        self.numbers.truncate(in_scope);
        text + " }"
    }

    fn statement(&mut self, depth: usize) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        match self.random.usize(..if depth < DEEPEST { 16 } else { 10 }) {
            0..=3 => {
                let statement = format!("{} = {}", self.declaration(&name), self.number());
                self.numbers.push(name);
                statement
            }
            4 | 5 => format!("var {name} = {}", self.other_value()),
            6 => format!("{} := {}", self.variable(), self.number()),
            7 => format!("println({})", self.number()),
            8 => format!("return {}", self.number()),
            9 if self.random.bool() => format!("throw Error.new('{name}')"),
            9 => format!("({}).abs()", self.number()),
            10 | 11 => format!("if {} > 1 {}", self.variable(), self.block(depth + 1, false)),
            12 => format!("for (i in 0..2) {}", self.block(depth + 1, false)),
            13 => format!("try {} finally {{ var {name} = say('out'); }}", self.block(depth + 1, false)),
            _ => {
                let has_value = self.random.bool();
                format!("show({})", self.block(depth + 1, has_value))
            }
        }
    }

    fn declaration(&mut self, name: &str) -> String {
        if self.random.bool() { format!("var {name}") } else { format!("{name}:Int") }
    }

    fn variable(&mut self) -> String {
        self.numbers[self.random.usize(..self.numbers.len())].clone()
    }

    fn number(&mut self) -> String {
        match self.random.usize(..8) {
            0 => self.random.i64(-3..9).to_string(),
            1 => "count()".into(),
            2 => format!("6 / {}", self.variable()),
            3 => format!("[7, 8].at({})", self.variable()),
            4 => "(loose as Int)".into(),
            5 => "(count()).max(1)".into(),
            _ => self.variable(),
        }
    }

    fn other_value(&mut self) -> String {
        match self.random.usize(..6) {
            0 => "say('said')".into(),
            1 => format!("[{}]", self.number()),
            2 => format!("op():Int = {}", self.number()),
            3 => format!("({}, 'pair')", self.number()),
            4 => "loose.abs()".into(),
            _ => format!("`é ${{{}}} // text`", self.number()),
        }
    }
}
