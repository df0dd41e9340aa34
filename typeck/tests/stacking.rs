//! Every ordered pair of the library's metaclasses either does what each promises, or gets a warning.

mod support;

use jmf_diagnostics::{Diagnostic, Id};

use support::check_text;

/// Each with what it adds to the trial of a class `P` and its instance `p`.
const METACLASSES: [(&str, &str); 9] = [
    (
        "Watched",
        "var heard = '';
         p.addDaemon(op(slot:Str, old, value:Obj) { heard += slot + '=' + value + ';'; });
         WRITE
         expect(heard, HEARD);",
    ),
    ("Sparse", ""),
    ("Packed", ""),
    ("HotCold", ""),
    ("Columns", "expect(P.count(), 1); expect(P.row(0).number, p.number);"),
    ("Immutable", "expect(P.attributeNamed('number').isConst, true);"),
    // Under Columns the one field is the row, so no two are equal.
    ("Struct", "if !(P is Columns) then expect(P.new(1, 'one') = p, true);"),
    ("Singleton", "expect(P.new(1, 'one') = p, true);"),
    ("Interned", "expect(P.new(1, 'one') = p, true);"),
];

/// The trial runs at compile time, so one that fails is an error.
fn try_pair([(first, ours), (second, theirs)]: [(&str, &str); 2]) -> Vec<Diagnostic> {
    let is_const = [first, second].iter().any(|name| matches!(*name, "Immutable" | "Struct"));
    let (write, heard, shown) = if is_const {
        ("", "''", "1,false,one")
    } else {
        ("p.number := 2; p.flag := true; p.note := 'two';", "'number=2;flag=true;note=two;'", "2,true,two")
    };
    // Columns counts rows before another `new` adds one.
    let trials = if second == "Columns" { format!("{theirs} {ours}") } else { format!("{ours} {theirs}") };
    let text = format!(
        "import 'std/layouts';
         class Both extends {first}, {second} {{}}
         class P metaclass Both {{ number:Int; flag:Bool; @Cold note:Str; P(number, note); }}
         expect(found, wanted:Obj) {{ if found != wanted then throw Error.new(found + ' is not ' + wanted); }}
         trial():Bool {{
           var p = P.new(1, 'one');
           {trials}
           WRITE
           expect([p.number, p.flag, p.note].join(','), '{shown}');
           expect(p.asString().contains('number=' + p.number), true);
           true
         }}
         const PASSED = trial();"
    );
    check_text(text.replace("WRITE", write).replace("HEARD", heard)).take_diagnostics()
}

#[test]
fn a_pair_gets_a_warning_exactly_if_it_fails_and_the_advice_is_right() {
    let (mut warned, mut refused) = (Vec::new(), Vec::new());
    for first in METACLASSES {
        for second in METACLASSES.into_iter().filter(|&second| second != first) {
            let (pair, diagnostics) = (format!("{}, {}", first.0, second.0), try_pair([first, second]));
            if diagnostics.iter().any(|it| it.id == Id::HookError) {
                refused.push(pair);
                continue;
            }
            let warning = diagnostics.iter().find(|it| it.id == Id::HiddenHook);
            assert_eq!(warning.is_some(), diagnostics.iter().any(Diagnostic::is_error), "{pair}: {diagnostics:#?}");
            if let Some(warning) = warning {
                let is_reverse_advised = warning.message.ends_with(&format!("'extends {}, {}'", second.0, first.0));
                assert_eq!(is_reverse_advised, try_pair([second, first]).is_empty(), "{}", warning.message);
                warned.push(pair);
            }
        }
    }
    let watched_last = ["Sparse, Watched", "Packed, Watched", "HotCold, Watched", "Columns, Watched"];
    assert!(watched_last.iter().all(|pair| warned.contains(&pair.to_string())), "{warned:?}");
    assert_eq!(refused, ["HotCold, Columns", "HotCold, Struct", "Columns, HotCold", "Struct, HotCold"]);
}
