//! The loop of a kernel, and the statements in it.

use fastrand::Rng;

use super::{Element, NAMES, pick};

const LARGEST: &str = "9223372036854775807";

pub struct Kernel<'a> {
    pub random: &'a mut Rng,
    pub elements: [Element; 3],
    pub has_rows: bool,
    /// Whether the loop has the counter `i`, and whether it has the element or row `x`.
    pub has_counter: bool,
    pub has_element: bool,
    /// Whether it keeps to what narrow lanes can hold: no `Float`s, and no counter among the numbers.
    pub is_narrow: bool,
    /// The `Int`s among the variables.
    pub sums: Vec<String>,
    declarations: String,
    /// Statements that print or digest the variables.
    results: String,
}

impl<'a> Kernel<'a> {
    pub fn new(random: &'a mut Rng, elements: [Element; 3], has_rows: bool) -> Self {
        let is_narrow = elements.iter().all(|it| super::NARROW.contains(it)) && random.u32(..4) > 0;
        let (sums, declarations, results) = (Vec::new(), String::new(), String::new());
        Kernel {
            random,
            elements,
            has_rows,
            has_counter: true,
            has_element: false,
            is_narrow,
            sums,
            declarations,
            results,
        }
    }

    pub fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        pick(self.random, choices)
    }

    pub fn body(mut self) -> String {
        let all = if self.has_rows { "rows" } else { "a" };
        let mut code = match self.random.u32(..20) {
            0..3 => self.chain(all),
            3..7 => {
                (self.has_counter, self.has_element) = (false, true);
                format!("for (x in {all}) {{\n{}}}\n", self.statements(0))
            }
            7..9 => {
                let (test, statements) = (self.one_of(&["i < to", "i <= to - 1", "to > i"]), self.statements(1));
                format!("var i = from;\nwhile ({test}) {{\n{statements}i += 1;\n}}\nprintln(i);\n")
            }
            9 => format!("for (i in {}) {{\n{}}}\n", self.one_of(&["0..8", "1..19", "0..33"]), self.statements(0)),
            10..13 => format!("for (i in 0..{all}.length()) {{\n{}}}\n", self.statements(0)),
            _ => format!("for (i in from..to) {{\n{}}}\n", self.statements(0)),
        };
        if self.random.u32(..8) == 0 {
            code = format!("try {{\n{code}}} catch (error:Error) {{\nprintln(error.message);\n}}\n");
        }
        self.declarations + &code + &self.results
    }

    fn chain(&mut self, all: &str) -> String {
        (self.has_counter, self.has_element) = (false, true);
        let filter = if self.random.bool() { format!(".filter(op(x) = {})", self.truth(1)) } else { String::new() };
        let (chain, end) = (format!("{all}.lazy(){filter}"), self.one_of(&["sum", "sum", "min", "max"]));
        match self.random.u32(..if self.is_narrow { 3 } else { 7 }) {
            0 => format!("println({chain}.count(op(x) = {}));\n", self.truth(1)),
            1..3 => format!("println({chain}.map(op(x) = {}).{end}());\n", self.whole(2)),
            3..5 => format!("mixReal({chain}.map(op(x) = {}).{end}());\n", self.real(2)),
            _ => format!("mixReal({all}.sumInLanes(op(x) = {}));\n", self.real(2)),
        }
    }

    /// At any depth but 0, `continue` is left out: it would skip the step of a `while`.
    fn statements(&mut self, depth: u32) -> String {
        let count = if depth > 1 { 1 } else { pick(self.random, &[1, 1, 1, 2, 2, 3]) };
        (0..count).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.random.u32(..40) {
            0..6 if depth < 3 => format!("if {} {{\n{}}}", self.truth(1), self.statements(depth + 1)),
            6..8 if depth < 3 => {
                let (test, yes, no) = (self.truth(1), self.statements(depth + 2), self.statements(depth + 2));
                format!("if {test} {{\n{yes}}} else {{\n{no}}}")
            }
            8 if depth == 0 => format!("if {} then continue;", self.truth(1)),
            9 => {
                let test = self.one_of(&["!t", "k < 0", "o > 5"]);
                format!("if {test} then {};", self.one_of(&["mix(7)", "break", "throw Error('told to')"]))
            }
            10 => format!("if {} = 3 then {};", self.whole(1), self.one_of(&["break", "throw Error('three')"])),
            11..14 if self.random.bool() => {
                let step = if self.random.bool() { "1".into() } else { self.whole(0) };
                format!(
                    "counts[{}{}] {} {step};",
                    self.whole(0),
                    self.one_of(&["", " & 7", " & 15"]),
                    self.one_of(&["+=", "-="])
                )
            }
            11..27 if self.has_counter || self.has_rows => self.store(),
            _ => self.reduction(),
        }
    }

    fn store(&mut self) -> String {
        let column = self.random.usize(..NAMES.len());
        let place = self.place(column);
        match self.elements[column] {
            Element::Whole(name, low, high) => match self.random.u32(..6) {
                0 => format!("{place} {} {};", self.one_of(&["+=", "-="]), self.whole(1)),
                1..3 if name != "Int" => format!("{place} := {}.clamp({low}, {high});", self.whole(2)),
                3 => format!("{place} := {} & {high};", self.whole(2)),
                _ => format!("{place} := {};", self.whole(2)),
            },
            Element::Real(_) => format!("{place} {} {};", self.one_of(&[":=", ":=", "+="]), self.real(2)),
            Element::Truth => format!("{place} := {};", self.truth(2)),
        }
    }

    /// `starts` are its possible first values, and `result` the operation that shows its last.
    fn variable(&mut self, starts: &[&'static str], result: &str) -> String {
        let (name, start) = (format!("v{}", self.declarations.lines().count()), self.one_of(starts));
        self.declarations += &format!("var {name} = {start};\n");
        self.results += &format!("{result}({name});\n");
        name
    }

    fn sum(&mut self) -> String {
        if self.sums.is_empty() || self.random.bool() {
            let name = self.variable(&["0", "0", "k", "-1", "9223372036854775807 - 300", "1 << 61"], "println");
            self.sums.push(name);
        }
        pick(self.random, &self.sums)
    }

    fn reduction(&mut self) -> String {
        let (term, side) = (self.whole(2), self.one_of(&["<", ">", "<=", ">="]));
        let extreme = self.one_of(&["min", "max"]);
        match self.random.u32(..if self.is_narrow { 14 } else { 20 }) {
            0..5 => format!("{} {} {term};", self.sum(), self.one_of(&["+=", "+=", "-="])),
            5 => format!("{} += {};", self.sum(), self.one_of(&["1", "1", "3"])),
            6 => format!("{0} := {0}.wrappingAdd({term});", self.sum()),
            7..9 => {
                let name = self.variable(&["0", "-1", "k"], "println");
                format!("{name} := {name} {} {term};", self.one_of(&["&", "|", "^"]))
            }
            9..11 => format!("{0} := {0}.{extreme}({term});", self.variable(&["0", "k", LARGEST], "println")),
            11 => {
                let best = self.variable(&["0", "k", LARGEST], "println");
                let place = if self.has_counter {
                    format!("{} := i;", self.variable(&["-1"], "println"))
                } else {
                    String::new()
                };
                format!("if {term} {side} {best} {{\n{best} := {term};\n{place}\n}}")
            }
            12 => format!(
                "if {} then {} := {};",
                self.truth(1),
                self.variable(&["true", "false"], "println"),
                self.random.bool()
            ),
            13 => {
                let name = self.variable(&["true", "false"], "println");
                format!("{name} := {name} {} {};", self.one_of(&["&&", "||"]), self.truth(1))
            }
            14..18 => {
                let name = self.variable(&["0.0", "-0.0", "f"], "mixReal");
                format!("{name} {} {};", self.one_of(&["+=", "+=", "-="]), self.real(2))
            }
            18 => format!("{0} := {0}.{extreme}({1});", self.variable(&["0.0", "f"], "mixReal"), self.real(1)),
            _ => format!("if {1} {side} {0} then {0} := {1};", self.variable(&["0.0", "f"], "mixReal"), self.real(1)),
        }
    }
}
