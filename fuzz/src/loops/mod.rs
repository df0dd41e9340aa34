//! Small programs around the loops that the optimiser vectorises or unrolls.
//!
//! Each has *kernels*, which are operations with one loop. It runs them on many lengths and many kinds of numbers, and
//! after each trial prints the variables or the error, and a digest of all that a kernel could have written.

mod expressions;
mod kernels;

use fastrand::Rng;

use kernels::Kernel;

/// Importing `std/rows` takes several times as long as all the rest.
const ONE_IN_SO_MANY_HAS_ROWS: u32 = 6;
const TRIALS: &str = include_str!("trials.jmf.in");
const BLOCK_SIZES: [u32; 9] = [1, 2, 4, 6, 8, 8, 12, 16, 64];

#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// Its name and its bounds.
    Whole(&'static str, i64, i64),
    Real(&'static str),
    Truth,
}

const INT: Element = Element::Whole("Int", i64::MIN, i64::MAX);
const FLOAT: Element = Element::Real("Float");
const NARROW: [Element; 7] = [
    Element::Whole("I8", i8::MIN as i64, i8::MAX as i64),
    Element::Whole("U8", 0, u8::MAX as i64),
    Element::Whole("I16", i16::MIN as i64, i16::MAX as i64),
    Element::Whole("U16", 0, u16::MAX as i64),
    Element::Whole("I32", i32::MIN as i64, i32::MAX as i64),
    Element::Whole("U32", 0, u32::MAX as i64),
    Element::Truth,
];
const WIDE: [Element; 5] = [INT, INT, FLOAT, FLOAT, Element::Real("F32")];

impl Element {
    fn name(self) -> &'static str {
        match self {
            Element::Whole(name, ..) | Element::Real(name) => name,
            Element::Truth => "Bool",
        }
    }

    /// An expression for a random one.
    fn drawn(self) -> String {
        match self {
            Element::Whole(_, low, high) => format!("whole({} - 1, {high})", low + 1),
            Element::Real(_) => "real()".into(),
            Element::Truth => "draw(2) = 0".into(),
        }
    }

    fn mixed_in(self, place: &str) -> String {
        match self {
            Element::Whole(..) => format!("mix({place});"),
            Element::Real(_) => format!("mixReal({place});"),
            Element::Truth => format!("mix({place}.toInt());"),
        }
    }
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// The buffers, or the slots of a row, are called `a`, `b` and `c`. Buffers `a` and `c` may be one.
const NAMES: [&str; 3] = ["a", "b", "c"];

pub fn loop_program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (palette, has_rows) = (random.u32(..10), random.u32(..ONE_IN_SO_MANY_HAS_ROWS) == 0);
    let [first, second] = [(); 2].map(|()| match palette {
        0..4 => pick(&mut random, &NARROW),
        4..8 => pick(&mut random, &WIDE),
        _ => pick(&mut random, &[&NARROW[..], &WIDE].concat()),
    });
    let elements = [first, if random.u32(..3) == 0 { first } else { second }, first];
    let each = |line: &dyn Fn(&str, Element) -> String| {
        NAMES.into_iter().zip(elements).map(|(name, element)| line(name, element)).collect::<Vec<_>>().join("\n")
    };

    let (head, params, making, digest) = if has_rows {
        let (slots, rows) = (each(&|name, it| format!("{name}:{};", it.name())), mapped_rows(&mut random));
        let filling = each(&|name, it| format!("row.{name} := {};", it.drawn()));
        let digest = each(&|name, it| it.mixed_in(&format!("row.{name}")));
        (
            format!(
                "import 'std/rows';\nclass Row {{\n{slots}\n}}\n@Rare drawRows(count:Int):{rows} {{\n\
                 var rows = {rows}.new();\nfor (_ in 0..count) {{\nvar row = Row.new();\n{filling}\nrows.add(row);\n}}\n\
                 rows\n}}\n@Rare mixRows(rows:{rows}) {{\nfor (row in rows) {{\n{digest}\n}}\n}}\n"
            ),
            format!("rows, others:{rows}"),
            "var rows = drawRows(size());\nvar others = if draw(3) = 0 then rows else drawRows(size());".to_owned(),
            "mixRows(rows);\nmixRows(others);".to_owned(),
        )
    } else {
        let making = each(&|name, it| {
            let fresh = format!("BufferOf({}).new(size())", it.name());
            let buffer = if name == "c" { format!("if draw(3) = 0 then a else {fresh}") } else { fresh };
            format!("var {name} = {buffer};\nfor (i in 0..{name}.length()) {{ {name}[i] := {}; }}", it.drawn())
        });
        let params = each(&|name, it| format!("{name}:BufferOf({})", it.name())).replace('\n', ", ");
        (String::new(), params, making, each(&|name, it| format!("for (x in {name}) {{ {} }}", it.mixed_in("x"))))
    };

    let (mut kernels, mut calls) = (String::new(), String::new());
    for number in 0..2 {
        let body = Kernel::new(&mut random, elements, has_rows).body();
        kernels += &format!(
            "@Rare kernel{number}({params}, counts:BufferOf(Int), from, to, o, k:Int, f:Float, t:Bool) {{\n{body}}}\n"
        );
        let data = if has_rows { "rows, others" } else { "a, b, c" };
        calls +=
            &format!("if which = {number} then kernel{number}({data}, counts, from, to, o, k, real(), draw(4) > 0);\n");
    }
    let trials = TRIALS.replace("`seed`", &random.u32(..).to_string()).replace("`making`", &making);
    head + &kernels + &trials.replace("`calls`\n", &calls).replace("`digest`", &digest)
}

fn mapped_rows(random: &mut Rng) -> String {
    let plain = |random: &mut Rng| match random.u32(..8) {
        0 => "ByRow".to_owned(),
        1..4 => "ByColumn".to_owned(),
        _ => format!("ByBlock({})", pick(random, &BLOCK_SIZES)),
    };
    let mapping = match random.u32(..10) {
        0..2 => format!("Split(['{}'], {}, {})", pick(random, &NAMES), plain(random), plain(random)),
        2 => format!("PackBits({})", plain(random)),
        3 => format!("Narrow(Float, F32, {})", plain(random)),
        _ => plain(random),
    };
    format!("RowsOf(Row, {mapping})")
}
