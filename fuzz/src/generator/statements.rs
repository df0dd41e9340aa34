//! Statements, each on lines of its own so that shrinking can drop it.

use super::Generator;
use super::model::{Type, Variable};
use super::template::Choices;

const DEEPEST: usize = 4;
const MOST_NESTED_LOOPS: usize = 2;

const BRANCHES: Choices = &[
    (
        3,
        "var `a` = `Int` % 8;\nif 0 `below` `a``offset` && `a` `below` `buffer`.length()`offset` {\n\
         note(`buffer`[`a``offset`]);\n`bind a Int``block`}",
    ),
    (
        2,
        "var `a` = Pair(`Int`, null);\ntry {\n`a`.left := `literal`;\nif `Bool` then throw Oops.new('');\n\
         `block`} catch (`b`:`error`) {\nnote(`a`.left);\n};\nnote(`a`.left)",
    ),
    (5, "if `Bool` {\n`block`}"),
    (4, "if `Bool` {\n`block`} else {\n`block`}"),
    (4, "try {\n`block`} catch (`a`:`error`) {\nnoteText(`a`.message);\n`block`}"),
    (2, "try {\n`block`if `Bool` then toss(`Pair`);\n`block`} catch (`a`:Carrier) {\nnote(`a`.load.left);\n}"),
    (2, "try {\n`block`} finally {\n`block`}"),
    (2, "try {\n`block`} catch (`a`:Worse) {\n`block`} catch (`a`:Error) {\n`block`} finally {\n`block`}"),
];

const LOOPS: Choices = &[
    (
        2,
        "var `a` = `Pair`;\nfor (`b` in 0..`small`) {\n`bind b Int`try {\n`loop`if `Bool` then toss(`a`);\n\
         } catch (`c`:Carrier) {\nnote(`c`.load.left);\n};\n}",
    ),
    (
        2,
        "var `a` = ramp(`length`, `Int`);\nvar `b` = pick(`Bool`, `a`, ramp(`length`, 3));\nvar `c` = `Int`;\ntry {\n\
         for (i in (`Int` % 3)..`length`) { `a`[i] := (`a`[i] `bitwise` `b`[i]).wrappingAdd(`c`); }\n\
         } finally {\nfor (item in `a`) { note(item); }\n}",
    ),
    (
        1,
        "var `a` = floatRamp(`length`);\nvar `b` = floatRamp(`length`);\nvar `c` = `Float`;\ntry {\n\
         for (i in 0..`a`.length()) { `b`[i] := (`a`[i] `arithmetic` `c`).abs().sqrt() `arithmetic` `b`[i]; }\n\
         } finally {\nfor (item in `b`) { noteAny(item); }\n}",
    ),
    (
        3,
        "var `a` = 0`offset`;\nwhile (`a` `below` `buffer`.length()`offset`) {\nnote(`buffer`[`a``offset`]);\n`a` += 1;\n}",
    ),
    (4, "for (`a` in 0..`small`) {\n`bind a Int``loop`}"),
    (2, "for (`a` in (`Int` % 3)..(`Int` % 6)) {\n`bind a Int``loop`}"),
    (3, "for (`a` in 0..`buffer`.length()) {\n`bind a Int``loop`}"),
    (1, "for (`a` in 9223372036854775804..9223372036854775807) {\n`bind a Int``loop`}"),
    (1, "for (`a` in `buffer`) {\n`bind a Int``loop`}"),
    (2, "for (`a` in `List`.take(4)) {\n`bind a Int``loop`}"),
    (2, "var `a` = `Int` % 4;\nwhile (`a` <= `small`) {\n`a` += `small`;\n`bind a Int``loop`}"),
    (2, "var `a` = `buffer`.length();\nwhile (`a` >= 0) {\n`a` -= 1;\n`bind a Int``loop`}"),
    (
        2,
        "var `a` = `Int`;\nvar `b` = 0;\nwhile (`b` < 4 && `bind a Int``a` `compare` `Int`) {\n`b` += 1;\n`a` += `literal`;\n`loop`}",
    ),
    (1, "var `a` = `Int`;\nfor (`b` in 0..4) {\n`bind a Int``loop``a` := `a`.wrappingAdd(1);\n}"),
];

impl Generator {
    /// Most statements are tried on their own, so that one error does not hide the rest.
    pub(super) fn scenario_body(&mut self) -> String {
        let (mut text, first) = (String::new(), self.variables.len());
        for _ in 0..self.random.usize(2..6) {
            let depth = std::mem::replace(&mut self.context.depth, DEEPEST);
            text += &self.declaration();
            self.context.depth = depth;
        }
        for _ in 0..self.random.usize(3..7) {
            text += &if self.chance(75) {
                let statement = self.within(self.context, |this| this.statement() + &this.statement());
                format!("try {{\n{statement}}} catch (e:Error) {{ println(e.message); }};\n")
            } else {
                self.statement()
            };
        }
        text + &self.observations(first) + "p\n"
    }

    /// Statements for the top level, where variables are globals and nothing catches an error.
    pub(super) fn unguarded_statements(&mut self) -> String {
        let first = self.variables.len();
        let statement = |_| self.statement() + "println(checksum);\n";
        let statements: String = (0..4).map(statement).collect();
        statements + &self.observations(first) + "println(checksum);"
    }

    pub(super) fn block(&mut self) -> String {
        self.within(self.context, |this| {
            let first = this.variables.len();
            let statements: String = (0..this.random.usize(1..4)).map(|_| this.statement()).collect();
            statements + &this.observations(first)
        })
    }

    fn observations(&mut self, first: usize) -> String {
        let mut text = String::new();
        for Variable { name, ty, .. } in self.variables.split_at(first).1.to_vec() {
            // A value that is not looked at again can be made later, or never.
            if self.chance(80) {
                text += &self.observation(&name, ty);
            }
        }
        text
    }

    fn observation(&mut self, value: &str, ty: Type) -> String {
        match ty {
            Type::Int => format!("note({value});\n"),
            Type::Buffer(_) => format!("for (item in {value}) {{ note(item); }};\n"),
            Type::Closure => format!("note(({value})(1));\n"),
            Type::Instance(class) if self.is_reflective && self.chance(30) => {
                format!("for (slot in (let o:K{class} = {value} in o).slots()) {{ noteAny(slot.value); }};\n")
            }
            Type::Instance(class) => {
                let attribute = self.one_of(&self.classes[class].attributes.clone());
                format!("noteAny({value}.a{attribute});\n")
            }
            _ => format!("noteAny({value});\n"),
        }
    }

    fn statement(&mut self) -> String {
        let can_nest = self.context.depth < DEEPEST && self.chance(100 - 25 * self.context.depth);
        let statement = match self.random.usize(..20) {
            0..4 if can_nest => self.fill_one_of(BRANCHES, Type::Int),
            4..8 if can_nest && self.context.loops < MOST_NESTED_LOOPS => self.fill_one_of(LOOPS, Type::Int),
            0 | 8 | 9 => return self.declaration(),
            1 | 10 => self.jump(),
            2 | 11 => self.fill("`element` := `Int`", Type::Int),
            3 => self.fill_one_of(&[(2, "`Pair`.left += `small`"), (1, "`Pair`.right := `Obj`")], Type::Int),
            4 if let Some(text) = self.use_of_a_late_class() => text,
            5 | 12..16 if let Some(update) = self.update_of_an_object() => update,
            6 | 16 | 17 => {
                let ty = self.storable_type();
                let value = self.fill("`T`", ty);
                return self.observation(&value, ty);
            }
            _ => self.assignment(),
        };
        statement + ";\n"
    }

    fn declaration(&mut self) -> String {
        if self.chance(20) {
            // The slot of an object that never escapes serves as a variable.
            let (name, ty) = (self.fresh_name(), self.storable_type());
            let value = self.expression(ty);
            self.declare(&format!("{name}.item"), ty, true);
            return format!("var {name} = CellOf({ty}).new({value});\n");
        }
        let (ty, is_assignable) = match self.random.usize(..10) {
            0 => (Type::Closure, false),
            1 => (Type::Buffer(self.one_of(&["Int", "Int", "Int", "U8", "I16", "I32", "U32"])), false),
            2..5 if self.context.uses_objects && !self.classes.is_empty() => {
                (Type::Instance(self.random.usize(..self.classes.len())), true)
            }
            5 => (Type::Pair, true),
            _ => (self.storable_type(), true),
        };
        let (name, value) = (self.fresh_name(), self.expression(ty));
        self.declare(&name, ty, is_assignable);
        format!("{name}:{ty} = {value};\n")
    }

    fn assignment(&mut self) -> String {
        let Variable { name, ty, .. } = self.variable(|it| it.is_assignable).expect("a global variable");
        let operator = if ty == Type::Int { self.one_of(&[":=", ":=", "+=", "-=", "*="]) } else { ":=" };
        self.fill(&format!("{name} {operator} `T`"), ty)
    }

    fn jump(&mut self) -> String {
        let jump = match self.random.usize(..6) {
            0 | 1 if self.context.can_break => "break",
            2 | 3 if self.context.can_break => "continue",
            0 | 2 | 4 if self.context.result.is_some() => "return `T`",
            _ => self.one_of(&["throw Oops.new('oops ' + `Int`)", "throw Worse.new('worse')", "toss(`Pair`)"]),
        };
        let condition = self.one_of(&["`Bool`", "`Bool` && `Bool`"]);
        self.fill(&format!("if {condition} then {jump}"), self.context.result.unwrap_or(Type::Int))
    }
}
