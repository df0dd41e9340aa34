//! Tuples, backtick strings and private members.

use super::Generator;
use super::model::Type;
use super::template::Choices;

const ANY_TYPE: Choices = &[
    (3, "(let `a`:(`type T`, `type U`) = (`T`, `U`) in `a`.first)"),
    (2, "(let `a`:(Float, (`type U`, `type T`), Bool) = (`Float`, (`U`, `T`), `Bool`) in `a`.second.second)"),
    (3, "({\n`c`:(`type T`, Int) = (`T`, `Int`);\nvar (`a`, `b`) = `c`;\n`var a T``bind b Int``block``T`\n})"),
    (2, "swapped[`type U`, `type T`](if `Bool` then (`U`, `T`) else (`U`, `T`)).first"),
    (1, "(let `a`:(`type T`, `type U`) = (`T`, `U`); `b`:(`type T`, Obj) = `a` in `b`.first)"),
    (1, "(let `a`:(`type T`, Int) = (`T`, `Int`); `b`:Obj = `a` in (`b` as (`type T`, Int)).first)"),
    (1, "CellOf((`type U`, `type T`)).new((`U`, `T`)).swap((`U`, `T`)).second"),
    (1, "lastOfMany[(Str, `type T`)](`length`, (`Str`, `T`)).second"),
    (2, "(let `b`:`type T` = (case (`Int` & 1, `Bool`) { (0, true) -> `T`; (`a`, _) -> `bind a Int``T` }) in `b`)"),
    (
        2,
        "({\n`a`:(`type T`, Int) = (`T`, 0);\nfor ((`b`, `c`) in [(1, `Int`), (`Int`, 2)]) {\n\
         `bind b Int``bind c Int``a` := (`T`, `a`.second ^ `c`);\n};\nnote(`a`.second);\n`a`.first\n})",
    ),
    (1, "SecretOf(`type T`).new(`T`).exchange(SecretOf(`type T`).new(`T`))"),
];

const BOOLS: Choices =
    &[(1, "((`Int` & 1, `Int` & 1) `compare` (`Int` & 1, 1))"), (1, "((`Bool`, `List`) = (true, [1]))")];

const STRINGS: Choices =
    &[(2, "`tick`${`Int`}, ${`Str`}\\${${`Bool`}`tick`"), (1, "`tick`${(`Int`, `List`)}\\`tick`${`Float`}.`tick`")];

impl Generator {
    pub(super) fn everyday_expression(&mut self, ty: Type) -> String {
        let choices = match ty {
            Type::Bool if self.chance(50) => BOOLS,
            Type::Str if self.chance(50) => STRINGS,
            _ => ANY_TYPE,
        };
        self.fill_one_of(choices, ty)
    }
}
