//! Expressions of a given type. Each can stand as an operand or a receiver.

use super::Generator;
use super::model::Type;
use super::template::Choices;

const DEEPEST: usize = 5;

const EDGES: &[i64] = &[
    i64::MAX,
    i64::MAX - 1,
    i64::MIN,
    i64::MIN + 1,
    1 << 62,
    (1 << 62) - 1,
    -(1 << 62),
    -(1 << 62) - 1,
    1 << 32,
    (1 << 32) - 1,
    1 << 31,
    (1 << 31) - 1,
    -(1 << 31),
    3_037_000_500,
    65_535,
    32_768,
    256,
    255,
    128,
    127,
    -128,
    -129,
];

const ANY_TYPE: Choices = &[
    (6, "(let `a`:`type T` = (if `Bool` then `T` else `T`) in `a`)"),
    (2, "(let `a`:`type U` = `U` in `bind a U``T`)"),
    (2, "pick[`type T`](`Bool`, `T`, `T`)"),
    (2, "({\n`block``T`\n})"),
    (1, "(let `b`:`type T` = `T` in twice[`type T`](op(`a`:`type T`):`type T` = `op T``bind a T``T`, `b`))"),
    (1, "CellOf(`type T`).new(`T`).swap(`T`)"),
    (1, "VectorOf(`type T`).new().add(`T`).add(`T`)[`Int` & 1]"),
    (1, "lastOfMany[`type T`](`length`, `T`)"),
    (1, "asOr[`type T`](`Obj`, `T`)"),
    (1, "((let `a`:Obj = `T` in `a`) as `type T`)"),
    (2, "(let `b`:`type T` = (try { `T` } catch (`a`:`error`) { `T` }) in `b`)"),
    (1, "(let `b`:`type T` = (case `Int` { 0 -> `T`; -1 -> `T`; `a` -> `bind a Int``T` }) in `b`)"),
    (1, "(let `b`:`type T` = (case `List` { [] -> `T`; [_, 2] -> `T`; `a`:_ -> `bind a Int``T` }) in `b`)"),
    (1, "(let `b`:`type T` = (case Pair(`Int`, `Obj`) { Pair(1, _) -> `T`; Pair(`a`, _) -> `bind a Int``T` }) in `b`)"),
];

const INTS: Choices = &[
    (8, "(`Int` + `Int`)"),
    (6, "(`Int` - `Int`)"),
    (4, "(`Int` + `small`)"),
    (4, "(`Int` - `small`)"),
    (3, "(`Int` * `Int`)"),
    (1, "(`Int` / `Int`)"),
    (1, "(`Int` % `Int`)"),
    (2, "(`Int` / `literal`)"),
    (3, "(`Int` % `literal`)"),
    (3, "(`Int` % `small`)"),
    (5, "(`Int` & `mask`)"),
    (1, "(`Int` & `Int`)"),
    (2, "(`Int` | `Int`)"),
    (2, "(`Int` ^ `Int`)"),
    (2, "(`Int` << `shift`)"),
    (2, "(`Int` >> `shift`)"),
    (2, "(`Int` >>> `shift`)"),
    (1, "(`Int` << `Int`)"),
    (1, "(`Int` >>> `Int`)"),
    (1, "(-`Int`)"),
    (1, "(~`Int`)"),
    (1, "`Int`.abs()"),
    (2, "`Int`.min(`Int`)"),
    (2, "`Int`.max(`Int`)"),
    (3, "`Int`.wrappingAdd(`Int`)"),
    (2, "`Int`.wrappingMul(`Int`)"),
    (3, "note(`Int`)"),
    (6, "`element`"),
    (1, "`buffer`.length()"),
    (1, "`Float`.toInt()"),
    (1, "`Str`.length()"),
    (1, "(`Str` + 'é😀').codeAt(`Int` & 3)"),
    (1, "`List`.length()"),
    (1, "`List`.cons(`Int`).at(`Int` & 1)"),
    (1, "`List`.fold(`Int`, op(`a`:Int, `b`:Int):Int = `op Int``bind a Int``bind b Int``Int`)"),
    (4, "(`Closure`)(`Int`)"),
    (1, "countDown(`Int` & 3, `Closure`)"),
    (4, "`Pair`.left"),
    (1, "(find `a` in `List` when `a` > `Int` { `a` } else `Int`)"),
];

const FLOATS: Choices = &[
    (3, "(`Float` + `Float`)"),
    (2, "(`Float` - `Int`)"),
    (3, "(`Float` * `Float`)"),
    (2, "(`Float` / `Float`)"),
    (1, "(-`Float`)"),
    (3, "`Int`.toFloat()"),
    (1, "`Float`.sqrt()"),
    (1, "`Float`.abs()"),
    (1, "`Float`.min(`Float`)"),
    (1, "`Float`.max(`Float`)"),
];

const BOOLS: Choices = &[
    (12, "(`Int` `compare` `Int`)"),
    (6, "(`Int` `compare` `literal`)"),
    (2, "(`Float` `compare` `Float`)"),
    (1, "(`Int` `compare` `Float`)"),
    (1, "(`Str` `compare` `Str`)"),
    (3, "(`Bool` && `Bool`)"),
    (3, "(`Bool` || `Bool`)"),
    (2, "(!`Bool`)"),
    (1, "(`Bool` = `Bool`)"),
    (2, "(`Obj` is `type U`)"),
    (1, "(`U` = `U`)"),
    (1, "same(`U`, `U`)"),
    (1, "same(`Obj`, `Obj`)"),
    (1, "same(`Pair`, `Pair`)"),
    (1, "`List`.isEmpty()"),
];

/// Text and lists grow by a bounded amount at a time, so that loops cannot make them huge.
const STRINGS: Choices = &[
    (3, "(`Str` + `Int`)"),
    (1, "(`Str` + `Bool`)"),
    (1, "(`Float` + `Str`)"),
    (1, "('' + `Str`)"),
    (1, "(`Str` + 'xyz').substring(`Int` & 1, 3)"),
];

const LISTS: Choices = &[
    (3, "[`Int`, `Int`]"),
    (3, "`List`.cons(`Int`)"),
    (1, "`List`.cons(`Int`).tail()"),
    (1, "`List`.reverse()"),
    (1, "`List`.map(`Closure`)"),
    (1, "`List`.filter(op(`a`:Int):Bool = `op Bool``bind a Int``Bool`)"),
];

const OBJECTS: Choices = &[(6, "(let `a`:Obj = `U` in `a`)"), (1, "`Pair`.right")];

const PAIRS: Choices = &[(4, "Pair(`Int`, `Obj`)"), (2, "keep(`Pair`)"), (1, "(`Pair`.left := `Int`)")];

const CLOSURES: Choices = &[
    (2, "(op(`a`:Int):Int = `op Int``var a Int``Int`)"),
    (2, "(op(`a`:Int):Int {\n`op Int``var a Int``block``Int`\n})"),
];

impl Generator {
    pub(super) fn expression(&mut self, ty: Type) -> String {
        let depth = self.context.depth;
        if depth >= DEEPEST || self.chance(self.plainness + 15 * depth) {
            return self.leaf(ty);
        }
        if self.context.uses_objects
            && self.chance(35)
            && let Some(access) = self.access(ty)
        {
            return access;
        }
        let choices = match ty {
            Type::Closure => CLOSURES,
            Type::Buffer(_) => return self.leaf(ty),
            _ if self.chance(6) => return self.everyday_expression(ty),
            _ if self.chance(18) => ANY_TYPE,
            Type::Int => INTS,
            Type::Float => FLOATS,
            Type::Bool => BOOLS,
            Type::Str => STRINGS,
            Type::List => LISTS,
            Type::Obj => OBJECTS,
            Type::Pair => PAIRS,
            Type::Instance(_) => return self.leaf(ty),
        };
        self.fill_one_of(choices, ty)
    }

    /// Recent variables are preferred, so that tests and arithmetic often concern the same one.
    pub(super) fn variable(&mut self, suits: impl Fn(&super::Variable) -> bool) -> Option<super::Variable> {
        let found: Vec<_> = self.variables.iter().filter(|it| suits(it)).cloned().collect();
        let first = if self.chance(50) { found.len().saturating_sub(2) } else { 0 };
        self.any(&found[first..])
    }

    fn leaf(&mut self, ty: Type) -> String {
        if let Some(variable) = self.variable(|it| it.ty == ty).filter(|_| self.chance(75)) {
            return variable.name;
        }
        match ty {
            Type::Int => self.int_literal(),
            Type::Float => {
                self.one_of(&["0.0", "(-0.0)", "1.5", "0.1", "(-2.25)", "1e308", "9.3e18", "16777217.0"]).into()
            }
            Type::Bool => self.random.bool().to_string(),
            Type::Str => self.one_of(&["''", "'a'", "'a0'", "'größe'", "'😀'"]).into(),
            Type::List => self.one_of(&["[1].tail()", "[0]", "[1, 2]", "[3, -1, 4611686018427387904]"]).into(),
            Type::Obj => format!("(let o:Obj = {} in o)", self.one_of(&["null", "1", "'a'", "2.5", "true", "[7]"])),
            Type::Closure => "(op(n:Int):Int = n ^ 5)".into(),
            Type::Pair => self.one_of(&["Pair(0, null)", "Pair(1, 2.5)", "kept"]).into(),
            Type::Buffer(element) => format!("BufferOf({element}).new({})", self.random.usize(1..7)),
            Type::Instance(class) => self.instance(class),
        }
    }

    pub(super) fn int_literal(&mut self) -> String {
        match if self.chance(20) { self.one_of(EDGES) } else { self.random.i64(-2..8) } {
            i64::MIN => format!("({} - 1)", i64::MIN + 1),
            negative @ ..0 => format!("({negative})"),
            number => number.to_string(),
        }
    }

    pub(super) fn buffer(&mut self) -> String {
        self.variable(|it| matches!(it.ty, Type::Buffer(_))).expect("a global buffer").name
    }

    pub(super) fn element(&mut self) -> String {
        let buffer = self.buffer();
        let near = self.variable(|it| it.ty == Type::Int).expect("a global number").name;
        let index = match self.random.usize(..16) {
            0 | 1 => near,
            2 => format!("{near} {} 1", self.one_of(&["+", "-"])),
            3 => format!("{buffer}.length() - {}", self.one_of(&["1", "1", "2", &near])),
            4 => format!("`Int` % {buffer}.length()"),
            5 => "`Int` & 3".into(),
            6 => "0".into(),
            _ => format!("(`Int` & 255) % {buffer}.length()"),
        };
        self.fill(&format!("{buffer}[{index}]"), Type::Int)
    }

    /// Never a closure, which could come to call itself if it were assigned.
    pub(super) fn storable_type(&mut self) -> Type {
        if self.context.uses_objects && !self.classes.is_empty() && self.chance(30) {
            return Type::Instance(self.random.usize(..self.classes.len()));
        }
        self.one_of(&[
            Type::Int,
            Type::Int,
            Type::Int,
            Type::Int,
            Type::Float,
            Type::Bool,
            Type::Str,
            Type::List,
            Type::Obj,
            Type::Pair,
        ])
    }
}
