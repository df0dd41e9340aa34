//! Large and hostile inputs.

use jmf_diagnostics::Id;

use crate::diagnostics;

fn ids(source: &str) -> Vec<Id> {
    diagnostics(source).iter().map(|diagnostic| diagnostic.id).collect()
}

#[test]
fn chains_are_not_nesting() {
    let chains = [
        format!("[{}]", "1,".repeat(100_000)),
        format!("{}1", "1+".repeat(100_000)),
        format!("{}0", "if a { 1 } else ".repeat(50_000)),
        format!("a{}", ".f()".repeat(100_000)),
        format!("case x {{ {}t -> 1; {} }}", "h:".repeat(100_000), "1 -> 2;".repeat(100_000)),
    ];
    for chain in chains {
        assert_eq!(ids(&chain), []);
    }
}

#[test]
fn nesting_is_limited() {
    for (open, close) in [("(", ")"), ("[", "]"), ("{", "}")] {
        let nested = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(ids(&nested(256)), []);
        assert_eq!(ids(&nested(257)), [Id::NestingTooDeep]);
        assert_eq!(ids(&nested(200_000)), [Id::NestingTooDeep]);
        assert_eq!(ids(&open.repeat(200_000)), [Id::NestingTooDeep]);
    }
}

#[test]
fn a_file_of_mistakes_is_given_up() {
    for mistake in ["a b;", "§;", ") ", "}\n", "'\n", "if a { + } else "] {
        assert!((1..=200).contains(&ids(&mistake.repeat(200_000)).len()), "{mistake}");
    }
}

/// Whatever the tokens, places are within the text, and nothing is dropped without a message.
#[test]
fn random_tokens_never_panic() {
    let words: Vec<&str> =
        "( ) [ ] { } ( ) { } ; ; \n \n , : . = := -> - + < @ a B op é 1 1.5 's' ' \\ ? /* class package \
                            const var let in if then else case for find when try catch new int import return \
                            ` ` ${ ${ ?. ?? enum private sealed strict"
            .split(' ')
            .collect();
    let mut state = 1_u64;
    let mut next = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for _ in 0..50_000 {
        let source: String = (0..next(24)).map(|_| words[next(words.len())].to_owned() + ["", " "][next(2)]).collect();
        let (file, diagnostics) = jmf_grammar::parse(Default::default(), &source);
        let spans = diagnostics.iter().map(|it| it.span).chain(file.exprs.iter().map(|it| it.span));
        for span in spans {
            assert!(source.get(span.start as usize..span.end as usize).is_some(), "{source:?}");
        }
        let is_blank = source.chars().all(|c| c.is_whitespace() || c == ';');
        assert!(is_blank || !file.items.is_empty() || !diagnostics.is_empty(), "{source:?}");
    }
}
