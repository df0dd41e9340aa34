//! The formatter.

use std::path::{Path, PathBuf};

use insta::assert_snapshot;

use crate::tree::Printer;

fn format(source: &str) -> String {
    // A panic in the formatter does not say which source caused it.
    let result = std::panic::catch_unwind(|| jmf_grammar::format(Default::default(), source)).expect(source);
    result.expect(source)
}

fn tree(source: &str) -> Vec<String> {
    let (file, _) = jmf_grammar::parse(Default::default(), source);
    file.items.iter().map(|item| Printer(&file).item(item)).collect()
}

/// Formats, and checks the formatter's three promises.
fn faithfully_formatted(source: &str) -> String {
    let formatted = format(source);
    let visible = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(visible(&formatted), visible(source), "more than white space changed");
    assert_eq!(tree(&formatted), tree(source), "the tree changed:\n{source}");
    assert_eq!(format(&formatted), formatted, "a second run changed more:\n{source}");
    formatted
}

const SAMPLES: [&str; 11] = [
    "x : [ Int ]=[ 1,- 2 ,3- -y,- -z ] ;f [ Int ] ( x ) . g( ! a&&~ b ) [ 0 .. n ]; P :: c:=( f ) ( 1 )as T",
    "twice[T](f:( T,T ) -> T,x:T):T=f(x,x);g:=op (a){return[a]};for(i in(xs)){while(i<1){}}",
    "@ Test@Slow (3) run()\n{\n\n\n a;b;\n\n\n\n c }\nclass V\nextends W\n{ x:Int;y:Int;\n+ (o:V):V{o}- (o:V):V=o;\n@A\n< [T] (o:T):Bool;}",
    "if a\n{\nb\n}\nelse if c &&\nd {\ne }\nelse\n{\n}\ntry {\nf\n}\ncatch(e:E){g}\nfinally {h}",
    "f():Int =\nfind x in xs when p(x) { x }\nelse 0;\nif a then\nlet b = 1;\nc = 2\nin b\nelse if d then e\nelse\nf;\nx := if a then b\nelse c",
    "case a,b{-1,h : t->1;C(x),_->{\nx\n}\nelse 2}\nxs\n.map(op(x) {\nx\n})\n.join([\n1,\n2 +\n3,\n]);",
    "#!/usr/bin/env jmf\n\n\n   // first\na;   // after\n{ // opening\n/* own */ b /* in */ ;\n\n// closing\n\n}\n/* two\n   lines */\n\n\n// last",
    "package P { class A {} const c = 1;\nf():Int = 2 }",
    "strict ;f(a : Int ? ,b:[ Str? ] ?,g:( ( Int )->Int ) ? ):Int ?{a ?. b ?. c( )??0}\nx:=a\n?.b\n??return;",
    "enum A{X,Y}enum B {\nX,\nY,Z;\nprivate   f():Int=case self{B . X when(a)&&(b)->1;(c,d)when e\n->2;( f,_ )->3};\n@A private -(o:B):B=o}\nprivate sealed  class C{private const x:(A,B)}",
    "var(a,( b,_ ))=( 1,(2,3) ) ;for((k,v)in t){print( `a  ${ k+`${v}` }\n b`+`` .length() )}",
];

#[test]
fn style() {
    let shown = SAMPLES.map(|source| format!("{source}\n=>\n{}", faithfully_formatted(source)));
    assert_snapshot!(shown.join("\n"));
    assert_eq!(format(" \n\n"), "");
}

#[test]
fn a_file_that_does_not_parse_is_refused() {
    assert_eq!(jmf_grammar::format(Default::default(), "a := ;").unwrap_err().len(), 1);
}

#[test]
fn chains_stay_in_proportion() {
    for (link, last) in [("1 +\n", "1"), ("if a then b else\n", "c"), ("a :=\n", "1"), ("let a = 1 in\n", "a")] {
        let source = link.repeat(50_000) + last;
        assert!(format(&source).len() < 20 * source.len(), "{link}");
    }
}

#[test]
fn any_white_space_and_comments_between_tokens_are_handled() {
    let fillers = ["\n", "\n\n\n", " ", "/* c */", "/* c\n */", " // c\n", "\n/* c */", ";"];
    let mut state = 1_u64;
    let mut next = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let mut parsed = 0;
    for round in 0..20_000 {
        let mut source = SAMPLES[round % SAMPLES.len()].to_owned();
        for _ in 0..=next(5) {
            let at = next(source.len());
            if source[at..].starts_with('\n') {
                source.replace_range(at..=at, " ");
            }
            source.insert_str(at, fillers[next(fillers.len())]);
        }
        if crate::diagnostics(&source).is_empty() {
            faithfully_formatted(&source);
            parsed += 1;
        }
    }
    assert!(parsed > 5000, "only {parsed} variants parsed");
}

#[test]
fn the_library_parses_and_keeps_its_meaning() {
    let files = source_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../stdlib"));
    assert!(!files.is_empty());
    for file in files {
        faithfully_formatted(&std::fs::read_to_string(file).unwrap());
    }
}

fn source_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|&it| it == "jmf").map(|_| path.to_owned()).into_iter().collect(),
    }
}
