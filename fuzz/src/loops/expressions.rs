//! The numbers and tests of a kernel. Each is in brackets, unless it is a name or an element.

use super::kernels::Kernel;
use super::{Element, NAMES, pick};

impl Kernel<'_> {
    fn index(&mut self) -> String {
        match self.random.u32(..40) {
            0..4 => format!("i + {}", pick(self.random, &[1, 1, 2, 3, 7, 8, 9])),
            4..6 => format!("i - {}", pick(self.random, &[1, 1, 2, 4, 8])),
            6..10 => "i + o".into(),
            10..12 => self.one_of(&["o", "from", "2"]).into(),
            12 => self.one_of(&["2 * i", "to - 1 - i", "i & 7", "i % 6", "i >> 1"]).into(),
            13 => format!("{} & 7", self.whole(0)),
            _ => "i".into(),
        }
    }

    pub fn place(&mut self, column: usize) -> String {
        let name = NAMES[column];
        let index = if self.has_counter { self.index() } else { self.one_of(&["o", "from"]).into() };
        match self.has_rows {
            true if self.has_element && self.random.u32(..10) > 0 => format!("x.{name}"),
            true => format!("{}[{index}].{name}", self.one_of(&["rows", "rows", "others"])),
            false => format!("{name}[{index}]"),
        }
    }

    fn element(&mut self) -> (String, Element) {
        let column = self.random.usize(..NAMES.len());
        if self.has_element && !self.has_rows && self.random.u32(..10) > 0 {
            return ("x".into(), self.elements[0]);
        }
        (self.place(column), self.elements[column])
    }

    pub fn whole(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1).filter(|_| self.random.u32(..3) > 0) else {
            return match self.element() {
                (place, Element::Whole(..)) => place,
                (place, Element::Truth) => format!("{place}.toInt()"),
                (place, Element::Real(_)) => format!("({place} > f).toInt()"),
            };
        };
        let a = self.whole(below);
        match self.random.u32(..24) {
            0..9 => format!("({a} {} {})", self.one_of(&["+", "+", "-", "-", "*"]), self.operand(below)),
            9 => format!("({} - {a})", self.operand(below)),
            10..13 => format!("({a} {} {})", self.one_of(&["&", "|", "^"]), self.operand(below)),
            13..16 => {
                let (shift, count) = (self.one_of(&["<<", ">>", ">>>"]), self.one_of(&["1", "3", "7", "8", "33", "k"]));
                format!("({a} {shift} {count})")
            }
            16..18 => {
                format!("({a} {} {})", self.one_of(&["/", "%"]), self.one_of(&["2", "2", "4", "16", "256", "3", "k"]))
            }
            18..20 => format!("{a}.{}({})", self.one_of(&["min", "max"]), self.operand(below)),
            20 => {
                format!("{a}.{}({})", self.one_of(&["wrappingAdd", "wrappingSub", "wrappingMul"]), self.operand(below))
            }
            21 => format!("{a}.{}()", self.one_of(&["abs", "abs", "bitCount"])),
            _ => format!("(if {} then {a} else {})", self.truth(below), self.operand(below)),
        }
    }

    fn operand(&mut self, depth: u32) -> String {
        match self.random.u32(..24) {
            0..6 => self.one_of(&["0", "1", "2", "3", "5", "(-1)", "100"]).into(),
            6..8 => self
                .one_of(&["127", "128", "255", "256", "32767", "(-32768)", "65535", "2147483647", "(1 << 62)"])
                .into(),
            8..12 => "k".into(),
            12..14 if self.has_counter && !self.is_narrow => self.one_of(&["i", "i", "(i + k)", "(i & 3)"]).into(),
            14 if !self.sums.is_empty() => pick(self.random, &self.sums),
            _ => self.whole(depth),
        }
    }

    pub fn real(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1).filter(|_| self.random.u32(..3) > 0) else {
            return match self.element() {
                (place, Element::Real(_)) => place,
                _ => format!("{}.toFloat()", self.whole(0)),
            };
        };
        let a = self.real(below);
        let b =
            if self.random.bool() { self.real(below) } else { self.one_of(&["f", "f", "0.5", "0.0", "(-0.0)"]).into() };
        match self.random.u32(..12) {
            0..7 => format!("({a} {} {b})", self.one_of(&["+", "-", "*", "*", "/"])),
            7 => format!("{a}.{}()", self.one_of(&["abs", "sqrt", "floor", "ceil", "sin", "cos"])),
            8 => format!("(-{a})"),
            9 => format!("{a}.{}({b})", self.one_of(&["min", "max"])),
            _ => format!("(if {} then {a} else {b})", self.truth(below)),
        }
    }

    pub fn truth(&mut self, depth: u32) -> String {
        let comparison = self.one_of(&["<", ">", "<=", ">=", "=", "!="]);
        match (self.random.u32(..16), self.element()) {
            (0..3, _) if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.truth(depth - 1),
                    self.one_of(&["&&", "||", "&&", "="]),
                    self.truth(depth - 1)
                )
            }
            (3, _) => "t".into(),
            (4, _) if self.has_counter => format!("(i {comparison} {})", self.one_of(&["0", "o", "to - 1"])),
            (5, _) => format!("({} % {} = 0)", self.whole(0), self.one_of(&["2", "8"])),
            (_, (place, Element::Truth)) => place,
            (_, (_, Element::Real(_))) => {
                format!("({} {comparison} {})", self.real(depth), self.one_of(&["f", "0.0", "1.0"]))
            }
            _ => format!("({} {comparison} {})", self.whole(depth), self.operand(0)),
        }
    }
}
