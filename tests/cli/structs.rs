//! Random structs pass to functions that `cc` has compiled, by value and by pointer.

use fastrand::Rng;

use crate::machine;
use crate::project::{Project, exits};

const STRUCTS: usize = 24;
const NUMBERS: [(&str, &str); 8] = [
    ("I8", "signed char"),
    ("U16", "unsigned short"),
    ("I32", "int"),
    ("Int", "long"),
    ("F32", "float"),
    ("F32", "float"),
    ("F32", "float"),
    ("Float", "double"),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Copied,
    Aligned,
    Packed,
}

struct Struct {
    kind: Kind,
    jmf: String,
    c: String,
    /// The path of each number, which is the same in both languages.
    paths: Vec<String>,
}

impl Struct {
    fn random(random: &mut Rng, earlier: &[Struct]) -> Struct {
        let kind = [Kind::Copied, Kind::Aligned, Kind::Aligned, Kind::Packed][random.usize(..4)];
        let mut made = Struct { kind, jmf: String::new(), c: String::new(), paths: Vec::new() };
        for index in 0..random.usize(1..=4) {
            made.add_member(random, &format!("m{index}"), earlier);
        }
        made
    }

    fn add_member(&mut self, random: &mut Rng, name: &str, earlier: &[Struct]) {
        let [(ty, c_type), (other, other_c)] = [(); 2].map(|()| NUMBERS[random.usize(..NUMBERS.len())]);
        let is_view = self.kind != Kind::Copied;
        let fits = |it: &Struct| (it.kind != Kind::Copied) == is_view && it.paths.len() < 8;
        let inner = random.choice(0..earlier.len()).filter(|&n| fits(&earlier[n]));
        let (count, width, alone) = (random.usize(1..4), random.usize(8..=16), vec![String::new()]);
        let (jmf, c, paths) = match (random.u8(..8), inner) {
            (0 | 1, Some(n)) => {
                let start = if is_view { String::new() } else { format!(" = S{n}.new()") };
                (format!("{name}:S{n}{start};"), format!("S{n} {name};"), earlier[n].paths.clone())
            }
            (2, _) if is_view => {
                let paths = (0..count).map(|i| format!("[{i}]")).collect();
                (format!("@Length({count}) {name}:ArrayOf({ty});"), format!("{c_type} {name}[{count}];"), paths)
            }
            (3 | 4, _) if is_view && ["U16", "I32", "Int"].contains(&ty) => {
                (format!("@Width({width}) {name}:{ty};"), format!("{c_type} {name}:{width};"), alone)
            }
            (5, _) if self.kind == Kind::Aligned && self.paths.is_empty() && ty == "Float" => {
                let jmf = format!("{name}:{ty}; @Overlaps('{name}') or:{other};");
                (jmf, format!("union {{ {c_type} {name}; {other_c} or; }};"), alone)
            }
            _ => (format!("{name}:{ty};"), format!("{c_type} {name};"), alone),
        };
        self.jmf += &jmf;
        self.c += &c;
        self.paths.extend(paths.iter().map(|path| format!(".{name}{path}")));
    }

    fn each(&self, write: impl Fn(usize, &str) -> String) -> String {
        self.paths.iter().enumerate().map(|(i, path)| write(i, path)).collect()
    }
}

/// What one struct adds to the C file, to the program, and to its output.
fn sources(random: &mut Rng, n: usize, it: &Struct) -> [String; 3] {
    // Numbers in front use up registers.
    let words = random.usize(..=6);
    let front: Vec<_> =
        (0..random.usize(words..=7)).map(|i| (i, if random.u8(..7) < words as u8 { 0 } else { 1 })).collect();
    let list =
        |write: &dyn Fn(usize, usize) -> String| front.iter().map(|&(i, kind)| write(i, kind)).collect::<String>();
    let c = format!(
        "typedef struct {} {{ {} }} S{n};
         long size{n}(void) {{ return sizeof(S{n}); }}
         void bump{n}(S{n} *s) {{ {} }}
         S{n} mix{n}({}S{n} a, S{n} b, long last) {{ {} return a; }}\n",
        if it.kind == Kind::Packed { "__attribute__((packed))" } else { "" },
        it.c,
        it.each(|_, path| format!("(*s){path} += 1;")),
        list(&|i, kind| format!("{} p{i}, ", ["long", "double"][kind])),
        it.each(|_, path| format!("a{path} += 2 * b{path} + last{};", list(&|i, _| format!(" + p{i}")))),
    );
    let jmf = format!(
        "class S{n} metaclass {} {{ {} {} }}
         class C{n} metaclass Foreign {{
           size{n}():Int; bump{n}(s:S{n}):Null; mix{n}({}a, b:ByValue(S{n}), last:Int):ByValue(S{n});
         }}
         try{n}() {{
           var (a, b) = (S{n}.new(), S{n}.new());
           {}
           C{n}().bump{n}(b);
           var mixed = C{n}().mix{n}({}a, b, 5);
           println('S{n} ' + (C{n}().size{n}() - S{n}.sizeOf()){});
         }}
         try{n}();\n",
        if it.kind == Kind::Copied { "CStruct" } else { "Wire" },
        if it.kind == Kind::Aligned { "aligned = true;" } else { "" },
        it.jmf,
        list(&|i, kind| format!("p{i}:{}, ", ["Int", "Float"][kind])),
        it.each(|i, path| format!("a{path} := {i}; b{path} := {};", i % 5)),
        list(&|i, _| format!("{i}, ")),
        it.each(|_, path| format!(" + ' ' + mixed{path}.toInt()")),
    );
    let added: usize = front.iter().map(|&(i, _)| i).sum();
    [c, jmf, format!("S{n} 0{}\n", it.each(|i, _| format!(" {}", i + 2 * (i % 5 + 1) + 5 + added)))]
}

#[test]
fn structs_have_the_layout_and_the_registers_of_c() {
    let mut random = Rng::with_seed(std::env::var("STRUCTS_SEED").map_or(0, |seed| seed.parse().unwrap()));
    let (mut structs, mut files) =
        (Vec::new(), ["", "import 'std/foreign'; import 'std/wire';\n", ""].map(String::from));
    for n in 0..STRUCTS {
        structs.push(Struct::random(&mut random, &structs));
        files.iter_mut().zip(sources(&mut random, n, &structs[n])).for_each(|(file, part)| *file += &part);
    }
    let [c, jmf, expected] = files;
    let project = Project::new().with("a.c", &c).with("a.jmf", jmf);
    exits(0, machine::tool("cc", "gcc").args(["-c", "a.c"]).current_dir(project.path("")));
    exits(0, project.command("build a.jmf a.o").args(machine::flags()));
    let found = exits(0, machine::executable(&project.path("a")).env("JMF_GC_STRESS", "1")).out;
    assert!(found == expected, "{c}\n{found}\n{expected}");
}
