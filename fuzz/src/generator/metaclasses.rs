//! Metaclasses whose hooks keep state, change values, throw, and pass on to `super`, so that any of them stack.

use super::Generator;
use super::model::{Context, Type};

const SLOTS: &str = "count#:Int;\nbias#:Int;\nchosen#:[Str];\nlast#:Obj;";

/// In these, `?` is a test of whether the hook acts, and `#` the number of the metaclass.
const GETS: &[&str] = &[
    "count# += 1;\nsuper.get(target, name)",
    "var found = super.get(target, name);\nif ? && found is Int {\nvar `a` = found as Int;\n`var a Int``block`return `Int`;\n};\nfound",
    "if ? then super.get(target, name);\nsuper.get(target, name)",
    "try { super.get(target, name) } finally {\n`block`}",
    "try {\n`block`super.get(target, name)\n} catch (`a`:`error`) { `Int` }",
    "if name != 'a0' && ? && attributeNamed('a0') != null then note(target.get[Int]('a0'));\nsuper.get(target, name)",
    "for (`a` in allAttributes()) {\nif `a`.name = name then break;\ncount# += 1;\n};\nsuper.get(target, name)",
    "if ? && `Bool` && `Bool` then `Obj` else super.get(target, name)",
    "var fetch = op():Obj = super.get(target, name);\nif ? then noteAny(fetch());\nfetch()",
    "if ? then noteAny(last#);\nlast# := super.get(target, name);\nlast#",
];

const SETS: &[&str] = &[
    "count# += 1;\nsuper.set(target, name, value)",
    "if ? && value is Int {\nvar `a` = value as Int;\n`var a Int``block`value := `Int` & 7;\n};\nsuper.set(target, name, value)",
    "if ? then self else super.set(target, name, value)",
    "noteAny(super.get(target, name));\nsuper.set(target, name, value);\nif ? {\n`block`};\nself",
    "try { super.set(target, name, value); } catch (`a`:Error) {\n`block`};\nself",
    "for (`a` in 0..2) {\nsuper.set(target, name, value);\nif ? then break;\n};\nself",
    "if ? then last# := value;\nsuper.set(target, name, value)",
    "find `a` in chosen# when `a` = name { noteAny(value); self } else super.set(target, name, value)",
];

const SENDS: &[&str] = &[
    "count# += args.length();\nsuper.send(target, name, args)",
    "for (`a` in args) { noteAny(`a`); };\nsuper.send(target, name, args)",
    "super.send(target, name, args.map(op(`b`:Obj):Obj = if ? && `b` is Int then (let `a` = `b` as Int in `op Obj``bind a Int``Int`) else `b`))",
    "var answer = super.send(target, name, args);\nif ? && answer is Int then (let `a` = answer as Int in `bind a Int``Int`) else answer",
    "try { super.send(target, name, args) } catch (`a`:`error`) { `Int` } finally {\n`block`}",
    "case args { [`a`, `b`] -> super.send(target, name, if ? then [`b`, `a`] else [`a`, `b`]); _ -> super.send(target, name, args) }",
    "if ? then last# := args;\nsuper.send(target, name, args)",
];

const INSTANTIATIONS: &[&str] =
    &["count# += 1;\nsuper.instantiate(args)", "`block`last# := super.instantiate(args);\nlast#"];

const TESTS: &[&str] = &[
    "(name = `slot` || name = `message`)",
    "name != `slot`",
    "chosen#.contains(name)",
    "(chosen#.indexOf(name) < 0)",
    "(count# % 3 = 0)",
    "(bias# > 2)",
    "name.endsWith('1')",
    "(target is K1)",
    "`Bool`",
];

/// What a metaclass's typing hooks add to its classes.
#[derive(Clone, Copy)]
pub enum Invention {
    Nothing,
    /// `derived#:Int`
    Slot,
    /// `probe#(Int):Int`
    Operation,
}

impl Invention {
    pub fn of(metaclass: usize) -> Invention {
        [Invention::Slot, Invention::Nothing, Invention::Operation][metaclass % 3]
    }
}

const INVENTED_SLOT: &str =
    "typeCheckGet(name:Str):Classifier = if name = 'derived#' then Int else super.typeCheckGet(name);
get(target:Obj, name:Str):Obj = if name = 'derived#' then `Int` else super.get(target, name);";

const INVENTED_OPERATION: &str = "typeCheckSend(name:Str, argTypes:[Classifier]):Classifier =
if name = 'probe#' then Int else super.typeCheckSend(name, argTypes);
send(target:Obj, name:Str, args:[Obj]):Obj =
if name = 'probe#' then (let `a` = args.head() as Int in `bind a Int``Int`) else super.send(target, name, args);";

impl Generator {
    pub(super) fn write_metaclasses(&mut self) {
        for number in 0..self.hook_metaclasses {
            let invention = match Invention::of(number) {
                Invention::Nothing => "",
                Invention::Slot => INVENTED_SLOT,
                Invention::Operation => INVENTED_OPERATION,
            };
            let base = format!("class Base# extends Class {{\n{SLOTS}\n{invention}\n}}");
            let base = self.hook_code(number, &base);
            self.line(&format!("{base}\nclass Hooks{number} extends Base{number} {{"));
            self.write_hook(number, 65, "get(target:Obj, name:Str):Obj", GETS);
            self.write_hook(number, 65, "set(target:Obj, name:Str, value:Obj):Self", SETS);
            self.write_hook(number, 50, "send(target:Obj, name:Str, args:[Obj]):Obj", SENDS);
            self.write_hook(number, 20, "instantiate(args:[Obj]):Obj", INSTANTIATIONS);
            self.line("}");
        }
    }

    fn write_hook(&mut self, number: usize, percent: usize, head: &str, bodies: &[&str]) {
        if !self.chance(percent) {
            return;
        }
        let template = self.one_of(bodies).replace('?', self.one_of(TESTS));
        let body = self.hook_code(number, &template);
        self.line(&format!("{head} {{\n{body}\n}}"));
    }

    fn hook_code(&mut self, number: usize, template: &str) -> String {
        self.within(Context { depth: 2, loops: 1, ..Context::default() }, |this| {
            this.declare(&format!("count{number}"), Type::Int, true);
            this.declare(&format!("bias{number}"), Type::Int, false);
            this.fill(&template.replace('#', &number.to_string()), Type::Int)
        })
    }
}
