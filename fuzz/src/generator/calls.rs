//! Recursions, higher-order operations, lists that are built and reversed, and trees of many classes.

use super::Generator;
use super::model::{Context, Type};
use super::template::Choices;

/// Bodies of `SELF(n, x:Int, f:(Int)->Int):Int`. They end because `n` falls.
const RECURSIONS: Choices = &[
    (3, "if n <= 0 then `Int` else SELF(n - 1, f(x), f) `bitwise` n"),
    (3, "if n <= 0 then x else SELF(n - 1, `Int`, f)"),
    (3, "if n < 2 then x else SELF(n - 1, x, f) `arithmetic` SELF(n - 2, f(n), f)"),
    (2, "if n <= 0 then note(x) else if `Bool` then f(x) else SELF(n - 1, x, f) ^ SELF(n - 2, `Int`, f)"),
    (2, "note(n);\nif n <= 0 then return 1;\nSELF(n - 1, x, f) + SELF(n - 2, x + `literal`, f)"),
    (2, "if n <= 0 then return shared[x & 3];\nshared[n & 3] := f(n);\nSELF(n - 1, x, f) ^ SELF(n - 2, x ^ 1, f)"),
    (2, "if n <= 0 then return x;\nfor (i in 0..2) { x := x ^ SELF(n - 2, f(x), f); }\nx"),
    (2, "if n <= 0 then f(x) else SELF(n - 1, x, op(`a`:Int):Int = f(`a`) ^ n)"),
    (1, "if n <= 0 then f(x) else try { SELF(n - 1, f(x), f) } catch (`a`:`error`) { SELF(n - 2, n, f) }"),
    (
        2,
        "var sum = x;\nfor (i in 0..n) {\nif f(i) `compare` x then sum += `literal`;\nif i & 1 = 0 then sum -= x;\n}\nsum",
    ),
];

/// What one round does with the list that is being built. Some keep an older version of it.
const ROUNDS: Choices = &[
    (4, "built := built.cons(f(item));"),
    (4, "if f(item) `compare` x then built := built.cons(item);"),
    (2, "built := built.cons(item).cons(`Int`);"),
    (2, "if item `compare` x then built := [] else built := built.cons(item);"),
    (2, "var `a` = built.cons(item);\nif f(item) `compare` x then built := `a`;"),
    (1, "var `a` = built.cons(1);\nvar `b` = built.cons(2);\nbuilt := if item `compare` x then `a` else `b`;"),
    (1, "for (i in 0..item & 3) { built := built.cons(i); }"),
    (1, "built := built.cons(item);\nif item `compare` x then break;"),
    (1, "built := built.cons(item);\nnoteList(built.reverse());"),
    (1, "built := built.cons(item).reverse();"),
];

const ENDINGS: Choices = &[
    (5, "noteList(built.reverse());"),
    (1, "noteList(built.reverse());\nnoteList(built);"),
    (1, "noteList(built.reverse().reverse());"),
    (2, "noteList(built.reverse().map(f).filter(op(it) = it `compare` x).append(`List`));"),
];

/// Bodies of a node's `eval(x:Int):Int`.
const LEAVES: Choices = &[(2, "value"), (2, "x + value"), (1, "shared[value]"), (1, "note(value)"), (1, "x / value")];
const FORKS: Choices = &[
    (2, "left.eval(x) `arithmetic` right.eval(value)"),
    (1, "if left.eval(x) `compare` x then right.eval(x) else value"),
    (1, "try { left.eval(x) } catch (`a`:`error`) { right.eval(x) }"),
];
const NODE_CLASSES: usize = 6;

impl Generator {
    pub(super) fn calls_of_functions(&mut self) {
        (self.sends_left, self.plainness) = (0, 70);
        let name = self.fresh_name();
        let body = self.within(Context { result: Some(Type::Int), ..Context::default() }, |this| {
            this.declare("n", Type::Int, false);
            this.declare("x", Type::Int, false);
            if this.chance(60) {
                return this.fill_one_of(RECURSIONS, Type::Int).replace("SELF", &name);
            }
            let [round, ending] = [ROUNDS, ENDINGS].map(|choices| this.fill_one_of(choices, Type::Int));
            format!("built:[Int] = [];\nfor (item in -1..n) {{\n{round}\n}};\n{ending}\nx")
        });
        self.line(&format!("{name}(n, x:Int, f:(Int)->Int):Int {{\n{body}\n}}"));
        for _ in 0..self.random.usize(1..6) {
            let function = self.within(Context::default(), |this| {
                this.declare("b", Type::Int, false);
                this.fill("op(`a`:Int):Int = `op Int``bind a Int``Int`", Type::Int)
            });
            let (depth, start) = (self.random.i64(-1..8), self.int_literal());
            self.line(&format!("attempt(op(a:Int, b:Int):Int = {name}(a, b, {function}), {depth}, {start});"));
        }
    }

    pub(super) fn walks_of_trees(&mut self) {
        self.line("class Node { value:Int; left:Node; right:Node; Node(value, left, right); eval(x:Int):Int; }");
        for class in 0..NODE_CLASSES {
            let body = self.fill_one_of(if class % 2 == 0 { LEAVES } else { FORKS }, Type::Int);
            self.line(&format!("class Node{class} extends Node {{ eval(x:Int):Int = {body}; }}"));
        }
        for _ in 0..4 {
            let (tree, start) = (self.tree(3), self.int_literal());
            self.line(&format!("attempt(op(a:Int, b:Int):Int = {tree}.eval(b), 0, {start});"));
        }
    }

    fn tree(&mut self, depth: usize) -> String {
        let class =
            if depth == 0 { 2 * self.random.usize(..NODE_CLASSES / 2) } else { self.random.usize(..NODE_CLASSES) };
        let mut child = || if class % 2 == 0 || self.chance(3) { "null".into() } else { self.tree(depth - 1) };
        let (left, right) = (child(), child());
        format!("Node{class}({}, {left}, {right})", self.random.i64(-1..5))
    }
}
