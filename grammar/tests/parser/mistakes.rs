//! One mistake gives one message, and the rest of the file is kept.

use insta::assert_snapshot;

fn one_error(cases: &[&str]) -> String {
    crate::show(1, cases)
}

#[test]
fn bad_tokens() {
    assert_snapshot!(one_error(&[
        "x := 9223372036854775808;",
        "x := 1 -9223372036854775808;",
        "x := 0x1_0000_0000_0000_0000;",
        "x := 0b12;",
        "x := 10L;",
        "x := 1e999;",
        r"x := 'C:\dir';",
        r"x := '\u{D800}';",
        "println('open);\nnext();",
        "a();\n/* open",
        "x := 1 § 2; next();",
        "println(“hello”); next();",
        "# comment\nnext();",
    ]));
}

#[test]
fn brackets() {
    assert_snapshot!(one_error(&[
        "f() {\n  g(h(1);\n  next();\n}",
        "f() {\n  g(1));\n  next();\n}",
        "xs := [1, 2); next();",
        "f([1, 2); next();",
        "class A {\n  f() {\n    if a {\n      b();\n  }\n  g() {}\n}\nnext();",
        "class A {\n  x:Int;\n\nclass B {}",
        "class A {\n  f() {\n    a();\n    }\n  }\n  g() {}\n}",
        "f() {}\n}\nnext();",
        "f(x:Int {\n  a();\n}\nnext();",
        "xs.map(op(x) {\n  x\n};\nnext();",
    ]));
}

#[test]
fn recovery() {
    assert_snapshot!(one_error(&[
        "x:Int = 1 +; next();",
        "x := 1 2; next();",
        "x:Int; next();",
        "x := 1\ny := 2;",
        "f(a b) + { c; d }; next();",
        "f(x:Int):Int = x *; next();",
        "f(x:Int) = x; next();",
        "f(x:):Int { a; b }\nnext();",
        "f() { a(; ) +; b }",
        "class A extends { x:Int; }\nclass B {}",
        "class A { x:Int = ; y:Int; }",
        "class A { x; y:Int; }",
        "class A {\n  f(1) { a; }\n  g() {}\n}",
        "class A {\n  x:Int\n  y:Int;\n}",
        "package P { f(); g() {} }",
        "case x { 1 -> ; 2 -> b }; next();",
        "case x {}",
        "let a = 1 +; b = 2 in a; next();",
        "find x in xs when x { x }; next();",
        "f() { class A {} }",
        "var class = 1;",
        "import shapes;",
        "f() := 1;",
        "a < b < c;",
        "1 + if a then 1 else 2;",
        "x:Int := 1;",
        "x := 1 +",
    ]));
}

#[test]
fn habits_from_other_languages() {
    assert_snapshot!(one_error(&[
        "if a == b then c;",
        "p := new Point(1, 2);",
        "int x = 1;",
        "f() { String s = 'a'; }",
        "f(int x) {}",
        "int[] xs = [];",
        "i++;",
        "f(i--);",
        "for (;;) { a(); }\nnext();",
        "for (int i = 0; i < n; i++) { a(); }\nnext();",
        "for (x : xs) { a(); }",
        "x := a ? b : c;",
        "xs:List<Int> = [];",
        "Map<Str, Int> m = f();",
        "public class A { }",
        "class A { public static void main(String[] args) { a(); } }",
        "class A { static int n = 1; }",
        "void f() { a(); }",
        "int twice(int n) { return n * 2; }",
        "class A implements B {}",
        "if (a) b();",
        "if (x instanceof A) { b(); }",
        "xs.map(x -> x + 1);",
        "let x = 1;",
        "var x:Int = 1;",
    ]));
}

#[test]
fn near_misses() {
    assert_snapshot!(one_error(&[
        "f() { private var x = 1; }",
        "f() { enum A { B } }",
        "class A { private int x; }",
        "class A { private @Test f() {} }",
        "class A { private name = 3; }",
        "private x := 1;",
        "private package P {}",
        "private import 'a';",
        "sealed private class A {}",
        "sealed interface A {}",
        "enum A {}",
        "enum A { B = 1, C = 2 }",
        "enum A { B(1), C(2) }",
        "enum A { B; C }",
        "enum A {\n  B\n  C\n}",
        "enum class A { B }",
        "enum A extends Obj { B }",
        "a ?: 2;",
        "a!!.b;",
        "a?[0];",
        "a ??= 2;",
        "c?1:2;",
        "c ? -1 : 2;",
        "x:?Int = 1;",
        "x:Int?? = 1;",
        "t.0;",
        "(a, b) := (b, a);",
        "var (a:Int, b) = t;",
        "var a, b = t;",
        "var (a) = t;",
        "var (a, _) := t;",
        "let (a, b) = t in a;",
        "for (a, b in ts) {}",
        "f(op((a, b)) = a);",
        "case x { n if n > 0 -> 1 }",
        "case x { n when -> 1 }",
        "case x { n 1 }",
        "case x { `a` -> 1 }",
        "`a ${} b`; next();",
        "`a ${1 2} b`; next();",
        "`a ${(1} b`; next();",
        "f(`a ${1 b`);",
        "f(`a ${1} b);",
        r"`a ${1} \q`;",
    ]));
}
