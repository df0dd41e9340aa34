//! Large programs, for timing the compiler. In a template, `NN` stands for the number of the copy.

const JMF_HEAD: &str = include_str!("../compile/head.jmf.in");
const JMF_UNIT: &str = include_str!("../compile/unit.jmf.in");
const JAVA_UNIT: &str = include_str!("../compile/unit.java.in");

fn copies(template: &str, count: usize) -> String {
    (0..count).map(|number| template.replace("NN", &number.to_string())).collect()
}

/// Each unit takes one more line to call it.
fn units_in(lines: usize) -> usize {
    lines.div_ceil(JMF_UNIT.lines().count() + 1)
}

/// A program of about this many lines, which uses four metaclasses and runs all of its code.
pub fn jmf_lines(lines: usize) -> String {
    let (units, calls) = (copies(JMF_UNIT, units_in(lines)), copies("total := tradeNN(total);\n", units_in(lines)));
    format!("{JMF_HEAD}{units}var total = args().length();\n{calls}println(total);\n")
}

/// What `jmf_lines` has, as `head.jmf`, this many files `partN.jmf` that import it, and `main.jmf`.
pub fn project(lines: usize, parts: usize) -> Vec<(String, String)> {
    let (units, imports) = (units_in(lines), copies("import 'partNN';\n", parts));
    let part = |part: usize| {
        let own = (part..units).step_by(parts).map(|number| JMF_UNIT.replace("NN", &number.to_string()));
        (format!("part{part}.jmf"), format!("import 'head';\n{}", own.collect::<String>()))
    };
    let calls = copies("total := tradeNN(total);\n", units);
    let main = format!("{imports}var total = args().length();\n{calls}println(total);\n");
    (0..parts).map(part).chain([("head.jmf".into(), JMF_HEAD.into()), ("main.jmf".into(), main)]).collect()
}

/// Prints what `jmf_lines` prints, with each metaclass's work written out by hand.
pub fn java_twin(lines: usize) -> String {
    let units = copies(JAVA_UNIT, units_in(lines));
    let calls = copies("        total = TradeNN.trade(total);\n", units_in(lines));
    format!(
        "import java.util.*;\n\n{units}class Main {{\n    public static void main(String[] args) {{\n        \
         long total = args.length;\n{calls}        System.out.println(total);\n    }}\n}}\n"
    )
}

/// This many subclasses of one class, all receivers of one send.
pub fn classes(count: usize) -> String {
    let classes = copies("class PartNN extends Part { sizeNN:Int = NN; weight():Int = sizeNN + 1; }\n", count);
    let instances = copies("parts.add(PartNN.new());\n", count);
    format!(
        "class Part {{ weight():Int; }}\n{classes}var parts = VectorOf(Part).new();\n{instances}\
         println(parts.fold(0, op(sum, part) = sum + part.weight()));\n"
    )
}

/// This many gets and sets through a hook, all in one operation.
pub fn accesses(count: usize) -> String {
    let statements = copies("  p.x := p.y ^ NN;\n  p.y := p.x + 1;\n", count / 4);
    format!(
        "class Point metaclass Array(Int) {{ names = ['x', 'y']; }}\n\
         stir(p:Point):Point {{\n{statements}  p\n}}\n\
         println(stir(Point.new().put(1, args().length())));\n"
    )
}

/// A class with this many attributes, each of which is written once.
pub fn attributes(metaclass: &str, count: usize) -> String {
    let (attributes, writes) = (copies("  aNN:Int;\n", count), copies("wide.aNN := first + NN;\n", count));
    format!(
        "import 'std/layouts';\nclass Wide metaclass {metaclass} {{\n{attributes}}}\n\
         var wide = Wide.new();\nvar first = args().length();\n{writes}println(wide.a0);\n"
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_program_has_about_the_lines_asked_for() {
        assert!((10_000..10_100).contains(&super::jmf_lines(10_000).lines().count()));
    }
}
