//! Fills the holes of a template, which stand between backticks.
//!
//! | Hole | Becomes |
//! |---|---|
//! | `Int`, `Bool`, …, `T`, `U` | an expression; `T` is the wanted type, and `U` another one |
//! | `type T` | the name of the type |
//! | `a`, `b`, `c` | a fresh name, the same each time |
//! | `buffer` | a variable that holds a buffer, the same each time |
//! | `bind a Int`, `var a Int` | nothing; from here on the name may be read, or also assigned |
//! | `op Int` | nothing; from here on is the body of a closure with this result |
//! | `block`, `loop` | statements |
//! | `tick` | a backtick |

use super::Generator;
use super::model::{Context, Type};

/// Templates with their weights.
pub type Choices = &'static [(usize, &'static str)];

impl Generator {
    pub(super) fn fill_one_of(&mut self, choices: Choices, wanted: Type) -> String {
        let mut left = self.random.usize(..choices.iter().map(|(weight, _)| weight).sum::<usize>());
        let is_chosen = |(weight, _): &&(usize, &str)| left.checked_sub(*weight).map(|rest| left = rest).is_none();
        let (_, template) = choices.iter().find(is_chosen).expect("the weights add up");
        self.fill(template, wanted)
    }

    pub(super) fn fill(&mut self, template: &str, wanted: Type) -> String {
        let (names, other) = ([(); 3].map(|()| self.fresh_name()), self.storable_type());
        let name = |word: &str| &names[usize::from(word.as_bytes()[0] - b'a')];
        let named_type = |word| match word {
            "T" => wanted,
            "U" => other,
            "Int" => Type::Int,
            "Float" => Type::Float,
            "Bool" => Type::Bool,
            "Str" => Type::Str,
            "List" => Type::List,
            "Obj" => Type::Obj,
            "Closure" => Type::Closure,
            "Pair" => Type::Pair,
            _ => panic!("no hole is called {word}, in {template}"),
        };
        self.within(Context { depth: self.context.depth + 1, ..self.context }, |this| {
            let (mut text, mut buffer) = (String::new(), None);
            for (position, piece) in template.split('`').enumerate() {
                match piece.split(' ').collect::<Vec<_>>()[..] {
                    _ if position % 2 == 0 => text += piece,
                    ["buffer"] => text += buffer.get_or_insert_with(|| this.buffer()),
                    [word @ ("a" | "b" | "c")] => text += name(word),
                    ["type", ty] => text += &named_type(ty).to_string(),
                    [kind @ ("bind" | "var"), word, ty] => this.declare(name(word), named_type(ty), kind == "var"),
                    ["op", ty] => (this.context.can_break, this.context.result) = (false, Some(named_type(ty))),
                    [word] if word.starts_with(char::is_uppercase) => text += &this.expression(named_type(word)),
                    _ => text += &this.fragment(piece),
                }
            }
            text
        })
    }

    fn fragment(&mut self, hole: &str) -> String {
        match hole {
            "block" => self.block(),
            "loop" => {
                self.within(Context { can_break: true, loops: self.context.loops + 1, ..self.context }, Self::block)
            }
            "tick" => "`".into(),
            "element" => self.element(),
            "literal" => self.int_literal(),
            "small" => self.random.usize(1..6).to_string(),
            "length" => self.one_of(&["0", "7", "8", "9", "16", "17", "17", "26", "26", "26"]).into(),
            "bitwise" => self.one_of(&["&", "|", "^"]).into(),
            "arithmetic" => self.one_of(&["+", "-", "*", "/"]).into(),
            "shift" => self.one_of(&["0", "1", "3", "31", "32", "62", "63", "64", "-1"]).into(),
            "mask" => self.one_of(&["1", "3", "7", "127", "255", "65535", "4294967295", "-4"]).into(),
            "offset" => self.one_of(&["", "", " + 1", " - 1"]).into(),
            "below" => self.one_of(&["<", "<="]).into(),
            "compare" => self.one_of(&["<", "<=", ">", ">=", "=", "!="]).into(),
            "error" => self.one_of(&["Error", "Error", "Oops", "Worse", "ArithmeticError", "IndexError"]).into(),
            "slot" => format!("'a{}'", self.random.usize(..self.attributes.len())),
            "message" => format!("'m{}'", self.random.usize(..self.operations.len())),
            _ => panic!("no hole is called {hole}"),
        }
    }
}
