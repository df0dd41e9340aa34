//! Strict programs without casts, `Dyn` or raw storage, which must never throw `NullError` or `MatchError`.
//!
//! The generator does not know the rules. It writes small operations that test, change and use values that may be
//! null, in any order, and the checker picks those that it holds to be safe. Each has one line, with its calls.

use std::path::Path;

use crate::in_process::error_offsets;

const SUPPORT: &str = include_str!("strict.jmf");
const OPERATIONS: usize = 24;
const DEEPEST_BLOCK: usize = 3;

// The holes are `P` for a place, `V` for a value, `C` for a condition, `U` for a use and `S` for a statement.
// `@` is the place that the operation dwells on, so that its tests and uses often meet.
const PLACES: &[&str] = &["a", "b", "n.next", "n.twin", "n.next?.next", "w.node", "shared", "quiet", "t.first"];
const VALUES: &[&str] = &["null", "n", "b", "Leaf(null)", "n.next", "(`P` ?? n)", "`P`?.next", "pick(`P`, n)", "`@`"];
const CONDITIONS: &[&str] = &[
    "`@` != null",
    "`@` != null",
    "`@` != null",
    "`@` = null",
    "null != `P`",
    "`@` is Leaf",
    "`@` is Node?",
    "`@`?.next != null",
    "`@`?.size = 1",
    "`@`?.cut() != null",
    "k != null",
    "flag",
    "!(`C`)",
    "(`C` && `C`)",
    "(`C` || `C`)",
    "(`@` != null && `@`.size > 0)",
    "(`@` = null || `@`.size > 0)",
    "{ `S` flag }",
];
const USES: &[&str] = &[
    "sink(`@`.size);",
    "sink(`@`.size);",
    "keep(`@`);",
    "sink(`@`.weight);",
    "sink(`@`?.next.size ?? 0);",
    "sink(`@`?.size ?? 0);",
    "sink(k + 1);",
    "sink(Pair(Node).new(`@`).first.size);",
    "sink(pick(`@`, n).size);",
    "for (each in [n, `@`]) { sink(each.size); }",
    "{ var (x, _) = (`@`, 1); sink(x.size); }",
    "later := op() { sink(`@`.size); };",
    "sink(case `@` { null -> 0; other -> other.size });",
    "sink(case `@` { Leaf(_) -> `@`.weight; Branch(_) -> `@`.size; null -> 0 });",
    "sink(case `@` { Leaf(_) -> 1; Branch(_) -> 2 });",
    "sink(case `@`, k { null, _ -> 0; Leaf(null), 1 -> 1; Branch(x), _ -> x.size; Leaf(_), y -> y ?? 0 });",
    "sink(case `@` { null when `C` -> 0; Leaf(_) -> 1; Branch(_) -> 2; _ -> `@`.size });",
];
const CHANGES: &[&str] = &[
    "a := `V`;",
    "a := null;",
    "n.next := `V`;",
    "`P`?.next := null;",
    "n := Leaf(`V`);",
    "n.cut();",
    "w.node := `V`;",
    "forget();",
    "k := `P`?.size;",
    "later();",
    "later := op() { a := null; };",
    "later := op() { n.next := null; };",
    "sink('a'.length());",
    "if flag then throw RangeError.new('');",
];
const COMPOUNDS: &[&str] = &[
    "if `C` { `U` }",
    "if `C` { `S` `U` }",
    "if `C` { `S` } else { `S` }",
    "if `C` then return;",
    "if `@` = null then return;",
    "if `@` = null { `S` }",
    "`@` ?? { return; };",
    "for (_ in 0..2) { `S` `S` }",
    "for (_ in 0..2) { if `C` then continue; `S` `S` }",
    "for (_ in 0..2) { `S` if `C` then break; `S` }",
    "while (`C` && rounds < 3) { rounds += 1; `S` `S` }",
    "try { `S` `S` } catch (_:RangeError) { `S` }",
    "try { `S` `S` } finally { `S` }",
];

/// The operations that the checker accepts, of those that the seed gives.
pub fn strict_program(seed: u64) -> String {
    let mut writer = Writer { random: fastrand::Rng::with_seed(seed), focus: "", depth: 0 };
    let lines: Vec<_> = (0..OPERATIONS).map(|number| writer.operation(number)).collect();
    let (mut kept, mut offset) = (SUPPORT.to_owned(), SUPPORT.len());
    let errors = error_offsets(Path::new("strict.jmf"), &[SUPPORT, &lines.concat()].concat());
    for line in lines {
        let range = offset..offset + line.len();
        offset = range.end;
        if !errors.iter().any(|error| range.contains(error)) {
            kept += &line;
        }
    }
    kept
}

struct Writer {
    random: fastrand::Rng,
    focus: &'static str,
    depth: usize,
}

impl Writer {
    fn operation(&mut self, number: usize) -> String {
        self.focus = self.choose(PLACES);
        let template = self.choose(&["`S` `U`", "`S` `S`", "if `@` = null then return; `S` `U`"]);
        let head = format!("case{number}(a, b:Node?, n:Node, w:Flaky, t:Pair(Node?), k:Int?, flag:Bool)");
        let body = self.fill(template);
        format!("{head} {{ var rounds = 0; var later = op() {{}}; {body} later(); }} exercise(case{number});\n")
    }

    fn choose(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn fill(&mut self, template: &str) -> String {
        self.depth += 1;
        let pieces = template.split('`').enumerate();
        let text = pieces.map(|(position, piece)| if position % 2 == 0 { piece.into() } else { self.hole(piece) });
        let text = text.collect();
        self.depth -= 1;
        text
    }

    fn hole(&mut self, name: &str) -> String {
        let is_deep = self.depth >= DEEPEST_BLOCK;
        let template = match name {
            "@" => self.focus,
            "P" => self.choose(PLACES),
            "V" => self.choose(VALUES),
            "C" => self.choose(if is_deep { &CONDITIONS[..4] } else { CONDITIONS }),
            "U" => self.choose(USES),
            _ => match self.random.usize(..5) {
                0 => self.choose(USES),
                1 | 2 => self.choose(CHANGES),
                _ => self.choose(if is_deep { CHANGES } else { COMPOUNDS }),
            },
        };
        self.fill(template)
    }
}
